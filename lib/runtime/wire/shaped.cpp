#include "runtime/wire/shaped.hpp"

#include <algorithm>
#include <array>

#include "local/values/extents.hpp"
#include "runtime/wire/codec.hpp"
#include "support/limits.hpp"

namespace lqc::runtime {
namespace {

/// Copying this much twice takes less time than a second message.
constexpr std::size_t kLongestInHead = 2048;

Bytes elements_of(const local::Value& array) {
  const auto& data = *local::as_object<local::Buffer>(array.words()[0]);
  return {data.data, static_cast<std::size_t>(data.length) * array.shape()->element()->stride};
}

/// Takes the extents off the front of a head, and gives the number of elements.
std::int64_t read_extents(Bytes& head, std::span<local::Word> extents) {
  if (head.size() < extents.size_bytes()) throw_malformed("it ends too soon");
  std::memcpy(extents.data(), head.data(), extents.size_bytes());
  head = head.subspan(extents.size_bytes());
  const std::optional<std::int64_t> count = local::element_count(extents);
  if (!count) throw_malformed("an array has an impossible shape");
  return *count;
}

}  // namespace

bool travels_shaped(const local::Shape* shape) {
  return shape != nullptr && shape->is(local::ShapeKind::Struct) && shape->axes() > 0 &&
         wire_format(*shape->fields().front().shape) == WireFormat::Flat;
}

void write_head(const local::Value& array, ByteBuffer& out) {
  out.append(std::as_bytes(std::span(array.words() + 1, array.shape()->axes())));
  if (tail_of(array).empty()) out.append(elements_of(array));
}

Bytes tail_of(const local::Value& array) {
  const Bytes elements = elements_of(array);
  return elements.size() > kLongestInHead ? elements : Bytes();
}

std::size_t size_of_tail(const local::Shape* shape, Bytes head) {
  std::array<local::Word, kMaxAxes> extents{};
  const std::int64_t count = read_extents(head, std::span(extents).first(shape->axes()));
  const std::size_t size = static_cast<std::size_t>(count) * shape->element()->stride;
  return size > kLongestInHead ? size : 0;
}

MutableBytes read_head(const local::Shape* shape, Bytes head, local::Value& into) {
  local::Value array = local::Value::zeroed(shape);
  const std::int64_t count = read_extents(head, {array.words() + 1, shape->axes()});

  local::Value elements = into.shape() == shape ? into.field(0) : local::Value();
  into.reset();
  if (elements.empty() || !elements.is_unshared() || elements.buffer()->length != count) {
    elements.reset();
    elements = local::Value::uninitialized(shape->fields().front().shape, count);
  }
  const MutableBytes room = elements.mutable_bytes();
  elements.move_to(array.words());
  into = std::move(array);
  const bool has_tail = room.size() > kLongestInHead;
  if (head.size() != (has_tail ? 0 : room.size()))
    throw_malformed("an array does not fill its shape");
  copy_bytes(head, room.data());
  return has_tail ? room : MutableBytes();
}

void require_whole_array(const local::Shape& shape, const local::Word* words) {
  if (local::element_count({words + 1, shape.axes()}) !=
      local::as_object<local::Buffer>(words[0])->length) {
    throw_malformed("an array does not fill its shape");
  }
}

}  // namespace lqc::runtime
