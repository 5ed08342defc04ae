// A mistake on any rank is the same exception on every rank. TearDown shows that all still works.

#include <limits>

#include "api/embedding.hpp"

namespace lqc::test {
namespace {

constexpr const char* kReplicated = R"(
  chor scalar(x: float@World) {}
  chor two(first: [int]@{A, B}, second: [int]@Rest) {}
  chor nested(v: (int@A, [(string, int)]@Rest)) {}
)";

TEST_F(Embedding, AReplicatedArgumentMustNotDiffer) {
  Program program = compile(kReplicated);
  EXPECT_EQ(error_of([&] { program.call("scalar", rank == 2 ? 2.0 : 1.0); }),
            "disagreement: lqc: error[disagreement]: the ranks disagree on argument 1 (`x`) of "
            "`scalar`: rank 0 has 1.0, but rank 2 has 2.0");
  EXPECT_THAT(error_of([&] { program.call("scalar", rank == 0 ? -0.0 : 0.0); }),
              HasSubstr("rank 0 has -0.0, but rank 1 has 0.0"));
  EXPECT_EQ(error_of([&] { program.call("scalar", std::numeric_limits<double>::quiet_NaN()); }),
            "no error");

  const std::vector<Int> same(100'000, 1);
  std::vector<Int> changed = same;
  changed[77'777] += rank == 2 ? 1 : 0;
  EXPECT_EQ(error_of([&] { program.call("two", changed, same); }), "no error");
  EXPECT_THAT(error_of([&] { program.call("two", same, changed); }),
              HasSubstr("(`second`) of `two`: it differs between rank 1 and rank 2"));

  const std::vector list = {std::pair(std::string(rank == 1 ? "x" : "y"), 1)};
  EXPECT_THAT(error_of([&] { program.call("nested", std::tuple(rank, list)); }),
              HasSubstr(R"(rank 1 has [("x", 1)], but rank 2 has [("y", 1)])"));
}

TEST_F(Embedding, RanksMustTakeTheSameStep) {
  Program program = compile(kReplicated);
  Program twin = compile(kReplicated);
  EXPECT_THAT(
      error_of([&] { rank == 1 ? program.call("total", 1) : program.call("scalar", 1.0); }),
      HasSubstr("rank 0 has a call of `scalar` in program 1, but rank 1 has a call of `total`"));
  EXPECT_THAT(error_of([&] { (rank == 0 ? program : twin).call("total", 1); }),
              HasSubstr("rank 1 has a call of `total` in program 2"));
  EXPECT_THAT(error_of([&] { rank == 0 ? void(compile("")) : program.call("total", 1); }),
              HasSubstr("rank 0 has a compilation of text, but rank 1 has a call"));
}

TEST_F(Embedding, AWrongCallOnOneRankIsReportedOnAll) {
  Program program = compile(R"(
    enum Colour { Red, Blue }
    struct Tree { children: [Tree] }
    chor bytes(xs: [u8]@each World) {}
    chor text(s: string@each World) {}
    chor colour(c: Colour@each World) {}
    chor tree(t: Tree@A) {}
    chor bump(inout n: int@A) {}
    chor generic<P: loc>(x: int@P) {})");
  const std::vector<std::pair<std::function<void()>, std::string>> mistakes = {
      {[&] { program.call("totl", 1); }, "no `chor totl`; did you mean `total`?"},
      {[&] { program.call("total"); }, "`total` takes 1 argument, not 0"},
      {[&] { program.call("total", 1.5); },
       "(`x`) of `total`: expected `int`, found the float 1.5"},
      {[&] { program.call("total", none); }, "expected `int`, found no value"},
      {[&] { program.call("total", ~std::size_t{0}); }, "found the integer 18446744073709551615"},
      {[&] { program.call<double>("total", 1); }, "but the host asks for `float`"},
      {[&] { program.call<int>("total", 1); }, "`int` is int64_t"},
      {[&] { program.call("bytes", std::vector{1, 256}); }, "element 1: expected `u8`"},
      {[&] { program.call("bytes", std::vector<double>()); }, "found an array of floats"},
      {[&] { program.call("text", "caf\xE9"); }, "byte 3 of the string is not UTF-8"},
      {[&] { program.call("colour", 0); }, "expected `Colour`, found the integer 0"},
      {[&] { program.call("tree", 0); }, "is a `Tree@A`, but only numbers"},
      {[&] { program.call("bump", 0); }, "(`n`) of `bump` is `inout`"},
      {[&] { program.call("generic", 0); }, "it has type parameters"}};
  for (const auto& [mistake, message] : mistakes) {
    EXPECT_THAT(error_of(rank == 2 ? mistake : [&] { program.call("total", 1); }),
                AllOf(HasSubstr("error[bad-call]"), HasSubstr(message), HasSubstr("(on rank 2)")));
  }
}

TEST_F(Embedding, ARejectedProgramIsAnErrorOnEveryRank) {
  EXPECT_THAT(error_of([&] { compile("chor f(x: int@A) -> int@B { B.x }"); }),
              HasSubstr("not-held: <text>:3:31: error[not-held]"));
  EXPECT_THAT(error_of([&] { compile("location Far = 99;"); }),
              HasSubstr("error[too-few-ranks]: `Far` needs at least 100 ranks"));
  EXPECT_THAT(error_of([&] { runtime.load("absent.chor"); }), HasSubstr("error[unreadable-file]"));
  EXPECT_THAT(error_of([&] { compile("import \"absent.chor\";"); }),
              HasSubstr("error[unreadable-file]"));
}

TEST_F(Embedding, SourcesParamsAndOptionsMustNotDiffer) {
  EXPECT_THAT(error_of([&] { compile(rank == 1 ? "// other" : ""); }),
              HasSubstr("the text of the program: it differs between rank 0 and rank 1"));
  EXPECT_THAT(error_of([&] { runtime.load(rank == 0 ? "a.chor" : "b.chor"); }),
              HasSubstr("rank 0 has a load of `a.chor`, but rank 1 has a load of `b.chor`"));

  const std::string text = "param steps: int = 1;";
  EXPECT_THAT(error_of([&] { compile(text, {{"steps", rank / 2}}); }),
              HasSubstr("the param `steps`: rank 0 has 0, but rank 2 has 1"));
  EXPECT_THAT(error_of([&] { compile(text, std::vector<Param>(rank == 1 ? 1 : 0, {"steps", 2})); }),
              HasSubstr("rank 0 has its default, but rank 1 has 2"));
  EXPECT_THAT(error_of([&] { compile(text, {{rank == 1 ? "stpes" : "steps", 2}}); }),
              HasSubstr("no param `stpes`; did you mean `steps`? (on rank 1)"));
  EXPECT_THAT(error_of([&] { compile(text, {{"steps", 2.5}}); }), HasSubstr("error[bad-param]"));

  const Options options = {.sync = rank == 1 ? Sync::Relaxed : Sync::Barrier};
  EXPECT_THAT(error_of([&] { Runtime(MPI_COMM_WORLD, options); }),
              HasSubstr("the option `sync`: rank 0 has barrier, but rank 1 has relaxed"));
  EXPECT_THAT(error_of([&] { Runtime(MPI_COMM_WORLD, {.check_replicas = rank == 1}); }),
              HasSubstr("the option `check-replicas`: rank 0 has off, but rank 1 has on"));
}

TEST_F(Embedding, ExternsAreCheckedOnEveryRank) {
  const auto load = [&] { compile("extern fn weight(x: float) -> float;"); };
  EXPECT_THAT(error_of(load), AllOf(HasSubstr("error[missing-extern]"), HasSubstr("`weight`")));
  if (rank != 1) runtime.define("weight", [](double x) { return x; });
  EXPECT_THAT(error_of(load), AllOf(HasSubstr("error[missing-extern]"), HasSubstr("(on rank 1)")));
  if (rank == 1) runtime.define("weight", [](Int x) { return 1.0 * x; });
  EXPECT_THAT(error_of(load), HasSubstr("is declared as `fn(float) -> float`, but the host's "
                                        "function is a `fn(int) -> float` (on rank 1)"));
  runtime.define("weight", [](double& x) { return x; });
  EXPECT_THAT(error_of(load), HasSubstr("is a `fn(inout float) -> float`"));
  EXPECT_THAT(error_of([&] { compile("extern type Mesh;"); }),
              HasSubstr("error[missing-extern]: cannot find extern type `Mesh`"));
  EXPECT_THAT(error_of([] { Runtime(MPI_COMM_WORLD, {.plugins = {"absent.so"}}).compile(""); }),
              AllOf(HasSubstr("error[missing-extern]"), HasSubstr("absent.so")));
}

TEST_F(Embedding, AHostFunctionCannotUseItsOwnRuntime) {
  std::optional<Program> program;
  Program alone = Runtime(MPI_COMM_SELF).compile("location A; chor one() -> int@A { A.1 }");
  runtime.define("nest", [&] {
    return error_of([&] { program->call("total", 1); }) + std::to_string(*alone.call<Int>("one"));
  });
  program = compile("extern fn nest() -> string; chor run() -> string@World { A.nest() ~> World }");
  EXPECT_THAT(*program->call<std::string>("run"),
              AllOf(HasSubstr("in the middle of a call"), ::testing::EndsWith("1")));
}

}  // namespace
}  // namespace lqc::test
