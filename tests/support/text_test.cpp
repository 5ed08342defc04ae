#include <gtest/gtest.h>

#include <array>
#include <string>
#include <vector>

#include "support/suggest.hpp"
#include "support/text_encoding.hpp"
#include "support/utf8.hpp"

namespace lqc {
namespace {

using std::string_literals::operator""s;

TEST(Utf8, EveryScalarValueReadsBack) {
  for (char32_t value = 0; value <= 0x10FFFF; ++value) {
    if (!is_scalar_value(value)) continue;
    std::string text;
    append_utf8(text, value);
    const auto point = first_code_point(text);
    ASSERT_TRUE(point && point->value == value && point->length == text.size()) << +value;
  }
}

TEST(Utf8, RefusesMalformedSequences) {
  for (const char* bad : {"\x80", "\xC0\x80", "\xE0\x9F\xBF", "\xED\xA0\x80", "\xF4\x90\x80\x80",
                          "\xF8\x88\x80\x80\x80", "\xE2\x82", "\xE2\x28\xA1", "\xFF"}) {
    EXPECT_EQ(valid_utf8_length("aé"s + bad), 3U) << bad;
  }
}

TEST(DecodeText, ReadsEachEncoding) {
  const std::string little = "a\0\xE9\0\x3D\xD8\x00\xDE\r\0\n\0"s;
  const std::string big = "\0a\0\xE9\xD8\x3D\xDE\x00\0\r\0\n"s;
  const std::string plain = "aé😀\r\n";
  for (const std::string& bytes :
       {plain, "\xEF\xBB\xBF" + plain, little, "\xFF\xFE" + little, big, "\xFE\xFF" + big}) {
    for (const auto fallback : {EncodingFallback::None, EncodingFallback::Windows1252}) {
      const DecodedText decoded = decode_text(bytes, fallback);
      EXPECT_EQ(decoded.text, plain);
      EXPECT_FALSE(decoded.error);
    }
  }
  EXPECT_EQ(decode_text("").text, "");
  const std::string stray_zero = "a long line of plain text with a \0 in it"s;
  EXPECT_EQ(decode_text(stray_zero).text, stray_zero);
}

TEST(DecodeText, FallsBackOnlyOnRequestAndWithoutAMark) {
  EXPECT_EQ(decode_text("\x93\xE9\x80\x94", EncodingFallback::Windows1252).text, "“é€”");
  EXPECT_TRUE(decode_text("\x93\xE9\x80\x94").error);
  EXPECT_TRUE(decode_text("\xEF\xBB\xBF\xE9", EncodingFallback::Windows1252).error);
}

TEST(DecodeText, SaysWhereItFirstFailed) {
  struct Case {
    std::string bytes;
    std::string text;
    std::string error;
  };
  for (const Case& test :
       std::vector<Case>{{"a\r\nb\ré\xE9x\xFF", "a\r\nb\ré\uFFFDx\uFFFD", "3:2 byte 0xE9"},
                         {"\xFF\xFE\n\0\x3D\xD8x\0"s, "\n\uFFFDx", "2:1 the surrogate 0xD83D"},
                         {"\xFE\xFF\0x\0"s, "x\uFFFD", "1:2 this UTF-16 text ends"},
                         {"\xFF\xFE\0\0x\0\0\0"s, "", "1:1 this text is UTF-32"}}) {
    const auto [text, error] = decode_text(test.bytes);
    EXPECT_EQ(text, test.text);
    ASSERT_TRUE(error);
    const std::string found = std::to_string(error->position.line) + ":" +
                              std::to_string(error->position.column) + " " + error->message;
    EXPECT_TRUE(found.starts_with(test.error)) << found;
  }
}

TEST(ClosestName, SuggestsOnlyLikelySlips) {
  const std::vector<std::string> names{"x", "len", "print", "Worker", "Workers", "tabulate"};
  for (const auto& [name, closest] : std::to_array<std::array<std::string_view, 2>>({
           {"pritn", "print"},
           {"println", "print"},
           {"worker", "Worker"},
           {"Workrs", "Workers"},
           {"tablate", "tabulate"},
           {"X", "x"},
           {"y", ""},
           {"len", ""},
           {"scatter", ""},
           {"", ""},
       })) {
    EXPECT_EQ(closest_name(name, names).value_or(""), closest) << name;
  }
}

}  // namespace
}  // namespace lqc
