#include <fmt/format.h>

#include "library/formats/arrays/hdf5.hpp"
#include "library/formats/error.hpp"
#include "library/formats/text.hpp"

namespace lqc::library::hdf5 {
namespace {

std::recursive_mutex& library_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

/// The innermost entry of HDF5's stack of errors is the one that names the cause.
std::string innermost_error() {
  std::string reason = "HDF5 gives no reason";
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* into) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(into) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &reason);
  return repair_utf8(std::move(reason));
}

hid_t native_number(NpyType type) {
  if (type.kind == 'f') {
    if (type.size > sizeof(double)) return H5T_NATIVE_LDOUBLE;
    return type.size == sizeof(double) ? H5T_NATIVE_DOUBLE : H5T_NATIVE_FLOAT;
  }
  const bool is_signed = type.kind == 'i';
  if (type.size == 1) return is_signed ? H5T_NATIVE_INT8 : H5T_NATIVE_UINT8;
  if (type.size == 2) return is_signed ? H5T_NATIVE_INT16 : H5T_NATIVE_UINT16;
  if (type.size == 4) return is_signed ? H5T_NATIVE_INT32 : H5T_NATIVE_UINT32;
  return is_signed ? H5T_NATIVE_INT64 : H5T_NATIVE_UINT64;
}

class Hdf5Archive final : public Archive {
 public:
  std::vector<std::string> names(const std::string& path) const override {
    return dataset_names(path);
  }
  std::unique_ptr<StoredArray> open(const std::string& path,
                                    const std::string& name) const override {
    return open_dataset(path, name);
  }
  bool needs_named_draft() const override { return true; }
  void write(const std::string& path, const os::Draft& draft, const std::string& name,
             const ArrayForm& form, std::string_view bytes) const override {
    draft.write_at(lay_out_dataset(path, draft, name, form), bytes);
  }
  std::optional<std::uint64_t> lay_out(const std::string& path, const os::Draft& draft,
                                       const std::string& name,
                                       const ArrayForm& form) const override {
    return lay_out_dataset(path, draft, name, form);
  }
  void write_from(const std::string& path, const os::Draft& draft, const std::string& name,
                  const ArrayForm& form, const std::string& source,
                  std::uint64_t offset) const override {
    draft.copy(*os::open_file(source), {offset, offset + form.data_size()},
               lay_out_dataset(path, draft, name, form));
  }
};

}  // namespace

Handle::~Handle() {
  if (!is_open()) return;
  const std::lock_guard lock(library_mutex());
  H5Idec_ref(id_);
}

Session::Session(std::string failure) : lock_(library_mutex()), failure_(std::move(failure)) {
  H5Eget_auto2(H5E_DEFAULT, &handler_, &handler_data_);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Session::~Session() {
  H5Eset_auto2(H5E_DEFAULT, handler_, handler_data_);
}

std::int64_t Session::check(std::int64_t result) const {
  if (result < 0) throw Error(fmt::format("{}: {}", failure_, innermost_error()));
  return result;
}

Handle open_for_reading(const Session& session, const std::string& path) {
  os::open_file(path);
  if (H5Fis_hdf5(path.c_str()) == 0) throw Error(fmt::format("{} is not an HDF5 file", path));
  return session.own(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
}

Handle find_object(const Handle& file, const std::string& name) {
  return Handle(H5Oopen(file.get(), name.c_str(), H5P_DEFAULT));
}

Handle type_of(const Session& session, NpyType type) {
  if (type.kind == 'b') {
    Handle choice = session.own(H5Tenum_create(H5T_NATIVE_INT8));
    for (const std::int8_t value : {0, 1}) {
      session.check(H5Tenum_insert(choice.get(), value == 0 ? "FALSE" : "TRUE", &value));
    }
    return choice;
  }
  if (type.kind != 'c') return session.own(H5Tcopy(native_number(type)));
  Handle pair = session.own(H5Tcreate(H5T_COMPOUND, type.size));
  session.check(H5Tinsert(pair.get(), "r", 0, native_number(type.part())));
  session.check(H5Tinsert(pair.get(), "i", type.part().size, native_number(type.part())));
  return pair;
}

}  // namespace lqc::library::hdf5

const lqc::library::Archive* lqc_archive(std::uint32_t version) {
  static const lqc::library::hdf5::Hdf5Archive kArchive;
  return version == lqc::library::kArchiveVersion ? &kArchive : nullptr;
}
