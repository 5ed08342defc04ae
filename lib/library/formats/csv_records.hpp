#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lqc::library {

/// One row of a delimited file, with its quotes resolved and the spaces round its cells removed.
struct CsvRecord {
  struct Cell {
    std::string text;
    bool quoted = false;
  };
  enum class Flaw : std::uint8_t { None, UnclosedQuote, TextAfterQuote };

  std::vector<Cell> cells;
  std::size_t line = 0;
  bool follows_blank = false;
  bool is_like_prose = false;  ///< It has delimiters, and a space follows each.
  /// A flaw is an error only in the table: a title may hold anything.
  Flaw flaw = Flaw::None;
  std::size_t flawed_cell = 0;

  /// The number of cells up to the last that is not empty.
  std::size_t extent() const;
  /// The number of cells that are not empty.
  std::size_t filled() const;
};

/// Splits text into records by RFC 4180, and skips the blank ones.
class CsvScanner {
 public:
  /// A space as the `delimiter` stands for any run of spaces and tabs.
  CsvScanner(std::string_view text, char delimiter);

  /// Starts again at the given line, counted from 1. Quotes in the lines before it mean nothing.
  void skip_to_line(std::size_t line);
  /// False at the end. Reuses the memory of `record`.
  bool next(CsvRecord& record);

 private:
  bool at_line_end() const;
  bool at_cell_end() const;
  void skip_line_break();
  void skip_padding();
  std::string_view take_unquoted();
  CsvRecord::Flaw take_quoted(std::string& into);
  void take_record(CsvRecord& record);

  std::string_view text_;
  char delimiter_;
  bool breaks_are_converted_;
  std::size_t at_ = 0;
  std::size_t line_ = 1;
};

}  // namespace lqc::library
