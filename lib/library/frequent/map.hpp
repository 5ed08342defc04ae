#pragma once

#include "library/frequent/map_keys.hpp"
#include "local/values/value.hpp"

namespace lqc::library {

/// How a `Map` is printed and compared.
local::Collection map_collection();

/// Makes a `Map` outside a program.
class MapBuilder {
 public:
  explicit MapBuilder(const local::Shape* map);

  /// False if the key is there already.
  bool add(const local::Value& key, const local::Value& value);
  local::Value finish() && { return std::move(map_); }

 private:
  MapKeys keys_;
  local::Value map_;
};

}  // namespace lqc::library
