#include "observe/mermaid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <sstream>

#include "observe/units.hpp"
#include "support/utf8.hpp"

namespace lqc::observe {
namespace {

constexpr std::size_t kLongestLabel = 48;
constexpr std::ptrdiff_t kMostStatements = 200;
/// Mermaid refuses a text of more than 50,000 characters.
constexpr std::size_t kMostBytes = 32'000;
constexpr std::ptrdiff_t kLongestRound = 100;

/// Besides its syntax, Mermaid gives a meaning to HTML, `$$`, `%%` and `wrap:`. It marks entities
/// with two letters of its own, and takes any text with `C4Container` in it for another diagram.
bool needs_entity(char32_t letter, char32_t previous) {
  constexpr std::u32string_view kSpecial = U"#;:<>&%$`\\\u00B6\uFB02";
  return kSpecial.find(letter) != std::u32string_view::npos || (previous == 'C' && letter == '4');
}

}  // namespace

std::string mermaid_label(std::string_view text) {
  const std::string line = one_line(text, kLongestLabel);
  std::string label;
  char32_t previous = 0;
  for (std::string_view rest = line; const auto next = first_code_point(rest);) {
    if (needs_entity(next->value, previous)) {
      label += fmt::format("#{};", static_cast<std::uint32_t>(next->value));
    } else {
      label += rest.substr(0, next->length);
    }
    previous = next->value;
    rest.remove_prefix(next->length);
  }
  return label;
}

bool Sequence::Item::operator==(const Item& other) const {
  return times == other.times && statements == other.statements && body == other.body;
}

void Sequence::add(std::string statements) {
  items_.push_back({std::move(statements)});
  while (fold_end()) {
  }
}

bool Sequence::is_full() const {
  return std::ssize(items_) > kMostStatements + 2 * kLongestRound;
}

/// Looks for the shortest ending that is one more round of the loop before it, or that repeats what
/// is before it.
bool Sequence::fold_end() {
  const auto end = items_.end();
  for (std::ptrdiff_t length = 1; length < std::min(std::ssize(items_), kLongestRound); ++length) {
    const auto round = end - length;
    if (Item& before = *(round - 1);
        std::equal(round, end, before.body.begin(), before.body.end())) {
      ++before.times;
      items_.erase(round, end);
      return true;
    }
    if (2 * length <= std::ssize(items_) && std::equal(round, end, round - length)) {
      Item loop{.times = 2, .body = {std::make_move_iterator(round), std::make_move_iterator(end)}};
      items_.erase(round - length, end);
      items_.push_back(std::move(loop));
      return true;
    }
  }
  return false;
}

void Sequence::write(const std::vector<Item>& items, std::size_t depth, Text& text) {
  std::string& out = text.statements;
  const std::string indent(2 * depth, ' ');
  for (const Item& item : items) {
    // Not first in a loop, which would be left empty.
    if (&item != &items.front() &&
        (out.size() > kMostBytes || std::count(out.begin(), out.end(), '\n') >= kMostStatements)) {
      text.is_cut = true;
      return;
    }
    if (item.body.empty()) {
      std::istringstream lines(item.statements);
      for (std::string line; std::getline(lines, line);) out += fmt::format("{}{}\n", indent, line);
    } else {
      out += fmt::format("{}loop {} times\n", indent, item.times);
      write(item.body, depth + 1, text);
      out += indent + "end\n";
    }
  }
}

Sequence::Text Sequence::text() const {
  Text text;
  write(items_, 1, text);
  return text;
}

}  // namespace lqc::observe
