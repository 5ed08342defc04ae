// Finds each member's team, without any member seeing all the keys.
//
// Each key has a home, a member that a hash of it picks. A roster, which is a key and some ranks
// that have it, travels there in hops of 1, 2, 4, ... places round the ring, one for each bit of
// the distance. Rosters of one key that meet on the way become one, so even the home of a huge team
// gets one a round. The whole rosters then go back by the same hops.

#include <array>
#include <bit>
#include <map>
#include <utility>

#include "runtime/collectives/collective.hpp"

namespace lqc::runtime {
namespace {

using local::Value;
using Rosters = std::map<std::int64_t, core::RankSet>;

class TeamFinder {
 public:
  TeamFinder(Workspace& work, const Group& members)
      : channel_(work.channel),
        members_(members),
        words_(work.machine.shapes().array(work.machine.shapes().simple(local::ShapeKind::Int))) {}

  core::RankSet find(std::int64_t key) {
    rosters_[key] = core::RankSet::of(channel_.endpoint().rank());
    std::vector<Rosters> asked;  // By round.
    std::int64_t hop = 1;
    for (; hop < members_.size(); hop *= 2) asked.push_back(go_homewards(hop));
    for (; !asked.empty(); asked.pop_back()) answer(std::move(asked.back()), hop /= 2);
    return std::move(rosters_.at(key));
  }

 private:
  /// Gives the rosters that came, whose sender will want them back.
  Rosters go_homewards(std::int64_t hop) {
    Rosters leaving;
    for (auto roster = rosters_.begin(); roster != rosters_.end();) {
      const auto here = roster++;
      if ((distance_to_home(here->first) & hop) != 0) leaving.insert(rosters_.extract(here));
    }
    Rosters come = pass(leaving, hop);
    for (auto& [key, ranks] : come) rosters_[key] = rosters_[key] | std::exchange(ranks, {});
    return come;
  }

  void answer(Rosters asked, std::int64_t hop) {
    for (auto& [key, ranks] : asked) ranks = rosters_.at(key);
    for (auto& [key, ranks] : pass(asked, -hop)) rosters_[key] = std::move(ranks);
  }

  /// Keys are often consecutive, or multiples of a width. SplitMix64's finaliser spreads them.
  std::int64_t distance_to_home(std::int64_t key) const {
    auto bits = static_cast<std::uint64_t>(key);
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
    const std::int64_t size = members_.size();
    const auto home =
        static_cast<std::int64_t>((bits ^ (bits >> 31U)) % static_cast<std::uint64_t>(size));
    return (home - members_.position() + size) % size;
  }

  Rank member_at(std::int64_t offset) const {
    const std::int64_t size = members_.size();
    return members_.member(static_cast<int>((members_.position() + offset + size) % size));
  }

  /// On the wire a roster is its key, the number of its runs, and two words for each.
  Rosters pass(const Rosters& sent, std::int64_t hop) {
    using RunWords = std::array<std::int64_t, 2>;
    std::vector<std::int64_t> words;
    for (const auto& [key, ranks] : sent) {
      words.insert(words.end(), {key, std::ssize(ranks.intervals().runs())});
      for (const core::RankRun& run : ranks.intervals().runs()) {
        for (const std::int64_t word : std::bit_cast<RunWords>(run)) words.push_back(word);
      }
    }
    Value received;
    channel_.exchange(member_at(hop), Value::array_of<std::int64_t>(words_, words), member_at(-hop),
                      received);
    Rosters come;
    for (auto rest = received.elements<std::int64_t>(); !rest.empty();) {
      const std::int64_t key = rest[0];
      std::vector<core::RankRun> runs(static_cast<std::size_t>(rest[1]));
      for (core::RankRun& run : runs) {
        rest = rest.subspan(2);
        run = std::bit_cast<core::RankRun>(RunWords{rest[0], rest[1]});
      }
      come[key] = core::RankSet(core::RankRuns(runs));
      rest = rest.subspan(2);
    }
    return come;
  }

  Channel& channel_;
  const Group& members_;
  const local::Shape* words_;
  Rosters rosters_;  ///< Those that are here: parts on the way out, and whole ones on the way back.
};

}  // namespace

Value find_team(Workspace& work, Parties& parties) {
  return Value::of_locs(work.machine.shapes(),
                        TeamFinder(work, parties.members).find(work.operands[0].as_int()));
}

}  // namespace lqc::runtime
