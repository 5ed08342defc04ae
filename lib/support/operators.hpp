#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace lqc {

/// `Not` is logical on bool and bitwise on integers.
enum class UnaryOp : std::uint8_t { Negate, Not };

// clang-format off
enum class BinaryOp : std::uint8_t {
  Add, Subtract, Multiply, Divide, Remainder,
  BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight,
  Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual,
  And, Or,
};
// clang-format on

constexpr std::string_view spelling(UnaryOp op) {
  return op == UnaryOp::Negate ? "-" : "!";
}

constexpr std::string_view spelling(BinaryOp op) {
  constexpr std::array<std::string_view, 18> kSpellings{
      "+",  "-",  "*",  "/", "%",  "&", "|",  "^",  "<<",
      ">>", "==", "!=", "<", "<=", ">", ">=", "&&", "||"};
  return kSpellings[static_cast<std::size_t>(op)];
}

/// Whether a `fn` may have this symbol for its name, and so define it.
constexpr bool is_operator_name(std::string_view text) {
  return text == "+" || text == "-" || text == "*" || text == "/";
}

constexpr bool is_comparison(BinaryOp op) {
  return op >= BinaryOp::Equal && op <= BinaryOp::GreaterEqual;
}

}  // namespace lqc
