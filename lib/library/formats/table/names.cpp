#include "library/formats/table/names.hpp"

#include <algorithm>
#include <array>

#include "library/formats/table/comments.hpp"
#include "library/formats/table/writer.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

bool is_bracketed(std::string_view word) {
  return (word.starts_with('(') && word.ends_with(')')) ||
         (word.starts_with('[') && word.ends_with(']'));
}

/// `time`, `(s)` becomes `time (s)`.
Names with_units_joined(const Names& words) {
  Names names;
  for (const std::string& word : words) {
    if (names.empty() || !is_bracketed(word)) {
      names.push_back(word);
    } else {
      names.back() += ' ' + word;
    }
  }
  return names;
}

/// Without a first word such as `Columns:`, or PLUMED's `FIELDS`.
std::string_view without_label(std::string_view text) {
  for (const std::string_view label : {"columns:", "fields:", "fields ", "variables:"}) {
    if (equal_ignoring_case(text.substr(0, label.size()), label)) {
      return trim_start(text.substr(label.size()));
    }
  }
  return text;
}

/// The line without its comment mark, unless that is part of the first name, as in `%CPU,%MEM`.
std::string_view text_of_names(const Record& line, char delimiter) {
  const std::string_view whole = trim_start(line.text);
  if (line.mark.empty()) return line.text;
  std::string_view rest = after_mark(line.text, line.mark);
  const bool is_name = rest.starts_with(" of ") ||
                       (rest.starts_with(delimiter) && delimiter != ' ' && delimiter != '\t');
  const bool is_prefix = !is_set_off(whole, line.mark) && line.mark != "#" &&
                         (!is_white(delimiter) || rest.find(line.mark) != std::string_view::npos);
  if (is_name || is_prefix) return whole;
  while (rest.starts_with(line.mark) || rest.starts_with('!')) rest.remove_prefix(1);
  return trim_start(rest);
}

bool has_width(const Names& names, std::size_t width) {
  const auto is_empty = [](const std::string& name) { return name.empty(); };
  return names.size() >= width &&
         std::all_of(names.begin() + static_cast<std::ptrdiff_t>(width), names.end(), is_empty);
}

/// The first way of splitting the line that gives `width` names.
std::optional<Names> split_into(const Record& line, char delimiter, std::size_t width) {
  const std::string_view text = text_of_names(line, delimiter);
  const bool is_comment = !line.mark.empty();
  const std::string_view bare = is_comment ? without_label(text) : text;
  std::vector<Names> ways{split_line(bare, delimiter), split_line(text, delimiter)};
  if (is_comment && delimiter == '\t') ways.push_back(split_line(line.text, delimiter));
  if (is_white(delimiter) || (is_comment && delimiter == '\t')) {
    ways.push_back(split_line(bare, kGaps));
    ways.push_back(with_units_joined(split_line(bare, kSpaces)));
    // A typed header may have no-break spaces.
    const std::vector<std::string_view> words = split_words(bare);
    if (bare.find('"') == std::string_view::npos) ways.emplace_back(words.begin(), words.end());
    // In a dump of LAMMPS, the names follow `ITEM: ATOMS`.
    if (words.size() > 2 && words[0] == "ITEM:") ways.emplace_back(words.begin() + 2, words.end());
    if (is_comment) ways.insert(ways.begin(), split_line(bare, ','));
  }
  const auto found = std::ranges::find_if(ways, [&](auto& way) { return has_width(way, width); });
  return found == ways.end() ? std::nullopt : std::optional(std::move(*found));
}

Names tidied(Names names) {
  for (std::string& name : names) name = std::string(trim(unguard_text(name)));
  return names;
}

template <std::size_t N>
bool is_among(std::string_view word, const std::array<const char*, N>& words) {
  return std::ranges::find(words, word) != words.end();
}

bool is_unit(std::string_view name) {
  constexpr std::array kUnits{"-",  "%",  "s",  "ms", "ns", "ps", "fs",  "m",   "km",  "cm",
                              "mm", "nm", "kg", "g",  "K",  "Pa", "hPa", "bar", "eV",  "J",
                              "W",  "Hz", "yr", "mo", "dy", "hr", "mn",  "sec", "deg", "degC"};
  return is_bracketed(name) || name.find('/') != std::string_view::npos || is_among(name, kUnits);
}

/// A row that is commented out has numbers where a header has names.
bool labels_outnumber_numbers(const Names& names, const std::vector<bool>& numeric) {
  std::ptrdiff_t lead = 0;
  for (std::size_t i = 0; i < numeric.size(); ++i) {
    if (numeric[i] && !names[i].empty()) lead += kind_of_cell(names[i]) == CellKind::Text ? 1 : -1;
  }
  return lead > 0 || std::ranges::count(numeric, true) == 0;
}

std::optional<CommentHeader> as_header(const SampleLine& line, const SampleLine& first_row,
                                       char delimiter, const std::vector<bool>& numeric) {
  // Lines that start with `@` are commands to a plotting program.
  const bool is_apart = is_white(delimiter) || delimiter == kNoDelimiter || &line + 1 != &first_row;
  if (line.mark == "@" && is_apart) return std::nullopt;
  auto names = split_into(line, delimiter, numeric.size());
  if (!names || !labels_outnumber_numbers(*names, numeric)) return std::nullopt;
  const std::string_view text = text_of_names(line, delimiter);
  const bool is_sure = numeric.size() == 1
                           ? split_words(text).size() == 1
                           : !is_white(delimiter) && line.filled() >= numeric.size() &&
                                 line.is_loose == first_row.is_loose;
  const bool is_sure_of_words = is_sure && (!line.is_loose || numeric.size() > 2);
  if (!is_sure_of_words && reads_as_a_sentence(text)) return std::nullopt;
  return CommentHeader{&line, tidied(std::move(*names)), is_sure};
}

bool has_letters_or_digits(std::string_view text) {
  return text.find_first_not_of("#%!;/*-=_+|~ \t") != std::string_view::npos;
}

}  // namespace

bool reads_as_a_sentence(std::string_view text) {
  constexpr std::array kJoiningWords{"=",  "and", "by",  "for",  "from", "is",
                                     "my", "the", "The", "then", "This", "with"};
  const std::vector<std::string_view> words = split_words(without_label(text));
  return text.ends_with(':') ||
         std::ranges::any_of(words, [&](auto word) { return is_among(word, kJoiningWords); }) ||
         (words.size() > 2 && words[1] == "of");
}

Names names_in_header(const Record& header, char delimiter, std::size_t width) {
  if (auto names = split_into(header, delimiter, width)) return tidied(std::move(*names));
  Names names = split_line(text_of_names(header, delimiter), delimiter);
  return names.empty() ? Names(header.cells.size()) : tidied(std::move(names));
}

std::optional<CommentHeader> find_comment_header(SampleLines above, const SampleLine& first_row,
                                                 char delimiter, const std::vector<bool>& numeric) {
  for (const SampleLine& line : above) {
    const std::string_view text = text_of_names(line, delimiter);
    if (line.mark.empty() || without_label(text).size() == text.size()) continue;
    if (auto header = as_header(line, first_row, delimiter, numeric)) return header;
  }
  std::optional<CommentHeader> units;
  std::string_view mark;
  std::size_t widest_below = 0;
  for (auto line = above.rbegin(); line != above.rend() && !line->mark.empty(); ++line) {
    if (!has_letters_or_digits(line->text)) continue;
    if (!mark.empty() && line->mark != mark) break;
    mark = line->mark;
    auto header = as_header(*line, first_row, delimiter, numeric);
    if (units) return header ? header : units;
    // Any words can pass for names, so further up they count only above shorter remarks.
    if (header && (header->is_sure || line->cells.size() > widest_below)) {
      if (2 * std::ranges::count_if(header->names, is_unit) <= std::ssize(header->names)) {
        return header;
      }
      units = std::move(header);
    }
    widest_below = std::max(widest_below, line->cells.size());
  }
  return units;
}

}  // namespace lqc::library
