#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "local_programs/generator/generator.hpp"

namespace lqc::local_programs {

/// Indices and values come first. Then the places are read, and afterwards written from the left.
Expr Generator::call_with(const Function& function, const std::vector<Argument>& arguments) {
  std::vector<std::string> texts;
  texts.reserve(arguments.size());
  for (const auto& [value, place] : arguments)
    texts.push_back(value ? value->text : "&" + place->text);
  return {function.name + "(" + joined(texts) + ")", [&function, arguments](Frame& frame) {
            Data values(arguments.size());
            std::vector<std::pair<std::size_t, Place::Indices>> places;
            for (std::size_t i = 0; i < arguments.size(); ++i) {
              if (arguments[i].value) values[i] = arguments[i].value->run(frame);
              if (arguments[i].place) places.emplace_back(i, arguments[i].place->evaluate(frame));
            }
            for (const auto& [i, indices] : places) {
              values[i] = arguments[i].place->load(frame, indices);
            }
            Datum result = function.call(frame, values);
            for (const auto& [i, indices] : places) {
              arguments[i].place->store(frame, indices, std::move(values[i]));
            }
            return result;
          }};
}

Expr Generator::call(const Function& function, int depth, std::optional<Expr> depth_left) {
  // A slice is one shorter, so the callee is told of a smaller size.
  const bool passes_slices = !depth_left && random_.one_in(4);
  const Expr shorter = operation("-", *int_, {size(), integer(1)});
  std::vector<Argument> arguments;
  for (const auto& [type, role, slot] : function.parameters) {
    Argument& argument = arguments.emplace_back();
    if (role == Role::Size) argument.value = passes_slices ? shorter : size();
    if (role == Role::Depth) argument.value = depth_left ? *depth_left : integer(random_.below(4));
    if (role == Role::Value) argument.value = expression(*type, depth);
    if (role != Role::Inout) continue;
    Place place = some_place(*type, true);
    if (passes_slices && type->is(Kind::Array)) {
      place = random_.one_in(2) ? sliced(place, integer(1), size())
                                : sliced(place, integer(0), shorter);
    }
    const auto is_repeated = [&](const Argument& other) {
      return other.place && other.place->plainly_overlaps(place);
    };
    require(std::ranges::none_of(arguments, is_repeated));
    argument.place = std::move(place);
  }
  return call_with(function, arguments);
}

Expr Generator::call_of_helper(const Type& type, int depth) {
  const Function& function = *random_.among(helpers_);
  require(function.result == &type);
  return call(function, depth);
}

Expr Generator::call_of_closure(const Type& type, int depth) {
  const Place function = some_place(
      [&](const Type& other) { return other.is(Kind::Closure) && other.parts[1] == &type; }, false);
  return combine("({})({})", {function.read(), expression(*function.type->parts[0], depth)},
                 [](Frame& frame, Data& values) {
                   return call_closure(frame, values[0], std::move(values[1]));
                 });
}

Expr Generator::closure(const Type& type, int depth, bool spreads) {
  const Nested nested(*this);
  std::vector<Variable> captured;
  for (Variable variable : scope_.variables) {
    if (variable.slot != 0 && random_.one_in(2)) continue;
    if (variable.use == Use::Mutable) variable.use = Use::Fixed;
    captured.push_back(variable);
  }
  scope_ = {.variables = captured, .loops = scope_.loops + 1};
  const Variable parameter = declare(*type.parts[0], Use::Fixed);
  const Expr body = expression(*type.parts[1], depth < 0 ? 0 : 1);

  Function& function = program_.functions.emplace_back();
  function.parameters = {{parameter.type, Role::Value, parameter.slot}};
  for (const Variable& variable : captured) function.captures.push_back(variable.slot);
  function.slots = slots_;
  function.body = [body](Frame& frame) { frame.result = body.run(frame); };
  std::string parameters = parameter.name + ": " + parameter.type->name;
  std::string start;
  if (spreads) {
    parameters = fmt::format("left: {}, right: {}", parameter.type->parts[0]->name,
                             parameter.type->parts[1]->name);
    start = fmt::format("let {} = (left, right); ", parameter.name);
  }
  return {fmt::format("(|{}| -> {} {{ {}{} }})", parameters, type.parts[1]->name, start, body.text),
          [&function](Frame& frame) {
            Datum value{.code = &function};
            for (const std::size_t slot : function.captures) {
              value.parts.push_back(frame.copy(frame.slots[slot]));
            }
            return value;
          }};
}

}  // namespace lqc::local_programs
