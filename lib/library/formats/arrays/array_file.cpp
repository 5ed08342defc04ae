#include "library/formats/arrays/array_file.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>

#include "library/formats/arrays/archive.hpp"
#include "library/formats/error.hpp"
#include "library/formats/text.hpp"
#include "os/descriptor.hpp"
#include "os/installed_file.hpp"

namespace lqc::library {
namespace {

class NpyArray final : public StoredArray {
 public:
  explicit NpyArray(std::unique_ptr<os::ByteSource> source)
      : source_(std::move(source)), header_(read_npy_header(*source_)) {}

  const std::string& title() const override { return source_->name(); }
  const NpyHeader& header() const override { return header_; }
  void read(const Box& box, NpyType target, char* out) const override {
    read_npy_box(*source_, header_, box, target, out);
  }

 private:
  std::unique_ptr<os::ByteSource> source_;
  NpyHeader header_;
};

const Archive& load_archive(std::string_view module_name) {
  const std::string file = os::installed_file(module_name);
  // It is never closed: HDF5 registers a handler that must run at exit.
  void* module = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* entry = module != nullptr ? dlsym(module, "lqc_archive") : nullptr;
  if (entry == nullptr) throw Error(fmt::format("cannot load {}", dlerror()));
  const Archive* archive = reinterpret_cast<decltype(&lqc_archive)>(entry)(kArchiveVersion);
  if (archive == nullptr) throw Error(fmt::format("{} belongs to another version of lqc", file));
  return *archive;
}

/// Null for a .npy file.
const Archive* archive_for(std::string_view path) {
  const std::string_view extension = path.substr(std::min(path.rfind('.'), path.size()));
  const auto is = [&](std::string_view known) { return equal_ignoring_case(extension, known); };
  if (is(".npy")) return nullptr;
  if (is(".npz")) {
    static const Archive& npz = load_archive(LQC_NPZ_MODULE);
    return &npz;
  }
  if (!is(".h5") && !is(".hdf5")) {
    throw Error(
        fmt::format("cannot tell the format of {}; it must end in .npy, .npz, .h5 or .hdf5", path));
  }
#ifdef LQC_HDF5_MODULE
  static const Archive& hdf5 = load_archive(LQC_HDF5_MODULE);
  return &hdf5;
#else
  throw Error(
      fmt::format("cannot use {}: this lqc was built without HDF5; install HDF5 and build lqc "
                  "again, or use .npz",
                  path));
#endif
}

std::string list_of_names(const Archive& archive, const std::string& path) {
  constexpr std::size_t kMostListed = 30;
  const std::vector<std::string> names = archive.names(path);
  std::string list = names.empty() ? "no arrays" : "";
  for (std::size_t i = 0; i < std::min(names.size(), kMostListed); ++i) {
    list += (i == 0 ? "" : ", ") + excerpt(names[i]);
  }
  return names.size() > kMostListed
             ? fmt::format("{} and {} more", list, names.size() - kMostListed)
             : list;
}

Error needless_name(std::string_view path, std::string_view name) {
  return Error(fmt::format("{} holds one array with no name; leave out {}, or use .npz or .h5",
                           path, excerpt(name)));
}

/// Also checks that `name` suits the format.
const Archive* archive_to_save_in(std::string_view path, std::optional<std::string_view> name) {
  const Archive* archive = archive_for(path);
  if (archive == nullptr && name) throw needless_name(path, *name);
  if (archive != nullptr && name.value_or("").empty()) {
    throw Error(fmt::format("{} holds arrays by name; give one after the path", path));
  }
  return archive;
}

/// Gives the offset of the elements.
std::uint64_t lay_out_npy(const os::Draft& draft, const ArrayForm& form) {
  const std::string header = make_npy_header(form.type, form.shape);
  draft.reserve(header.size() + form.data_size());
  draft.write_at(0, header);
  return header.size();
}

}  // namespace

std::uint64_t ArrayForm::data_size() const {
  return NpyHeader{.type = type, .shape = {shape.begin(), shape.end()}}.data_size("the array");
}

std::unique_ptr<StoredArray> stored_in(std::unique_ptr<os::ByteSource> source) {
  return std::make_unique<NpyArray>(std::move(source));
}

std::string title_of_array(std::string_view path, std::string_view name) {
  return fmt::format("{} in {}", excerpt(name), path);
}

std::unique_ptr<StoredArray> open_array(std::string_view path,
                                        std::optional<std::string_view> name) {
  const Archive* archive = archive_for(path);
  if (archive == nullptr) {
    if (name) throw needless_name(path, *name);
    return stored_in(os::open_file(path));
  }
  const std::string file = os::system_path(path);
  if (!name) {
    throw Error(fmt::format("{} holds arrays by name; give one after the path. It has {}", path,
                            list_of_names(*archive, file)));
  }
  if (auto array = archive->open(file, os::c_string(*name))) return array;
  throw Error(fmt::format("{} has no array {}; it has {}", path, excerpt(*name),
                          list_of_names(*archive, file)));
}

void save_array(std::string_view path, std::optional<std::string_view> name, const ArrayForm& form,
                std::string_view bytes) {
  const Archive* archive = archive_to_save_in(path, name);
  if (archive == nullptr)
    return os::write_file(path, {make_npy_header(form.type, form.shape), bytes});
  os::update_file(path, archive->needs_named_draft(), [&](const os::Draft& draft) {
    archive->write(os::system_path(path), draft, os::c_string(*name), form, bytes);
  });
}

ArrayDraft::ArrayDraft(std::string_view path, std::optional<std::string_view> name, ArrayForm form)
    : path_(path), name_(os::c_string(name.value_or(""))), form_(std::move(form)) {
  const Archive* archive = archive_to_save_in(path, name);
  pending_ = os::begin_update(path, [&](const os::Draft& draft) {
    const auto offset = archive != nullptr
                            ? archive->lay_out(os::system_path(path), draft, name_, form_)
                            : std::nullopt;
    is_npy_ = !offset;
    offset_ = offset ? *offset : lay_out_npy(draft, form_);
  });
}

void ArrayDraft::commit() {
  const Archive* archive = archive_for(path_);
  if (archive == nullptr) return pending_->commit();
  // If another name was saved meanwhile, the draft lacks it, and the elements must be copied.
  if (!is_npy_ && pending_->commit_unless_changed()) return;
  os::update_file(path_, archive->needs_named_draft(), [&](const os::Draft& draft) {
    archive->write_from(os::system_path(path_), draft, name_, form_, file(), offset_);
  });
}

}  // namespace lqc::library
