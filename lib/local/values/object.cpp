#include "local/values/object.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <limits>

#include "local/values/error.hpp"
#include "local/values/short_buffer.hpp"

namespace lqc::local {
namespace {

constexpr std::int64_t kMinGrownCapacity = 4;
/// The heap gives no less.
constexpr std::int64_t kMinGrownString = Heap::kGranule;

std::size_t closure_bytes(const Instance& instance) {
  return sizeof(Closure) + instance.captures->words * sizeof(Word);
}

[[noreturn, gnu::noinline]] void refuse_elements(std::int64_t count) {
  throw RunError(fmt::format("out of memory: cannot allocate {} elements", count));
}

[[gnu::always_inline]] inline std::size_t bytes_for(const Shape& shape, std::int64_t count) {
  // The limit keeps sums of lengths and of sizes from overflowing.
  constexpr std::uint64_t kLimit = std::uint64_t{1} << 56U;
  std::size_t bytes = 0;
  if (__builtin_mul_overflow(count, element_bytes(shape), &bytes) || bytes > kLimit ||
      static_cast<std::uint64_t>(count) > kLimit) {
    refuse_elements(count);
  }
  return bytes;
}

std::uint16_t size_for_heap(std::size_t bytes) {
  return static_cast<std::uint16_t>(std::min(bytes, Heap::kMaxSmall + 1));
}

[[gnu::always_inline]] inline void free_data(const Buffer& buffer) {
  if (buffer.data_bytes == 0) return;
  buffer.shape->heap->free(buffer.data - buffer.skipped_bytes, buffer.data_bytes);
}

/// Calls `visit` with each object word of some elements.
template <class Visit>
[[gnu::always_inline]] inline void for_each_object(const Buffer& buffer, std::int64_t begin,
                                                   std::int64_t count, Visit visit) {
  if (!buffer.shape->is(ShapeKind::Array)) return;
  const Shape& element = *buffer.shape->element();
  if (!element.has_objects()) return;
  const Word* words = reinterpret_cast<const Word*>(buffer.data) + begin * element.words;
  for (std::int64_t i = 0; i < count; ++i, words += element.words) {
    for (const std::uint32_t at : element.layout.objects) visit(as_object(words[at]));
  }
}

[[gnu::always_inline]] inline void free_object(Object* object, std::size_t bytes) {
  Heap& heap = *object->shape->heap;
  heap.free(object, bytes);
  --heap.live_objects;
}

/// A string or an array of numbers that is all in one allocation. Large arrays are mostly of these.
[[gnu::always_inline]] inline bool is_short_and_flat(const Object& object) {
  const Shape& shape = *object.shape;
  return (shape.is(ShapeKind::String) ||
          (shape.is(ShapeKind::Array) && shape.element()->is_plain)) &&
         static_cast<const Buffer&>(object).data_bytes == 0;
}

/// The objects that are waiting to be freed, linked through their spent reference counts.
class Doomed {
 public:
  [[gnu::always_inline]] void drop(Object* object) {
    if (object == nullptr || --object->references != 0) return;
    if (is_short_and_flat(*object))
      return free_object(object, static_cast<Buffer*>(object)->own_bytes);
    object->references = to_word(first_);
    first_ = object;
  }
  void drop(const Layout& layout, const Word* words) {
    for (const std::uint32_t at : layout.objects) drop(as_object(words[at]));
  }
  Object* next() {
    Object* object = first_;
    if (object != nullptr) first_ = as_object(object->references);
    return object;
  }

 private:
  Object* first_ = nullptr;
};

/// Gives up what `object` holds, and returns its size.
[[gnu::always_inline]] inline std::size_t empty_out(Object* object, Doomed& doomed) {
  const Shape& shape = *object->shape;
  switch (shape.kind) {
    case ShapeKind::Enum:
      doomed.drop(shape.box_layout, static_cast<Box*>(object)->words());
      return box_bytes(shape);
    case ShapeKind::Function: {
      auto* closure = static_cast<Closure*>(object);
      doomed.drop(closure->instance->captures->layout, closure->words());
      return closure_bytes(*closure->instance);
    }
    case ShapeKind::Host: {
      const auto* host = static_cast<HostObject*>(object);
      host->type->destroy(host->pointer);
      return sizeof(HostObject);
    }
    default: {
      const auto* buffer = static_cast<Buffer*>(object);
      for_each_object(*buffer, 0, buffer->length, [&](Object* held) { doomed.drop(held); });
      free_data(*buffer);
      return buffer->own_bytes;
    }
  }
}

[[gnu::noinline]] void destroy_with_parts(Object* object) noexcept {
  Doomed doomed;
  for (; object != nullptr; object = doomed.next()) free_object(object, empty_out(object, doomed));
}

/// A short buffer that grows takes its header along, so that both stay in one allocation. It gets
/// all the room that the heap gives.
Buffer* move_to_short_buffer(Buffer* old, std::size_t stride, std::size_t bytes) {
  bytes = Heap::round_up(bytes);
  Buffer* moved = new_short_buffer(old->shape, old->length, bytes);
  moved->capacity = static_cast<std::uint32_t>(bytes) / static_cast<std::uint32_t>(stride);
  if (old->length > 0) {
    std::memcpy(moved->data, old->data, static_cast<std::size_t>(old->length) * stride);
  }
  if (old->references > 1) {
    retain_elements(*moved, 0, moved->length);
    old->shape->heap->copied_bytes += static_cast<std::size_t>(old->length) * stride;
    --old->references;
  } else {
    free_data(*old);
    free_object(old, old->own_bytes);
  }
  return moved;
}

/// The integer that a packed number is moved as. An f32 is the low half of its word.
template <class T>
using BitsOf = std::conditional_t<std::is_integral_v<T>, T, std::uint32_t>;

template <class T>
T read_as(const std::byte* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

}  // namespace

void destroy(Object* object) noexcept {
  if (is_short_and_flat(*object))
    return free_object(object, static_cast<Buffer*>(object)->own_bytes);
  destroy_with_parts(object);
}

Buffer* new_buffer(const Shape* shape, std::int64_t length, std::int64_t capacity) {
  capacity = std::max(capacity, length);
  const std::size_t bytes = bytes_for(*shape, capacity);
  const bool is_inline = bytes <= kMaxInlineData;
  void* data = is_inline ? nullptr : shape->heap->allocate(bytes);
  Buffer* buffer = new_short_buffer(shape, length, is_inline ? bytes : 0);
  buffer->capacity = capacity;
  if (!is_inline) {
    buffer->data = static_cast<std::byte*>(data);
    buffer->data_bytes = size_for_heap(bytes);
  }
  if (shape->is(ShapeKind::Array) && shape->element()->has_objects()) {
    std::memset(buffer->data, 0, bytes_for(*shape, length));
  }
  return buffer;
}

Box* new_box(const Shape* shape, std::uint32_t variant) {
  auto* box = new_object<Box>(shape, box_bytes(*shape));
  std::fill_n(box->words(), shape->box_layout.words.size(), 0);
  box->words()[0] = variant;
  return box;
}

Closure* new_closure(const Instance& instance) {
  auto* closure = new_object<Closure>(instance.shape, closure_bytes(instance));
  closure->instance = &instance;
  std::fill_n(closure->words(), instance.captures->words, 0);
  return closure;
}

void copy_elements(Buffer& to, std::int64_t at, const Buffer& from, std::int64_t begin,
                   std::int64_t count) {
  const auto stride = static_cast<std::int64_t>(element_bytes(*to.shape));
  std::memmove(to.data + at * stride, from.data + begin * stride,
               static_cast<std::size_t>(count * stride));
  for_each_object(to, at, count, [](Object* object) { retain(object); });
}

void retain_elements(const Buffer& buffer, std::int64_t begin, std::int64_t count) noexcept {
  for_each_object(buffer, begin, count, [](Object* object) { retain(object); });
}

void release_elements(const Buffer& buffer, std::int64_t begin, std::int64_t count) noexcept {
  for_each_object(buffer, begin, count, [](Object* object) { release(object); });
}

void reallocate(Buffer& buffer, std::int64_t capacity) {
  Heap& heap = *buffer.shape->heap;
  const std::size_t bytes = std::max<std::size_t>(bytes_for(*buffer.shape, capacity), 1);
  const bool may_resize = buffer.data_bytes != 0 && buffer.skipped_bytes == 0;
  void* data = may_resize ? heap.try_resize(buffer.data, buffer.data_bytes, bytes) : nullptr;
  if (data == nullptr) {
    data = heap.allocate_to_grow(bytes);
    std::memcpy(data, buffer.data, bytes_for(*buffer.shape, buffer.length));
    free_data(buffer);
  }
  buffer.data = static_cast<std::byte*>(data);
  buffer.data_bytes = size_for_heap(bytes);
  buffer.skipped_bytes = 0;
  buffer.capacity = capacity;
}

bool try_to_trim(Buffer& buffer, std::int64_t begin, std::int64_t end) noexcept {
  // A buffer that has just doubled is half full, and must not then be copied again at once.
  constexpr std::size_t kMostWaste = 4;
  const auto bytes = [&](std::int64_t count) {
    return static_cast<std::size_t>(count) * element_bytes(*buffer.shape);
  };
  const bool is_long = buffer.data_bytes > Heap::kMaxSmall;
  const std::size_t skipped = buffer.skipped_bytes + bytes(begin);
  if (buffer.is_borrowed() || skipped > std::numeric_limits<std::uint32_t>::max() ||
      (is_long &&
       kMostWaste * bytes(end - begin) < buffer.skipped_bytes + bytes(buffer.capacity))) {
    return false;
  }
  release_elements(buffer, 0, begin);
  release_elements(buffer, end, buffer.length - end);
  if (is_long) {
    buffer.data += bytes(begin);
    buffer.skipped_bytes = static_cast<std::uint32_t>(skipped);
    buffer.capacity -= begin;
  } else if (begin > 0) {
    std::memmove(buffer.data, buffer.data + bytes(begin), bytes(end - begin));
  }
  buffer.length = end - begin;
  return true;
}

void note_copy(const Buffer& copy) noexcept {
  copy.shape->heap->copied_bytes +=
      static_cast<std::size_t>(copy.length) * element_bytes(*copy.shape);
}

Buffer* make_writable(Buffer* buffer, std::int64_t extra) {
  const std::int64_t length = buffer->length;
  const std::int64_t needed = length + extra;
  const bool is_shared = buffer->references > 1;
  if (!is_shared && needed <= buffer->capacity) return buffer;
  const std::int64_t least =
      buffer->shape->is(ShapeKind::String) ? kMinGrownString : kMinGrownCapacity;
  // A shared buffer is often extended just once, as in `a + b`, so only a short one gets slack.
  const std::int64_t capacity =
      std::max({needed, extra > 0 ? least : 0, is_shared ? 0 : 2 * length});
  if (const std::size_t bytes = bytes_for(*buffer->shape, capacity);
      extra > 0 && bytes > 0 && bytes <= kMaxInlineData) {
    return move_to_short_buffer(buffer, element_bytes(*buffer->shape), bytes);
  }
  if (!is_shared) {
    reallocate(*buffer, capacity);
    return buffer;
  }
  Buffer* copy = new_buffer(buffer->shape, 0, capacity);
  copy_elements(*copy, 0, *buffer, 0, length);
  copy->length = length;
  note_copy(*copy);
  --buffer->references;
  return copy;
}

void load_element(const Shape& element, const std::byte* from, Word* to) {
  if (element.stride % sizeof(Word) == 0) {
    for (std::size_t i = 0; i < element.words; ++i) to[i] = read_as<Word>(from + i * sizeof(Word));
    return;
  }
  *to = with_number_type(storage_of(element.kind).kind, [from]<class T>(T) {
    return static_cast<Word>(read_as<BitsOf<T>>(from));
  });
}

void store_element(const Shape& element, const Word* from, std::byte* to) {
  if (element.stride % sizeof(Word) == 0) {
    for (std::size_t i = 0; i < element.words; ++i) {
      std::memcpy(to + i * sizeof(Word), from + i, sizeof(Word));
    }
    return;
  }
  with_number_type(storage_of(element.kind).kind, [from, to]<class T>(T) {
    const auto bits = static_cast<BitsOf<T>>(*from);
    std::memcpy(to, &bits, sizeof bits);
  });
}

}  // namespace lqc::local
