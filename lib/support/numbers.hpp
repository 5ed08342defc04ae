#pragma once

// The table of number types. core::TypeTag and local::ShapeKind begin with its rows.

#include <array>
#include <climits>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <type_traits>

namespace lqc {

enum class NumberKind : std::uint8_t {
#define LQC_NUMBER(kind, name, type) kind,
#include "support/numbers.def"
#undef LQC_NUMBER
};

struct NumberTraits {
  NumberKind kind;
  std::string_view name;
  std::uint32_t bytes;
  bool is_real;
  bool is_signed;

  constexpr std::uint32_t bits() const { return bytes * CHAR_BIT; }
  constexpr std::uint64_t all_bits() const { return ~std::uint64_t{0} >> (64 - bits()); }

  // The rest are for integers, which are kept in 64 bits, extended by their sign or by zeros.

  constexpr std::uint64_t greatest() const { return is_signed ? all_bits() / 2 : all_bits(); }
  constexpr std::int64_t least() const {
    return is_signed ? -static_cast<std::int64_t>(greatest()) - 1 : 0;
  }
  /// Whether its values need more than an `int` has, and so operations of their own.
  constexpr bool exceeds_int() const { return !is_real && !is_signed && bits() == 64; }
  /// Keeps the low bits that this type has.
  constexpr std::uint64_t wrap(std::uint64_t word) const {
    const std::uint64_t sign = is_signed ? greatest() + 1 : 0;
    return ((word & all_bits()) ^ sign) - sign;
  }
};

inline constexpr std::array kNumbers{
#define LQC_NUMBER(kind, name, type)                                                 \
  NumberTraits{NumberKind::kind, name, sizeof(type), std::is_floating_point_v<type>, \
               std::is_signed_v<type>},
#include "support/numbers.def"
#undef LQC_NUMBER
};

/// `kind` is a NumberKind, or a number in an enum that begins with the table's rows.
template <class Kind>
constexpr const NumberTraits& traits_of(Kind kind) {
  return kNumbers[static_cast<std::size_t>(kind)];
}

template <class Kind>
constexpr bool is_number_kind(Kind kind) {
  return static_cast<std::size_t>(kind) < kNumbers.size();
}

constexpr std::optional<NumberKind> number_named(std::string_view name) {
  for (const NumberTraits& number : kNumbers) {
    if (number.name == name) return number.kind;
  }
  return std::nullopt;
}

/// NumPy's letter: `i`, `u` or `f`.
constexpr char family_of(const NumberTraits& number) {
  if (number.is_real) return 'f';
  return number.is_signed ? 'i' : 'u';
}

constexpr std::optional<NumberKind> number_with(char family, std::size_t bytes) {
  for (const NumberTraits& number : kNumbers) {
    if (family_of(number) == family && number.bytes == bytes) return number.kind;
  }
  return std::nullopt;
}

/// Calls `visit` with a zero of the C++ type: `with_number_type(kind, []<class T>(T) { ... })`.
template <class Visit>
constexpr auto with_number_type(NumberKind number, const Visit& visit) {
  switch (number) {
#define LQC_NUMBER(kind, name, type) \
  case NumberKind::kind:             \
    return visit(type{});
#include "support/numbers.def"
#undef LQC_NUMBER
  }
  __builtin_unreachable();
}

}  // namespace lqc
