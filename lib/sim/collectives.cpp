#include "sim/collectives.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <deque>
#include <string_view>

namespace lqc::sim {

using runtime::Communicator;
using Kind = Contribution::Kind;

namespace {

std::string describe_collective(const Contribution::Signature& signature) {
  constexpr std::array<std::string_view, 10> kNames{"the opening of a communicator",
                                                    "the closing of a communicator",
                                                    "a barrier",
                                                    "a broadcast",
                                                    "a scatter",
                                                    "a gather",
                                                    "an all-to-all",
                                                    "a reduction",
                                                    "a scan",
                                                    "a barrier that does not block"};
  std::string text(kNames[static_cast<std::size_t>(signature.kind)]);
  if (signature.size) text += fmt::format(" of {} bytes", *signature.size);
  if (signature.root != runtime::kEveryMember) {
    text += fmt::format(" rooted at member {}", signature.root);
  }
  return text;
}

}  // namespace

/// One collective, from when its first member comes until its last has left.
struct Collectives::Round {
  struct Share {
    bool arrived = false;
    std::vector<std::byte> data;
    std::optional<runtime::Layout> layout;
  };

  Contribution::Signature signature;
  Rank first = 0;
  bool synchronizing = false;
  std::vector<Share> shares;
  /// The members before this have all come. In a reduction their data is the result so far.
  std::size_t prefix = 0;
  std::size_t left = 0;

  bool has_root() const { return signature.root != runtime::kEveryMember; }
  bool spreads() const {
    return signature.kind == Kind::Broadcast || signature.kind == Kind::Scatter;
  }
  const Share& root_share() const { return shares[static_cast<std::size_t>(signature.root)]; }

  bool may_leave(int position) const {
    if (synchronizing) return prefix == shares.size();
    if (spreads()) return root_share().arrived;
    if (signature.kind == Kind::Scan) return prefix > static_cast<std::size_t>(position);
    return (has_root() && position != signature.root) || prefix == shares.size();
  }

  /// What `share` holds for the member at `position`.
  runtime::Bytes block(const Share& share, std::size_t position) const {
    const runtime::Bytes data(share.data);
    if (!share.layout) {
      const std::size_t size = data.size() / shares.size();
      return data.subspan(position * size, size);
    }
    return data.subspan(static_cast<std::size_t>(share.layout->offsets[position]),
                        static_cast<std::size_t>(share.layout->sizes[position]));
  }
};

struct Collectives::Team {
  std::vector<Rank> members;
  std::deque<Round> rounds;
  std::uint64_t rounds_done = 0;
  std::vector<std::uint64_t> rounds_entered;  ///< By position.

  std::string absentees(const Round& round) const {
    constexpr std::size_t kListed = 8;
    std::string text;
    std::size_t count = 0;
    for (std::size_t i = 0; i < members.size(); ++i) {
      if (round.shares[i].arrived || ++count > kListed) continue;
      text += fmt::format("{}{}", count == 1 ? "" : ", ", members[i]);
    }
    if (count > kListed) text += fmt::format(" and {} more", count - kListed);
    return (count == 1 ? "rank " : "ranks ") + text;
  }
};

Collectives::Collectives(Scheduler& scheduler, Traffic& traffic, Rank ranks, CollectiveMode mode)
    : scheduler_(scheduler),
      traffic_(traffic),
      mode_(mode),
      open_on_rank_(static_cast<std::size_t>(ranks)) {
  add_team(core::RankSet::range(0, ranks));
}

Collectives::~Collectives() = default;

Communicator Collectives::add_team(const core::RankSet& members) {
  auto added = std::make_unique<Team>();
  for (const core::RankSet::Interval interval : members.intervals()) {
    for (Rank rank = interval.begin; rank < interval.end; ++rank) added->members.push_back(rank);
  }
  added->rounds_entered.resize(added->members.size());
  return teams_.emplace(static_cast<Communicator>(teams_made_++), std::move(added)).first->first;
}

Collectives::Team& Collectives::team(Communicator communicator) const {
  return *teams_.at(communicator);
}

std::size_t Collectives::size(Communicator communicator) const {
  return team(communicator).members.size();
}

int Collectives::position(Rank self, Communicator communicator) const {
  const std::vector<Rank>& members = team(communicator).members;
  const auto found = std::lower_bound(members.begin(), members.end(), self);
  if (found == members.end() || *found != self) {
    throw runtime::TransportError("a rank uses a communicator that it is no member of");
  }
  return static_cast<int>(found - members.begin());
}

Rank Collectives::member(Communicator communicator, int position) const {
  return team(communicator).members.at(static_cast<std::size_t>(position));
}

Communicator Collectives::open(Rank self, const core::RankSet& members) {
  auto found = opening_.find(members);
  if (found == opening_.end()) found = opening_.emplace(members, add_team(members)).first;
  const Communicator communicator = found->second;
  const Team& opened = team(communicator);
  const auto others = std::count(opened.rounds_entered.begin(), opened.rounds_entered.end(), 1);
  if (static_cast<std::size_t>(others) + 1 == opened.members.size()) opening_.erase(found);
  take_part(self, communicator, {.signature = {.kind = Kind::Open}});
  traffic_.most_communicators =
      std::max(traffic_.most_communicators, ++open_on_rank_[static_cast<std::size_t>(self)]);
  return communicator;
}

void Collectives::close(Rank self, Communicator communicator) {
  --open_on_rank_[static_cast<std::size_t>(self)];
  leave(communicator, arrive(team(communicator), position(self, communicator),
                             {.signature = {.kind = Kind::Close}}));
}

void Collectives::count(const Contribution::Signature& signature) {
  switch (signature.kind) {
    case Kind::Open:
      ++traffic_.communicators;
      break;
    case Kind::Close:
      break;
    case Kind::Barrier:
      ++traffic_.barriers;
      break;
    case Kind::Broadcast:
      ++traffic_.broadcasts;
      break;
    default:
      ++traffic_.collectives;
  }
}

Collectives::Round& Collectives::arrive(Team& team, int position,
                                        const Contribution& contribution) {
  const auto index = static_cast<std::size_t>(position);
  const std::size_t number = team.rounds_entered[index]++ - team.rounds_done;
  if (number == team.rounds.size()) {
    const bool synchronizing = mode_ == CollectiveMode::Synchronizing ||
                               (mode_ == CollectiveMode::Mixed && scheduler_.random(2) == 0);
    team.rounds.push_back({contribution.signature, team.members[index], synchronizing,
                           std::vector<Round::Share>(team.members.size())});
    traffic_.most_unreceived = std::max<std::uint64_t>(traffic_.most_unreceived, number + 1);
    count(contribution.signature);
  }
  Round& round = team.rounds[number];
  if (round.signature != contribution.signature) {
    scheduler_.halt(fmt::format("rank {} is in {}, where rank {} is in {}", team.members[index],
                                describe_collective(contribution.signature), round.first,
                                describe_collective(round.signature)));
    return round;
  }

  Round::Share& share = round.shares[index];
  share.arrived = true;
  share.data.assign(contribution.sent.begin(), contribution.sent.end());
  if (contribution.sent_layout != nullptr) share.layout = *contribution.sent_layout;
  traffic_.bytes += share.data.size();

  const Kind kind = round.signature.kind;
  for (; round.prefix < round.shares.size() && round.shares[round.prefix].arrived; ++round.prefix) {
    if (round.prefix > 0 && (kind == Kind::Reduce || kind == Kind::Scan)) {
      std::vector<std::byte>& data = round.shares[round.prefix].data;
      round.signature.operation.apply(round.shares[round.prefix - 1].data.data(), data.data(),
                                      data.size());
    }
    if (kind == Kind::Scan) scheduler_.wake(team.members[round.prefix]);
  }
  if (round.prefix == round.shares.size() ||
      (round.spreads() && position == round.signature.root)) {
    for (const Rank member : team.members) scheduler_.wake(member);
  }
  return round;
}

std::size_t Collectives::collect(const Round& round, int position,
                                 const Contribution& contribution) {
  const auto index = static_cast<std::size_t>(position);
  std::size_t delivered = 0;
  const auto store = [&](runtime::Bytes data, std::size_t block) {
    const runtime::Layout* layout = contribution.received_layout;
    const std::size_t size = layout == nullptr ? contribution.received_size
                                               : static_cast<std::size_t>(layout->sizes[block]);
    if (data.size() != size) {
      scheduler_.halt(fmt::format("{} delivers {} bytes where {} are expected",
                                  describe_collective(round.signature), data.size(), size));
      scheduler_.yield();
    }
    const std::size_t offset =
        layout == nullptr ? block * size : static_cast<std::size_t>(layout->offsets[block]);
    std::copy(data.begin(), data.end(), contribution.received + offset);
    delivered += size;
  };
  if (!round.spreads() && round.has_root() && position != round.signature.root) return 0;
  switch (round.signature.kind) {
    case Kind::Broadcast:
      if (position != round.signature.root) store(round.root_share().data, 0);
      break;
    case Kind::Scatter:
      store(round.block(round.root_share(), index), 0);
      break;
    case Kind::Reduce:
      store(round.shares.back().data, 0);
      break;
    case Kind::Scan:
      store(round.shares[index].data, 0);
      break;
    case Kind::Gather:
      for (std::size_t i = 0; i < round.shares.size(); ++i) store(round.shares[i].data, i);
      break;
    case Kind::AllToAll:
      for (std::size_t i = 0; i < round.shares.size(); ++i) {
        store(round.block(round.shares[i], index), i);
      }
      break;
    default:
      break;
  }
  return delivered;
}

void Collectives::leave(Communicator communicator, Round& round) {
  Team& members = team(communicator);
  // Members leave their rounds in order, so the one that all have left is the oldest.
  if (++round.left < members.members.size() || scheduler_.halted()) return;
  if (round.signature.kind == Kind::Close) {
    teams_.erase(communicator);
    return;
  }
  members.rounds.pop_front();
  ++members.rounds_done;
}

std::size_t Collectives::take_part(Rank self, Communicator communicator,
                                   const Contribution& contribution) {
  Team& members = team(communicator);
  const int own = position(self, communicator);
  Round& round = arrive(members, own, contribution);
  if (scheduler_.halted()) scheduler_.yield();
  const auto describe = [&] {
    return fmt::format("waits for {} in {}", members.absentees(round),
                       describe_collective(round.signature));
  };
  scheduler_.wait_until([&] { return round.may_leave(own); }, describe);
  const std::size_t delivered = collect(round, own, contribution);
  leave(communicator, round);
  return delivered;
}

void Collectives::start_barrier(Rank self, Communicator communicator) {
  Round& round = arrive(team(communicator), position(self, communicator),
                        {.signature = {.kind = Kind::StartedBarrier}});
  if (scheduler_.halted()) scheduler_.yield();
  started_[self] = {communicator, &round};
}

bool Collectives::test_barrier(Rank self) {
  const auto [communicator, round] = started_.at(self);
  if (!round->may_leave(position(self, communicator))) return false;
  started_.erase(self);
  leave(communicator, *round);
  return true;
}

std::string Collectives::describe_barrier(Rank self) const {
  const auto [communicator, round] = started_.at(self);
  return fmt::format("waits for {} in {}", team(communicator).absentees(*round),
                     describe_collective(round->signature));
}

std::optional<std::string> Collectives::leftover() const {
  for (const auto& [communicator, members] : teams_) {
    if (members->rounds.empty()) continue;
    const Round& round = members->rounds.front();
    return fmt::format("{} never joined rank {} in {}", members->absentees(round), round.first,
                       describe_collective(round.signature));
  }
  return std::nullopt;
}

}  // namespace lqc::sim
