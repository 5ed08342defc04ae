#pragma once

// What a reading of a file leaves unexplained, in points. A tidy table that is read rightly costs
// nothing. A point is a mild oddity, such as a title, and ten are a row that would be lost.
//
// The rows of a file resemble each other, so a thousand say little more than three: what they show
// is averaged. That keeps it on one scale with what the single header shows.

#include <string_view>

#include "library/formats/table/reading.hpp"

namespace lqc::library {

/// A reading wins if every other costs at least this much more.
inline constexpr double kClearMargin = 2;

double cost_of_reading(const Reading& reading, const TableSettings& settings,
                       bool is_delimiter_given);

// Its parts.

/// Of the signs, in an unquoted cell, that the file has another delimiter than this one.
double cost_of_unsplit_text(std::string_view cell, CellKind kind, char delimiter);
double cost_of_delimiter(const Reading& reading);
/// Of the rows that do not fit. A damaged file must be refused, and not pass as one column of text.
double cost_of_faults(const Reading& reading);
/// Of taking the top for a header, or for a row.
double cost_of_top(const Reading& reading);
/// Of skipping the lines above a table. It needs no rows, so it rules out most readings cheaply.
double least_cost_of_skipping(SampleLines above, const SampleLine& top, Width width);

/// What the top of a table looks like, beside its rows.
struct TopEvidence {
  // Of its cells above the columns of numbers.
  std::size_t columns = 0;
  std::size_t labels = 0;
  std::size_t numbers = 0;
  std::size_t empty = 0;
  /// Its numbers are as likely names as values.
  bool may_be_names = false;
};

TopEvidence examine_top(const Reading& reading);
/// Whether the rows of a column of text have something in common that the top lacks.
bool top_stands_out(const Reading& reading);
/// Whether a cell of the top starts with the word that all cells below it start with.
bool top_shares_first_word(const Reading& reading);

}  // namespace lqc::library
