#include <algorithm>

#include "check/check.hpp"
#include "fuzz/targets.hpp"
#include "local/values/error.hpp"
#include "runtime/wire/codec.hpp"
#include "syntax/parse.hpp"

namespace lqc::fuzz {
namespace {

constexpr core::Rank kRanks = 6;
/// The shapes are the parameters of the first function. The others are for closures to name.
constexpr std::string_view kShapes = R"(
locations World = 0..;
struct Point { x: float, y: i32, seen: bool }
enum Maybe<T> { No, Yes(T) }
enum Tree { Leaf, Node(Tree, string, Tree) }
enum Json { Null, Number(f32), Text(string), List([Json]), Fields([(string, Json)]) }
fn shapes(
  a: Point, b: Maybe<(u8, f32)>, c: [(string, Point, [f32], u8)], d: [Point],
  e: [[Maybe<[u8]>]], f: [string], g: [[bool]], h: Tree, i: (Maybe<string>, [Maybe<Point>], u8),
  j: Json, k: tyrep, l: (locs<World>, [loc<World>]),
  m: [()], n: fn(int) -> int, o: fn<T>(T) -> T, p: [(fn(int) -> int, [i32])],
) {}
fn id<T>(x: T) -> T { x }
fn adder(k: int, tree: Tree) -> fn(int) -> int { |x| { tree; x + k } }
fn keeper<T>(extra: T) -> fn(int) -> int { |x| { extra; x } }
)";
/// From this shape on, a few bytes can mean a `[()]` too long to compare element by element.
constexpr std::size_t kFirstVast = 12;

core::Program program_of_shapes() {
  Sources sources;
  Diagnostics diagnostics;
  const syntax::File file =
      syntax::parse(sources, sources.add("shapes.chor", std::string(kShapes)), diagnostics);
  auto program = check::check_program({&file, 1}, sources, diagnostics);
  expect(diagnostics.empty(), "the program of shapes is accepted");
  return std::move(*program);
}

void decode_twice(local::Shapes& shapes, const local::Shape* shape, runtime::Bytes message,
                  bool may_be_vast) {
  runtime::Codec codec(shapes, kRanks);
  local::Value value;
  try {
    value = codec.decode_all(shape, message);
  } catch (const runtime::MalformedMessage&) {
    return;
  } catch (const local::RunError&) {
    return;
  }
  runtime::ByteBuffer first;
  runtime::ByteBuffer second;
  codec.encode(value, first);
  const local::Value again = codec.decode_all(shape, first.bytes());
  codec.encode(again, second);
  expect(std::ranges::equal(first.bytes(), second.bytes()), "a value always gives the same bytes");
  expect(may_be_vast || std::is_eq(total_order(value, again)), "a value arrives as it was sent");
}

}  // namespace

void wire(std::string_view input) {
  if (input.empty()) return;
  static const core::Program kProgram = program_of_shapes();
  const core::Function& listing = *kProgram.functions.begin();
  const std::size_t chosen = static_cast<unsigned char>(input[0]) % listing.parameters.size();
  // A message can add shapes, so each input starts with none.
  local::Shapes shapes(kProgram);
  const local::Shape* shape = shapes.of(listing[listing.parameters[chosen]].type);
  const std::size_t objects = shapes.live_objects();
  decode_twice(shapes, shape, std::as_bytes(std::span(input.substr(1))), chosen >= kFirstVast);
  expect(shapes.live_objects() == objects, "no object outlives its message");
}

}  // namespace lqc::fuzz
