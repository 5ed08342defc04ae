#include "runtime/wire/row_format.hpp"

#include <array>

#include "local/values/short_buffer.hpp"
#include "runtime/wire/archive.hpp"
#include "runtime/wire/well_formed.hpp"

namespace lqc::runtime {

using local::Shape;
using local::ShapeKind;
using local::Word;

namespace {

template <class Unit>
Unit copy_unit(const std::byte* from, std::byte* to, std::size_t at) {
  Unit unit{};
  std::memcpy(&unit, from + at, sizeof unit);
  std::memcpy(to + at, &unit, sizeof unit);
  return unit;
}

/// The first and the last unit, which may overlap. Returns the bits that are set in either.
template <class Unit>
Unit copy_ends(const std::byte* from, std::byte* to, std::size_t size) {
  return copy_unit<Unit>(from, to, 0) | copy_unit<Unit>(from, to, size - sizeof(Unit));
}

/// A call of memcpy takes longer than a short copy. Returns true only if all of the bytes are
/// ASCII, which it finds out for short data alone.
[[gnu::always_inline]] inline bool copy_part(const std::byte* from, std::byte* to,
                                             std::size_t size) {
  using Pair [[gnu::vector_size(2 * sizeof(Word))]] = Word;
  constexpr std::size_t kLongestShort = 4 * sizeof(Pair);
  Word seen = 0;
  if (size >= sizeof(Pair)) {
    if (size > kLongestShort) {
      std::memcpy(to, from, size);
      return false;
    }
    Pair both = copy_ends<Pair>(from, to, size);
    if (size > 2 * sizeof(Pair)) {
      both |= copy_unit<Pair>(from, to, sizeof(Pair)) |
              copy_unit<Pair>(from, to, size - 2 * sizeof(Pair));
    }
    seen = both[0] | both[1];
  } else if (size >= sizeof(Word)) {
    seen = copy_ends<Word>(from, to, size);
  } else if (size >= sizeof(std::uint32_t)) {
    seen = copy_ends<std::uint32_t>(from, to, size);
  } else if (size > 0) {
    seen = copy_ends<std::uint8_t>(from, to, size) | copy_unit<std::uint8_t>(from, to, size / 2);
  }
  return (seen & 0x8080808080808080U) == 0;
}

/// Most rows have one or two pieces. A copy of so few stays in the processor's registers, where the
/// original would be read again after each store of bytes.
template <class Piece, class Use>
auto with_pieces_at_hand(const std::vector<Piece>& pieces, const Use& use) {
  if (pieces.size() == 1) return use(std::array{pieces[0]});
  if (pieces.size() == 2) return use(std::array{pieces[0], pieces[1]});
  return use(std::span(pieces));
}

}  // namespace

std::optional<RowFormat> RowFormat::of(const Shape& element) {
  RowFormat format;
  if (!format.add(element, 0)) return std::nullopt;
  return format;
}

bool RowFormat::add(const Shape& shape, std::uint32_t offset) {
  const WireFormat format = wire_format(shape);
  if (format == WireFormat::Archive) {
    return (shape.is(ShapeKind::Tuple) || shape.is(ShapeKind::Struct)) && shape.axes() == 0 &&
           std::ranges::all_of(shape.fields(), [&](const Shape::Field& field) {
             return add(*field.shape, offset + field.offset);
           });
  }
  if (pieces_.empty() || pieces_.back().flat != nullptr) pieces_.emplace_back();
  Piece& piece = pieces_.back();
  if (format == WireFormat::Fixed) {
    piece.plain_words += shape.words;
    if (!accepts_any_words(shape)) checked_.push_back({&shape, offset});
    return true;
  }
  piece.flat = &shape;
  piece.stride = local::element_bytes(shape);
  piece.is_text = shape.is(ShapeKind::String);
  piece.is_checked =
      !piece.is_text && !shape.element()->is_number() && !accepts_any_words(*shape.element());
  return true;
}

void RowFormat::encode(const Word* rows, std::size_t count, ByteBuffer& out) const {
  with_pieces_at_hand(pieces_, [&](auto pieces) { encode_rows(pieces, rows, count, out); });
}

Bytes RowFormat::decode(Word* rows, std::size_t count, Bytes in, Rank ranks) const {
  return with_pieces_at_hand(
      pieces_, [&](auto pieces) { return decode_rows(pieces, rows, count, in, ranks); });
}

template <class Pieces>
void RowFormat::encode_rows(Pieces pieces, const Word* rows, std::size_t count, ByteBuffer& out) {
  MutableBytes room = out.room(0);
  std::byte* to = room.data();
  for (; count > 0; --count) {
#pragma GCC unroll 2
    for (const Piece& piece : pieces) {
      const std::size_t plain = piece.plain_words * sizeof(Word);
      const auto* flat = piece.flat != nullptr
                             ? local::as_object<local::Buffer>(rows[piece.plain_words])
                             : nullptr;
      const auto length = flat != nullptr ? static_cast<std::size_t>(flat->length) : 0;
      const std::size_t size = length * piece.stride;
      const auto used = static_cast<std::size_t>(to - room.data());
      if (const std::size_t most = plain + kLongestUnsigned + size; used + most > room.size())
          [[unlikely]] {
        out.extend(used);
        room = out.room(most);
        to = room.data();
      }
      if (plain > 0) copy_part(reinterpret_cast<const std::byte*>(rows), to, plain);
      rows += piece.plain_words;
      to += plain;
      if (flat == nullptr) continue;
      ++rows;
      to = write_unsigned(length, to);
      copy_part(flat->data, to, size);
      to += size;
    }
  }
  out.extend(static_cast<std::size_t>(to - room.data()));
}

template <class Pieces>
Bytes RowFormat::decode_rows(Pieces pieces, Word* rows, std::size_t count, Bytes in,
                             Rank ranks) const {
  const std::span<const Shape::Field> checked = checked_;
  InputArchive archive(in);
  for (; count > 0; --count) {
    const Word* const row = rows;
#pragma GCC unroll 2
    for (const Piece& piece : pieces) {
      if (const std::size_t plain = piece.plain_words * sizeof(Word); plain > 0) {
        copy_part(archive.take(plain).data(), reinterpret_cast<std::byte*>(rows), plain);
        rows += piece.plain_words;
      }
      if (piece.flat == nullptr) continue;
      const std::size_t length = archive.load_unsigned(archive.rest().size());
      const Bytes data = archive.take(length * piece.stride);
      const auto elements = static_cast<std::int64_t>(length);
      local::Buffer* const flat = data.size() <= local::kMaxInlineData
                                      ? local::new_short_buffer(piece.flat, elements, data.size())
                                      : local::new_buffer(piece.flat, elements);
      *rows++ = local::to_word(flat);
      const bool is_ascii = copy_part(data.data(), flat->data, data.size());
      if (piece.is_text ? !is_ascii : piece.is_checked) {
        require_well_formed_flat(*piece.flat, {flat->data, data.size()}, ranks);
      }
    }
    for (const Shape::Field& field : checked) {
      require_well_formed(*field.shape, row + field.offset, ranks);
    }
  }
  return archive.rest();
}

}  // namespace lqc::runtime
