#include "syntax/token.hpp"

#include <array>

namespace lqc::syntax {
namespace {

template <std::size_t N>
std::string_view spelling_in(const std::array<FixedToken, N>& table, TokenKind kind) {
  for (const FixedToken& token : table) {
    if (token.kind == kind) return token.text;
  }
  return {};
}

namespace fixed {
using enum TokenKind;

// clang-format off
constexpr auto kWords = std::to_array<FixedToken>({
    {"as", As}, {"break", Break}, {"chor", Chor}, {"const", Const}, {"continue", Continue},
    {"do", Do}, {"each", Each}, {"else", Else}, {"enum", Enum}, {"extern", Extern},
    {"false", False}, {"fn", Fn}, {"for", For}, {"if", If}, {"import", Import}, {"in", In},
    {"inout", Inout}, {"let", Let}, {"loc", Loc}, {"location", Location},
    {"locations", Locations}, {"locs", Locs}, {"match", Match}, {"param", Param},
    {"return", Return}, {"select", Select}, {"self", Self}, {"struct", Struct}, {"true", True},
    {"type", Type}, {"tyrep", Tyrep}, {"var", Var}, {"while", While}, {"_", Underscore},
});

/// Longest first.
constexpr auto kSymbols = std::to_array<FixedToken>({
    {"<<=", CompoundAssign}, {">>=", CompoundAssign}, {"..=", DotDotEqual},
    {"+=", CompoundAssign}, {"-=", CompoundAssign}, {"*=", CompoundAssign},
    {"/=", CompoundAssign}, {"%=", CompoundAssign}, {"&=", CompoundAssign},
    {"|=", CompoundAssign}, {"^=", CompoundAssign}, {"==", Operator}, {"!=", Operator},
    {"<=", Operator}, {">=", Operator}, {"<<", Operator}, {"&&", Operator},
    {">>", GreaterGreater}, {"||", PipePipe}, {"::", ColonColon}, {"..", DotDot}, {"->", Arrow},
    {"=>", FatArrow}, {"~>", SendArrow}, {"(", LeftParen}, {")", RightParen}, {"[", LeftBracket},
    {"]", RightBracket}, {"{", LeftBrace}, {"}", RightBrace}, {",", Comma}, {";", Semicolon},
    {":", Colon}, {".", Dot}, {"@", At}, {"=", Equal}, {"!", Bang}, {"-", Minus},
    {"&", Ampersand}, {"|", Pipe}, {"<", Less}, {">", Greater}, {"+", Operator}, {"*", Operator},
    {"/", Operator}, {"%", Operator}, {"^", Operator},
});
// clang-format on

}  // namespace fixed
}  // namespace

bool starts_expression(TokenKind kind) {
  using enum TokenKind;
  return is_one_of(kind,
                   {Name,        Number,    StringStart, True, False, Self,     Tyrep, LeftParen,
                    LeftBracket, LeftBrace, Minus,       Bang, Pipe,  PipePipe, If,    Match,
                    While,       For,       Do,          Each, Chor,  Return,   Break, Continue});
}

bool starts_declaration(TokenKind kind) {
  using enum TokenKind;
  return is_one_of(kind,
                   {Location, Locations, Param, Const, Fn, Chor, Struct, Enum, Extern, Import});
}

TokenKind kind_of_word(std::string_view word) {
  for (const FixedToken& token : fixed::kWords) {
    if (token.text == word) return token.kind;
  }
  return TokenKind::Name;
}

std::optional<FixedToken> leading_symbol(std::string_view text) {
  if (text.empty()) return std::nullopt;
  for (const FixedToken& token : fixed::kSymbols) {
    if (token.text.front() == text.front() && text.starts_with(token.text)) return token;
  }
  return std::nullopt;
}

std::string_view spelling(TokenKind kind) {
  if (kind == TokenKind::Operator || kind == TokenKind::CompoundAssign) return {};
  const std::string_view word = spelling_in(fixed::kWords, kind);
  return word.empty() ? spelling_in(fixed::kSymbols, kind) : word;
}

}  // namespace lqc::syntax
