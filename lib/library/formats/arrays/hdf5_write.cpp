// HDF5 writes only the description of a dataset, into room that is already reserved. We write the
// elements at the offset that it gives. It does not recover from a write that fails, as on a full
// disk: the file then stays open, and the process crashes when it exits.

#include <fmt/format.h>

#include <algorithm>

#include "library/formats/arrays/hdf5.hpp"
#include "library/formats/error.hpp"

namespace lqc::library::hdf5 {
namespace {

/// The bytes of a file with nothing in it.
std::string empty_file(const Session& session, const std::string& path) {
  constexpr std::size_t kGrowth = 4096;
  const Handle in_memory = session.own(H5Pcreate(H5P_FILE_ACCESS));
  session.check(H5Pset_fapl_core(in_memory.get(), kGrowth, false));
  const Handle file =
      session.own(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, in_memory.get()));
  session.check(H5Fflush(file.get(), H5F_SCOPE_LOCAL));
  std::string image(
      static_cast<std::size_t>(session.check(H5Fget_file_image(file.get(), nullptr, 0))), '\0');
  session.check(H5Fget_file_image(file.get(), image.data(), image.size()));
  return image;
}

/// Gives the size of the draft.
std::uint64_t start_draft(const Session& session, const std::string& path, const os::Draft& draft) {
  if (!os::is_file(path) || os::file_size(path) == 0) {
    const std::string image = empty_file(session, draft.name);
    draft.write_at(0, image);
    return image.size();
  }
  open_for_reading(session, path);
  return draft.copy(*os::open_file(path));
}

/// Removes what has the name, unless that would lose more than one array or reach another file.
void clear_name(const Session& session, const Handle& file, const std::string& name,
                const std::string& title) {
  for (std::size_t end = 0; end != std::string::npos;) {
    end = name.find('/', end + 1);
    const std::string step = name.substr(0, end);
    H5L_info_t link{};
    if (H5Lget_info(file.get(), step.c_str(), &link, H5P_DEFAULT) < 0) return;
    const bool is_last = end == std::string::npos;
    if (link.type != H5L_TYPE_HARD) {
      throw Error(fmt::format("cannot write {}: {} is a link; save under the name that it leads to",
                              title, excerpt(step)));
    }
    const bool is_group = H5Iget_type(find_object(file, step).get()) == H5I_GROUP;
    if (is_group == is_last) {
      throw Error(fmt::format("cannot write {}: {} is {}", title, excerpt(step),
                              is_group ? "a group" : "an array, and no group"));
    }
  }
  session.check(H5Ldelete(file.get(), name.c_str(), H5P_DEFAULT));
}

/// Gives the offset of its elements in the file.
std::uint64_t add_dataset(const Session& session, const Handle& file, const std::string& name,
                          const ArrayView& array) {
  const std::vector<hsize_t> extents(array.shape.begin(), array.shape.end());
  const Handle space =
      session.own(H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr));
  const Handle link = session.own(H5Pcreate(H5P_LINK_CREATE));
  session.check(H5Pset_create_intermediate_group(link.get(), 1));
  if (std::ranges::any_of(name, [](char c) { return static_cast<unsigned char>(c) > '~'; })) {
    session.check(H5Pset_char_encoding(link.get(), H5T_CSET_UTF8));
  }
  const Handle settings = session.own(H5Pcreate(H5P_DATASET_CREATE));
  session.check(H5Pset_alloc_time(settings.get(), H5D_ALLOC_TIME_EARLY));
  session.check(H5Pset_fill_time(settings.get(), H5D_FILL_TIME_NEVER));
  session.check(H5Pset_obj_track_times(settings.get(), false));
  const Handle type = type_of(session, array.type);
  const Handle dataset = session.own(H5Dcreate2(file.get(), name.c_str(), type.get(), space.get(),
                                                link.get(), settings.get(), H5P_DEFAULT));
  if (array.bytes.empty()) return 0;
  return static_cast<std::uint64_t>(
      session.check(static_cast<std::int64_t>(H5Dget_offset(dataset.get()))));
}

}  // namespace

void write_dataset(const std::string& path, const os::Draft& draft, const std::string& name,
                   const ArrayView& array) {
  const std::string title = title_of_array(path, name);
  const Session session("cannot write " + title);
  const std::uint64_t size = start_draft(session, path, draft);
  // A group's table of names may have to move, and is a small part of the file.
  constexpr std::uint64_t kRoomForEachStep = 16U << 10U;
  const auto steps = static_cast<std::uint64_t>(std::ranges::count(name, '/')) + 1;
  draft.reserve(size + (size / 16) + array.bytes.size() + (2 * name.size()) +
                (steps * kRoomForEachStep));
  Handle file = session.own(H5Fopen(draft.name.c_str(), H5F_ACC_RDWR, H5P_DEFAULT));
  clear_name(session, file, name, title);
  const std::uint64_t offset = add_dataset(session, file, name, array);
  // This also cuts the file back to what is used.
  session.check(H5Fclose(file.release()));
  draft.write_at(offset, array.bytes);
}

}  // namespace lqc::library::hdf5
