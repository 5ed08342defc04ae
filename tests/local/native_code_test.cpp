// What the optimiser makes of some kinds of loop.

#include <gtest/gtest.h>

#include <regex>

#include "local/bytecode/state.hpp"
#include "local/checked.hpp"

namespace lqc::local::test {
namespace {

class NativeCode : public testing::Test {
 protected:
  void SetUp() override {
    if (engines().size() == 1) GTEST_SKIP() << "this build has no LLVM";
  }

  /// The LLVM IR of all that is compiled during the call.
  static std::string code_made_by(Session& session, std::string_view function) {
    std::string code;
    Inspection& inspection = session.code.state().options.inspection;
    inspection.form = Inspection::Form::Llvm;
    inspection.after = Inspection::kLastLlvmPass;
    inspection.show = [&](std::string_view, const std::string& text) { code += text; };
    session.call(function);
    inspection.show = nullptr;
    return code;
  }
};

/// Each is the body of a function of `inout a: [float]`, `inout m: [[float]]` and `inout g: Grid`.
constexpr std::array kVectorLoops{
    "for i in 1..len(a) { a[i] += 2.0 * m[0][i - 1]; }",
    "a = map(a, |x| x * x + 1.0);",
    "for i in 1..len(m) { for j in 0..g.width { m[i][j] += m[i - 1][j]; } }",
    "for j in 2..g.width { for k in 0..3 { put(&g, 1, j, a[j - k]); } }",
    "var i = 0; while i < len(a) { m[1][i] = if a[i] < 0.0 { a[i] * 3.0 } else { 1.0 }; i += 1; }",
};

TEST_F(NativeCode, VectorisesLoopsInSpiteOfTheirChecks) {
  for (const std::string body : kVectorLoops) {
    const Checked checked(R"(
      struct Grid { width: int, cells: [float] }
      fn put(inout g: Grid, i: int, j: int, x: float) { g.cells[i * g.width + j] += x; }
      fn kernel(inout a: [float], inout m: [[float]], inout g: Grid) {)" +
                          body + R"(}
      fn run() {
        var (a, m) = (array(len("{1}") + 3, 1.0), array(2, array(4, 1.0)));
        var g = Grid(width: len(a), cells: array(8, 0.0));
        kernel(&a, &m, &g);
      })");
    Session session(checked, Engine::Native);
    const std::string code = code_made_by(session, "run");
    EXPECT_NE(code.find(" x double>"), std::string::npos) << body;
  }
}

TEST_F(NativeCode, PrefetchesTheStreamsOfALoopThatLooksElementsUp) {
  const Checked checked(R"(
    fn add_up(x: [float], at: fn(int) -> int) -> float {
      var total = 0.0;
      for k in 0..len(x) { total += x[at(k)]; }
      total
    }
    fn ones() -> [float] { array(len("{1}") + 2, 1.0) }
    fn in_order() { print(add_up(ones(), |k| k)); }
    fn looked_up() {
      let columns = array(len(ones()), 2);
      print(add_up(ones(), |k| columns[k]));
    }
    fn too_soon() {
      let columns = array(len(ones()), 1);
      print(add_up(ones(), |k| columns[k]));
    }
    fn grow() { print(len(repeat("x", 1 << 21))); })");
  Session session(checked, Engine::Native);
  EXPECT_EQ(code_made_by(session, "too_soon").find("llvm.prefetch"), std::string::npos);
  code_made_by(session, "grow");
  EXPECT_EQ(code_made_by(session, "in_order").find("llvm.prefetch"), std::string::npos);
  EXPECT_NE(code_made_by(session, "looked_up").find("llvm.prefetch"), std::string::npos);
  EXPECT_EQ(session.output, "3.0\n2097152\n3.0\n3.0\n");
}

TEST_F(NativeCode, KeepsTheStateOfAGeneratorOutOfVectors) {
  const Checked checked(R"(
    fn draw(inout x: int) -> float { x = (x * 1220703125) & ((1 << 46) - 1); x as float * 0.5 + 1.0 }
    fn run() {
      var (x, pairs) = (1, array(len("{1}") + 99, (0.0, 0.0)));
      var count = 0;
      for _ in 0..len(pairs) {
        let (u, v) = (draw(&x), draw(&x));
        pairs[count] = (u, v);
        count += (u * u + v * v > 0.0) as int;
      }
      print(x == (pow(1220703125, 2 * count) & ((1 << 46) - 1)));
    })");
  Session session(checked, Engine::Native);
  const std::string code = code_made_by(session, "run");
  const std::regex extraction("(%\\d+) = extractelement <\\d+ x i64>");
  for (std::sregex_iterator found(code.begin(), code.end(), extraction), end; found != end;
       ++found) {
    EXPECT_EQ(code.find("[ " + found->str(1) + ", "), std::string::npos) << "a phi takes it";
  }
  EXPECT_EQ(session.output, "true\n");
}

TEST_F(NativeCode, KeepsAConstantThatWasComputedBeforeAResumedLoop) {
  const Checked checked(R"(
    const BASE: int = 987654321;
    fn run() {
      let factor = 2 * BASE + 1;
      var x = 1;
      for _ in 0..len("{1}") * 100000 { x *= factor; }
      print(x == pow(factor, 100000));
    })");
  Session session(checked, Engine::Warm);
  EXPECT_TRUE(
      std::regex_search(code_made_by(session, "run"), std::regex("mul i64 %\\d+, 1975308643\\b")));
  EXPECT_EQ(session.output, "true\n");
}

TEST_F(NativeCode, CompilesACalleeWithLoopsOnlyIfItIsCalledOften) {
  const Checked checked(R"(
    fn seldom(inout xs: [int]) { for i in 0..len(xs) { xs[i] += 987654321; } }
    fn often(inout xs: [int]) { var i = 0; while i < len(xs) { xs[i] ^= 123456789; i += 1; } }
    fn run() -> int {
      var xs = [len("{1}")];
      seldom(&xs);
      for i in 0..300 { for j in 0..50 { xs[0] += i * j; } often(&xs); }
      seldom(&xs);
      xs[0]
    })");
  Session session(checked, Engine::Warm);
  const std::string code = code_made_by(session, "run");
  EXPECT_NE(code.find("123456789"), std::string::npos);
  EXPECT_EQ(code.find("987654321"), std::string::npos);
}

TEST_F(NativeCode, MakesNoClosureThatGoesNowhere) {
  const Checked checked(R"(
    fn twice(f: fn(int) -> int) -> fn(int) -> int { |x| f(f(x)) }
    fn count_pairs(xs: [int]) -> int {
      var total = 0;
      for i in 0..len(xs) {
        let shifted = |x: int| x + xs[i];
        total += partition_point(xs, |x| shifted(x) < 30);
      }
      total
    }
    fn stays() { print(count_pairs(range(1000))); }
    fn escapes() {
      var kept: [fn(int) -> int] = [];
      for i in 0..1000 { push(&kept, twice(|x| x + i)); }
      print(map(kept[997..1000], |f| f(0)));
    })");
  Session session(checked, Engine::Warm);
  EXPECT_EQ(code_made_by(session, "stays").find("lqc-new-closure"), std::string::npos);
  EXPECT_EQ(session.code.hot_functions().back().name, "count_pairs");
  EXPECT_NE(code_made_by(session, "escapes").find("lqc-new-closure"), std::string::npos);
  EXPECT_EQ(session.output, "465\n[1994, 1996, 1998]\n");
  EXPECT_EQ(session.code.count_leaks(), 0);
}

TEST_F(NativeCode, UnrollsALoopWhoseCountWasAlwaysTheSameAndStillRunsAnyOther) {
  const Checked checked(R"(
    fn dot(a: [int], b: [int]) -> int {
      var total = 0;
      for j in 0..len(a) { total += a[j] * b[j]; }
      total
    }
    fn all_pairs(rows: [[int]]) -> int {
      var total = 0;
      for a in rows { for b in rows { total += dot(a, b); } }
      total
    }
    fn ones(width: int) -> [[int]] { array(40, array(width, 1)) }
    fn usual() { for _ in 0..3 { print(all_pairs(ones(len("{1}") + 10))); } }
    fn others() {
      print(map([0, 10, 12], |width| all_pairs(ones(width))));
      print(all_pairs([array(11, 1), array(11, 2)]));
    }
    fn ragged() { all_pairs(ones(11) + [[1, 2]]); })");
  Session session(checked, Engine::Warm);
  EXPECT_TRUE(
      std::regex_search(code_made_by(session, "usual"), std::regex("icmp eq i64 %\\d+, 11\\b")));
  session.call("others");
  EXPECT_EQ(session.output, "17600\n17600\n17600\n[0, 16000, 19200]\n99\n");
  EXPECT_EQ(session.code.count_leaks(), 0);
  try {
    session.call("ragged");
    ADD_FAILURE() << "it read past a row";
  } catch (const RunError& error) {
    EXPECT_STREQ(error.what(), "index 2 is out of range for length 2");
  }
}

}  // namespace
}  // namespace lqc::local::test
