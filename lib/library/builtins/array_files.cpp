#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "library/builtins/builtins.hpp"
#include "library/builtins/numeric_arrays.hpp"
#include "library/formats/arrays/array_file.hpp"
#include "library/formats/error.hpp"
#include "local/values/nans.hpp"
#include "os/files.hpp"

namespace lqc::library {
namespace {

/// The checker refuses other types, except in a generic function.
NpyType npy_type_of(const local::Shape& element) {
  if (element.is_number()) return {family_of(element.number()), element.stride};
  if (element.is(local::ShapeKind::Bool)) return {'b', 1};
  if (element.is_complex()) return {'c', element.stride};
  throw Error(fmt::format("a file's array holds numbers or bools, not `{}`", to_string(element)));
}

NpyType type_of_elements(const local::Shape* array) {
  if (array->axes() == 0 && !array->is(local::ShapeKind::Array)) {
    throw Error(fmt::format("only an array of numbers or bools can be loaded or saved, not `{}`",
                            to_string(*array)));
  }
  return npy_type_of(*shape_of_elements(array)->element());
}

Value read_array_shape(const Call& call) {
  return Value::array_of<std::uint64_t>(call.result,
                                        read_npy_header(*os::open_file(call.text(0))).shape);
}

Value read_array_type(const Call& call) {
  return call.of_text(read_npy_header(*os::open_file(call.text(0))).type.name());
}

Value read_share_of_array(const Call& call) {
  const auto source = os::open_file(call.text(0), call.share());
  const NpyHeader header = read_npy_header(*source);
  const os::Block rows = call.share().of(header.rows());
  const NpyType type = type_of_elements(call.result);
  Value array = Value::uninitialized(call.result, rows.size() * header.row_size());
  read_npy_rows(*source, header, rows, type, array.mutable_elements<char>().data());
  return array;
}

Value write_flat_array(const Call& call) {
  Value& array = call.arguments[1];
  const auto shape = call.arguments[2].elements<std::int64_t>();
  std::size_t count = 1;
  bool is_valid = true;
  for (const std::int64_t length : shape) {
    is_valid = is_valid && length >= 0 && !__builtin_mul_overflow(count, length, &count);
  }
  if (!is_valid || count != array.size()) {
    throw Error(fmt::format("cannot write {}: the shape {} does not fit {} elements", call.text(0),
                            to_string(call.arguments[2]), array.size()));
  }
  const std::string header = make_npy_header(type_of_elements(array.shape()), shape);
  make_nans_plain(array);
  os::write_file(call.text(0), {header, bytes_in(array)});
  return {};
}

/// Argument 1 has one name, or none.
std::optional<std::string_view> name_in(const Call& call) {
  const std::vector<std::string_view> names = texts_in(call.arguments[1]);
  return names.empty() ? std::nullopt : std::optional(names[0]);
}

void require_axes(const StoredArray& stored, const local::Shape& wanted) {
  const std::vector<std::uint64_t>& shape = stored.header().shape;
  const std::size_t axes = wanted.axes();
  // A `[T]` also takes a single number, which no `ArrayN` could.
  if (axes == 0 ? shape.size() <= 1 : shape.size() == axes) return;
  std::string extents;
  for (const std::uint64_t extent : shape)
    extents += fmt::format("{}{}", extents.empty() ? "" : ", ", extent);
  const std::string element = to_string(*shape_of_elements(&wanted)->element());
  std::string advice = fmt::format("; load it as `Array{}<{}>`", shape.size(), element);
  if (shape.empty()) advice = fmt::format("; load it as `[{}]`", element);
  constexpr std::size_t kMostAxesOfAnArray = 4;
  throw Error(fmt::format("{} holds {} with the shape ({}), which is no `{}`{}", stored.title(),
                          stored.header().type.name(), extents, to_string(wanted),
                          shape.size() > kMostAxesOfAnArray ? "" : advice));
}

Value load_whole_array(const Call& call) {
  const NpyType type = type_of_elements(call.result);
  const auto stored = open_array(call.text(0), name_in(call));
  require_axes(*stored, *call.result);
  const NpyHeader& header = stored->header();
  Value elements =
      Value::uninitialized(shape_of_elements(call.result), header.rows() * header.row_size());
  stored->read(type, elements.mutable_elements<char>().data());
  return array_from(call.result, {std::move(elements), {header.shape.begin(), header.shape.end()}});
}

Value save_whole_array(const Call& call) {
  const NpyType type = type_of_elements(call.arguments[2].shape());
  FlatArray array = flat_array_of(call.arguments[2]);
  make_nans_plain(array.elements);
  save_array(call.text(0), name_in(call), {type, array.extents, bytes_in(array.elements)});
  return {};
}

}  // namespace

std::span<const Builtin> array_file_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"npy_shape", read_array_shape},
      {"npy_dtype", read_array_type},
      {"_read_npy", read_share_of_array},
      {"_write_npy", write_flat_array},
      {"_load", load_whole_array},
      {"_save", save_whole_array},
  });
  return kBuiltins;
}

}  // namespace lqc::library
