#include "os/parts/file_part.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <cerrno>

#include "os/descriptor.hpp"
#include "os/files.hpp"

namespace lqc::os {
namespace {

/// An NFS client that holds no lock may send back a whole cached page, over a neighbour's bytes.
/// File systems that have no locks do not need this one. It lasts until the file is closed.
void lock_region(const Descriptor& file, const Region& region) {
  struct flock range{};
  range.l_type = F_WRLCK;
  range.l_whence = SEEK_SET;
  range.l_start = static_cast<off_t>(region.offset);
  range.l_len = static_cast<off_t>(region.end() - region.offset);
  while (fcntl(file.get(), F_SETLKW, &range) != 0 && errno == EINTR) {
  }
}

Descriptor open_draft(const FilePart& part) {
  Descriptor file(open(part.draft.c_str(), O_WRONLY | O_CLOEXEC));
  if (file.is_open()) return file;
  if (errno != ENOENT) throw system_failure("write", part.path);
  throw Error(
      fmt::format("cannot write {}: this rank does not see the same folder as the first member; "
                  "save to a file system that all members share",
                  part.path));
}

}  // namespace

void require_draft(const FilePart& part) {
  open_draft(part);
}

void write_part(const FilePart& part) {
  if (part.bytes.empty()) return;
  Descriptor file = open_draft(part);
  lock_region(file, part.region);
  const Draft draft{part.path, file.get(), part.draft};
  std::string_view rest = part.bytes;
  part.region.for_each_run([&](std::uint64_t offset) {
    draft.write_at(offset, rest.substr(0, part.region.run));
    rest.remove_prefix(part.region.run);
  });
  draft.flush();
  if (close(file.release()) != 0) throw system_failure("write", part.path);
}

/// An NFS client keeps what it has looked up for some seconds, but asks again on opening a
/// directory.
void notice_commit(const FilePart& part) {
  const std::string directory = part.draft.substr(0, part.draft.rfind('/') + 1);
  const Descriptor opened(open(directory.c_str(), O_RDONLY | O_CLOEXEC));
}

}  // namespace lqc::os
