#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "library/formats/table/settings.hpp"
#include "library/formats/table/table.hpp"

namespace lqc::library {

/// How a file was read. Each of its lines is the header, part of a row, or in `skipped`.
struct ReadingReport {
  enum class Reason : std::uint8_t { Blank, Comment, Title, Setting, Footer };
  struct Skipped {
    LineRange lines;
    Reason reason = Reason::Blank;
    std::string first_text;
  };

  char delimiter = ',';
  std::size_t header_line = 0;  ///< 0 if there is none.
  std::vector<Skipped> skipped;
};

/// Reads a table however it was saved. `settings` is as for parse_table_settings. The columns
/// are built in `memory`. Throws Error.
TableData read_csv(std::string bytes, std::string path, std::string_view settings = {},
                   ReadingReport* report = nullptr,
                   std::pmr::memory_resource* memory = std::pmr::get_default_resource());

}  // namespace lqc::library
