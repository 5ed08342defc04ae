#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace lqc::library {

/// What the user has said about a file. The rest is found from its contents.
struct CsvFormat {
  std::optional<char> delimiter;
  std::optional<char> decimal;
  std::optional<std::size_t> header_line;
  bool no_header = false;
  std::optional<std::size_t> footer_rows;
  std::string encoding;
};

/// Reads settings such as "decimal=comma header=3". Throws Error.
CsvFormat parse_csv_format(std::string_view settings);

/// Where the table is in a file, and how its cells are separated.
struct CsvLayout {
  char delimiter = ',';
  std::size_t first_line = 1;  ///< Of the header, or of the first row if there is none.
  bool has_header = true;
};

/// Judges by the first few hundred rows. Throws Error if they leave real doubt.
CsvLayout find_csv_layout(std::string_view text, std::string_view name, const CsvFormat& format);

}  // namespace lqc::library
