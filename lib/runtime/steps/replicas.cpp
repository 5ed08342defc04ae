// The step of `--check-replicas`. While all is well, it is one MPI_Allreduce of three words.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>

#include "core/print.hpp"
#include "local/values/error.hpp"
#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

using local::Value;
using Subject = network::Compare::Subject;

/// What one rank knows. The greatest of each field, over the parties, is what they know together.
struct Evidence {
  static constexpr std::int64_t kNone = std::numeric_limits<std::int64_t>::min();

  std::int64_t hash = kNone;
  std::int64_t inverted_hash = kNone;  ///< The greatest of these gives the least hash.
  std::int64_t outcome = 0;

  bool is_held() const { return hash != kNone || inverted_hash != kNone; }
  bool is_disputed() const { return is_held() && hash != ~inverted_hash; }
};

void pool_evidence(State& state, Group& parties, std::span<const Evidence> mine, Evidence* all) {
  Lease(state.endpoint, parties)
      .reduce(kEveryMember, {NumberKind::Int, Operation::Operator::Max}, std::as_bytes(mine),
              reinterpret_cast<std::byte*>(all));
}

const char* noun_for(Subject subject) {
  switch (subject) {
    case Subject::Condition:
      return "condition";
    case Subject::Sequence:
      return "sequence";
    case Subject::Pick:
      return "pick";
    case Subject::Grid:
      return "grid";
    case Subject::Distance:
      break;
  }
  return "distance";
}

std::string briefly(const Value& value) {
  constexpr std::size_t kLongest = 60;
  std::string text = local::to_quoted_string(value);
  std::size_t end = kLongest;
  while (end < text.size() && (static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80U) ++end;
  return end >= text.size() ? text : text.substr(0, end) + "...";
}

std::string rank_list(const core::RankSet& ranks) {
  std::vector<std::string> parts;
  for (const auto& [begin, end] : ranks.intervals()) {
    parts.push_back(end == begin + 1 ? std::to_string(begin)
                                     : fmt::format("{} to {}", begin, end - 1));
  }
  return core::comma_separated(parts);
}

class CompareStep final : public Step {
 public:
  CompareStep(const network::Compare& node, GroupSite parties)
      : node_(node), parties_(std::move(parties)) {}

  Step* run(State& state, Slot* frame) override {
    Group& parties = parties_.get(frame);
    const Value* value = node_.value ? &frame[node_.value->reg.index].value : nullptr;
    const Evidence mine = value != nullptr ? evidence_of(*value) : Evidence();
    Evidence all = mine;
    if (parties.size() > 1) pool_evidence(state, parties, {&mine, 1}, &all);
    if (all.is_disputed()) fail(state, parties, mine, value);

    if (node_.value) release(frame, *node_.value);
    const local::Shapes& shapes = state.machine.shapes();
    return finish(frame, node_.subject == Subject::Condition
                             ? Value::of_bool(shapes, all.outcome != 0)
                             : Value::of_int(shapes, all.outcome));
  }

 private:
  Evidence evidence_of(const Value& value) const {
    Evidence evidence{static_cast<std::int64_t>(local::hash(value))};
    evidence.inverted_hash = ~evidence.hash;
    if (node_.subject == Subject::Condition) evidence.outcome = value.as_bool() ? 1 : 0;
    if (node_.subject == Subject::Sequence) evidence.outcome = rounds_over(value);
    return evidence;
  }

  /// The first holder reports it, so that the message does not depend on the schedule.
  [[noreturn]] void fail(State& state, Group& parties, Evidence mine, const Value* value) const {
    std::vector<Evidence> own(static_cast<std::size_t>(parties.size()));
    std::vector<Evidence> all = own;
    own[static_cast<std::size_t>(parties.position())] = mine;
    pool_evidence(state, parties, own, all.data());
    const auto first = std::ranges::find_if(all, &Evidence::is_held);
    std::vector<core::RankSet::Interval> differing;
    for (auto each = first; each != all.end(); ++each) {
      const Rank rank = parties.member(static_cast<int>(each - all.begin()));
      if (each->is_held() && each->hash != first->hash) differing.push_back({rank, rank + 1});
    }
    const Rank reporter = parties.member(static_cast<int>(first - all.begin()));
    const Rank self = state.endpoint.rank();
    if (self == reporter) report(state, *value, core::RankSet::covering(std::move(differing)));
    if (self == differing.front().begin) {
      state.channel.send(reporter, Value::of_string(state.machine.shapes(), briefly(*value)));
    }
    // The reporter never comes. Its failure ends the job.
    Lease(state.endpoint, parties).barrier();
    throw_bad_program("goes on after its replicas differed");
  }

  [[noreturn]] void report(State& state, const Value& value, const core::RankSet& others) const {
    const local::Shapes& shapes = state.machine.shapes();
    const Rank other = others.intervals().front().begin;
    Value theirs;
    state.channel.receive(other, shapes.simple(local::ShapeKind::String), theirs);
    throw local::RunError(fmt::format(
        "replicas differ: this {} is {} here, and {} on {}{}. Is an `extern` wrongly marked "
        "`pure`?",
        noun_for(node_.subject), briefly(value), theirs.as_string(),
        describe_rank(other, shapes.program()),
        others.single() ? "" : ". The ranks that differ from this one are " + rank_list(others)));
  }

  const network::Compare& node_;
  GroupSite parties_;
};

}  // namespace

Step* Builder::build(const network::Compare& node, const Place& place) {
  return add<CompareStep>(place, node, group_site(node.parties));
}

}  // namespace lqc::runtime
