#include <gtest/gtest.h>

#include <initializer_list>

#include "syntax/parsed.hpp"

namespace lqc::syntax {
namespace {

struct Mistake {
  std::string_view source;
  std::string_view marked;   ///< The text of the error's span.
  std::string_view message;  ///< Part of it.
  std::string_view fixed{};  ///< The source after the fix, if one is offered.
};

std::string as_file(std::string_view source) {
  return std::string(source);
}

/// Each source has one error, with no echoes, and its fix leaves none.
void expect_mistakes(std::string (*wrap)(std::string_view), std::initializer_list<Mistake> table) {
  for (const Mistake& mistake : table) {
    std::string source = wrap(mistake.source);
    const Parsed parsed(source);
    SCOPED_TRACE(source + "\n" + parsed.report());
    EXPECT_EQ(parsed.diagnostics.size(), 1U);
    if (parsed.diagnostics.empty()) continue;
    const Diagnostic found = parsed.diagnostics.sorted().front();
    EXPECT_EQ(found.code, Code::Syntax);
    EXPECT_EQ(parsed.sources.text(found.span), mistake.marked);
    EXPECT_NE(found.message.find(mistake.message), std::string::npos) << mistake.message;
    EXPECT_EQ(found.fix.has_value(), !mistake.fixed.empty());
    if (!found.fix) continue;
    const Span span = found.fix->span;
    source.replace(span.begin, span.end - span.begin, found.fix->replacement);
    EXPECT_EQ(source, wrap(mistake.fixed));
    EXPECT_EQ(Parsed(source).report(), "");
  }
}

std::vector<std::uint32_t> error_lines(std::string source) {
  const Parsed parsed(std::move(source));
  std::vector<std::uint32_t> lines;
  for (const Diagnostic& found : parsed.diagnostics.sorted()) {
    lines.push_back(parsed.sources.position(found.span).line);
  }
  return lines;
}

// clang-format off

TEST(SyntaxErrors, Characters) {
  expect_mistakes(in_fn, {
      {"print(“hi”);", "“hi”", "curly quotes", R"(print("hi");)"},
      {"print(“it's\");", "“it's\"", "curly quotes", R"(print("it's");)"},
      {"print('hi');", "'hi'", "single quotes", R"(print("hi");)"},
      {"let\u00A0x = 1;", "\u00A0", "non-breaking space", "let x = 1;"},
      {"f(\u200B1)", "\u200B", "invisible", "f(1)"},
      {"a – b", "–", "en dash", "a - b"},
      {"if a ≤ b { c }", "≤", "not `<=`", "if a <= b { c }"},
      {"# it's a note\n", "#", "`//`", "// it's a note\n"},
      {"a ? b : c", "?", "unexpected character `?`"},
      {"a \x01\x01 b", "\x01\x01", "U+0001"},
      {"\"caf\xE9\"", "\xE9", "0xE9 is not valid UTF-8"},
      {"/* a /* b */", "/*", "never closed"},
  });
}

TEST(SyntaxErrors, Numbers) {
  expect_mistakes(in_fn, {
      {"x * 1.", "1.", "digit after", "x * 1.0"},
      {"1.e5", "1.", "digit after", "1.0e5"},
      {"x * .5", ".5", "digit before", "x * 0.5"},
      {"18446744073709551616", "18446744073709551616", "64 bits"},
      {"1e999", "1e999", "out of range"},
      {"1u8", "1u8", "`as u8`"},
      {"2x", "2x", "not a number"},
      {"0b12", "0b12", "not a number"},
      {"0x", "0x", "not a number"},
      {"0x1.5", "0x1.5", "not a number"},
      {"1e", "1e", "not a number"},
      {"t.1e5", "1e5", "field"},
  });
}

TEST(SyntaxErrors, Strings) {
  expect_mistakes(in_fn, {
      {"print(\"a);", "\"", "never closed"},
      {R"(print("{");)", "{", "never closed", R"(print("{{");)"},
      {R"(print("a {x", "b");)", "{", "never closed", R"(print("a {{x", "b");)"},
      {R"("a}")", "}", "closes no", R"("a}}")"},
      {R"("\{")", R"(\{)", "not an escape", R"("{{")"},
      {R"("C:\data")", R"(\d)", "not an escape", R"("C:\\data")"},
      {R"("\x80")", R"(\x)", "not an escape"},
      {R"("\u{D800}")", R"(\u{D800})", "not an escape"},
      {R"(print("{}", x);)", "{", "no value"},
      {R"("{x y}")", "y", "expected `}`"},
      {R"("{x:.f}")", ".f", "not a format"},
      {R"("{x:?}")", "?", "not a format"},
      {R"(print(f"{x}"))", "f", "no `f`", R"(print("{x}"))"},
      {R"(match s { "{x}" => 1 })", "{", "cannot show"},
  });
}

TEST(SyntaxErrors, HabitsFromOtherLanguages) {
  expect_mistakes(in_fn, {
      {"let mut x = 1;", "let mut", "`var`", "var x = 1;"},
      {"int x = 1;", "int", "`let`", "var x = 1;"},
      {"if a {} elif b {} else {}", "elif", "`else if`", "if a {} else if b {} else {}"},
      {"if a {} elif (b) {}", "elif", "`else if`", "if a {} else if (b) {}"},
      {"if a and b {}", "and", "`&&`", "if a && b {}"},
      {"f(a or b)", "or", "`||`", "f(a || b)"},
      {"if not a {}", "not", "`!`", "if ! a {}"},
      {"loop { a; }", "loop", "`while true`", "while true { a; }"},
      {"if a = 1 {}", "=", "`==`", "if a == 1 {}"},
      {"if a === 1 {}", "===", "`==`", "if a == 1 {}"},
      {"for i in 0..<n {}", "..<", "`..`", "for i in 0..n {}"},
      {"for i in 0...5 {}", "...", "`..=`", "for i in 0..=5 {}"},
      {"for (i = 0; i < n; i++) { a; }", "for", "for i in 0..n"},
      {"i++;", "++", "`+= 1`"},
      {"i--;", "--", "`-= 1`"},
      {"a ** 2", "**", "pow"},
      {"f(x = 1)", "=", "label", "f(x: 1)"},
      {"f(&mut x)", "mut", "no `mut`"},
      {"println!(\"a\");", "println!", "macros"},
      {"[0; n]", "[0; n]", "array(", "array(n, 0)"},
      {"let b = Book { title: t };", "{", "Book(title: ...)"},
      {"if let Some(x) = y { x }", "let", "`match`"},
      {"match x { 1 -> a }", "->", "`=>`", "match x { 1 => a }"},
      {"match x { 1..5 => a }", "..", "not a pattern"},
      {"f<int>(x)", "<", "`::<`", "f::<int>(x)"},
      {"f<int, T>(x);", "<", "`::<`", "f::<int, T>(x);"},
      {"f<fn() -> T>(x);", "<", "`::<`", "f::<fn() -> T>(x);"},
      {"let g = fn(x: int) { x };", "fn", "closure"},
  });
}

TEST(SyntaxErrors, Statements) {
  expect_mistakes(in_fn, {
      {"let x = 1\n f(x)", "", "expected `;`", "let x = 1;\n f(x)"},
      {"let x = 1", "", "expected `;`", "let x = 1;"},
      {"a b;", "b", "expected `;`, found `b`"},
      {"f(g(1); h()", ";", "expected `,` or `)`", "f(g(1)); h()"},
      {"let x;", ";", "expected `=`"},
      {"if a { b }; else { c }", ";", "`else`", "if a { b } else { c }"},
      {"if a { 1 } else { 2 } + 3", "if a { 1 } else { 2 }", "parentheses", "(if a { 1 } else { 2 }) + 3"},
      {"match x { A => 1\n B => 2 }", "", "expected `,`", "match x { A => 1,\n B => 2 }"},
      {"0 < x <= 9", "<=", "chained"},
      {"a = b = c;", "=", "expected `;`"},
      {"let r = 1..;", ";", "expected an expression"},
      {"x as [int]", "[", "scalar type"},
      {"let type = 1;", "type", "reserved", "let type_ = 1;"},
      {"b.location", "location", "reserved", "b.location_"},
      {"f(in: 1)", "in", "reserved", "f(in_: 1)"},
      {"const N: int = 1; N", "const", "top level"},
  });
}

TEST(SyntaxErrors, ChoreographicFormsInLocalCode) {
  expect_mistakes(in_fn, {
      {"x ~> B;", "~>", "local code"},
      {"x from A ~> B;", "from", "local code"},
      {"select A[left] ~> B;", "select", "local code"},
      {"each S.x", "each", "local code"},
      {"do { x }", "do", "local code"},
      {"on A { x }", "on", "local code"},
      {"let loc W = c;", "let", "`let loc` cannot"},
      {"for loc W in S {}", "loc", "local code"},
      {"chor g() {}", "chor", "local code"},
      {"{A, B}.x", "{", "local code"},
      {"A.(1)", "(", "local code"},
      {"let A.x = 1;", "A.", "local code"},
  });
}

TEST(SyntaxErrors, ChoreographicCode) {
  expect_mistakes(in_chor, {
      {"A.1 -> B;", "->", "`~>`", "A.1 ~> B;"},
      {"A.(x ~> B);", "~>", "local code"},
      {"A.-1 ~> B", "-1", "parentheses", "A.(-1) ~> B"},
      {"A.|x| x", "|x| x", "parentheses", "A.(|x| x)"},
      {"A.{ x; }\n B.y", "", "expected `;`", "A.{ x; };\n B.y"},
      {"if c { x } ~> B\n y", "", "expected `;`", "if c { x } ~> B;\n y"},
      {"x ~> {};", "}", "a location"},
      {"x ~> B.y;", ".", "receivers"},
      {"x from {A, B} ~> C;", "{", "one location"},
      {"select A[up] ~> B;", "up", "`left` or `right`"},
      {"var loc W = c;", "var", "cannot change", "let loc W = c;"},
      {"do A.x;", "A", "expected `{`"},
      {"each S { x }", "{", "expected `.`"},
  });
}

TEST(SyntaxErrors, Declarations) {
  expect_mistakes(as_file, {
      {"location A\nlocation B;", "", "expected `;`", "location A;\nlocation B;"},
      {"locations P = 1..\nfn f() {}", "", "expected `;`", "locations P = 1..;\nfn f() {}"},
      {"location A = -1;", "-", "a rank"},
      {"location A = 1.5;", "1.5", "whole number"},
      {"location A = 1..;", "..", "`locations`"},
      {"param n = 1;", "n", "needs a type"},
      {"fn f(x) {}", "x", "needs a type"},
      {"fn f(v: inout [int]) {}", "inout", "before its name", "fn f(inout v: [int]) {}"},
      {"fn f(v: &mut [int]) {}", "&", "before its name", "fn f(inout v: [int]) {}"},
      {"fn f(): int { 1 }", ":", "`->`", "fn f() -> int { 1 }"},
      {"fn f() on A {}", "on", "only a `chor`"},
      {"fn select() {}", "select", "reserved", "fn select_() {}"},
      {"chor () {}", "(", "a name"},
      {"def f() {}", "def", "`fn`", "fn f() {}"},
      {"io fn f() {}", "io", "takes no `io`", "fn f() {}"},
      {"let x = 1;", "let", "inside a function"},
      {"fn f() {}}", "}", "closes nothing"},
      {"fn f() {", "{", "never closed"},
      {"import grid;", "grid", "path in quotes"},
      {"extern fn f() {}", "{", "no body"},
      {"chor f(g: fn()@A) {}", "fn()", "before `@`", "chor f(g: (fn())@A) {}"},
      {"chor f() -> fn() -> T on A {}", "fn() -> T", "before `on`", "chor f() -> (fn() -> T) on A {}"},
  });
}

// clang-format on

using Lines = std::vector<std::uint32_t>;

TEST(Recovery, ReportsEachMistakeOnce) {
  EXPECT_EQ(error_lines(R"(location A B;
struct P { x int }
fn f(x: int) -> int {
  let a = (1 + ;
  if a > { 1 + } {
    g(a;
  }
  let b = 2
  match b { 1 => , 2 => { 3 } }
  a + b
}
chor main() { A.print(1 2); A.print(3 4); })"),
            (Lines{1, 2, 4, 5, 6, 8, 9, 12, 12}));
}

TEST(Recovery, PointsBackToAnUnfinishedLine) {
  const Parsed parsed("fn f() {\n  let a = 1 +\n  let b = 2;\n}");
  const Diagnostic found = parsed.diagnostics.sorted().at(0);
  EXPECT_EQ(parsed.sources.describe(found.span), "job.chor:3:3");
  EXPECT_EQ(parsed.sources.describe(found.labels.at(0).span), "job.chor:2:14");
}

TEST(Recovery, ReportsAReservedNameOnce) {
  EXPECT_EQ(error_lines("fn f() {\n  let param = 1;\n  g(param);\n  param + 1\n}"), Lines{2});
}

TEST(Recovery, FindsTheUnclosedBraceByIndentation) {
  EXPECT_EQ(error_lines("fn f() {\n  if a {\n    b;\n  c;\n}\nfn g() {\n}\n"), Lines{2});
  EXPECT_EQ(error_lines("fn f() {\n  a;\nstruct P { x }\n"), (Lines{1, 3}));
}

TEST(Recovery, FindsTheUnclosedQuoteAmongLaterStrings) {
  EXPECT_EQ(error_lines("fn f() {\n  g(\"a);\n  g(\" b\");\n}\nfn h() { \"c\" }"), Lines{2});
  EXPECT_EQ(error_lines("fn f() {\n  g(\"a\n  b \\q\n  c\");\n}"), Lines{3});
}

TEST(Recovery, CountsLinesWithAnyLineBreak) {
  EXPECT_EQ(error_lines("// a\r// b\r\n// c\n$"), Lines{4});
}

}  // namespace
}  // namespace lqc::syntax
