#include "format/encoding.hpp"

#include <algorithm>
#include <array>

#include "support/source.hpp"
#include "support/utf8.hpp"

namespace lqc::format {
namespace {

void append_encoded(std::string& bytes, char32_t value, Encoding::Form form) {
  const auto append_unit = [&](char32_t unit) {
    const auto low = static_cast<char>(unit & 0xFFU);
    const auto high = static_cast<char>(unit >> 8U);
    bytes += form == Encoding::Form::Utf16Little ? low : high;
    bytes += form == Encoding::Form::Utf16Little ? high : low;
  };
  if (form == Encoding::Form::Utf8) {
    append_utf8(bytes, value);
  } else if (value < 0x10000) {
    append_unit(value);
  } else {
    append_unit(0xD800 + ((value - 0x10000) >> 10U));
    append_unit(0xDC00 + (value & 0x3FFU));
  }
}

}  // namespace

Encoding encoding_of(std::string_view bytes, std::string_view text) {
  using enum Encoding::Form;
  for (const Encoding::Form form : {Utf8, Utf16Little, Utf16Big}) {
    for (const bool has_mark : {false, true}) {
      if (encode(text, {form, has_mark}) == bytes) return {form, has_mark};
    }
  }
  return {};
}

std::string encode(std::string_view text, Encoding encoding) {
  constexpr char32_t kByteOrderMark = 0xFEFF;
  std::string bytes;
  if (encoding.has_byte_order_mark) append_encoded(bytes, kByteOrderMark, encoding.form);
  if (encoding.form == Encoding::Form::Utf8) return bytes.append(text);
  while (const auto point = first_code_point(text)) {
    append_encoded(bytes, point->value, encoding.form);
    text.remove_prefix(point->length);
  }
  return bytes;
}

std::string_view usual_line_end(std::string_view text) {
  constexpr std::array<std::string_view, 3> kLineEnds{"\n", "\r\n", "\r"};
  std::array<std::size_t, 3> counts{};
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!ends_line(text, i)) continue;
    const bool follows_return = i > 0 && text[i - 1] == '\r';
    ++counts[text[i] == '\r' ? 2 : follows_return ? 1 : 0];
  }
  return kLineEnds[std::max_element(counts.begin(), counts.end()) - counts.begin()];
}

std::string with_line_ends(std::string_view text, std::string_view line_end) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (ends_line(text, i)) {
      result += line_end;
    } else if (text[i] != '\r') {
      result += text[i];
    }
  }
  return result;
}

}  // namespace lqc::format
