#include "support/utf8.hpp"

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

namespace lqc {

std::optional<CodePoint> first_code_point(std::string_view text) {
  if (text.empty()) return std::nullopt;
  const auto lead = static_cast<unsigned char>(text.front());
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length == 0) return CodePoint{lead, 1};
  if (length == 1 || length > 4 || length > text.size()) return std::nullopt;

  char32_t value = lead & (0x7FU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if (!is_continuation(byte)) return std::nullopt;
    value = (value << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kSmallestOfLength{0, 0, 0x80, 0x800, 0x10000};
  if (value < kSmallestOfLength[length] || !is_scalar_value(value)) return std::nullopt;
  return CodePoint{value, length};
}

std::size_t valid_utf8_length(std::string_view text) {
  constexpr std::uint64_t kHighBits = 0x8080'8080'8080'8080;
  std::size_t length = 0;
  while (length < text.size()) {
    // Large files are mostly ASCII, which can be passed over a word at a time.
    std::uint64_t word = kHighBits;
    if (text.size() - length >= sizeof word) std::memcpy(&word, &text[length], sizeof word);
    if ((word & kHighBits) == 0) {
      length += sizeof word;
    } else if (static_cast<unsigned char>(text[length]) < 0x80) {
      ++length;
    } else if (const auto point = first_code_point(text.substr(length))) {
      length += point->length;
    } else {
      break;
    }
  }
  return length;
}

void append_utf8(std::string& text, char32_t value) {
  constexpr std::array<char32_t, 4> kLeadBits{0x00, 0xC0, 0xE0, 0xF0};
  unsigned following = 0;
  for (const char32_t threshold : {0x80U, 0x800U, 0x10000U}) {
    if (value >= threshold) ++following;
  }
  text += static_cast<char>(kLeadBits[following] | (value >> (6 * following)));
  while (following-- > 0) text += static_cast<char>(0x80U | ((value >> (6 * following)) & 0x3FU));
}

}  // namespace lqc
