#include "library/formats/table/lookalikes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "library/formats/error.hpp"
#include "library/formats/table/joined.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

using LineWords = std::vector<std::string_view>;

/// What is wrong with a line, and what to do about it.
struct Objection {
  std::size_t line = 0;
  std::string text;
};

struct Suspect {
  std::string_view text;
  const TableLayout& layout;
  Record first_row;

  std::string_view line(std::size_t number) const {
    const std::string_view rest = text.substr(place_of_line(text, number).offset);
    return trim(rest.substr(0, rest.find_first_of("\r\n")));
  }
  /// The number that is all of `word`, if the file could have so many lines. Otherwise 0.
  std::size_t count_in(std::string_view word) const {
    const auto count = static_cast<std::size_t>(parse_integer(word).value_or(0));
    return count < text.size() ? count : 0;
  }
};

bool are_numbers_from(const LineWords& words, std::size_t first) {
  return words.size() > first &&
         std::all_of(words.begin() + static_cast<std::ptrdiff_t>(first), words.end(),
                     [](std::string_view word) { return kind_of_cell(word) != CellKind::Text; });
}

std::optional<Objection> as_matrix_market(const Suspect& file) {
  if (!file.text.starts_with("%%MatrixMarket")) return {};
  const std::size_t line = file.first_row.line;
  return Objection{line, fmt::format("is the size of a Matrix Market matrix, and no entry; give "
                                     "the format \"header=none skip={}\"",
                                     line)};
}

/// `fix ave/time` in vector mode, `fix ave/chunk` and their like.
std::optional<Objection> as_lammps_blocks(const Suspect& file) {
  constexpr std::string_view kSign = "# TimeStep Number-of-";
  const LineWords words = split_words(file.first_row.text);
  if (!equal_ignoring_case(file.line(2).substr(0, kSign.size()), kSign) || words.size() < 2)
    return {};
  const std::size_t line = file.first_row.line;
  return Objection{line, fmt::format("starts the block of one LAMMPS time step, and is no row; "
                                     "give the format \"skip={},{}-\" to read that block",
                                     line, line + file.count_in(words[1]) + 1)};
}

/// MATLAB and Octave display a matrix with `1.0e+03 *` above it.
std::optional<Objection> as_scaled_matrix(const Suspect& file) {
  std::size_t line = 0;
  for (const std::string_view text :
       split_lines(file.text.substr(0, file.layout.rows_start.offset))) {
    ++line;
    const LineWords words = split_words(text);
    if (words.size() != 2 || words[1] != "*" || !parse_real(words[0])) continue;
    return Objection{line, fmt::format("is a factor of all the numbers below it; save them in "
                                       "full, or give the format \"skip=1-{}\" to read them "
                                       "without it",
                                       line)};
  }
  return {};
}

bool names_axes(const LineWords& words) {
  return words.size() > 3 && words[1].find_first_of("xX") != std::string_view::npos &&
         words[2].find_first_of("yY") != std::string_view::npos;
}

/// A count of atoms, a remark, and a line for each atom.
std::optional<Objection> as_xyz(const Suspect& file) {
  const std::size_t atoms = file.count_in(file.line(1));
  const std::size_t header = file.layout.header_line;
  if (atoms == 0 || header == 0 || header > 2 || names_axes(split_words(file.line(2)))) return {};
  const LineWords last = split_words(file.line(atoms + 2));
  const std::string_view next = file.line(atoms + 3);
  if (last.size() < 4 || !are_numbers_from(last, 1) || (!next.empty() && file.count_in(next) == 0))
    return {};
  return Objection{2, fmt::format("seems to be the remark of an XYZ file; give the format "
                                  "\"delimiter=space header=none skip=1-2,{}-\" to read its "
                                  "atoms, or \"header=2\" if it names the columns",
                                  atoms + 3)};
}

/// Below `time temp`, the row `2024-01-31 12:00:00 20.5` has a word too many for any delimiter.
std::optional<Objection> as_stamped_log(const Suspect& file) {
  const TableLayout& layout = file.layout;
  const LineWords words = split_words(file.first_row.text);
  if (layout.delimiter != kNoDelimiter || layout.header_line == 0 || !are_numbers_from(words, 2) ||
      split_words(layout.names[0]).size() + 1 != words.size()) {
    return {};
  }
  const bool is_date = is_digit(words[0][0]) && kind_of_cell(words[0]) == CellKind::Text;
  if (!is_date || !is_digit(words[1][0]) || words[1].find(':') == std::string_view::npos) return {};
  return Objection{file.first_row.line,
                   fmt::format("has a space between its date and its time; give the format "
                               "\"delimiter=space header={}\" to read them as two columns, or "
                               "\"delimiter=none\" for each line as one cell",
                               layout.header_line)};
}

std::optional<Objection> as_seamless_numbers(const Suspect& file) {
  const char delimiter = file.layout.delimiter;
  if ((!is_white(delimiter) && delimiter != kNoDelimiter) ||
      std::ranges::none_of(split_words(file.first_row.text), has_seamless_numbers)) {
    return {};
  }
  return Objection{file.first_row.line,
                   fmt::format("has numbers that run together with nothing to part them; write "
                               "wider fields, or give the format \"delimiter={}\" to read them as "
                               "text",
                               name_of_delimiter(delimiter))};
}

}  // namespace

void refuse_lookalike(std::string_view text, std::string_view path, const TableLayout& layout,
                      const TableSettings& settings) {
  const bool are_lines_chosen = settings.header_line || !settings.skipped.empty();
  if (are_lines_chosen || settings.delimiter == kNoDelimiter) return;
  Suspect file{text, layout};
  RecordScanner scanner(text, layout.delimiter, settings, layout.rows_start);
  do {
    if (!scanner.next(file.first_row)) return;
  } while (!file.first_row.mark.empty());

  std::vector checks{as_matrix_market, as_lammps_blocks, as_scaled_matrix, as_xyz};
  if (!settings.delimiter) checks.insert(checks.end(), {as_stamped_log, as_seamless_numbers});
  for (const auto check : checks) {
    if (const std::optional<Objection> objection = check(file)) {
      throw Error(fmt::format("{}, line {}: {} {}", path, objection->line,
                              excerpt(file.line(objection->line)), objection->text));
    }
  }
}

}  // namespace lqc::library
