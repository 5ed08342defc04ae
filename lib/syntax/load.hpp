#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "support/diagnostic.hpp"
#include "support/source.hpp"
#include "syntax/tree.hpp"

namespace lqc::syntax {

struct FileContents {
  /// Undecoded. A reader may stop once it has more than kMaxSourceBytes.
  std::string bytes;
  /// The same for all paths to one file, such as its canonical path. If it is empty, files are told
  /// apart by their paths, with `.` and `..` resolved.
  std::string identity;
  /// Where the file really is, if it was reached through a symbolic link. An import that is not
  /// beside the link is looked for there.
  std::string real_path;
};

struct ReadFailure {
  std::string reason;  ///< Such as "No such file or directory".
};

using ReadResult = std::variant<FileContents, ReadFailure>;

/// Gets the entry's path as given, or an import's path joined to its importer's folder. `..` is
/// left in, because only the file system knows where it leads from a symbolic link. The same
/// answers lead to the same questions, so a record of them can stand in for the files on another
/// rank.
using Reader = std::function<ReadResult(const std::string& path)>;

/// What a Reader is asked for when the file `importer` imports `path`.
std::string imported_path(std::string_view importer, std::string_view path);

/// `a/./b/../c` as `a/c`, without asking a file system: for a reader of files that are in memory.
std::string normal_path(std::string_view path);

/// Reads, decodes and parses `entry` and all that it imports, each file once, the entry first. The
/// result is a whole program only if there were no errors.
std::vector<File> load(const std::string& entry, const Reader& read, Sources& sources,
                       Diagnostics& diagnostics);

}  // namespace lqc::syntax
