#include <fmt/format.h>

#include <sstream>
#include <utility>

#include "local_programs/generator/generator.hpp"
#include "local_programs/generator/numbers.hpp"

namespace lqc::local_programs {
namespace {

bool is_any_type(const Type& /*type*/) {
  return true;
}

bool is_compound(const Type& type) {
  return type.kind >= Kind::String;
}

Statement only_if(const Expr& test, const Statement& yes, const Statement& no = sequence({})) {
  const std::string otherwise = no.text.empty() ? "" : " else " + braced(no.text);
  return {fmt::format("if {} {}{};\n", test.text, braced(yes.text), otherwise),
          [=](Frame& frame) { return (test.run(frame).integer != 0 ? yes : no).run(frame); }};
}

}  // namespace

Statement sequence(std::vector<Statement> statements) {
  std::string text;
  for (const Statement& statement : statements) text += statement.text;
  return {text, [statements = std::move(statements)](Frame& frame) {
            try {
              for (const Statement& statement : statements) {
                frame.spend(2);
                if (const Flow flow = statement.run(frame); flow != Flow::Next) return flow;
              }
            } catch (const Jump& jump) {
              return jump.flow;
            }
            return Flow::Next;
          }};
}

std::string braced(const std::string& lines) {
  std::string text = "{\n";
  std::istringstream stream(lines);
  for (std::string line; std::getline(stream, line);) text += "  " + line + "\n";
  return text + "}";
}

Statement Generator::statement() {
  const std::size_t nests = --statements_left_ > 0 ? 1 : 0;
  const auto element = [&] { return assignment(some_place(&Type::is_number, true)); };
  const std::size_t loops = scope_.loops < 3 ? (scope_.loops == 0 ? 30 : 12) : 0;
  const std::size_t dense = element_ != nullptr ? 1 : 0;
  return choose<Statement>({
      {120 * dense, [&] { return dense_assignment(); }},
      {40 * dense, [&] { return dense_declaration(); }},
      {60 * dense, [&] { return dense_call(); }},
      {26, element},
      {10, [&] { return assignment(some_place(is_any_type, true)); }},
      {8, [&] { return declaration(); }},
      {7, [&] { return written_copy(); }},
      {for_sequences(50), [&] { return replacement(); }},
      {for_sequences(40), [&] { return unlinking(); }},
      {for_sequences(6), [&] { return rows_replacement(); }},
      {for_sequences(12 * nests), [&] { return small_array(); }},
      {2, [&] { return destructuring(); }},
      {2, [&] { return slice_assignment(); }},
      {2, [&] { return push(); }},
      {2, [&] { return pop(); }},
      {3, [&] { return swap(); }},
      {14, [&] { return call_statement(); }},
      {4, [&] { return observation(scope_.variables); }},
      {7, [&] { return early_exit(); }},
      {8 * nests, [&] { return branch(); }},
      {25 * nests, [&] { return match(); }},
      {loops * nests, [&] { return loop(); }},
  });
}

/// Most of its variables count for something before they go out of scope.
Statement Generator::block(std::size_t count) {
  const Nested nested(*this);
  const std::size_t outer = scope_.variables.size();
  std::vector<Statement> statements{statement()};
  while (statements.size() < count && statements_left_ > 0) statements.push_back(statement());
  for (std::size_t i = outer; i < scope_.variables.size(); ++i) {
    const Variable variable = scope_.variables[i];
    const auto stored = [&] {
      const Place place = some_place(*variable.type, true);
      require(place.slot < variable.slot);
      return assigned(place, "", place_of(variable).read());
    };
    statements.push_back(choose<Statement>({{8, [&] { return observation({variable}); }},
                                            {4, stored},
                                            {1, [] { return sequence({}); }}}));
  }
  return sequence(std::move(statements));
}

Statement Generator::binding(const Type& type, Expr value, Use use) {
  const Variable variable = declare(type, use);
  return {fmt::format("{} {}: {} = {};\n", use == Use::Mutable ? "var" : "let", variable.name,
                      type.name, value.text),
          [slot = variable.slot, value](Frame& frame) {
            frame.slots[slot] = value.run(frame);
            return Flow::Next;
          }};
}

Statement Generator::declaration() {
  const Type& type = some_type(random_.one_in(3) ? is_any_type : is_compound);
  const Use use = random_.one_in(3) ? Use::Fixed : Use::Mutable;
  return binding(type, expression(type, 1), use);
}

Statement Generator::written_copy() {
  const Place original = some_place(is_compound, false);
  const Statement copy = binding(*original.type, original.read(), Use::Mutable);
  const auto is_part = [&](const Type& type) { return &type != original.type; };
  return sequence({copy, assignment(part_of({scope_.variables.back()}, is_part))});
}

Statement Generator::destructuring() {
  const Type& type = some_type([](const Type& other) { return other.is(Kind::Tuple); });
  const Expr value = expression(type, 1);
  const std::size_t first = slots_;
  std::vector<std::string> names;
  names.reserve(type.parts.size());
  for (const Type* part : type.parts) names.push_back(declare(*part, Use::Fixed).name);
  return {fmt::format("let ({}): {} = {};\n", joined(names), type.name, value.text),
          [first, value](Frame& frame) {
            std::size_t slot = first;
            for (Datum& part : value.run(frame).parts) frame.slots[slot++] = std::move(part);
            return Flow::Next;
          }};
}

Statement Generator::assignment(const Place& place) {
  const Type& type = *place.type;
  std::string name;
  if (type.is(Kind::Integer)) name = random_.among({"", "", "+", "+", "-", "*", "^", "/", ">>"});
  if (type.is(Kind::Real)) name = random_.among({"", "", "+", "+", "-", "*", "/"});
  if ((type.is(Kind::Array) || type.is(Kind::String)) && random_.one_in(12)) name = "+";
  return assigned(place, name, right_operand(name, type, random_.one_in(4) ? 2 : 1));
}

/// The indices come first, then the value, and only then is the place looked at.
Statement Generator::assigned(const Place& place, const std::string& name, Expr value) {
  return {fmt::format("{} {}= {};\n", place.text, name, value.text), [=](Frame& frame) {
            const Place::Indices indices = place.evaluate(frame);
            Datum result = value.run(frame);
            if (!name.empty()) {
              result = operate(name, *place.type, {place.load(frame, indices), result});
            }
            place.store(frame, indices, std::move(result));
            return Flow::Next;
          }};
}

Statement Generator::slice_assignment() {
  const Place target = some_place([](const Type& type) { return type.is(Kind::Array); }, true);
  const Place source = some_place(*target.type, false);
  const Expr start = some_index();
  return assigned(sliced(target, start, size()), "",
                  sliced(source, integer(0), operation("-", *int_, {size(), start})).read());
}

Statement Generator::call_statement() {
  const Function& function = *random_.among(helpers_);
  return binding(*function.result, call(function, 0), Use::Fixed);
}

Statement Generator::branch() {
  const Expr test = expression(*bool_, 1);
  const Statement yes = block(2);
  return statements_left_ > 0 && random_.one_in(2) ? only_if(test, yes, block(1))
                                                   : only_if(test, yes);
}

Statement Generator::match() {
  const Place place = some_place([](const Type& type) { return type.is(Kind::Enum); }, false);
  std::string text;
  std::vector<std::pair<std::size_t, Statement>> arms;  // Each with the first slot that it binds.
  for (const Type::Variant& variant : place.type->variants) {
    const Nested nested(*this);
    const std::size_t first = slots_;
    std::vector<Variable> bound;
    std::vector<std::string> names;
    names.reserve(variant.fields.size());
    for (const Type* field : variant.fields) {
      names.push_back(bound.emplace_back(declare(*field, Use::Fixed)).name);
    }
    const auto uses_fields = [&] {
      const Statement first_part = statements_left_ > 0 ? block(1) : sequence({});
      return sequence({first_part, observation(bound)});
    };
    const auto body = choose<Statement>({{bound.empty() ? 0U : 6U, uses_fields},
                                         {statements_left_ > 0 ? 2U : 0U, [&] { return block(1); }},
                                         {1, [&] { return sequence({}); }}});
    text += fmt::format("{}{} => {},\n", variant.name,
                        names.empty() ? "" : "(" + joined(names) + ")", braced(body.text));
    arms.emplace_back(first, body);
  }
  return {fmt::format("match {} {};\n", place.text, braced(text)),
          [value = place.read(), arms](Frame& frame) {
            Datum matched = value.run(frame);
            const auto& [first, body] = arms[static_cast<std::size_t>(matched.integer)];
            std::size_t slot = first;
            for (Datum& part : matched.parts) frame.slots[slot++] = std::move(part);
            return body.run(frame);
          }};
}

Statement Generator::early_exit() {
  const auto jump = [](const char* text, Flow flow) {
    return Statement{text, [flow](Frame&) { return flow; }};
  };
  const auto leave = [&] {
    const Expr value =
        scope_.total ? place_of(*scope_.total).read() : expression(*scope_.result, 0);
    return Statement{"return " + value.text + ";\n", [value](Frame& frame) {
                       frame.result = value.run(frame);
                       return Flow::Return;
                     }};
  };
  const Expr test = expression(*bool_, 1);
  const Statement last = random_.one_in(3) && statements_left_ > 0 ? block(1) : sequence({});
  const auto exit = choose<Statement>({
      {scope_.may_break ? 2U : 0U, [&] { return jump("break;\n", Flow::Break); }},
      {scope_.may_continue ? 2U : 0U, [&] { return jump("continue;\n", Flow::Continue); }},
      {scope_.result != nullptr ? 1U : 0U, leave},
  });
  return only_if(test, sequence({last, exit}));
}

/// Mixes some part of these variables into the function's checksum.
Statement Generator::observation(const std::vector<Variable>& roots) {
  require(scope_.total.has_value());
  if (!roots.empty() && roots.back().type->is(Kind::Dense)) {
    const Expr sum =
        combine("(sum({}) as int)", {place_of(roots.back()).read()},
                [&from = *element_, &to = *int_](Frame&, Data& values) {
                  return converted(from, to, ordered_sum(from, Dense::of(values[0]).elements));
                });
    return assigned(place_of(*scope_.total), "+", sum);
  }
  const Place place =
      part_of(roots, [](const Type& type) { return !type.is(Kind::Array) && !type.is_record(); });
  const Type* type = place.type;
  Expr value = place.read();
  if (type->is(Kind::Closure)) {
    value = combine(
        "({})({})", {value, expression(*type->parts[0], 0)},
        [](Frame& frame, Data& values) { return call_closure(frame, values[0], values[1]); });
    type = type->parts[1];
  }
  if (is_compound(*type)) {
    value = combine("({} <= {})", {value, expression(*type, 0)}, [](Frame&, Data& values) {
      return Datum{compares("<=", values[0], values[1]) ? 1 : 0};
    });
    type = bool_;
  }
  value = combine("({} as int)", {value}, [type, &to = *int_](Frame&, Data& values) {
    return converted(*type, to, values[0]);
  });
  return assigned(place_of(*scope_.total), random_.among({"+", "^"}), value);
}

}  // namespace lqc::local_programs
