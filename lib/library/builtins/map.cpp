#include "library/builtins/map.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "local/bytecode/services.hpp"

namespace lqc::library {
namespace {

constexpr std::int64_t kFreeSlot = -1;

/// What `_code` in chor/map.chor gives.
std::int64_t code_of_key(const Value& key) {
  return static_cast<std::int64_t>(hash(key)) & INT64_MAX;
}

/// A table with room for half as many more.
std::size_t slot_count_for(std::size_t entries) {
  constexpr std::size_t kLeast = 16;  // Twice `_MOST_UNINDEXED`.
  return std::max(std::bit_ceil(3 * entries), kLeast);
}

/// What `_link` does.
void link_entry(std::span<std::int64_t> slots, std::int64_t code, std::int64_t entry) {
  const std::int64_t mask = std::ssize(slots) - 1;
  std::int64_t at = code & mask;
  while (slots[at] != kFreeSlot) at = (at + 1) & mask;
  slots[at] = (code & ~mask) | entry;
}

Value slots_for_hashes(const Call& call) {
  const auto hashes = call.arguments[0].elements<std::int64_t>();
  const auto count = static_cast<std::int64_t>(slot_count_for(hashes.size()));
  Value table =
      Value::from_word(call.result, local::to_word(local::new_buffer(call.result, count)));
  const auto slots = table.mutable_elements<std::int64_t>();
  std::ranges::fill(slots, kFreeSlot);
  for (std::int64_t i = 0; i < std::ssize(hashes); ++i) link_entry(slots, hashes[i], i);
  return table;
}

Value live_elements(const Call& call) {
  const auto hashes = call.arguments[1].elements<std::int64_t>();
  const auto count = std::ranges::count_if(hashes, [](std::int64_t code) { return code >= 0; });
  if (count == std::ssize(hashes)) return std::move(call.arguments[0]);
  std::vector<std::int64_t> live(count + 1);
  for (std::int64_t i = 0, found = 0; found < count; ++i) {
    live[found] = i;
    found += hashes[i] >= 0 ? 1 : 0;
  }
  return elements_at(call.arguments[0], std::span(live).first(count));
}

}  // namespace

std::span<const Builtin> map_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"_live", live_elements},
      {"_slots_for", slots_for_hashes},
  });
  return kBuiltins;
}

MapBuilder::MapBuilder(const local::Shape* map, std::size_t count)
    : shape_(map),
      keys_(Value::array(map->fields()[0].shape, count)),
      values_(Value::array(map->fields()[1].shape, count)),
      slots_(count == 0 ? 0 : slot_count_for(count), kFreeSlot) {}

bool MapBuilder::add(Value key, Value value) {
  const std::int64_t code = code_of_key(key);
  const std::size_t mask = slots_.size() - 1;
  for (std::size_t at = static_cast<std::size_t>(code) & mask; slots_[at] != kFreeSlot;
       at = (at + 1) & mask) {
    const std::size_t entry = static_cast<std::size_t>(slots_[at]) & mask;
    if (hashes_[entry] == code && keys_.at(entry) == key) return false;
  }
  link_entry(slots_, code, std::ssize(hashes_));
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
