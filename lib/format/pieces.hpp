#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "syntax/token.hpp"

namespace lqc::format {

enum class Bracket : std::uint8_t {
  None,
  Block,  ///< Braces round statements, arms, fields or constructors.
  List,   ///< `( )` and `[ ]`.
  Names,  ///< Lists that read best unbroken: a set, `< >`, and the `| |` of a closure.
};

/// What is copied as it stands: a token, a whole string, or a comment.
struct Piece {
  std::string_view text;
  syntax::TokenKind kind = syntax::TokenKind::End;
  bool is_comment = false;
  bool is_operand = false;   ///< As syntax::Role::Operand.
  bool starts_item = false;  ///< Of the file, a block or a list.
  int strength = 0;          ///< Of an infix operator, from 1. Otherwise 0.
  Bracket opens = Bracket::None;
  Bracket closes = Bracket::None;

  // Other pieces, by their indices. A closer is inside its own bracket, and an opener is not.
  std::size_t parent = 0;     ///< The opener of the innermost bracket.
  std::size_t block = 0;      ///< The opener of the innermost Block.
  std::size_t closer = 0;     ///< Of an opener.
  std::size_t chain = 0;      ///< Of a Block's opener or an `else`: the first block of its `if`.
  std::size_t next_code = 0;  ///< The first piece from here on that is not a comment.
  std::size_t depth = 0;      ///< The brackets round it.

  // The layout, which starts as the author's.
  int breaks = 0;  ///< Line breaks before it: 0, 1, or 2 for an empty line.
  /// Of an opener: what it holds is on lines of its own. For blocks, the first of a chain has it.
  bool is_tall = false;
  bool is_after_leading_comment = false;  ///< Its line has only comments before it, and some.
};

/// The first and the last are empty, and are a Block round the whole file.
using Pieces = std::vector<Piece>;

/// `text` has no syntax errors, and its lines end in LF. The pieces are views of it.
Pieces pieces_of(std::string_view text, std::span<const syntax::TokenRole> roles);

}  // namespace lqc::format
