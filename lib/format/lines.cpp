// A long line gets only such breaks as an author may write, and that goes on until no line changes.
// That is why formatting the result again changes nothing.

#include "format/lines.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "format/breaks.hpp"
#include "format/spacing.hpp"
#include "support/utf8.hpp"

namespace lqc::format {
namespace {

constexpr std::size_t kWidth = 120;
constexpr std::size_t kIndent = 2;
constexpr std::size_t kContinuation = 4;
constexpr std::size_t kBeforeComment = 2;
/// Further right than this, lining up with a bracket would leave too little room.
constexpr std::size_t kLastAlignedColumn = 60;
/// Further right than this, breaking a line gains nothing.
constexpr std::size_t kLastBrokenIndent = 80;

struct Line {
  std::size_t first = 0;  ///< It has the pieces [first, end).
  std::size_t end = 0;
  std::size_t indent = 0;
  std::size_t width = 0;              ///< Without its trailing comment.
  bool has_trailing_comment = false;  ///< A `//` after other pieces.
};

/// The columns of the lines within one bracket.
struct Margins {
  std::size_t closer = 0;
  std::size_t item = 0;
  std::size_t continuation = 0;  ///< Of a line that goes on with an item.
  std::size_t last_line = 0;     ///< A list that opens here is indented from this.
  /// A block that opens here is indented from this. So after a condition of several lines, its
  /// `}` is still under the `if`.
  std::size_t last_head = 0;
  bool item_is_if = false;  ///< The latest item starts with `if`.
};

/// The least is the best place to break a line.
struct BreakCost {
  bool is_last_resort = false;
  std::size_t depth = 0;
  int order = 0;  ///< A block, then a comma, then operators from the loosest.
  friend auto operator<=>(const BreakCost&, const BreakCost&) = default;
};

std::size_t column_after(std::size_t column, std::string_view text) {
  for (const char byte : text) column = byte == '\n' ? 0 : column + (is_continuation(byte) ? 0 : 1);
  return column;
}

class LineBreaker {
 public:
  explicit LineBreaker(Pieces& pieces) : pieces_(pieces), margins_(pieces.size()) {
    margins_[0].continuation = kContinuation;
  }

  std::vector<Line> run() {
    std::vector<Line> lines;
    // Making a block tall also changes the earlier blocks of its `if`, so one pass is not enough.
    for (bool changed = true; changed;) {
      changed = false;
      lines.clear();
      for (std::size_t first = 1; first + 1 < pieces_.size();) {
        if (const std::optional<Line> line = try_line(first)) {
          lines.push_back(*line);
          first = line->end;
        } else {
          changed = true;
        }
      }
    }
    return lines;
  }

 private:
  /// None if the line was too long, and now has a break in it.
  std::optional<Line> try_line(std::size_t first) {
    Line line{.first = first, .end = first, .indent = start_line(first)};
    line.width = line.indent;
    std::size_t unsearched = first;
    for (; line.end == first || !starts_line(pieces_, line.end); ++line.end) {
      const std::size_t index = line.end;
      const Piece& piece = pieces_[index];
      line.has_trailing_comment = index > first && piece.text.starts_with("//");
      if (line.has_trailing_comment) continue;
      if (index > first && has_space_before(pieces_, index)) ++line.width;
      line.width = column_after(line.width, piece.text);
      if (piece.opens != Bracket::None) set_margins(index, line.width);
      if (line.width > kWidth && !piece.is_comment && line.indent <= kLastBrokenIndent) {
        if (add_break(unsearched, index)) return std::nullopt;
        unsearched = index + 1;
      }
    }
    return line;
  }

  /// Gives the indentation. A comment is indented as the code after it.
  std::size_t start_line(std::size_t first) {
    using enum syntax::TokenKind;
    const Piece& piece = pieces_[first];
    const Piece& code = pieces_[piece.next_code];
    Margins& margins = margins_[piece.parent];
    if (piece.closes != Bracket::None) return margins.closer;
    if (code.kind == Else && pieces_[code.chain].is_tall) return margins_[code.chain].closer;
    const bool is_item = code.starts_item || code.closes != Bracket::None;
    if (is_item) margins.item_is_if = code.kind == If;
    const bool is_under_if = code.kind == Else && margins.item_is_if;
    const std::size_t indent = is_item || is_under_if ? margins.item : margins.continuation;
    margins.last_line = indent;
    const bool goes_on_with_head = is_infix(code) || code.kind == Arrow || code.text == "on";
    if (is_item || !goes_on_with_head) margins.last_head = indent;
    return indent;
  }

  /// `column` is the one after the opener.
  void set_margins(std::size_t index, std::size_t column) {
    const Piece& opener = pieces_[index];
    const Margins& outer = margins_[opener.parent];
    const bool is_block = opener.opens == Bracket::Block;
    const std::size_t base = is_block ? outer.last_head : outer.last_line;
    Margins& margins = margins_[index] = {base, base + kIndent, 0, base, base};
    if (is_block || opener.is_tall) {
      margins.continuation = margins.item + kContinuation;
    } else {
      margins.item = column <= kLastAlignedColumn ? column : base + kContinuation;
      margins.continuation = margins.item + (opener.is_operand ? 0 : kContinuation);
    }
  }

  /// Takes the best place from `first` to `overflow`, and the last of equals.
  bool add_break(std::size_t first, std::size_t overflow) {
    std::optional<BreakCost> least;
    Piece* best = nullptr;
    bool is_block = false;
    for (std::size_t index = first; index <= overflow; ++index) {
      // A line break within a block would make it tall, and then that is the place.
      if (!is_tall_block(pieces_, pieces_[index].block)) continue;
      const std::optional<BreakCost> as_block = cost_of_making_tall(index, overflow);
      for (const auto& cost : {cost_of_break_before(index), as_block}) {
        if (!cost || (least && *least < *cost)) continue;
        least = cost;
        best = &pieces_[index];
        is_block = cost == as_block;
      }
    }
    if (best == nullptr) return false;
    if (is_block) {
      pieces_[best->chain].is_tall = true;
    } else {
      best->breaks = 1;
    }
    return true;
  }

  std::optional<BreakCost> cost_of_making_tall(std::size_t index, std::size_t overflow) const {
    constexpr std::size_t kFewPieces = 10;
    const Piece& piece = pieces_[index];
    const bool is_short_block = piece.opens == Bracket::Block && !is_tall_block(pieces_, index);
    if (!is_short_block || piece.closer == index + 1) return std::nullopt;
    const bool is_the_cause = piece.closer + 1 >= overflow || piece.closer - index > kFewPieces;
    return BreakCost{index == overflow || !is_the_cause, piece.depth, 0};
  }

  std::optional<BreakCost> cost_of_break_before(std::size_t index) const {
    const Piece& piece = pieces_[index];
    if (piece.is_comment || piece.closes != Bracket::None || piece.is_after_leading_comment ||
        starts_line(pieces_, index)) {
      return std::nullopt;
    }
    const bool is_among_names = pieces_[piece.parent].opens == Bracket::Names;
    if (pieces_[index - 1].kind == syntax::TokenKind::Comma) {
      return BreakCost{is_among_names, piece.depth, 1};
    }
    if (!is_infix(piece) || piece.starts_item) return std::nullopt;
    return BreakCost{false, piece.depth, 2 + piece.strength};
  }

  Pieces& pieces_;
  std::vector<Margins> margins_;  ///< By the index of the opener.
};

/// Trailing comments on neighbouring lines share a column. This is that of `lines[0]`.
std::size_t comment_column(std::span<const Line> lines) {
  std::size_t widest = 0;
  for (const Line& line : lines) {
    if (!line.has_trailing_comment) break;
    widest = std::max(widest, line.width);
  }
  return widest + kBeforeComment;
}

void append_line(std::string& text, const Pieces& pieces, const Line& line, std::size_t comments) {
  if (pieces[line.first].breaks > 1) text += '\n';
  text.append(line.indent, ' ');
  for (std::size_t index = line.first; index < line.end; ++index) {
    if (line.has_trailing_comment && index + 1 == line.end) {
      text.append(comments - line.width, ' ');
    } else if (index > line.first && has_space_before(pieces, index)) {
      text += ' ';
    }
    text += pieces[index].text;
  }
  text += '\n';
}

}  // namespace

std::string lay_out(Pieces& pieces) {
  const std::vector<Line> lines = LineBreaker(pieces).run();
  std::string text;
  std::size_t comments = 0;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const bool starts_run = i == 0 || !lines[i - 1].has_trailing_comment;
    if (starts_run) comments = comment_column(std::span(lines).subspan(i));
    append_line(text, pieces, lines[i], comments);
  }
  return text;
}

}  // namespace lqc::format
