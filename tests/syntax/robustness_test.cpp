#include <gtest/gtest.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <random>
#include <set>
#include <sstream>

#include "support/limits.hpp"
#include "syntax/parsed.hpp"
#include "syntax/print.hpp"

namespace lqc::syntax {
namespace {

std::string repeated(std::string_view piece, std::size_t count) {
  std::string text;
  for (std::size_t i = 0; i < count; ++i) text += piece;
  return text;
}

/// `start`, `open` n times, `middle`, `close` n times, `end`.
struct Tower {
  std::string_view start, open, middle, close, end;

  std::string of_height(std::size_t n) const {
    return in_chor(std::string(start) + repeated(open, n) + std::string(middle) +
                   repeated(close, n) + std::string(end));
  }
};

constexpr auto kTowers = std::to_array<Tower>({
    {"", "(", "1", ")", ""},
    {"", "[", "1", "]", ""},
    {"", "{", "1", "}", ""},
    {"", "f(", "1", ")", ""},
    {"", "a[", "1", "]", ""},
    {"", "-", "1", "", ""},
    {"", "|x| ", "1", "", ""},
    {"", "return ", "1", "", ""},
    {"", "\"{", "1", "} \"", ""},
    {"", "do {", "1", "}", ""},
    {"", "on A {", "1", "}", ""},
    {"", "while c {", "1", "}", ""},
    {"", "fn g() {", "1", "}", ""},
    {"", "match c { _ => ", "1", "}", ""},
    {"", "if c { 1 } else ", "{ 2 }", "", ""},
    {"", "", "1", " + 1", ""},
    {"", "", "1", " as int", ""},
    {"", "", "c", " ~> B", ""},
    {"", "", "f", "()", ""},
    {"A.", "", "t", ".0", ""},
    {"let ", "Some(", "x", ")", " = 1;"},
    {"let x: ", "List<", "int", ">", " = 1;"},
    {"let x: ", "fn() -> ", "int", "", " = 1;"},
    {"", "f<", "int", ">", "()"},
});

void expect_only_a_limit(std::string source) {
  const std::string start = source.substr(0, 60);
  const std::vector<Diagnostic> found = Parsed(std::move(source)).diagnostics.sorted();
  ASSERT_EQ(found.size(), 1U) << start;
  EXPECT_EQ(found.front().code, Code::Limit) << start;
}

TEST(Limits, NestingIsBoundedInEveryForm) {
  for (const Tower& tower : kTowers) {
    EXPECT_EQ(Parsed(tower.of_height(kMaxNesting / 2 - 5)).report(), "");
    expect_only_a_limit(tower.of_height(kMaxNesting + 1));
    expect_only_a_limit(tower.of_height(50'000));
  }
}

TEST(Limits, ChainsInsideChainsAddUp) {
  const std::string chain = repeated(" + 1", kMaxNesting / 2) + ")";
  EXPECT_EQ(Parsed(in_fn("[(1" + chain + ", (1" + chain + ", (1" + chain + "]")).report(), "");
  expect_only_a_limit(in_fn("(((1" + chain + chain + chain));
}

TEST(Limits, WidthIsNotDepth) {
  const Parsed parsed(in_chor(repeated("x = A.f(1) + 2 ~> B;\n", 100'000)));
  ASSERT_EQ(parsed.report(), "");
  EXPECT_EQ(std::get<Block>(parsed.body().node).statements.size(), 100'000U);
  EXPECT_EQ(Parsed(in_chor("[" + repeated("a < b, ", 50'000) + "]")).report(), "");
  EXPECT_EQ(Parsed(in_chor(repeated("{", 50'000) + "A, B" + repeated("}", 50'000))).report(), "");
}

TEST(Limits, SourceSizeAndFormatWidth) {
  EXPECT_EQ(Parsed(std::string(kMaxSourceBytes, ' ')).report(), "");
  expect_only_a_limit(std::string(kMaxSourceBytes + 1, ' '));
  expect_only_a_limit(in_fn("\"{x:1001}\""));
  expect_only_a_limit(in_fn("\"{x:.99999999999999999999f}\""));
}

TEST(Limits, ErrorsAreCapped) {
  for (const std::string_view junk : {"$ ", "a b;", "\"\\q\" ", "'", "\"{\"\n"}) {
    EXPECT_EQ(Parsed(in_fn(repeated(junk, 10'000))).diagnostics.size(), kMaxSyntaxErrors) << junk;
  }
}

/// The shipped apps, in a fixed order.
std::vector<std::string> sample_programs() {
  std::set<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::directory_iterator(LQC_APPS_DIR)) {
    if (entry.path().extension() == ".chor") paths.insert(entry.path());
  }
  std::vector<std::string> programs;
  for (const auto& path : paths) {
    std::ostringstream text;
    text << std::ifstream(path).rdbuf();
    programs.push_back(text.str());
  }
  return programs;
}

void mutate(std::string& text, std::mt19937& random) {
  // clang-format off
  constexpr auto kPieces = std::to_array<std::string_view>({
      "{", "}", "(", ")", "[", "]", "<", ">", ">>=", "\"", "\\", "\"{", ":", "::", ";", ",", ".", "..",
      "~>", "|", "@", "/*", "//", "\n", "\r", "'", "“", "é", "0.1", "1e", " on ", " from ", " chor ",
      " fn ", " let loc ", " each ", " else ", " match ", "\nstruct ", "\\u{"});
  // clang-format on
  const std::size_t at = random() % (text.size() + 1);
  const std::size_t length = random() % 20;
  const std::size_t choice = random() % 16;
  if (choice == 0) {
    text.resize(at);
  } else if (choice == 1) {
    text.insert(at, 1, static_cast<char>(random()));
  } else if (choice < 5) {
    text.erase(at, length);
  } else if (choice < 8) {
    text.insert(at, text.substr(random() % (text.size() + 1), length));
  } else {
    text.insert(at, kPieces.at(random() % kPieces.size()));
  }
}

bool lies_within(Span span, const std::string& text) {
  return span.begin <= span.end && span.end <= text.size();
}

TEST(Mutation, DamagedProgramsGiveATreeAndPrintableErrors) {
  const std::vector<std::string> programs = sample_programs();
  ASSERT_FALSE(programs.empty());
  for (const std::string& program : programs) ASSERT_EQ(Parsed(program).report(), "");

  constexpr int kMutants = 4000;
  std::mt19937 random(1);
  int rejected = 0;
  for (int i = 0; i < kMutants; ++i) {
    std::string text = programs[random() % programs.size()];
    for (auto edits = 1 + random() % 6; edits > 0; --edits) mutate(text, random);
    const Parsed parsed(text);
    for (const Diagnostic& found : parsed.diagnostics.sorted()) {
      ASSERT_TRUE(lies_within(found.span, text)) << text;
      ASSERT_TRUE(!found.fix || lies_within(found.fix->span, text)) << text;
    }
    ASSERT_EQ(print(parsed.file).empty(), parsed.file.declarations.empty()) << text;
    if (parsed.report().starts_with("job.chor:")) ++rejected;
  }
  EXPECT_GT(rejected, kMutants / 2);
  EXPECT_LT(rejected, kMutants);
}

}  // namespace
}  // namespace lqc::syntax
