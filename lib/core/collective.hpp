#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace lqc::core {

/// S is the set of the per-rank values. The "other" set is the L or To of the language reference.
///
///   operation   operands                      other   result
///   Scatter     array at L                    L       per-rank
///   Gather      per-rank array                To      at To
///   Reduce      per-rank value [, function]   To      at To
///   Scan        per-rank value [, function]           per-rank
///   Shift       per-rank value, k, edge               per-rank
///   Rotate      per-rank value, k                     per-rank
///   AllToAll    per-rank array                        per-rank
///   Farm        tasks at L, function on S     L       at L
///   ShipFarm    tasks at L, function at L     L       at L
enum class CollectiveOp : std::uint8_t {
  Scatter,
  Gather,
  Reduce,
  Scan,
  Shift,
  Rotate,
  AllToAll,
  Farm,
  ShipFarm,
};

/// The built-in ones work on numbers or bools, and element by element on arrays of those. Sum also
/// works on complex numbers.
enum class Reduction : std::uint8_t { Sum, Product, Min, Max, All, Any, Function };

constexpr std::string_view spelling(CollectiveOp op) {
  constexpr std::array<std::string_view, 9> kSpellings{
      "scatter", "gather", "reduce", "scan", "shift", "rotate", "alltoall", "farm", "farm"};
  return kSpellings[static_cast<std::size_t>(op)];
}

constexpr std::string_view spelling(Reduction reduction) {
  constexpr std::array<std::string_view, 7> kSpellings{"sum", "product", "min", "max",
                                                       "all", "any",     "fn"};
  return kSpellings[static_cast<std::size_t>(reduction)];
}

}  // namespace lqc::core
