// What changes a `Map` of chor/map.chor.

#include "library/frequent/map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "library/frequent/elements.hpp"
#include "library/frequent/frequent.hpp"
#include "library/frequent/map_index.hpp"
#include "local/values/number.hpp"

namespace lqc::library {
namespace {

using local::as_object;
using local::Buffer;
using local::Context;
using LineUp = local::Collection::LineUp;
using local::Service;
using local::Shape;
using local::Value;
using local::Word;

/// The words of a `Map`.
struct MapWords {
  static constexpr std::size_t kCount = 4;

  static MapWords at(const Word* words) {
    return {as_object<Buffer>(words[0]), as_object<Buffer>(words[1]), as_object<Buffer>(words[2]),
            words[3]};
  }
  void store(Word* words) const {
    words[0] = local::to_word(keys);
    words[1] = local::to_word(values);
    words[2] = local::to_word(index);
    words[3] = count;
  }

  bool has_index() const { return index->length > 0; }
  /// With the removed ones.
  std::size_t entries() const { return size_of(*keys); }

  template <class Visit>
  void for_each_live(Visit visit) const {
    if (count < entries()) return MapIndex::for_each(*index, entries(), false, visit);
    for (std::size_t entry = 0; entry < count; ++entry) visit(entry);
  }

  Buffer* keys;
  Buffer* values;
  Buffer* index;
  std::size_t count;
};

void unshare(Buffer*& array) {
  if (array->references != 1) array = local::make_writable(array);
}

/// Many maps stay tiny, so a column starts with less room than an array that is pushed to.
[[gnu::noinline]] Buffer* with_room_for_one(Buffer* column, std::size_t stride) {
  if (column->length > 0) return local::make_writable(column, 1);
  Buffer* first = local::new_buffer(column->shape, 0, stride <= sizeof(Word) ? 2 : 1);
  local::release(column);
  return first;
}

/// It counts no references.
[[gnu::always_inline]] inline void append_to(Buffer*& column, const Shape& element,
                                             const Word* words) {
  if (column->references != 1 || column->length == column->capacity) {
    column = with_room_for_one(column, element.stride);
  }
  std::byte* place = column->data + size_of(*column) * element.stride;
  ++column->length;
  if (element.stride % sizeof(Word) != 0) return local::store_element(element, words, place);
  copy_element(place, words, element.stride);
}

/// Copies the elements that were not removed, and counts no references. `to` may be `column`.
void copy_live(Buffer& to, const Buffer& column, const Buffer& index) {
  const std::size_t stride = column.shape->element()->stride;
  const std::byte* from = column.data;
  std::byte* next = to.data;
  MapIndex::for_each(index, size_of(column), false, [&](std::size_t entry) {
    copy_element(next, from + entry * stride, stride);
    next += stride;
  });
}

Buffer* live_part(const Buffer& column, const Buffer& index, std::int64_t count) {
  Buffer* live = local::new_buffer(column.shape, 0, count);
  copy_live(*live, column, index);
  live->length = count;
  local::retain_elements(*live, 0, count);
  return live;
}

void compact(Buffer*& column, const Buffer& index, std::int64_t count) {
  constexpr std::int64_t kMostSlack = 8;
  if (column->references != 1 || column->capacity > kMostSlack * (count + 1)) {
    return local::release(std::exchange(column, live_part(*column, index, count)));
  }
  const Shape& element = *column->shape->element();
  if (element.has_objects()) {
    MapIndex::for_each(index, size_of(*column), true, [&](std::size_t entry) {
      local::release(element.layout, words_in(*column) + entry * element.words);
    });
  }
  copy_live(*column, *column, index);
  column->length = count;
}

[[gnu::always_inline]] inline Word code_of_entry(const MapKeys& keys, const MapWords& map,
                                                 std::size_t entry) {
  return keys.has_codes() && map.has_index() ? MapIndex(*map.index, true).code(entry)
                                             : keys.code_at(*map.keys, entry);
}

/// For the entries as they are numbered once the removed ones are gone, and half as many more.
Buffer* new_index(const MapKeys& keys, const MapWords& map) {
  if (2 * map.count < keys.most_unindexed()) return local::new_buffer(map.index->shape, 0);
  if (map.count >= MapIndex::kMostRoom) {
    throw local::RunError(fmt::format("a map cannot have more than {} entries", map.count));
  }
  const std::size_t room = std::clamp(std::bit_ceil(map.count + map.count / 2),
                                      MapIndex::kLeastRoom, MapIndex::kMostRoom);
  Buffer* index = local::new_buffer(map.index->shape,
                                    local::int_of(MapIndex::words_for(room, keys.has_codes())));
  const MapIndex table(*index, keys.has_codes());
  table.clear();
  std::size_t next = 0;
  map.for_each_live(
      [&](std::size_t entry) { table.link(code_of_entry(keys, map, entry), next++); });
  return index;
}

[[gnu::noinline]] void rebuild(const MapKeys& keys, MapWords& map) {
  Buffer* index = new_index(keys, map);
  if (map.count < map.entries()) {
    compact(map.keys, *map.index, local::int_of(map.count));
    compact(map.values, *map.index, local::int_of(map.count));
  }
  local::release(std::exchange(map.index, index));
}

/// It takes the references of `value`. `absence` is what MapKeys::find gave. Gives the entry.
[[gnu::always_inline]] inline std::size_t add_entry(const MapKeys& keys, const Shape& shape,
                                                    MapWords& map, const Word* value,
                                                    const Word* key, Word absence) {
  const bool had_index = map.has_index();
  const std::size_t room =
      had_index ? MapIndex(*map.index, keys.has_codes()).room() : keys.most_unindexed();
  if (map.entries() >= room) rebuild(keys, map);
  const std::size_t entry = map.entries();
  append_to(map.keys, *shape.parts[0], key);
  local::retain(shape.parts[0]->layout, key);
  append_to(map.values, *shape.parts[1], value);
  ++map.count;
  if (map.has_index()) {
    unshare(map.index);
    const Word code = had_index ? ~absence : keys.code_at(*map.keys, entry);
    MapIndex(*map.index, keys.has_codes()).link(keys.code_to_link(key, code, entry), entry);
  }
  return entry;
}

void close_gap(Buffer*& column, std::size_t entry) {
  unshare(column);
  const std::size_t stride = column->shape->element()->stride;
  local::release_elements(*column, local::int_of(entry), 1);
  --column->length;
  std::byte* gap = column->data + entry * stride;
  std::memmove(gap, gap + stride, (size_of(*column) - entry) * stride);
}

/// A removed value stays where it is for a while, and may be sent. So that whoever took it need not
/// copy its arrays to write to them, it gets empty ones.
void empty_arrays(const Shape& shape, Word* words) {
  if (shape.is(local::ShapeKind::Array) || shape.is(local::ShapeKind::String)) {
    auto* old = as_object<Buffer>(*words);
    // A short string costs no more to copy than to replace.
    if (old->length == 0 || (shape.is(local::ShapeKind::String) && old->data_bytes == 0)) return;
    *words = local::to_word(local::new_buffer(&shape, 0));
    local::release(old);
  } else if (shape.is(local::ShapeKind::Tuple) || shape.is(local::ShapeKind::Struct)) {
    for (const Shape::Field& field : shape.fields()) {
      if (field.shape->has_objects()) empty_arrays(*field.shape, words + field.offset);
    }
    std::fill_n(words + 1, shape.axes(), 0);
  }
}

void drop_entry(const MapKeys& keys, const Shape& value, MapWords& map, std::size_t entry) {
  --map.count;
  if (!map.has_index()) {
    close_gap(map.keys, entry);
    return close_gap(map.values, entry);
  }
  unshare(map.index);
  MapIndex(*map.index, keys.has_codes()).unlink(code_of_entry(keys, map, entry), entry);
  if (2 * map.count < map.entries()) return rebuild(keys, map);
  if (value.has_objects() && map.values->references == 1) {
    empty_arrays(value, words_in(*map.values) + entry * value.words);
  }
}

Service entry_service(const Shape& signature) {
  const MapKeys keys(*signature.parts[2]);
  return {.run =
              [keys](Context&, const Word* in, Word* out) {
                *out = local::word_of(
                    keys.find(*as_object<Buffer>(in[0]), *as_object<Buffer>(in[1]), in + 2));
              },
          .direct = keys.direct_find()};
}

Service add_service(const Shape& signature) {
  const Shape* shape = signature.parts[0];
  const std::size_t key_at = MapWords::kCount + shape->parts[1]->words;
  const std::size_t absence_at = key_at + shape->parts[0]->words;
  return {.run =
              [=, keys = MapKeys(*shape->parts[0])](Context&, const Word* in, Word* out) {
                MapWords map = MapWords::at(in);
                *out = add_entry(keys, *shape, map, in + MapWords::kCount, in + key_at,
                                 in[absence_at]);
                map.store(out + 1);
              },
          .taken = key_at};
}

Service drop_service(const Shape& signature) {
  const Shape& shape = *signature.parts[0];
  return {.run =
              [keys = MapKeys(*shape.parts[0]), value = shape.parts[1]](Context&, const Word* in,
                                                                        Word* out) {
                MapWords map = MapWords::at(in);
                drop_entry(keys, *value, map, in[MapWords::kCount]);
                map.store(out);
              },
          .taken = MapWords::kCount};
}

Service live_service(const Shape& /*signature*/) {
  return {.run = [](Context&, const Word* in, Word* out) {
    *out = local::to_word(
        live_part(*as_object<Buffer>(in[0]), *as_object<Buffer>(in[1]), local::int_of(in[2])));
  }};
}

std::int64_t nth_entry(const Buffer* index, std::int64_t n) {
  return index->length == 0 ? n : local::int_of(MapIndex::nth(*index, local::word_of(n)));
}

Service nth_service(const Shape& /*signature*/) {
  using local::ShapeKind;
  return {.run =
              [](Context&, const Word* in, Word* out) {
                *out = local::word_of(nth_entry(as_object<Buffer>(in[0]), local::int_of(in[1])));
              },
          .direct = Service::Direct{reinterpret_cast<void (*)()>(&nth_entry),
                                    {ShapeKind::Array, ShapeKind::Int},
                                    ShapeKind::Int,
                                    Service::Direct::Effect::Reads}};
}

Value entries_of_map(const Value& map) {
  const Value keys = map.field(0);
  const Value values = map.field(1);
  local::Shapes& shapes = *map.shape()->owner;
  const Shape* pair = shapes.tuple(map.shape()->parts);
  Value entries = Value::array(shapes.array(pair), keys.size());
  MapWords::at(map.words()).for_each_live([&](std::size_t entry) {
    std::array fields{keys.at(entry), values.at(entry)};
    entries.push(Value::aggregate(pair, fields));
  });
  return entries;
}

/// Replaces each map by its values, in the order of `a`'s keys.
LineUp line_up_maps(Value& a, Value& b) {
  const Shape& key = *a.shape()->parts[0];
  const MapKeys keys(key);
  // To compare other keys might come back here, and a value may be too deep for the stack.
  if (!keys.are_flat()) return LineUp::Unknown;
  const MapWords left = MapWords::at(a.words());
  const MapWords right = MapWords::at(b.words());
  if (left.count != right.count) return LineUp::Unequal;
  const std::size_t stride = a.shape()->parts[1]->stride;
  Value ours = Value::array(left.values->shape, left.count);
  Value theirs = Value::array(left.values->shape, left.count);
  const auto add = [stride](Buffer& to, const Buffer& from, std::size_t entry) {
    copy_element(to.data + size_of(to) * stride, from.data + entry * stride, stride);
    ++to.length;
  };
  bool differ = false;
  left.for_each_live([&](std::size_t entry) {
    Word spare = 0;
    const std::int64_t other =
        differ ? -1
               : keys.find(*right.keys, *right.index, element_words(*left.keys, key, entry, spare));
    differ = other < 0;
    if (differ) return;
    add(*ours.buffer(), *left.values, entry);
    add(*theirs.buffer(), *right.values, local::word_of(other));
  });
  for (const Value* values : {&ours, &theirs}) {
    local::retain_elements(*values->buffer(), 0, values->buffer()->length);
  }
  a = std::move(ours);
  b = std::move(theirs);
  return differ ? LineUp::Unequal : LineUp::Done;
}

}  // namespace

std::span<const FrequentBuiltin> map_builtins() {
  static constexpr auto kBuiltins = std::to_array<FrequentBuiltin>({
      {"_entry", entry_service},
      {"_add", add_service},
      {"_drop", drop_service},
      {"_live", live_service},
      {"_nth_entry", nth_service},
  });
  return kBuiltins;
}

local::Collection map_collection() {
  return {.entries = entries_of_map, .line_up = line_up_maps};
}

MapBuilder::MapBuilder(const Shape* map) : keys_(*map->parts[0]) {
  std::array fields{Value::array(map->fields()[0].shape), Value::array(map->fields()[1].shape),
                    Value::array(map->fields()[2].shape), Value::of_int(*map->owner, 0)};
  map_ = Value::aggregate(map, fields);
}

bool MapBuilder::add(const Value& key, const Value& value) {
  MapWords map = MapWords::at(map_.words());
  const std::int64_t found = keys_.find(*map.keys, *map.index, key.words());
  if (found >= 0) return false;
  // If memory runs out, the map is abandoned, like anything else that a failure leaves.
  std::ranges::fill_n(map_.words(), MapWords::kCount, 0);
  local::retain(value.shape()->layout, value.words());
  add_entry(keys_, *map_.shape(), map, value.words(), key.words(), local::word_of(found));
  map.store(map_.words());
  return true;
}

}  // namespace lqc::library
