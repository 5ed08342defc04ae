#pragma once

#include <cstddef>
#include <optional>
#include <set>

#include "support/source.hpp"

namespace lqc::check {

/// What running some local code may do.
struct Effect {
  /// The first use of something that differs between ranks or touches the world.
  std::optional<Span> io;
  /// The `io fn` parameters of the enclosing top-level function that the code may call. It is pure
  /// if they turn out to be.
  std::set<std::size_t> through;

  bool is_pure() const { return !io && through.empty(); }
  void add(const Effect& other) {
    if (!io) io = other.io;
    through.insert(other.through.begin(), other.through.end());
  }
};

}  // namespace lqc::check
