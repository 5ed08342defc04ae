#include "support/source.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace lqc {

FileId Sources::add(std::string name, std::string text, bool is_library) {
  std::vector<std::uint32_t> starts{0};
  for (std::uint32_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\n') starts.push_back(i + 1);
  }
  return files_.add({std::move(name), std::move(text), is_library, std::move(starts)});
}

std::string_view Sources::text(Span span) const {
  return std::string_view(files_[span.file].text).substr(span.begin, span.end - span.begin);
}

Position Sources::position(Span span) const {
  const auto& starts = files_[span.file].line_starts;
  const auto next = std::upper_bound(starts.begin(), starts.end(), span.begin);
  const std::string_view before = text({span.file, *(next - 1), span.begin});
  const auto code_points = std::count_if(before.begin(), before.end(), [](char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U;
  });
  return {static_cast<std::uint32_t>(next - starts.begin()),
          static_cast<std::uint32_t>(code_points) + 1};
}

std::string_view Sources::line(FileId file, std::uint32_t number) const {
  const SourceFile& source = files_[file];
  const auto rest = std::string_view(source.text).substr(source.line_starts[number - 1]);
  return rest.substr(0, rest.find_first_of("\r\n"));
}

std::string Sources::describe(Span span) const {
  const Position at = position(span);
  return fmt::format("{}:{}:{}", files_[span.file].name, at.line, at.column);
}

}  // namespace lqc
