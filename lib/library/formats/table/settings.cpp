#include "library/formats/table/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>

#include "library/formats/error.hpp"
#include "library/formats/number.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

constexpr auto kNamedCharacters = std::to_array<std::pair<std::string_view, char>>({
    {"comma", ','},
    {"semicolon", ';'},
    {"tab", '\t'},
    {"pipe", '|'},
    {"point", '.'},
    {"space", kSpaces},
    {"gap", kGaps},
    {"fortran", kFixedFields},
    {"none", kNoDelimiter},
});

std::optional<char> named_character(std::string_view word) {
  if (word.size() == 1 && word != "\"") return word[0];
  for (const auto& [name, character] : kNamedCharacters) {
    if (name == word) return character;
  }
  return std::nullopt;
}

/// Reads `2`, `1-3,7` or `40-`.
bool add_line_ranges(std::vector<LineRange>& ranges, std::string_view list) {
  while (true) {
    const std::string_view range = list.substr(0, list.find(','));
    const std::size_t dash = range.find('-');
    const std::int64_t first = parse_integer(range.substr(0, dash)).value_or(0);
    const std::string_view end = dash == std::string_view::npos ? range : range.substr(dash + 1);
    const std::int64_t last =
        end.empty() ? std::numeric_limits<std::int64_t>::max() : parse_integer(end).value_or(0);
    if (first < 1 || last < first) return false;
    ranges.push_back({static_cast<std::size_t>(first), static_cast<std::size_t>(last)});
    if (range.size() == list.size()) return true;
    list.remove_prefix(range.size() + 1);
  }
}

bool apply_setting(TableSettings& settings, std::string_view key, std::string_view value) {
  if (key == "delimiter") {
    settings.delimiter = named_character(value);
    return settings.delimiter.has_value();
  }
  if (key == "decimal") {
    settings.decimal = named_character(value);
    return settings.decimal == '.' || settings.decimal == ',';
  }
  if (key == "header") {
    const std::int64_t line = parse_integer(value).value_or(0);
    settings.no_header = value == "none";
    settings.header_line = line > 0 ? std::optional<std::size_t>(line) : std::nullopt;
    return settings.no_header || line > 0;
  }
  if (key == "comment") {
    settings.comment = value == "none" ? "" : value;
    return !value.empty();
  }
  if (key == "skip") return add_line_ranges(settings.skipped, value);
  if (key == "footer") {
    const std::int64_t rows = parse_integer(value).value_or(-1);
    settings.footer_rows = rows;
    return rows >= 0;
  }
  settings.encoding = value;
  return key == "encoding" && !value.empty();
}

}  // namespace

bool TableSettings::skips(std::size_t line) const {
  return std::ranges::any_of(
      skipped, [&](LineRange range) { return range.first <= line && line <= range.last; });
}

TableSettings parse_table_settings(std::string_view text) {
  TableSettings settings;
  for (const std::string_view setting : split_words(text)) {
    const std::size_t equals = setting.find('=');
    if (equals == std::string_view::npos ||
        !apply_setting(settings, setting.substr(0, equals), setting.substr(equals + 1))) {
      throw Error(fmt::format(
          "{} is not a setting of a CSV format; they are "
          "delimiter=comma|semicolon|tab|pipe|space|gap|fortran|none, decimal=point|comma, "
          "header=LINE|none, comment=MARK|none, skip=LINES, footer=ROWS and encoding=NAME",
          excerpt(setting)));
    }
  }
  return settings;
}

std::string name_of_delimiter(char delimiter) {
  for (const auto& [name, character] : kNamedCharacters) {
    if (character == delimiter) return std::string(name);
  }
  return {delimiter};
}

}  // namespace lqc::library
