#include "support/diagnostic.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <tuple>

namespace lqc {

std::string_view spelling(Code code) {
  static constexpr std::array kSpellings{
#define LQC_CODE(name, spelling) std::string_view(spelling),
#include "support/codes.def"
#undef LQC_CODE
  };
  return kSpellings[static_cast<std::size_t>(code)];
}

Diagnostic& Diagnostic::label(Span where, std::string text) {
  labels.push_back({where, std::move(text)});
  return *this;
}

Diagnostic& Diagnostic::note(std::string text) {
  notes.push_back(std::move(text));
  return *this;
}

Diagnostic& Diagnostic::suggest(std::optional<Fix> edit) {
  fix = std::move(edit);
  return *this;
}

Diagnostic& Diagnostics::error(Code code, Span span, std::string message) {
  return errors_.emplace_back(Diagnostic{code, span, std::move(message)});
}

Diagnostic& Diagnostics::file_error(Code code, FileId file, std::string message) {
  Diagnostic& added = error(code, Span{file}, std::move(message));
  added.whole_file = true;
  return added;
}

void Diagnostics::add(Diagnostic diagnostic) {
  errors_.push_back(std::move(diagnostic));
}

void Diagnostics::append(Diagnostics other) {
  for (Diagnostic& error : other.errors_) errors_.push_back(std::move(error));
}

std::size_t Diagnostics::count(Code code) const {
  return std::ranges::count_if(errors_,
                               [&](const Diagnostic& error) { return error.code == code; });
}

std::vector<Diagnostic> Diagnostics::sorted() const {
  std::vector<Diagnostic> result;
  std::set<std::tuple<Span, Code, std::string_view>> seen;
  for (const Diagnostic& error : errors_) {
    if (seen.emplace(error.span, error.code, error.message).second) result.push_back(error);
  }
  std::stable_sort(result.begin(), result.end(), [](const Diagnostic& a, const Diagnostic& b) {
    return std::tie(a.span.file, a.span.begin) < std::tie(b.span.file, b.span.begin);
  });
  return result;
}

}  // namespace lqc
