#pragma once

#include <string>
#include <string_view>

#include "syntax/load.hpp"

namespace lqc::driver {

/// What `reader_of_text` calls its text. Its imports are relative to the working directory.
inline constexpr std::string_view kTextName = "<text>";

/// The syntax::Reader of the file system.
syntax::ReadResult read_file(const std::string& path);

/// Answers `name` with `text`, and other paths from the file system.
syntax::Reader reader_of_text(std::string name, std::string text);

}  // namespace lqc::driver
