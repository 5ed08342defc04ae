#include "journal/records.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <initializer_list>

#include "journal/json_text.hpp"
#include "os/error.hpp"

namespace lqc::journal {
namespace {

constexpr std::string_view kMagic = "lqc journal ";
using Checksum = std::array<char, 8>;

Checksum checksum_of(std::string_view text) {
  uLong crc = crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size());
  Checksum digits{};
  for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit, crc >>= 4U) {
    *digit = "0123456789abcdef"[crc & 15U];
  }
  return digits;
}

void append_record(std::string& out, std::initializer_list<std::string_view> fields) {
  const std::size_t start = out.size();
  out.append(Checksum().size(), ' ');
  for (const std::string_view field : fields) out.append(1, '\t').append(field);
  const Checksum sum = checksum_of(std::string_view(out).substr(start + Checksum().size() + 1));
  std::copy(sum.begin(), sum.end(), &out[start]);
  out += '\n';
}

std::string_view take_field(std::string_view& line) {
  const std::string_view field = line.substr(0, line.find('\t'));
  line.remove_prefix(std::min(field.size() + 1, line.size()));
  return field;
}

template <class Number>
bool read_whole_number(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size();
}

void check_first_line(std::string_view line, std::string_view path) {
  if (line.starts_with("\xEF\xBB\xBFlqc") || (line.starts_with(kMagic) && line.ends_with('\r'))) {
    throw os::Error(fmt::format(
        "the journal {} has gained a byte-order mark or CRLF line ends. `dos2unix` undoes that",
        path));
  }
  std::uint64_t version = 0;
  if (!take_literal(line, kMagic) || !read_whole_number(line, version) || version == 0) {
    throw os::Error(fmt::format("{} is not a journal: its first line is not `{}{}`", path, kMagic,
                                kFormatVersion));
  }
  if (version > kFormatVersion) {
    throw os::Error(fmt::format(
        "{} is a journal of version {}, from a later lqc. This one reads up to version {}", path,
        version, kFormatVersion));
  }
}

PoolRecords& records_of(Contents& contents, std::string_view key) {
  if (!contents.pools.empty() && contents.pools.back().key == key) return contents.pools.back();
  const auto [entry, is_new] = contents.pool_by_key.try_emplace(key, contents.pools.size());
  if (is_new) contents.pools.push_back({key});
  return contents.pools[entry->second];
}

/// False if it is damaged. Kinds and fields that a later release may add are passed over.
bool read_record(std::string_view line, Contents& contents) {
  const std::string_view written = take_field(line);
  const Checksum sum = checksum_of(line);
  if (written != std::string_view(sum.data(), sum.size())) return false;
  const std::string_view kind = take_field(line);
  const std::string_view first = take_field(line);
  if (kind == "job") contents.job = first;
  if (kind == "pool") records_of(contents, first).description = take_field(line);
  if (kind != "done") return !first.empty();

  Done done{take_field(line)};
  if (!read_whole_number(take_field(line), done.index)) return false;
  done.task = take_field(line);
  done.result = take_field(line);
  if (done.task.empty() || done.result.empty()) return false;
  records_of(contents, first).done.push_back(done);
  return true;
}

}  // namespace

PoolKey::PoolKey(std::string_view key) {
  for (std::string_view* part : {&counter, &run}) {
    const std::size_t slash = key.rfind('/');
    *part = key.substr(slash + 1);
    key = key.substr(0, slash);
  }
  place = key;
}

Contents read_contents(std::string_view text, std::string_view path) {
  Contents contents;
  if (first_line().starts_with(text)) return contents;
  constexpr std::size_t kLongestFirstLine = 40;
  const std::string_view head = text.substr(0, kLongestFirstLine);
  check_first_line(head.substr(0, head.find('\n')), path);

  for (std::size_t end = 0; (end = text.find('\n', contents.whole_bytes)) != text.npos;) {
    const std::string_view line = text.substr(contents.whole_bytes, end - contents.whole_bytes);
    if (++contents.lines > 1 && !read_record(line, contents)) {
      contents.damaged_lines.push_back(contents.lines);
    }
    contents.whole_bytes = end + 1;
  }
  contents.is_cut = contents.whole_bytes < text.size();
  return contents;
}

std::string describe_damage(const Contents& contents, std::string_view path) {
  constexpr std::size_t kMostShown = 5;
  const std::vector<std::size_t>& lines = contents.damaged_lines;
  std::string text;
  for (std::size_t i = 0; i < std::min(lines.size(), kMostShown); ++i) {
    text += fmt::format("{}:{}: warning: this record is damaged, and does not count as done\n",
                        path, lines[i]);
  }
  if (lines.size() > kMostShown) {
    text += fmt::format("{}: warning: {} records are damaged in all\n", path, lines.size());
  }
  if (contents.is_cut) {
    text += fmt::format("{}:{}: warning: this last record was cut short, and does not count\n",
                        path, contents.lines + 1);
  }
  return text;
}

std::string first_line() {
  return fmt::format("{}{}\n", kMagic, kFormatVersion);
}

void append_job_record(std::string& out, std::string_view job) {
  append_record(out, {"job", job});
}

void append_pool_record(std::string& out, std::string_view key, std::string_view description) {
  append_record(out, {"pool", key, description});
}

void append_done_record(std::string& out, std::string_view key, std::string_view fields) {
  append_record(out, {"done", key, fields});
}

}  // namespace lqc::journal
