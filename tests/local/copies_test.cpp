// What is copied, by count, on every engine.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <map>

#include "local/checked.hpp"

namespace lqc::local::test {
namespace {

struct CopyCase {
  const char* round;
  /// `text: count x bytes` for each place that copies.
  const char* expected = "";
};

// Each runs for `i` in `0..40`, on the variables below. A row has 800 bytes.
constexpr auto kCopyCases = std::to_array<CopyCase>({
    {"row = bumped(row);"},
    {"row = applied(row, bumped);"},
    {"cell.xs = bumped(cell.xs);"},
    {"rows[i % 4] = bumped(rows[i % 4]);"},
    {"rows[i % COUNT] = if i > 9 { bumped(rows[i % COUNT]) } else { sort(rows[i % COUNT]) };"},
    {"var r = rows[i % COUNT]; for j in 0..i { r[j] += 1; } rows[i % COUNT] = r;"},
    {"var r = rows[len(rows) - 1]; if i > 9 { push(&r, i); rows[len(rows) - 1] = r; }"},
    {"rows[row[i]] = rows[row[i]] + [i];"},
    {"cells[i % 4].xs = bumped(cells[i % 4].xs);"},
    {"cells[0] = Cell(bumped(cells[0].xs), cells[0].rows + [[i]]);"},
    {"cells[1].rows[0] = bumped(cells[1].rows[0]);"},
    {"names[i % 4] = names[i % 4] + \"x\"; names[0] += \"y\";"},
    {"insert(&groups, i % 3, get(groups, i % 3, []) + [i]);"},
    {"var g = get(groups, 0, []); push(&g, i); insert(&groups, 0, g);"},
    {"match get(groups, 1) { Some(g) => insert(&groups, 1, g + [i]), None => insert(&groups, 1, "
     "range(1)) }"},
    {"update(&groups, i % 3, [], |g| g + [i]);"},
    {"if i == 0 { groups = to_map(tabulate(30, |k| (k, range(k + 1)))); }"
     "insert(&groups, i % 30, bumped(unwrap(remove(&groups, i % 30))));"},
    {"insert(&groups, i, range(9)); if i > 20 { remove(&groups, keys(groups)[0]); }"},
    {"var s = repeat(\"x\", 300); for k in 0..9 { s = \"{s},{k}\"; }"},
    {"var s = repeat(\"x\", 300); s = \"{i},{s}\";", "\"{i},{s}\": 40 x 300"},
    {"rows = map(rows, bumped);"},
    {"rows = map(zip(rows, range(4)), |(r, k)| bumped(r));"},
    {"rows = all_bumped(rows);"},
    {"row += rows[0][..i];"},
    {"row[0] = sum(map(zip(rows[0][1..], rows[0][..9]), |(a, b)| a * b));"},
    // The closure shares `rows` while the row is made, and that must not cost a copy of it.
    {"rows[0] = map(bumped(rows[0]), |x| x + rows[1][0]);", "r[0] += 1: 40 x 800"},
    {"let before = row; row[0] += 1; cell.xs[0] = before[0];", "row[0] += 1: 40 x 800"},
    {"let before = row; push(&row, 1); pop(&row); cell.xs[0] = len(before);",
     "push(&row, 1): 40 x 800"},
    {"cell.xs = row[..10];", "row[..10]: 40 x 80"},
});

std::string copies_in(const Session& session) {
  std::map<std::string_view, Copies> by_text;
  for (const Copies& copies : session.code.copies()) {
    Copies& sum = by_text[session.checked.sources.text(copies.span)];
    sum.count += copies.count;
    sum.bytes += copies.bytes;
  }
  std::string text;
  for (const auto& [source, sum] : by_text) {
    text += fmt::format("{}: {} x {}", source, sum.count, sum.bytes / sum.count);
  }
  return text;
}

TEST(Copies, AreMadeOnlyOfWhatIsStillShared) {
  std::string text = R"(
    location A;
    const COUNT: int = 4;
    struct Cell { xs: [int], rows: [[int]] }
    fn bumped(row: [int]) -> [int] { var r = row; r[0] += 1; r }
    fn applied(row: [int], f: fn([int]) -> [int]) -> [int] { f(row) }
    fn all_bumped(rows: [[int]]) -> [[int]] {
      var out: [[int]] = [];
      for row in rows { push(&out, bumped(row)); }
      out
    }
    fn new_rows() -> [[int]] { tabulate(4, |i| array(100, 0)) }
    fn new_cells() -> [Cell] { tabulate(4, |i| Cell(array(100, 0), new_rows())) }
    fn new_names() -> [string] { tabulate(4, |i| "{i}") }
    fn new_cell() -> Cell { Cell(array(100, 0), []) }
  )";
  for (std::size_t i = 0; i < kCopyCases.size(); ++i) {
    text += fmt::format(
        "fn case{}() {{ var row = array(100, 0); var rows = new_rows(); var cell = new_cell();"
        "var cells = new_cells(); var names = new_names(); var groups = new_map::<int, [int]>();"
        "for i in 0..40 {{ {} }} }}\n",
        i, kCopyCases[i].round);
  }
  const Checked checked(text);
  for (const Engine engine : engines()) {
    if (engine != Engine::Interpreter && engine != Engine::Mixed) continue;
    for (std::size_t i = 0; i < kCopyCases.size(); ++i) {
      SCOPED_TRACE(fmt::format("{}: {}", name_of(engine), kCopyCases[i].round));
      Session session(checked, engine);
      session.code.count_copies();
      session.call("case" + std::to_string(i));
      EXPECT_EQ(copies_in(session), kCopyCases[i].expected);
    }
  }
}

}  // namespace
}  // namespace lqc::local::test
