#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "library/builtins/builtins.hpp"
#include "library/formats/error.hpp"

namespace lqc::library {
namespace {

using core::RankSet;

/// Joins in halves: adding the ranks one at a time would take quadratic time on a scattered set.
RankSet set_of_ranks(std::span<const core::Rank> ranks) {
  if (ranks.size() == 1) return RankSet::of(ranks[0]);
  return set_of_ranks(ranks.first(ranks.size() / 2)) |
         set_of_ranks(ranks.subspan(ranks.size() / 2));
}

Value subset_at_positions(const Call& call) {
  const auto given = call.arguments[1].elements<std::int64_t>();
  if (given.empty()) throw Error("a subset needs at least one position");
  std::vector<std::int64_t> positions(given.begin(), given.end());
  std::ranges::sort(positions);

  std::vector<core::Rank> ranks;
  std::int64_t passed = 0;
  auto next = positions.begin();
  for (const RankSet::Interval& interval : call.arguments[0].intervals()) {
    const std::int64_t end = passed + (interval.end - interval.begin);
    for (; next != positions.end() && *next >= 0 && *next < end; ++next) {
      ranks.push_back(static_cast<core::Rank>(interval.begin + (*next - passed)));
    }
    passed = end;
  }
  if (next != positions.end()) {
    throw Error(fmt::format("position {} is out of range for a set of size {}", *next, passed));
  }
  return Value::of_locs(call.machine.shapes(), set_of_ranks(ranks));
}

Value member_with_rank(const Call& call) {
  const std::int64_t rank = call.integer(1);
  const Value& set = call.arguments[0];
  if (rank < 0 || rank >= RankSet::kOpenEnd || !set.has_rank(static_cast<core::Rank>(rank))) {
    throw Error(fmt::format("rank {} is not a member of {}", rank, to_string(set)));
  }
  return Value::of_loc(call.machine.shapes(), static_cast<core::Rank>(rank));
}

Value members_in_order(const Call& call) {
  Value members = Value::array(call.result);
  for (const RankSet::Interval& interval : call.arguments[0].intervals()) {
    for (core::Rank rank = interval.begin; rank < interval.end; ++rank) {
      members.push(Value::of_loc(call.machine.shapes(), rank));
    }
  }
  return members;
}

}  // namespace

std::span<const Builtin> location_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"subset", subset_at_positions},
      {"at_rank", member_with_rank},
      {"members", members_in_order},
  });
  return kBuiltins;
}

}  // namespace lqc::library
