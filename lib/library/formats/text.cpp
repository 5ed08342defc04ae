#include "library/formats/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>
#include <optional>

#include "library/formats/error.hpp"
#include "library/formats/expansion.hpp"
#include "library/formats/gzip.hpp"
#include "support/text_encoding.hpp"
#include "support/utf8.hpp"

namespace lqc::library {
namespace {

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr std::string_view kLittleEndianMark = "\xFF\xFE";
constexpr std::string_view kBigEndianMark = "\xFE\xFF";

std::size_t line_at(std::string_view text, std::size_t offset) {
  std::size_t line = 1;
  for (std::size_t i = 0; i < offset; ++i) {
    if (text[i] == '\n' || (text[i] == '\r' && text.substr(i + 1, 1) != "\n")) ++line;
  }
  return line;
}

std::string convert_encoding(std::string bytes, std::string_view name, const std::string& from) {
  iconv_t opened = iconv_open("UTF-8", from.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw Error(fmt::format("{} is not a known encoding; `iconv -l` lists them", excerpt(from)));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 16384> buffer{};
  char* in = bytes.data();
  std::size_t in_left = bytes.size();
  // Some decoders hold a letter back in case an accent follows, so the last call flushes.
  for (bool flushed = false; !flushed;) {
    flushed = in_left == 0;
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    const std::size_t result = iconv(opened, flushed ? nullptr : &in, &in_left, &out, &out_left);
    const bool failed = result == std::string::npos && errno != E2BIG;
    text.append(buffer.data(), out);
    if (failed) {
      throw Error(fmt::format("{}, line {}: byte 0x{:02X} is not valid {}", name,
                              line_at(text, text.size()), *in & 0xFF, from));
    }
  }
  if (text.starts_with(kUtf8Mark)) text.erase(0, kUtf8Mark.size());
  return repair_utf8(std::move(text));
}

/// Any bytes can be read as Windows-1252, so the signs of another encoding must be looked for:
/// unassigned bytes, whole words with no ASCII letter, Shift JIS kana, or damaged UTF-8.
std::optional<std::size_t> first_sign_against_windows_1252(std::string_view bytes) {
  constexpr std::string_view kUnassigned = "\x81\x8D\x8F\x90\x9D";
  constexpr std::size_t kForeignRun = 4;
  std::size_t run = 0;
  std::size_t in_utf8 = 0;
  std::size_t strays = 0;
  std::size_t sequence_end = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const auto byte = static_cast<unsigned char>(bytes[i]);
    run = byte > 0xA0 ? run + 1 : 0;
    if (byte < 0x80) continue;
    const bool is_kana = (byte == 0x82 || byte == 0x83) && i >= 2 && bytes[i - 2] == bytes[i];
    if (run == kForeignRun || is_kana || kUnassigned.find(bytes[i]) != std::string_view::npos) {
      return valid_utf8_length(bytes);
    }
    if (i < sequence_end) continue;
    const auto point = first_code_point(bytes.substr(i));
    ++(point ? in_utf8 : strays);
    if (point) sequence_end = i + point->length;
  }
  if (in_utf8 < strays) return std::nullopt;
  return valid_utf8_length(bytes);
}

void refuse_binary_formats(std::string_view bytes, std::string_view name) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> kSignatures{{
      {"PK\x03\x04", "a workbook or a zip archive; save or unpack it as text or CSV"},
      {"\xD0\xCF\x11\xE0", "a workbook or an Office document; save it as text or CSV"},
      {"\x1F\x8B", "compressed with gzip twice; unpack it once"},
      {"\xFD"
       "7zXZ",
       "compressed with xz; unpack it, or compress it with gzip"},
      {"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it, or compress it with gzip"},
      {"\x89HDF", "an HDF5 file, and no text"},
      {"\x93NUMPY", "a NumPy array; read it with read_npy"},
  }};
  for (const auto& [signature, what] : kSignatures) {
    if (bytes.starts_with(signature)) throw Error(fmt::format("{} is {}", name, what));
  }
}

/// How a file spells its line breaks, and the byte order mark that says so to the decoder.
struct Units {
  std::string_view mark;
  std::size_t width = 1;

  bool is(std::string_view bytes, std::size_t at, char ascii) const {
    if (at + width > bytes.size()) return false;
    if (width == 1) return bytes[at] == ascii;
    const std::size_t low = mark == kBigEndianMark ? 1 : 0;
    return bytes[at + low] == ascii && bytes[at + 1 - low] == '\0';
  }
};

Units units_of(const std::string& start) {
  if (start.starts_with(kUtf8Mark)) return {kUtf8Mark, 1};
  // The decoder knows UTF-16 that has no mark: it is whatever decodes as if it had one.
  const std::string text = decode_text(start).text;
  for (const std::string_view mark : {kLittleEndianMark, kBigEndianMark}) {
    if (start.starts_with(mark) || decode_text(std::string(mark) + start).text == text) {
      return {mark, 2};
    }
  }
  return {};
}

/// The first offset at or after `offset` where a line starts.
std::uint64_t next_line_start(const os::ByteSource& source, const Units& units,
                              std::uint64_t offset) {
  constexpr std::size_t kStep = 8192;
  offset -= offset % units.width;
  if (offset == 0) return 0;
  for (std::uint64_t base = offset - units.width; base < source.size(); base += kStep) {
    const std::string bytes = source.read_some(base, kStep + units.width);
    for (std::size_t i = 0; i < std::min(kStep, bytes.size()); i += units.width) {
      const std::size_t next = i + units.width;
      if (units.is(bytes, i, '\n') || (units.is(bytes, i, '\r') && !units.is(bytes, next, '\n'))) {
        return base + next;
      }
    }
  }
  return source.size();
}

/// The length of the white space character that starts `text`, or 0.
std::size_t leading_space(std::string_view text) {
  if (text.empty()) return 0;
  const auto byte = static_cast<unsigned char>(text[0]);
  if (byte < 0xC2) return byte == ' ' || (byte >= '\t' && byte <= '\r') ? 1 : 0;
  const CodePoint point = first_code_point(text).value_or(CodePoint{});
  const bool is_space =
      (point.value >= 0x2000 && point.value <= 0x200A) ||
      std::u32string_view(U"\x85\xA0\x1680\x2028\x2029\x202F\x205F\x3000").find(point.value) !=
          std::u32string_view::npos;
  return is_space ? point.length : 0;
}

}  // namespace

std::string decode_file(std::string bytes, std::string_view name, const std::string& encoding) {
  if (is_gzip(bytes)) {
    std::string expanded = gunzip(bytes, name, most_expanded_bytes(bytes.size()));
    bytes.swap(expanded);
  }
  if (!encoding.empty()) return convert_encoding(std::move(bytes), name, encoding);
  refuse_binary_formats(bytes, name);
  if (valid_utf8_length(bytes) < bytes.size() && units_of(bytes.substr(0, 4096)).mark.empty()) {
    if (const auto at = first_sign_against_windows_1252(bytes)) {
      throw Error(fmt::format(
          "{}, line {}: byte 0x{:02X} is not UTF-8, and the text does not look like Windows-1252; "
          "save the file as UTF-8, or name its encoding",
          name, line_at(bytes, *at), bytes[*at] & 0xFF));
    }
  }
  DecodedText decoded = decode_text(std::move(bytes), EncodingFallback::Windows1252);
  if (decoded.error) {
    throw Error(
        fmt::format("{}, line {}: {}", name, decoded.error->position.line, decoded.error->message));
  }
  return std::move(decoded.text);
}

std::string read_line_block(const os::ByteSource& source, os::Share share) {
  const Units units = units_of(source.read_some(0, 4096));
  const os::Block bytes = share.of(source.size());
  const std::uint64_t begin = next_line_start(source, units, bytes.begin);
  const std::uint64_t end =
      bytes.end == source.size() ? bytes.end : next_line_start(source, units, bytes.end);
  if (begin >= end) return {};
  if (begin == 0) return decode_file(source.read_some(0, end), source.name());
  // Joined files have marks in the middle, which must stay whether or not a block starts there.
  const bool starts_with_mark = units.mark.empty() && source.read_some(begin, 3) == kUtf8Mark;
  const std::string_view mark = starts_with_mark ? kUtf8Mark : units.mark;
  std::string block(mark);
  block.resize(mark.size() + (end - begin));
  source.read(begin, std::span(block).subspan(mark.size()));
  return decode_file(std::move(block), fmt::format("{} after byte {}", source.name(), begin));
}

std::string repair_utf8(std::string bytes) {
  if (valid_utf8_length(bytes) == bytes.size()) return bytes;
  // The mark stops the decoder from trying other encodings.
  return decode_text(std::string(kUtf8Mark) + bytes).text;
}

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const auto* end = std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; });
    lines.emplace_back(text.begin(), end);
    text.remove_prefix(lines.back().size());
    text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
  }
  return lines;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  while (!(text = trim_start(text)).empty()) {
    std::size_t end = 1;
    while (end < text.size() && leading_space(text.substr(end)) == 0) ++end;
    words.push_back(text.substr(0, end));
    text.remove_prefix(end);
  }
  return words;
}

std::string_view trim_start(std::string_view text) {
  while (const std::size_t length = leading_space(text)) text.remove_prefix(length);
  return text;
}

std::string_view trim_end(std::string_view text) {
  while (!text.empty()) {
    std::size_t last = text.size() - 1;
    while (last > 0 && is_continuation(text[last])) --last;
    if (leading_space(text.substr(last)) == 0) break;
    text = text.substr(0, last);
  }
  return text;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return std::ranges::equal(a, b, {}, lower, lower);
}

}  // namespace lqc::library
