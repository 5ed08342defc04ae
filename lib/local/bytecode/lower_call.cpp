#include <algorithm>
#include <utility>

#include "local/bytecode/linker.hpp"
#include "local/bytecode/lowerer.hpp"
#include "local/values/number.hpp"

namespace lqc::local {
namespace {

std::vector<WordKind> output_kinds(const Shape& function) {
  std::vector<WordKind> kinds = function.result()->layout.words;
  for (std::size_t i = 0; i < function.inout.size(); ++i) {
    const std::vector<WordKind>& words = function.parts[i]->layout.words;
    if (function.inout[i]) kinds.insert(kinds.end(), words.begin(), words.end());
  }
  return kinds;
}

/// The library's `pow` gives exactly `x * x` for this exponent.
bool is_real_two(const Builder& builder, Register exponent) {
  const std::optional<Word>& constant = builder.facts[exponent].constant;
  const WordKind kind = builder.kinds[exponent];
  return (kind == WordKind::Float && constant == word_of(2.0)) ||
         (kind == WordKind::F32 && constant == word_of(2.0F));
}

}  // namespace

std::optional<Registers> Lowerer::lower_call(const Expr& expr, bool is_tail) {
  if (auto result = lower_sequence_call(expr)) return result;
  if (auto result = lower_array_builtin(expr)) return result;
  const auto* direct = std::get_if<core::expr::Call>(&expr.node);
  const auto* indirect = std::get_if<core::expr::CallValue>(&expr.node);
  Callee callee;
  if (direct != nullptr) {
    const Instance& instance = state_.shapes.instance(direct->function, shapes_of(direct->types));
    callee = {state_.known(instance), std::nullopt, instance.shape,
              is_tail && state_.usage.may_recur(instance_.function, direct->function)};
  } else {
    const Register value = builder_.stable(evaluate_word(*indirect->function));
    callee = {builder_.facts[value].known, value, shape_of(indirect->function->type)};
  }

  const auto& operands = direct != nullptr ? direct->arguments : indirect->arguments;
  const bool assigns = state_.usage.assigns(expr);
  Values arguments(operands.size());
  std::vector<Place> places;
  callee.sections.resize(operands.size());
  for (std::size_t i = 0; i < operands.size(); ++i) {
    const bool is_section = direct != nullptr && passes_section(*direct, i);
    if (callee.shape->inout[i]) {
      places.push_back(evaluate_place(*operands[i], true));
      // That of a slice is found when the place is opened.
      if (is_section) callee.sections[i] = places.back().spacing.value_or(Spacing::Dense);
    } else {
      arguments[i] =
          is_section ? pack_section(*operands[i], callee.sections[i]) : evaluate(*operands[i]);
      if (assigns) arguments[i] = builder_.stable(arguments[i]);
    }
  }

  if (is_tail && callee.may_recur && has_body(callee) && forwards_places(callee, places)) {
    auto place = places.begin();
    for (std::size_t i = 0; i < operands.size(); ++i) {
      if (callee.shape->inout[i]) arguments[i] = (place++)->root;
    }
    builder_.emit_call(Op::TailCall, prepare_call(callee, arguments, true));
    return std::nullopt;
  }
  Registers result = call_with_places(callee, std::move(arguments), places);
  const Shape* expected = shape_of(expr.type);
  if (expected == callee.shape->result()) return result;
  builder_.emit({Op::Unreachable});
  return builder_.fresh(expected->layout.words);
}

/// Whether the callee's outputs are exactly this routine's, so that nothing is left to write back.
bool Lowerer::forwards_places(const Callee& callee, const std::vector<Place>& places) const {
  return callee.shape->result() == routine_.result &&
         std::equal(places.begin(), places.end(), inout_parameters_.begin(),
                    inout_parameters_.end(), [](const Place& place, const Registers& parameter) {
                      return place.steps.empty() && !place.slice && place.root == parameter;
                    });
}

Registers Lowerer::call_with_places(Callee callee, Values arguments,
                                    const std::vector<Place>& places) {
  const auto any_other = [&](const Place& place, auto predicate) {
    return std::any_of(places.begin(), places.end(), [&](const Place& other) {
      return &other != &place && share_a_register(place.root, other.root) && predicate(other);
    });
  };
  // A place that may overlap another is read and written in full. Others stay open over the call.
  std::vector<std::optional<Slot>> opened;
  std::vector<std::size_t> positions;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (!callee.shape->inout[i]) continue;
    const Place& place = places[opened.size()];
    const bool is_alone = callee.takes_section(i) ||
                          (!place.slice && !any_other(place, [](const Place&) { return true; }));
    positions.push_back(i);
    opened.push_back(is_alone ? std::optional(open(place)) : std::nullopt);
    arguments[i] = is_alone ? take(place, *opened.back()) : builder_.stable(read(place));
    if (!callee.takes_section(i)) continue;
    const Section lent = part_of_place(place, arguments[i]);
    arguments[i] = Geometry::pack(lent);
    callee.sections[i] = lent.spacing;
  }
  // Once all are read, `f(&a[i], &a[j])` empties its places, or `f` would have to copy to write.
  for (std::size_t i = 0; i < places.size() && has_body(callee); ++i) {
    const Place& place = places[i];
    const auto passes_through = [&](const Place& other) {
      return other.steps.size() + (other.slice ? 1 : 0) > place.steps.size();
    };
    if (opened[i] || place.slice || place.steps.empty() || !place.shape->has_objects()) continue;
    if (!any_other(place, passes_through)) take(place, open(place));
  }

  const Registers outputs = apply(callee, arguments);
  std::size_t offset = callee.shape->result()->words;
  for (std::size_t i = 0; i < places.size(); ++i) {
    Registers value = part_of(outputs, offset, arguments[positions[i]].size());
    offset += value.size();
    // Of a section, only the data can have changed.
    if (callee.takes_section(positions[i])) value.resize(1);
    if (opened[i]) {
      put(places[i], *opened[i], value);
    } else {
      write(places[i], value);
    }
  }
  return part_of(outputs, 0, callee.shape->result()->words);
}

bool Lowerer::has_body(const Callee& callee) const {
  return callee.known == nullptr || state_.program.functions[callee.known->instance->function].body;
}

Call Lowerer::prepare_call(const Callee& callee, const Values& arguments, bool is_tail) {
  Values values = arguments;
  if (callee.known == nullptr) {
    values.insert(values.begin(), {*callee.value});
    Call call{.inputs = flatten(values)};
    call.consumed.assign(call.inputs.size(), true);
    return call;
  }

  Code::State::KnownList known;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const bool is_function = callee.shape->parts[i]->is(ShapeKind::Function);
    const bool may_know = is_function && !callee.shape->inout[i];
    known.push_back(may_know ? builder_.facts[arguments[i].front()].known : nullptr);
  }
  Call call{.callee = &state_.routine(callee.known, Convention::Inferred, known, callee.sections)};
  if (call.callee->takes_closure) values.insert(values.begin(), {*callee.value});
  call.inputs = flatten(values);
  bool lends_own_object = false;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const bool is_owned = call.callee->parameters[i].is_owned;
    call.consumed.insert(call.consumed.end(), values[i].size(), is_owned);
    for (const std::uint32_t at : call.callee->parameters[i].shape->layout.objects) {
      const bool is_lasting = builder_.facts[values[i][at]].ownership == Ownership::Lasting;
      lends_own_object = lends_own_object || (!is_owned && !is_lasting);
    }
  }
  if (is_tail && lends_own_object) {
    call.callee = &state_.routine(callee.known, Convention::Owning, known, callee.sections);
    call.consumed.assign(call.inputs.size(), true);
  }
  return call;
}

Registers Lowerer::apply(const Callee& callee, const Values& arguments) {
  if (has_body(callee)) {
    Call call = prepare_call(callee, arguments, false);
    call.outputs =
        builder_.fresh(call.callee != nullptr ? call.callee->outputs : output_kinds(*callee.shape));
    builder_.emit_call(Op::Call, call);
    return call.outputs;
  }
  const Instance& instance = *callee.known->instance;
  const core::Function& function = state_.program.functions[instance.function];
  if (function.origin == core::Function::Origin::Builtin) {
    if (is_intrinsic(function.name)) return intrinsic(function.name, *callee.shape, arguments);
    if (function.name == "pow" && callee.shape->result()->is_integer()) {
      return {power(*callee.shape->result(), arguments[0].front(), arguments[1].front())};
    }
  }
  Registers inputs = flatten(arguments);
  if (function.origin == core::Function::Origin::Builtin && function.name == "pow" &&
      is_real_two(builder_, inputs[1])) {
    return binary(BinaryOp::Multiply, *callee.shape->result(), {inputs[0]}, {inputs[0]});
  }
  for (Register& word : inputs) {
    const WordKind kind = builder_.kinds[word];
    const bool is_real = kind == WordKind::Float || kind == WordKind::F32;
    if (is_real && function.origin == core::Function::Origin::Extern) {
      word = builder_.compute(Op::PlainNan, kind, word);
    }
  }
  const Service& service = state_.bound_service(instance);
  return run_service(service, inputs, service.taken.value_or(inputs.size()),
                     output_kinds(*callee.shape));
}

}  // namespace lqc::local
