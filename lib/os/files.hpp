#pragma once

// Files and directories. Every failure is an Error that names the path and the reason.

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "os/byte_source.hpp"

namespace lqc::os {

/// Also reads pipes and devices, to their end.
std::string read_file(std::string_view path);

/// For reading one `share`. A pipe is read whole, which only a single reader can do.
std::unique_ptr<ByteSource> open_file(std::string_view path, Share share = {});

/// Writes `pieces` in order. The file appears whole or not at all, keeps its permissions, and stays
/// behind its symbolic links. A device or a pipe cannot be replaced, so it is written directly.
void write_file(std::string_view path, std::initializer_list<std::string_view> pieces);

/// The file that will take another's place.
struct Draft {
  std::string_view path;  ///< Of that other, for messages.
  int descriptor = -1;
  std::string name;  ///< It can be opened by this, if that was asked for.

  void write_at(std::uint64_t offset, std::string_view bytes) const;
  /// Writes a `range` of `source` at `offset`.
  void copy(const ByteSource& source, Block range, std::uint64_t offset) const;
  /// Makes it this long, with the room on the disk set aside where the file system can.
  void reserve(std::uint64_t size) const;
  /// Waits until what was written is on the disk.
  void flush() const;
};

/// Replaces a regular file, or makes it, as `write_file` does. `fill` may read the old one: where
/// the file system has locks, no other update comes between that and the replacement.
void update_file(std::string_view path, bool needs_name,
                 const std::function<void(const Draft&)>& fill);

/// A draft with a name, which other processes may go on to fill. It is removed unless it is
/// committed. It holds no lock meanwhile, so its owner may wait for ranks that write other files.
class PendingFile {
 public:
  virtual ~PendingFile() = default;

  virtual const std::string& name() const = 0;
  virtual void commit() = 0;
  /// False, with nothing done, if the old file has been changed since the draft was begun.
  virtual bool commit_unless_changed() = 0;
};

/// As `update_file`, but the draft does not yet take the file's place.
std::unique_ptr<PendingFile> begin_update(std::string_view path,
                                          const std::function<void(const Draft&)>& fill);
/// Whether `path` is a device, a pipe or an open descriptor, which cannot be replaced.
bool is_stream(std::string_view path);

/// Adds to a file, or makes it. After a failure, a regular file is as long as it was.
void append_file(std::string_view path, std::string_view bytes);
/// Fails as `write_file` would on opening `path`, and changes nothing.
void require_writable(std::string_view path);

/// The open descriptor that `path` stands for, as `/dev/stdout` stands for 1.
std::optional<int> descriptor_named(std::string_view path);

bool is_file(std::string_view path);
bool is_directory(std::string_view path);
std::uint64_t file_size(std::string_view path);
/// Both give whole paths, sorted by their bytes.
std::vector<std::string> list_directory(std::string_view path);
std::vector<std::string> match_paths(std::string_view pattern);
void create_directories(std::string_view path);
void remove_file(std::string_view path);

}  // namespace lqc::os
