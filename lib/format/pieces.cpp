#include "format/pieces.hpp"

#include <algorithm>
#include <utility>

#include "syntax/lex.hpp"

namespace lqc::format {
namespace {

using syntax::Token;
using syntax::TokenKind;

/// The index of the quote that ends the string at `start`. Its holes may have strings in them.
std::size_t end_of_string(const std::vector<Token>& tokens, std::size_t start) {
  int open = 0;
  for (std::size_t i = start;; ++i) {
    if (tokens[i].kind == TokenKind::StringStart) ++open;
    if (tokens[i].kind == TokenKind::StringEnd && --open == 0) return i;
  }
}

class PieceReader {
 public:
  PieceReader(std::string_view text, std::span<const syntax::TokenRole> roles)
      : text_(text), roles_(roles), lexed_(syntax::lex(text, {})), comments_(lexed_.comments) {}

  Pieces run() {
    pieces_.push_back({.opens = Bracket::Block});
    open_.push_back({});
    for (std::size_t i = 0; i < lexed_.tokens.size(); ++i) {
      Token token = lexed_.tokens[i];
      if (token.kind == TokenKind::StringStart) {
        i = end_of_string(lexed_.tokens, i);
        token.end = lexed_.tokens[i].end;
      }
      add_comments_before(token.begin);
      add_token(token);
    }
    for (std::size_t i = pieces_.size(); i-- > 0;) {
      pieces_[i].next_code = pieces_[i].is_comment ? pieces_[i + 1].next_code : i;
    }
    return std::move(pieces_);
  }

 private:
  struct OpenBracket {
    std::size_t opener = 0;
    std::size_t awaiting_block = 0;  ///< After an `else`: the chain that the next body joins.
  };

  Piece& add(std::size_t begin, std::size_t end) {
    const std::string_view gap = text_.substr(done_, begin - done_);
    done_ = end;
    const std::size_t parent = open_.back().opener;
    const Piece& opener = pieces_[parent];
    const Piece piece{
        .text = text_.substr(begin, end - begin),
        .parent = parent,
        .block = opener.opens == Bracket::Block ? parent : opener.block,
        .depth = open_.size(),
        .breaks = static_cast<int>(std::min<std::ptrdiff_t>(std::ranges::count(gap, '\n'), 2))};
    return pieces_.emplace_back(piece);
  }

  void add_comments_before(std::size_t offset) {
    for (; !comments_.empty() && comments_[0].begin < offset; comments_ = comments_.subspan(1)) {
      if (comments_[0].begin < done_) continue;  // It is inside a string.
      Piece& comment = add(comments_[0].begin, comments_[0].end);
      comment.is_comment = true;
      comment.text = comment.text.substr(0, comment.text.find_last_not_of(" \t") + 1);
    }
  }

  void add_token(Token token) {
    // Between `<` and `>` there are only types, so `>>` and `>=` are a closer and something more.
    while (pieces_[open_.back().opener].kind == TokenKind::Less && text_[token.begin] == '>' &&
           token.end - token.begin > 1) {
      add_code({.kind = TokenKind::Greater, .begin = token.begin, .end = token.begin + 1});
      ++token.begin;
      token.kind = syntax::leading_symbol(text_.substr(token.begin, token.end - token.begin))->kind;
    }
    add_code(token);
  }

  void add_code(const Token& token) {
    const std::size_t index = pieces_.size();
    Piece& piece = add(token.begin, token.end);
    piece.kind = token.kind;
    take_roles(piece, token.begin);
    if (closes_bracket(piece)) {
      piece.closes = pieces_[piece.parent].opens;
      pieces_[piece.parent].closer = index;
      open_.pop_back();
    } else {
      const Piece& previous = pieces_[last_code_];
      const bool follows_comma = previous.kind == TokenKind::Comma && separates_items(last_code_);
      piece.starts_item = piece.starts_item || follows_comma || last_code_ == piece.parent;
      if (piece.opens == Bracket::None) piece.opens = bracket_opened_by(piece);
      link_chain(index);
      if (piece.opens != Bracket::None) open_.push_back({index});
    }
    last_code_ = index;
  }

  /// The commas of `location A, B;` and of `on Row, key in rows` do not.
  bool separates_items(std::size_t comma) const {
    if (pieces_[comma].parent == 0) return false;
    const Piece& word = pieces_[code_before(code_before(comma))];
    return word.text != "on" || !word.is_operand;
  }

  std::size_t code_before(std::size_t index) const {
    while (index > 0) {
      --index;
      if (!pieces_[index].is_comment) break;
    }
    return index;
  }

  void take_roles(Piece& piece, std::size_t offset) {
    for (; !roles_.empty() && roles_[0].offset <= offset; roles_ = roles_.subspan(1)) {
      if (roles_[0].offset < offset) continue;  // It is inside a string.
      switch (roles_[0].role) {
        case syntax::Role::Item:
          piece.starts_item = true;
          break;
        case syntax::Role::Operand:
          piece.is_operand = true;
          break;
        case syntax::Role::Infix:
          piece.strength = roles_[0].strength;
          break;
        case syntax::Role::Set:
          piece.opens = Bracket::Names;
          break;
      }
    }
  }

  bool closes_bracket(const Piece& piece) const {
    using enum TokenKind;
    const TokenKind opener = pieces_[piece.parent].kind;
    return syntax::is_one_of(piece.kind, {RightParen, RightBracket, RightBrace, End}) ||
           (piece.kind == Greater && opener == Less) || (piece.kind == Pipe && opener == Pipe);
  }

  static Bracket bracket_opened_by(const Piece& piece) {
    using enum TokenKind;
    if (piece.kind == LeftBrace) return Bracket::Block;
    if (piece.kind == LeftParen || piece.kind == LeftBracket) return Bracket::List;
    const bool opens_names =
        (piece.kind == Less && piece.strength == 0) || (piece.kind == Pipe && piece.is_operand);
    return opens_names ? Bracket::Names : Bracket::None;
  }

  void link_chain(std::size_t index) {
    Piece& piece = pieces_[index];
    const Piece& previous = pieces_[last_code_];
    std::size_t& awaiting = open_.back().awaiting_block;
    if (piece.kind == TokenKind::Else) {
      piece.chain = awaiting = pieces_[previous.parent].chain;
    } else if (piece.opens == Bracket::Block) {
      // In `else if A.{ x } { y }`, the first block is a part of the condition.
      const bool joins = awaiting != 0 && !piece.is_operand && previous.kind != TokenKind::Dot;
      piece.chain = joins ? std::exchange(awaiting, 0) : index;
    }
  }

  std::string_view text_;
  std::span<const syntax::TokenRole> roles_;  ///< Those not yet taken.
  syntax::LexedFile lexed_;
  std::span<const Span> comments_;  ///< Those not yet taken.
  Pieces pieces_;
  std::vector<OpenBracket> open_;
  std::size_t done_ = 0;  ///< The offset after the last piece.
  std::size_t last_code_ = 0;
};

}  // namespace

Pieces pieces_of(std::string_view text, std::span<const syntax::TokenRole> roles) {
  return PieceReader(text, roles).run();
}

}  // namespace lqc::format
