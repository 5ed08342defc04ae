#pragma once

#include <string>

#include "syntax/tree.hpp"

namespace lqc::syntax {

/// S-expressions, one line for each declaration: `(const N int (+ 1 (* 2 3)))`.
std::string print(const File& file);
std::string print(const Expr& expr);

}  // namespace lqc::syntax
