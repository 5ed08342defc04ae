#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>

namespace lqc::syntax {

// clang-format off
enum class TokenKind : std::uint8_t {
  End,
  Invalid,  ///< Already reported.
  Name, Number,

  // "a{x:3}b" is StringStart, Text, HoleStart, Name, Format, HoleEnd, Text, StringEnd.
  StringStart, Text, HoleStart, Format, HoleEnd, StringEnd,

  LeftParen, RightParen, LeftBracket, RightBracket, LeftBrace, RightBrace,
  Comma, Semicolon, Colon, ColonColon, Dot, DotDot, DotDotEqual, At, Underscore,
  Arrow, FatArrow, SendArrow, Equal, Bang,
  CompoundAssign,  ///< `+=` and the like.

  // Binary operators. Those with a second use have a kind of their own.
  Operator, Minus, Ampersand, Pipe, PipePipe, Less, Greater, GreaterGreater,

  // Reserved words.
  As, Break, Chor, Const, Continue, Do, Each, Else, Enum, Extern, False, Fn, For, If, Import, In,
  Inout, Let, Loc, Location, Locations, Locs, Match, Param, Return, Select, Self, Struct, True,
  Type, Tyrep, Var, While,
};
// clang-format on

struct Token {
  TokenKind kind = TokenKind::End;
  bool starts_line = false;
  bool has_comma = false;             ///< With `after_names`: there is a comma among the names.
  bool opens_type_arguments = false;  ///< Of `<`: what follows reads as type arguments.
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  /// Of `{` round only names: the index of the token after its `}`. Otherwise 0.
  std::uint32_t after_names = 0;
};

/// What only the parser can tell about a token. It is for the formatter, since the tree has no node
/// for most punctuation.
enum class Role : std::uint8_t {
  Item,     ///< It starts a declaration, a statement or the arm of a `match`.
  Operand,  ///< It starts an operand, a type or a pattern: the `-` of `a * -b`, but not of `a - b`.
  Infix,    ///< It is a binary operator: the `<` of `a < b`, but not of `f<T>`.
  Set,      ///< It is the `{` of a set, and not of a block.
};

struct TokenRole {
  std::uint32_t offset = 0;  ///< Where the token begins.
  Role role = Role::Item;
  int strength = 0;  ///< Of an Infix: from 1, and greater if it binds more tightly.
};

constexpr bool is_one_of(TokenKind kind, std::initializer_list<TokenKind> kinds) {
  return std::find(kinds.begin(), kinds.end(), kind) != kinds.end();
}

constexpr bool is_reserved(TokenKind kind) {
  return kind >= TokenKind::As;
}

constexpr bool is_binary_operator(TokenKind kind) {
  return kind >= TokenKind::Operator && kind <= TokenKind::GreaterGreater;
}

bool starts_expression(TokenKind kind);
bool starts_declaration(TokenKind kind);

struct FixedToken {
  std::string_view text;
  TokenKind kind;
};

/// A reserved word, `_` or a name.
TokenKind kind_of_word(std::string_view word);

/// The longest operator or punctuation that `text` starts with.
std::optional<FixedToken> leading_symbol(std::string_view text);

/// Empty for a kind that has many spellings.
std::string_view spelling(TokenKind kind);

}  // namespace lqc::syntax
