#include "runtime/wire/byte_buffer.hpp"

#include <algorithm>
#include <cstdlib>
#include <new>

#include "local/values/pages.hpp"

namespace lqc::runtime {

void ByteBuffer::grow(std::size_t extra) {
  constexpr std::size_t kSmallest = 256;
  const std::size_t capacity = std::max({size_ + extra, capacity_ + capacity_ / 2, kSmallest});
  const bool is_mapped = capacity_ >= local::kMinMappedBytes;
  const bool changes_kind = !is_mapped && capacity >= local::kMinMappedBytes;
  std::byte* grown = nullptr;
  if (is_mapped) {
    grown = local::remap_pages(data_, capacity_, capacity);
  } else if (changes_kind) {
    grown = local::map_pages(capacity);
  } else {
    grown = static_cast<std::byte*>(std::realloc(data_, capacity));
  }
  if (grown == nullptr) throw std::bad_alloc();
  if (changes_kind) {
    copy_bytes({data_, capacity_}, grown);
    give_back();
  }
  data_ = grown;
  capacity_ = capacity;
}

void ByteBuffer::give_back() noexcept {
  if (capacity_ < local::kMinMappedBytes) return std::free(data_);
  local::unmap_pages(data_, capacity_);
}

}  // namespace lqc::runtime
