#pragma once

// The names of a table's columns, from its header or from a comment above its rows.

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "library/formats/table/sample.hpp"

namespace lqc::library {

using Names = std::vector<std::string>;

/// The names in a line that is known to be the header. If it can be split into `width` names, it
/// is: the header `# time (s)  x (m)` has two.
Names names_in_header(const Record& header, char delimiter, std::size_t width);

/// Whether it has words that join others, such as `the`, which names seldom do.
bool reads_as_a_sentence(std::string_view text);

struct CommentHeader {
  const SampleLine* line = nullptr;
  Names names;
  /// It is written just as the rows are, so it does not fit them by chance, as any two words would.
  bool is_sure = false;
};

/// The comment that names the columns, among those that end `above`. `numeric` says which columns
/// hold numbers.
std::optional<CommentHeader> find_comment_header(SampleLines above, const SampleLine& first_row,
                                                 char delimiter, const std::vector<bool>& numeric);

}  // namespace lqc::library
