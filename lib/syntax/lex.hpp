#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "support/diagnostic.hpp"
#include "support/source.hpp"
#include "syntax/token.hpp"

namespace lqc::syntax {

/// `///` lines with no empty line between them.
struct DocComment {
  std::string text;
  std::size_t next_token = 0;
  std::uint32_t end = 0;
};

struct LexedFile {
  std::vector<Token> tokens;  ///< The last is End. It is the only one if the lexer gave up.
  std::vector<DocComment> docs;
  std::vector<Diagnostic> errors;
  std::vector<Span> comments;  ///< All of them in order, with a first line that starts `#!`.
};

LexedFile lex(std::string_view text, FileId file);

/// What a Text token stands for: escapes and doubled braces resolved, and line breaks as `\n`.
std::string unescape(std::string_view text);

/// Whether white space between two pieces of source holds an empty line.
bool has_empty_line(std::string_view gap);

}  // namespace lqc::syntax
