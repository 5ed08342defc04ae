#include "syntax/lexer/lookahead.hpp"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace lqc::syntax {
namespace {

bool can_follow_in_set(TokenKind previous, TokenKind next) {
  using enum TokenKind;
  if (next == Name || next == LeftBrace) return is_one_of(previous, {LeftBrace, Comma});
  if (next == Comma) return is_one_of(previous, {Name, RightBrace});
  return next == RightBrace && is_one_of(previous, {Name, RightBrace, Comma});
}

bool can_stand_in_type(TokenKind kind) {
  using enum TokenKind;
  return is_one_of(
      kind, {Name, Comma, At, Each, Loc, Locs, Tyrep, Type, Chor, Fn, Inout, In, Colon, Arrow});
}

/// The brackets that are open in what may still be a type.
class OpenBrackets {
 public:
  void open(Token& token) { open_.push_back(&token); }
  void give_up() { open_.clear(); }

  /// Null if the innermost bracket is not an `opener`.
  Token* close(TokenKind opener) {
    if (open_.empty() || open_.back()->kind != opener) {
      give_up();
      return nullptr;
    }
    Token* const innermost = open_.back();
    open_.pop_back();
    return innermost;
  }

 private:
  std::vector<Token*> open_;
};

}  // namespace

void mark_sets(std::span<Token> tokens) {
  std::vector<Token*> open;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const TokenKind kind = tokens[i].kind;
    if (!open.empty() && !can_follow_in_set(tokens[i - 1].kind, kind)) open.clear();
    if (kind == TokenKind::LeftBrace) open.push_back(&tokens[i]);
    if (open.empty()) continue;
    Token& brace = *open.back();
    if (kind == TokenKind::Comma) brace.has_comma = true;
    if (kind == TokenKind::RightBrace) {
      brace.after_names = static_cast<std::uint32_t>(i + 1);
      open.pop_back();
      if (!open.empty() && brace.has_comma) open.back()->has_comma = true;
    }
  }
}

void mark_type_arguments(std::span<Token> tokens, std::string_view text) {
  using enum TokenKind;
  OpenBrackets brackets;
  for (std::size_t i = 1; i + 1 < tokens.size(); ++i) {
    const Token& previous = tokens[i - 1];
    const TokenKind next = tokens[i + 1].kind;
    switch (tokens[i].kind) {
      case LeftParen:
      case LeftBracket:
      case LeftBrace:
        // After a name it is a call, an index or the body of an `if`.
        if (previous.kind == Name &&
            text.substr(previous.begin, previous.end - previous.begin) != "on") {
          brackets.give_up();
        }
        [[fallthrough]];
      case Less:
        brackets.open(tokens[i]);
        break;
      case RightParen:
        brackets.close(LeftParen);
        break;
      case RightBracket:
        brackets.close(LeftBracket);
        break;
      case RightBrace:
        brackets.close(LeftBrace);
        break;
      case GreaterGreater:
        brackets.close(Less);
        [[fallthrough]];
      case Greater:
        if (Token* const less = brackets.close(Less)) {
          less->opens_type_arguments =
              next == LeftParen || next == LeftBrace || !starts_expression(next);
        }
        break;
      default:
        if (!can_stand_in_type(tokens[i].kind)) brackets.give_up();
    }
  }
}

}  // namespace lqc::syntax
