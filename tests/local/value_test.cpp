#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <limits>
#include <random>

#include "local/checked.hpp"
#include "local/values/nans.hpp"
#include "local/values/number.hpp"

namespace lqc::local::test {
namespace {

class Values : public testing::Test {
 protected:
  static const Checked& checked() {
    static const Checked kProgram(R"(
      struct Point { x: f32, y: i32 }
      enum Mixed { A(int, string), B(float), C(string, [int]) }
      struct Link { next: Option<Link> }
      extern type Mesh;
      fn types(a: Option<int>, b: [Point], c: Mixed, d: Option<Link>, e: Mesh,
               f: fn<T>(inout [T], fn<U>(U) -> T) -> Option<T>) {}
    )");
    return kProgram;
  }

  const Shape* parameter(std::size_t index) const { return signature->parts[index]; }
  const Shape* array_of(ShapeKind kind) { return shapes.array(shapes.simple(kind)); }
  std::string shown(double value, const FormatSpec& spec = {}) const {
    return to_string(Value::of_float(shapes, value), spec);
  }
  void TearDown() override { EXPECT_EQ(shapes.live_objects(), 0); }

  Shapes shapes{checked().program};
  const Shape* signature = shapes.instance(checked().function("types"), {}).shape;
};

TEST_F(Values, FixedPlacesAreRoundedAsPrintfRoundsThem) {
  std::mt19937_64 random(shapes.live_objects());
  for (int i = 0; i < 20'000; ++i) {
    // With few bits, many are ties.
    const std::uint64_t mantissa = random() >> (11 + random() % 53);
    const double value = std::ldexp(static_cast<double>(mantissa),
                                    12 - static_cast<int>(random() % (i % 2 == 0 ? 24 : 150)));
    const int places = i / 2 % 21;
    std::array<char, 64> expected{};
    ASSERT_GT(std::snprintf(expected.data(), expected.size(), "%.*f", places, value), 0);
    ASSERT_EQ(shown(value, {.precision = places, .style = 'f'}), expected.data());
  }
}

TEST_F(Values, OnlyEnumsThatContainThemselvesAreBoxed) {
  EXPECT_EQ(parameter(0)->words, 2);
  EXPECT_TRUE(parameter(0)->is_plain);
  EXPECT_EQ(parameter(1)->element()->stride, 16);
  EXPECT_FALSE(parameter(2)->is_boxed);
  EXPECT_FALSE(parameter(2)->is_plain);
  EXPECT_TRUE(parameter(3)->is_boxed);
  EXPECT_EQ(array_of(ShapeKind::F32)->element()->stride, 4);
}

TEST_F(Values, ShapesAreRebuiltFromDescriptions) {
  Shapes elsewhere(checked().program);
  for (std::size_t i = 0; i < 6; ++i) {
    const auto description = Shapes::describe(*parameter(i));
    EXPECT_EQ(shapes.rebuild(description), parameter(i));
    EXPECT_EQ(elsewhere.rebuild(description)->hash, parameter(i)->hash);
  }
  EXPECT_EQ(to_string(*parameter(5)), "fn<T1>(inout [T1], fn<T2>(T2) -> T1) -> Option<T1>");
}

TEST_F(Values, MalformedDescriptionsAreRefused) {
  const auto kind = [](ShapeKind which) { return static_cast<std::uint32_t>(which); };
  const std::vector<std::vector<std::uint32_t>> malformed{
      {},
      {kind(ShapeKind::Int), 0},
      {99, 0, 0},
      {kind(ShapeKind::Array), 0, 0},
      {kind(ShapeKind::Array), 0, 1, 0},
      {kind(ShapeKind::Struct), 9999, 0},
      {kind(ShapeKind::Variable), 0, 0},
      {kind(ShapeKind::Tuple), 0, 0xFFFFFFFF},
  };
  for (const auto& description : malformed) EXPECT_THROW(shapes.rebuild(description), RunError);
  EXPECT_THROW(shapes.instance({999999}, {}), RunError);
}

TEST_F(Values, TypesHaveLimits) {
  const Shape* deep = shapes.unit();
  for (std::uint32_t depth = 1; depth < Shapes::kMaxDepth; ++depth) deep = shapes.array(deep);
  EXPECT_THROW(shapes.array(deep), RunError);
  std::vector parts(Shapes::kMaxWords, shapes.simple(ShapeKind::Int));
  EXPECT_EQ(shapes.tuple(parts)->words, Shapes::kMaxWords);
  parts.push_back(parts.back());
  EXPECT_THROW(shapes.tuple(parts), RunError);
  EXPECT_THROW(shapes.tuple(parts), RunError);
}

TEST_F(Values, ArraysAreCopiedWhenASharedOneIsWritten) {
  Value a = Value::array(array_of(ShapeKind::String));
  for (const char* text : {"x", "y\n"}) a.push(Value::of_string(shapes, text));
  Value b = a;
  EXPECT_EQ(a.bytes().data(), b.bytes().data());
  b.set(0, Value::of_string(shapes, "z"));
  b.append(b);
  EXPECT_EQ(to_string(a), R"(["x", "y\n"])");
  EXPECT_EQ(to_string(b.slice(1, 3)), R"(["y\n", "z"])");
}

TEST_F(Values, LargeBuffersAreAlignedAndReused) {
  const auto make = [&] { return Value::uninitialized(array_of(ShapeKind::Float), 1 << 17); };
  const Word first = to_word(make().bytes().data());
  EXPECT_EQ(first % 64, 0);
  EXPECT_EQ(to_word(make().bytes().data()), first);
  EXPECT_THROW(Value::uninitialized(array_of(ShapeKind::Float), std::size_t{1} << 60U), RunError);
}

TEST_F(Values, VeryLargeBuffersKeepTheirElementsAsTheyGrow) {
  constexpr std::size_t kStep = 700'001;
  Value grown = Value::array(array_of(ShapeKind::Int));
  std::vector<Value> neighbours;
  for (std::int64_t step = 0; step < 12; ++step) {
    Value part = Value::uninitialized(grown.shape(), kStep);
    std::ranges::fill(part.mutable_elements<std::int64_t>(), step);
    grown.append(part);
    if (step % 2 == 0) neighbours.push_back(part);
  }
  EXPECT_EQ(to_word(grown.bytes().data()) % 64, 0);
  for (std::size_t i = 0; i < grown.size(); i += 509) {
    ASSERT_EQ(grown.elements<std::int64_t>()[i], i / kStep);
  }
  EXPECT_THROW(reallocate(*grown.buffer(), std::int64_t{1} << 50U), RunError);
  EXPECT_EQ(grown.elements<std::int64_t>().back(), 11);

  // This one is too large for any spare buffer, and takes over the pages of one.
  grown.reset();
  Value larger = Value::uninitialized(array_of(ShapeKind::Int), 30 * kStep);
  std::ranges::fill(larger.mutable_elements<std::int64_t>(), -1);
  EXPECT_EQ(neighbours.back().elements<std::int64_t>().back(), 10);
}

TEST_F(Values, AVeryLargeBufferGrowsIntoASpareOneAndGivesBackTheRest) {
  constexpr std::size_t kStep = 600'000;
  const Shape* integers = array_of(ShapeKind::Int);
  Value part = Value::uninitialized(integers, kStep);
  std::ranges::fill(part.mutable_elements<std::int64_t>(), 7);
  Value spare = Value::uninitialized(integers, 20 * kStep);
  const std::byte* const place = spare.bytes().data();
  spare.reset();

  Value grown = Value::array(integers, 1);
  for (int step = 0; step < 4; ++step) {
    grown.append(part);
    EXPECT_EQ(grown.bytes().data(), place);
  }
  // There is no room for both this and the rest of the spare one.
  const Value other = Value::uninitialized(integers, 20 * kStep);
  for (int step = 0; step < 4; ++step) grown.append(part);
  EXPECT_EQ(std::ranges::count(grown.elements<std::int64_t>(), 7), 8 * kStep);
}

TEST_F(Values, ALoanIsNeverWrittenAndIsCopiedIfItEscapes) {
  std::vector<double> memory{1, 2};
  Value escaped;
  {
    const Loan loan(array_of(ShapeKind::Float), memory.data(), memory.size());
    escaped = loan.value();
    EXPECT_EQ(escaped.elements<double>().data(), memory.data());
    loan.value().mutable_elements<double>()[0] = 7;
  }
  EXPECT_EQ(memory[0], 1);
  memory[1] = 9;
  EXPECT_EQ(to_string(escaped), "[1.0, 2.0]");
}

TEST_F(Values, AMillionLinksNeedNoStack) {
  const auto chain = [&](int links) {
    Value list = Value::construct(parameter(3), 0);
    for (int i = 0; i < links; ++i) {
      Value link = Value::aggregate(parameter(3)->parts[0], {&list, 1});
      list = Value::construct(parameter(3), 1, {&link, 1});
    }
    return list;
  };
  constexpr int kLinks = 1'000'000;
  const Value a = chain(kLinks);
  const Value shorter = a.field(0).field(0);
  EXPECT_TRUE(a == chain(kLinks));
  EXPECT_TRUE(shorter < a);
  EXPECT_NE(hash(a), hash(shorter));
  EXPECT_EQ(to_string(a).size(), kLinks * std::string("Some(Link(next: ))").size() + 4);
}

TEST_F(Values, FloatsCompareAsIeeeOrInTotalOrder) {
  const Value nan = Value::of_float(shapes, std::nan(""));
  const Value zero = Value::of_float(shapes, 0.0);
  EXPECT_FALSE(nan == nan);
  EXPECT_TRUE(total_order(nan, nan) == 0);
  EXPECT_TRUE(total_order(zero, nan) < 0);
  EXPECT_EQ(hash(zero), hash(Value::of_float(shapes, -0.0)));
  EXPECT_EQ(hash(nan), hash(Value::of_float(shapes, -std::nan(""))));
}

TEST_F(Values, ANanIsMadePlainWhereverItIsInALongArray) {
  const double plain = std::numeric_limits<double>::quiet_NaN();
  for (const std::size_t at : {0, 63, 64, 101, 128, 149}) {
    Value array = Value::uninitialized(array_of(ShapeKind::Float), 150);
    std::ranges::fill(array.mutable_elements<double>(), 1.0);
    array.mutable_elements<double>()[at] = -plain;
    make_nans_plain(array);
    EXPECT_EQ(word_of(array.elements<double>()[at]), word_of(plain)) << at;
  }
}

TEST_F(Values, FloatsAreShownInTheShortestForm) {
  const std::vector<std::pair<double, std::string>> cases{{2, "2.0"},
                                                          {0.1, "0.1"},
                                                          {-0.0, "-0.0"},
                                                          {1e21, "1e21"},
                                                          {1.5e-7, "1.5e-7"},
                                                          {0.0001, "0.0001"},
                                                          {1e15, "1000000000000000.0"},
                                                          {-std::nan(""), "nan"},
                                                          {-HUGE_VAL, "-inf"},
                                                          {5e-324, "5e-324"}};
  for (const auto& [value, text] : cases) EXPECT_EQ(shown(value), text);
  EXPECT_EQ(shown(-2.5, {.zero = true, .width = 7, .precision = 2}), "-002.50");
  EXPECT_EQ(shown(2.5, {.fill = "é", .align = '^', .plus = true, .width = 7}), "é+2.5éé");
}

TEST_F(Values, AFloatHasAllTheDigitsThatAreAskedFor) {
  FormatSpec spec;
  spec.precision = 1000;
  EXPECT_EQ(shown(0.25, spec), "0.25" + std::string(998, '0'));
  EXPECT_EQ(shown(0.001, spec).size(), 1002);
  EXPECT_EQ(shown(-std::numeric_limits<double>::max(), spec).size(), 1 + 309 + 1 + 1000);
}

TEST_F(Values, SetsOfRanksOrderAsTheirMembersDo) {
  using core::RankSet;
  const RankSet gaps = RankSet::of(1) | RankSet::range(3, 5);
  const Value set = Value::of_locs(shapes, gaps);
  EXPECT_EQ(to_string(set), "{1, 3, 4}");
  EXPECT_EQ(set.as_ranks(), gaps);
  EXPECT_TRUE(set.has_rank(4) && !set.has_rank(2) && !set.has_rank(5));
  EXPECT_TRUE(Value::of_locs(shapes, RankSet::range(1, 3)) < set);
  EXPECT_TRUE(Value::of_locs(shapes, RankSet::of(1)) < set);
}

TEST_F(Values, AHostObjectIsClonedWhenASharedOneIsWritten) {
  struct Text : HostType {
    void destroy(void* object) const noexcept override { delete static_cast<std::string*>(object); }
    void* clone(const void* object) const override { return load(save(object)); }
    std::string save(const void* object) const override {
      return *static_cast<const std::string*>(object);
    }
    void* load(std::string_view bytes) const override { return new std::string(bytes); }
  };
  shapes.set_host_type({parameter(4)->id}, std::make_shared<Text>());
  const Value a = Value::host(parameter(4), new std::string("a"));
  Value b = a;
  *static_cast<std::string*>(b.mutable_host_object()) = "b";
  EXPECT_TRUE(a < b);
  EXPECT_EQ(to_string(a), "<Mesh>");
}

}  // namespace
}  // namespace lqc::local::test
