#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "library/formats/arrays/npy.hpp"
#include "library/formats/error.hpp"
#include "library/formats/number.hpp"
#include "library/formats/png.hpp"
#include "library/formats/text.hpp"

namespace lqc::library {
namespace {

using Texts = std::vector<std::string_view>;

TEST(Text, SplitsAndTrims) {
  EXPECT_EQ(split_lines("a\nb\r\n\rc"), (Texts{"a", "b", "", "c"}));
  EXPECT_EQ(split_lines("a\n\n"), (Texts{"a", ""}));
  EXPECT_EQ(split_lines(""), Texts{});
  EXPECT_EQ(split_words(" à\tb\u00A0c\u3000\n"), (Texts{"à", "b", "c"}));
  EXPECT_EQ(trim("\u2003 à à\r\n"), "à à");
  EXPECT_EQ(repair_utf8("\xFF\xFE"
                        "a"),
            "\uFFFD\uFFFDa");
}

void expect_each_line_once(const std::u16string& text, std::uint64_t most_blocks) {
  std::string little;
  std::string big;
  for (const char16_t unit : text) {
    little += {static_cast<char>(unit), static_cast<char>(unit >> 8)};
    big += {static_cast<char>(unit >> 8), static_cast<char>(unit)};
  }
  const std::string utf8 = decode_file(little, "t");
  for (const std::string& file : {utf8, "\xEF\xBB\xBF" + utf8, little, "\xFF\xFE" + little, big,
                                  "\xFE\xFF" + big, std::string("a\r\nb\xE9\r\n"), std::string()}) {
    const os::MemorySource source("t", file);
    const std::string whole = decode_file(file, "t");
    for (std::uint64_t count = 1; count <= most_blocks; ++count) {
      std::vector<std::string> lines;
      for (std::uint64_t index = 0; index < count; ++index) {
        const std::string block = read_line_block(source, {index, count});
        for (const std::string_view line : split_lines(block)) lines.emplace_back(line);
      }
      EXPECT_EQ(Texts(lines.begin(), lines.end()), split_lines(whole)) << count;
    }
  }
}

TEST(Text, BlocksHaveEachLineOnce) {
  expect_each_line_once(u"one\r\n\r\n\uFEFFtwo \u0A0D\rthree\n\nlast", 60);
  expect_each_line_once(u"a\n" + std::u16string(20000, u'x') + u"\r\nb\n", 4);
}

TEST(Number, ParsesPlainSpellings) {
  EXPECT_EQ(parse_integer("+12"), 12);
  EXPECT_EQ(parse_integer("-9223372036854775808"), INT64_MIN);
  for (const char* bad : {"", "+", "+-1", "1.0", "1 ", "9223372036854775808", "0x10"}) {
    EXPECT_EQ(parse_integer(bad), std::nullopt) << bad;
  }
  EXPECT_EQ(parse_real("+.5e1"), 5.0);
  EXPECT_EQ(parse_real("1e-999"), 0.0);
  EXPECT_EQ(parse_real("-1e999"), -HUGE_VAL);
  EXPECT_EQ(parse_real("5e-324"), 5e-324);
  for (const char* bad : {"", ".", "1,5", "1e", "0x1p3", "1.0f"}) {
    EXPECT_EQ(parse_real(bad), std::nullopt) << bad;
  }
}

std::string npy_file(const std::string& dictionary, const std::string& data = "") {
  return std::string("\x93NUMPY\x01\0", 8) + static_cast<char>(dictionary.size()) + '\0' +
         dictionary + data;
}

std::string npy_of(const std::string& descr, const std::string& shape, std::size_t bytes) {
  return npy_file("{'descr': " + descr + ", 'fortran_order': False, 'shape': " + shape + "}",
                  std::string(bytes, '\1'));
}

std::string npy_failure(const std::string& file) try {
  const os::MemorySource source("a.npy", file);
  const NpyHeader header = read_npy_header(source);
  std::string out(header.rows() * header.row_size() * 8, '\0');
  read_npy_box(source, header, header.whole(), {'f', 8}, out.data());
  return "";
} catch (const Error& error) {
  return error.what();
}

TEST(Npy, SaysWhatIsWrong) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "is not a .npy file"},
      {"x,y\n1,2\n3,4\n5,6\n", "is not a .npy file"},
      {"PK\3\4", "is an .npz archive"},
      {"\x93NUMPY\x09.....", "version 9"},
      {npy_of("'<f8'", "(2,)", 16).substr(0, 30), "cut short inside its header"},
      {npy_of("'<f8'", "(2, 3)", 47), "needs 48 bytes of data, and it has 47"},
      {npy_of("'<f8'", "(4294967296, 4294967296)", 8), "impossibly large"},
      {npy_of("'<f8'", "(-1,)", 8), "damaged"},
      {npy_file("{'descr': '<f8', 'shape': ()}"), "damaged"},
      {npy_of("'<c4'", "(1,)", 16), "not numbers"},
      {npy_of("'|O'", "(1,)", 8), "not numbers"},
      {npy_of("'<U4'", "(1,)", 16), "not numbers"},
      {npy_of("[('a', '<f8')]", "(1,)", 8), "records"},
      {npy_of("'<i8'", "(1,)", 8), "int64 72340172838076673, which `float` cannot hold exactly"},
  };
  for (const auto& [file, expected] : cases) {
    EXPECT_NE(npy_failure(file).find(expected), std::string::npos) << npy_failure(file);
  }
  EXPECT_EQ(npy_failure(npy_of("\"<i2\"", "(2L, 1L)", 4)), "");
}

TEST(Npy, AnswersDamageWithAnArrayOrAMessage) {
  std::mt19937 random(3);
  const std::string good =
      npy_file("{'descr': '>i2', 'fortran_order': True, 'shape': (2, 3, 2), }", std::string(24, 1));
  for (int round = 0; round < 5000; ++round) {
    std::string file = good;
    for (int edit = 0; edit < 2; ++edit)
      file[random() % file.size()] = good[random() % good.size()];
    const std::string message = npy_failure(file);
    ASSERT_TRUE(message.empty() || message.starts_with("a.npy ")) << message;
  }
}

TEST(Png, NeedsPixelsThatFitItsSize) {
  const std::vector<std::uint8_t> pixels(12);
  EXPECT_TRUE(encode_png(2, 2, pixels).starts_with("\x89PNG"));
  EXPECT_THROW(encode_png(5, 1, pixels), Error);
  EXPECT_THROW(encode_png(-3, -4, pixels), Error);
  EXPECT_THROW(encode_png(0, 0, {}), Error);
}

}  // namespace
}  // namespace lqc::library
