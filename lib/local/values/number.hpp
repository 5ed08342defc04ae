#pragma once

// Numbers in words, and the conversions of `as`.

#include <bit>
#include <cmath>
#include <cstdint>

#include "local/values/shape.hpp"

namespace lqc::local {

constexpr std::int64_t int_of(Word word) {
  return static_cast<std::int64_t>(word);
}
constexpr double float_of(Word word) {
  return std::bit_cast<double>(word);
}
constexpr float f32_of(Word word) {
  return std::bit_cast<float>(static_cast<std::uint32_t>(word));
}

constexpr Word word_of(std::int64_t value) {
  return static_cast<Word>(value);
}
constexpr Word word_of(double value) {
  return std::bit_cast<Word>(value);
}
constexpr Word word_of(float value) {
  return std::bit_cast<std::uint32_t>(value);
}
constexpr Word word_of(bool value) {
  return value ? 1 : 0;
}

/// Keeps the low bits that an integer of this kind has.
constexpr Word wrap(ShapeKind kind, Word word) {
  return is_number_kind(kind) ? traits_of(kind).wrap(word) : word;
}

/// It wraps, and the exponent has no sign.
constexpr Word wrapping_power(Word base, Word exponent) {
  Word result = 1;
  for (; exponent > 0; exponent /= 2, base *= base) result *= exponent % 2 == 1 ? base : 1;
  return result;
}

/// Rounds towards zero, to the nearest integer of this kind. A NaN gives 0.
inline Word saturate(ShapeKind kind, double value) {
  const NumberTraits& to = traits_of(kind);
  if (std::isnan(value)) return 0;
  if (value <= static_cast<double>(to.least())) return word_of(to.least());
  if (value >= static_cast<double>(to.greatest())) return to.greatest();
  return to.is_signed ? word_of(static_cast<std::int64_t>(value)) : static_cast<Word>(value);
}

inline Word convert_integer(ShapeKind to, std::int64_t value) {
  if (to == ShapeKind::Float) return word_of(static_cast<double>(value));
  return to == ShapeKind::F32 ? word_of(static_cast<float>(value)) : wrap(to, word_of(value));
}

/// To a real number.
inline Word convert_unsigned(ShapeKind to, Word value) {
  return to == ShapeKind::F32 ? word_of(static_cast<float>(value))
                              : word_of(static_cast<double>(value));
}

inline Word convert_real(ShapeKind to, double value) {
  if (to == ShapeKind::Float) return word_of(value);
  return to == ShapeKind::F32 ? word_of(static_cast<float>(value)) : saturate(to, value);
}

}  // namespace lqc::local
