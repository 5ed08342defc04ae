#pragma once

// Tells comments from rows. `#0.2,2` may be a row that is switched off, and `#ff0000,2` a colour.

#include <cstdint>
#include <set>
#include <string_view>
#include <vector>

#include "library/formats/table/sample.hpp"

namespace lqc::library {

/// What `line` starts with, if comments start so in some kind of file. All of it, if it is a rule.
std::string_view mark_of_line(std::string_view line, char delimiter);
/// Such as `-----` or `|===|===|`, or Markdown's fence round a pasted table.
bool is_rule(std::string_view line);
/// `mark` points into `line`.
std::string_view after_mark(std::string_view line, std::string_view mark);
/// Whether the mark stands apart from the text of its line, as in `# note` and `##note`.
bool is_set_off(std::string_view line, std::string_view mark);

enum class LineRole : std::uint8_t { Row, Comment, Unsure };

/// Judges a line that has a mark by the rows that have none. It points into the file's text.
class CommentRule {
 public:
  CommentRule() = default;
  /// Learns from a file's `lines`, of which `body` are those below the header.
  CommentRule(SampleLines lines, SampleLines body, Width width, char delimiter,
              const TableSettings& settings);

  LineRole role_of(const Record& record, bool is_above_rows) const;

 private:
  LineRole role_of_fitting(const Record& record) const;
  LineRole role_after_hash(std::string_view value) const;
  bool has_text_among_numbers(const Record& record) const;

  Width width_;
  char delimiter_ = ',';
  bool is_given_ = false;
  std::vector<bool> numeric_;
  std::set<std::string_view> first_cells_;    ///< Of the rows with no mark.
  std::set<std::string_view> comment_marks_;  ///< They start a line that can only be a comment.
  std::set<std::string_view> row_marks_;      ///< They start a row.
};

}  // namespace lqc::library
