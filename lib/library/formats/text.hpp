#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "os/byte_source.hpp"

namespace lqc::library {

/// A file's bytes, which may be gzipped, as UTF-8. With no `encoding`, which is any name that iconv
/// knows, the file may be UTF-8, UTF-16 or Windows-1252. Throws Error if it looks like none of
/// them.
std::string decode_file(std::string bytes, std::string_view name, const std::string& encoding = {});

/// The lines that start in one share of the file's bytes, as UTF-8 with their line breaks.
std::string read_line_block(const os::ByteSource& source, os::Share share);

/// `bytes` with U+FFFD for each byte that is not UTF-8.
std::string repair_utf8(std::string bytes);

/// A line ends at `\n`, `\r\n` or `\r`. A final line break does not start another line.
std::vector<std::string_view> split_lines(std::string_view text);
/// The pieces between runs of Unicode white space.
std::vector<std::string_view> split_words(std::string_view text);

std::string_view trim_start(std::string_view text);
std::string_view trim_end(std::string_view text);
inline std::string_view trim(std::string_view text) {
  return trim_end(trim_start(text));
}

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}
/// Only ASCII letters match in either case.
bool equal_ignoring_case(std::string_view a, std::string_view b);

}  // namespace lqc::library
