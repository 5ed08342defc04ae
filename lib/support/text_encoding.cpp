#include "support/text_encoding.hpp"

#include <fmt/format.h>

#include <array>
#include <string_view>
#include <utility>

#include "support/utf8.hpp"

namespace lqc {
namespace {

enum class ByteOrder : std::uint8_t { Little, Big };

Position position_after(std::string_view text) {
  Position position;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (ends_line(text, i)) {
      position = {position.line + 1, 1};
    } else if (!is_continuation(text[i])) {
      ++position.column;
    }
  }
  return position;
}

/// Marks one undecodable unit. `message` is a format for `unit`.
void append_undecodable(DecodedText& result, fmt::format_string<unsigned> message, unsigned unit) {
  if (!result.error) {
    result.error = {result.text.size(), position_after(result.text),
                    fmt::format(message, unsigned{unit})};
  }
  append_utf8(result.text, kReplacementCharacter);
}

/// Text has no zero bytes in the other encodings. In UTF-16, each digit, space, comma and line
/// break has one, always on the same side.
std::optional<ByteOrder> guess_utf16(std::string_view bytes) {
  const std::string_view sample = bytes.substr(0, 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (sample[i] == '\0') ++zeros[i % 2];
  }
  const auto dominates = [&](std::size_t side) {
    return zeros[side] > 2 * zeros[1 - side] && zeros[side] * 16 >= sample.size();
  };
  if (bytes.size() % 2 != 0) return std::nullopt;
  if (dominates(1)) return ByteOrder::Little;
  if (dominates(0)) return ByteOrder::Big;
  return std::nullopt;
}

DecodedText decode_utf16(std::string_view bytes, ByteOrder order) {
  const std::size_t count = bytes.size() / 2;
  const std::size_t high_byte = order == ByteOrder::Little ? 1 : 0;
  const auto unit = [&](std::size_t i) -> char32_t {
    return (static_cast<unsigned char>(bytes[(2 * i) + high_byte]) * 0x100U) +
           static_cast<unsigned char>(bytes[(2 * i) + 1 - high_byte]);
  };
  DecodedText result;
  result.text.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    const char32_t first = unit(i);
    if (is_scalar_value(first)) {
      append_utf8(result.text, first);
    } else if (first < 0xDC00 && i + 1 < count && (unit(i + 1) & 0xFC00U) == 0xDC00) {
      append_utf8(result.text, 0x10000 + ((first - 0xD800) << 10U) + (unit(++i) - 0xDC00));
    } else {
      append_undecodable(result, "the surrogate 0x{:04X} has no partner in this UTF-16 text",
                         first);
    }
  }
  if (bytes.size() % 2 != 0) {
    append_undecodable(result, "this UTF-16 text ends in half a character, the byte 0x{:02X}",
                       static_cast<unsigned char>(bytes.back()));
  }
  return result;
}

DecodedText decode_windows_1252(std::string_view bytes) {
  // It is Latin-1 but for 0x80 to 0x9F. The five unassigned bytes stand for themselves.
  constexpr std::array<char16_t, 32> kFrom0x80{
      0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
      0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
      0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};
  DecodedText result;
  result.text.reserve(bytes.size());
  for (const char byte : bytes) {
    const char32_t value = static_cast<unsigned char>(byte);
    append_utf8(result.text, value >= 0x80 && value < 0xA0 ? kFrom0x80[value - 0x80] : value);
  }
  return result;
}

DecodedText decode_utf8(std::string bytes, EncodingFallback fallback) {
  if (valid_utf8_length(bytes) == bytes.size()) return {std::move(bytes), std::nullopt};
  if (fallback == EncodingFallback::Windows1252) return decode_windows_1252(bytes);
  DecodedText result;
  std::string_view rest = bytes;
  while (true) {
    const std::size_t valid = valid_utf8_length(rest);
    result.text += rest.substr(0, valid);
    if (valid == rest.size()) return result;
    append_undecodable(result, "byte 0x{:02X} is not valid UTF-8",
                       static_cast<unsigned char>(rest[valid]));
    rest.remove_prefix(valid + 1);
  }
}

}  // namespace

DecodedText decode_text(std::string bytes, EncodingFallback fallback) {
  using std::string_view_literals::operator""sv;
  const std::string_view view = bytes;
  // The little-endian mark of UTF-32 starts like that of UTF-16.
  if (view.starts_with("\xFF\xFE\0\0"sv) || view.starts_with("\0\0\xFE\xFF"sv)) {
    return {"", EncodingError{0, {}, "this text is UTF-32, which is not supported"}};
  }
  if (view.starts_with("\xFF\xFE")) return decode_utf16(view.substr(2), ByteOrder::Little);
  if (view.starts_with("\xFE\xFF")) return decode_utf16(view.substr(2), ByteOrder::Big);
  if (view.starts_with("\xEF\xBB\xBF")) {
    bytes.erase(0, 3);
    return decode_utf8(std::move(bytes), EncodingFallback::None);
  }
  if (const auto order = guess_utf16(view)) return decode_utf16(view, *order);
  return decode_utf8(std::move(bytes), fallback);
}

}  // namespace lqc
