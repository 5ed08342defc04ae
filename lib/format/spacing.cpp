// Pieces have a space between them unless a rule here says otherwise.

#include "format/spacing.hpp"

namespace lqc::format {
namespace {

bool is_range_dots(const Piece& piece) {
  using enum syntax::TokenKind;
  return piece.kind == DotDot || piece.kind == DotDotEqual;
}

bool clings_to_next(const Piece& piece, const Piece& next) {
  using enum syntax::TokenKind;
  if (piece.opens != Bracket::None) return true;
  if (is_range_dots(piece)) return next.is_operand || next.kind == Number;
  if (piece.kind == Minus) return piece.is_operand;
  if (piece.kind == Ampersand) return piece.strength == 0;
  return syntax::is_one_of(piece.kind, {Dot, ColonColon, At, Bang});
}

bool clings_to_previous(const Piece& previous, const Piece& piece) {
  using enum syntax::TokenKind;
  if (piece.closes != Bracket::None) return true;
  // The `(` of `f(x)` starts no operand, and that of `if (x)` does.
  if (piece.opens == Bracket::List) return !piece.is_operand && !piece.starts_item;
  if (piece.kind == Less) return piece.opens != Bracket::None;
  if (is_range_dots(piece)) return previous.kind != Comma;
  return syntax::is_one_of(piece.kind, {Comma, Semicolon, Colon, Dot, ColonColon, At});
}

/// `t.0 .1` would get the token `0.1`, `| |` would become `||`, and `- -x` would mislead.
bool would_run_together(const Pieces& pieces, std::size_t index) {
  using enum syntax::TokenKind;
  const Piece& previous = pieces[index - 1];
  const Piece& piece = pieces[index];
  if (piece.kind == Dot) return previous.kind == Number && pieces[index + 1].kind == Number;
  const bool is_pipe = piece.kind == Pipe || piece.kind == PipePipe;
  return (previous.kind == Pipe && is_pipe) || (previous.kind == Minus && piece.kind == Minus);
}

}  // namespace

bool has_space_before(const Pieces& pieces, std::size_t index) {
  const Piece& previous = pieces[index - 1];
  const Piece& piece = pieces[index];
  const bool opens_block = previous.opens == Bracket::Block;
  const bool closes_block = piece.closes == Bracket::Block;
  if (opens_block || closes_block) return opens_block != closes_block;
  if (piece.is_comment) return previous.opens == Bracket::None;
  return would_run_together(pieces, index) ||
         !(clings_to_next(previous, piece) || clings_to_previous(previous, piece));
}

}  // namespace lqc::format
