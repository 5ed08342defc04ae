// Searching, splitting, joining and parsing strings.

#include "library/formats/text.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <boost/container/small_vector.hpp>

#include "library/formats/error.hpp"
#include "library/formats/number.hpp"
#include "library/frequent/elements.hpp"
#include "library/frequent/frequent.hpp"
#include "library/letters/letters.hpp"
#include "local/values/number.hpp"
#include "local/values/short_text.hpp"
#include "support/utf8.hpp"

namespace lqc::library {
namespace {

using local::Buffer;
using local::Service;
using local::Shape;
using local::ShapeKind;
using local::text_in;
using local::Word;

constexpr Word kOnePerByte = 0x0101'0101'0101'0101;
constexpr Word kTopOfEachByte = 0x80 * kOnePerByte;

struct TextCall {
  const Word* in;
  const Shape* string;
  const Shape* result;

  Buffer& buffer(std::size_t i) const { return *local::as_object<Buffer>(in[i]); }
  std::string_view text(std::size_t i) const { return text_in(buffer(i)); }
};

using TextPieces = boost::container::small_vector<std::string_view, 32>;

template <class Texts>
Buffer* array_of_pieces(const TextCall& call, const Texts& pieces) {
  Buffer* array = local::new_buffer(call.result, 0, std::ssize(pieces));
  Word* next = words_in(*array);
  for (const std::string_view piece : pieces) {
    *next++ = local::to_word(local::new_text(call.string, piece));
  }
  array->length = std::ssize(pieces);
  return array;
}

std::size_t offset_of(std::string_view text, std::string_view part) {
  return part.size() == 1 ? text.find(part[0]) : text.find(part);
}

void split_into(TextPieces& pieces, std::string_view text, std::string_view separator) {
  for (std::size_t at = 0; (at = offset_of(text, separator)) != std::string_view::npos;) {
    pieces.emplace_back(text.data(), at);
    text.remove_prefix(at + separator.size());
  }
  pieces.push_back(text);
}

Buffer* split_text(const TextCall& call) {
  if (call.text(1).empty()) throw Error("cannot split at an empty separator; use chars");
  TextPieces pieces;
  split_into(pieces, call.text(0), call.text(1));
  return array_of_pieces(call, pieces);
}

/// No white space starts or ends with such a byte.
bool is_visible_ascii(char byte) {
  return static_cast<signed char>(byte) > ' ';
}

/// How many such bytes `text` starts with. A loop over single bytes would guess wrong once a word.
std::size_t visible_ascii_length(std::string_view text) {
  for (std::size_t at = 0;; at += sizeof(Word)) {
    const Word word = local::word_of_bytes(text.substr(at, sizeof(Word)));
    // A borrow spoils only the bytes after the first that is not one.
    const Word others = (word | (word - ('!' * kOnePerByte))) & kTopOfEachByte;
    if (others != 0) return at + static_cast<std::size_t>(std::countr_zero(others) / 8);
  }
}

Buffer* words_of_text(const TextCall& call) {
  TextPieces pieces;
  std::string_view rest = call.text(0);
  for (std::size_t end = 0; !rest.empty();) {
    end += visible_ascii_length(rest.substr(end));
    const std::string_view next = rest.substr(end);
    const std::string_view after = next.starts_with(' ') ? next.substr(1) : trim_start(next);
    if (!next.empty() && after.size() == next.size()) {
      do ++end;
      while (end < rest.size() && is_continuation(rest[end]));
      continue;
    }
    if (end > 0) pieces.emplace_back(rest.data(), std::exchange(end, 0));
    rest = after;
  }
  return array_of_pieces(call, pieces);
}

Buffer* lines_of_text(const TextCall& call) {
  return array_of_pieces(call, split_lines(call.text(0)));
}

/// Argument 1 has those of ASCII, which are shared.
Buffer* characters_of_text(const TextCall& call) {
  std::string_view rest = call.text(0);
  const auto count = std::ranges::count_if(rest, [](char byte) { return !is_continuation(byte); });
  Buffer* array = local::new_buffer(call.result, 0, count);
  const Word* ascii = words_in(call.buffer(1));
  for (Word& character : std::span(words_in(*array), local::word_of(count))) {
    const auto first = static_cast<unsigned char>(rest[0]);
    std::size_t length = 1;
    if (first < 0x80) {
      character = ascii[first];
      ++local::as_object(character)->references;
    } else {
      while (length < rest.size() && is_continuation(rest[length])) ++length;
      character = local::to_word(local::new_text(call.string, rest.substr(0, length)));
    }
    rest.remove_prefix(length);
  }
  array->length = count;
  return array;
}

/// `piece` gives each of the `count` texts.
template <class Piece>
Buffer* joined(const Shape* string, std::size_t count, Piece piece, std::string_view separator) {
  std::size_t length = count == 0 ? 0 : separator.size() * (count - 1);
  for (std::size_t i = 0; i < count; ++i) length += piece(i).size();
  Buffer* result = local::new_buffer(string, local::int_of(length));
  char* end = reinterpret_cast<char*>(result->data);
  for (std::size_t i = 0; i < count; ++i) {
    if (i > 0) end = local::copy_text(separator, end);
    end = local::copy_text(piece(i), end);
  }
  return result;
}

Buffer* join_texts(const TextCall& call) {
  const Word* parts = words_in(call.buffer(0));
  const auto part = [parts](std::size_t i) { return text_in(*local::as_object<Buffer>(parts[i])); };
  return joined(call.string, size_of(call.buffer(0)), part, call.text(1));
}

Buffer* replace_all(const TextCall& call) {
  if (call.text(1).empty()) throw Error("cannot replace an empty string");
  TextPieces pieces;
  split_into(pieces, call.text(0), call.text(1));
  return joined(call.string, pieces.size(), [&](std::size_t i) { return pieces[i]; }, call.text(2));
}

std::string_view without_space(std::string_view text) {
  const bool has_none = !text.empty() && is_visible_ascii(text[0]) && is_visible_ascii(text.back());
  return has_none ? text : trim(text);
}

template <std::string_view (*kTrim)(std::string_view)>
Buffer* trimmed_text(const TextCall& call) {
  return local::new_text(call.string, kTrim(call.text(0)));
}

Buffer* in_unicode_case(const TextCall& call, bool upper) {
  std::string result;
  for (std::string_view rest = call.text(0); !rest.empty();) {
    const CodePoint point = first_code_point(rest).value_or(CodePoint{kReplacementCharacter, 1});
    append_utf8(result, (upper ? upper_case_of : lower_case_of)(point.value));
    rest.remove_prefix(point.length);
  }
  return local::new_text(call.string, result);
}

/// It changes eight letters of ASCII at a time.
template <bool kUpper>
Buffer* in_letter_case(const TextCall& call) {
  constexpr Word kFirst = kUpper ? 'a' : 'A';
  constexpr Word kLetters = 26;
  const std::string_view text = call.text(0);
  const std::size_t room = (text.size() + sizeof(Word) - 1) / sizeof(Word) * sizeof(Word);
  Buffer* result = local::new_buffer(call.string, std::ssize(text), local::int_of(room));
  for (std::size_t at = 0; at < text.size(); at += sizeof(Word)) {
    const Word word = local::word_of_bytes(text.substr(at, sizeof(Word)));
    if ((word & kTopOfEachByte) != 0) {
      local::release(result);
      return in_unicode_case(call, kUpper);
    }
    const Word from_first = word + (0x80 - kFirst) * kOnePerByte;
    const Word after_last = word + (0x80 - kFirst - kLetters) * kOnePerByte;
    local::store_bytes(word ^ ((from_first & ~after_last & kTopOfEachByte) >> 2U),
                       result->data + at);
  }
  return result;
}

template <Buffer* (*kRun)(const TextCall&)>
Service text_service(const Shape& signature) {
  return {.run = [string = signature.owner->simple(ShapeKind::String), result = signature.result()](
                     local::Context&, const Word* in, Word* out) {
    *out = local::to_word(kRun({in, string, result}));
  }};
}

std::int64_t find_part(const Buffer* text, const Buffer* part) {
  return static_cast<std::int64_t>(offset_of(text_in(*text), text_in(*part)));
}
bool has_prefix(const Buffer* text, const Buffer* prefix) {
  return text_in(*text).starts_with(text_in(*prefix));
}
bool has_suffix(const Buffer* text, const Buffer* suffix) {
  return text_in(*text).ends_with(text_in(*suffix));
}

/// Of a function of two strings, which native code calls directly.
template <auto kSearch>
Service search_service(const Shape& signature) {
  return {.run =
              [](local::Context&, const Word* in, Word* out) {
                *out = local::word_of(
                    kSearch(local::as_object<Buffer>(in[0]), local::as_object<Buffer>(in[1])));
              },
          .direct = Service::Direct{reinterpret_cast<void (*)()>(kSearch),
                                    {ShapeKind::String, ShapeKind::String},
                                    signature.result()->kind,
                                    Service::Direct::Effect::Reads}};
}

template <auto kParse>
Service parse_service(const Shape& /*signature*/) {
  return {.run = [](local::Context&, const Word* in, Word* out) {
    const auto number = kParse(without_space(text_in(*local::as_object<Buffer>(*in))));
    out[0] = local::word_of(number.has_value());
    out[1] = local::word_of(number.value_or(0));
  }};
}

}  // namespace

std::span<const FrequentBuiltin> text_builtins() {
  static constexpr auto kBuiltins = std::to_array<FrequentBuiltin>({
      {"_find", search_service<find_part>},
      {"starts_with", search_service<has_prefix>},
      {"ends_with", search_service<has_suffix>},
      {"_parse_int", parse_service<parse_integer>},
      {"_parse_float", parse_service<parse_real>},
      {"split", text_service<split_text>},
      {"words", text_service<words_of_text>},
      {"lines", text_service<lines_of_text>},
      {"_chars", text_service<characters_of_text>},
      {"join", text_service<join_texts>},
      {"replace", text_service<replace_all>},
      {"trim", text_service<trimmed_text<without_space>>},
      {"trim_start", text_service<trimmed_text<trim_start>>},
      {"trim_end", text_service<trimmed_text<trim_end>>},
      {"to_lowercase", text_service<in_letter_case<false>>},
      {"to_uppercase", text_service<in_letter_case<true>>},
  });
  return kBuiltins;
}

}  // namespace lqc::library
