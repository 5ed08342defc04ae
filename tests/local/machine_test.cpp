#include <gtest/gtest.h>

#include "local/checked.hpp"

namespace lqc::local::test {
namespace {

/// `message at text < text < ...`, with the source of the span and of each call.
std::string failure_of(Session& session, std::string_view function) {
  try {
    session.call(function);
  } catch (const RunError& error) {
    const Sources& sources = session.checked.sources;
    std::string text = std::string(error.what()) + " at ";
    if (error.span) text += sources.text(*error.span);
    for (const Span call : error.calls) (text += " < ") += sources.text(call);
    return error.has_more_calls ? text + " < ..." : text;
  }
  return "no failure";
}

struct FailureCase {
  const char* body;
  const char* expected;
};

constexpr auto kFailures = std::to_array<FailureCase>({
    {"[1, 2, 3, 4][9];", "index 9 is out of range for length 4 at [1, 2, 3, 4][9]"},
    {"var a = [[1]]; a[0][-1] = 2;", "index -1 is out of range for length 1 at a[0][-1]"},
    {"var a = [[1]]; a[1][0] += 2;", "index 1 is out of range for length 1 at a[1]"},
    {"var a = array(500, 0); for i in 0..501 { a[i] = i; }",
     "index 500 is out of range for length 500 at a[i]"},
    {"let a = array(500, 0); var t = 0; for i in 0..500 { t += a[498 - i]; }",
     "index -1 is out of range for length 500 at a[498 - i]"},
    {"let a = [1, 2]; var t = 0; for i in 0..5 { t += a[i << 62]; }",
     "index 4611686018427387904 is out of range for length 2 at a[i << 62]"},
    {"var t = 0; for i in -300..300 { t += 7 / i; }", "division by zero at 7 / i"},
    {"var x: u8 = 1; x %= 0;", "division by zero at x %= 0"},
    {"outer(0);", "division by zero at 1 / n < inner(n) < outer(0)"},
    {"map([1, 0], |n| inner(n) + 1);",
     "division by zero at 1 / n < inner(n) < map([1, 0], |n| inner(n) + 1)"},
    // In a chain, the failure is that of the first stage that has one.
    {"sum(map(map([1, 0], |n| 1 / n), |n| [5][n]));",
     "division by zero at 1 / n < map([1, 0], |n| 1 / n)"},
    {"any(map([1, 0], |n| 1 / n), |n| n > 0);",
     "division by zero at 1 / n < map([1, 0], |n| 1 / n)"},
    {"all(range(2), |n| 1 / n > 0);", "division by zero at 1 / n < all(range(2), |n| 1 / n > 0)"},
    {"max(range(0));", "an empty array has no max at max(range(0))"},
    {"argmin(filter([0.5], isnan));",
     "an empty array has no argmin at argmin(filter([0.5], isnan))"},
    {"sum(tabulate(-1, |i| i));", "an array cannot have length -1 at tabulate(-1, |i| i)"},
    {"len(range(-2, INT_MAX));",
     "the range -2..9223372036854775807 has more than INT_MAX elements at range(-2, INT_MAX)"},
    {"var t = 0; for i in 0..300 { let a = map(range(i / 299 << 61), |k| k); t += len(a) + len(a); "
     "}",
     "out of memory: cannot allocate 2305843009213693952 elements at map(range(i / 299 << 61), |k| "
     "k)"},
    {"pow(2, -1);", "an integer cannot be raised to the power -1; use floats at pow(2, -1)"},
    {"var a = [[1]]; a[1] = a[0] + [inner(0)];", "division by zero at 1 / n < inner(0)"},
    {"var a = [[1]]; a[1] = a[0] + [2];", "index 1 is out of range for length 1 at a[1]"},
    {"assert(1 > 2, \"no\")", "no at assert(1 > 2, \"no\")"},
    {"let x: Option<int> = None; unwrap(x);", "cannot unwrap None at unwrap(x)"},
    {"[1, 2][1..3];", "slice 1..3 is out of range for length 2 at [1, 2][1..3]"},
    {"\"né\"[0..2];", "slice 0..2 splits a character at byte 2 at \"né\"[0..2]"},
    {"var a = [1, 2]; a[0..2] = [1];",
     "cannot assign 1 elements to the slice 0..2 of length 2 at a[0..2]"},
    {"var a = [1]; pop(&a); pop(&a);", "cannot pop from an empty array at pop(&a)"},
    {"array(-1, 0);", "an array cannot have length -1 at array(-1, 0)"},
    {"array(1 << 61, 0.0);",
     "out of memory: cannot allocate 2305843009213693952 elements at array(1 << 61, 0.0)"},
    {"BROKEN + 1;", "division by zero at 1 / n < inner(0) < BROKEN"},
    {"required + 1;", "the param `required` has no value at required"},
    {"Pool[3];", "index 3 is out of range for a set of size 2 at Pool[3]"},
    {"index(Pool);", "rank 1 is not a member of the set, so it has no index at index(Pool)"},
    {"throws();", "from the host at throws()"},
});

TEST(Machine, ReportsFailuresAlikeOnEveryEngine) {
  std::string text = R"(
    locations All = 0..;
    locations Pool = 2..;
    param required: int;
    const BROKEN: int = inner(0);
    extern fn throws();
    fn inner(n: int) -> int { 1 / n }
    fn outer(n: int) -> int { inner(n) }
  )";
  for (std::size_t i = 0; i < kFailures.size(); ++i) {
    text += "fn case" + std::to_string(i) + "() { " + kFailures[i].body + " }\n";
  }
  const Checked checked(text);
  for (const Engine engine : engines()) {
    SCOPED_TRACE(name_of(engine));
    Session session(checked, engine);
    session.linker.define("throws", [](const library::ForeignFunction&, const Instance&) {
      return Binding{
          [](Machine&, std::span<Value>) -> Value { throw std::domain_error("from the host"); }};
    });
    for (std::size_t i = 0; i < kFailures.size(); ++i) {
      EXPECT_EQ(failure_of(session, "case" + std::to_string(i)), kFailures[i].expected);
    }
  }
}

TEST(Machine, StopsEndlessRecursionAndEndlessTypes) {
  const Checked checked(R"(
    fn down(n: int) -> int { down(n) + 1 }
    fn endless() { down(0); }
    fn through(f: fn(int) -> int) -> int { f(0) + 1 }
    fn again(n: int) -> int { through(again) }
    fn indirect() { again(0); }
    fn widen<T>(x: T) { widen((x, x)) }
    fn wide() { widen(1) }
  )");
  for (const Engine engine : engines()) {
    SCOPED_TRACE(name_of(engine));
    Session session(checked, engine);
    std::string expected = "stack overflow: the recursion is too deep, or never ends at down(n)";
    for (std::size_t i = 0; i < RunError::kMaxCalls; ++i) expected += " < down(n)";
    EXPECT_EQ(failure_of(session, "endless"), expected + " < ...");
    EXPECT_TRUE(failure_of(session, "indirect").starts_with("stack overflow"));
  }
  Session session(checked, Engine::Interpreter);
  EXPECT_NE(failure_of(session, "wide").find("is too large"), std::string::npos);
}

/// Each gives whether an array of 99 zeros stayed where it was.
constexpr std::array kInPlace{
    "let at = address(a); a[0] = 1; at == address(a)",
    "let at = address(a); a = changed(a); at == address(a)",
    "let at = address(a); var b = a; b[0] = 1; at == address(b)",
    "let at = address(a); let b = a; let n = len(b); a[0] = n; at == address(a)",
    "let at = address(a); change(&a); at == address(a)",
    "pop(&a); let at = address(a); a = a + [1]; at == address(a)",
    "let at = address(a); a[1..3] = [7, 8]; at == address(a)",
    "let at = address(a); at == address(fold([1, 2, 3], a, |b, _| changed(b)))",
    "let at = address(a); at == address(count_down(a, 3))",
    "let at = address(a); match Some(a) { Some(b) => at == address(changed(b)), None => false }",
    "var rows = [a]; let at = address(rows[0]); rows[0][1] += 1; at == address(rows[0])",
    "var rows = [a]; let at = address(rows[0]); change(&rows[0]); at == address(rows[0])",
    "var rows = [a, [0]]; let at = address(rows[0]); change_both(&rows[0], &rows[1]); "
    "at == address(rows[0])",
    "var rows = [a]; let at = address(rows[0]); let row = rows[0]; let x = row[2]; "
    "rows[0][1] = x; at == address(rows[0])",
    "var h = Holder(xs: a, n: 0); let at = address(h.xs); h.xs[0] += 1; at == address(h.xs)",
    "let h = Holder(xs: a, n: 0); let at = address(h.xs); "
    "at == address(Holder(xs: changed(h.xs), n: h.n + 1).xs)",
    "var b = a; for i in 0..len(b) { if b[i] > 0 { b[i] = 0; } } address(a) == address(b)",
};

TEST(Machine, CopiesNothingThatIsNotShared) {
  std::string text = R"(
    extern pure fn address(xs: [int]) -> int;
    struct Holder { xs: [int], n: int }
    fn change(inout xs: [int]) { xs[0] += 1; }
    fn change_both(inout xs: [int], inout ys: [int]) { xs[0] += 1; ys[0] += 1; }
    fn changed(xs: [int]) -> [int] { var ys = xs; ys[0] += 1; ys }
    fn count_down(xs: [int], n: int) -> [int] { if n == 0 { xs } else { count_down(changed(xs), n - 1) } }
  )";
  for (std::size_t i = 0; i < kInPlace.size(); ++i) {
    text +=
        "fn case" + std::to_string(i) + "() -> bool { var a = array(99, 0); " + kInPlace[i] + "}\n";
  }
  const Checked checked(text);
  for (const Engine engine : engines()) {
    Session session(checked, engine);
    session.linker.define("address", [](const library::ForeignFunction&, const Instance&) {
      return Binding{[](Machine& machine, std::span<Value> arguments) {
        return Value::from_word(machine.shapes().simple(ShapeKind::Int),
                                to_word(arguments[0].bytes().data()));
      }};
    });
    for (std::size_t i = 0; i < kInPlace.size(); ++i) {
      EXPECT_TRUE(session.call("case" + std::to_string(i)).as_bool())
          << name_of(engine) << ": " << kInPlace[i];
    }
    EXPECT_EQ(session.code.count_leaks(), 0);
  }
}

TEST(Machine, MovesBorrowsAndUpdatesArguments) {
  const Checked checked(R"(
    fn changed(xs: [int]) -> [int] { var ys = xs; ys[0] += 1; ys }
    fn extend(inout xs: [int], more: [int]) -> int { xs += more; len(xs) }
    fn adder(xs: [int]) -> fn(int) -> int { |i| xs[i] + 1 }
  )");
  for (const Engine engine : engines()) {
    SCOPED_TRACE(name_of(engine));
    Session session(checked, engine);
    Shapes& shapes = session.code.shapes();
    const std::array<std::int64_t, 2> numbers{1, 2};
    Value xs = Value::array_of<std::int64_t>(shapes.array(shapes.simple(ShapeKind::Int)), numbers);
    EXPECT_EQ(to_string(session.call("changed", {{&xs}})), "[2, 2]");
    EXPECT_EQ(to_string(xs), "[1, 2]");
    const void* data = xs.bytes().data();
    xs = session.call("changed", {{&xs, true}});
    EXPECT_EQ(xs.bytes().data(), data);
    EXPECT_EQ(session.call("extend", {{&xs}, {&xs}}).as_int(), 4);
    EXPECT_EQ(to_string(xs), "[2, 2, 2, 2]");

    Value function = session.call("adder", {{&xs, true}});
    Value rebuilt = Value::closure(function.instance(), function.captures());
    Value index = Value::of_int(shapes, 3);
    Machine other(session.code, 2);
    EXPECT_EQ(other.call(rebuilt, std::array{Argument{&index}}).as_int(), 3);
    function = rebuilt = Value();
    EXPECT_EQ(session.code.count_leaks(), 0);
  }
}

TEST(Machine, SeesANewValueOfAParam) {
  const Checked checked("param n: int = 2; const M: int = n * 10; fn get() -> int { M + n }");
  for (const Engine engine : engines()) {
    Session session(checked, engine);
    EXPECT_EQ(session.call("get").as_int(), 22);
    core::GlobalId param;
    while (checked.program.globals[param].name != "n") ++param.index;
    session.code.set_param(param, Value::of_int(session.code.shapes(), 3));
    EXPECT_EQ(session.call("get").as_int(), 33);
  }
}

TEST(Machine, StartsTheCompilerOnlyForHotCodeAndSaysWhyItCouldNot) {
  const Checked checked(R"(
    fn spin(n: int) -> int { var t = 0; for i in 0..n { t += i; } t }
    fn cold() -> int { spin(10) }
    fn hot() -> int { spin(2000000) }
  )");
  int starts = 0;
  library::Linker linker;
  Code code(checked.program, checked.sources, linker,
            {.compiler = [&]() -> std::shared_ptr<Compiler> {
              ++starts;
              throw std::runtime_error("out of order");
            }});
  Machine machine(code, 0);
  EXPECT_EQ(machine.call(code.routine(checked.function("cold"))).as_int(), 45);
  EXPECT_EQ(starts, 0);
  EXPECT_EQ(machine.call(code.routine(checked.function("hot"))).as_int(), 1'999'999'000'000);
  EXPECT_EQ(starts, 1);
  ASSERT_EQ(code.hot_functions().size(), 1);
  EXPECT_EQ(code.hot_functions()[0].name, "spin");
  EXPECT_EQ(code.hot_functions()[0].reason, "out of order");
}

TEST(Machine, ReadsNestedArraysWithoutCountingReferences) {
  const Checked checked(R"(
    fn first(row: [int]) -> int { row[0] }
    fn total(rows: [[int]]) -> int { var t = 0; for row in rows { t += first(row); } t }
  )");
  Session session(checked, Engine::Interpreter);
  const std::string code =
      session.code.disassemble(session.code.routine(checked.function("total")));
  EXPECT_NE(code.find("Call first("), std::string::npos) << code;
  EXPECT_EQ(code.find("Retain"), std::string::npos) << code;
  EXPECT_EQ(code.find("Release"), std::string::npos) << code;
}

}  // namespace
}  // namespace lqc::local::test
