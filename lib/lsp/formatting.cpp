#include "lsp/formatting.hpp"

#include <algorithm>

#include "format/format.hpp"

namespace lqc::lsp {
namespace {

bool is_line_start(std::string_view text, std::size_t offset) {
  return offset == 0 || ends_line(text, offset - 1);
}

}  // namespace

std::optional<TextEdit> formatting_edit(const std::string& name, const std::string& text) {
  Sources sources;
  Diagnostics ignored;
  const std::optional<std::string> formatted = format::format_file(name, text, sources, ignored);
  if (!formatted || *formatted == text) return std::nullopt;

  // The lines that stay at either end are left out, so that the editor's marks in them survive.
  std::size_t begin = std::ranges::mismatch(text, *formatted).in1 - text.begin();
  while (!is_line_start(text, begin)) --begin;
  const auto last = std::mismatch(text.rbegin(), text.rend() - begin, formatted->rbegin(),
                                  formatted->rend() - begin);
  std::size_t end = text.rend() - last.first;
  while (end < text.size() && !is_line_start(text, end)) ++end;
  const std::size_t new_end = formatted->size() - (text.size() - end);

  const Span changed{sources.add(name, text), static_cast<std::uint32_t>(begin),
                     static_cast<std::uint32_t>(end)};
  return TextEdit{range_of(changed, sources), formatted->substr(begin, new_end - begin)};
}

}  // namespace lqc::lsp
