#include <gtest/gtest.h>

#include <initializer_list>

#include "syntax/parsed.hpp"
#include "syntax/print.hpp"

namespace lqc::syntax {
namespace {

struct Reading {
  std::string_view source;
  std::string_view tree;
};
using Readings = std::initializer_list<Reading>;

void expect_bodies(std::string (*wrap)(std::string_view), Readings readings) {
  for (const auto& [source, tree] : readings) {
    const Parsed parsed(wrap(source));
    EXPECT_EQ(parsed.report(), "");
    if (!parsed.diagnostics.empty()) continue;
    EXPECT_EQ(print(parsed.body()), "(block " + std::string(tree) + ")") << source;
  }
}

void expect_files(Readings readings) {
  for (const auto& [source, tree] : readings) {
    const Parsed parsed{std::string(source)};
    EXPECT_EQ(parsed.report() + print(parsed.file), std::string(tree) + "\n") << source;
  }
}

// clang-format off

TEST(Grammar, Numbers) {
  expect_bodies(in_fn, {
      {"[0, 007, 10_000_000, 18446744073709551615]", "(array 0 7 10000000 18446744073709551615)"},
      {"[0xff, 0xFF_FF, 0b101, 0o17]", "(array 0xff 0xffff 0x5 0xf)"},
      {"[1.5, 1.5e-3, 1e9, 2E+2, 1_0.2_5, 5e-324, 0e0]", "(array 1.5f 0.0015f 1000000000f 200f 10.25f 5e-324f 0f)"},
      {"0x1e+5", "(+ 0x1e 5)"},
      {"-9223372036854775808", "(- 9223372036854775808)"},
      {"0..n", "(.. 0 n)"},
      {"1..=2", "(..= 1 2)"},
      {"t.0.1", "(. (. t 0) 1)"},
      {"t.0.1.2.x", "(. (. (. (. t 0) 1) 2) x)"},
      {"t.0..t.1", "(.. (. t 0) (. t 1))"},
  });
}

TEST(Grammar, Strings) {
  expect_bodies(in_fn, {
      {R"("")", R"("")"},
      {R"("a\n\t\r\0\\\"\'\x41\u{e9}\u{1F600}")", R"("a\x0A\x09\x0D\x00\x5C\x22'Aé😀")"},
      {R"("{{x}} // /* # ' ")", R"("{x} // /* # ' ")"},
      {"\"a\nb\r\nc\rd\"", R"("a\x0Ab\x0Ac\x0Ad")"},
      {"\"a \\\r\n   b\"", R"("a b")"},
      {R"("x = {x + 1}, {y:.3f}!")", R"((string "x = " (show (+ x 1)) ", " (show y ".3f") "!"))"},
      {R"("{{{x}}}")", R"((string "{" (show x) "}"))"},
      {R"-("{f("a{g("}}")}")}")-", R"((string (show (call f (string "a" (show (call g "}")))))))"},
      {R"("{Tree::Leaf}{P(x: 1):5}")", R"((string (show Tree::Leaf) (show (call P x:1) "5")))"},
      {R"("{if c { 1 } else { 2 }}")", "(string (show (if c (block 1) (block 2))))"},
      {R"("{x:·^+08.2e}{x:0>3}{x:<}{x:}")", R"((string (show x "·^+08.2e") (show x "0>3") (show x " <") (show x)))"},
      {"\"{f(1,\n 2)}\"", "(string (show (call f 1 2)))"},
  });
}

TEST(Grammar, Precedence) {
  expect_bodies(in_fn, {
      {"a || b && c == d | e ^ f & g << h + i * j", "(|| a (&& b (== c (| d (^ e (& f (<< g (+ h (* i j)))))))))"},
      {"a * b + c >> d & e ^ f | g != h && i || j", "(|| (&& (!= (| (^ (& (>> (+ (* a b) c) d) e) f) g) h) i) j)"},
      {"a - b - c / d % e", "(- (- a b) (% (/ c d) e))"},
      {"-x as float * !y.z[0](1)", "(* (as (- x) float) (! (call (index (. y z) 0) 1)))"},
      {"x as u8 as int < y", "(< (as (as x u8) int) y)"},
      {"(a < b) == (c >= d)", "(== (< a b) (>= c d))"},
      {"a + 1..b || c", "(.. (+ a 1) (|| b c))"},
      {"x <<= a - -1", "(<<= x (- a (- 1)))"},
      {"x >>= 1; x ^= 2; x = 3", "(discard (>>= x 1)) (discard (^= x 2)) (= x 3)"},
      {"f(a < b, c > (d))", "(call f (< a b) (> c d))"},
  });
}

TEST(Grammar, LocalExpressions) {
  expect_bodies(in_fn, {
      {"((), (1), (1,), (1, 2,), [], [1,])", "(tuple (tuple) 1 (tuple 1) (tuple 1 2) (array) (array 1))"},
      {"f(title: x, &v[0], to: &w,)", "(call f title:x &(index v 0) to:&w)"},
      {"(a[..], a[1..], a[..n], a[..=n])", "(tuple (index a (.. _ _)) (index a (.. 1 _)) (index a (.. _ n)) (index a (..= _ n)))"},
      {"f::<int, List<[T]>>(x)", "(call (<> f int (List (array T))) x)"},
      {"(Option::None::<int>, Option::<int>::None)", "(tuple (<> Option::None int) (<> Option::None int))"},
      {"tyrep<List<int>> == tyrep<int>", "(== (tyrep (List int)) (tyrep int))"},
      {"|x: int, (a, _),| x | a", "(closure ((: x int) (tuple a _)) (| x a))"},
      {"|| |y| -> int { y }", "(closure () (closure (y) (-> int) (block y)))"},
      {"if c { A } else { B }", "(if c (block A) (block B))"},
      {"if c { {A, B} } else { {A,} }", "(if c (block {A B}) (block {A}))"},
      {"f({x}) + size({A})", "(+ (call f (block x)) (call size {A}))"},
      {"rank(self) + A.x", "(+ (call rank self) (. A x))"},
      {"let Δt = größe;", "(let Δt größe)"},
      {"let (from, on, io, pure, left, mut, and, elif) = 0;", "(let (tuple from on io pure left mut and elif) 0)"},
      {"1 /* a /* b */ c */ + // d\r 2", "(+ 1 2)"},
  });
}

TEST(Grammar, Statements) {
  expect_bodies(in_fn, {
      {"let x: List<int>= y; var z: A<B<C>>= 1;;", "(let x (: (List int)) y) (var z (: (A (B C))) 1)"},
      {"if a { 1 } else if b { 2 } else { 3 }", "(if a (block 1) (if b (block 2) (block 3)))"},
      {"if a { b };", "(discard (if a (block b)))"},
      {"if a { b } -1", "(discard (if a (block b))) (- 1)"},
      {"match a {} (1, 2)", "(discard (match a)) (tuple 1 2)"},
      {"{ a } [1]", "(discard (block a)) (array 1)"},
      {"if a { b } from = 1;", "(discard (if a (block b))) (discard (= from 1))"},
      {"let x = if a { 1 } else { 2 } + 3;", "(let x (+ (if a (block 1) (block 2)) 3))"},
      {"while c { break; continue }", "(discard (while c (block (discard break) continue)))"},
      {"for (i, x) in xs { return } return 1", "(discard (for (tuple i x) xs (block (return)))) (return 1)"},
      {"fn g(inout v: [int], _: int) {} g", "(fn g ((inout v (array int)) (_ int)) (block)) g"},
      {"match x { A => { x } (a, b) => n += 1, _ => while c {} }",
       "(match x (=> A (block x)) (=> (tuple a b) (+= n 1)) (=> _ (block (discard (while c (block))))))"},
      {R"(match x { | -1 | 2.5 | true | "s" if g => 0, T::Leaf => 1, B(t: (p), Some(q),) => 2, })",
       R"((match x (=> (| (- 1) 2.5f true "s") (if g) 0) (=> (T::Leaf) 1) (=> (B t:p (Some q)) 2)))"},
  });
}

TEST(Grammar, LocatedValues) {
  expect_bodies(in_chor, {
      {"(A.5, A.1.5, A.t.0.1, A.self)", "(tuple (at {A} 5) (at {A} 1.5f) (at {A} (. (. t 0) 1)) (at {A} self))"},
      {"A.f(x)[0].y", "(at {A} (. (index (call f x) 0) y))"},
      {"{A, {B, C},}.(x + 1)", "(at {A B C} (+ x 1))"},
      {"{A}.x", "(at {A} x)"},
      {"A.{ x }", "(at {A} (block x))"},
      {"A.{B, C}", "(at {A} {B C})"},
      {"A.x + 1", "(+ (at {A} x) 1)"},
      {"each {A, B}.[b.price]", "(each {A B} (array (. b price)))"},
      {R"("{b.price}")", "(string (show (. b price)))"},
      {"farm(t, S, |b| b.price)", "(call farm t S (closure (b) (. b price)))"},
      {"gather(x, {A, B}); gather({x}, {A})", "(discard (call gather x {A B})) (call gather (block x) {A})"},
      {"shift(x, -1, 0.0)", "(call shift x (- 1) 0f)"},
  });
}

TEST(Grammar, Sends) {
  expect_bodies(in_chor, {
      {"x = c from A ~> B ~> {C, D}", "(= x (~> (~> c (from A) {B}) {C D}))"},
      {"0..n + 1 ~> B", "(~> (.. 0 (+ n 1)) {B})"},
      {"from from A ~> from", "(~> from (from A) {from})"},
      {"if {A, B}.c ~> {C, D} { x }", "(if (~> (at {A B} c) {C D}) (block x))"},
      {"if c ~> {C} { x }", "(if (~> c {C}) (block x))"},
      {"if c ~> _ { x } else { y } ~> B; z", "(discard (~> (if (~> c _) (block x) (block y)) {B})) z"},
      {"do { x } from A ~> B", "(~> (block x) (from A) {B})"},
      {"do { x } from from A ~> B", "(discard (block x)) (~> from (from A) {B})"},
      {"while A.(x) ~> B {}", "(discard (while (~> (at {A} x) {B}) (block)))"},
      {"select A[left] ~> {B, C}; select A[right] ~> B;", "(select A left {B C}) (select A right {B})"},
  });
}

TEST(Grammar, ChoreographicStatements) {
  expect_bodies(in_chor, {
      {"let B.x = c; var {A, B}.y: int@A = c;", "(let (at {B} x) c) (var (at {A B} y) (: (@ int {A})) c)"},
      {"let (A.x, Some({B}.y)) = c;", "(let (tuple (at {A} x) (Some (at {B} y))) c)"},
      {"let loc W = c; let locs A.S = c; let type {A, B}.T = c;", "(let-loc W c) (let-locs {A} S c) (let-type {A B} T c)"},
      {"for loc W in {A, B} { x }", "(discard (for-loc W {A B} (block x)))"},
      {"for i in 0..n { x }", "(discard (for i (.. 0 n) (block x)))"},
      {"on {A} { x } on A { y }", "(discard (on {A} (block x))) (on {A} (block y))"},
      {"let x = on {A, B} { y };", "(let x (on {A B} (block y)))"},
      {"on R in ts { x } on R, k in f(ts) { y }",
       "(discard (on-teams R ts (block x))) (on-teams R (key k) (call f ts) (block y))"},
      {"if on { x } else { on ~> B }", "(if on (block x) (block (~> on {B})))"},
      {"if on { x } {A, B}.f();", "(discard (if on (block x))) (discard (at {A B} (call f)))"},
      {"if c { x } {A, B}.f()", "(discard (if c (block x))) (at {A B} (call f))"},
      {"match c { X => { x }, Y => {A, B}.y, Z => A.{ z }\n (a, b) => a }",
       "(match c (=> X (block x)) (=> Y (at {A B} y)) (=> Z (at {A} (block z))) (=> (tuple a b) a))"},
      {"chor g() {} fn h() { b.x } chor<P: loc>(x: int@P) -> int@P on P { P.x }",
       "(chor g () (block)) (fn h () (block (. b x))) (chor (<> (P loc)) ((x (@ int {P}))) (-> (@ int {P})) (on {P}) (block (at {P} x)))"},
  });
}

TEST(Grammar, TypeArgumentsOrComparisons) {
  expect_bodies(in_chor, {
      {"f<A, {B, C}, int@each S,>(x)", "(call (<> f A {B C} (@each int {S})) x)"},
      {"g(f<A>, f<List<int>>)", "(call g (<> f A) (<> f (List int)))"},
      {"f<chor(int@A) on {A}, (io fn() -> [T])@A> ~> B", "(~> (<> f (chor ((@ int {A})) (on {A})) (@ (io fn () (-> (array T))) {A})) {B})"},
      {"List<X>::Nil", "(<> List::Nil X)"},
      {"g(a < b, c > d)", "(call g (< a b) (> c d))"},
      {"g(a < f(b), c > (d))", "(call g (< a (call f b)) (> c d))"},
      {"a < b >> (c)", "(< a (>> b c))"},
      {"if a < b { x } c > (d)", "(discard (if (< a b) (block x))) (> c d)"},
      {"A.(a < b)", "(at {A} (< a b))"},
  });
}

TEST(Grammar, Declarations) {
  expect_files({
      {"location A, B = 3, C,;", "(location A)\n(location B 3)\n(location C)"},
      {"locations P = 2..; locations Q = 2..6; locations R = 2..=6; locations S = {A, P};",
       "(locations P (.. 2 _))\n(locations Q (.. 2 6))\n(locations R (.. 2 7))\n(locations S {A P})"},
      {"param n: int; const G: float = b.g;", "(param n int)\n(const G float (. b g))"},
      {"struct P<T> { x: T, };", "(struct P (<> T) (P x:T))"},
      {"enum E { A, B(int, r: float) }", "(enum E (A) (B int r:float))"},
      {"chor enum L<X: chor> { C(X, L<X>) }", "(chor-enum L (<> (X chor)) (C X (L X)))"},
      {"extern type Mesh; extern fn f();", "(extern-type Mesh)\n(extern (fn f ()))"},
      {R"(extern "m" pure fn f(); extern pure "m" fn g();)", "(extern \"m\" pure (fn f ()))\n(extern \"m\" pure (fn g ()))"},
      {"\xEF\xBB\xBF#!/usr/bin/env lqc-run\nimport \"a/b.chor\";", "(import \"a/b.chor\")"},
      {"chor f<W: loc in {A, B}, S: locs, T: type>() -> T@each S on {A, S} {}",
       "(chor f (<> (W loc {A B}) (S locs) (T type)) () (-> (@each T {S})) (on {A S}) (block))"},
      {"fn f(a: loc, b: locs<{A, B}>, c: tyrep, d: (int,), e: io) {}",
       "(fn f ((a loc) (b (locs {A B})) (c tyrep) (d (tuple int)) (e io)) (block))"},
      {"chor f(g: fn<T>(inout T) -> T@A) {}", "(chor f ((g (fn (<> T) ((inout T)) (-> (@ T {A}))))) (block))"},
      {"chor f() -> chor() on A {}", "(chor f () (-> (chor () (on {A}))) (block))"},
      {"chor f() -> (chor()) on A {}", "(chor f () (-> (chor ())) (on {A}) (block))"},
  });
}

// clang-format on

TEST(Grammar, SpansPointIntoTheSource) {
  const Parsed parsed(in_fn("\"é\\n{{ {(a + b) * t.0.1}\""));
  const Expr& string = *std::get<Block>(parsed.body().node).result;
  const Expr& hole = *std::get<StringLiteral>(string.node).parts.at(0).value;
  const auto& product = std::get<Binary>(hole.node);
  const auto& field = std::get<Field>(product.right->node);
  EXPECT_EQ(parsed.sources.text(hole.span), "(a + b) * t.0.1");
  EXPECT_EQ(parsed.sources.text(product.left->span), "(a + b)");
  EXPECT_EQ(parsed.sources.text(field.base->span), "t.0");
  EXPECT_EQ(parsed.sources.text(field.name.span), "1");
}

TEST(Grammar, DocComments) {
  const Parsed parsed(
      "// ranks: 2\r\n/// The job.\r\n///\r\n///  More.\r\n\r\nlocation A; /// Of nothing.\r\n"
      "//// A rule.\r\nparam a: int;\r\n/// Stale.\r\n\r\n/// How\r\n/// many.\r\nparam b: int;");
  EXPECT_EQ(parsed.file.doc, "The job.\n\n More.");
  EXPECT_EQ(parsed.file.declarations.at(0).doc, "");
  EXPECT_EQ(parsed.file.declarations.at(1).doc, "");
  EXPECT_EQ(parsed.file.declarations.at(2).doc, "How\nmany.");

  EXPECT_EQ(Parsed("/// The job.\nlocation A;").file.doc, "The job.");
  const Parsed only_param("/// How many.\nparam n: int;");
  EXPECT_EQ(only_param.file.doc, "");
  EXPECT_EQ(only_param.file.declarations.at(0).doc, "How many.");
}

}  // namespace
}  // namespace lqc::syntax
