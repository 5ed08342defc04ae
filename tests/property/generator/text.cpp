#include "property/generator/text.hpp"

#include <algorithm>
#include <sstream>

namespace lqc::property {
namespace {

constexpr char kTagMark = '\1';

std::string split_mark(int split) {
  return '\2' + std::to_string(split) + '\3';
}

std::string indented(const std::string& text) {
  std::istringstream lines(text);
  std::string result;
  std::ptrdiff_t depth = 0;
  for (std::string line; std::getline(lines, line);) {
    if (line.empty()) continue;
    result.append(2 * static_cast<std::size_t>(depth - (line.front() == '}' ? 1 : 0)), ' ');
    result += line + '\n';
    depth += std::count(line.begin(), line.end(), '{') - std::count(line.begin(), line.end(), '}');
  }
  return result;
}

}  // namespace

std::string either(int split, const std::string& left, const std::string& right) {
  const std::string mark = split_mark(split);
  return mark + branch_of(left, split, true) + mark + branch_of(right, split, false) + mark;
}

std::string branch_of(std::string_view text, int split, bool left) {
  const std::string mark = split_mark(split);
  std::string result;
  // The marks cut the text into pieces: common, left, right, common, and so on.
  for (int piece = 0;; piece = (piece + 1) % 3) {
    const std::size_t end = text.find(mark);
    if (piece != (left ? 2 : 1)) result += text.substr(0, end);
    if (end == std::string_view::npos) return result;
    text.remove_prefix(end + mark.size());
  }
}

std::string tag(std::string_view construct) {
  return kTagMark + std::string(construct) + kTagMark;
}

Generated finish(std::string_view text) {
  Generated result;
  std::istringstream pieces{std::string(text)};
  bool is_tag = false;
  for (std::string piece; std::getline(pieces, piece, kTagMark); is_tag = !is_tag) {
    if (!is_tag) {
      result.text += piece;
    } else {
      result.constructs.push_back(piece);
    }
  }
  result.text = indented(result.text);
  return result;
}

}  // namespace lqc::property
