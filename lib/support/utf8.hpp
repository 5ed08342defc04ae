#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace lqc {

inline constexpr char32_t kReplacementCharacter = 0xFFFD;

struct CodePoint {
  char32_t value = 0;
  std::size_t length = 0;  ///< In bytes.
};

/// Whether `byte` continues a code point, and does not start one.
constexpr bool is_continuation(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

/// Whether UTF-8 can encode `value`: it is in range, and not a surrogate.
constexpr bool is_scalar_value(char32_t value) {
  return value < 0xD800 || (value >= 0xE000 && value <= 0x10FFFF);
}

/// None if `text` is empty, or does not start with well-formed UTF-8.
std::optional<CodePoint> first_code_point(std::string_view text);

/// How many bytes at the start of `text` are well-formed UTF-8.
std::size_t valid_utf8_length(std::string_view text);

/// `value` must be a scalar value.
void append_utf8(std::string& text, char32_t value);

}  // namespace lqc
