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

/// Refuses a name whose removal would lose more than one array, or reach another file.
void require_replaceable(const Handle& file, const std::string& name, const std::string& title) {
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
}

unsigned count_names_of(const Session& session, const Handle& object) {
#if H5_VERSION_GE(1, 12, 0)
  H5O_info2_t info{};
  session.check(H5Oget_info3(object.get(), &info, H5O_INFO_BASIC));
#else
  H5O_info_t info{};
  session.check(H5Oget_info(object.get(), &info));
#endif
  return info.rc;
}

/// The elements that will be lost with `name`, if they lie in one piece. A checkpoint that replaces
/// the last one then need not copy it first.
os::Block replaced_elements(const Session& session, const Handle& file, const std::string& name) {
  const Handle object = find_object(file, name);
  if (!object.is_open() || H5Iget_type(object.get()) != H5I_DATASET) return {};
  const haddr_t offset = H5Dget_offset(object.get());
  if (offset == HADDR_UNDEF || count_names_of(session, object) > 1) return {};
  return {offset, offset + H5Dget_storage_size(object.get())};
}

/// Gives the size of the draft.
std::uint64_t start_draft(const Session& session, const std::string& path, const os::Draft& draft,
                          const std::string& name) {
  if (!os::is_file(path) || os::file_size(path) == 0) {
    const std::string image = empty_file(session, draft.name);
    draft.write_at(0, image);
    return image.size();
  }
  const Handle file = open_for_reading(session, path);
  require_replaceable(file, name, title_of_array(path, name));
  const auto old = os::open_file(path);
  os::Block gap = replaced_elements(session, file, name);
  if (gap.end > old->size() || gap.end < gap.begin) gap = {};
  draft.copy(*old, {0, gap.begin}, 0);
  draft.copy(*old, {gap.end, old->size()}, gap.end);
  return old->size();
}

/// Gives the offset of its elements in the file.
std::uint64_t add_dataset(const Session& session, const Handle& file, const std::string& name,
                          const ArrayForm& form) {
  const std::vector<hsize_t> extents(form.shape.begin(), form.shape.end());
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
  const Handle type = type_of(session, form.type);
  const Handle dataset = session.own(H5Dcreate2(file.get(), name.c_str(), type.get(), space.get(),
                                                link.get(), settings.get(), H5P_DEFAULT));
  if (form.data_size() == 0) return 0;
  return static_cast<std::uint64_t>(
      session.check(static_cast<std::int64_t>(H5Dget_offset(dataset.get()))));
}

}  // namespace

std::uint64_t lay_out_dataset(const std::string& path, const os::Draft& draft,
                              const std::string& name, const ArrayForm& form) {
  const Session session("cannot write " + title_of_array(path, name));
  const std::uint64_t size = start_draft(session, path, draft, name);
  // A group's table of names may have to move, and is a small part of the file.
  constexpr std::uint64_t kRoomForEachStep = 16U << 10U;
  const auto steps = static_cast<std::uint64_t>(std::ranges::count(name, '/')) + 1;
  draft.reserve(size + (size / 16) + form.data_size() + (2 * name.size()) +
                (steps * kRoomForEachStep));
  Handle file = session.own(H5Fopen(draft.name.c_str(), H5F_ACC_RDWR, H5P_DEFAULT));
  if (H5Lexists(file.get(), name.c_str(), H5P_DEFAULT) > 0) {
    session.check(H5Ldelete(file.get(), name.c_str(), H5P_DEFAULT));
  }
  const std::uint64_t offset = add_dataset(session, file, name, form);
  // This also cuts the file back to what is used.
  session.check(H5Fclose(file.release()));
  return offset;
}

}  // namespace lqc::library::hdf5
