// Overlap and fusion, for what a file test cannot see.

#include <gtest/gtest.h>

#include "network/registers.hpp"
#include "network/verify.hpp"
#include "runtime/job.hpp"

namespace lqc::runtime {
namespace {

TEST(Fusion, ThousandsOfReductionsAreOneExchange) {
  std::string text = "location A; locations All = 0..; chor main() { let me = each All.index(All);";
  for (int i = 0; i < 3000; ++i) {
    text +=
        "let x" + std::to_string(i) + " = reduce(me, " + (i % 2 == 0 ? "sum" : "max") + ", All);";
  }
  testing::Job job(text + "A.print([x0, x1, x2998, x2999]); }", 4);
  const sim::Outcome outcome = job.simulate();
  EXPECT_EQ(testing::lines_of(outcome), std::vector<std::string>{"[6, 3, 6, 3]"});
  EXPECT_EQ(outcome.traffic.collectives, 0U);
  EXPECT_EQ(outcome.traffic.messages, 4U * 2U);
}

class Overlap : public ::testing::Test {
 protected:
  network::Block& body_of_b() { return job.network_programs()[1].functions[{0}].body; }
  template <class Node>
  network::Block::iterator first() {
    return std::ranges::find_if(
        body_of_b(), [](const auto& each) { return std::holds_alternative<Node>(each.node); });
  }
  std::string flaw() {
    const auto found = network::find_flaw(job.network_programs()[1], job.program(), job.sources());
    return found ? found->substr(found->rfind(": ") + 2) : "";
  }

  testing::Job job{R"(location A, B;
chor main() {
  let x = A.1 ~> B;
  let y = B.sum(range(10));
  B.print(y);
  B.print(x);
})",
                   2};
};

TEST_F(Overlap, AWaitNamesTheLineOfItsTransfer) {
  job.network_programs()[0].functions[{0}].body.clear();
  EXPECT_NE(job.simulate().fault.find(":3:11: rank 1 (B) waits for a message from rank 0"),
            std::string::npos);
}

TEST_F(Overlap, TheVerifierFindsASideEffectBeforeTheWait) {
  ASSERT_EQ(flaw(), "");
  std::iter_swap(first<network::Wait>(), first<network::Wait>() + 1);
  EXPECT_EQ(flaw(), "a rank blocks, or touches the world, with a transfer in flight");
}

TEST_F(Overlap, TheVerifierFindsAUseBeforeTheWait) {
  std::iter_swap(first<network::Wait>(), body_of_b().end() - 1);
  EXPECT_EQ(flaw(), "a register is used while its value may be in flight");
}

TEST_F(Overlap, TheVerifierFindsAMissingWait) {
  body_of_b().erase(first<network::Wait>(), body_of_b().end());
  EXPECT_EQ(flaw(), "a function ends with a transfer in flight");
}

TEST_F(Overlap, TheVerifierFindsAReceiveThatWasNotPosted) {
  std::get<network::Receive>(first<network::Receive>()->node).is_posted = true;
  EXPECT_EQ(flaw(), "a receive has not been posted");
}

}  // namespace
}  // namespace lqc::runtime
