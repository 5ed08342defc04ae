#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>

#include "library/builtins/builtins.hpp"
#include "library/builtins/numeric_arrays.hpp"
#include "library/formats/arrays/array_file.hpp"
#include "library/formats/error.hpp"
#include "local/values/nans.hpp"
#include "os/files.hpp"

namespace lqc::library {
namespace {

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
  Box box = header.whole();
  box[0] = call.share().of(header.rows());
  const NpyType type = type_of_elements(call.result);
  Value array = Value::uninitialized(call.result, elements_in(box));
  read_npy_box(*source, header, box, type, array.mutable_elements<char>().data());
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

/// `choose` gives the part that is wanted, of all that the file has.
template <class Choose>
Value load_box(const Call& call, const Choose& choose) {
  const NpyType type = type_of_elements(call.result);
  const auto stored = open_array(call.text(0), name_in(call));
  require_axes(*stored, *call.result);
  const Box box = choose(stored->header().whole());
  FlatArray array{Value::uninitialized(shape_of_elements(call.result), elements_in(box)), {}};
  for (const os::Block range : box)
    array.extents.push_back(static_cast<std::int64_t>(range.size()));
  stored->read(box, type, array.elements.mutable_elements<char>().data());
  return array_from(call.result, std::move(array));
}

Value load_whole_array(const Call& call) {
  return load_box(call, std::identity());
}

Value load_own_block(const Call& call) {
  const local::Grid grid = grid_for(*call.result, call.arguments[2]);
  const core::RankSet members = call.arguments[2].field(0).as_ranks();
  const core::Rank self = call.machine.rank();
  if (!members.contains(self))
    throw Error("this rank is not a member of the grid, and has no block");
  return load_box(call, [&](const Box& whole) {
    local::Point extents;
    extents.fill(1);
    std::ranges::transform(whole, extents.begin(), &os::Block::end);
    const auto position = static_cast<int>(members.below(self).size());
    return box_of(local::Tiling(grid, extents).block(position), grid.axes);
  });
}

Value save_whole_array(const Call& call) {
  const NpyType type = type_of_elements(call.arguments[2].shape());
  FlatArray array = flat_array_of(call.arguments[2]);
  make_nans_plain(array.elements);
  save_array(call.text(0), name_in(call), {type, array.extents}, bytes_in(array.elements));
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
      {"_load_block", load_own_block},
      {"_save", save_whole_array},
  });
  return kBuiltins;
}

}  // namespace lqc::library
