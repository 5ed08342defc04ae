#include <algorithm>
#include <climits>
#include <cmath>

#include "library/builtins/builtins.hpp"

namespace lqc::library {
namespace {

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
  // C leaves the results for zero and NaN to the platform.
  if (x == 0 || std::isnan(x)) return INT_MIN;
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

}  // namespace

std::optional<local::Binding> bind_math(std::string_view name, const local::Instance& instance,
                                        MathSource source) {
  if (instance.types.size() != 1) return std::nullopt;
  const bool is_f32 = instance.types[0]->is(local::ShapeKind::F32);
  if (name == "ldexp" || name == "ilogb") {
    return is_f32 ? bind_exponent_function<float>(name) : bind_exponent_function<double>(name);
  }
  const MathFunction* function = find_math_function(name, source);
  if (function == nullptr) return std::nullopt;
  if (function->unary != nullptr) {
    return is_f32 ? direct_binding(function->unary_f32) : direct_binding(function->unary);
  }
  return is_f32 ? direct_binding(function->binary_f32) : direct_binding(function->binary);
}

}  // namespace lqc::library
