#include "library/frequent/map_keys.hpp"

#include <algorithm>
#include <array>

#include "library/frequent/elements.hpp"
#include "library/frequent/map_index.hpp"
#include "local/values/leaves.hpp"
#include "local/values/short_text.hpp"
#include "local/values/walk.hpp"

namespace lqc::library {
namespace {

using local::Buffer;
using local::Shape;
using local::ShapeKind;
using local::View;
using local::Word;

constexpr std::size_t kMostKeyWords = 4;
constexpr Word kCodeBits = INT64_MAX;

// A string of up to seven bytes is its own code, with its length in the top byte. So is one of
// eight whose last byte is no length, and fits. To find such a key, no string in the map is looked
// at.

constexpr unsigned kTopByte = 56;
/// The top byte of the code of any other string.
constexpr Word kHashed = 8;

Word hashed_code(std::string_view bytes) {
  Word state = bytes.size();
  for (; bytes.size() > sizeof(Word); bytes.remove_prefix(sizeof(Word))) {
    state = stir(state) ^ local::word_of_bytes(bytes.substr(0, sizeof(Word)));
  }
  return (kHashed << kTopByte) | (stir(stir(state) ^ local::word_of_bytes(bytes)) >> 8U);
}

[[gnu::always_inline]] inline Word code_of_bytes(std::string_view bytes) {
  if (bytes.size() <= sizeof(Word)) {
    const bool is_full = bytes.size() == sizeof(Word);
    const Word code = local::word_of_bytes(bytes) | ((bytes.size() % sizeof(Word)) << kTopByte);
    if (static_cast<std::int64_t>(code) >> kTopByte > (is_full ? std::int64_t{kHashed} : -1)) {
      return code;
    }
  }
  return hashed_code(bytes);
}

std::int64_t find_unindexed_text(const Buffer& keys, const Buffer* key) {
  const std::span stored(reinterpret_cast<const Buffer* const*>(keys.data), size_of(keys));
  // Literals and single letters are shared, so the very same string is often there.
  std::int64_t found = -1;
  for (std::int64_t i = 0; i < keys.length; ++i) found = stored[i] == key ? i : found;
  if (found >= 0) return found;
  const std::string_view text = local::text_in(*key);
  for (std::int64_t i = 0; i < keys.length; ++i) {
    const std::string_view other = local::text_in(*stored[i]);
    if (other.size() == text.size() && (text.empty() || (other[0] == text[0] && other == text))) {
      return i;
    }
  }
  return -1;
}

std::int64_t find_text_key(const Buffer* keys, const Buffer* index, const Buffer* key) {
  if (index->length == 0) return find_unindexed_text(*keys, key);
  const std::string_view text = local::text_in(*key);
  const Word code = code_of_bytes(text);
  const MapIndex table(*index, true);
  if (code >> kTopByte != kHashed) {
    return table.find(code, [&](std::size_t entry) { return table.code(entry) == code; });
  }
  return table.find(code, [&](std::size_t entry) {
    return local::text_in(*local::as_object<Buffer>(words_in(*keys)[entry])) == text;
  });
}

/// `Stored` is how the array of keys holds each word.
template <class Stored, class... Words>
std::int64_t find_word_key(const Buffer* keys, const Buffer* index, Words... words) {
  const auto matches = [&](std::size_t entry) {
    const auto* stored = reinterpret_cast<const Stored*>(keys->data) + entry * sizeof...(words);
    Word differences = 0;
    ((differences |= static_cast<Word>(*stored++ ^ static_cast<Stored>(words))), ...);
    return differences == 0;
  };
  if (index->length == 0) {
    std::int64_t found = -1;
    for (std::int64_t i = 0; i < keys->length; ++i) found = matches(i) ? i : found;
    return found;
  }
  Word state = 0;
  ((state = stir(state) ^ words), ...);
  return MapIndex(*index, false).find(state & kCodeBits, matches);
}

using Address = void (*)();

Address word_key_finder(std::size_t stride) {
  switch (stride) {
    case 1:
      return reinterpret_cast<Address>(&find_word_key<std::uint8_t, Word>);
    case 2:
      return reinterpret_cast<Address>(&find_word_key<std::uint16_t, Word>);
    case 4:
      return reinterpret_cast<Address>(&find_word_key<std::uint32_t, Word>);
    case sizeof(Word):
      return reinterpret_cast<Address>(&find_word_key<Word, Word>);
    case 2 * sizeof(Word):
      return reinterpret_cast<Address>(&find_word_key<Word, Word, Word>);
    case 3 * sizeof(Word):
      return reinterpret_cast<Address>(&find_word_key<Word, Word, Word, Word>);
    default:
      return reinterpret_cast<Address>(&find_word_key<Word, Word, Word, Word, Word>);
  }
}

bool has_only_whole_words(const Shape& shape) {
  return std::ranges::all_of(local::leaves_of(shape), [](const Shape::Field& leaf) {
    return local::is_whole_word(*leaf.shape);
  });
}

/// Whether two of them are equal just if their bytes are.
bool is_just_bytes(const Shape& shape) {
  return shape.is(ShapeKind::String) || (shape.is(ShapeKind::Array) && shape.element()->words > 0 &&
                                         has_only_whole_words(*shape.element()));
}

}  // namespace

MapKeys::MapKeys(const Shape& key) : shape_(&key) {
  for (const auto& [shape, offset] : local::leaves_of(key)) {
    const Leaf::Kind unless_word = is_just_bytes(*shape) ? Leaf::Kind::Bytes : Leaf::Kind::Other;
    leaves_.push_back(
        {local::is_whole_word(*shape) ? Leaf::Kind::Word : unless_word, shape, offset});
    has_reals_ = has_reals_ || shape->is_real();
  }
  if (key.is(ShapeKind::String)) form_ = Form::Text;
  if (key.words > 0 && key.words <= kMostKeyWords && has_only_whole_words(key)) form_ = Form::Words;
}

bool MapKeys::are_flat() const {
  return std::ranges::all_of(leaves_, [](const Leaf& leaf) {
    return leaf.kind != Leaf::Kind::Other || leaf.shape->is_real();
  });
}

Word MapKeys::code_apart(std::size_t entry) {
  return stir(entry) & kCodeBits;
}

Word MapKeys::code_of(const Word* key) const {
  if (form_ == Form::Text) return code_of_bytes(local::text_in(*local::as_object<Buffer>(*key)));
  Word state = 0;
  for (const Leaf& leaf : leaves_) {
    state = stir(state);
    if (leaf.kind == Leaf::Kind::Word) {
      state ^= key[leaf.offset];
    } else {
      const View view = View::of(leaf.shape, key + leaf.offset);
      state ^= leaf.kind == Leaf::Kind::Bytes ? code_of_bytes(view.bytes()) : local::hash(view);
    }
  }
  return state & kCodeBits;
}

Word MapKeys::code_at(const Buffer& keys, std::size_t entry) const {
  Word spare = 0;
  const Word* key = element_words(keys, *shape_, entry, spare);
  if (form_ != Form::Words) return code_of(key);
  Word state = stir(0) ^ key[0];
  for (std::size_t i = 1; i < shape_->words; ++i) state = stir(state) ^ key[i];
  return state & kCodeBits;
}

bool MapKeys::are_equal(const Word* a, const Word* b) const {
  return std::ranges::all_of(leaves_, [&](const Leaf& leaf) {
    if (leaf.kind == Leaf::Kind::Word) return a[leaf.offset] == b[leaf.offset];
    const View left = View::of(leaf.shape, a + leaf.offset);
    const View right = View::of(leaf.shape, b + leaf.offset);
    return leaf.kind == Leaf::Kind::Bytes ? left.bytes() == right.bytes() : equal(left, right);
  });
}

std::int64_t MapKeys::find(const Buffer& keys, const Buffer& index, const Word* key) const {
  if (form_ == Form::Text) return find_text_key(&keys, &index, local::as_object<Buffer>(*key));
  const auto matches = [&](std::size_t entry) {
    Word spare = 0;
    return are_equal(element_words(keys, *shape_, entry, spare), key);
  };
  if (index.length > 0) return MapIndex(index, has_codes()).find(code_of(key), matches);
  std::int64_t entry = keys.length - 1;
  while (entry >= 0 && !matches(entry)) --entry;
  return entry;
}

std::optional<local::Service::Direct> MapKeys::direct_find() const {
  if (form_ == Form::Other) return std::nullopt;
  const bool is_text = form_ == Form::Text;
  local::Service::Direct direct{
      is_text ? reinterpret_cast<Address>(&find_text_key) : word_key_finder(shape_->stride),
      {ShapeKind::Array, ShapeKind::Array},
      ShapeKind::Int,
      local::Service::Direct::Effect::Reads};
  direct.parameters.resize(2 + shape_->words, is_text ? ShapeKind::String : ShapeKind::Int);
  return direct;
}

}  // namespace lqc::library
