#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "library/builtins/builtins.hpp"
#include "library/formats/error.hpp"
#include "library/formats/text.hpp"
#include "library/letters/letters.hpp"
#include "local/values/short_text.hpp"
#include "support/utf8.hpp"

namespace lqc::library {
namespace {

constexpr unsigned char kAsciiCount = 128;

/// The language's strings are always valid UTF-8.
CodePoint take_code_point(std::string_view& text) {
  const CodePoint point = first_code_point(text).value_or(CodePoint{kReplacementCharacter, 1});
  text.remove_prefix(point.length);
  return point;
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

/// A `[string]`'s elements.
std::span<local::Buffer* const> strings_in(const Value& array) {
  return array.elements<local::Buffer*>();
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

}  // namespace

std::vector<std::string_view> texts_in(const Value& array) {
  std::vector<std::string_view> texts(array.size());
  for (std::size_t i = 0; i < texts.size(); ++i) texts[i] = local::text_in(*strings_in(array)[i]);
  return texts;
}

std::span<const Builtin> string_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"_ascii", ascii_characters},
      {"repeat", repeat_text},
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
