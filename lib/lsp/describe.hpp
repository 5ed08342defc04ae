#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "lsp/analysis.hpp"

namespace lqc::lsp {

/// What there is to say about a name, for hover and for go to definition.
struct Description {
  std::optional<Span> declaration;      ///< None for what the language itself provides.
  std::string code;                     ///< Such as `let x: int@A`.
  std::vector<std::string> paragraphs;  ///< Markdown.
  Span subject;
};

/// Of the name or the import that `offset` is in, or else at the end of.
std::optional<Description> describe_at(const Analysis& analysis, FileId file, std::uint32_t offset);

}  // namespace lqc::lsp
