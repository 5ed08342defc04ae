#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "library/formats/table/settings.hpp"

namespace lqc::library {

/// One line of a file split into cells, or several lines if a quoted cell has a line break. It
/// points into the file's text.
struct Record {
  struct Cell {
    std::string_view text;  ///< Without its padding and outer quotes. Inner ones are still doubled.
    bool quoted = false;
    /// What the scanner learnt in passing, as in SimpleNumber. A false `is_simple` says nothing.
    bool is_simple = false;
    bool needs_point = false;

    /// What the cell stands for.
    std::string value() const;
  };
  enum class Flaw : std::uint8_t { None, UnclosedQuote, TextAfterQuote };

  std::vector<Cell> cells;
  std::string_view text;
  /// What it starts with, if that may start a comment. A rule, such as `-----`, is all mark.
  std::string_view mark;
  std::size_t line = 0;
  bool follows_blank = false;
  /// A flaw is an error only in the table: a title may hold anything.
  Flaw flaw = Flaw::None;
  std::size_t flawed_cell = 0;

  /// The number of cells up to the last that is not empty.
  std::size_t extent() const;
  /// The number of cells that are not empty.
  std::size_t filled() const;
  /// Whether kFixedFields would split one of its cells.
  bool has_joined_numbers() const;
};

/// How many cells a row has. It may differ from the header by the empty ones of trailing
/// delimiters.
struct Width {
  std::size_t least = 0;
  std::size_t most = 0;

  bool fits(const Record& record) const {
    const std::size_t count = record.cells.size();
    return record.flaw == Record::Flaw::None && count >= least &&
           (count <= most || record.extent() <= most);
  }
};

/// The start of a line.
struct TextPlace {
  std::size_t offset = 0;
  std::size_t line = 1;
};

/// Where the given line starts, or the end of the text. Quotes in the lines before it mean nothing.
TextPlace place_of_line(std::string_view text, std::size_t line);

/// Splits text into records by RFC 4180. It passes over blank ones, and the lines that `settings`
/// skips.
class RecordScanner {
 public:
  RecordScanner(std::string_view text, char delimiter, const TableSettings& settings,
                TextPlace start = {});

  /// False at the end. Reuses the memory of `record`.
  bool next(Record& record);
  /// Of the line after the last record.
  TextPlace place() const { return {at_, line_}; }

 private:
  bool at_line_end() const;
  bool at_gap() const;
  bool at_remark(const Record& record) const;
  std::string_view rest_of_line() const;
  std::string_view find_mark() const;
  void skip_line_break();
  void skip_padding();
  void skip_to_cell_end(std::size_t begin);
  std::string_view take_unquoted(std::size_t begin);
  bool take_vector(Record& record);
  void take_bare(Record::Cell& cell);
  Record::Flaw take_quoted(std::string_view& cell, bool within_line);
  void take_cell(Record& record, bool within_line);
  void take_record(Record& record);

  std::string_view text_;
  char delimiter_;
  const TableSettings* settings_;
  std::array<bool, 256> may_end_cell_{};
  bool parts_joined_;    ///< It was given as kFixedFields.
  bool splits_numbers_;  ///< The delimiter is a character that numbers have.
  std::size_t at_;
  std::size_t line_;
};

/// The values of the cells of one line, which is no comment.
std::vector<std::string> split_line(std::string_view line, char delimiter);

}  // namespace lqc::library
