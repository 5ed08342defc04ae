#include "support/source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/utf8.hpp"

namespace lqc {

FileId Sources::add(std::string name, std::string text, bool is_library) {
  std::vector<std::uint32_t> starts{0};
  for (std::uint32_t i = 0; i < text.size(); ++i) {
    if (ends_line(text, i)) starts.push_back(i + 1);
  }
  return files_.add({std::move(name), std::move(text), is_library, std::move(starts)});
}

std::string_view Sources::text(Span span) const {
  return std::string_view(files_[span.file].text).substr(span.begin, span.end - span.begin);
}

Position Sources::position(Span span) const {
  const std::uint32_t number = line_number(span.file, span.begin);
  const std::uint32_t start = files_[span.file].line_starts[number - 1];
  const std::string_view before = text({span.file, start, span.begin});
  const auto continuations = std::count_if(before.begin(), before.end(), is_continuation);
  return {number, span.begin - start - static_cast<std::uint32_t>(continuations) + 1};
}

std::uint32_t Sources::line_number(FileId file, std::uint32_t offset) const {
  const auto& starts = files_[file].line_starts;
  return static_cast<std::uint32_t>(std::upper_bound(starts.begin(), starts.end(), offset) -
                                    starts.begin());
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
