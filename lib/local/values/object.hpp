#pragma once

// Heap objects, for code that works on words. Most code wants value.hpp.

#include <bit>
#include <cstddef>
#include <cstdint>

#include "local/values/shape.hpp"

namespace lqc::local {

/// Counted without atomics. An object is written only while it has one reference.
struct Object {
  std::uint64_t references;
  const Shape* shape;
};

/// An array, the bytes of a string, or the core::RankRun list of a `locs`.
struct Buffer : Object {
  std::int64_t length;
  std::byte* data;  ///< Never null. A new array's is aligned to 16 bytes, and to 64 if large.
  std::int64_t capacity;
  std::uint16_t own_bytes;   ///< The size of this object. A short buffer's data is inside it.
  std::uint16_t data_bytes;  ///< What to tell the heap when freeing `data`. 0 if it is not to be.
  std::uint32_t skipped_bytes;  ///< How far `data` has moved on from the start of its allocation.

  /// `data` is a host's memory, which may be read-only.
  bool is_borrowed() const { return data_bytes == 0 && data != static_cast<const void*>(this + 1); }
};

/// A value of an enum that contains itself. Shape::box_layout follows it.
struct Box : Object {
  Word* words() { return reinterpret_cast<Word*>(this + 1); }
};

/// A function value. The words of Instance::captures follow it.
struct Closure : Object {
  const Instance* instance;
  Word* words() { return reinterpret_cast<Word*>(this + 1); }
};

struct HostObject : Object {
  void* pointer;
  const HostType* type;
};

template <class T = Object>
T* as_object(Word word) {
  return std::bit_cast<T*>(word);
}
inline Word to_word(const void* address) {
  return std::bit_cast<Word>(address);
}

/// Frees an object that has no references left, and what only it refers to, without recursion.
void destroy(Object* object) noexcept;

inline void retain(Object* object) noexcept {
  if (object != nullptr) ++object->references;
}
inline void release(Object* object) noexcept {
  if (object != nullptr && --object->references == 0) destroy(object);
}
inline void retain(const Layout& layout, const Word* words) noexcept {
  for (const std::uint32_t at : layout.objects) retain(as_object(words[at]));
}
inline void release(const Layout& layout, const Word* words) noexcept {
  for (const std::uint32_t at : layout.objects) release(as_object(words[at]));
}

// A new object has one reference. These throw RunError if there is no memory for it.

/// `shape` is an Array, String or Locs. Elements that have objects are zeroed, which is safe to
/// release. Others are not initialised.
Buffer* new_buffer(const Shape* shape, std::int64_t length, std::int64_t capacity = 0);
/// Its words are zero, but for the first, which is `variant`.
Box* new_box(const Shape* shape, std::uint32_t variant);
/// Its words are zero.
Closure* new_closure(const Instance& instance);

/// The bytes of one element of an Array, String or Locs.
inline std::size_t element_bytes(const Shape& shape) {
  if (shape.is(ShapeKind::Array)) return shape.element()->stride;
  return shape.is(ShapeKind::String) ? 1 : sizeof(core::RankRun);
}

/// Copies `count` elements over ones that hold no references, and retains their objects.
void copy_elements(Buffer& to, std::int64_t at, const Buffer& from, std::int64_t begin,
                   std::int64_t count);
void retain_elements(const Buffer& buffer, std::int64_t begin, std::int64_t count) noexcept;
void release_elements(const Buffer& buffer, std::int64_t begin, std::int64_t count) noexcept;
/// Gives `buffer` data of its own, with the same elements and room for `capacity`.
void reallocate(Buffer& buffer, std::int64_t capacity);

/// Leaves a buffer that is not shared with only its elements from `begin` to `end`, and copies none
/// of a long one. False if it changed nothing, as when most of its memory would be wasted.
bool try_to_trim(Buffer& buffer, std::int64_t begin, std::int64_t end) noexcept;

/// Adds its bytes to Heap::copied_bytes.
void note_copy(const Buffer& copy) noexcept;

/// Trades a reference to `buffer` for the only reference to a buffer with the same elements and
/// room for `extra` more, which may have moved. Growth is geometric. If it throws, the reference is
/// still the caller's.
Buffer* make_writable(Buffer* buffer, std::int64_t extra = 0);

/// Copy one element between an array's memory and words. They count no references.
void load_element(const Shape& element, const std::byte* from, Word* to);
void store_element(const Shape& element, const Word* from, std::byte* to);

}  // namespace lqc::local
