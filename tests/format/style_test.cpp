// The style, rule by rule.

#include <gtest/gtest.h>

#include <string>

#include "format/formatted.hpp"

namespace lqc::format {
namespace {

void expect_layout(const std::string& before, const std::string& after) {
  EXPECT_EQ(formatted(before), after);
  EXPECT_EQ(formatted(after), after);
}

void expect_kept(const std::string& text) {
  expect_layout(text, text);
}

/// `count` names of nine letters, with `separator` between them.
std::string names(int count, const std::string& separator) {
  std::string text = "something";
  for (int i = 1; i < count; ++i) text += separator + "something";
  return text;
}

TEST(Spacing, DependsOnWhatATokenIsUsedFor) {
  expect_layout("fn f(){a-b* -c- - -d}", "fn f() { a - b * -c - - -d }\n");
  expect_layout("fn f(){g (& a,b&c,x : & d)}", "fn f() { g(&a, b & c, x: &d) }\n");
  expect_layout("fn f(){if(a<b){g :: < int > ( [ 1 ] [ 0 ] )}else{! c}}",
                "fn f() { if (a < b) { g::<int>([1][0]) } else { !c } }\n");
  expect_layout("fn f(){g(| x , y : int |x|y,||a||b)}",
                "fn f() { g(|x, y: int| x | y, || a || b) }\n");
  expect_layout("fn f(){match x{0|-1=>a [ .. n ],_=>a[ 1 ..= n-1 ] [ 1 .. ]}}",
                "fn f() { match x { 0 | -1 => a[..n], _ => a[1..=n - 1][1..] } }\n");
  expect_layout("const X:Option < Option < int > >= None;",
                "const X: Option<Option<int>> = None;\n");
  expect_layout("const X:A<B<int>>=c>>d;", "const X: A<B<int>> = c >> d;\n");
}

TEST(Spacing, OfChoreographicCode) {
  expect_layout("location A,B=3;locations P=4 .. ;locations Q={ A,P };",
                "location A, B = 3;\nlocations P = 4..;\nlocations Q = {A, P};\n");
  expect_layout("chor f < W : loc in P >(x:int @ each P)->( int@{ A } , )on{ A,W }{}",
                "chor f<W: loc in P>(x: int@each P) -> (int@{A},) on {A, W} {}\n");
  expect_layout("chor f(){select A [ left ]~>{ B };{ A,B } . {x};g< A >(A . 1.5 from A~>_)}",
                "chor f() { select A[left] ~> {B}; {A, B}.{ x }; g<A>(A.1.5 from A ~> _) }\n");
  expect_layout("chor f(){gather(x,{ A });g({A})}", "chor f() { gather(x, {A}); g({ A }) }\n");
}

TEST(Spacing, KeepsTokensApartAndStringsWhole) {
  expect_kept("fn f() { (t.0 .1, t.0.1, | | 1) }\n");
  expect_kept("fn f() { \"a  { x+1 /* b */ } { g( \"{ y }\" ):>4}\" }\n");
  expect_layout("fn f() { \"a  \n    b\" }", "fn f() {\n  \"a  \n    b\"\n}\n");
}

TEST(Blocks, StayOnOneLineOrHaveALineForEachItem) {
  expect_kept("fn f() {\n  if a { b; c; }\n  d\n}\n");
  expect_layout("fn f()\n{ a; b;\nc }", "fn f() {\n  a;\n  b;\n  c\n}\n");
  expect_layout("struct S { a: int,\nb: int } enum E {\n}",
                "struct S {\n  a: int,\n  b: int\n}\nenum E {}\n");
  expect_layout("fn f() { match x { A => { 1 } B => 2,\n} }",
                "fn f() {\n  match x {\n    A => { 1 }\n    B => 2,\n  }\n}\n");
  expect_layout("fn f() { map(xs, |x| {\nx }) }", "fn f() {\n  map(xs, |x| {\n    x\n  })\n}\n");
}

TEST(Blocks, OfOneIfAreAlike) {
  expect_layout("fn f() { if a { 1 }\nelse if b {\n2 } else { 3 } }",
                "fn f() {\n  if a {\n    1\n  } else if b {\n    2\n  } else {\n    3\n  }\n}\n");
  expect_kept("fn f() {\n  if a { 1 }\n  else if b { 2 }\n  else { 3 }\n}\n");
  expect_kept("const X: int = if a { 1 }\n    else { 2 };\n");
  expect_kept("chor f() {\n  if a {\n    x\n  } else if A.{ b } {\n    y\n  }\n}\n");
}

TEST(Lists, AreAlignedOrTall) {
  expect_layout("fn f(a: int,\nb: int\n) {\nb }", "fn f(a: int,\n     b: int) {\n  b\n}\n");
  expect_layout("const X: [int] = [\n1, 2,\n3, 4];", "const X: [int] = [\n  1, 2,\n  3, 4\n];\n");
}

TEST(Breaks, GoBeforeAnOperatorAndNotJustAnywhere) {
  expect_layout("fn f() { if a &&\nb { c;\n} }",
                "fn f() {\n  if a\n      && b {\n    c;\n  }\n}\n");
  expect_layout("const\nX\n:\nint\n= f\n(1)\n;", "const X: int = f(1);\n");
  expect_layout("const X: int =\n1;", "const X: int =\n    1;\n");
}

TEST(Breaks, LeaveAtMostOneEmptyLine) {
  expect_layout("\n\nfn f() {\n\n  a;\n\n\n\n  b\n\n}\n\n\n", "fn f() {\n  a;\n\n  b\n}\n");
  expect_layout(" \n\n", "");
}

TEST(LongLines, BreakAtTheOutermostPlace) {
  const std::string call = "g(" + names(10, ", ") + ")";
  expect_layout("fn f() -> int { " + call + " }", "fn f() -> int {\n  " + call + "\n}\n");
  expect_layout(
      "const X: int = g(" + names(12, ", ") + ");",
      "const X: int = g(" + names(9, ", ") + ",\n                 " + names(3, ", ") + ");\n");
  expect_layout("const X: int = " + names(5, " * ") + " + " + names(5, " * ") + ";",
                "const X: int = " + names(5, " * ") + "\n    + " + names(5, " * ") + ";\n");
  expect_kept("const X: string = \"" + names(20, " ") + "\";\n");
}

TEST(LongLines, AreMeasuredInCharacters) {
  std::string text;
  for (int i = 0; i < 94; ++i) text += "π";
  expect_kept("const X: string = a + \"" + text + "x\";\n");
  expect_layout("const X: string = a + \"" + text + "xy\";",
                "const X: string = a\n    + \"" + text + "xy\";\n");
}

TEST(Comments, StayWhereTheyAre) {
  expect_layout(
      "#!/usr/bin/env lqc-run\n  /// File.  \n\n\n/// Doc.\nfn f() {\n// a\nx;\n    // b\n}\n// c",
      "#!/usr/bin/env lqc-run\n/// File.\n\n/// Doc.\nfn f() {\n  // a\n  x;\n  // b\n}\n// c\n");
  expect_layout("fn f() { g(/*a*/1/*b*/,2) }", "fn f() { g(/*a*/ 1 /*b*/, 2) }\n");
  expect_layout("fn f() { g(1 // a\n) }", "fn f() {\n  g(1  // a\n  )\n}\n");
  expect_kept("/* a\n     /* b */\n*/\nfn f() {\n  /* c */ x;\n}\n");
}

TEST(Comments, AtTheEndsOfNeighbouringLinesAreAligned) {
  expect_layout("location A; // a\nlocation Bob;// b\nlocation C;\nlocation D;      // d\n",
                "location A;    // a\nlocation Bob;  // b\nlocation C;\nlocation D;  // d\n");
}

}  // namespace
}  // namespace lqc::format
