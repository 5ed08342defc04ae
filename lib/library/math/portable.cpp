// SLEEF's `purec` functions use only the basic operations of IEEE 754, with no fused multiply-add.
// Its other variants give other bits, and its dispatching ones choose among them by processor.
//
// Some of them overflow or underflow before the true result does. The functions here cover those
// ranges.

#include <sleef.h>

#include <array>
#include <cmath>
#include <numbers>

#include "library/math/functions.hpp"

namespace lqc::library {
namespace {

/// From here on, `x * x + 1` is `x * x` by a wide margin.
constexpr double kHugeArgument = 1e100;
/// `exp` of a little more overflows.
constexpr double kLargeExponent = 709.78;

/// `scale * exp(x)`, where `exp(x)` itself may overflow.
double scaled_exp(double scale, double x) {
  const double root = Sleef_expd1_u10purec(x / 2);
  return scale * root * root;
}

double whole_exp(double x) {
  return x > kLargeExponent ? scaled_exp(1, x) : Sleef_expd1_u10purec(x);
}

double whole_sinh(double x) {
  if (std::abs(x) > kLargeExponent) return scaled_exp(std::copysign(0.5, x), std::abs(x));
  return Sleef_sinhd1_u10purec(x);
}

double whole_cosh(double x) {
  return std::abs(x) > kLargeExponent ? scaled_exp(0.5, std::abs(x)) : Sleef_coshd1_u10purec(x);
}

double whole_log1p(double x) {
  return x > kHugeArgument ? Sleef_logd1_u10purec(x) : Sleef_log1pd1_u10purec(x);
}

double whole_acosh(double x) {
  return x > kHugeArgument ? Sleef_logd1_u10purec(x) + std::numbers::ln2
                           : Sleef_acoshd1_u10purec(x);
}

double whole_asinh(double x) {
  if (std::abs(x) > kHugeArgument) return std::copysign(whole_acosh(std::abs(x)), x);
  return Sleef_asinhd1_u10purec(x);
}

double whole_tgamma(double x) {
  constexpr double kOverflows = 171.7;
  constexpr double kNearlyUnderflows = -170;
  constexpr double kUnderflows = -200;
  if (x > kOverflows) return HUGE_VAL;
  if (!(x < kNearlyUnderflows) || x == std::floor(x)) return Sleef_tgammad1_u10purec(x);
  if (x < kUnderflows) return std::fmod(std::floor(x), 2) == 0 ? 0.0 : -0.0;
  // The product is kept apart, so that a subnormal result is rounded only once.
  double product = 1;
  while (x < kNearlyUnderflows) product *= x++;
  return Sleef_tgammad1_u10purec(x) / product;
}

double whole_pow(double x, double y) {
  if (y == 2) return x * x;  // As lowering does.
  const double power = Sleef_powd1_u10purec(x, y);
  if (!std::isinf(power) || x == 0 || std::isinf(x)) return power;
  if (y == 1) return x;
  const double root = Sleef_powd1_u10purec(std::abs(x), y / 2);
  return std::copysign(root * root, power);
}

/// For a function that is `x` near zero. SLEEF loses the least subnormals, and with them the sign.
template <auto function>
double through_zero(double x) {
  return std::abs(x) < 1 / kHugeArgument ? x : function(x);
}

// An f32 is computed as a float and then rounded, which is more exact than SLEEF's own.

template <auto function>
constexpr MathFunction of_one(std::string_view name) {
  return {name, [](double x) { return function(x); },
          [](float x) { return static_cast<float>(function(x)); }};
}

template <auto function>
constexpr MathFunction of_two(std::string_view name) {
  return {name, nullptr, nullptr, [](double x, double y) { return function(x, y); },
          [](float x, float y) { return static_cast<float>(function(x, y)); }};
}

constexpr std::array kPortableMath{
    of_one<whole_exp>("exp"),
    of_one<Sleef_exp2d1_u10purec>("exp2"),
    of_one<through_zero<Sleef_expm1d1_u10purec>>("expm1"),
    of_one<Sleef_logd1_u10purec>("log"),
    of_one<Sleef_log2d1_u10purec>("log2"),
    of_one<Sleef_log10d1_u10purec>("log10"),
    of_one<through_zero<whole_log1p>>("log1p"),
    of_one<Sleef_sind1_u10purec>("sin"),
    of_one<Sleef_cosd1_u10purec>("cos"),
    of_one<through_zero<Sleef_tand1_u10purec>>("tan"),
    of_one<Sleef_asind1_u10purec>("asin"),
    of_one<Sleef_acosd1_u10purec>("acos"),
    of_one<Sleef_atand1_u10purec>("atan"),
    of_one<through_zero<whole_sinh>>("sinh"),
    of_one<whole_cosh>("cosh"),
    of_one<through_zero<Sleef_tanhd1_u10purec>>("tanh"),
    of_one<through_zero<whole_asinh>>("asinh"),
    of_one<whole_acosh>("acosh"),
    of_one<through_zero<Sleef_atanhd1_u10purec>>("atanh"),
    of_one<Sleef_erfd1_u10purec>("erf"),
    of_one<Sleef_erfcd1_u15purec>("erfc"),
    of_one<Sleef_cbrtd1_u10purec>("cbrt"),
    of_one<whole_tgamma>("tgamma"),
    of_one<Sleef_lgammad1_u10purec>("lgamma"),
    of_two<Sleef_atan2d1_u10purec>("atan2"),
    of_two<whole_pow>("pow"),
    of_two<Sleef_hypotd1_u05purec>("hypot"),
};

}  // namespace

std::span<const MathFunction> portable_math() {
  return kPortableMath;
}

}  // namespace lqc::library
