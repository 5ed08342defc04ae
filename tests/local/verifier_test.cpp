// Each verifier must refuse code that has been broken on purpose.

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "local/bytecode/verify.hpp"
#include "local/checked.hpp"

namespace lqc::local::test {
namespace {

constexpr WordKind kObject = WordKind::Object;

class Verifier : public testing::Test {
 protected:
  /// The code for `f(rows, i)`, which owns `rows` in r0 and has `i` in r1. r2 borrows from r0, r3
  /// owns what it holds, and r4 is an integer. Call 0 returns `i`.
  std::string fault_in(std::vector<Instruction> code) {
    Routine routine = session_.code.routine(checked_.function("f"));
    const Shape* row = routine.parameters[0].shape->element();
    for (Instruction& instruction : code) instruction.immediate = to_word(row);
    routine.code = std::move(code);
    routine.registers = {kObject, WordKind::Integer, kObject, kObject, WordKind::Integer};
    routine.calls = {{.inputs = {1}, .consumed = {true}}, {.inputs = {0}, .consumed = {true}}};
    routine.call_words = 1;
    routine.sites.resize(1);
    std::vector<RegisterFacts> facts(routine.registers.size());
    facts[2] = {Ownership::Borrowed, 0};
    try {
      verify_operands(routine);
      verify_references(routine, facts);
    } catch (const BrokenCode& error) {
      const std::string message = error.what();
      return message.substr(message.rfind(": ") + 2);
    }
    return "";
  }

  static constexpr Instruction kReturn{Op::Return};
  static constexpr Instruction kRelease{Op::Release, kObject, 0};
  static constexpr Instruction kBorrowRow{Op::Load, kObject, 2, 0, 1};
  static constexpr Instruction kUseRow{.op = Op::Length, .a = 4, .b = 2};

 private:
  Checked checked_{"fn f(rows: [[int]], i: int) -> int { i }"};
  Session session_{checked_, Engine::Interpreter};
};

TEST_F(Verifier, AcceptsRightCode) {
  EXPECT_EQ(fault_in({kBorrowRow, kUseRow, kRelease, kReturn}), "");
}

TEST_F(Verifier, RefusesWrongOperands) {
  EXPECT_EQ(fault_in({kRelease}), "control runs off the end");
  EXPECT_EQ(fault_in({{.op = Op::Jump, .d = 1}}), "it jumps out of the routine");
  EXPECT_EQ(fault_in({{.op = Op::Move, .a = 5}, kReturn}), "there is no such register");
  EXPECT_EQ(fault_in({{.op = Op::Add, .a = 4, .b = 0, .c = 1}, kReturn}),
            "an operand is of the wrong kind");
  EXPECT_EQ(fault_in({{Op::Load, kObject, 2, 0, 1, 1}, kReturn}), "the element has no such word");
  EXPECT_EQ(fault_in({{.op = Op::Return, .a = 1}}), "it returns the wrong words");
  EXPECT_EQ(fault_in({{.op = Op::Constant, .a = 1}, kReturn}),
            "a constant's register is assigned elsewhere");
}

TEST_F(Verifier, RefusesAUseThatOnePathHasNotDefined) {
  const Instruction skip{.op = Op::JumpIf, .a = 1, .d = 2};
  EXPECT_EQ(fault_in({skip, kBorrowRow, kUseRow, kRelease, kReturn}),
            "it uses a register that has no value");
}

TEST_F(Verifier, RefusesWrongCounts) {
  const Instruction skip{.op = Op::JumpIf, .a = 1, .d = 2};
  const Instruction take{Op::Take, kObject, 3, 0, 1};
  EXPECT_EQ(fault_in({kReturn}), "a reference is never given up");
  EXPECT_EQ(fault_in({kRelease, kRelease, kReturn}), "it uses an object that was given up");
  EXPECT_EQ(fault_in({skip, kRelease, kReturn}), "paths meet with different references");
  EXPECT_EQ(fault_in({take, take, kReturn}), "it overwrites a reference");
  EXPECT_EQ(fault_in({kBorrowRow, {Op::Release, kObject, 2}, kReturn}),
            "it gives up a reference that it does not have");
}

TEST_F(Verifier, RefusesABorrowThatOutlivesItsLender) {
  for (const Instruction& end : {kRelease, Instruction{Op::Unshare, kObject, 0}}) {
    EXPECT_EQ(fault_in({kBorrowRow, end, kUseRow, kReturn}),
              "it uses a register that has no value");
  }
}

}  // namespace
}  // namespace lqc::local::test
