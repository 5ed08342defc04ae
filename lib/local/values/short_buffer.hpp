#pragma once

// The allocation of objects, for code that makes so many that a call for each would show.

#include <new>

#include "local/values/heap.hpp"
#include "local/values/object.hpp"

namespace lqc::local {

/// Data up to this size shares one allocation, and often one cache line, with its header.
inline constexpr std::size_t kMaxInlineData = Heap::kMaxSmall - sizeof(Buffer);
static_assert(sizeof(Buffer) % Heap::kGranule == 0, "inline data must be aligned");

template <class T>
T* new_object(const Shape* shape, std::size_t bytes) {
  Heap& heap = *shape->heap;
  T* object = new (heap.allocate(bytes)) T;
  object->references = 1;
  object->shape = shape;
  ++heap.live_objects;
  return object;
}

inline std::size_t box_bytes(const Shape& shape) {
  return sizeof(Box) + shape.box_layout.words.size() * sizeof(Word);
}

/// A full buffer, whose data is `bytes` long, at most kMaxInlineData, and not initialised.
inline Buffer* new_short_buffer(const Shape* shape, std::int64_t length, std::size_t bytes) {
  auto* buffer = new_object<Buffer>(shape, sizeof(Buffer) + bytes);
  buffer->length = buffer->capacity = length;
  buffer->data = reinterpret_cast<std::byte*>(buffer + 1);
  buffer->own_bytes = static_cast<std::uint16_t>(sizeof(Buffer) + bytes);
  buffer->data_bytes = 0;
  buffer->skipped_bytes = 0;
  return buffer;
}

}  // namespace lqc::local
