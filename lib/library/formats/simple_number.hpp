#pragma once

// Most cells of a large table are like `-12`, `0.25` or `1.5e-03`, and need none of the care that
// number.hpp takes. Finding where they end is a large part of reading one, so it is inline.

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "library/formats/text.hpp"

namespace lqc::library {

struct SimpleNumber {
  std::size_t length = 0;    ///< 0 if there is none.
  bool needs_point = false;  ///< It has a point, which cannot separate thousands as in `1.234`.
};

/// Where the digits that start at `at` end. It looks at eight bytes at a time, since a loop over
/// numbers of uneven length would guess wrong once in each.
[[gnu::always_inline]] inline std::size_t end_of_digits(std::string_view text, std::size_t at) {
  constexpr std::uint64_t kEachByte = 0x0101'0101'0101'0101;
  std::uint64_t word = 0;
  for (; std::endian::native == std::endian::little && at + sizeof word <= text.size();
       at += sizeof word) {
    std::memcpy(&word, text.data() + at, sizeof word);
    // Digits become 0 to 9. Adding 0x76 sets the top bit of anything more, and no digit carries.
    word ^= '0' * kEachByte;
    const std::uint64_t others = ((word + (0x76 * kEachByte)) | word) & (0x80 * kEachByte);
    if (others != 0) return at + static_cast<std::size_t>(std::countr_zero(others) / 8);
  }
  while (at < text.size() && is_digit(text[at])) ++at;
  return at;
}

/// The one that `text` starts with.
[[gnu::always_inline]] inline SimpleNumber simple_number_at(std::string_view text) {
  if (text.empty()) return {};
  const std::size_t first = text[0] == '-' ? 1 : 0;
  std::size_t at = end_of_digits(text, first);
  if (at == first) return {};
  const auto is_at = [&](char one, char other) {
    return at < text.size() && (text[at] == one || text[at] == other);
  };
  bool needs_point = false;
  if (is_at('.', '.')) {
    const std::size_t point = at;
    at = end_of_digits(text, point + 1);
    const std::size_t places = at - point - 1;
    if (places == 0) return {};
    needs_point = places != 3 || point - first > 3 || text[first] == '0';
  }
  if (is_at('e', 'E')) {
    ++at;
    const std::size_t exponent = at + (is_at('+', '-') ? 1 : 0);
    at = end_of_digits(text, exponent);
    if (at == exponent) return {};
  }
  return {at, needs_point};
}

}  // namespace lqc::library
