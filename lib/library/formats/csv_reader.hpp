#pragma once

#include <string>
#include <string_view>

#include "library/formats/table.hpp"

namespace lqc::library {

/// Reads a table however it was saved. `settings` is as for parse_csv_format. Throws Error.
TableData read_csv(std::string bytes, std::string path, std::string_view settings = {});

}  // namespace lqc::library
