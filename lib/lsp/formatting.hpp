#pragma once

#include <optional>
#include <string>

#include "lsp/places.hpp"

namespace lqc::lsp {

struct TextEdit {
  Range range;
  std::string replacement;
};

/// What `lqc fmt` would do to a document, as one edit of whole lines. None if it would do nothing,
/// which is also so for a document with a syntax error.
std::optional<TextEdit> formatting_edit(const std::string& name, const std::string& text);

}  // namespace lqc::lsp
