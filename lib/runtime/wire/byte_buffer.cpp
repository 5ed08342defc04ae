#include "runtime/wire/byte_buffer.hpp"

#include <algorithm>
#include <new>

namespace lqc::runtime {

void ByteBuffer::grow(std::size_t extra) {
  constexpr std::size_t kSmallest = 256;
  const std::size_t capacity = std::max({size_ + extra, capacity_ + capacity_ / 2, kSmallest});
  void* const grown = std::realloc(data_, capacity);
  if (grown == nullptr) throw std::bad_alloc();
  data_ = static_cast<std::byte*>(grown);
  capacity_ = capacity;
}

}  // namespace lqc::runtime
