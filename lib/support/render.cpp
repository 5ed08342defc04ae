#include "support/render.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/display_line.hpp"
#include "support/excerpt.hpp"

namespace lqc {
namespace {

/// The diagnostic's own span comes first.
std::vector<Mark> marks_of(const Diagnostic& diagnostic) {
  std::vector<Mark> marks;
  if (!diagnostic.whole_file) marks.push_back({diagnostic.span, "", Ink::Primary});
  for (const Label& label : diagnostic.labels) {
    if (diagnostic.whole_file || label.span != diagnostic.span) {
      marks.push_back({label.span, label.text, Ink::Secondary});
    } else if (marks.front().text.empty()) {
      marks.front().text = label.text;
    } else {
      marks.push_back({label.span, label.text, Ink::Primary});
    }
  }
  return marks;
}

std::uint32_t last_line_shown(const std::vector<Mark>& marks, const std::optional<Fix>& fix,
                              const Sources& sources) {
  std::uint32_t last = 1;
  if (fix) {
    const auto added = std::count(fix->replacement.begin(), fix->replacement.end(), '\n');
    last = sources.line_number(fix->span.file, fix->span.begin) + static_cast<std::uint32_t>(added);
  }
  for (const Mark& mark : marks) {
    last = std::max(last, sources.line_number(mark.span.file, mark.span.end));
  }
  return last;
}

}  // namespace

std::string render(const Diagnostic& diagnostic, const Sources& sources,
                   const RenderOptions& options) {
  std::vector<Mark> marks = marks_of(diagnostic);
  ExcerptWriter writer(sources, last_line_shown(marks, diagnostic.fix, sources), options.color);
  const auto is_elsewhere = [&](Span span) { return span.file != diagnostic.span.file; };

  for (auto first = marks.begin(); first != marks.end();) {
    const Span place = first->span;
    const auto next = std::stable_partition(
        first, marks.end(), [&](const Mark& mark) { return mark.span.file == place.file; });
    if (is_elsewhere(place)) writer.write_place(place);
    writer.write_marks({first, next});
    first = next;
  }
  for (const std::string& note : diagnostic.notes) writer.write_remark("note", note);
  if (const auto& fix = diagnostic.fix) {
    writer.write_remark("fix", fix->description);
    if (is_elsewhere(fix->span)) writer.write_place(fix->span);
    writer.write_fixed(*fix);
  }

  const std::string subject = diagnostic.whole_file ? sources[diagnostic.span.file].name
                                                    : sources.describe(diagnostic.span);
  return render_error(subject, diagnostic.code, diagnostic.message, options) + writer.text();
}

std::string render(const Diagnostics& diagnostics, const Sources& sources,
                   const RenderOptions& options) {
  const std::vector<Diagnostic> all = diagnostics.sorted();
  const std::size_t shown = std::min(all.size(), options.max_errors);
  std::string text;
  for (std::size_t i = 0; i < shown; ++i) {
    if (i > 0) text += '\n';
    text += render(all[i], sources, options);
  }
  if (shown < all.size()) text += fmt::format("\n... and {} more\n", all.size() - shown);
  return text;
}

std::string render_error(std::string_view subject, Code code, std::string_view message,
                         const RenderOptions& options) {
  return fmt::format("{} {} {}\n", paint(printable(subject) + ':', Ink::Strong, options.color),
                     paint(fmt::format("error[{}]:", spelling(code)), Ink::Primary, options.color),
                     paint(printable(message), Ink::Strong, options.color));
}

std::string render_excerpt(Span span, const Sources& sources, const RenderOptions& options) {
  const Mark mark{span, "", Ink::Primary};
  ExcerptWriter writer(sources, sources.line_number(span.file, span.end), options.color);
  writer.write_marks({&mark, 1});
  return writer.text();
}

}  // namespace lqc
