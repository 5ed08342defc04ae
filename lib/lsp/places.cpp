#include "lsp/places.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "support/utf8.hpp"

namespace lqc::lsp {
namespace {

constexpr std::string_view kFileScheme = "file:";

/// The UTF-16 units of the code point that starts with `byte`. None if it starts none.
std::uint32_t units_at(char byte) {
  if (is_continuation(byte)) return 0;
  return static_cast<unsigned char>(byte) >= 0xF0 ? 2 : 1;
}

Point point_of(FileId file, std::uint32_t offset, const Sources& sources) {
  Point point{sources.line_number(file, offset) - 1};
  for (const char byte : sources.text({file, sources[file].line_starts[point.line], offset})) {
    point.character += units_at(byte);
  }
  return point;
}

bool is_plain_in_uri(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
         std::string_view("/-._~").find(c) != std::string_view::npos;
}

}  // namespace

Range range_of(Span span, const Sources& sources) {
  return {point_of(span.file, span.begin, sources), point_of(span.file, span.end, sources)};
}

std::uint32_t offset_of(Point point, FileId file, const Sources& sources) {
  const SourceFile& source = sources[file];
  if (point.line >= source.line_starts.size())
    return static_cast<std::uint32_t>(source.text.size());
  std::uint32_t offset = source.line_starts[point.line];
  std::uint32_t units = 0;
  for (const char byte : sources.line(file, point.line + 1)) {
    units += units_at(byte);
    if (units > point.character) break;
    ++offset;
  }
  return offset;
}

std::string path_of_uri(std::string_view uri) {
  if (!uri.starts_with(kFileScheme)) return std::string(uri);
  uri.remove_prefix(kFileScheme.size());
  if (uri.starts_with("//")) uri.remove_prefix(std::min(uri.find('/', 2), uri.size()));
  std::string path;
  while (!uri.empty()) {
    unsigned char byte = 0;
    const bool is_escape = uri.size() >= 3 && uri[0] == '%' &&
                           std::from_chars(&uri[1], &uri[2] + 1, byte, 16).ptr == &uri[2] + 1;
    path += is_escape ? static_cast<char>(byte) : uri[0];
    uri.remove_prefix(is_escape ? 3 : 1);
  }
  return path;
}

std::string uri_of_path(std::string_view path) {
  std::string uri = fmt::format("{}//", kFileScheme);
  for (const char c : path) {
    uri += is_plain_in_uri(c) ? std::string(1, c)
                              : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return uri;
}

}  // namespace lqc::lsp
