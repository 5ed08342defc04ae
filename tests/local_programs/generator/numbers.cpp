#include "local_programs/generator/numbers.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace lqc::local_programs {
namespace {

Wide modulus_of(const Type& type) {
  return Wide{1} << type.bits;
}

Wide least_of(const Type& type) {
  return type.is_signed ? -modulus_of(type) / 2 : 0;
}

Wide remainder_above_zero(Wide value, Wide modulus) {
  return (value % modulus + modulus) % modulus;
}

/// Counts from the top or the bottom of the word, to the first bit that is set.
Wide zeros_at_end(Wide value, bool from_top) {
  int count = 0;
  while (count < 64 && ((value >> (from_top ? 63 - count : count)) & 1) == 0) ++count;
  return count;
}

Wide on_one_integer(const std::string& operation, Wide x) {
  if (operation == "-") return -x;
  if (operation == "!") return -x - 1;
  if (operation == "abs") return x < 0 ? -x : x;
  if (operation == "leading_zeros") return zeros_at_end(x, true);
  if (operation == "trailing_zeros") return zeros_at_end(x, false);
  if (operation != "count_ones") throw std::logic_error("no operation " + operation);
  Wide ones = 0;
  for (int bit = 0; bit < 64; ++bit) ones += (x >> bit) & 1;
  return ones;
}

Wide power_of(std::uint64_t base, Wide exponent) {
  if (exponent < 0) {
    throw Failure{"an integer cannot be raised to the power " +
                  std::to_string(static_cast<std::int64_t>(exponent)) + "; use floats"};
  }
  if (exponent == 0) return 1;
  const auto root = static_cast<std::uint64_t>(power_of(base, exponent / 2));
  return root * root * (exponent % 2 == 1 ? base : 1);
}

Wide on_two_integers(const std::string& operation, const Type& type, Wide x, Wide y) {
  if (operation == "+") return x + y;
  if (operation == "-") return x - y;
  // The product of two u64s may not fit, and only its low half matters.
  if (operation == "*") return static_cast<std::uint64_t>(x) * static_cast<std::uint64_t>(y);
  if (operation == "pow") return power_of(static_cast<std::uint64_t>(x), y);
  if (operation == "&") return x & y;
  if (operation == "|") return x | y;
  if (operation == "^") return x ^ y;
  if (operation == "/" || operation == "%") {
    if (y == 0) throw Failure{"division by zero"};
    return operation == "/" ? x / y : x % y;
  }
  const auto count = static_cast<int>(remainder_above_zero(y, type.bits));
  const Wide bits = remainder_above_zero(x, modulus_of(type));
  if (operation == "<<") return bits << count;
  if (operation == ">>") return x >> count;
  const int left = operation == "rotate_left" ? count : (type.bits - count) % type.bits;
  return bits << left | bits >> (type.bits - left);
}

template <class Real>
Real on_one_real(const std::string& operation, Real x) {
  if (operation == "-") return -x;
  if (operation == "abs") return std::abs(x);
  if (operation == "sqrt") return std::sqrt(x);
  if (operation == "floor") return std::floor(x);
  if (operation == "ceil") return std::ceil(x);
  if (operation == "trunc") return std::trunc(x);
  if (operation == "round") return std::round(x);
  throw std::logic_error("no operation " + operation);
}

template <class Real>
Real on_reals(const std::string& operation, const Data& operands) {
  const auto x = static_cast<Real>(operands[0].real);
  if (operands.size() == 1) return on_one_real(operation, x);
  const auto y = static_cast<Real>(operands[1].real);
  if (operation == "+") return x + y;
  if (operation == "-") return x - y;
  if (operation == "*") return x * y;
  if (operation == "/") return x / y;
  if (operation == "%") return std::fmod(x, y);
  if (operation == "fma") return std::fma(x, y, static_cast<Real>(operands[2].real));
  if (operation == "copysign")
    return std::signbit(y) && !std::isnan(y) ? -std::abs(x) : std::abs(x);
  if (std::isnan(x) || std::isnan(y)) return std::isnan(x) ? y : x;
  const bool x_is_less = x == y ? std::signbit(x) : x < y;
  return x_is_less == (operation == "fmin") ? x : y;
}

}  // namespace

const std::vector<Type>& number_types() {
  using Kind = Type::Kind;
  static const std::vector<Type> kTypes{
      {Kind::Integer, "int", 64, true},  {Kind::Integer, "i32", 32, true},
      {Kind::Integer, "u8", 8, false},   {Kind::Integer, "u32", 32, false},
      {Kind::Integer, "u64", 64, false}, {Kind::Real, "float", 64, true},
      {Kind::Real, "f32", 32, true},
  };
  return kTypes;
}

Datum wrapped(const Type& type, Wide value) {
  const Wide low = value & (modulus_of(type) - 1);
  return {type.is_signed && low >= modulus_of(type) / 2 ? low - modulus_of(type) : low};
}

Datum rounded(const Type& type, double value) {
  return {.real = type.bits == 32 ? static_cast<float>(value) : value};
}

Datum converted(const Type& from, const Type& to, const Datum& value) {
  if (!from.is(Type::Kind::Real)) {
    if (to.is(Type::Kind::Integer)) return wrapped(to, value.integer);
    if (to.bits == 32) return {.real = static_cast<float>(value.integer)};
    return {.real = static_cast<double>(value.integer)};
  }
  if (to.is(Type::Kind::Real)) return rounded(to, value.real);
  if (std::isnan(value.real)) return {};
  const auto whole = static_cast<Wide>(std::clamp(value.real, -1e30, 1e30));
  return {std::clamp(whole, least_of(to), least_of(to) + modulus_of(to) - 1)};
}

Datum operate(const std::string& operation, const Type& type, const Data& operands) {
  const Datum& x = operands.front();
  const Datum& y = operands.back();
  if (operation == "min") return order(y, x) < 0 ? y : x;
  if (operation == "max") return order(y, x) > 0 ? y : x;
  if (type.is(Type::Kind::Real)) {
    return {.real = type.bits == 32 ? on_reals<float>(operation, operands)
                                    : on_reals<double>(operation, operands)};
  }
  if (type.is(Type::Kind::Integer)) {
    return wrapped(type, operands.size() == 1
                             ? on_one_integer(operation, x.integer)
                             : on_two_integers(operation, type, x.integer, y.integer));
  }
  if (type.is(Type::Kind::Bool)) {
    if (operation == "!") return {1 - x.integer};
    return {on_two_integers(operation, type, x.integer, y.integer)};
  }
  Datum both = x;
  both.text += y.text;
  both.parts.insert(both.parts.end(), y.parts.begin(), y.parts.end());
  return both;
}

bool compares(const std::string& relation, const Datum& a, const Datum& b) {
  const std::partial_ordering result = order(a, b);
  if (relation == "!=") return result != 0;
  if (result == 0) return relation.back() == '=';
  return relation.front() == '<' ? result < 0 : relation.front() == '>' && result > 0;
}

}  // namespace lqc::local_programs
