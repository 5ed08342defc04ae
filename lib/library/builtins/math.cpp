#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>

#include "library/builtins/builtins.hpp"
#include "library/formats/error.hpp"

namespace lqc::library {
namespace {

struct UnaryMath {
  std::string_view name;
  double (*wide)(double);
  float (*narrow)(float);
};

struct BinaryMath {
  std::string_view name;
  double (*wide)(double, double);
  float (*narrow)(float, float);
};

/// C's lgamma also writes a global variable.
template <class T, T (*reentrant)(T, int*)>
T log_gamma(T x) {
  int sign = 0;
  return reentrant(x, &sign);
}

// clang-format off
constexpr auto kUnaryMath = std::to_array<UnaryMath>({
    {"cbrt", cbrt, cbrtf},       {"rint", rint, rintf},    {"logb", logb, logbf},
    {"exp", exp, expf},          {"exp2", exp2, exp2f},    {"expm1", expm1, expm1f},
    {"log", log, logf},          {"log2", log2, log2f},    {"log10", log10, log10f},
    {"sin", sin, sinf},          {"cos", cos, cosf},       {"tan", tan, tanf},
    {"asin", asin, asinf},       {"acos", acos, acosf},    {"atan", atan, atanf},
    {"sinh", sinh, sinhf},       {"cosh", cosh, coshf},    {"tanh", tanh, tanhf},
    {"asinh", asinh, asinhf},    {"acosh", acosh, acoshf}, {"atanh", atanh, atanhf},
    {"log1p", log1p, log1pf},    {"erf", erf, erff},       {"erfc", erfc, erfcf},
    {"tgamma", tgamma, tgammaf}, {"lgamma", log_gamma<double, lgamma_r>, log_gamma<float, lgammaf_r>},
});
constexpr auto kBinaryMath = std::to_array<BinaryMath>({
    {"pow", pow, powf},    {"atan2", atan2, atan2f},             {"hypot", hypot, hypotf},
    {"fmod", fmod, fmodf}, {"remainder", remainder, remainderf}, {"fdim", fdim, fdimf},
    {"fmin", fmin, fminf}, {"nextafter", nextafter, nextafterf}, {"fmax", fmax, fmaxf},
});
// clang-format on

template <class Function>
local::Binding direct_binding(Function* function) {
  return {.direct = reinterpret_cast<void (*)()>(function), .is_pure = true};
}

template <class T>
T scale_by_power_of_two(T x, std::int64_t exponent) {
  return std::ldexp(x, static_cast<int>(std::clamp<std::int64_t>(exponent, INT_MIN, INT_MAX)));
}

template <class T>
std::int64_t binary_exponent(T x) {
  return std::ilogb(x);
}

template <class T>
local::Binding bind_exponent_function(std::string_view name) {
  if (name == "ilogb") {
    local::Binding binding = direct_binding(binary_exponent<T>);
    binding.call = [](local::Machine& machine, std::span<Value> x) {
      return Value::of_int(machine.shapes(), binary_exponent(static_cast<T>(x[0].as_float())));
    };
    return binding;
  }
  local::Binding binding = direct_binding(scale_by_power_of_two<T>);
  binding.call = [](local::Machine&, std::span<Value> x) {
    return Value::from_real(x[0].shape(),
                            scale_by_power_of_two(static_cast<T>(x[0].as_float()), x[1].as_int()));
  };
  return binding;
}

Value integer_power(local::Machine& /*machine*/, std::span<Value> arguments) {
  std::uint64_t exponent = arguments[1].word();
  if (arguments[1].as_int() < 0 && !arguments[1].shape()->exceeds_int()) {
    throw Error(fmt::format("an integer cannot be raised to the power {}; use floats",
                            arguments[1].as_int()));
  }
  std::uint64_t result = 1;
  for (std::uint64_t base = arguments[0].word(); exponent > 0; exponent /= 2, base *= base) {
    if (exponent % 2 == 1) result *= base;
  }
  return Value::from_integer(arguments[0].shape(), static_cast<std::int64_t>(result));
}

}  // namespace

std::optional<local::Binding> bind_math(std::string_view name, const local::Instance& instance) {
  if (instance.types.size() != 1) return std::nullopt;
  const bool is_f32 = instance.types[0]->is(local::ShapeKind::F32);
  if (name == "pow" && instance.types[0]->is_integer()) return local::Binding{integer_power};
  if (name == "ldexp" || name == "ilogb") {
    return is_f32 ? bind_exponent_function<float>(name) : bind_exponent_function<double>(name);
  }
  const auto find_in = [&](const auto& table) -> std::optional<local::Binding> {
    for (const auto& entry : table) {
      if (entry.name != name) continue;
      return is_f32 ? direct_binding(entry.narrow) : direct_binding(entry.wide);
    }
    return std::nullopt;
  };
  return instance.shape->parameters().size() == 1 ? find_in(kUnaryMath) : find_in(kBinaryMath);
}

}  // namespace lqc::library
