#include "support/render.hpp"

#include <gtest/gtest.h>

#include <string>

namespace lqc {
namespace {

class Render : public testing::Test {
 protected:
  void open(std::string name, std::string text) {
    file_ = sources_.add(std::move(name), std::move(text));
  }
  /// The first `piece` in the file last opened.
  Span find(std::string_view piece) const {
    const auto begin = static_cast<std::uint32_t>(sources_[file_].text.find(piece));
    return {file_, begin, begin + static_cast<std::uint32_t>(piece.size())};
  }
  Span after(std::string_view piece) const { return {file_, find(piece).end, find(piece).end}; }
  Diagnostic& error(Span span) { return diagnostics_.error(Code::NotHeld, span, "wrong"); }
  Diagnostic& file_error() { return diagnostics_.file_error(Code::NoMain, file_, "no main"); }
  std::string excerpt(Span span) const { return "\n" + render_excerpt(span, sources_); }
  std::string report(const RenderOptions& options = {}) const {
    return "\n" + render(diagnostics_, sources_, options);
  }

 private:
  Sources sources_;
  Diagnostics diagnostics_;
  FileId file_;
};

TEST_F(Render, LabelsNotesAndFix) {
  open("job.chor", "\n\n\n\n\n\n\nlet secret = A.42;\nwait();\nB.print(secret);\n");
  error(find("secret)"))
      .label(find("secret)"), "used here")
      .label(find("B"), "by B")
      .label(find("A.42"), "held by A")
      .note("two\nlines")
      .suggest(Fix{"send it", after("A.42"), " ~> B"});
  EXPECT_EQ(report(), R"(
job.chor:10:9: error[not-held]: wrong
    |
  8 | let secret = A.42;
    |              ---- held by A
  9 | wait();
 10 | B.print(secret);
    | - by B
    |         ^^^^^^^ used here
    = note: two
            lines
    = fix: send it
    |
  8 | let secret = A.42 ~> B;
    |                  +++++
)");
}

TEST_F(Render, ShowsTheEndsOfALongSpan) {
  open("job.chor", "x = if c {\r\n  a;\r\n  b;\r\n\r\n  d;\r\n} + 1;");
  const Span whole = find("if").to(find("}"));
  error(whole).label(whole, "this");
  EXPECT_EQ(report(), R"(
job.chor:1:5: error[not-held]: wrong
   |
 1 | x = if c {
   |     ^^^^^^
 2 |   a;
   |   ^^
...
 6 | } + 1;
   | ^ this
)");
}

TEST_F(Render, NamesOtherFiles) {
  open("grid.chor", "fn step() {}");
  const Span declared = find("step");
  open("job.chor", "step(1)");
  error(find("1")).label(declared, "declared here").suggest(Fix{"remove it", find("1"), ""});
  EXPECT_EQ(report(), R"(
job.chor:1:6: error[not-held]: wrong
   |
 1 | step(1)
   |      ^
  --> grid.chor:1:4
   |
 1 | fn step() {}
   |    ---- declared here
   = fix: remove it
   |
 1 | step()
)");
}

TEST_F(Render, AFixMayAddLines) {
  open("job.chor", "{\n  go();\n}");
  error(after("}")).suggest(Fix{"tell B", after("{\n  "), "tell();\n  "});
  EXPECT_EQ(report(), R"(
job.chor:3:2: error[not-held]: wrong
   |
 3 | }
   |  ^
   = fix: tell B
   |
 2 |   tell();
   |   +++++++
 3 |   go();
)");
}

TEST_F(Render, MarksLineUpInATerminal) {
  open("job.chor", "\t\"é世\x1b\"\tbad");
  EXPECT_EQ(excerpt(find("bad")),
            "\n   |\n 1 |     \"é世\uFFFD\"    bad\n   |               ^^^\n");
}

TEST_F(Render, CutsALongLineRoundEachMark) {
  const std::string filler(100'000, ' ');
  open("job.chor", filler + "one" + filler + "two" + filler);
  error(find("one")).label(find("two"), "far");
  const auto shown = [](const std::string& word, const std::string& mark) {
    const std::string before(50, ' ');
    return " 1 | ..." + before + word + std::string(87, ' ') + "...\n   |    " + before + mark +
           "\n";
  };
  EXPECT_EQ(report(), "\njob.chor:1:100001: error[not-held]: wrong\n   |\n" + shown("one", "^^^") +
                          shown("two", "--- far"));
}

TEST_F(Render, AnEmptyFile) {
  open("job.chor", "");
  EXPECT_EQ(excerpt(find("")), "\n   |\n 1 |\n   | ^\n");
  file_error().note("add one");
  EXPECT_EQ(report(), "\njob.chor: error[no-main]: no main\n   = note: add one\n");
}

TEST_F(Render, CountsWhatItLeavesOut) {
  open("job.chor", "a b c");
  for (const char* piece : {"c", "a", "b", "a"}) error(find(piece));
  EXPECT_EQ(report({.max_errors = 1}),
            "\njob.chor:1:1: error[not-held]: wrong\n   |\n 1 | a b c\n   | ^\n\n... and 2 more\n");
}

TEST(RenderError, IsOneLineInColourOrWithout) {
  EXPECT_EQ(render_error("a\nb", Code::Limit, "big"), "a\uFFFDb: error[limit]: big\n");
  EXPECT_EQ(render_error("a", Code::Limit, "big", {.color = true}),
            "\x1b[1ma:\x1b[0m \x1b[1;31merror[limit]:\x1b[0m \x1b[1mbig\x1b[0m\n");
}

}  // namespace
}  // namespace lqc
