#include "journal/json_text.hpp"

#include <fmt/format.h>

#include <charconv>

namespace lqc::journal {
namespace {

constexpr std::string_view kEscaped = "\"\\\n\r\t";
constexpr std::string_view kEscapeLetters = "\"\\nrt";

/// What follows a backslash.
std::optional<char> take_escape(std::string_view& text) {
  if (take_literal(text, "u00")) {
    const std::string_view digits = text.substr(0, 2);
    unsigned code = 0;
    const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), code, 16).ptr;
    if (end - digits.data() != 2 || code >= ' ') return std::nullopt;
    text.remove_prefix(2);
    return static_cast<char>(code);
  }
  const std::size_t known = text.empty() ? std::string_view::npos : kEscapeLetters.find(text[0]);
  if (known == std::string_view::npos) return std::nullopt;
  text.remove_prefix(1);
  return kEscaped[known];
}

/// Up to the comma that follows the first value.
std::size_t length_of_first_value(std::string_view text) {
  std::size_t depth = 0;
  bool is_in_string = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '"') is_in_string = !is_in_string;
    if (is_in_string) {
      if (c == '\\') ++i;
    } else if (c == '[' || c == '{') {
      ++depth;
    } else if (c == ']' || c == '}') {
      --depth;
    } else if (c == ',' && depth == 0) {
      return i;
    }
  }
  return text.size();
}

}  // namespace

void append_quoted(std::string& out, std::string_view text) {
  out += '"';
  for (const char c : text) {
    if (static_cast<unsigned char>(c) >= ' ' && c != '"' && c != '\\') {
      out += c;
    } else if (const std::size_t known = kEscaped.find(c); known != std::string_view::npos) {
      out += {'\\', kEscapeLetters[known]};
    } else {
      out += fmt::format("\\u{:04x}", static_cast<int>(c));
    }
  }
  out += '"';
}

std::string in_quotes(std::string_view text) {
  std::string out;
  append_quoted(out, text);
  return out;
}

bool take_literal(std::string_view& text, std::string_view literal) {
  if (!text.starts_with(literal)) return false;
  text.remove_prefix(literal.size());
  return true;
}

std::optional<std::string> take_quoted(std::string_view& text) {
  if (!take_literal(text, "\"")) return std::nullopt;
  std::string plain;
  while (!text.empty()) {
    const char c = text.front();
    text.remove_prefix(1);
    if (c == '"') return plain;
    const std::optional<char> meant = c == '\\' ? take_escape(text) : c;
    if (!meant) break;
    plain += *meant;
  }
  return std::nullopt;
}

std::string plain_text(std::string_view json) {
  std::string_view rest = json;
  return take_quoted(rest).value_or(std::string(json));
}

std::vector<Member> members_of(std::string_view json) {
  const bool is_object = json.starts_with('{');
  if (json.size() < 2 || !(is_object || json.starts_with('['))) return {};
  std::vector<Member> members;
  for (json = json.substr(1, json.size() - 2); !json.empty(); take_literal(json, ",")) {
    std::optional<std::string> name =
        is_object ? take_quoted(json) : std::to_string(members.size());
    if (!name || (is_object && !take_literal(json, ":"))) return {};
    members.push_back({std::move(*name), json.substr(0, length_of_first_value(json))});
    json.remove_prefix(members.back().json.size());
  }
  return members;
}

std::string_view member_of(std::string_view json, std::string_view name) {
  for (const Member& member : members_of(json)) {
    if (member.name == name) return member.json;
  }
  return {};
}

}  // namespace lqc::journal
