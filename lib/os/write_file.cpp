#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <array>
#include <cerrno>
#include <climits>
#include <cstdio>

#include "os/descriptor.hpp"
#include "os/files.hpp"
#include "os/system.hpp"

namespace lqc::os {
namespace {

/// With its final slash.
std::string directory_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

std::optional<int> descriptor_spelled(std::string_view path) {
  if (path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  for (const std::string_view prefix : {"/dev/fd/", "/proc/self/fd/"}) {
    if (path.starts_with(prefix)) return parse_descriptor(path.substr(prefix.size()));
  }
  return std::nullopt;
}

/// Unlike realpath, it also follows a link to a file that does not exist yet. It stops at a
/// descriptor: the file behind that may be a job's whole log, which must not be replaced.
std::string follow_links(std::string_view path) {
  constexpr int kMostLinks = 40;
  std::string current = system_path(path);
  for (int links = 0; links < kMostLinks; ++links) {
    if (descriptor_spelled(current)) return current;
    std::array<char, PATH_MAX> buffer{};
    const ssize_t length = readlink(current.c_str(), buffer.data(), buffer.size());
    if (length <= 0) return current;
    const std::string target(buffer.data(), static_cast<std::size_t>(length));
    current = target.starts_with('/') ? target : directory_of(current) + target;
  }
  errno = ELOOP;
  throw system_failure("write", path);
}

/// A file beside its target that vanishes unless it is committed. Where the file system allows, it
/// has no name until then, so a job that is killed leaves nothing behind.
class DraftFile {
 public:
  explicit DraftFile(std::string target, bool needs_name = false)
      : target_(std::move(target)),
        name_(fmt::format("{}.lqc-{:016x}.tmp", directory_of(target_), entropy())) {
    constexpr mode_t kMode = 0666;
    if (!needs_name && access("/proc/self/fd", X_OK) == 0) {
      file_ =
          Descriptor(open(directory_of(target_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, kMode));
    }
    if (!file_.is_open()) {
      file_ = Descriptor(open(name_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, kMode));
      has_name_ = file_.is_open();
    }
  }
  DraftFile(const DraftFile&) = delete;
  DraftFile& operator=(const DraftFile&) = delete;
  ~DraftFile() {
    if (has_name_) unlink(name_.c_str());
  }

  const Descriptor& file() const { return file_; }
  const std::string& name() const { return name_; }

  /// Network file systems report a full disk only at fsync or close, so both are checked.
  bool commit() {
    if (fsync(file_.get()) != 0 && errno != EINVAL) return false;
    if (!has_name_) {
      const std::string self = fmt::format("/proc/self/fd/{}", file_.get());
      has_name_ = linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name_.c_str(), AT_SYMLINK_FOLLOW) == 0;
    }
    if (!has_name_ || close(file_.release()) != 0) return false;
    if (std::rename(name_.c_str(), target_.c_str()) != 0) return false;
    has_name_ = false;
    const Descriptor directory(open(directory_of(target_).c_str(), O_RDONLY | O_CLOEXEC));
    if (directory.is_open()) fsync(directory.get());
    return true;
  }

 private:
  std::string target_;
  std::string name_;
  Descriptor file_;
  bool has_name_ = false;
};

/// Readies a draft of `target`, which is where `path` leads: a regular file, or nothing.
Draft take_place_of(std::string_view path, const std::string& target, const DraftFile& draft) {
  if (!draft.file().is_open()) throw system_failure("write", path);
  if (struct stat old{}; stat(target.c_str(), &old) == 0) {
    // Renaming needs no right to the old file, but its owner made it read-only for a reason.
    if (access(target.c_str(), W_OK) != 0) throw system_failure("write", path);
    // Both are a courtesy: some file systems have neither owners nor modes.
    [[maybe_unused]] const int refused = fchown(draft.file().get(), old.st_uid, old.st_gid);
    fchmod(draft.file().get(), old.st_mode & ACCESSPERMS);
  }
  return {path, draft.file().get(), draft.name()};
}

void replace_file(std::string_view path, const std::string& target, bool needs_name,
                  const std::function<void(const Draft&)>& fill) {
  DraftFile draft(target, needs_name);
  fill(take_place_of(path, target, draft));
  if (!draft.commit()) throw system_failure("write", path);
}

/// Until it is closed. Some file systems have no locks.
void lock_if_possible(const Descriptor& file) {
  while (flock(file.get(), LOCK_EX) != 0 && errno == EINTR) {
  }
}

/// A lock on the file itself would go when the file is replaced.
Descriptor lock_directory_of(const std::string& target) {
  Descriptor directory(open(directory_of(target).c_str(), O_RDONLY | O_CLOEXEC));
  lock_if_possible(directory);
  return directory;
}

/// Where `path` leads, which must be a regular file or nothing.
std::string replaceable_target(std::string_view path) {
  std::string target = follow_links(path);
  struct stat old{};
  if (descriptor_spelled(target) || (stat(target.c_str(), &old) == 0 && !S_ISREG(old.st_mode))) {
    throw Error(fmt::format("cannot write {}: it is not a regular file", path));
  }
  return target;
}

/// It changes whenever the file is written or replaced. All zeros if there is no file.
using FileVersion = std::array<std::int64_t, 4>;

FileVersion version_of(const std::string& target) {
  struct stat status{};
  if (stat(target.c_str(), &status) != 0) return {};
  return {static_cast<std::int64_t>(status.st_ino), status.st_size, status.st_ctim.tv_sec,
          status.st_ctim.tv_nsec};
}

class PendingDraft final : public PendingFile {
 public:
  PendingDraft(std::string_view path, const std::function<void(const Draft&)>& fill)
      : path_(path), target_(replaceable_target(path)), file_(target_, true) {
    const Draft draft = take_place_of(path_, target_, file_);
    {
      const Descriptor lock = lock_directory_of(target_);
      version_ = version_of(target_);
      fill(draft);
    }
    // Other nodes must find its length, and none of this may land later on what they write.
    draft.flush();
  }

  const std::string& name() const override { return file_.name(); }

  void commit() override {
    if (!file_.commit()) throw system_failure("write", path_);
  }

  bool commit_unless_changed() override {
    const Descriptor lock = lock_directory_of(target_);
    if (version_of(target_) != version_) return false;
    commit();
    return true;
  }

 private:
  std::string path_;
  std::string target_;
  DraftFile file_;
  FileVersion version_{};
};

}  // namespace

std::optional<int> descriptor_named(std::string_view path) {
  return descriptor_spelled(follow_links(path));
}

void require_writable(std::string_view path) {
  const std::string target = follow_links(path);
  if (descriptor_spelled(target)) return;
  struct stat old{};
  const bool exists = stat(target.c_str(), &old) == 0;
  if (exists && S_ISDIR(old.st_mode)) {
    errno = EISDIR;
  } else if (exists ? access(target.c_str(), W_OK) == 0 : errno == ENOENT) {
    if ((exists && !S_ISREG(old.st_mode)) || DraftFile(target).file().is_open()) return;
  }
  throw system_failure("write", path);
}

void append_file(std::string_view path, std::string_view bytes) {
  const std::string target = follow_links(path);
  if (descriptor_spelled(target)) return write_file(path, {bytes});
  Descriptor file(open(target.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, DEFFILEMODE));
  if (!file.is_open()) throw system_failure("write", path);
  // The lock keeps other ranks' text out of this one, and out of what a failure takes back.
  lock_if_possible(file);
  const off_t old_size = lseek(file.get(), 0, SEEK_END);
  if (!write_fully(file.get(), bytes)) {
    const int reason = errno;
    [[maybe_unused]] const int refused = old_size < 0 ? 0 : ftruncate(file.get(), old_size);
    errno = reason;
    throw system_failure("write", path);
  }
  if (close(file.release()) != 0) throw system_failure("write", path);
}

void write_file(std::string_view path, std::initializer_list<std::string_view> pieces) {
  const auto require = [&](bool succeeded) {
    if (!succeeded) throw system_failure("write", path);
  };
  const auto write_pieces = [&](int descriptor) {
    require(descriptor >= 0);
    for (const std::string_view piece : pieces) require(write_fully(descriptor, piece));
  };
  const std::string target = follow_links(path);
  if (const auto descriptor = descriptor_spelled(target)) {
    write_pieces(*descriptor);
    return;
  }
  struct stat old{};
  const bool exists = stat(target.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {
    write_pieces(Descriptor(open(target.c_str(), O_WRONLY | O_CLOEXEC)).get());
    return;
  }
  replace_file(path, target, false, [&](const Draft& draft) { write_pieces(draft.descriptor); });
}

void update_file(std::string_view path, bool needs_name,
                 const std::function<void(const Draft&)>& fill) {
  const std::string target = replaceable_target(path);
  const Descriptor lock = lock_directory_of(target);
  replace_file(path, target, needs_name, fill);
}

std::unique_ptr<PendingFile> begin_update(std::string_view path,
                                          const std::function<void(const Draft&)>& fill) {
  return std::make_unique<PendingDraft>(path, fill);
}

bool is_stream(std::string_view path) {
  const std::string target = follow_links(path);
  struct stat old{};
  return descriptor_spelled(target) ||
         (stat(target.c_str(), &old) == 0 && !S_ISREG(old.st_mode) && !S_ISDIR(old.st_mode));
}

void Draft::write_at(std::uint64_t offset, std::string_view bytes) const {
  if (lseek(descriptor, static_cast<off_t>(offset), SEEK_SET) < 0 ||
      !write_fully(descriptor, bytes)) {
    throw system_failure("write", path);
  }
}

void Draft::copy(const ByteSource& source, Block range, std::uint64_t offset) const {
  constexpr std::uint64_t kStep = 1U << 20U;
  for (std::uint64_t done = 0; done < range.size(); done += kStep) {
    write_at(offset + done,
             source.read_some(range.begin + done, std::min(kStep, range.size() - done)));
  }
}

void Draft::flush() const {
  if (fsync(descriptor) != 0 && errno != EINVAL) throw system_failure("write", path);
}

void Draft::reserve(std::uint64_t size) const {
  const auto length = static_cast<off_t>(size);
  if (size == 0 || fallocate(descriptor, 0, 0, length) == 0) return;
  const bool is_unable = errno == EOPNOTSUPP || errno == ENOSYS || errno == EINTR;
  if (!is_unable || ftruncate(descriptor, length) != 0) throw system_failure("write", path);
}

}  // namespace lqc::os
