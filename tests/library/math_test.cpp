#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <limits>
#include <map>
#include <random>
#include <vector>

#include "library/math/functions.hpp"

namespace lqc::library {
namespace {

using Limits = std::numeric_limits<double>;

/// Special values, the places where results overflow, and numbers of every size.
std::vector<double> math_arguments(int random_count) {
  std::vector<double> all;
  for (const double x : {0.0, 0.5, 1.0, 2.0, 3.0, 171.5, 172.0, 175.5, 180.5, 250.5, 709.782712,
                         710.4, Limits::denorm_min(), Limits::min(), Limits::max(),
                         Limits::infinity(), Limits::quiet_NaN()}) {
    all.insert(all.end(), {x, -x});
  }
  std::mt19937_64 random(1);
  for (int i = 0; i < random_count; ++i) {
    const double unit = static_cast<double>(random() >> 11U) * 0x1p-52 - 1;
    all.insert(all.end(), {std::bit_cast<double>(random()), unit, 30 * unit, 760 * unit});
  }
  return all;
}

/// In units of the last place of `right`, or of `least` if that is greater.
template <class Real>
double error_of(Real got, long double right, Real least = 0) {
  const auto nearest = static_cast<Real>(right);
  if (std::isnan(nearest) || std::isnan(got))
    return std::isnan(nearest) == std::isnan(got) ? 0 : HUGE_VAL;
  if (std::signbit(got) != std::signbit(nearest)) return HUGE_VAL;
  if (got == nearest) return 0;
  if (std::isinf(nearest)) return HUGE_VAL;
  const Real size = std::max({std::abs(nearest), least, std::numeric_limits<Real>::min()});
  return static_cast<double>(std::abs(got - right) / (size - std::nextafter(size, Real{0})));
}

TEST(PortableMath, HasEveryFunctionOfTheSystem) {
  for (const MathFunction& function : system_math()) {
    const MathFunction* portable = find_math_function(function.name, MathSource::Portable);
    ASSERT_NE(portable, nullptr) << function.name;
    EXPECT_EQ(portable->unary == nullptr, function.unary == nullptr) << function.name;
  }
}

TEST(PortableMath, IsCloseToTheTruthOverTheWholeRangeOfOneArgument) {
  const std::map<std::string_view, long double (*)(long double)> exact{
      {"exp", expl},     {"exp2", exp2l},   {"expm1", expm1l},   {"log", logl},
      {"log2", log2l},   {"log10", log10l}, {"log1p", log1pl},   {"sin", sinl},
      {"cos", cosl},     {"tan", tanl},     {"asin", asinl},     {"acos", acosl},
      {"atan", atanl},   {"sinh", sinhl},   {"cosh", coshl},     {"tanh", tanhl},
      {"asinh", asinhl}, {"acosh", acoshl}, {"atanh", atanhl},   {"erf", erfl},
      {"erfc", erfcl},   {"cbrt", cbrtl},   {"tgamma", tgammal}, {"lgamma", lgammal}};
  const std::vector<double> arguments = math_arguments(2000);
  for (const MathFunction& function : portable_math()) {
    if (function.unary == nullptr) continue;
    const auto right = exact.at(function.name);
    for (const double x : arguments) {
      // Near its zeros on the negative axis, only the absolute error of `lgamma` is small.
      const float least = function.name == "lgamma" && x < 0 ? 1 : 0;
      const auto narrow = static_cast<float>(x);
      ASSERT_LE(error_of<double>(function.unary(x), right(x), least), 4)
          << function.name << ' ' << x;
      ASSERT_LE(error_of(function.unary_f32(narrow), right(narrow), least), 1)
          << function.name << ' ' << x;
    }
  }
}

TEST(PortableMath, IsCloseToTheTruthOverTheWholeRangeOfTwoArguments) {
  const std::map<std::string_view, long double (*)(long double, long double)> exact{
      {"atan2", atan2l}, {"pow", powl}, {"hypot", hypotl}};
  const std::vector<double> arguments = math_arguments(30);
  for (const MathFunction& function : portable_math()) {
    if (function.binary == nullptr) continue;
    for (const double x : arguments) {
      for (const double y : arguments) {
        ASSERT_LE(error_of(function.binary(x, y), exact.at(function.name)(x, y)), 4)
            << function.name << ' ' << x << ' ' << y;
      }
    }
  }
}

TEST(Math, NoFunctionTellsOneNanFromAnother) {
  const auto bits_of = [](double x) { return std::isnan(x) ? 1 : std::bit_cast<std::uint64_t>(x); };
  for (const MathSource source : {MathSource::System, MathSource::Portable}) {
    for (const char* name :
         {"atan2", "pow", "hypot", "fmod", "remainder", "fdim", "nextafter", "fmin", "fmax"}) {
      const auto function = find_math_function(name, source)->binary;
      for (const double nan :
           {Limits::signaling_NaN(), -Limits::signaling_NaN(), -Limits::quiet_NaN()}) {
        for (const double x : math_arguments(0)) {
          EXPECT_EQ(bits_of(function(nan, x)), bits_of(function(Limits::quiet_NaN(), x))) << name;
          EXPECT_EQ(bits_of(function(x, nan)), bits_of(function(x, Limits::quiet_NaN()))) << name;
        }
      }
    }
  }
}

}  // namespace
}  // namespace lqc::library
