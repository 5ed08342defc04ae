#pragma once

#include <cstddef>
#include <cstdint>

namespace lqc::runtime {

/// A reduction that a transport does by itself, element by element. Integers wrap. Min and Max are
/// for integers only, because MPI leaves open what they do with NaN and -0.0.
struct Operation {
  enum class Number : std::uint8_t { I64, I32, U8, F64, F32 };
  enum class Operator : std::uint8_t { Sum, Product, Min, Max };

  Number number = Number::I64;
  Operator op = Operator::Sum;

  bool is_real() const { return number == Number::F64 || number == Number::F32; }
  /// Of one number, in bytes.
  std::size_t width() const {
    if (number == Number::U8) return 1;
    return number == Number::I32 || number == Number::F32 ? 4 : 8;
  }
  /// Sets each number in the `size` bytes of `right` to `left op right`.
  void apply(const std::byte* left, std::byte* right, std::size_t size) const;

  friend bool operator==(Operation, Operation) = default;
};

}  // namespace lqc::runtime
