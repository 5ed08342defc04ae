#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/source.hpp"

namespace lqc {

enum class Code : std::uint8_t {
#define LQC_CODE(name, spelling) name,
#include "support/codes.def"
#undef LQC_CODE
};

std::string_view spelling(Code code);

struct Label {
  Span span;
  std::string text;
};

/// An edit that repairs the error. It is shown as the corrected line.
struct Fix {
  std::string description;
  Span span;  ///< Empty for an insertion.
  std::string replacement;
};

struct Diagnostic {
  Code code;
  Span span;
  std::string message;        ///< One line. It names the locations and variables concerned.
  std::vector<Label> labels;  ///< `span` is marked even if no label has it.
  std::vector<std::string> notes;
  std::optional<Fix> fix;
  bool whole_file = false;  ///< It is about `span.file`, and about no place in it.

  Diagnostic& label(Span where, std::string text);
  Diagnostic& note(std::string text);
  Diagnostic& suggest(std::optional<Fix> edit);
};

/// Collects the errors of one run.
class Diagnostics {
 public:
  /// The reference is good until the next call.
  Diagnostic& error(Code code, Span span, std::string message);
  /// An error with no line or column, such as a missing `main`.
  Diagnostic& file_error(Code code, FileId file, std::string message);
  void add(Diagnostic diagnostic);
  void append(Diagnostics other);

  bool empty() const { return errors_.empty(); }
  std::size_t size() const { return errors_.size(); }
  std::size_t count(Code code) const;
  /// In source order, without repeats.
  std::vector<Diagnostic> sorted() const;

 private:
  std::vector<Diagnostic> errors_;
};

}  // namespace lqc
