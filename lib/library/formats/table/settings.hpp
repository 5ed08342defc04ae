#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lqc::library {

// A delimiter is a character, or one of these. A line break cannot separate cells, so the two
// characters for it are free to stand for something else.
inline constexpr char kSpaces = ' ';        ///< Any run of spaces and tabs.
inline constexpr char kGaps = '\r';         ///< A tab, or two or more spaces.
inline constexpr char kNoDelimiter = '\n';  ///< Each line is one cell.
/// As kSpaces, and also where one number runs into the next: see joined.hpp. UTF-8 has no such
/// byte.
inline constexpr char kFixedFields = '\xFF';

constexpr bool is_white(char delimiter) {
  return delimiter == kSpaces || delimiter == kGaps || delimiter == kFixedFields;
}

/// The lines from `first` to `last`, counted from 1.
struct LineRange {
  std::size_t first = 0;
  std::size_t last = 0;
};

/// What the user has said about a file. The rest is found from its contents.
struct TableSettings {
  std::optional<char> delimiter;
  std::optional<char> decimal;
  std::optional<std::size_t> header_line;
  bool no_header = false;
  std::optional<std::string> comment;  ///< What starts one. Empty if the file has none.
  std::vector<LineRange> skipped;
  std::optional<std::size_t> footer_rows;
  std::string encoding;

  bool skips(std::size_t line) const;
};

/// Reads settings such as "decimal=comma header=3". Throws Error.
TableSettings parse_table_settings(std::string_view text);

/// As a setting spells it, such as "comma".
std::string name_of_delimiter(char delimiter);

}  // namespace lqc::library
