// What lies below values: flow control, the communicator cache, and the farm's pool of tasks.

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "runtime/lease.hpp"
#include "runtime/pools/task_pool.hpp"
#include "sim/network.hpp"

namespace lqc::runtime {
namespace {

using core::RankSet;

/// With seed 0 a rank runs until it blocks, which is the worst case for running ahead.
sim::Traffic run_endpoints(Rank ranks, const std::function<void(Endpoint&)>& body,
                           const Options& options = {}, std::uint64_t seed = 0,
                           sim::CollectiveMode mode = sim::CollectiveMode::Eager) {
  const sim::NetworkOutcome outcome =
      sim::run_network({ranks, seed, mode}, [&](Transport& transport, Fibre& stack) {
        Endpoint endpoint(transport, options, &stack);
        body(endpoint);
      });
  EXPECT_EQ(outcome.fault, "");
  return outcome.traffic;
}

constexpr int kRounds = 10'000;

TEST(FlowControl, ASenderStaysNearEachOfItsReceivers) {
  const auto lead_with = [](std::size_t size, int rounds) {
    const auto body = [&](Endpoint& endpoint) {
      std::vector<std::byte> data(size);
      for (int i = 0; i < rounds; ++i) {
        if (endpoint.rank() != 0) endpoint.receive(0, data);
        for (Rank to = 1; to < 3 && endpoint.rank() == 0; ++to) endpoint.send(to, data);
      }
    };
    return run_endpoints(3, body).most_unreceived;
  };
  EXPECT_EQ(lead_with(8, kRounds), 1024U);
  EXPECT_LE(lead_with(60'000, 100), 10U);
}

TEST(FlowControl, TheHeadOfAChainStaysNearItsTail) {
  const auto body = [](Endpoint& endpoint) {
    const bool is_head = endpoint.rank() == 0;
    for (int i = 0; i < kRounds; ++i) {
      int got = -1;
      endpoint.exchange(is_head ? 1 : kNoRank, bytes_of(i), is_head ? kNoRank : 0,
                        mutable_bytes_of(got));
      ASSERT_EQ(got, is_head ? -1 : i);
    }
  };
  EXPECT_LE(run_endpoints(2, body).most_unreceived, 1024U);
}

TEST(FlowControl, EagerCollectivesStayNearTheirSlowestMemberWithoutBarriers) {
  using Collective = void (*)(Lease&, std::int64_t&);
  const std::vector<Collective> collectives{
      [](Lease& lease, std::int64_t& x) { lease.broadcast(0, mutable_bytes_of(x)); },
      [](Lease& lease, std::int64_t& x) {
        lease.reduce(0, {}, bytes_of(x), mutable_bytes_of(x).data());
      },
      [](Lease& lease, std::int64_t& x) {
        lease.scan({}, bytes_of(x), mutable_bytes_of(x).data());
      },
  };
  for (const Collective collective : collectives) {
    const sim::Traffic traffic = run_endpoints(2, [&](Endpoint& endpoint) {
      Group all(RankSet::range(0, 2), endpoint.rank());
      for (std::int64_t i = 0, x = 0; i < kRounds; ++i) {
        Lease lease(endpoint, all);
        collective(lease, x);
      }
    });
    EXPECT_GT(traffic.most_unreceived, 100U);
    EXPECT_LE(traffic.most_unreceived, 2048U);
    EXPECT_EQ(traffic.barriers, 0U);
  }
}

/// The members are the bits of `mask`. Each checks that the others came.
void meet(Endpoint& endpoint, unsigned mask) {
  if ((mask >> endpoint.rank() & 1U) == 0) return;
  RankSet ranks;
  for (Rank rank = 0; rank < endpoint.ranks(); ++rank) {
    if ((mask >> rank & 1U) != 0) ranks = ranks | RankSet::of(rank);
  }
  Group group(ranks, endpoint.rank());
  std::int64_t bits = std::int64_t{1} << endpoint.rank();
  Lease(endpoint, group).reduce(kEveryMember, {}, bytes_of(bits), mutable_bytes_of(bits).data());
  ASSERT_EQ(bits, mask);
}

TEST(CommunicatorCache, OpensEachSetOnceAndNeverTheWhole) {
  const sim::Traffic traffic = run_endpoints(4, [](Endpoint& endpoint) {
    for (int i = 0; i < 1000; ++i) meet(endpoint, 0b1111);
    for (int i = 0; i < 900; ++i) meet(endpoint, i % 300 == 0 ? 0b0110 : 0b1111 - i % 2);
  });
  EXPECT_EQ(traffic.communicators, 2U);
}

TEST(CommunicatorCache, StaysBoundedOverThousandsOfSets) {
  const sim::Traffic traffic = run_endpoints(12, [](Endpoint& endpoint) {
    for (unsigned mask = 1; mask < 4095; mask += 2) meet(endpoint, mask);
    for (unsigned mask = 1; mask < 200; mask += 2) meet(endpoint, mask);
  });
  EXPECT_EQ(traffic.communicators, 2047U);
  EXPECT_EQ(traffic.most_communicators, kMaxCachedCommunicators + 1);
}

// As MPICH does, this gives each set that is kept the lowest number that all its members have free.
TEST(CommunicatorCache, NeedsNoMoreNumbersThanItHasPlaces) {
  constexpr Rank kRanks = 16;
  constexpr std::size_t kPlaces = 10;
  std::vector<RankSet> sets(200);
  std::minstd_rand random(1);
  for (RankSet& ranks : sets) {
    for (int i = 0; i < 5; ++i) ranks = ranks | RankSet::of(static_cast<Rank>(random() % kRanks));
  }
  std::vector<bool> is_kept(sets.size());
  const auto body = [&](Endpoint& endpoint) {
    for (std::size_t i = 0; i < sets.size(); ++i) {
      Group group(sets[i], endpoint.rank());
      if (!group.has_self()) continue;
      Lease(endpoint, group).barrier();
      is_kept[i] = group.communicator->tenure != CachedCommunicator::Tenure::Closed &&
                   group.communicator->uses == 1;
    }
  };
  run_endpoints(kRanks, body, {.max_cached_communicators = kPlaces});

  std::vector<RankSet> users_of_number;
  for (std::size_t i = 0; i < sets.size(); ++i) {
    if (!is_kept[i]) continue;
    auto number = std::ranges::find_if(
        users_of_number, [&](const RankSet& users) { return (users & sets[i]).empty(); });
    if (number == users_of_number.end()) number = users_of_number.emplace(number);
    *number = *number | sets[i];
  }
  EXPECT_EQ(users_of_number.size(), kPlaces);
}

TEST(CommunicatorCache, MakesRoomForASetThatComesIntoUseLate) {
  const auto body = [](Endpoint& endpoint) {
    for (unsigned i = 0; i < 3000; ++i) {
      meet(endpoint, 0b111111);
      meet(endpoint, i < 30 ? 2 * i + 1 : 0b111101);
    }
  };
  EXPECT_LT(run_endpoints(6, body, {.max_cached_communicators = 8}).communicators, 30U + 300U);
}

TEST(CommunicatorCache, MembersAgreeWhateverElseEachHasSeen) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const auto body = [&](Endpoint& endpoint) {
      std::minstd_rand random(seed + 1);
      for (int i = 0; i < 3000; ++i) {
        // A few large sets are used often enough to sweep, and rank 0 is in the most.
        const unsigned rare = random() % 32 | (random() % 4 == 0 ? 0U : 1U);
        meet(endpoint, i % 5 == 0 ? rare : 0b11111 ^ (1U << random() % 3));
      }
    };
    const sim::Traffic traffic = run_endpoints(5, body, {.max_cached_communicators = 12}, seed,
                                               sim::CollectiveMode::Synchronizing);
    EXPECT_LE(traffic.most_communicators, 13U);
    EXPECT_GT(traffic.communicators, 31U);
  }
}

TEST(TaskPool, GivesOutEachTaskOnce) {
  std::minstd_rand random(1);
  for (int round = 0; round < 200; ++round) {
    std::vector<int> runs(random() % 3000);
    TaskPool pool(std::ssize(runs), 1 + static_cast<int>(random() % 20));
    while (!pool.empty()) {
      const auto wanted = static_cast<std::int64_t>(1 + random() % 60);
      TaskRange batch = pool.take(wanted);
      ASSERT_GE(batch.count, 1);
      ASSERT_LE(batch.count, wanted == 1 ? 1 : 2 * wanted);
      for (auto n = 1 + random() % batch.count; n > 0; --n) ++runs.at(batch.take_front(1).first);
      pool.put_back(batch);
    }
    EXPECT_EQ(runs, std::vector<int>(runs.size(), 1));
  }
}

TEST(TaskPool, SpreadsNeighboursAndRoundNumbersOverBatches) {
  const auto most_in_a_batch = [](const std::function<bool(std::int64_t)>& is_long) {
    TaskPool pool(100'000, 8);
    int most = 0;
    while (!pool.empty()) {
      int count = 0;
      for (TaskRange batch = pool.take(1000); batch.count > 0;) {
        count += is_long(batch.take_front(1).first) ? 1 : 0;
      }
      most = std::max(most, count);
    }
    return most;
  };
  EXPECT_EQ(most_in_a_batch([](std::int64_t i) { return i >= 40'000 && i < 40'008; }), 1);
  EXPECT_EQ(most_in_a_batch([](std::int64_t i) { return i % 1000 == 0; }), 1);
  EXPECT_EQ(most_in_a_batch([](std::int64_t i) { return i % 1024 == 0; }), 1);
}

TEST(BatchSizer, FollowsTheTimesOfTasks) {
  constexpr std::int64_t kMany = 100'000'000;
  BatchSizer sizer(4, BatchSizer::Manager::Free);
  EXPECT_EQ(sizer.size(kMany), 1);
  EXPECT_FALSE(sizer.sends_ahead(kMany));

  sizer.record(100'000, 100'000 * std::int64_t{500});
  EXPECT_EQ(sizer.size(kMany), 2000);
  EXPECT_TRUE(sizer.sends_ahead(kMany));
  EXPECT_EQ(sizer.size(80), 10);
  EXPECT_FALSE(sizer.sends_ahead(3));

  sizer.record(1, 1'000'000'000);
  EXPECT_EQ(sizer.size(kMany), 1);
  EXPECT_FALSE(sizer.sends_ahead(kMany));
}

TEST(Leads, CountEachReceiverByItself) {
  Leads leads(false);
  for (int round = 1; round <= 1024; ++round) {
    for (Rank to = 0; to < 4096; to += 64) {
      ASSERT_EQ(leads.next_mode(to, 8) == SendMode::Synchronous, round == 1024);
    }
  }
}

TEST(Group, OfEvenlySpacedRanksIsOneRun) {
  std::vector<RankSet::Interval> plane;
  for (Rank begin = 16; begin < 4096; begin += 256) plane.push_back({begin, begin + 16});
  EXPECT_EQ(RankSet::covering(plane).intervals().runs().size(), 1U);
}

TEST(Group, AgreesWithEverySmallSetOfBits) {
  constexpr Rank kBits = 9;
  const auto set_of = [](unsigned bits) {
    RankSet set;
    for (Rank rank = kBits; rank-- > 0;) {
      if ((bits >> rank & 1U) != 0) set = set | RankSet::of(rank);
    }
    return set;
  };
  for (unsigned bits = 1; bits < 1U << kBits; ++bits) {
    const unsigned other = bits * 37 % (1U << kBits);
    const Group group(set_of(bits), 0);
    const RankSet& set = group.ranks();
    ASSERT_EQ(set & set_of(other), set_of(bits & other));
    ASSERT_EQ(set - set_of(other), set_of(bits & ~other));
    ASSERT_EQ(set.includes(set_of(other >> 4U)), (other >> 4U & ~bits) == 0);
    for (Rank rank = 0, position = 0; rank < kBits; ++rank) {
      const bool is_member = (bits >> rank & 1U) != 0;
      ASSERT_EQ(set.contains(rank), is_member);
      ASSERT_EQ(group.position_of(rank), is_member ? position : -1);
      ASSERT_EQ(set.intervals().member_from(rank), set.intervals().member_at(position));
      if (!is_member) continue;
      ASSERT_EQ(group.member(position++), rank);
    }
  }
}

TEST(BatchSizer, GivesWorkersEnoughToOutlastAHoldersTask) {
  constexpr std::int64_t kMinute = 60'000'000'000;
  BatchSizer sizer(4, BatchSizer::Manager::Deaf);
  sizer.record(10, 10 * kMinute);
  sizer.record_absence(5 * kMinute);
  EXPECT_EQ(sizer.size(1'000'000), 20);
  EXPECT_EQ(sizer.size(16), 2);
}

}  // namespace
}  // namespace lqc::runtime
