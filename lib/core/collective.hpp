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
///   Steer       those, then state and next    L       at L
///   Explore     those, then zero [, function] L       at L
///   TeamFarm    tasks at L, Teams<S>, `chor`  L       at L
///   Teams       per-rank key                          Teams<S>
///   Exchange    per-rank array of pairs               per-rank
///   Halo        grid, width, per-rank ArrayN          per-rank
///   Redistribute  per-rank ArrayN, two grids          per-rank
///   GridScatter ArrayN at L, grid             L       per-rank
///   GridGather  per-rank ArrayN, grid         To      at To
///   SaveLines   path, per-rank lines                  () at S
///   SaveBlocks  path [, name], per-rank array, grid   () at S
///
/// The Ship forms have the second operand at L, which first sends it to S.
enum class CollectiveOp : std::uint8_t {
  Scatter,
  Gather,
  Reduce,
  Scan,
  Shift,
  Rotate,
  AllToAll,
  Farm,
  Steer,
  Explore,
  Teams,
  Exchange,
  Halo,
  Redistribute,
  GridScatter,
  GridGather,
  SaveLines,
  SaveBlocks,
  ShipFarm,
  ShipSteer,
  ShipExplore,
  TeamFarm,
};

constexpr bool ships_function(CollectiveOp op) {
  return op >= CollectiveOp::ShipFarm && op <= CollectiveOp::ShipExplore;
}

/// Of a Farm, a Steer or an Explore.
constexpr CollectiveOp with_shipping(CollectiveOp op) {
  if (op == CollectiveOp::Farm) return CollectiveOp::ShipFarm;
  return op == CollectiveOp::Steer ? CollectiveOp::ShipSteer : CollectiveOp::ShipExplore;
}

/// Whether L deals out its tasks and gets each result.
constexpr bool has_manager(CollectiveOp op) {
  return op == CollectiveOp::Farm || op == CollectiveOp::ShipFarm || op == CollectiveOp::Steer ||
         op == CollectiveOp::ShipSteer || op == CollectiveOp::TeamFarm;
}

/// These touch the world, as io code does.
constexpr bool writes_file(CollectiveOp op) {
  return op == CollectiveOp::SaveLines || op == CollectiveOp::SaveBlocks;
}

/// The built-in ones work on numbers or bools, and element by element on arrays of those. Sum also
/// works on complex numbers.
enum class Reduction : std::uint8_t { Sum, Product, Min, Max, All, Any, Function };

constexpr std::string_view spelling(CollectiveOp op) {
  if (op == CollectiveOp::TeamFarm) op = CollectiveOp::Farm;
  constexpr auto kSpellings = std::to_array<std::string_view>(
      {"scatter", "gather", "reduce",     "scan",        "shift",    "rotate", "alltoall",
       "farm",    "steer",  "explore",    "teams",       "exchange", "halo",   "redistribute",
       "scatter", "gather", "save_lines", "save_blocks", "farm",     "steer",  "explore"});
  return kSpellings[static_cast<std::size_t>(op)];
}

constexpr std::string_view spelling(Reduction reduction) {
  constexpr std::array<std::string_view, 7> kSpellings{"sum", "product", "min", "max",
                                                       "all", "any",     "fn"};
  return kSpellings[static_cast<std::size_t>(reduction)];
}

}  // namespace lqc::core
