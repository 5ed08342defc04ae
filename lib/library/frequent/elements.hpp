#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "local/values/object.hpp"

namespace lqc::library {

inline const local::Word* words_in(const local::Buffer& array) {
  return reinterpret_cast<const local::Word*>(array.data);
}
inline local::Word* words_in(local::Buffer& array) {
  return reinterpret_cast<local::Word*>(array.data);
}

inline std::size_t size_of(const local::Buffer& array) {
  return static_cast<std::size_t>(array.length);
}

/// It counts no references. Most elements are a few words, which are not worth a call of `memcpy`.
inline void copy_element(std::byte* to, const void* from, std::size_t stride) {
  constexpr std::size_t kWord = sizeof(local::Word);
  const auto* bytes = static_cast<const std::byte*>(from);
  if (stride == kWord) {
    std::memmove(to, bytes, kWord);
  } else if (stride % kWord != 0) {
    std::memmove(to, bytes, stride);
  } else {
    for (std::size_t at = 0; at < stride; at += kWord) std::memmove(to + at, bytes + at, kWord);
  }
}

/// The words of an element. A packed number is widened into `spare`.
inline const local::Word* element_words(const local::Buffer& array, const local::Shape& element,
                                        std::size_t index, local::Word& spare) {
  const std::byte* place = array.data + index * element.stride;
  if (element.stride % sizeof(local::Word) == 0) return reinterpret_cast<const local::Word*>(place);
  local::load_element(element, place, &spare);
  return &spare;
}

}  // namespace lqc::library
