#pragma once

#include <vector>

#include "support/diagnostic.hpp"
#include "support/source.hpp"
#include "syntax/token.hpp"
#include "syntax/tree.hpp"

namespace lqc::syntax {

/// Parses one file, in linear time. After an error the tree is well formed but lacks the statements
/// or declarations concerned, so checking it would only add misleading errors.
/// `roles`, if given, gets those of the file's tokens in order.
File parse(const Sources& sources, FileId file, Diagnostics& diagnostics,
           std::vector<TokenRole>* roles = nullptr);

}  // namespace lqc::syntax
