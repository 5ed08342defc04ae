#include "format/breaks.hpp"

#include <algorithm>

namespace lqc::format {
namespace {

bool may_break_between(const Piece& before, const Piece& after) {
  using enum syntax::TokenKind;
  // Joining lines here would comment code out, or make a comment describe something else.
  if (before.is_comment || after.is_comment) return true;
  if (after.closes != Bracket::None) {
    return after.closes == Bracket::Block && before.opens == Bracket::None;
  }
  if (after.starts_item || before.kind == Comma) return true;
  if (after.opens == Bracket::Block) return false;
  const bool ends_closure_head = before.kind == Pipe && before.closes != Bracket::None;
  return ends_closure_head || syntax::is_one_of(before.kind, {Equal, CompoundAssign, FatArrow}) ||
         is_infix(after) || syntax::is_one_of(after.kind, {Else, Arrow}) ||
         (after.text == "on" && !after.is_operand && before.kind != Dot);
}

bool may_have_empty_line(const Piece& before, const Piece& after) {
  if (before.opens != Bracket::None || after.closes != Bracket::None) return false;
  return after.starts_item || before.is_comment || after.is_comment;
}

void filter_breaks(Pieces& pieces) {
  pieces[1].breaks = 1;
  for (std::size_t i = 1; i < pieces.size(); ++i) {
    Piece& before = pieces[i - 1];
    Piece& piece = pieces[i];
    if (!may_break_between(before, piece)) {
      if (is_infix(before) && piece.breaks > 0) before.breaks = std::max(before.breaks, 1);
      piece.breaks = 0;
    } else if (!may_have_empty_line(before, piece)) {
      piece.breaks = std::min(piece.breaks, 1);
    }
    piece.is_after_leading_comment = before.is_comment && piece.breaks == 0 &&
                                     (before.breaks > 0 || before.is_after_leading_comment);
  }
}

void find_tall_brackets(Pieces& pieces) {
  pieces[0].is_tall = true;
  std::size_t last_break = 0;
  for (std::size_t i = 1; i < pieces.size(); ++i) {
    const Piece& piece = pieces[i];
    if (piece.breaks > 0 || piece.text.find('\n') != std::string_view::npos) last_break = i;
    Piece& opener = pieces[piece.parent];
    if (opener.opens != Bracket::Block) {
      if (piece.breaks > 0 && i <= pieces[piece.parent + 1].next_code) opener.is_tall = true;
    } else if (piece.closes == Bracket::Block && last_break > piece.parent) {
      pieces[opener.chain].is_tall = true;
    }
  }
}

}  // namespace

void settle_breaks(Pieces& pieces) {
  filter_breaks(pieces);
  find_tall_brackets(pieces);
}

bool is_tall_block(const Pieces& pieces, std::size_t opener) {
  return pieces[pieces[opener].chain].is_tall;
}

bool starts_line(const Pieces& pieces, std::size_t index) {
  const Piece& piece = pieces[index];
  if (piece.kind == syntax::TokenKind::Else && !pieces[index - 1].is_comment) {
    return piece.breaks > 0 && !pieces[piece.chain].is_tall;
  }
  if (piece.breaks > 0) return true;
  const bool closes_something = piece.closes != Bracket::None && piece.parent + 1 != index;
  if (piece.parent != piece.block) return closes_something && pieces[piece.parent].is_tall;
  return is_tall_block(pieces, piece.block) &&
         (closes_something || (piece.starts_item && !piece.is_after_leading_comment));
}

bool is_infix(const Piece& piece) {
  using enum syntax::TokenKind;
  const bool is_bracket = piece.opens != Bracket::None || piece.closes != Bracket::None;
  return piece.strength > 0 || piece.kind == SendArrow || (piece.kind == Pipe && !is_bracket);
}

}  // namespace lqc::format
