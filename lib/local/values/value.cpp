#include "local/values/value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <new>

#include "local/values/error.hpp"
#include "local/values/heap.hpp"
#include "local/values/number.hpp"

namespace lqc::local {
namespace {

std::int64_t signed_size(std::size_t size) {
  return static_cast<std::int64_t>(size);
}

Value value_of(const Object* object) {
  return Value::from_word(object->shape, to_word(object));
}

}  // namespace

void Value::finish_copy() {
  if (is_spilled()) {
    const Word* original = payload_.spilled;
    payload_.spilled = new Word[shape_->words];
    std::copy_n(original, shape_->words, payload_.spilled);
  }
  retain(shape_->layout, words());
}

void Value::drop() noexcept {
  release(shape_->layout, words());
  if (is_spilled()) delete[] payload_.spilled;
}

Value Value::adopt(const Shape* shape, const Word* words) {
  if (shape->words == 1) return from_word(shape, *words);
  Value value = zeroed(shape);
  std::copy_n(words, shape->words, value.words());
  return value;
}

Value Value::copy_of(const Shape* shape, const Word* words) {
  Value value = adopt(shape, words);
  retain(shape->layout, words);
  return value;
}

void Value::move_to(Word* destination) noexcept {
  if (shape_->words == 1) {
    *destination = word();
  } else {
    std::copy_n(words(), shape_->words, destination);
    if (is_spilled()) delete[] payload_.spilled;
  }
  shape_ = nullptr;
}

Value Value::from_integer(const Shape* shape, std::int64_t value) {
  return from_word(shape, convert_integer(shape->kind, value));
}

Value Value::from_real(const Shape* shape, double value) {
  return from_word(shape, convert_real(shape->kind, value));
}

Value Value::of_string(const Shapes& shapes, std::string_view text) {
  return from_bytes(shapes.simple(ShapeKind::String), text.data(), text.size());
}

Value Value::of_locs(const Shapes& shapes, const core::RankSet& ranks) {
  return array_of(shapes.simple(ShapeKind::Locs), ranks.intervals().runs());
}

core::RankSet Value::as_ranks() const {
  if (shape_->is(ShapeKind::Loc)) return core::RankSet::of(as_loc());
  return core::RankSet(intervals());
}

bool Value::has_rank(core::Rank rank) const {
  if (shape_->is(ShapeKind::Loc)) return as_loc() == rank;
  return intervals().contains(rank);
}

Value Value::array(const Shape* shape, std::size_t capacity) {
  return value_of(new_buffer(shape, 0, signed_size(capacity)));
}

Value Value::uninitialized(const Shape* shape, std::size_t length) {
  if (signed_size(length) < 0) {
    throw RunError(fmt::format("out of memory: cannot allocate {} elements", length));
  }
  return value_of(new_buffer(shape, signed_size(length)));
}

Value Value::from_bytes(const Shape* shape, const void* data, std::size_t length) {
  Value value = uninitialized(shape, length);
  if (length > 0) std::memcpy(value.buffer()->data, data, length * element_bytes(*shape));
  return value;
}

Value Value::at(std::size_t index) const {
  const Shape* shape = shape_->element();
  Value element = zeroed(shape);
  load_element(*shape, buffer()->data + index * shape->stride, element.words());
  retain(shape->layout, element.words());
  return element;
}

void Value::set(std::size_t index, Value element) {
  const Shape& shape = *shape_->element();
  std::byte* place = mutable_bytes().data() + index * shape.stride;
  release_elements(*buffer(), signed_size(index), 1);
  store_element(shape, element.words(), place);
  std::fill_n(element.words(), shape.words, 0);
}

void Value::push(Value element) {
  const Shape& shape = *shape_->element();
  payload_.words[0] = to_word(make_writable(buffer(), 1));
  store_element(shape, element.words(), buffer()->data + size() * shape.stride);
  ++buffer()->length;
  std::fill_n(element.words(), shape.words, 0);
}

void Value::append(const Value& other) {
  const std::int64_t count = other.buffer()->length;
  if (count == 0) return;
  payload_.words[0] = to_word(make_writable(buffer(), count));
  copy_elements(*buffer(), buffer()->length, *other.buffer(), 0, count);
  buffer()->length += count;
}

Value Value::slice(std::size_t begin, std::size_t end) const {
  if (end - begin == size()) return *this;
  Value part = array(shape_, end - begin);
  copy_elements(*part.buffer(), 0, *buffer(), signed_size(begin), signed_size(end - begin));
  part.buffer()->length = signed_size(end - begin);
  return part;
}

std::span<const std::byte> Value::bytes() const {
  return {buffer()->data, size() * element_bytes(*shape_)};
}

std::span<std::byte> Value::mutable_bytes() {
  if (!is_unshared()) payload_.words[0] = to_word(make_writable(buffer()));
  return {buffer()->data, size() * element_bytes(*shape_)};
}

Value Value::construct(const Shape* shape, std::uint32_t variant, std::span<Value> fields) {
  Value value = shape->is_boxed ? value_of(new_box(shape, variant)) : zeroed(shape);
  Word* words = shape->is_boxed ? as_object<Box>(value.word())->words() : value.words();
  if (shape->is(ShapeKind::Enum)) words[0] = variant;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    fields[i].move_to(words + shape->fields(variant)[i].offset);
  }
  return value;
}

Value Value::field(std::size_t index) const {
  const Shape::Field& field = shape_->fields(variant())[index];
  return copy_of(field.shape, contents() + field.offset);
}

Value Value::closure(const Instance& instance, Value captures) {
  Closure* closure = new_closure(instance);
  if (!captures.empty()) captures.move_to(closure->words());
  return value_of(closure);
}

Value Value::captures() const {
  return copy_of(instance().captures, as_object<Closure>(word())->words());
}

Value Value::host(const Shape* shape, void* object) {
  const HostType* type = shape->owner->host_type(*shape);
  if (type == nullptr) {
    throw RunError(fmt::format("nothing supplies the extern type {}", to_string(*shape)));
  }
  void* memory = shape->heap->allocate(sizeof(HostObject));
  ++shape->heap->live_objects;
  return value_of(new (memory) HostObject{{1, shape}, object, type});
}

void* Value::mutable_host_object() {
  const auto* held = as_object<HostObject>(word());
  if (held->references != 1) *this = host(shape_, held->type->clone(held->pointer));
  return as_object<HostObject>(word())->pointer;
}

// The loan's own reference makes the array count as shared, so a write copies it first.
Loan::Loan(const Shape* array, const void* data, std::size_t length) : array_(Value::array(array)) {
  if (length == 0) return;
  Buffer& buffer = *array_.buffer();
  // NOLINTNEXTLINE(*-const-cast): never written.
  buffer.data = static_cast<std::byte*>(const_cast<void*>(data));
  buffer.length = buffer.capacity = signed_size(length);
}

Loan::~Loan() {
  if (array_.empty() || array_.is_unshared()) return;
  Buffer& buffer = *array_.buffer();
  try {
    reallocate(buffer, buffer.length);
  } catch (const std::exception&) {
    // Only a loan of most of the memory gets here. Its holders must not read what is gone.
    std::terminate();
  }
}

}  // namespace lqc::local
