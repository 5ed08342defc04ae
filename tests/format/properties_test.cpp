// On any program, formatting keeps the comments and the meaning, and a second run changes nothing.

#include <gtest/gtest.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "format/formatted.hpp"
#include "property/generator/generate.hpp"
#include "syntax/lex.hpp"
#include "syntax/parsed.hpp"
#include "syntax/print.hpp"

namespace lqc::format {
namespace {

std::string without_white_space(std::string text) {
  std::erase_if(text, [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); });
  return text;
}

/// The tree, and which `///` lines document what.
std::string meaning_of(const syntax::Parsed& parsed) {
  std::string meaning = syntax::print(parsed.file) + without_white_space(parsed.file.doc);
  for (const syntax::Declaration& declaration : parsed.file.declarations) {
    meaning += '\n' + without_white_space(declaration.doc);
  }
  return meaning;
}

/// Gives whether `text` is free of syntax errors.
bool check_properties(const std::string& text) {
  const syntax::Parsed before(text);
  const std::optional<std::string> result = formatted(text);
  EXPECT_EQ(result.has_value(), before.diagnostics.empty());
  if (!result) return false;
  const syntax::Parsed after(*result);
  EXPECT_EQ(after.report(), "");
  EXPECT_EQ(meaning_of(after), meaning_of(before));
  // Every comment and token is there, in its order.
  EXPECT_EQ(without_white_space(*result), without_white_space(text));
  EXPECT_EQ(formatted(*result).value_or(""), *result);
  return true;
}

/// The same tokens, with `gap()` before each but those within a string.
template <class Gap>
std::string respaced(const std::string& text, Gap gap) {
  std::string result;
  int open_strings = 0;
  std::size_t done = 0;
  for (const syntax::Token& token : syntax::lex(text, {}).tokens) {
    if (open_strings == 0) {
      result += gap();
      done = token.begin;
    }
    result += text.substr(done, token.end - done);
    done = token.end;
    if (token.kind == syntax::TokenKind::StringStart) ++open_strings;
    if (token.kind == syntax::TokenKind::StringEnd) --open_strings;
  }
  return result;
}

/// Also on one line, and with line breaks and comments in unlikely places. Gives how many of those
/// three forms had no syntax error: a few line breaks do matter.
int check_with_variants(const std::string& text, std::mt19937& random) {
  constexpr std::array kGaps{"\n",        "\n\n\n",        " // a\n",      "\n/// b\n", " /* c */ ",
                             "\n/* d */", " /* e\n f */ ", "\n\n// g\n\n", " /// h\n",  "\t"};
  if (!check_properties(text)) return 0;
  const std::size_t odds = kGaps.size() << (random() % 6);
  const auto odd_gap = [&] {
    const std::size_t choice = random() % odds;
    return choice < kGaps.size() ? kGaps[choice] : " ";
  };
  return 1 + static_cast<int>(check_properties(respaced(text, [] { return " "; }))) +
         static_cast<int>(check_properties(respaced(text, odd_gap)));
}

std::vector<std::filesystem::path> programs_in_tree() {
  std::vector<std::filesystem::path> paths;
  for (const char* folder : {"apps", "cluster", "lib", "tests"}) {
    const std::filesystem::path root = std::filesystem::path(LQC_SOURCE_DIR) / folder;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(root)) {
      if (entry.path().extension() == ".chor") paths.push_back(entry.path());
    }
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

TEST(Properties, HoldForEveryProgramInTheTree) {
  std::mt19937 random(1);
  const std::vector<std::filesystem::path> paths = programs_in_tree();
  std::size_t checked = 0;
  for (const std::filesystem::path& path : paths) {
    SCOPED_TRACE(path.string());
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    checked += check_with_variants(text.str(), random);
  }
  EXPECT_GT(paths.size(), 100U);
  EXPECT_GT(checked, paths.size() * 5 / 2);
}

TEST(Properties, HoldForGeneratedPrograms) {
  constexpr int kPrograms = 100;
  std::mt19937 random(1);
  int checked = 0;
  for (int seed = 1; seed <= kPrograms; ++seed) {
    SCOPED_TRACE(seed);
    checked += check_with_variants(property::generate(seed).text, random);
  }
  EXPECT_GT(checked, kPrograms * 5 / 2);
}

}  // namespace
}  // namespace lqc::format
