// Calls of the library's functions on arrays.

#include <algorithm>
#include <utility>

#include "local_programs/generator/generator.hpp"
#include "local_programs/generator/numbers.hpp"

namespace lqc::local_programs {
namespace {

bool is_any_array(const Type& type) {
  return type.is(Kind::Array);
}

/// Its parameters are in the first slots.
const Function& builtin(Program& program, std::string name, const std::vector<Role>& roles,
                        std::function<void(Frame&)> body) {
  Function& function = program.functions.emplace_back(Function{std::move(name)});
  for (const Role role : roles) function.parameters.push_back({nullptr, role, function.slots++});
  function.body = std::move(body);
  return function;
}

Statement dropping(const Expr& call) {
  return {call.text + ";\n", [call](Frame& frame) {
            call.run(frame);
            return Flow::Next;
          }};
}

}  // namespace

Expr Generator::length() {
  const Place place = some_place(
      [](const Type& type) { return type.is(Kind::Array) || type.is(Kind::String); }, false);
  return combine("len({})", {place.read()}, [](Frame&, Data& values) {
    return Datum{values[0].parts.size() + values[0].text.size()};
  });
}

Expr Generator::mapping(const Type& type, int depth) {
  const bool tabulates = random_.one_in(2);
  const Place source = tabulates ? place_of(scope_.variables[0]) : some_place(is_any_array, false);
  const Type& function = *closure_of(tabulates ? int_ : source.type->parts[0], type.parts[0]);
  return combine(tabulates ? "tabulate({}, {})" : "map({}, {})",
                 {source.read(), expression(function, depth)}, [](Frame& frame, Data& values) {
                   Datum array{.parts = std::move(values[0].parts)};
                   for (Wide i = 0; i < values[0].integer; ++i) array.parts.push_back({i});
                   for (Datum& part : array.parts) part = call_closure(frame, values[1], part);
                   return array;
                 });
}

Expr Generator::rearrangement(const Type& type, int depth) {
  if (!type.parts[0]->is_number() || random_.one_in(2)) {
    return combine("reverse({})", {expression(type, depth)}, [](Frame&, Data& values) {
      std::ranges::reverse(values[0].parts);
      return std::move(values[0]);
    });
  }
  return combine("sort({})", {expression(type, depth)}, [](Frame&, Data& values) {
    // NaNs come last.
    std::ranges::stable_sort(values[0].parts, [](const Datum& a, const Datum& b) {
      return order(a, b) < 0 || (order(a, a) == 0 && order(b, b) != 0);
    });
    return std::move(values[0]);
  });
}

Expr Generator::reduction(const Type& type) {
  return combine("sum({})", {some_place(*array_of(&type), false).read()},
                 [&type](Frame&, Data& values) {
                   Datum total;
                   for (const Datum& x : values[0].parts) total = operate("+", type, {total, x});
                   return total;
                 });
}

Expr Generator::search(int depth) {
  const Place array = some_place(is_any_array, false);
  return combine("any({}, {})",
                 {array.read(), closure(*closure_of(array.type->parts[0], bool_), depth)},
                 [](Frame& frame, Data& values) {
                   for (const Datum& x : values[0].parts) {
                     if (call_closure(frame, values[1], x).integer != 0) return Datum{1};
                   }
                   return Datum{0};
                 });
}

Statement Generator::push() {
  const Function& function =
      builtin(program_, "push", {Role::Inout, Role::Value},
              [](Frame& frame) { frame.slots[0].parts.push_back(frame.slots[1]); });
  const Place array = some_place(is_any_array, true);
  return dropping(call_with(function, {{.place = array}, {expression(*array.type->parts[0], 1)}}));
}

Statement Generator::pop() {
  const Function& function = builtin(program_, "pop", {Role::Inout}, [](Frame& frame) {
    Data& elements = frame.slots[0].parts;
    if (elements.empty()) throw Failure{"cannot pop from an empty array"};
    frame.result = elements.back();
    elements.pop_back();
  });
  const Place array = some_place(is_any_array, true);
  const Type& element = *array.type->parts[0];
  Statement taken = binding(element, call_with(function, {{.place = array}}), Use::Mutable);
  if (random_.one_in(4)) return taken;
  const Expr added = combine("[{}]", {expression(element, 0)}, [](Frame&, Data& values) {
    return Datum{.parts = std::move(values)};
  });
  return sequence({taken, assigned(array, "+", added)});
}

Statement Generator::swap() {
  const Function& function =
      builtin(program_, "swap", {Role::Inout, Role::Inout},
              [](Frame& frame) { std::swap(frame.slots[0], frame.slots[1]); });
  const Place first = some_place([](const Type&) { return true; }, true);
  const Place second = some_place(*first.type, true);
  require(!first.plainly_overlaps(second));
  return dropping(call_with(function, {{.place = first}, {.place = second}}));
}

}  // namespace lqc::local_programs
