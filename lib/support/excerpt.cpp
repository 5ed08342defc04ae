#include "support/excerpt.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>
#include <vector>

#include "support/display_line.hpp"

namespace lqc {
namespace {

/// Of a mark or a fix with more lines, only the ends are shown.
constexpr std::uint32_t kMaxMarkedLines = 4;

char underline_character(Ink ink) {
  if (ink == Ink::Fix) return '+';
  return ink == Ink::Primary ? '^' : '-';
}

/// The first and the last line that `span` has a character on.
std::pair<std::uint32_t, std::uint32_t> lines_of(Span span, const Sources& sources) {
  return {sources.line_number(span.file, span.begin),
          sources.line_number(span.file, span.end > span.begin ? span.end - 1 : span.begin)};
}

/// Calls `visit(line, begin, end, is_last)` for the lines of `span` that are worth showing.
template <class Visit>
void for_each_marked_line(Span span, const Sources& sources, Visit visit) {
  const auto [first, last] = lines_of(span, sources);
  for (std::uint32_t number = first; number <= last; ++number) {
    if (last - first >= kMaxMarkedLines && number == first + 2) number = last;
    const std::string_view line = sources.line(span.file, number);
    const std::size_t start = sources[span.file].line_starts[number - 1];
    const std::size_t begin = number == first ? span.begin - start : line.find_first_not_of(" \t");
    const std::size_t end = number == last ? std::max(span.end, span.begin) - start : line.size();
    if (begin == std::string_view::npos && number != last) continue;
    visit(number, std::min(begin, line.size()), std::min(end, line.size()), number == last);
  }
}

}  // namespace

std::string paint(std::string_view text, Ink ink, bool color) {
  if (!color) return std::string(text);
  constexpr std::array<std::string_view, 4> kStyles{"1;31", "1;34", "1;32", "1"};
  return fmt::format("\x1b[{}m{}\x1b[0m", kStyles[static_cast<std::size_t>(ink)], text);
}

ExcerptWriter::ExcerptWriter(const Sources& sources, std::uint32_t last_line, bool color)
    : sources_(&sources), margin_(std::to_string(last_line).size() + 1), color_(color) {}

void ExcerptWriter::write_marks(std::span<const Mark> marks) {
  std::vector<Underline> underlines;
  for (const Mark& mark : marks) {
    for_each_marked_line(
        mark.span, *sources_,
        [&](std::uint32_t line, std::size_t begin, std::size_t end, bool is_last) {
          underlines.push_back({line, begin, end, is_last ? mark.text : "", mark.ink});
        });
  }
  std::stable_sort(underlines.begin(), underlines.end(), [](const auto& a, const auto& b) {
    return std::tie(a.line, a.begin) < std::tie(b.line, b.begin);
  });

  const FileId file = marks.front().span.file;
  write_row("", "");
  for (auto first = underlines.begin(); first != underlines.end();) {
    const auto next = std::find_if(
        first, underlines.end(), [&](const Underline& other) { return other.line != first->line; });
    write_line(sources_->line(file, first->line), {first, next});
    if (next != underlines.end()) write_gap(file, first->line, next->line);
    first = next;
  }
}

void ExcerptWriter::write_fixed(const Fix& fix) {
  const FileId file = fix.span.file;
  const SourceFile& source = (*sources_)[file];
  const std::uint32_t first = sources_->line_number(file, fix.span.begin);
  const std::uint32_t start = source.line_starts[first - 1];
  const std::string_view rest = std::string_view(source.text).substr(fix.span.end);

  Sources fixed;
  const FileId copy =
      fixed.add("", fmt::format("{}{}{}", sources_->text({file, start, fix.span.begin}),
                                fix.replacement, rest.substr(0, rest.find_first_of("\r\n"))));
  const std::uint32_t begin = fix.span.begin - start;
  const Span added{copy, begin, begin + static_cast<std::uint32_t>(fix.replacement.size())};

  write_row("", "");
  std::uint32_t previous = 0;
  for_each_marked_line(added, fixed,
                       [&](std::uint32_t line, std::size_t from, std::size_t to, bool) {
                         if (line > previous + 1)
                           text_ += paint("...", Ink::Secondary, color_) + '\n';
                         previous = line;
                         const Underline underline{first + line - 1, from, to, "", Ink::Fix};
                         write_line(fixed.line(copy, line), {&underline, 1});
                       });
}

void ExcerptWriter::write_place(Span span) {
  text_ += fmt::format("{:{}}{} {}\n", "", margin_, paint("-->", Ink::Secondary, color_),
                       printable(sources_->describe(span)));
}

void ExcerptWriter::write_remark(std::string_view kind, std::string_view text) {
  text_ += fmt::format("{:{}} {} {}: ", "", margin_, paint("=", Ink::Secondary, color_),
                       paint(kind, Ink::Strong, color_));
  for (auto end = text.find('\n'); end != std::string_view::npos; end = text.find('\n')) {
    text_ +=
        fmt::format("{}\n{:{}}", printable(text.substr(0, end)), "", margin_ + kind.size() + 5);
    text.remove_prefix(end + 1);
  }
  text_ += printable(text) + '\n';
}

void ExcerptWriter::write_row(std::string_view number, std::string_view content) {
  text_ += paint(fmt::format("{:>{}} |", number, margin_), Ink::Secondary, color_);
  if (!content.empty()) text_ += fmt::format(" {}", content);
  text_ += '\n';
}

void ExcerptWriter::write_gap(FileId file, std::uint32_t after, std::uint32_t before) {
  if (before == after + 2) {
    write_row(std::to_string(after + 1), DisplayLine(sources_->line(file, after + 1), 0).text());
  } else if (before > after + 2) {
    text_ += paint("...", Ink::Secondary, color_) + '\n';
  }
}

void ExcerptWriter::write_line(std::string_view line, std::span<const Underline> underlines) {
  std::optional<DisplayLine> shown;
  for (const Underline& underline : underlines) {
    // A long line is shown again for a mark that its last showing cut off.
    if (!shown || !shown->shows(underline.begin)) {
      shown.emplace(line, underline.begin);
      write_row(std::to_string(underline.line), shown->text());
    }
    const std::size_t begin = shown->column(underline.begin);
    const std::size_t end = shown->column(underline.end);
    if (underline.ink == Ink::Fix && end <= begin) continue;
    std::string stroke(std::max(end, begin + 1) - begin, underline_character(underline.ink));
    if (!underline.text.empty()) stroke += ' ' + printable(underline.text);
    write_row("", std::string(begin, ' ') + paint(stroke, underline.ink, color_));
  }
}

}  // namespace lqc
