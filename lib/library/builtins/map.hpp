#pragma once

#include <cstdint>
#include <vector>

#include "library/builtins/builtins.hpp"

namespace lqc::library {

/// Makes a `Map` that chor/map.chor can search.
class MapBuilder {
 public:
  /// It takes at most `count` entries.
  MapBuilder(const local::Shape* map, std::size_t count);

  /// False if the key is there already.
  bool add(Value key, Value value);
  Value finish() &&;

 private:
  const local::Shape* shape_;
  Value keys_;
  Value values_;
  std::vector<std::int64_t> hashes_;
  std::vector<std::int64_t> slots_;
};

}  // namespace lqc::library
