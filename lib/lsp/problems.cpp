#include "lsp/problems.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lqc::lsp {
namespace {

/// A menu shows no corrected line, so the title says what would be written.
std::string title_of(const Fix& fix) {
  constexpr std::size_t kLongest = 60;
  std::string_view added = fix.replacement;
  added.remove_prefix(std::min(added.find_first_not_of(' '), added.size()));
  added = added.substr(0, added.find_last_not_of(' ') + 1);
  const std::string quoted = fmt::format("`{}`", added);
  const bool helps = !added.empty() && added.size() <= kLongest &&
                     added.find_first_of("\r\n") == std::string_view::npos &&
                     fix.description.find(quoted) == std::string::npos;
  return helps ? fmt::format("{}: {}", fix.description, quoted) : fix.description;
}

Problem problem_of(const Diagnostic& error, const Analysis& analysis) {
  const Place top_of_entry{analysis.uris.at(FileId{})};
  Problem problem{analysis.place_of(error.span).value_or(top_of_entry), spelling(error.code),
                  error.message};
  for (const auto& [span, text] : error.labels) {
    if (text.empty()) continue;
    if (const auto place = analysis.place_of(span)) {
      problem.related.push_back({*place, text});
    } else {
      problem.message += fmt::format("\n{}: {}", analysis.sources.describe(span), text);
    }
  }
  for (const std::string& note : error.notes) problem.message += "\nnote: " + note;
  if (!error.fix) return problem;
  if (const auto place = analysis.place_of(error.fix->span)) {
    problem.fix = {title_of(*error.fix), *place, error.fix->replacement};
    problem.message += "\nfix: " + problem.fix->title;
  }
  return problem;
}

/// For each imported file, the `import` that first brought it in. They form a tree.
std::map<FileId, Span> first_imports(const Analysis& analysis) {
  std::map<FileId, Span> first;
  for (const auto& [span, file] : analysis.imports) {
    if (span.file < file) first.emplace(file, span);
  }
  return first;
}

}  // namespace

std::vector<Problem> problems_of(const Analysis& analysis) {
  const std::map<FileId, Span> imports = first_imports(analysis);
  std::vector<Problem> problems;
  std::map<Span, Problem> at_imports;
  for (const Diagnostic& error : analysis.errors) {
    const Problem& problem = problems.emplace_back(problem_of(error, analysis));
    for (auto import = imports.find(error.span.file); import != imports.end();
         import = imports.find(import->second.file)) {
      const auto [entry, is_new] = at_imports.try_emplace(import->second);
      if (is_new) {
        const std::string where = analysis.sources.describe(error.span);
        entry->second = {
            analysis.place_of(import->second).value(), problem.code,
            fmt::format("in {}: {}", where.substr(where.rfind('/') + 1), error.message)};
      }
      entry->second.related.push_back({problem.place, error.message});
    }
  }
  for (auto& [span, problem] : at_imports) problems.push_back(std::move(problem));
  return problems;
}

}  // namespace lqc::lsp
