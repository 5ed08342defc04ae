#pragma once

// A reading is one way to take a whole file: a delimiter, a first line, and what that line is.
// Every reading of the file's start is given a cost (costs.hpp). The cheapest is taken if it is
// cheaper than all others by a clear margin, and otherwise the user is asked.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "library/formats/table/comments.hpp"
#include "library/formats/table/names.hpp"

namespace lqc::library {

/// What the first line of a table is.
enum class Top : std::uint8_t {
  Header,
  ShortHeader,  ///< It has no name for the first column, which names the rows. R writes these.
  Row,
};

/// It points into the samples and the file's text.
struct Reading {
  char delimiter = ',';
  Top top_is = Top::Header;
  SampleLines above;  ///< What is skipped.
  const SampleLine* top = nullptr;
  std::optional<CommentHeader> comment_header;  ///< In `above`. It counts if the top is a row.

  Names names;  ///< One for each column. Those that the file does not give are empty.
  Width width;
  CommentRule comments;
  std::vector<const SampleLine*> rows;    ///< Those below the top that fit.
  std::vector<const SampleLine*> faults;  ///< Those that do not.
  std::vector<bool> numeric;              ///< For each column.
  double cost = 0;

  /// 0 if there is no header.
  std::size_t header_line() const;
};

/// What the reader needs of the reading that won. It points into the file's text.
struct TableLayout {
  char delimiter = ',';
  Names names;
  Width width;
  CommentRule comments;
  std::size_t header_line = 0;  ///< 0 if there is none.
  TextPlace rows_start;
  /// For each column, whether its writer marked it as text, though it may also hold numbers.
  std::vector<bool> is_quoted;
};

/// Throws Error if two readings are about as good, and says which setting picks each.
TableLayout find_table_layout(std::string_view text, std::string_view path,
                              const TableSettings& settings);

/// Throws Error if `record` has a flaw in its quotes. `names` may be empty.
void check_quotes(const Record& record, std::string_view path, const Names& names);

}  // namespace lqc::library
