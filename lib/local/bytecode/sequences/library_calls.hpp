#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "core/program.hpp"

namespace lqc::local {

/// The functions of the library that lowering can join into one loop. It must do just what they do.
// clang-format off
enum class SequenceCall : std::uint8_t {
  None,
  // These make an array.
  Range, Characters, Bytes, Tabulate, Map, Filter, Enumerate, Zip, Reverse,
  // These go over one.
  Length, Sum, Product, Min, Max, ArgMin, ArgMax, Fold, All, Any, Contains, Position,
};
// clang-format on

constexpr bool makes_array(SequenceCall call) {
  return call >= SequenceCall::Range && call <= SequenceCall::Reverse;
}

/// How many of the first arguments are arrays that it goes over.
constexpr std::size_t arrays_taken(SequenceCall call) {
  if (call <= SequenceCall::Tabulate) return 0;
  return call == SequenceCall::Zip ? 2 : 1;
}

/// Knows the library's functions from a program's own of the same names.
class LibraryCalls {
 public:
  LibraryCalls(const core::Program& program, const Sources& sources)
      : program_(program), sources_(sources) {}

  bool is_named(core::FunctionId function, std::string_view name) const;
  std::optional<core::FunctionId> find(std::string_view name) const;
  /// The library must have it.
  core::GlobalId constant(std::string_view name) const;

  SequenceCall sequence_call(const core::Expr& expr) const;
  /// Whether the only use of the variable is that a `for` or a SequenceCall goes over it, at most
  /// once each time that it is bound.
  bool is_visited_once(core::FunctionId function, core::LocalId local);
  /// Whether, besides, that is the first thing that happens after it is bound.
  bool is_visited_at_once(core::FunctionId function, core::LocalId local);

 private:
  struct Uses {
    int loops_around_binding = 0;
    int visits = 0;
    bool has_others = false;
    bool is_used_next = false;
  };
  const core::Expr& first_evaluated(const core::Expr& expr) const;
  void note_neighbours(const core::Expr& block, std::vector<Uses>& uses) const;
  void note_uses(const core::Expr& expr, bool is_visited, int loops, std::vector<Uses>& uses) const;

  const core::Program& program_;
  const Sources& sources_;
  std::map<core::FunctionId, std::vector<Uses>> uses_;  ///< By LocalId.
};

}  // namespace lqc::local
