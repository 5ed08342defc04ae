#include <array>

#include "library/builtins/builtins.hpp"

namespace lqc::library {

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
