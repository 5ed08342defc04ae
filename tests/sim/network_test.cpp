#include "sim/network.hpp"

#include <gtest/gtest.h>

#include <set>
#include <stdexcept>

namespace lqc::sim {
namespace {

using runtime::bytes_of;
using runtime::Fibre;
using runtime::mutable_bytes_of;
using runtime::SendMode;
using runtime::Tag;
using runtime::Transport;

NetworkOutcome run(const NetworkOptions& options, const std::function<void(Transport&)>& body) {
  return run_network(options, [&](Transport& transport, Fibre& /*stack*/) { body(transport); });
}

void send_then_receive(Transport& net, SendMode mode) {
  int number = net.rank();
  net.send(1 - net.rank(), Tag::Value, bytes_of(number), mode);
  net.receive(1 - net.rank(), Tag::Value, mutable_bytes_of(number));
  EXPECT_EQ(number, 1 - net.rank());
}

TEST(Network, BuffersOnlyStandardSends) {
  const NetworkOutcome eager =
      run({2}, [](Transport& net) { send_then_receive(net, SendMode::Standard); });
  EXPECT_EQ(eager.fault, "");
  EXPECT_EQ(eager.traffic.messages, 2U);
  EXPECT_EQ(eager.traffic.bytes, 2 * sizeof(int));

  EXPECT_EQ(run({2}, [](Transport& net) { send_then_receive(net, SendMode::Synchronous); }).fault,
            "deadlock: 2 of 2 ranks cannot go on\n"
            "rank 0 waits for rank 1 to receive its message\n"
            "rank 1 waits for rank 0 to receive its message");
}

TEST(Network, CollectivesMayOrMayNotSynchronize) {
  // It finishes only if the root leaves the broadcast before the other rank has come.
  const auto body = [](Transport& net) {
    int number = 0;
    if (net.rank() == 1) net.receive(0, Tag::Value, mutable_bytes_of(number));
    net.broadcast(net.whole(), 0, mutable_bytes_of(number));
    if (net.rank() == 0) net.send(1, Tag::Value, bytes_of(number), SendMode::Standard);
  };
  EXPECT_EQ(run({2, 0, CollectiveMode::Eager}, body).fault, "");
  EXPECT_EQ(run({2, 0, CollectiveMode::Synchronizing}, body).fault,
            "deadlock: 2 of 2 ranks cannot go on\n"
            "rank 0 waits for rank 1 in a broadcast of 4 bytes rooted at member 0\n"
            "rank 1 waits for a message from rank 0");
  std::set<bool> finished;
  for (std::uint64_t seed = 0; seed < 16; ++seed)
    finished.insert(run({2, seed}, body).fault.empty());
  EXPECT_EQ(finished.size(), 2U);
}

TEST(Network, ReportsWhatDoesNotMatchOrIsLeftOver) {
  struct Case {
    const char* expected;
    std::function<void(Transport&, std::int64_t&)> first;
    std::function<void(Transport&, std::int64_t&)> second;
  };
  const auto nothing = [](Transport& /*net*/, std::int64_t& /*number*/) {};
  const auto send = [](Transport& net, std::int64_t& number) {
    net.send(1, Tag::Value, bytes_of(number), SendMode::Standard);
  };
  const auto broadcast = [](Transport& net, std::int64_t& number) {
    net.broadcast(net.whole(), net.rank(), mutable_bytes_of(number));
  };
  const std::vector<Case> cases{
      {"rank 1 never received a message of 8 bytes from rank 0", send, nothing},
      {"rank 0 sends 8 bytes, and rank 1 expects 4", send,
       [](Transport& net, std::int64_t& number) {
         net.receive(0, Tag::Value, mutable_bytes_of(number).first(4));
       }},
      {"rank 1 never joined rank 0 in a broadcast", broadcast, nothing},
      {"operations do not match", broadcast, broadcast},
      {"operations do not match", broadcast,
       [](Transport& net, std::int64_t& /*number*/) { net.barrier(net.whole()); }},
      {"rank 0 left a transfer with rank 1 unfinished",
       [](Transport& net, std::int64_t& number) {
         net.start_receive(1, Tag::Value, mutable_bytes_of(number));
       },
       nothing},
  };
  for (const Case& each : cases) {
    const NetworkOutcome outcome = run({2, 0, CollectiveMode::Eager}, [&](Transport& net) {
      std::int64_t number = 0;
      (net.rank() == 0 ? each.first : each.second)(net, number);
    });
    EXPECT_NE(outcome.fault.find(each.expected), std::string::npos) << outcome.fault;
  }
}

TEST(Network, TheSeedAloneSettlesTheSchedule) {
  const auto arrivals = [](std::uint64_t seed) {
    std::vector<Rank> order;
    run({6, seed}, [&](Transport& net) {
      if (net.rank() != 0) return net.send(0, Tag::Report, {}, SendMode::Standard);
      for (Rank i = 1; i < net.size(); ++i) {
        order.push_back(net.probe(runtime::kAnyRank, Tag::Report).source);
        net.receive(order.back(), Tag::Report, {});
      }
    });
    return order;
  };
  std::set<std::vector<Rank>> orders;
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    EXPECT_EQ(arrivals(seed), arrivals(seed));
    orders.insert(arrivals(seed));
  }
  EXPECT_GT(orders.size(), 4U);
}

TEST(Network, AnExceptionUnwindsEveryRank) {
  const auto alive = std::make_shared<int>();
  const auto body = [&](Transport& net) {
    const auto held = std::make_shared<std::shared_ptr<int>>(alive);
    net.barrier(net.whole());
    if (net.rank() == 2) throw std::range_error("rank 2");
    net.barrier(net.whole());
    ADD_FAILURE() << "a rank left a barrier that rank 2 never came to";
  };
  EXPECT_THROW(run({5}, body), std::range_error);
  EXPECT_EQ(alive.use_count(), 1);
}

TEST(Network, ADeadlockOfManyRanksIsReportedBriefly) {
  const std::string fault = run({100}, [](Transport& net) {
                              if (net.rank() < 80) net.barrier(net.whole());
                            }).fault;
  EXPECT_TRUE(fault.starts_with(
      "deadlock: 80 of 100 ranks cannot go on\n"
      "rank 0 waits for ranks 80, 81, 82, 83, 84, 85, 86, 87 and 12 more in a barrier\n"))
      << fault;
  EXPECT_TRUE(fault.ends_with("\nand 64 more")) << fault;
}

}  // namespace
}  // namespace lqc::sim
