#include "api/views.hpp"

#include <bit>

#include "api/host_array.hpp"
#include "api/host_classes.hpp"
#include "api/host_types.hpp"

namespace lqc::api {
namespace {

using local::Shape;
using local::ShapeKind;
using local::View;
using local::Word;

// The view of an array carries a mark, in a word that lqc.h leaves unused: after the pointer of an
// LQC_NUMBERS, or after the extents of an LQC_ARRAY. It is the Buffer's address, plus this bit.
constexpr Word kGivenBit = 1;

Word mark_of(const View& array, bool is_given) {
  return array.word | (is_given ? kGivenBit : 0);
}

}  // namespace

lqc_value Views::of(const View& value, bool is_given) {
  const Shape& shape = *value.shape;
  if (shape.exceeds_int()) return lqc_u64(value.word);
  if (shape.is_integer()) return lqc_int(static_cast<std::int64_t>(value.word));
  if (shape.is_real()) return lqc_float(value.real());
  if (shape.is(ShapeKind::Bool)) return lqc_bool(value.word != 0 ? 1 : 0);
  if (shape.is(ShapeKind::String)) return lqc_bytes(value.bytes().data(), value.bytes().size());
  if (shape.is(ShapeKind::Array)) return of_array(value, is_given);
  if (shape.is(ShapeKind::Host)) {
    return class_of(shape)->view(local::as_object<local::HostObject>(value.word)->pointer);
  }
  if (shape.is_complex()) {
    const local::Parts parts(value);
    return lqc_complex(parts[0].real(), parts[1].real());
  }
  if (shape.axes() > 0) return of_shaped(value, is_given);
  if (is_map(shape)) {
    // The views of the entries point into what the map holds, and not into this array.
    return of_argument(shape.owner->collection(shape)->entries(value.to_value()));
  }
  const std::span<lqc_value> fields = of_parts(value, is_given);
  if (!shape.is(ShapeKind::Enum)) return lqc_tuple(fields.data(), fields.size());
  return lqc_enum(static_cast<std::int32_t>(value.variant()), fields.data(), fields.size());
}

lqc_value Views::of_array(const View& array, bool is_given) {
  const local::Buffer& buffer = array.buffer();
  const lqc_kind element = element_kind(*array.shape->element());
  if (element == LQC_NONE || element == LQC_BOOL) {
    const std::span<lqc_value> elements = of_parts(array, is_given && buffer.references == 1);
    return lqc_list(elements.data(), elements.size());
  }
  lqc_value view = lqc_numbers(element, buffer.data, static_cast<std::size_t>(buffer.length));
  view.as.array = {buffer.data, std::bit_cast<const std::int64_t*>(mark_of(array, is_given))};
  return view;
}

lqc_value Views::of_shaped(const View& array, bool is_given) {
  const Shape& shape = *array.shape;
  const local::Parts fields(array);
  const Word* extents = fields[1].words;
  std::vector<std::int64_t>& axes = axes_.emplace_front(shape.axes() + 1);
  for (std::size_t axis = 0; axis < shape.axes(); ++axis) {
    axes[axis] = static_cast<std::int64_t>(extents[axis]);
  }
  axes.back() = static_cast<std::int64_t>(mark_of(fields[0], is_given));
  return lqc_array(element_kind(*shape.element()), fields[0].buffer().data, shape.axes(),
                   axes.data());
}

std::span<lqc_value> Views::of_parts(const View& whole, bool is_given) {
  const local::Parts parts(whole);
  const std::span<lqc_value> views = new_parts(parts.size());
  for (std::size_t index = 0; index < views.size(); ++index) {
    views[index] = of(parts[index], is_given);
  }
  return views;
}

Views::Origin Views::origin_of(const lqc_value& view) {
  const Word mark = view.kind == LQC_ARRAY ? static_cast<Word>(view.as.array.axes[view.size])
                                           : std::bit_cast<Word>(view.as.array.axes);
  const Word address = mark & ~kGivenBit;
  const local::Buffer& buffer = *local::as_object<local::Buffer>(address);
  const bool is_writable = (mark & kGivenBit) != 0 && buffer.references == 1;
  return {local::Value::copy_of(buffer.shape, &address), is_writable};
}

}  // namespace lqc::api
