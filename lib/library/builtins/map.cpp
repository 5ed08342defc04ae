#include "library/builtins/map.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace lqc::library {
namespace {

/// What `_code` in chor/map.chor gives.
std::int64_t code_of_key(const Value& key) {
  std::uint64_t bits = hash(key);
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return static_cast<std::int64_t>(bits ^ (bits >> 31U)) & INT64_MAX;
}

}  // namespace

MapBuilder::MapBuilder(const local::Shape* map, std::size_t count)
    : shape_(map),
      keys_(Value::array(map->fields()[0].shape, count)),
      values_(Value::array(map->fields()[1].shape, count)),
      slots_(count == 0 ? 0 : std::bit_ceil(3 * count), -1) {}

bool MapBuilder::add(Value key, Value value) {
  const std::int64_t code = code_of_key(key);
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = static_cast<std::size_t>(code) & mask;
  for (; slots_[slot] >= 0; slot = (slot + 1) & mask) {
    const auto entry = static_cast<std::size_t>(slots_[slot]);
    if (hashes_[entry] == code && keys_.at(entry) == key) return false;
  }
  slots_[slot] = std::ssize(hashes_);
  hashes_.push_back(code);
  keys_.push(std::move(key));
  values_.push(std::move(value));
  return true;
}

Value MapBuilder::finish() && {
  const local::Shape* integers = shape_->fields()[2].shape;
  std::array fields{std::move(keys_), std::move(values_),
                    Value::array_of<std::int64_t>(integers, hashes_),
                    Value::array_of<std::int64_t>(integers, slots_),
                    Value::of_int(*shape_->owner, std::ssize(hashes_))};
  return Value::aggregate(shape_, fields);
}

Value map_entries(const Value& map) {
  // The first three fields of `Map` in chor/map.chor.
  const Value keys = map.field(0);
  const Value values = map.field(1);
  const Value hashes = map.field(2);
  local::Shapes& shapes = *map.shape()->owner;
  const local::Shape* pair = shapes.tuple(map.shape()->parts);
  Value entries = Value::array(shapes.array(pair), keys.size());
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (hashes.elements<std::int64_t>()[i] < 0) continue;
    std::array fields{keys.at(i), values.at(i)};
    entries.push(Value::aggregate(pair, fields));
  }
  return entries;
}

}  // namespace lqc::library
