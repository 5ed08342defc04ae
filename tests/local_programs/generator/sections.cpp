// The productions for numeric arrays. A program's arrays have one type of element.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "local_programs/generator/generator.hpp"
#include "local_programs/generator/numbers.hpp"

namespace lqc::local_programs {
namespace {

std::vector<Selector> selectors_of(const Section& section, Frame& frame) {
  std::vector<Selector> selectors;
  const Dense whole = Dense::of(frame.copy(frame.slots[section.slot]));
  for (const Section::Axis& axis : section.axes) {
    Selector& selector =
        selectors.emplace_back(Selector{axis.begin.run(frame).integer, {}, axis.step});
    if (axis.is_range) {
      selector.end = axis.end ? axis.end->run(frame).integer : whole.extents[selectors.size() - 1];
    }
  }
  return selectors;
}

Dense load_section(const Section& section, Frame& frame, const std::vector<Selector>& selectors) {
  const Dense whole = Dense::of(frame.copy(frame.slots[section.slot]));
  return selectors.empty() ? whole : selected(whole, selectors);
}

void store_section(const Section& section, Frame& frame, const std::vector<Selector>& selectors,
                   const Dense& value) {
  Dense whole = selectors.empty() ? value : Dense::of(frame.slots[section.slot]);
  if (!selectors.empty()) assign_selected(whole, selectors, value);
  frame.slots[section.slot] = whole.to_datum();
}

DenseExpr read_section(const Section& section) {
  return {section.text, [section](Frame& frame) {
            return load_section(section, frame, selectors_of(section, frame));
          }};
}

DenseExpr as_operand(const Expr& scalar) {
  return {scalar.text, [scalar](Frame& frame) { return Dense{.elements = {scalar.run(frame)}}; }};
}

Expr as_value(const DenseExpr& array) {
  return {array.text, [array](Frame& frame) { return array.run(frame).to_datum(); }};
}

DenseExpr applied(const std::string& name, const Type& element,
                  const std::vector<DenseExpr>& operands) {
  std::vector<Expr> texts;
  texts.reserve(operands.size());
  for (const DenseExpr& operand : operands) texts.push_back({operand.text});
  return {operation(name, element, texts).text, [name, &element, operands](Frame& frame) {
            std::vector<Dense> values;
            values.reserve(operands.size());
            for (const DenseExpr& operand : operands) values.push_back(operand.run(frame));
            return element_by_element(name, element, values);
          }};
}

}  // namespace

const Type* Generator::dense_of(std::size_t axes) {
  const Type* shape =
      axes == 1 ? int_
                : add_type({.kind = Kind::Tuple, .name = "(int, int)", .parts = {int_, int_}});
  return add_type({.kind = Kind::Dense,
                   .name = fmt::format("Array{}<{}>", axes, element_->name),
                   .parts = {array_of(element_), shape}});
}

Datum Generator::some_dense(const Type& type, std::size_t n, bool is_ragged, const Frame& meter) {
  Dense dense{.extents =
                  std::vector<Wide>(std::max<std::size_t>(type.parts[1]->parts.size(), 1), n)};
  if (is_ragged && random_.one_in(6)) dense.extents.back() = n - 1 + random_.below(3);
  const Wide count =
      dense.extents.size() == 1 ? dense.extents[0] : dense.extents[0] * dense.extents[1];
  for (Wide i = 0; i < count; ++i) dense.elements.push_back(some_datum(*element_, n, false, meter));
  return dense.to_datum();
}

Extents Generator::some_extents() {
  Extents extents(1 + random_.below(2));
  for (Extent& extent : extents) {
    extent = random_.among<Extent>({Extent::Whole, Extent::Whole, Extent::OneLess, Extent::Half});
  }
  return extents;
}

Section::Axis Generator::some_range(Extent extent) {
  const Expr last = operation("-", *int_, {size(), integer(1)});
  using Axis = Section::Axis;
  const auto range = [](const Expr& begin, const Expr& end, int step) {
    return Axis{begin.text + ".." + end.text + (step == 1 ? "" : fmt::format(" by {}", step)),
                begin, true, end, step};
  };
  if (extent == Extent::Half) return range(integer(0), size(), random_.one_in(2) ? 2 : -2);
  if (extent == Extent::Whole) {
    const Axis open{"..", integer(0), true};
    return random_.among<Axis>(
        {open, open, range(integer(0), size(), 1), range(integer(0), size(), -1)});
  }
  return random_.among<Axis>({{"1..", integer(1), true},
                              {".." + last.text, integer(0), true, last},
                              range(integer(1), size(), -1)});
}

/// With no extents, it is an element.
Section Generator::some_section(const Extents& extents, bool is_written) {
  std::vector<Variable> roots;
  for (const Variable& variable : scope_.variables) {
    if (variable.extents.empty() || (is_written && variable.use != Use::Mutable)) continue;
    const bool is_whole =
        std::ranges::count(variable.extents, Extent::Whole) == std::ssize(variable.extents);
    if (is_whole ? variable.extents.size() >= extents.size() : variable.extents == extents) {
      roots.push_back(variable);
    }
  }
  const Variable root = random_.among(roots);
  const bool is_slice = std::ranges::count(root.extents, Extent::Whole) < std::ssize(root.extents);
  Section section{root.name, root.slot};
  if (root.extents == extents && (is_slice || !random_.one_in(3))) return section;

  for (const Extent extent : extents) section.axes.push_back(some_range(extent));
  while (section.axes.size() < root.extents.size()) {
    const Expr index = some_index();
    section.axes.insert(random_.one_in(2) ? section.axes.begin() : section.axes.end(),
                        {index.text, index});
  }
  std::vector<std::string> texts;
  texts.reserve(section.axes.size());
  for (const Section::Axis& axis : section.axes) texts.push_back(axis.text);
  section.text += "[" + joined(texts) + "]";
  return section;
}

DenseExpr Generator::dense_expression(const Extents& extents, int depth) {
  const Nested nested(*this);
  scope_.may_assign = false;
  const std::size_t deep = depth > 0 ? 1 : 0;
  const auto binary = [&] {
    const std::string name = random_.among({"+", "+", "-", "*", "min", "max"});
    std::vector operands{dense_expression(extents, depth - 1), dense_operand(extents, depth - 1)};
    if (random_.one_in(2)) std::swap(operands[0], operands[1]);
    return applied(name, *element_, operands);
  };
  const auto unary = [&] {
    const std::string name = random_.among({"-", "abs", element_->is(Kind::Real) ? "floor" : "-"});
    return applied(name, *element_, {dense_expression(extents, depth - 1)});
  };
  const auto transposition = [&] {
    const DenseExpr operand = dense_expression({extents[1], extents[0]}, depth - 1);
    return DenseExpr{"transpose(" + operand.text + ")",
                     [operand](Frame& frame) { return transposed(operand.run(frame)); }};
  };
  const auto mapped = [&] {
    const DenseExpr operand = dense_expression(extents, depth - 1);
    const Expr function = closure(*closure_of(element_, element_), 0);
    return DenseExpr{fmt::format("map({}, {})", operand.text, function.text), [=](Frame& frame) {
                       Dense result = operand.run(frame);
                       const Datum made = function.run(frame);
                       for (Datum& x : result.elements) x = call_closure(frame, made, x);
                       return result;
                     }};
  };
  return choose<DenseExpr>({
      {8, [&] { return read_section(some_section(extents, false)); }},
      {10 * deep, binary},
      {deep, unary},
      {extents.size() == 2 && depth >= 0 ? 1 + deep : 0, transposition},
      {deep, mapped},
  });
}

DenseExpr Generator::dense_operand(const Extents& extents, int depth) {
  if (!extents.empty() && !random_.one_in(3)) return dense_expression(extents, depth);
  const Nested nested(*this);
  scope_.may_assign = false;
  return as_operand(expression(*element_, depth > 0 ? 1 : 0));
}

/// An element, or a reduction.
Expr Generator::dense_scalar() {
  const bool is_element = random_.one_in(2);
  const Extents extents = is_element ? Extents() : some_extents();
  DenseExpr array = is_element ? read_section(some_section({}, false))
                               : dense_expression(extents, random_.below(2));
  const std::string name = is_element ? "" : random_.among({"sum", "dot", "min", "max"});
  std::string text = is_element ? array.text : name + "(" + array.text + ")";
  if (name == "dot") {
    const DenseExpr other = dense_expression(extents, 0);
    text = fmt::format("dot({}, {})", array.text, other.text);
    array = applied("*", *element_, {array, other});
  }
  return {text, [array, name, &element = *element_](Frame& frame) {
            const Data terms = array.run(frame).elements;
            if (name == "sum" || name == "dot") return ordered_sum(element, terms);
            if (terms.empty()) throw Failure{"there are no elements"};
            Datum best = terms.front();
            for (std::size_t i = 1; i < terms.size(); ++i)
              best = operate(name, element, {best, terms[i]});
            return best;
          }};
}

Statement Generator::dense_assignment() {
  const Extents extents = random_.one_in(5) ? Extents() : some_extents();
  const Section target = some_section(extents, true);
  const std::string name = random_.among({"", "", "+", "-", "*"});
  const int depth = static_cast<int>(random_.below(3));
  const bool replaces = target.axes.empty() && name.empty();
  const DenseExpr value =
      replaces ? dense_expression(extents, depth) : dense_operand(extents, depth);
  return {fmt::format("{} {}= {};\n", target.text, name, value.text),
          [=, &element = *element_](Frame& frame) {
            const std::vector<Selector> selectors = selectors_of(target, frame);
            Dense result = value.run(frame);
            if (!name.empty()) {
              result = element_by_element(name, element,
                                          {load_section(target, frame, selectors), result});
            }
            store_section(target, frame, selectors, result);
            return Flow::Next;
          }};
}

Statement Generator::dense_declaration() {
  const Extents extents = some_extents();
  const Expr value = as_value(dense_expression(extents, random_.below(2)));
  const Use use = random_.one_in(2) ? Use::Fixed : Use::Mutable;
  Statement declared = binding(*dense_of(extents.size()), value, use);
  scope_.variables.back().extents = extents;
  return declared;
}

/// Every axis of every argument gets the same extent, which is the callee's `n`.
Statement Generator::dense_call() {
  const Function& function = *random_.among(dense_helpers_);
  const bool is_shorter = random_.one_in(2);
  const Expr n = is_shorter ? operation("-", *int_, {size(), integer(1)}) : size();
  const auto extents_of = [&](std::size_t i) {
    const bool is_flat = function.parameters[i].type->parts[1] == int_;
    return Extents(is_flat ? 1 : 2, is_shorter ? Extent::OneLess : Extent::Whole);
  };
  const Section place = some_section(extents_of(1), true);
  const DenseExpr value = dense_expression(extents_of(2), 0);
  const Expr call{fmt::format("{}({}, &{}, {})", function.name, n.text, place.text, value.text),
                  [=, &function](Frame& frame) {
                    const std::vector<Selector> selectors = selectors_of(place, frame);
                    Data arguments{n.run(frame), {}, value.run(frame).to_datum()};
                    arguments[1] = load_section(place, frame, selectors).to_datum();
                    Datum result = function.call(frame, arguments);
                    store_section(place, frame, selectors, Dense::of(arguments[1]));
                    return result;
                  }};
  return binding(*function.result, call, Use::Fixed);
}

const Function& Generator::dense_helper() {
  const Type* written = dense_of(1 + random_.below(2));
  const Type* read = dense_of(1 + random_.below(2));
  Function& function =
      start_function({{int_, Role::Size}, {written, Role::Inout}, {read}}, element_);
  statements_left_ = 2;
  const Statement body = random_.one_in(3) ? loop() : dense_assignment();
  finish_function(function, body, expression(*element_, 1));
  return function;
}

}  // namespace lqc::local_programs
