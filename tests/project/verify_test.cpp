// Each verifier passes a real program, and finds each kind of damage to it.

#include "core/verify.hpp"

#include <gtest/gtest.h>

#include "driver/compile.hpp"
#include "network/registers.hpp"
#include "network/verify.hpp"

namespace lqc::project {
namespace {

namespace term = core::term;

constexpr const char* kVerified = R"(location A, B;
chor add(x: int@A, y: int@A) -> int@A { A.(x + y) }
chor main() {
  var n = A.0;
  let step = A.(n + 1);
  while A.(n < 3) ~> B {
    n = add(n, step);
    let m = n ~> B;
    if B.(m > 1) { B.print(m); }
  }
})";

class Verifier : public testing::Test {
 protected:
  void SetUp() override { ASSERT_EQ(flaw(), ""); }

  /// Without its place.
  std::string flaw() const {
    auto found = core::find_flaw(compiled->program, compiled->sources);
    for (const network::Program& each : compiled->programs) {
      if (!found) found = network::find_flaw(each, compiled->program, compiled->sources);
    }
    return found ? found->substr(found->rfind(": ") + 2) : "";
  }

  /// The first in `main`.
  template <class Node>
  network::Statement& statement(core::Rank rank) {
    network::Statement* found = nullptr;
    network::rewrite_statements(main_of(rank).body, [&](network::Statement& each) {
      if (found == nullptr && std::holds_alternative<Node>(each.node)) found = &each;
    });
    if (found == nullptr) throw std::invalid_argument("no such statement");
    return *found;
  }
  template <class Node>
  Node& node(core::Rank rank) {
    return std::get<Node>(statement<Node>(rank).node);
  }
  network::Function& main_of(core::Rank rank) {
    return compiled->programs[rank].functions[{compiled->require_main().index}];
  }

  /// The last in `main`.
  template <class Form>
  core::Term& term_of() {
    core::Term* found = nullptr;
    const std::function<void(core::Term&)> search = [&](core::Term& each) {
      if (std::holds_alternative<Form>(each.node)) found = &each;
      for_each_child(each, search);
    };
    search(*compiled->program.chors[compiled->require_main()].lambda);
    if (found == nullptr) throw std::invalid_argument("no such term");
    return *found;
  }
  template <class Form>
  Form& form() {
    return std::get<Form>(term_of<Form>().node);
  }

  std::unique_ptr<driver::Compilation> compiled = driver::compile(
      "job.chor", [](const std::string&) { return syntax::FileContents{kVerified}; },
      {.optimises = false, .verifies = false});
};

TEST_F(Verifier, FindsAnUnboundVariable) {
  form<term::Assign>().variable = {0};
  EXPECT_EQ(flaw(), "a variable is not in scope");
}

TEST_F(Verifier, FindsAnAssignmentToALet) {
  compiled->program.variables[form<term::Assign>().variable].is_mutable = false;
  EXPECT_EQ(flaw(), "only a `var` is assigned");
}

TEST_F(Verifier, FindsASenderWithoutTheValue) {
  form<term::Send>().sender = {core::RankSet::of(1)};
  EXPECT_EQ(flaw(), "a sender does not hold what it sends");
}

TEST_F(Verifier, FindsRanksOutsideTheirConclave) {
  form<term::Send>().receivers = {core::RankSet::of(5)};
  EXPECT_EQ(flaw(), "ranks act outside their conclave");
}

TEST_F(Verifier, FindsAMissingArgument) {
  form<term::Call>().arguments.pop_back();
  EXPECT_EQ(flaw(), "a call does not fit its function");
}

TEST_F(Verifier, FindsATypeThatWasNotInferred) {
  term_of<term::If>().type = core::simple_type(core::TypeTag::Unknown);
  EXPECT_EQ(flaw(), "a term has no type");
}

TEST_F(Verifier, FindsLocalCodeWithoutItsVariables) {
  compiled->program.functions[form<term::Local>().code].locals.clear();
  EXPECT_EQ(flaw(), "there is no such local variable");
}

TEST_F(Verifier, FindsARegisterOutsideTheFrame) {
  node<network::Send>(0).value.reg = {1000};
  EXPECT_EQ(flaw(), "a register lies outside the frame");
}

TEST_F(Verifier, FindsAUseOfWhatWasNeverMade) {
  statement<network::Closure>(1).result.reset();
  EXPECT_EQ(flaw(), "a register is used where it is certain to be empty");
}

TEST_F(Verifier, FindsALastUseThatTheNextRoundNeeds) {
  node<network::Call>(0).arguments.back().last = true;
  EXPECT_EQ(flaw(), "a loop empties a register that its next round needs");
}

TEST_F(Verifier, FindsATailCallInALoop) {
  node<network::Call>(1).tail = network::Tail::Result;
  EXPECT_EQ(flaw(), "a tail call stands in a loop");
}

TEST_F(Verifier, FindsAnExitFromNoLoop) {
  const network::Statement exit = statement<network::Exit>(0);
  main_of(0).body.push_back(exit);
  EXPECT_EQ(flaw(), "an exit stands outside a loop that needs one");
}

TEST_F(Verifier, FindsAConditionWithACycle) {
  node<network::Branch>(1).condition.nodes[0].if_true = 0;
  EXPECT_EQ(flaw(), "a condition has a cycle");
}

TEST_F(Verifier, FindsASendByAnotherClass) {
  node<network::Send>(0).route.sender = {core::RankSet::of(1)};
  EXPECT_EQ(flaw(), "ranks take part in an operation that leaves them out");
}

TEST_F(Verifier, FindsASendByAnotherClassUnderTwoTestsOfOneBool) {
  network::Branch& outer = node<network::Branch>(1);
  network::Statement inner = statement<network::Branch>(1);
  std::get<network::Branch>(inner.node).then_block = {
      {.node = network::Send{node<network::Send>(0).route, {outer.condition.nodes[0].reg}}}};
  outer.else_block.push_back(inner);
  EXPECT_EQ(flaw(), "ranks take part in an operation that leaves them out");
}

TEST_F(Verifier, LetsAVarBeAssignedAfterItsLastUseButNotAfterItsEnd) {
  network::Function& main = main_of(0);
  const network::Register variable = node<network::Store>(0).variable;
  const network::Statement store{.node = network::Store{variable, {variable}}};
  main.body.push_back({.node = network::Load{variable, true}});
  main.body.push_back(store);
  EXPECT_EQ(flaw(), "");
  main.body.push_back({.node = network::Clear{{variable}}});
  main.body.push_back({.node = network::Loop{.body = {store}}});
  EXPECT_EQ(flaw(), "a `var` is assigned where it is certain not to exist");
}

TEST_F(Verifier, FindsADirectCallThatDoesNotFit) {
  statement<network::Call>(0).node = network::DirectCall{};
  EXPECT_EQ(flaw(), "a call has the wrong number of arguments");
}

TEST_F(Verifier, FindsAWordOfNoKnownType) {
  node<network::Receive>(1) = {node<network::Receive>(1).route, std::nullopt, true};
  EXPECT_EQ(flaw(), "a receive by word has a type that varies");
}

TEST_F(Verifier, StopsTheBackEnd) {
  form<term::Call>().arguments.pop_back();
  Diagnostics diagnostics;
  EXPECT_THROW(
      driver::run_back_end(compiled->program, compiled->sources, diagnostics, {.verifies = true}),
      std::logic_error);
}

TEST(Classes, OnlyThoseAskedForAreMade) {
  const auto compiled = driver::compile(
      "job.chor", [](const std::string&) { return syntax::FileContents{kVerified}; },
      {.projection = {.ranks = core::RankSet::of(1)}});
  EXPECT_EQ(compiled->program_of(0), nullptr);
  EXPECT_NE(compiled->program_of(1), nullptr);
}

}  // namespace
}  // namespace lqc::project
