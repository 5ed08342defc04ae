// NumPy's .npz: a zip archive with a .npy file for each name.

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <functional>

#include "library/formats/arrays/archive.hpp"
#include "library/formats/error.hpp"
#include "library/formats/expansion.hpp"

namespace lqc::library {
namespace {

constexpr std::string_view kEntrySuffix = ".npy";

using Zip = std::unique_ptr<zip_t, void (*)(zip_t*)>;

class ZipError {
 public:
  ZipError() { zip_error_init(&error_); }
  ZipError(const ZipError&) = delete;
  ZipError& operator=(const ZipError&) = delete;
  ~ZipError() { zip_error_fini(&error_); }

  zip_error_t* get() { return &error_; }

 private:
  zip_error_t error_{};
};

/// What libzip sees as one archive: it reads the old file, and writes the draft. Left to itself, it
/// would replace the file without flushing it, and replace a symbolic link.
class ZipFiles {
 public:
  /// With a `draft`, the file may be missing.
  ZipFiles(const std::string& path, const os::Draft* draft) : path_(path), draft_(draft) {
    if (draft == nullptr || os::is_file(path)) old_ = os::open_file(path);
  }

  std::uint64_t old_size() const { return old_ ? old_->size() : 0; }

  /// It must not outlive this object.
  Zip open() {
    ZipError error;
    zip_source_t* source = zip_source_function_create(serve, this, error.get());
    zip_t* zip =
        source != nullptr
            ? zip_open_from_source(source, draft_ != nullptr ? ZIP_CREATE : ZIP_RDONLY, error.get())
            : nullptr;
    if (zip != nullptr) return {zip, zip_discard};
    zip_source_free(source);
    if (zip_error_code_zip(error.get()) != ZIP_ER_NOZIP) throw failure(error.get());
    throw Error(fmt::format("{} is not an .npz file, or is cut short", path_));
  }

  /// Our own reason, if the fault was in reading or writing, and else libzip's.
  Error failure(zip_error_t* error) const {
    if (!reason_.empty()) return Error(reason_);
    return Error(fmt::format("cannot {} {}: {}", draft_ != nullptr ? "write" : "read", path_,
                             zip_error_strerror(error)));
  }

 private:
  /// No exception may pass through libzip.
  static zip_int64_t serve(void* self, void* data, zip_uint64_t length, zip_source_cmd_t command) {
    auto& files = *static_cast<ZipFiles*>(self);
    try {
      return files.obey(command, data, length);
    } catch (const std::exception& error) {
      files.reason_ = error.what();
      zip_error_set(files.error_.get(), ZIP_ER_READ, 0);
      return -1;
    }
  }

  zip_int64_t obey(zip_source_cmd_t command, void* data, zip_uint64_t length) {
    switch (command) {
      case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_WRITABLE;
      case ZIP_SOURCE_ERROR:
        return zip_error_to_data(error_.get(), data, length);
      case ZIP_SOURCE_STAT:
        return describe(*static_cast<zip_stat_t*>(data));
      case ZIP_SOURCE_OPEN:
        return static_cast<zip_int64_t>(read_at_ = 0);
      case ZIP_SOURCE_READ:
        return read({static_cast<char*>(data), std::min(length, old_size() - read_at_)});
      case ZIP_SOURCE_SEEK:
        return seek(read_at_, old_size(), data, length);
      case ZIP_SOURCE_TELL:
        return static_cast<zip_int64_t>(read_at_);
      case ZIP_SOURCE_WRITE:
        return write({static_cast<const char*>(data), length});
      case ZIP_SOURCE_SEEK_WRITE:
        return seek(write_at_, written_, data, length);
      case ZIP_SOURCE_TELL_WRITE:
        return static_cast<zip_int64_t>(write_at_);
      default:
        // Beginning, committing and giving up are the draft's business.
        return 0;
    }
  }

  zip_int64_t describe(zip_stat_t& status) const {
    zip_stat_init(&status);
    status.size = old_size();
    status.valid = ZIP_STAT_SIZE;
    return sizeof status;
  }

  zip_int64_t read(std::span<char> into) {
    if (!into.empty()) old_->read(read_at_, into);
    read_at_ += into.size();
    return std::ssize(into);
  }

  zip_int64_t write(std::string_view bytes) {
    draft_->write_at(write_at_, bytes);
    write_at_ += bytes.size();
    written_ = std::max(written_, write_at_);
    return std::ssize(bytes);
  }

  zip_int64_t seek(std::uint64_t& at, std::uint64_t size, void* data, zip_uint64_t length) {
    const zip_int64_t target = zip_source_seek_compute_offset(at, size, data, length, error_.get());
    if (target < 0) return -1;
    at = static_cast<std::uint64_t>(target);
    return 0;
  }

  std::string path_;
  std::unique_ptr<os::ByteSource> old_;
  const os::Draft* draft_;
  ZipError error_;
  std::string reason_;
  std::uint64_t read_at_ = 0;
  std::uint64_t write_at_ = 0;
  std::uint64_t written_ = 0;
};

/// One entry's expanded bytes. Going back means starting again, which an array's reader does
/// only within its header.
class ZipEntry final : public os::ByteSource {
 public:
  ZipEntry(const std::string& path, const std::string& name)
      : ByteSource(title_of_array(path, name)), files_(path, nullptr), zip_(files_.open()) {
    zip_stat_init(&status_);
    if (zip_stat(zip_.get(), (name + std::string(kEntrySuffix)).c_str(), 0, &status_) != 0) return;
    if (status_.size > most_expanded_bytes(files_.old_size())) throw expansion_error(this->name());
  }

  bool exists() const { return (status_.valid & ZIP_STAT_INDEX) != 0; }
  std::uint64_t size() const override { return status_.size; }

  void read(std::uint64_t offset, std::span<char> into) const override {
    if (!file_ || offset < position_) {
      file_.reset(zip_fopen_index(zip_.get(), status_.index, 0));
      position_ = 0;
      if (!file_) throw files_.failure(zip_get_error(zip_.get()));
    }
    std::array<char, 4096> scratch{};
    while (position_ < offset)
      take(std::span(scratch).first(std::min<std::uint64_t>(offset - position_, scratch.size())));
    take(into);
    // libzip tests the checksum only when it meets the end.
    if (position_ == size() && zip_fread(file_.get(), scratch.data(), 1) != 0) throw damaged();
  }

 private:
  Error damaged() const {
    zip_error_t* error = zip_file_get_error(file_.get());
    return Error(fmt::format(
        "{} is damaged: {}", name(),
        zip_error_code_zip(error) == ZIP_ER_OK ? "its size is wrong" : zip_error_strerror(error)));
  }

  void take(std::span<char> into) const {
    constexpr std::size_t kMostAtOnce = 1U << 26U;
    while (!into.empty()) {
      const zip_int64_t count =
          zip_fread(file_.get(), into.data(), std::min(into.size(), kMostAtOnce));
      if (count <= 0) throw damaged();
      position_ += static_cast<std::uint64_t>(count);
      into = into.subspan(static_cast<std::size_t>(count));
    }
  }

  ZipFiles files_;
  Zip zip_;
  zip_stat_t status_{};
  mutable std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file_{nullptr, zip_fclose};
  mutable std::uint64_t position_ = 0;
};

zip_buffer_fragment_t fragment_of(std::string_view bytes) {
  return {reinterpret_cast<zip_uint8_t*>(const_cast<char*>(bytes.data())), bytes.size()};
}

/// As numpy.savez has it: the same arrays then give the same file.
std::time_t fixed_time() {
  std::tm start_of_1980{.tm_mday = 1, .tm_year = 80, .tm_isdst = -1};
  return std::mktime(&start_of_1980);
}

class NpzArchive final : public Archive {
 public:
  std::vector<std::string> names(const std::string& path) const override {
    ZipFiles files(path, nullptr);
    const Zip zip = files.open();
    std::vector<std::string> names;
    for (zip_int64_t i = 0; i < zip_get_num_entries(zip.get(), 0); ++i) {
      const char* found = zip_get_name(zip.get(), static_cast<zip_uint64_t>(i), 0);
      const std::string_view name = found != nullptr ? found : "";
      if (name.ends_with(kEntrySuffix))
        names.emplace_back(name.substr(0, name.size() - kEntrySuffix.size()));
    }
    return names;
  }

  std::unique_ptr<StoredArray> open(const std::string& path,
                                    const std::string& name) const override {
    auto entry = std::make_unique<ZipEntry>(path, name);
    return entry->exists() ? stored_in(std::move(entry)) : nullptr;
  }

  bool needs_named_draft() const override { return false; }

  void write(const std::string& path, const os::Draft& draft, const std::string& name,
             const ArrayForm& form, std::string_view bytes) const override {
    const std::string header = make_npy_header(form.type, form.shape);
    const std::array fragments{fragment_of(header), fragment_of(bytes)};
    add_entry(path, draft, name, [&](zip_t* zip) {
      return zip_source_buffer_fragment(zip, fragments.data(), bytes.empty() ? 1 : 2, 0);
    });
  }

  /// An entry starts with the checksum of its bytes.
  std::optional<std::uint64_t> lay_out(const std::string& /*path*/, const os::Draft& /*draft*/,
                                       const std::string& /*name*/,
                                       const ArrayForm& /*form*/) const override {
    return std::nullopt;
  }

  void write_from(const std::string& path, const os::Draft& draft, const std::string& name,
                  const ArrayForm& /*form*/, const std::string& source,
                  std::uint64_t /*offset*/) const override {
    add_entry(path, draft, name,
              [&](zip_t* zip) { return zip_source_file(zip, source.c_str(), 0, 0); });
  }

 private:
  static void add_entry(const std::string& path, const os::Draft& draft, const std::string& name,
                        const std::function<zip_source_t*(zip_t*)>& make_source) {
    ZipFiles files(path, &draft);
    Zip zip = files.open();
    const auto require = [&](bool succeeded) {
      if (!succeeded) throw files.failure(zip_get_error(zip.get()));
    };
    zip_source_t* source = make_source(zip.get());
    require(source != nullptr);
    const zip_int64_t added = zip_file_add(zip.get(), (name + std::string(kEntrySuffix)).c_str(),
                                           source, ZIP_FL_OVERWRITE | ZIP_FL_ENC_UTF_8);
    if (added < 0) zip_source_free(source);
    require(added >= 0);
    const auto index = static_cast<zip_uint64_t>(added);
    require(zip_set_file_compression(zip.get(), index, ZIP_CM_STORE, 0) == 0);
    require(zip_file_set_mtime(zip.get(), index, fixed_time(), 0) == 0);
    require(zip_close(zip.get()) == 0);
    // Closing has freed it.
    [[maybe_unused]] const zip_t* closed = zip.release();
  }
};

}  // namespace
}  // namespace lqc::library

const lqc::library::Archive* lqc_archive(std::uint32_t version) {
  static const lqc::library::NpzArchive kArchive;
  return version == lqc::library::kArchiveVersion ? &kArchive : nullptr;
}
