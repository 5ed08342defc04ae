#pragma once

#include <string>

#include "library/formats/table/reader.hpp"

namespace lqc::library {

struct TableDescription {
  std::string text;
  /// For each column of numbers that cannot be read as numbers, the first reason.
  std::vector<std::string> problems;
};

/// What `lqc table` prints: how the file was read, its columns, and the lines that were skipped.
TableDescription describe_table(const TableView& table, const ReadingReport& report);

}  // namespace lqc::library
