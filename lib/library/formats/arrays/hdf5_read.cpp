#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <optional>

#include "library/formats/arrays/hdf5.hpp"
#include "library/formats/error.hpp"
#include "library/formats/expansion.hpp"
#include "library/formats/text.hpp"

namespace lqc::library::hdf5 {
namespace {

std::string member_name(hid_t type, unsigned index) {
  const std::unique_ptr<char, herr_t (*)(void*)> name(H5Tget_member_name(type, index),
                                                      H5free_memory);
  return name ? name.get() : "";
}

/// Where the real and the imaginary part are among the members of a compound, if it is complex.
std::optional<std::array<unsigned, 2>> complex_members(hid_t type) {
  if (H5Tget_nmembers(type) != 2 || H5Tget_member_class(type, 0) != H5T_FLOAT ||
      H5Tget_member_class(type, 1) != H5T_FLOAT) {
    return std::nullopt;
  }
  for (const unsigned real : {0U, 1U}) {
    const std::string both = member_name(type, real) + ' ' + member_name(type, 1 - real);
    for (const std::string_view known : {"r i", "re im", "real imag"}) {
      if (equal_ignoring_case(both, known)) return std::array{real, 1 - real};
    }
  }
  return std::nullopt;
}

std::string_view name_of_class(H5T_class_t kind) {
  switch (kind) {
    case H5T_STRING:
      return "strings";
    case H5T_COMPOUND:
      return "records";
    case H5T_ENUM:
      return "an enumeration";
    case H5T_VLEN:
    case H5T_ARRAY:
      return "an array in each element";
    default:
      return "elements of a special type";
  }
}

/// The type as NumPy would have it. None if it is no number or bool.
std::optional<NpyType> npy_type_of(hid_t type) {
  const std::size_t size = H5Tget_size(type);
  const H5T_class_t kind = H5Tget_class(type);
  if (kind == H5T_INTEGER && size <= sizeof(std::int64_t)) {
    return NpyType{H5Tget_sign(type) == H5T_SGN_NONE ? 'u' : 'i', std::bit_ceil(size)};
  }
  if (kind == H5T_FLOAT && size <= sizeof(long double)) return NpyType{'f', std::bit_ceil(size)};
  if (kind == H5T_ENUM && H5Tget_nmembers(type) == 2 && H5Tget_member_index(type, "FALSE") >= 0 &&
      H5Tget_member_index(type, "TRUE") >= 0) {
    return NpyType{'b', 1};
  }
  if (kind == H5T_COMPOUND && complex_members(type)) {
    const auto size_of = [&](unsigned i) {
      return H5Tget_size(Handle(H5Tget_member_type(type, i)).get());
    };
    const std::size_t part = std::bit_ceil(std::max({size_of(0), size_of(1), sizeof(float)}));
    if (part <= sizeof(long double)) return NpyType{'c', 2 * part};
  }
  return std::nullopt;
}

class Dataset final : public StoredArray {
 public:
  Dataset(const Session& session, std::string title, Handle file, Handle dataset)
      : title_(std::move(title)),
        file_(std::move(file)),
        dataset_(std::move(dataset)),
        type_(session.own(H5Dget_type(dataset_.get()))) {
    const auto type = npy_type_of(type_.get());
    if (!type) {
      throw Error(fmt::format("{} holds {}, and only numbers and bools can be loaded", title_,
                              name_of_class(H5Tget_class(type_.get()))));
    }
    header_.type = *type;
    read_shape(session);
  }

  const std::string& title() const override { return title_; }
  const NpyHeader& header() const override { return header_; }

  void read(const Box& box, NpyType target, char* out) const override {
    const std::uint64_t count = elements_in(box);
    if (count == 0) return;
    // HDF5 would round and clip in silence, so it only brings the elements into a native form.
    NpyHeader native{.type = header_.type, .shape = {count}};
    if (native.type.kind == 'f') native.type.size = std::max(native.type.size, sizeof(float));
    if (native.type == target && target.kind != 'b') return read_native(box, native.type, out);
    std::string bytes(count * native.type.size, '\0');
    read_native(box, native.type, bytes.data());
    read_npy_box(os::MemorySource(title_, std::move(bytes)), native, native.whole(), target, out);
  }

 private:
  void read_shape(const Session& session) {
    const Handle space = session.own(H5Dget_space(dataset_.get()));
    std::vector<hsize_t> extents(
        static_cast<std::size_t>(session.check(H5Sget_simple_extent_ndims(space.get()))));
    session.check(H5Sget_simple_extent_dims(space.get(), extents.data(), nullptr));
    if (H5Sget_simple_extent_type(space.get()) == H5S_NULL) extents = {0};
    header_.shape.assign(extents.begin(), extents.end());
    // Chunks that were never written take no room, so a small file can claim any shape.
    const std::uint64_t bytes = header_.data_size(title_);
    if (bytes > most_expanded_bytes(0) && bytes > most_expanded_bytes(stored_bytes(session)))
      throw expansion_error(title_);
  }

  std::uint64_t stored_bytes(const Session& session) const {
    const Handle settings = session.own(H5Dget_create_plist(dataset_.get()));
    if (H5Pget_layout(settings.get()) != H5D_VIRTUAL) return H5Dget_storage_size(dataset_.get());
    // The elements of a virtual dataset are in other files, which may be of any size.
    return header_.data_size(title_);
  }

  void require_filters(const Session& session) const {
    const Handle settings = session.own(H5Dget_create_plist(dataset_.get()));
    for (int i = 0; i < H5Pget_nfilters(settings.get()); ++i) {
      std::array<char, 64> name{};
      const H5Z_filter_t filter =
          H5Pget_filter2(settings.get(), static_cast<unsigned>(i), nullptr, nullptr, nullptr,
                         name.size() - 1, name.data(), nullptr);
      if (H5Zfilter_avail(filter) > 0) continue;
      throw Error(
          fmt::format("{} is compressed with {} (filter {}), which this HDF5 lacks; save it with "
                      "gzip, or set HDF5_PLUGIN_PATH",
                      title_, excerpt(name.data()), filter));
    }
  }

  /// HDF5 matches the members of compounds by name.
  Handle memory_type(const Session& session, NpyType type) const {
    if (type.kind != 'c') return type_of(session, type);
    const std::array<unsigned, 2> members = complex_members(type_.get()).value();
    const Handle part = type_of(session, type.part());
    Handle pair = session.own(H5Tcreate(H5T_COMPOUND, type.size));
    for (std::size_t i = 0; i < members.size(); ++i) {
      session.check(H5Tinsert(pair.get(), member_name(type_.get(), members[i]).c_str(),
                              i * type.part().size, part.get()));
    }
    return pair;
  }

  void read_native(const Box& box, NpyType type, char* out) const {
    const Session session("cannot read " + title_);
    require_filters(session);
    // What was never written, and has no fill value, is left as it is found.
    std::fill_n(out, elements_in(box) * type.size, '\0');
    std::vector<hsize_t> starts;
    std::vector<hsize_t> counts;
    for (const os::Block range : box) {
      starts.push_back(range.begin);
      counts.push_back(range.size());
    }
    const Handle in_file = session.own(H5Dget_space(dataset_.get()));
    if (!header_.shape.empty()) {
      session.check(H5Sselect_hyperslab(in_file.get(), H5S_SELECT_SET, starts.data(), nullptr,
                                        counts.data(), nullptr));
    }
    const Handle in_memory =
        session.own(H5Screate_simple(static_cast<int>(counts.size()), counts.data(), nullptr));
    session.check(H5Dread(dataset_.get(), memory_type(session, type).get(), in_memory.get(),
                          in_file.get(), H5P_DEFAULT, out));
  }

  std::string title_;
  Handle file_;
  Handle dataset_;
  Handle type_;
  NpyHeader header_;
};

bool is_dataset(const Handle& object) {
  return object.is_open() && H5Iget_type(object.get()) == H5I_DATASET;
}

}  // namespace

std::vector<std::string> dataset_names(const std::string& path) {
  const Session session("cannot read " + path);
  const Handle file = open_for_reading(session, path);
  std::vector<std::string> names;
  const auto add = [](hid_t, const char* name, const H5L_info_t*, void* into) -> herr_t {
    static_cast<std::vector<std::string>*>(into)->emplace_back(name);
    return 0;
  };
  session.check(H5Lvisit(file.get(), H5_INDEX_NAME, H5_ITER_INC, add, &names));
  std::erase_if(names,
                [&](const std::string& name) { return !is_dataset(find_object(file, name)); });
  return names;
}

std::unique_ptr<StoredArray> open_dataset(const std::string& path, const std::string& name) {
  std::string title = title_of_array(path, name);
  const Session session("cannot read " + title);
  Handle file = open_for_reading(session, path);
  // A name that is there and cannot be opened, such as a broken link, is not merely missing.
  if (name.empty() || H5Lexists(file.get(), name.c_str(), H5P_DEFAULT) <= 0) return nullptr;
  Handle object = session.own(find_object(file, name).release());
  if (!is_dataset(object)) return nullptr;
  return std::make_unique<Dataset>(session, std::move(title), std::move(file), std::move(object));
}

}  // namespace lqc::library::hdf5
