#pragma once

// How the protocol names files, and places in them.

#include <cstdint>
#include <string>
#include <string_view>

#include "support/source.hpp"

namespace lqc::lsp {

/// Both count from 0. Characters count UTF-16 code units.
struct Point {
  std::uint32_t line = 0;
  std::uint32_t character = 0;
  friend bool operator==(const Point&, const Point&) = default;
};

struct Range {
  Point start;
  Point end;
  friend bool operator==(const Range&, const Range&) = default;
};

struct Place {
  std::string uri;
  Range range;
  friend bool operator==(const Place&, const Place&) = default;
};

Range range_of(Span span, const Sources& sources);
/// A point past the end of its line, or of the file, means that end.
std::uint32_t offset_of(Point point, FileId file, const Sources& sources);

/// A URI of another scheme than `file`, such as that of a new buffer, stands for itself.
std::string path_of_uri(std::string_view uri);
std::string uri_of_path(std::string_view path);

}  // namespace lqc::lsp
