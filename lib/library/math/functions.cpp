#include "library/math/functions.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace lqc::library {
namespace {

/// C's lgamma also writes a global variable.
template <class T, T (*reentrant)(T, int*)>
T log_gamma(T x) {
  int sign = 0;
  return reentrant(x, &sign);
}

/// C's `pow(x, 0)` is 1 for a quiet NaN and NaN for a signalling one, and so for `hypot(x, inf)`.
template <class T, T (*function)(T, T)>
T with_quiet_nans(T x, T y) {
  constexpr T kQuiet = std::numeric_limits<T>::quiet_NaN();
  if (!std::isunordered(x, y)) [[likely]] {
    return function(x, y);
  }
  return function(std::isnan(x) ? kQuiet : x, std::isnan(y) ? kQuiet : y);
}

/// C compilers square by multiplying, which is exactly rounded, and so does lowering.
template <class T, T (*function)(T, T)>
T power_or_square(T x, T y) {
  return y == 2 ? x * x : with_quiet_nans<T, function>(x, y);
}

/// C's fmin and fmax ignore only a quiet NaN, and leave open which of two zeros they give.
template <class T, bool wants_less>
T extreme_number(T x, T y) {
  if (std::isnan(x) || std::isnan(y)) return std::isnan(x) ? y : x;
  const bool x_is_less = x == y ? std::signbit(x) : x < y;
  return x_is_less == wants_less ? x : y;
}

// clang-format off
/// Each has only one right result, so any C library will do.
constexpr auto kExactMath = std::to_array<MathFunction>({
    {"rint", rint, rintf},
    {"logb", logb, logbf},
    {"fmod", nullptr, nullptr, fmod, fmodf},
    {"remainder", nullptr, nullptr, remainder, remainderf},
    {"fdim", nullptr, nullptr, fdim, fdimf},
    {"nextafter", nullptr, nullptr, nextafter, nextafterf},
    {"fmin", nullptr, nullptr, extreme_number<double, true>, extreme_number<float, true>},
    {"fmax", nullptr, nullptr, extreme_number<double, false>, extreme_number<float, false>},
});

constexpr auto kSystemMath = std::to_array<MathFunction>({
    {"exp", exp, expf},       {"exp2", exp2, exp2f},    {"expm1", expm1, expm1f},
    {"log", log, logf},       {"log2", log2, log2f},    {"log10", log10, log10f},
    {"sin", sin, sinf},       {"cos", cos, cosf},       {"tan", tan, tanf},
    {"asin", asin, asinf},    {"acos", acos, acosf},    {"atan", atan, atanf},
    {"sinh", sinh, sinhf},    {"cosh", cosh, coshf},    {"tanh", tanh, tanhf},
    {"asinh", asinh, asinhf}, {"acosh", acosh, acoshf}, {"atanh", atanh, atanhf},
    {"log1p", log1p, log1pf}, {"erf", erf, erff},       {"erfc", erfc, erfcf},
    {"cbrt", cbrt, cbrtf},    {"tgamma", tgamma, tgammaf},
    {"lgamma", log_gamma<double, lgamma_r>, log_gamma<float, lgammaf_r>},
    {"atan2", nullptr, nullptr, atan2, atan2f},
    {"pow", nullptr, nullptr, power_or_square<double, pow>, power_or_square<float, powf>},
    {"hypot", nullptr, nullptr, with_quiet_nans<double, hypot>, with_quiet_nans<float, hypotf>},
});
// clang-format on

const MathFunction* find_among(std::span<const MathFunction> functions, std::string_view name) {
  const auto found = std::ranges::find(functions, name, &MathFunction::name);
  return found == functions.end() ? nullptr : &*found;
}

}  // namespace

std::span<const MathFunction> system_math() {
  return kSystemMath;
}

const MathFunction* find_math_function(std::string_view name, MathSource source) {
  if (const MathFunction* exact = find_among(kExactMath, name)) return exact;
  return find_among(source == MathSource::System ? system_math() : portable_math(), name);
}

}  // namespace lqc::library
