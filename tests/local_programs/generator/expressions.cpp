#include <fmt/format.h>

#include <cctype>
#include <utility>

#include "local_programs/generator/generator.hpp"
#include "local_programs/generator/numbers.hpp"

namespace lqc::local_programs {

Expr constant(const Type& type, const Datum& value) {
  return {literal(type, value), [value](Frame&) { return value; }};
}

Expr combine(const std::string& text, std::vector<Expr> operands,
             std::function<Datum(Frame&, Data&)> meaning) {
  std::string filled;
  std::size_t from = 0;
  for (const Expr& operand : operands) {
    const std::size_t hole = text.find("{}", from);
    filled += text.substr(from, hole - from) + operand.text;
    from = hole + 2;
  }
  return {filled + text.substr(from),
          [operands = std::move(operands), meaning = std::move(meaning)](Frame& frame) {
            Data values;
            values.reserve(operands.size());
            for (const Expr& operand : operands) values.push_back(operand.run(frame));
            return meaning(frame, values);
          }};
}

Expr operation(const std::string& name, const Type& type, std::vector<Expr> operands) {
  std::string text = operands.size() == 1 ? "(" + name + "{})" : "({} " + name + " {})";
  if (std::isalpha(name.front()) != 0) {
    text = name + "(" + joined(std::vector<std::string>(operands.size(), "{}")) + ")";
  }
  return combine(text, std::move(operands),
                 [name, &type](Frame&, Data& values) { return operate(name, type, values); });
}

Expr Generator::expression(const Type& type, int depth) {
  const std::size_t deep = depth > 0 ? 1 : 0;
  const auto weight = [&](bool suits, std::size_t times) { return suits ? deep * times : 0; };
  const bool is_array = type.is(Kind::Array);
  const bool is_bool = type.is(Kind::Bool);
  // Not in a closure, which would seldom end if it held further ones.
  const bool chains = for_sequences(1) > 0 && scope_.result != nullptr && scope_.may_assign;
  const int less = depth - 1;
  const auto extreme = [&] {
    const std::string name = random_.among({"min", "max"});
    return operation(name, type, {expression(type, less), expression(type, less)});
  };
  return choose<Expr>({
      {type.is_number() && depth > 0 ? 20U : 60U, [&] { return some_place(type, false).read(); }},
      {is_bool ? 1U : 12U, [&] { return construction(type, less); }},
      {weight(type.is_number(), 50) + weight(is_bool, 8), [&] { return arithmetic(type, less); }},
      {weight(type.is_number(), 10), [&] { return conversion(type, less); }},
      {weight(&type == int_, 4), [&] { return length(); }},
      {weight(type.is_number(), 1), [&] { return reduction(type); }},
      {weight(is_bool, 120), [&] { return comparison(less); }},
      {weight(is_bool, 20), [&] { return logic(depth); }},
      {weight(is_bool, 4), [&] { return search(less); }},
      {weight(is_array || type.is(Kind::String), 8), [&] { return joining(type, less); }},
      {weight(type.is(Kind::String), 8), [&] { return interpolation(); }},
      {weight(is_array, 4), [&] { return mapping(type, less); }},
      {weight(is_array, 4), [&] { return rearrangement(type, less); }},
      {weight(type.is_data(), 3), extreme},
      {weight(chains, is_bool ? 50 : 20), [&] { return consumed_pipeline(type); }},
      {weight(chains && is_array, 6), [&] { return pipeline(*type.parts[0], 2); }},
      {weight(chains && is_array, 10), [&] { return grouping(type); }},
      {weight(chains && is_array, 10), [&] { return queueing(type); }},
      {weight(true, 4), [&] { return conditional(type, less); }},
      {weight(scope_.may_assign, 3), [&] { return block_expression(type, less); }},
      {weight(type.is_data(), 2), [&] { return overtaken_operand(type, less); }},
      {weight(&type == element_, 40), [&] { return dense_scalar(); }},
      {weight(true, 25), [&] { return call_of_helper(type, less); }},
      {weight(true, 30), [&] { return call_of_closure(type, less); }},
  });
}

Expr Generator::construction(const Type& type, int depth) {
  if (type.is_number()) return constant(type, some_number(type, !random_.one_in(10)));
  if (type.is(Kind::Bool)) return constant(type, {random_.one_in(2) ? 1 : 0});
  if (type.is(Kind::String)) return constant(type, {.text = random_.among({"", "a", "bc"})});
  if (type.is(Kind::Closure)) return closure(type, depth);
  if (type.is(Kind::Array)) {
    return combine("array({}, {})", {size(), expression(*type.parts[0], depth)},
                   [](Frame& frame, Data& values) {
                     Datum array;
                     for (Wide i = 0; i < values[0].integer; ++i) {
                       array.parts.push_back(frame.copy(values[1]));
                     }
                     return array;
                   });
  }
  const bool is_enum = type.is(Kind::Enum);
  const std::size_t variant = is_enum && depth > -3 ? random_.below(type.variants.size()) : 0;
  std::vector<Expr> fields;
  for (const Type* field : is_enum ? type.variants[variant].fields : type.parts) {
    fields.push_back(expression(*field, depth));
  }
  std::string text = is_enum ? type.variants[variant].name : "";
  if (type.is(Kind::Struct)) text = type.name;
  if (!fields.empty()) text += "(" + joined(std::vector<std::string>(fields.size(), "{}")) + ")";
  return combine(text, std::move(fields), [variant](Frame&, Data& values) {
    return Datum{.integer = variant, .parts = std::move(values)};
  });
}

Expr Generator::arithmetic(const Type& type, int depth) {
  const auto of = [&](std::size_t arity, std::initializer_list<const char*> names) {
    const std::string name = random_.among(names);
    std::vector<Expr> operands{expression(type, depth)};
    while (operands.size() < arity) operands.push_back(right_operand(name, type, depth));
    return operation(name, type, std::move(operands));
  };
  if (type.is(Kind::Bool)) return random_.one_in(2) ? of(1, {"!"}) : of(2, {"&", "|", "^"});
  const std::size_t real = type.is(Kind::Real) ? 1 : 0;
  return choose<Expr>({
      {16, [&] { return of(2, {"+", "+", "-", "*"}); }},
      {3, [&] { return of(2, {"/", "%"}); }},
      {2, [&] { return of(1, {"-", "abs"}); }},
      {6 * (1 - real), [&] { return of(2, {"&", "|", "^", "<<", ">>"}); }},
      {1 - real, [&] { return of(2, {"rotate_left", "rotate_right"}); }},
      {1 - real, [&] { return of(1, {"!"}); }},
      {for_sequences(2 * (1 - real)), [&] { return of(2, {"pow"}); }},
      {&type == int_ ? 1U : 0U,
       [&] { return of(1, {"count_ones", "leading_zeros", "trailing_zeros"}); }},
      {3 * real, [&] { return of(1, {"sqrt", "floor", "ceil", "trunc", "round"}); }},
      {2 * real, [&] { return of(2, {"copysign", "fmin", "fmax"}); }},
      {real, [&] { return of(3, {"fma"}); }},
  });
}

/// A divisor is seldom allowed to be zero, or an exponent negative.
Expr Generator::right_operand(const std::string& name, const Type& type, int depth) {
  Expr operand = expression(type, depth);
  if (name == "pow" && !random_.one_in(6)) {
    if (random_.one_in(2)) return constant(type, {random_.below(6)});
    return operation("&", type, {std::move(operand), constant(type, {127})});
  }
  const bool divides = type.is(Kind::Integer) && (name == "/" || name == "%");
  if (!divides || random_.one_in(6)) return operand;
  return operation("|", type, {std::move(operand), constant(type, {1})});
}

Expr Generator::conversion(const Type& type, int depth) {
  const Type* from = &some_type(&Type::is_number);
  if (random_.one_in(4)) from = &number_types()[random_.below(number_types().size())];
  if (random_.one_in(8)) from = bool_;
  return combine("({} as " + type.name + ")", {expression(*from, depth)},
                 [from, &type](Frame&, Data& values) { return converted(*from, type, values[0]); });
}

Expr Generator::comparison(int depth) {
  const Type& type = some_type(random_.one_in(6) ? &Type::is_data : &Type::is_number);
  const std::string relation = random_.among({"==", "!=", "<", "<=", ">", ">="});
  return combine("({} " + relation + " {})",
                 {some_place(type, false).read(), expression(type, depth)},
                 [relation](Frame&, Data& values) {
                   return Datum{compares(relation, values[0], values[1]) ? 1 : 0};
                 });
}

Expr Generator::logic(int depth) {
  const Wide deciding = random_.below(2);
  const Expr left = comparison(depth - 1);
  const Expr right = expression(*bool_, depth);
  return {fmt::format("({} {} {})", left.text, deciding == 1 ? "||" : "&&", right.text),
          [=](Frame& frame) {
            return left.run(frame).integer == deciding ? Datum{deciding} : right.run(frame);
          }};
}

Expr Generator::conditional(const Type& type, int depth) {
  const Expr test = expression(*bool_, 1);
  const Expr yes = expression(type, depth);
  const Expr no = expression(type, depth);
  return {fmt::format("(if {} {{ {} }} else {{ {} }})", test.text, yes.text, no.text),
          [=](Frame& frame) { return (test.run(frame).integer != 0 ? yes : no).run(frame); }};
}

/// It assigns or leaves while the operands before it are still waiting to be used.
Expr Generator::block_expression(const Type& type, int depth) {
  require(statements_left_ > 0);
  const Nested nested(*this);
  const Statement first = statement();
  const Expr last = expression(type, depth);
  return {"(" + braced(first.text + last.text + "\n") + ")", [=](Frame& frame) {
            if (const Flow flow = first.run(frame); flow != Flow::Next) throw Jump{flow};
            return last.run(frame);
          }};
}

/// The right operand assigns what the left one has already read.
Expr Generator::overtaken_operand(const Type& type, int depth) {
  const Place place = some_place(type, true);
  const Statement change = assigned(place, "", expression(type, depth));
  const Expr right{"(" + braced(change.text + place.text + "\n") + ")",
                   [change, value = place.read()](Frame& frame) {
                     change.run(frame);
                     return value.run(frame);
                   }};
  return operation(type.is_number() ? "-" : "max", type, {place.read(), right});
}

Expr Generator::joining(const Type& type, int depth) {
  if (type.is(Kind::String)) {
    return operation("+", type, {expression(type, depth), expression(type, depth)});
  }
  Expr tail = sliced(some_place(type, false), integer(2), size()).read();
  const Type& element = *type.parts[0];
  Expr pair = combine("[{}, {}]", {expression(element, depth), expression(element, depth)},
                      [](Frame&, Data& values) { return Datum{.parts = std::move(values)}; });
  if (random_.one_in(2)) std::swap(tail, pair);
  return operation("+", type, {std::move(tail), std::move(pair)});
}

Expr Generator::interpolation() {
  return combine("\"x{{}}\"", {some_place(*int_, false).read()}, [](Frame&, Data& values) {
    return Datum{.text = "x" + std::to_string(static_cast<std::int64_t>(values[0].integer))};
  });
}

}  // namespace lqc::local_programs
