#pragma once

#include <cstddef>
#include <cstdint>

#include "support/numbers.hpp"

namespace lqc::runtime {

/// A reduction that a transport does by itself, element by element. Integers wrap. Min and Max are
/// for integers only, because MPI leaves open what they do with NaN and -0.0.
struct Operation {
  enum class Operator : std::uint8_t { Sum, Product, Min, Max };

  NumberKind number = NumberKind::Int;
  Operator op = Operator::Sum;

  bool is_real() const { return traits_of(number).is_real; }
  /// Of one number, in bytes.
  std::size_t width() const { return traits_of(number).bytes; }
  /// Sets each number in the `size` bytes of `right` to `left op right`.
  void apply(const std::byte* left, std::byte* right, std::size_t size) const;

  friend bool operator==(Operation, Operation) = default;
};

}  // namespace lqc::runtime
