#include "support/display_line.hpp"

#include <algorithm>
#include <array>

#include "support/utf8.hpp"

namespace lqc {
namespace {

constexpr std::size_t kMaxShownBytes = 140;
constexpr std::size_t kShownBeforeFocus = 50;
constexpr std::size_t kTabCells = 4;
constexpr std::string_view kCutMark = "...";

struct CodeRange {
  char32_t first;
  char32_t last;
};

// The main blocks only. The C library's wcwidth depends on a locale, which belongs to the host.
constexpr auto kZeroWidth = std::to_array<CodeRange>(
    {{0x0300, 0x036F}, {0x1AB0, 0x1AFF}, {0x1DC0, 0x1DFF}, {0x20D0, 0x20FF}, {0xFE00, 0xFE0F}});
constexpr auto kDoubleWidth = std::to_array<CodeRange>({{0x1100, 0x115F},
                                                        {0x2E80, 0xA4CF},
                                                        {0xAC00, 0xD7A3},
                                                        {0xF900, 0xFAFF},
                                                        {0xFE30, 0xFE6F},
                                                        {0xFF00, 0xFF60},
                                                        {0x1F300, 0x1FAFF},
                                                        {0x20000, 0x3FFFD}});
constexpr auto kUnprintable = std::to_array<CodeRange>({{0x0000, 0x001F},
                                                        {0x007F, 0x009F},
                                                        {0x200B, 0x200F},
                                                        {0x2028, 0x202E},
                                                        {0x2060, 0x2069},
                                                        {0xFEFF, 0xFEFF}});

template <std::size_t N>
bool lies_in(const std::array<CodeRange, N>& ranges, char32_t value) {
  return std::any_of(ranges.begin(), ranges.end(),
                     [&](CodeRange range) { return range.first <= value && value <= range.last; });
}

CodePoint next_shown(std::string_view text) {
  return first_code_point(text).value_or(CodePoint{kReplacementCharacter, 1});
}

/// Returns the cells that it takes.
std::size_t append_shown(std::string& text, char32_t value) {
  if (value == '\t') {
    text.append(kTabCells, ' ');
    return kTabCells;
  }
  append_utf8(text, lies_in(kUnprintable, value) ? kReplacementCharacter : value);
  if (lies_in(kZeroWidth, value)) return 0;
  return lies_in(kDoubleWidth, value) ? 2 : 1;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const CodePoint point = next_shown(text);
    append_shown(result, point.value);
    text.remove_prefix(point.length);
  }
  return result;
}

DisplayLine::DisplayLine(std::string_view line, std::size_t focus) {
  if (line.size() > kMaxShownBytes && focus > kMaxShownBytes - kShownBeforeFocus) {
    first_ = std::min(focus - kShownBeforeFocus, line.size() - kMaxShownBytes);
    while (first_ > 0 && is_continuation(line[first_])) --first_;
  }
  if (first_ > 0) text_ = kCutMark;
  std::size_t column = text_.size();
  std::string_view rest = line.substr(first_);
  while (!rest.empty() && (columns_.size() < kMaxShownBytes || rest.size() <= kCutMark.size())) {
    const CodePoint point = next_shown(rest);
    columns_.insert(columns_.end(), point.length, column);
    column += append_shown(text_, point.value);
    rest.remove_prefix(point.length);
  }
  columns_.push_back(column);
  if (!rest.empty()) text_ += kCutMark;
}

bool DisplayLine::shows(std::size_t offset) const {
  return offset >= first_ && offset - first_ < columns_.size();
}

std::size_t DisplayLine::column(std::size_t offset) const {
  return columns_[std::min(std::max(offset, first_) - first_, columns_.size() - 1)];
}

}  // namespace lqc
