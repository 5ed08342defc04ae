#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <cerrno>

#include "os/descriptor.hpp"
#include "os/files.hpp"
#include "os/standard_input.hpp"
#include "os/system.hpp"

namespace lqc::os {
namespace {

struct OpenFile {
  Descriptor descriptor;
  struct stat status{};

  explicit OpenFile(std::string_view path)
      : descriptor(open(system_path(path).c_str(), O_RDONLY | O_CLOEXEC)) {
    if (!descriptor.is_open() || fstat(descriptor.get(), &status) != 0) {
      throw system_failure("read", path);
    }
    require_input(path, descriptor.get());
  }

  /// Pipes, and the files of /proc, report 0 whatever they hold.
  std::uint64_t known_size() const {
    return S_ISREG(status.st_mode) ? static_cast<std::uint64_t>(status.st_size) : 0;
  }

  std::string read_to_end(std::string_view path) const {
    const std::size_t room = known_size() + 4096;
    std::string bytes;
    reserve_large(bytes, room);
    bytes.resize(room);
    std::size_t filled = 0;
    while (true) {
      if (filled == bytes.size()) bytes.resize(2 * filled);
      const ssize_t count = read(descriptor.get(), &bytes[filled], bytes.size() - filled);
      if (count == 0) break;
      if (count < 0 && errno != EINTR) throw system_failure("read", path);
      if (count > 0) filled += static_cast<std::size_t>(count);
    }
    bytes.resize(filled);
    return bytes;
  }
};

class FileSource final : public ByteSource {
 public:
  FileSource(std::string_view path, OpenFile file)
      : ByteSource(std::string(path)), file_(std::move(file)) {}

  std::uint64_t size() const override { return file_.known_size(); }

  void read(std::uint64_t offset, std::span<char> into) const override {
    while (!into.empty()) {
      const ssize_t count =
          pread(file_.descriptor.get(), into.data(), into.size(), static_cast<off_t>(offset));
      if (count == 0) throw Error(fmt::format("{} became shorter while it was read", name()));
      if (count < 0 && errno != EINTR) throw system_failure("read", name());
      if (count < 0) continue;
      offset += static_cast<std::uint64_t>(count);
      into = into.subspan(static_cast<std::size_t>(count));
    }
  }

 private:
  OpenFile file_;
};

}  // namespace

std::string read_file(std::string_view path) {
  return OpenFile(path).read_to_end(path);
}

std::unique_ptr<ByteSource> open_file(std::string_view path, Share share) {
  OpenFile file(path);
  if (file.known_size() > 0) return std::make_unique<FileSource>(path, std::move(file));
  if (share.count > 1 && !S_ISREG(file.status.st_mode) && !S_ISDIR(file.status.st_mode)) {
    throw Error(fmt::format(
        "cannot read {} in blocks, because it is a pipe or a device; read it on one rank", path));
  }
  return std::make_unique<MemorySource>(std::string(path), file.read_to_end(path));
}

}  // namespace lqc::os
