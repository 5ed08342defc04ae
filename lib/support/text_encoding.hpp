#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "support/source.hpp"

namespace lqc {

/// How to read bytes that have no byte order mark, and are neither UTF-8 nor UTF-16.
enum class EncodingFallback : std::uint8_t { None, Windows1252 };

struct EncodingError {
  std::size_t offset = 0;  ///< In the decoded text.
  Position position;
  std::string message;  ///< Such as "byte 0xE9 is not valid UTF-8".
};

struct DecodedText {
  /// Always valid UTF-8, with no byte order mark. U+FFFD stands for what could not be decoded.
  /// Line breaks are left as they are.
  std::string text;
  std::optional<EncodingError> error;  ///< The first one.
};

/// Decodes UTF-8, UTF-16LE or UTF-16BE, with or without a byte order mark. UTF-8 is not copied.
DecodedText decode_text(std::string bytes, EncodingFallback fallback = EncodingFallback::None);

}  // namespace lqc
