#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace lqc {

/// `text` with a visible stand-in for each character that would move a terminal's cursor, or
/// reorder what it shows.
std::string printable(std::string_view text);

/// A line of source as a terminal shows it: tabs expanded, and a long line cut to the part round
/// one place.
class DisplayLine {
 public:
  /// `focus`, like all offsets here, counts bytes of `line`.
  DisplayLine(std::string_view line, std::size_t focus);

  const std::string& text() const { return text_; }
  bool shows(std::size_t offset) const;
  /// The cell of text() where `offset` is, from 0. What was cut off is at the nearer edge.
  std::size_t column(std::size_t offset) const;

 private:
  std::string text_;
  std::size_t first_ = 0;             ///< The first offset shown.
  std::vector<std::size_t> columns_;  ///< For each offset shown, and the one after.
};

}  // namespace lqc
