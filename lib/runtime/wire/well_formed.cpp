#include "runtime/wire/well_formed.hpp"

#include <algorithm>

#include "runtime/wire/codec.hpp"
#include "support/utf8.hpp"

namespace lqc::runtime {

using local::Shape;
using local::ShapeKind;
using local::Word;

namespace {

bool is_well_formed(const Shape& plain, const Word* words, Rank ranks) {
  if (plain.words == 0) return true;
  const Word first = words[0];
  if (plain.is_integer()) return plain.number().wrap(first) == first;
  if (plain.is_real()) return first <= plain.number().all_bits();
  if (plain.is(ShapeKind::Bool)) return first <= 1;
  if (plain.is(ShapeKind::Loc)) return first < static_cast<Word>(ranks);
  const Word variant = plain.is(ShapeKind::Enum) ? first : 0;
  if (variant >= plain.variants.size()) return false;
  const auto& fields = plain.variants[variant];
  return std::all_of(fields.begin(), fields.end(), [&](const Shape::Field& field) {
    return is_well_formed(*field.shape, words + field.offset, ranks);
  });
}

bool are_well_formed(const Shape& element, Bytes data, Rank ranks) {
  if (element.is(ShapeKind::Bool)) {
    return std::ranges::all_of(data, [](std::byte byte) { return byte <= std::byte{1}; });
  }
  if (element.is_number() || accepts_any_words(element)) return true;
  for (; !data.empty(); data = data.subspan(element.stride)) {
    if (!is_well_formed(element, reinterpret_cast<const Word*>(data.data()), ranks)) return false;
  }
  return true;
}

bool is_utf8(Bytes text) {
  std::byte seen{};
  for (const std::byte byte : text) seen |= byte;
  return seen < std::byte{0x80} || valid_utf8_length({reinterpret_cast<const char*>(text.data()),
                                                      text.size()}) == text.size();
}

}  // namespace

bool accepts_any_words(const Shape& plain) {
  if ((plain.is_number() && plain.stride == sizeof(Word)) || plain.words == 0) return true;
  if (!plain.is(ShapeKind::Tuple) && !plain.is(ShapeKind::Struct)) return false;
  return std::all_of(plain.fields().begin(), plain.fields().end(),
                     [](const Shape::Field& field) { return accepts_any_words(*field.shape); });
}

void require_well_formed(const Shape& plain, const Word* words, Rank ranks) {
  if (!is_well_formed(plain, words, ranks)) throw_malformed("a value does not fit its type");
}

void require_well_formed_flat(const Shape& flat, Bytes data, Rank ranks) {
  if (flat.is(ShapeKind::String)) {
    if (!is_utf8(data)) throw_malformed("a string is not UTF-8");
  } else if (!are_well_formed(*flat.element(), data, ranks)) {
    throw_malformed("an element does not fit its type");
  }
}

}  // namespace lqc::runtime
