#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace lqc::library {

/// Builds a comma-separated file that read_csv and spreadsheets both read as it was meant.
class CsvWriter {
 public:
  /// Throws Error if there are no names. `path` is for messages.
  CsvWriter(std::string_view path, std::span<const std::string_view> names);

  void add_text(std::string_view text);
  /// A number, a bool, or nothing for a missing value.
  void add_plain(std::string_view spelling);
  /// Throws Error if the row is not as wide as the header.
  void end_row();

  /// The whole file.
  std::string finish() &&;

 private:
  void add_cell(std::string_view text, bool quote);

  std::string path_;
  std::size_t width_;
  std::string text_;
  std::size_t row_start_ = 0;
  std::size_t rows_ = 0;  ///< With the header.
  std::size_t cells_ = 0;
};

/// Removes the apostrophe with which CsvWriter keeps a spreadsheet from evaluating text.
std::string_view unguard_text(std::string_view cell);

}  // namespace lqc::library
