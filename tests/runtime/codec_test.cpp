#include "runtime/wire/codec.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "runtime/job.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

constexpr Rank kRanks = 6;
const std::string kValues = R"(
locations World = 0..;
struct Point { x: float, y: i32, seen: bool }
enum Tree { Leaf, Node(Tree, string, Tree) }
fn id<T>(x: T) -> T { x }
fn adder<T>(extra: T) -> fn(int) -> string { |x| "{x} {extra}" }

const POINT: Point = Point(x: 1.5, y: -2, seen: true);
const MAYBE: Option<int> = Some(3);
const TEXT: string = "naïve";
const POINTS: [Point] = [POINT, POINT];
const UNITS: [()] = array(300, ());
const WORDS: [string] = ["a", "", "€uro"];
const FLAGS: [[bool]] = [[true, false], [], [true]];
const TREE: Tree = Node(Node(Leaf, "left", Leaf), "top", Leaf);
const MIXED: (Option<string>, [Option<Point>], u8) = (Some("x"), [None, Some(POINT)], 200);
const ROWS: [(int, string, (Point, [Point], [u8]), bool)] = map([0, 3, 5, 8, 21, 70, 130, 500], |n|
  (n, join(array(n, "x"), "") + if n % 2 == 1 { "é" } else { "" }, (POINT, array(n % 3, POINT), array(n % 7, 9)), true));
const TYPE: tyrep = arrow(tyrep<[Tree]>, tyrep<(int, f32)>);
const PLACES: (locs<World>, [loc<World>]) = (subset(World, [0, 1, 4]), [World[5]]);
const CLOSURE: fn(int) -> string = adder(TREE);
const GENERIC: fn<T>(T) -> T = id;
)";

const std::vector<std::pair<std::string, WireFormat>> kFormats{
    {"POINT", WireFormat::Fixed},     {"MAYBE", WireFormat::Fixed},
    {"TEXT", WireFormat::Flat},       {"POINTS", WireFormat::Flat},
    {"UNITS", WireFormat::Archive},   {"WORDS", WireFormat::Archive},
    {"FLAGS", WireFormat::Archive},   {"TREE", WireFormat::Archive},
    {"MIXED", WireFormat::Archive},   {"TYPE", WireFormat::Archive},
    {"PLACES", WireFormat::Archive},  {"CLOSURE", WireFormat::Archive},
    {"GENERIC", WireFormat::Archive}, {"ROWS", WireFormat::Archive},
};

class CodecTest : public ::testing::Test {
 protected:
  std::vector<std::byte> encode(const Value& value) {
    ByteBuffer buffer;
    codec.encode(value, buffer);
    return {buffer.bytes().begin(), buffer.bytes().end()};
  }

  std::string refusal(const char* name, const std::vector<unsigned char>& bytes) {
    try {
      codec.decode_all(job.constant(name).shape(), std::as_bytes(std::span(bytes)));
    } catch (const MalformedMessage& error) {
      return error.what();
    }
    return "accepted";
  }

  testing::Job job{kValues, kRanks};
  Codec codec{job.code().shapes(), kRanks};
};

TEST(ByteBuffer, KeepsItsBytesAsItGrowsIntoPagesOfItsOwn) {
  constexpr std::size_t kStep = 700'001;
  constexpr std::size_t kSteps = 20;
  ByteBuffer buffer;
  for (std::size_t i = 0; i < kSteps; ++i) {
    std::ranges::fill(buffer.extend(kStep), static_cast<std::byte>(i + 1));
  }
  for (std::size_t i = 0; i < kSteps; ++i) {
    EXPECT_EQ(buffer.bytes()[i * kStep], static_cast<std::byte>(i + 1));
    EXPECT_EQ(buffer.bytes()[(i + 1) * kStep - 1], static_cast<std::byte>(i + 1));
  }
}

TEST_F(CodecTest, TheTypePicksTheFormatAndEveryValueComesBack) {
  for (const auto& [name, format] : kFormats) {
    const Value value = job.constant(name);
    EXPECT_EQ(wire_format(*value.shape()), format) << name;
    EXPECT_TRUE(codec.decode_all(value.shape(), encode(value)) == value) << name;
  }
}

TEST_F(CodecTest, AShortStringCostsOneByteMore) {
  EXPECT_EQ(encode(job.constant("WORDS")).size(), 1U + 2 + 1 + 7);
}

TEST_F(CodecTest, AnArrayOfRowsIsItsLengthAndThenEachRowsOwnArchive) {
  const Value rows = job.constant("ROWS");
  std::vector expected{static_cast<std::byte>(rows.size())};
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::ranges::copy(encode(rows.at(i)), std::back_inserter(expected));
  }
  EXPECT_EQ(encode(rows), expected);
}

TEST_F(CodecTest, FindsABadByteAnywhereInAStringOfAnArray) {
  for (unsigned char length = 1; length < 80; ++length) {
    for (std::size_t at = 0; at < length; ++at) {
      std::vector<unsigned char> bytes{1, length};
      bytes.resize(2U + length, 'a');
      bytes[2 + at] = 0xFF;
      ASSERT_EQ(refusal("WORDS", bytes), "a message is malformed: a string is not UTF-8");
    }
  }
}

TEST_F(CodecTest, SaysWhatIsWrongWithAMessage) {
  const std::string malformed = "a message is malformed: ";
  EXPECT_EQ(refusal("TEXT", {2, 0xC3, 0x28}), malformed + "a string is not UTF-8");
  EXPECT_EQ(refusal("TEXT", {1, 'a', 'b'}), malformed + "it goes on after its value");
  EXPECT_EQ(refusal("TEXT", {9, 'a'}), malformed + "a number or a length is too large");
  EXPECT_EQ(refusal("TEXT", std::vector<unsigned char>(12, 0xFF)),
            malformed + "a number is too long");
  EXPECT_EQ(refusal("TREE", {2}), malformed + "an enum has no such variant");
  EXPECT_EQ(refusal("FLAGS", {1, 1, 2}), malformed + "an element does not fit its type");
  EXPECT_EQ(refusal("FLAGS", {0xFF, 0xFF, 0xFF, 0xFF, 0x7F}), malformed + "it ends too soon");
  EXPECT_EQ(refusal("PLACES", {1, 5, 2, 0}), malformed + "a set has a rank outside the launch");
  EXPECT_EQ(refusal("PLACES", {0, 0}), malformed + "a set is empty");

  const std::vector<std::byte> other_function = encode(job.constant("GENERIC"));
  EXPECT_THROW(codec.decode_all(job.constant("CLOSURE").shape(), other_function), MalformedMessage);
}

TEST_F(CodecTest, DamagedInputIsRefusedOrWellFormedAndLeaksNothing) {
  std::minstd_rand random(7);
  int refused = 0;
  for (const auto& [name, format] : kFormats) {
    const Value value = job.constant(name);
    const std::vector<std::byte> good = encode(value);
    const std::size_t objects = job.code().shapes().live_objects();
    for (std::size_t size = 0; size < good.size(); ++size) {
      EXPECT_THROW(codec.decode_all(value.shape(), Bytes(good).first(size)), MalformedMessage);
    }
    for (int round = 0; round < 500; ++round) {
      std::vector<std::byte> bad = good;
      for (auto n = 1 + random() % 3; n > 0; --n) {
        bad[random() % bad.size()] = static_cast<std::byte>(random() % (round % 2 == 0 ? 8 : 256));
      }
      Value decoded;
      try {
        decoded = codec.decode_all(value.shape(), bad);
      } catch (const std::runtime_error&) {
        ++refused;
        continue;
      }
      EXPECT_EQ(local::to_string(codec.decode_all(value.shape(), encode(decoded))),
                local::to_string(decoded));
    }
    EXPECT_EQ(job.code().shapes().live_objects(), objects) << name;
  }
  EXPECT_GT(refused, 2000);
}

class TextType final : public local::HostType {
 public:
  void destroy(void* object) const noexcept override { delete static_cast<std::string*>(object); }
  void* clone(const void* object) const override { return new std::string(save(object)); }
  std::string save(const void* object) const override {
    return *static_cast<const std::string*>(object);
  }
  void* load(std::string_view bytes) const override { return new std::string(bytes); }
};

TEST(Codec, CarriesAHostsObjectsThroughItsOwnArchive) {
  testing::Job job("location A; extern type Mesh; const NONE: [Mesh] = [];", 1);
  local::Shapes& shapes = job.code().shapes();
  Value meshes = job.constant("NONE");
  const local::Shape* mesh = meshes.shape()->element();
  shapes.set_host_type({mesh->id}, std::make_shared<TextType>());
  const std::string bytes("not\0text\xFF", 9);
  meshes.push(Value::host(mesh, new std::string(bytes)));

  Codec codec(shapes, 1);
  ByteBuffer buffer;
  codec.encode(meshes, buffer);
  const Value copy = codec.decode_all(meshes.shape(), buffer.bytes()).at(0);
  EXPECT_NE(copy.host_object(), meshes.at(0).host_object());
  EXPECT_EQ(*static_cast<const std::string*>(copy.host_object()), bytes);
}

}  // namespace
}  // namespace lqc::runtime
