#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "support/format_spec.hpp"
#include "syntax/tree.hpp"

namespace lqc::syntax {

struct BadNumber {
  std::string message;
};

/// The value of a Number token.
std::variant<IntLiteral, FloatLiteral, BadNumber> read_number(std::string_view text);

/// The value of a Format token. A width or precision too large for an int reads as the largest.
std::optional<FormatSpec> read_format(std::string_view text);

}  // namespace lqc::syntax
