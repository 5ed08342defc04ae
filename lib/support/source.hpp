#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "support/id.hpp"

namespace lqc {

using FileId = Id<struct FileTag>;

/// The bytes [begin, end) of a source file.
struct Span {
  FileId file;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  /// From the start of this span to the end of `last`.
  Span to(Span last) const { return {file, begin, last.end}; }
  friend auto operator<=>(const Span&, const Span&) = default;
};

/// Both count from 1. Columns count code points.
struct Position {
  std::uint32_t line = 1;
  std::uint32_t column = 1;
};

/// Whether `text[i]` is the last byte of a line break: LF, CR LF or a lone CR.
constexpr bool ends_line(std::string_view text, std::size_t i) {
  return text[i] == '\n' || (text[i] == '\r' && (i + 1 == text.size() || text[i + 1] != '\n'));
}

struct SourceFile {
  std::string name;
  std::string text;         ///< UTF-8.
  bool is_library = false;  ///< Part of the built-in library, and not of the user's program.
  std::vector<std::uint32_t> line_starts;
};

/// The files of one program.
class Sources {
 public:
  FileId add(std::string name, std::string text, bool is_library = false);

  const SourceFile& operator[](FileId file) const { return files_[file]; }
  std::size_t size() const { return files_.size(); }

  std::string_view text(Span span) const;
  Position position(Span span) const;
  std::uint32_t line_number(FileId file, std::uint32_t offset) const;
  /// A line without its line break.
  std::string_view line(FileId file, std::uint32_t number) const;
  /// `job.chor:12:5`
  std::string describe(Span span) const;

 private:
  Table<FileId, SourceFile> files_;
};

}  // namespace lqc
