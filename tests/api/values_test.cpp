// Arguments, results and host functions.

#include <array>
#include <bit>
#include <numeric>

#include "api/embedding.hpp"

namespace lqc::test {
namespace {

TEST_F(Embedding, AResultIsEngagedOnItsHolders) {
  Program program = compile("chor pass(x: float@A) -> float@B { x ~> B }");
  EXPECT_EQ(program.call<double>("pass", only_at(0, 2.5)), only_at(1, 2.5));
  // What a rank passes for a parameter that it does not hold is not even looked at.
  const auto result =
      rank == 0 ? program.call<double>("pass", 4.0) : program.call<double>("pass", "anything");
  EXPECT_EQ(result, only_at(1, 4.0));
  EXPECT_EQ(program.call<Int>("total", rank), ranks * (ranks - 1) / 2);
}

TEST_F(Embedding, EveryKindOfValueMakesTheRoundTrip) {
  Program program = compile(R"(
    struct Point { x: f32, tag: u8 }
    chor pass(v: (bool, i32, string, [bool], [[int]], [string], [Point], ())@A)
        -> (bool, i32, string, [bool], [[int]], [string], [Point], ())@World { v ~> World })");
  using Points = std::vector<std::pair<float, std::uint8_t>>;
  using All =
      std::tuple<bool, std::int32_t, std::string, std::vector<bool>, std::vector<std::vector<Int>>,
                 std::vector<std::string>, Points, std::tuple<>>;
  const All all = {
      true,          -7, std::string("λ\0x", 4), {true, false}, {{1}, {}, {2, 3}}, {"a", ""},
      {{1.5F, 255}}, {}};
  EXPECT_EQ(program.call<All>("pass", all), all);
}

TEST_F(Embedding, ANanInAResultIsThePlainOne) {
  Program program = compile(R"(
    chor odd(zero: float@World) -> (float, [[float]])@World { World.(-NAN, [[1.0, zero / zero]]) })");
  using Result = std::pair<double, std::vector<std::vector<double>>>;
  const Result result = program.call<Result>("odd", 0.0).value();
  constexpr std::uint64_t kPlain = 0x7ff8000000000000;
  EXPECT_EQ(std::bit_cast<std::uint64_t>(result.first), kPlain);
  EXPECT_EQ(std::bit_cast<std::uint64_t>(result.second[0][1]), kPlain);
  EXPECT_EQ(result.second[0][0], 1.0);
}

TEST_F(Embedding, ArgumentsOfOtherWidthsAreConverted) {
  Program program = compile(R"(
    chor add(xs: [int]@World, y: u8@World, s: string@World) -> int@World {
      World.(sum(xs) + y as int + len(s))
    })");
  EXPECT_EQ(program.call<Int>("add", std::vector<int>{1, 2}, 3, "four"), 10);
  EXPECT_EQ(program.call<Int>("add", std::array<std::size_t, 1>{5}, 0L, std::string_view("x")), 6);
}

TEST_F(Embedding, UnsignedNumbersKeepTheirTopBit) {
  Program program = compile(R"(
    chor halve(v: (u32, u64, [u32], [u64])@World) -> (u32, u64, [u32], [u64])@World {
      World.(v.0 / 2, v.1, map(v.2, |x| x / 2), v.3 + [v.1 / 2])
    })");
  using All = std::tuple<std::uint32_t, std::uint64_t, std::vector<std::uint32_t>,
                         std::vector<std::uint64_t>>;
  EXPECT_EQ(program.call<All>("halve", All{~0U, ~0UL, {~0U}, {~0UL}}),
            (All{~0U / 2, ~0UL, {~0U / 2}, {~0UL, ~0UL / 2}}));
}

TEST_F(Embedding, PartsOfAChoreographicTupleLiveApart) {
  Program program = compile(R"(
    chor cross(pair: (int@A, string@B)) -> (int@B, string@A) {
      let (n, s) = pair;
      (n ~> B, s ~> A)
    })");
  using Parts = std::tuple<std::optional<Int>, std::optional<std::string>>;
  const std::tuple arguments(only_at(0, 7), only_at(1, "b"));
  const Parts expected(only_at<Int>(1, 7), only_at<std::string>(0, "b"));
  EXPECT_EQ(program.call<Parts>("cross", arguments),
            rank < 2 ? std::optional(expected) : std::nullopt);
  EXPECT_EQ((program.call<std::tuple<Int, std::string>>("cross", arguments)), std::nullopt);
}

TEST_F(Embedding, SpansAreNeitherCopiedNorWritten) {
  const double* seen = nullptr;
  runtime.define("look", [&](std::span<const double> xs) { seen = xs.data(); });
  Program program = compile(R"(
    extern fn look(xs: [float]);
    chor same(xs: [float]@each World) -> [float]@each World { each World.look(xs); xs }
    chor change(xs: [float]@each World) -> [float]@each World {
      var ys = xs;
      each World.{ ys[0] += 1.0; };
      each World.look(ys);
      ys
    })");
  using View = std::span<const double>;
  std::vector<double> mine(1000, rank);
  const View kept = *program.call<View>("same", std::span(mine));
  EXPECT_EQ(seen, mine.data());
  mine[1] = -1;
  EXPECT_EQ(kept[1], rank) << "a result must not depend on the memory of an argument";

  const View changed = *program.call<View>("change", mine);
  EXPECT_EQ(changed.data(), seen);
  EXPECT_EQ(mine[0], rank);
  const View again = *program.call<View>("same", changed);
  EXPECT_EQ(again[0], rank + 1);
}

// The run on four ranks asks Open MPI for a broadcast that writes to its root's buffer.
TEST_F(Embedding, AReadOnlySpanCanBeBroadcast) {
  static constexpr std::array<double, 4096> kTable{7};
  Program program = compile(R"(
    chor spread(xs: [float]@A) -> float@World { let ys = xs ~> World; World.ys[0] })");
  EXPECT_EQ(program.call<double>("spread", std::span<const double>(kTable)), 7);
}

TEST_F(Embedding, IdleRanksAndNonMembersTakePartInCalls) {
  Program program = runtime.compile(R"(
    location A, B;
    chor twice(x: int@B) -> int@B on B { B.(2 * x) })");
  EXPECT_EQ(program.call<Int>("twice", 21), only_at<Int>(1, 42));
}

TEST_F(Embedding, HostFunctionsTakeEveryKindOfParameter) {
  runtime.define("describe", [](Int n, std::string_view word, const std::vector<std::string>& more,
                                std::tuple<bool, float> pair) {
    return std::pair(std::string(word) + more.at(1),
                     std::vector<Int>(n, std::get<0>(pair) ? 8 : 0));
  });
  runtime.define("update", [count = std::make_unique<Int>()](std::span<double> xs, Int& calls,
                                                             std::vector<Int>& grown) mutable {
    std::iota(xs.begin(), xs.end(), 1.0);
    calls = ++*count;
    grown.push_back(9);
  });
  Program program = compile(R"(
    extern fn describe(n: int, word: string, more: [string], pair: (bool, f32)) -> (string, [int]);
    extern fn update(inout xs: [float], inout calls: int, inout grown: [int]);
    chor run() -> string@A {
      A.{
        var xs = [0.0, 0.0];
        let before = xs;
        var calls = 0;
        var grown = [1];
        update(&xs, &calls, &grown);
        update(&xs, &calls, &grown);
        let described = describe(2, "a", ["b", "c"], (true, 0.5 as f32));
        "{described.0} {described.1} {before} {xs} {calls} {grown}"
      }
    })");
  EXPECT_EQ(program.call<std::string>("run"),
            only_at<std::string>(0, "ac [8, 8] [0.0, 0.0] [1.0, 2.0] 2 [1, 9, 9]"));
}

TEST_F(Embedding, AProgramKeepsTheDefinitionsThatItWasLoadedWith) {
  const std::string text = "extern pure fn n() -> int; chor get() -> int@World { World.n() }";
  runtime.define("n", [] { return Int{1}; });
  Program first = compile(text);
  runtime.define("n", [] { return Int{2}; });
  Program second = compile(text);
  runtime = Runtime(MPI_COMM_WORLD);
  EXPECT_EQ(first.call<Int>("get"), 1);
  EXPECT_EQ(second.call<Int>("get"), 2);
}

TEST_F(Embedding, TheHostSetsParams) {
  Program program = compile(R"(
    param n: int; param x: float = 1.0; param y: float = 1.0; param fast: bool = false;
    param name: string = "none"; param twice: int = 2 * n;
    chor show() -> string@World { World."{n} {x} {y} {fast} {name} {twice}" })",
                            {{"n", "1_000"}, {"x", 0.1}, {"y", 3}, {"fast", true}, {"name", "λ"}});
  EXPECT_EQ(program.call<std::string>("show"), "1000 0.1 3.0 true λ 2000");
}

TEST_F(Embedding, OptionsDoNotChangeResults) {
  Runtime other(MPI_COMM_WORLD, {.sync = Sync::Relaxed, .jit = false, .check_calls = false});
  Program program =
      other.compile(with_prelude("chor count() -> int@World { total(each World.1) }"));
  EXPECT_EQ(program.call<Int>("count"), ranks);
}

}  // namespace
}  // namespace lqc::test
