#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "library/builtins/builtins.hpp"
#include "library/formats/error.hpp"

namespace lqc::library {
namespace {

using core::RankSet;

Value subset_at_positions(const Call& call) {
  const auto given = call.arguments[1].elements<std::int64_t>();
  if (given.empty()) throw Error("a subset needs at least one position");
  std::vector<std::int64_t> positions(given.begin(), given.end());
  std::ranges::sort(positions);

  std::vector<RankSet::Interval> ranks;
  std::int64_t passed = 0;
  auto next = positions.begin();
  for (const RankSet::Interval interval : call.arguments[0].intervals()) {
    const std::int64_t end = passed + (interval.end - interval.begin);
    for (; next != positions.end() && *next >= 0 && *next < end; ++next) {
      const auto rank = static_cast<core::Rank>(interval.begin + (*next - passed));
      ranks.push_back({rank, rank + 1});
    }
    passed = end;
  }
  if (next != positions.end()) {
    throw Error(fmt::format("position {} is out of range for a set of size {}", *next, passed));
  }
  return Value::of_locs(call.machine.shapes(), RankSet::covering(std::move(ranks)));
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
  for (const RankSet::Interval interval : call.arguments[0].intervals()) {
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
