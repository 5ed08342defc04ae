#pragma once

// Most strings are a few bytes long, and a call of `memcpy` costs more than to move those. A load
// that follows its masked or overlapping stores also waits for them, and so for every earlier miss.

#include <bit>
#include <cstring>
#include <string_view>

#include "local/values/short_buffer.hpp"

namespace lqc::local {

inline std::string_view text_in(const Buffer& string) {
  return {reinterpret_cast<const char*>(string.data), static_cast<std::size_t>(string.length)};
}

/// Up to eight bytes, with the first one lowest, and zeros after the last.
[[gnu::always_inline]] inline Word word_of_bytes(std::string_view bytes) {
  const std::size_t count = bytes.size();
  const auto one = [&](std::size_t at) {
    return Word{static_cast<unsigned char>(bytes[at])} << (8 * at);
  };
  const auto four = [&](std::size_t at) {
    std::uint32_t bits = 0;
    std::memcpy(&bits, bytes.data() + at, sizeof bits);
    return Word{std::endian::native == std::endian::little ? bits : __builtin_bswap32(bits)}
           << (8 * at);
  };
  if (count >= 4) return four(0) | four(count - 4);
  return count == 0 ? 0 : one(0) | one(count / 2) | one(count - 1);
}

/// Writes all eight.
inline void store_bytes(Word bytes, std::byte* to) {
  if (std::endian::native != std::endian::little) bytes = __builtin_bswap64(bytes);
  std::memcpy(to, &bytes, sizeof bytes);
}

/// Gives the end of the copy.
[[gnu::always_inline]] inline char* copy_text(std::string_view text, char* to) {
  const std::size_t count = text.size();
  const auto both_ends = [&](std::size_t width) {
    std::memcpy(to, text.data(), width);
    std::memcpy(to + count - width, text.data() + count - width, width);
  };
  if (count > 16) {
    std::memcpy(to, text.data(), count);
  } else if (count > 8) {
    both_ends(8);
  } else if (count >= 4) {
    both_ends(4);
  } else if (count > 0) {
    both_ends(1);
    to[count / 2] = text[count / 2];
  }
  return to + count;
}

[[gnu::always_inline]] inline Buffer* new_text(const Shape* string, std::string_view text) {
  const auto length = static_cast<std::int64_t>(text.size());
  if (text.size() > 2 * sizeof(Word)) {
    Buffer* buffer = new_buffer(string, length);
    std::memcpy(buffer->data, text.data(), text.size());
    return buffer;
  }
  Buffer* buffer = new_short_buffer(string, length, 2 * sizeof(Word));
  store_bytes(word_of_bytes(text.substr(0, sizeof(Word))), buffer->data);
  if (text.size() > sizeof(Word)) {
    store_bytes(word_of_bytes(text.substr(sizeof(Word))), buffer->data + sizeof(Word));
  }
  return buffer;
}

}  // namespace lqc::local
