#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/container/small_vector.hpp>
#include <cstring>

#include "library/builtins/builtins.hpp"
#include "library/formats/error.hpp"
#include "library/formats/number.hpp"
#include "library/formats/text.hpp"
#include "library/letters/letters.hpp"
#include "support/utf8.hpp"

namespace lqc::library {
namespace {

constexpr unsigned char kAsciiCount = 128;

bool is_ascii_byte(char byte) {
  return static_cast<unsigned char>(byte) < kAsciiCount;
}

/// The language's strings are always valid UTF-8.
CodePoint take_code_point(std::string_view& text) {
  const CodePoint point = first_code_point(text).value_or(CodePoint{kReplacementCharacter, 1});
  text.remove_prefix(point.length);
  return point;
}

Value in_case(const Call& call, bool upper) {
  if (std::ranges::all_of(call.text(0), is_ascii_byte)) {
    Value result = Value::uninitialized(call.result, call.text(0).size());
    const char first = upper ? 'a' : 'A';
    std::ranges::transform(call.text(0), result.mutable_elements<char>().begin(), [first](char c) {
      return static_cast<char>(c >= first && c <= first + ('z' - 'a') ? c ^ ('a' ^ 'A') : c);
    });
    return result;
  }
  std::string result;
  for (std::string_view rest = call.text(0); !rest.empty();) {
    append_utf8(result, (upper ? upper_case_of : lower_case_of)(take_code_point(rest).value));
  }
  return call.of_text(result);
}

Value has_only_letters(const Call& call) {
  for (std::string_view rest = call.text(0); !rest.empty();) {
    if (!is_unicode_letter(take_code_point(rest).value)) return call.of_bool(false);
  }
  return call.of_bool(!call.text(0).empty());
}

Value has_only_digits(const Call& call) {
  return call.of_bool(!call.text(0).empty() && std::ranges::all_of(call.text(0), is_digit));
}

using TextPieces = boost::container::small_vector<std::string_view, 16>;

TextPieces split_at(std::string_view text, std::string_view separator) {
  TextPieces pieces;
  for (std::size_t at = 0; (at = text.find(separator)) != std::string_view::npos;) {
    pieces.push_back(text.substr(0, at));
    text.remove_prefix(at + separator.size());
  }
  pieces.push_back(text);
  return pieces;
}

std::string_view text_in(std::string_view text) {
  return text;
}
std::string_view text_in(const local::Buffer* string) {
  return {reinterpret_cast<const char*>(string->data), static_cast<std::size_t>(string->length)};
}

template <class Texts>
Value joined(const Call& call, const Texts& pieces, std::string_view separator) {
  std::size_t length = pieces.empty() ? 0 : separator.size() * (pieces.size() - 1);
  for (const auto& piece : pieces) length += text_in(piece).size();
  Value result = Value::uninitialized(call.result, length);
  char* end = reinterpret_cast<char*>(result.buffer()->data);
  const auto add = [&](std::string_view text) {
    // Many pieces are single characters, which are not worth a call of `memcpy`.
    if (text.size() == 1) {
      *end++ = text[0];
    } else if (!text.empty()) {
      end = std::ranges::copy(text, end).out;
    }
  };
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    if (i > 0) add(separator);
    add(text_in(pieces[i]));
  }
  return result;
}

/// A `[string]`'s elements.
std::span<local::Buffer* const> strings_in(const Value& array) {
  return array.elements<local::Buffer*>();
}

Value split_text(const Call& call) {
  if (call.text(1).empty()) throw Error("cannot split at an empty separator; use chars");
  return array_of_texts(call.machine.shapes(), split_at(call.text(0), call.text(1)));
}

Value replace_all(const Call& call) {
  if (call.text(1).empty()) throw Error("cannot replace an empty string");
  return joined(call, split_at(call.text(0), call.text(1)), call.text(2));
}

Value repeat_text(const Call& call) {
  const std::string_view text = call.text(0);
  std::int64_t length = 0;
  if (call.integer(1) < 0 || __builtin_mul_overflow(text.size(), call.integer(1), &length)) {
    throw Error(fmt::format("cannot repeat a string {} times", call.integer(1)));
  }
  Value result = Value::uninitialized(call.result, static_cast<std::size_t>(length));
  const auto bytes = result.mutable_bytes();
  for (std::size_t at = 0; at < bytes.size(); at += text.size()) {
    std::memcpy(&bytes[at], text.data(), text.size());
  }
  return result;
}

Value ascii_characters(const Call& call) {
  std::array<std::string, kAsciiCount> texts;
  for (unsigned char code = 0; code < kAsciiCount; ++code) texts[code] = static_cast<char>(code);
  return array_of_texts(call.machine.shapes(), texts);
}

/// Argument 1 has those of ASCII, which are shared.
Value characters(const Call& call) {
  std::string_view rest = call.text(0);
  Value result =
      Value::uninitialized(call.result, rest.size() - std::ranges::count_if(rest, is_continuation));
  const auto ascii = strings_in(call.arguments[1]);
  for (local::Word& character : result.mutable_elements<local::Word>()) {
    const std::string_view start = rest;
    if (is_ascii_byte(start[0])) {
      local::Buffer* shared = ascii[static_cast<unsigned char>(start[0])];
      retain(shared);
      character = local::to_word(shared);
      rest.remove_prefix(1);
    } else {
      call.of_text(start.substr(0, take_code_point(rest).length)).move_to(&character);
    }
  }
  return result;
}

Value text_from_bytes(const Call& call) {
  const std::string_view bytes = bytes_in(call.arguments[0]);
  if (const std::size_t valid = valid_utf8_length(bytes); valid < bytes.size()) {
    throw Error(
        fmt::format("byte 0x{:02X} at index {} is not valid UTF-8", bytes[valid] & 0xFF, valid));
  }
  return call.of_text(bytes);
}

Value code_point_of(const Call& call) {
  const auto point = first_code_point(call.text(0));
  if (!point || point->length != call.text(0).size()) {
    throw Error(fmt::format("ord needs one character, not {}", excerpt(call.text(0))));
  }
  return call.of_int(point->value);
}

Value character_of(const Call& call) {
  const auto point = static_cast<char32_t>(call.integer(0));
  if (point != call.integer(0) || !is_scalar_value(point)) {
    throw Error(fmt::format("{} is not the code point of a character", call.integer(0)));
  }
  std::string text;
  append_utf8(text, point);
  return call.of_text(text);
}

template <class T>
Value one_or_none(const Call& call, std::optional<T> number) {
  const T value = number.value_or(0);
  return Value::array_of(call.result, std::span(&value, number ? 1 : 0));
}

}  // namespace

std::vector<std::string_view> texts_in(const Value& array) {
  std::vector<std::string_view> texts(array.size());
  for (std::size_t i = 0; i < texts.size(); ++i) texts[i] = text_in(strings_in(array)[i]);
  return texts;
}

std::span<const Builtin> string_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"_find",
       [](const Call& c) {
         return c.of_int(static_cast<std::int64_t>(c.text(0).find(c.text(1))));
       }},
      {"_parse_int", [](const Call& c) { return one_or_none(c, parse_integer(trim(c.text(0)))); }},
      {"_parse_float", [](const Call& c) { return one_or_none(c, parse_real(trim(c.text(0)))); }},
      {"starts_with", [](const Call& c) { return c.of_bool(c.text(0).starts_with(c.text(1))); }},
      {"ends_with", [](const Call& c) { return c.of_bool(c.text(0).ends_with(c.text(1))); }},
      {"split", split_text},
      {"words",
       [](const Call& c) { return array_of_texts(c.machine.shapes(), split_words(c.text(0))); }},
      {"lines",
       [](const Call& c) { return array_of_texts(c.machine.shapes(), split_lines(c.text(0))); }},
      {"_ascii", ascii_characters},
      {"_chars", characters},
      {"join", [](const Call& c) { return joined(c, strings_in(c.arguments[0]), c.text(1)); }},
      {"replace", replace_all},
      {"repeat", repeat_text},
      {"trim", [](const Call& c) { return c.of_text(trim(c.text(0))); }},
      {"trim_start", [](const Call& c) { return c.of_text(trim_start(c.text(0))); }},
      {"trim_end", [](const Call& c) { return c.of_text(trim_end(c.text(0))); }},
      {"to_lowercase", [](const Call& c) { return in_case(c, false); }},
      {"to_uppercase", [](const Call& c) { return in_case(c, true); }},
      {"_is_alphabetic", has_only_letters},
      {"_is_digit", has_only_digits},
      {"bytes", [](const Call& c) { return Value::array_of<char>(c.result, c.text(0)); }},
      {"from_utf8", text_from_bytes},
      {"_ord", code_point_of},
      {"_chr", character_of},
  });
  return kBuiltins;
}

}  // namespace lqc::library
