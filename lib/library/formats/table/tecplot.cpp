#include "library/formats/table/tecplot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>
#include <string>

#include "library/formats/error.hpp"
#include "library/formats/table/joined.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

/// What stands above the first row.
struct TecplotHead {
  Names names;
  std::size_t names_line = 0;
  std::size_t zone_line = 0;
  bool is_zone_on_one_line = true;
  std::string zone;  ///< Its settings in capitals, each after a comma, as in `,I=3,F=POINT`.
  TextPlace rows_start;
  bool has_commas = false;  ///< In the first row.

  bool zone_has(std::initializer_list<std::string_view> starts) const {
    return std::ranges::any_of(starts, [&](std::string_view start) {
      return zone.find(fmt::format(",{}", start)) != std::string::npos;
    });
  }
};

/// What follows `KEY =`, if the line starts so.
std::optional<std::string_view> value_of_record(std::string_view line, std::string_view key) {
  if (!equal_ignoring_case(line.substr(0, key.size()), key)) return std::nullopt;
  const std::string_view rest = trim_start(line.substr(key.size()));
  return rest.starts_with('=') ? std::optional(rest.substr(1)) : std::nullopt;
}

bool starts_zone(std::string_view line) {
  return equal_ignoring_case(line.substr(0, 4), "zone") &&
         line.substr(4, 1).find_first_not_of(" \t,") == std::string_view::npos;
}

bool starts_with_number(std::string_view line) {
  const std::string_view first = line.substr(0, line.find_first_of(" \t,"));
  return kind_of_cell(first) != CellKind::Text || !joined_numbers(first).empty();
}

/// Commas or spaces separate them, and either kind of quote keeps one together.
void add_variables(Names& names, std::string_view list) {
  constexpr std::string_view kSeparators = " \t,";
  for (std::size_t at = 0; (at = list.find_first_not_of(kSeparators, at)) < list.size(); ++at) {
    const bool is_quoted = list[at] == '"' || list[at] == '\'';
    const std::size_t begin = at + (is_quoted ? 1 : 0);
    at = std::min(list.find_first_of(is_quoted ? list.substr(at, 1) : kSeparators, begin),
                  list.size());
    names.emplace_back(trim(list.substr(begin, at - begin)));
  }
}

void add_zone_settings(std::string& zone, std::string_view line) {
  bool is_quoted = false;
  for (const char c : fmt::format(",{}", line)) {
    is_quoted = is_quoted != (c == '"');
    if (is_quoted) continue;
    if (c == '=' && zone.ends_with(',')) zone.pop_back();
    if (c != ' ' && c != '\t' && c != ',') {
      zone += c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    } else if (!zone.ends_with(',') && !zone.ends_with('=')) {
      zone += ',';
    }
  }
}

/// Gives whether the line can stand there in such a file.
bool add_to_head(TecplotHead& head, std::string_view line, std::size_t number) {
  if (head.zone_line == 0 && starts_zone(line)) head.zone_line = number;
  if (head.zone_line != 0) {
    add_zone_settings(head.zone, line);
    head.is_zone_on_one_line = number == head.zone_line;
    return head.is_zone_on_one_line || line.find('=') != std::string_view::npos;
  }
  if (const auto list = value_of_record(line, "variables")) {
    head.names_line = number;
    add_variables(head.names, *list);
    return true;
  }
  if (head.names_line != 0 && line.find_first_of("\"'") == 0) {
    add_variables(head.names, line);
    return true;
  }
  return value_of_record(line, "title") || value_of_record(line, "filetype") ||
         line.starts_with("DATASETAUXDATA") || line.starts_with("VARAUXDATA");
}

/// Calls `visit` with each trimmed line from `place` that is not skipped, until it gives false.
template <class Visit>
void visit_lines(std::string_view text, TextPlace place, const TableSettings& settings,
                 Visit visit) {
  const std::string comment = settings.comment.value_or("#");
  for (; place.offset < text.size(); ++place.line) {
    const std::string_view rest = text.substr(place.offset);
    const std::size_t length = place_of_line(rest, 2).offset;
    const std::string_view line = trim(rest.substr(0, length));
    const bool is_skipped = line.empty() || settings.skips(place.line) ||
                            (!comment.empty() && line.starts_with(comment));
    if (!is_skipped && !visit(line, place)) return;
    place.offset += length;
  }
}

std::optional<TecplotHead> find_head(std::string_view text, const TableSettings& settings) {
  TecplotHead head;
  bool has_rows = false;
  visit_lines(text, {}, settings, [&](std::string_view line, TextPlace place) {
    head.rows_start = place;
    has_rows = starts_with_number(line);
    head.has_commas = line.find(',') != std::string_view::npos;
    return !has_rows && (line.starts_with('#') || add_to_head(head, line, place.line));
  });
  // `zone` may also be the name of a column.
  const bool is_marked = !head.names.empty() || head.zone_has({"I=", "F=", "T=\"", "DATAPACKING="});
  return has_rows && is_marked ? std::optional(std::move(head)) : std::nullopt;
}

void refuse_other_packing(const TecplotHead& head, std::string_view path,
                          const TableSettings& settings) {
  if (head.zone_has({"F=BLOCK", "F=FEBLOCK", "DATAPACKING=BLOCK"})) {
    throw Error(
        fmt::format("{}, line {}: this Tecplot zone has one variable after another, and not a row "
                    "for each point; save it with DATAPACKING=POINT",
                    path, head.zone_line));
  }
  if (head.zone_has({"F=FE", "ZONETYPE=FE"}) && settings.skipped.empty() && !settings.footer_rows) {
    throw Error(
        fmt::format("{}, line {}: this Tecplot zone lists its elements below its nodes; to read "
                    "the nodes, give the format \"footer=N\" with the number of elements",
                    path, head.zone_line));
  }
}

void refuse_second_zone(std::string_view text, const TecplotHead& head, std::string_view path,
                        const TableSettings& settings) {
  visit_lines(text, head.rows_start, settings, [&](std::string_view line, TextPlace place) {
    if (!starts_zone(line)) return true;
    const std::string other =
        fmt::format(", or \"comment={}\" to join the zones", line.substr(0, 4));
    throw Error(
        fmt::format("{0}, line {1}: another Tecplot zone starts here; give the format "
                    "\"skip={1}-\" to leave out the rest{2}",
                    path, place.line, head.is_zone_on_one_line ? other : ""));
  });
}

}  // namespace

std::optional<TableLayout> find_tecplot_layout(std::string_view text, std::string_view path,
                                               const TableSettings& settings) {
  if (settings.header_line || settings.no_header || settings.delimiter == kNoDelimiter) return {};
  std::optional<TecplotHead> head = find_head(text, settings);
  if (!head) return {};
  refuse_other_packing(*head, path, settings);
  refuse_second_zone(text, *head, path, settings);

  // All cells are numbers, so none is a range.
  const bool by_commas = head->has_commas && settings.decimal != ',';
  const char delimiter = settings.delimiter.value_or(by_commas ? ',' : kFixedFields);
  const std::vector<SampleLine> lines = take_sample(text, delimiter, settings, head->rows_start);
  if (lines.empty()) return {};
  if (head->names.empty()) head->names.resize(std::max<std::size_t>(lines[0].extent(), 1));
  const Width width{head->names.size(), head->names.size()};
  return TableLayout{delimiter,
                     std::move(head->names),
                     width,
                     CommentRule(lines, lines, width, delimiter, settings),
                     head->names_line,
                     head->rows_start,
                     std::vector<bool>(width.most)};
}

}  // namespace lqc::library
