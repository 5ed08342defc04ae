#pragma once

#include <cstddef>
#include <cstring>
#include <utility>

#include "runtime/transport.hpp"

namespace lqc::runtime {

/// Growing bytes. Unlike a std::vector it does not clear them first, and it grows without a copy
/// where the system can.
class ByteBuffer {
 public:
  ByteBuffer() = default;
  ByteBuffer(ByteBuffer&& other) noexcept { swap(other); }
  ByteBuffer& operator=(ByteBuffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~ByteBuffer() { give_back(); }

  std::size_t size() const { return size_; }
  MutableBytes bytes() const { return {data_, size_}; }

  /// The memory after the end, of at least `count` bytes. `extend` then keeps what was written.
  MutableBytes room(std::size_t count) {
    if (count > capacity_ - size_) [[unlikely]] {
      grow(count);
    }
    return {data_ + size_, capacity_ - size_};
  }
  /// Adds `count` bytes to be filled in.
  MutableBytes extend(std::size_t count) {
    const MutableBytes added = room(count).first(count);
    size_ += count;
    return added;
  }
  void append(Bytes data) {
    if (!data.empty()) std::memcpy(extend(data.size()).data(), data.data(), data.size());
  }
  /// Keeps the memory for the next message, unless there is a lot of it.
  void clear() {
    size_ = 0;
    if (capacity_ > kLargestKept) [[unlikely]] {
      *this = ByteBuffer();
    }
  }

 private:
  static constexpr std::size_t kLargestKept = std::size_t{32} << 20U;

  void swap(ByteBuffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }
  void grow(std::size_t extra);
  void give_back() noexcept;

  std::byte* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

/// As std::memcpy, but either side may be empty.
inline void copy_bytes(Bytes from, std::byte* to) {
  if (!from.empty()) std::memcpy(to, from.data(), from.size());
}

}  // namespace lqc::runtime
