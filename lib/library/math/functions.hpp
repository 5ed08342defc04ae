#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace lqc::library {

/// Where the functions come from whose results the IEEE standard leaves open, such as `sin`.
enum class MathSource : std::uint8_t {
  /// The C library. It is fast, but its last bit depends on its version and on the processor.
  System,
  /// SLEEF's functions in plain C, which give the same bits everywhere.
  Portable,
};

/// A function of one argument sets the first two pointers, and one of two the others. None can tell
/// one NaN from another.
struct MathFunction {
  std::string_view name;
  double (*unary)(double) = nullptr;
  float (*unary_f32)(float) = nullptr;
  double (*binary)(double, double) = nullptr;
  float (*binary_f32)(float, float) = nullptr;
};

/// Null if there is none of that name.
const MathFunction* find_math_function(std::string_view name, MathSource source);

std::span<const MathFunction> system_math();
std::span<const MathFunction> portable_math();

/// Processes that get the same bytes from this get the same bits from MathSource::System.
std::string system_math_identity();

}  // namespace lqc::library
