// The costs that tell where a table starts, and the sum of all costs.

#include "library/formats/table/costs/costs.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

constexpr double kLostRow = 12;

/// The last line above the top that is no comment.
const SampleLine* nearest_title(SampleLines above) {
  const auto found =
      std::find_if(above.rbegin(), above.rend(), [](auto& line) { return line.mark.empty(); });
  return found == above.rend() ? nullptr : &*found;
}

/// Whether a blank line or a comment comes between `line` and the top.
bool is_set_apart(const SampleLine& line, const SampleLine& top) {
  return std::any_of(&line + 1, &top + 1, [&](const SampleLine& later) {
    return later.follows_blank || (&later != &top && !later.mark.empty());
  });
}

bool has_full_width(const SampleLine& line, Width width) {
  return width.fits(line) && line.extent() >= width.least;
}

/// How many of the columns of numbers have `kind` in this line.
std::size_t count_kind(const Reading& reading, const SampleLine& line, CellKind kind) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < reading.numeric.size(); ++i) {
    if (reading.numeric[i] && line.kind(i) == kind) ++count;
  }
  return count;
}

bool could_be_row(const Reading& reading, const SampleLine& line) {
  if (!reading.width.fits(line) || reading.comments.role_of(line, true) == LineRole::Comment)
    return false;
  if (!line.mark.empty() && line.mark != "#") return true;
  return count_kind(reading, line, CellKind::Number) > 0 &&
         count_kind(reading, line, CellKind::Text) == 0;
}

/// Rows that come before the numbers start are more likely the real header, and titles above it.
double cost_of_leading_labels(const Reading& reading) {
  const auto columns = static_cast<std::size_t>(std::ranges::count(reading.numeric, true));
  double cost = 0;
  double worst = 0;
  for (const SampleLine* row : reading.rows) {
    const std::size_t labels = count_kind(reading, *row, CellKind::Text);
    if (labels == 0) break;
    // With one column of numbers, a row with one bad cell looks just like a header.
    const bool is_like_header = labels == columns && (columns > 1 || reading.width.most == 1);
    worst = std::max(worst, is_like_header ? 5.0 : 0.0);
    cost += row->follows_blank ? 2 : 1;
  }
  return std::min(cost, 4.0) + worst;
}

/// Notes below a table must not pass for the table, with the table as their title.
bool skips_more_than_it_reads(const Reading& reading, std::size_t least) {
  const auto is_split = [](const SampleLine& line) {
    return line.mark.empty() && line.filled() > 1 && !line.is_sentence;
  };
  const auto skipped = static_cast<std::size_t>(std::ranges::count_if(reading.above, is_split));
  return skipped >= least && skipped > reading.rows.size();
}

/// A title above rows that have no header may be a header that lacks names.
double cost_of_title_above_row(const Reading& reading, const SampleLine& title) {
  if (reading.comment_header) return 0;
  // Whole numbers may be the table's size. Fractions are data, whatever their count.
  if (title.numbers > 1 && title.numbers == title.filled() &&
      title.text.find('.') != std::string_view::npos) {
    return 2 * kLostRow;
  }
  if (is_set_apart(title, *reading.top) && title.numbers == 0 &&
      (title.filled() == 1 || is_white(reading.delimiter)))
    return 3;
  return split_words(title.text).size() == 1 && title.cells.size() == 1 ? 8 : 6;
}

/// Below a title, a header that is no different from its rows may be one of them.
double cost_of_title_above_text(const Reading& reading, const SampleLine& title) {
  double cost = reading.rows.empty() || skips_more_than_it_reads(reading, 3) ? 8 : 0;
  if (top_shares_first_word(reading)) cost += 6;
  const bool is_padded = title.cells.size() > title.extent();
  if (is_padded || is_set_apart(title, *reading.top) || top_stands_out(reading)) return cost;
  if (title.filled() > 1) return cost + (title.is_loose && !reading.top->is_loose ? 0 : 5);
  // One word above pairs may as well name a column of lists. Titles have capitals, and a program
  // that writes commas inside a cell quotes it.
  const bool is_titled = reading.delimiter == ',' && title.text[0] >= 'A' && title.text[0] <= 'Z';
  return cost +
         (split_words(title.text).size() == 1 && reading.width.least == 2 && !is_titled ? 5 : 2);
}

double cost_of_skipping(const Reading& reading, const TableSettings& settings) {
  double cost = least_cost_of_skipping(reading.above, *reading.top, reading.width);
  for (const SampleLine& line : reading.above) {
    if (could_be_row(reading, line)) cost += kLostRow;
    if (!line.mark.empty()) continue;
    // No setting would pick this reading: `header=none` starts at the first line that fits.
    if (reading.header_line() == 0 && has_full_width(line, reading.width)) return HUGE_VAL;
    if (reading.delimiter == kNoDelimiter) cost += line.unsplit_cost;
  }
  if (reading.top_is == Top::Row && skips_more_than_it_reads(reading, 2)) cost += kLostRow;
  const SampleLine* title = nearest_title(reading.above);
  if (title == nullptr || settings.no_header) return cost;
  if (reading.top_is == Top::Row) return cost + cost_of_title_above_row(reading, *title);
  const bool has_labels = reading.top_is == Top::ShortHeader
                              ? std::ranges::count(reading.numeric, true) > 0
                              : examine_top(reading).labels > 0;
  return cost +
         (has_labels && !reading.rows.empty() ? 0 : cost_of_title_above_text(reading, *title));
}

/// A top that looks like a comment. It is the header of a file that has nothing else.
double cost_of_odd_top(const Reading& reading) {
  const LineRole role = reading.comments.role_of(*reading.top, true);
  if (role == LineRole::Comment) return reading.top_is == Top::Row ? HUGE_VAL : 8;
  return role == LineRole::Unsure && reading.top_is != Top::Row ? 8 : 0;
}

/// A header of prose above rows with none is more likely a title.
double cost_of_loose_header(const Reading& reading) {
  if (reading.top_is == Top::Row || reading.rows.empty()) return 0;
  const SampleLine& first = *reading.rows[0];
  if (reading.top->is_sentence && !first.is_sentence) return 2;
  return reading.top->is_loose && !first.is_loose && first.numbers == 0 ? 2 : 0;
}

}  // namespace

double least_cost_of_skipping(SampleLines above, const SampleLine& top, Width width) {
  double dearest = 0;
  double further = 0;
  bool is_apart = false;
  bool has_numbers = false;
  const SampleLine* below = &top;
  for (auto line = above.rbegin(); line != above.rend(); below = &*line++) {
    is_apart = is_apart || below->follows_blank || !line->mark.empty();
    if (!line->mark.empty()) continue;
    // One line of numbers may be a size or a position. More are another table.
    if (line->numbers > 1 && line->numbers == line->filled() && std::exchange(has_numbers, true))
      further += 3;
    double cost = 1;
    const bool is_prose =
        (line->is_loose && !top.is_loose) || (line->is_sentence && !top.is_sentence);
    if (has_full_width(*line, width) && !is_prose) {
      const bool has_holes = line->filled() + (line->cell(0).empty() ? 1 : 0) < width.least;
      if (is_apart || has_holes) {
        cost = 3;
        further += dearest >= cost ? 1 : 0;
      } else {
        cost = line->cell(0).empty() && !line->cells[0].quoted ? 5 : kLostRow;
        further += dearest >= cost ? cost : 0;
      }
    }
    dearest = std::max(dearest, cost);
  }
  return dearest + further;
}

double cost_of_reading(const Reading& reading, const TableSettings& settings,
                       bool is_delimiter_given) {
  const double of_rows =
      cost_of_faults(reading) + (is_delimiter_given ? 0 : cost_of_delimiter(reading));
  if (settings.header_line) {
    // One name above `1,5` is one column, before it is two with a name missing.
    if (reading.top_is == Top::ShortHeader) return of_rows + (reading.width.most == 2 ? 7.5 : 3);
    return of_rows;
  }
  const double of_start = cost_of_skipping(reading, settings) + cost_of_odd_top(reading);
  if (settings.no_header) return of_rows + of_start;
  return of_rows + of_start + cost_of_top(reading) + cost_of_leading_labels(reading) +
         cost_of_loose_header(reading);
}

}  // namespace lqc::library
