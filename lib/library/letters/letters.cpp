#include "library/letters/letters.hpp"

#include <algorithm>
#include <array>
#include <span>

namespace lqc::library {
namespace {

struct CaseChange {
  char32_t from;
  char32_t to;
};

// kLetterEdges, at which runs of letters start and end in turn, kToUpper and kToLower. All ascend.
#include <letters.inc>

char32_t changed(std::span<const CaseChange> changes, char32_t letter) {
  const auto found = std::ranges::lower_bound(changes, letter, {}, &CaseChange::from);
  return found != changes.end() && found->from == letter ? found->to : letter;
}

constexpr char32_t kAsciiEnd = 0x80;
constexpr char32_t kAsciiCaseBit = 0x20;

}  // namespace

bool is_unicode_letter(char32_t point) {
  if (point < kAsciiEnd) return upper_case_of(point) != lower_case_of(point);
  return (std::ranges::upper_bound(kLetterEdges, point) - kLetterEdges.begin()) % 2 == 1;
}

char32_t upper_case_of(char32_t letter) {
  if (letter >= kAsciiEnd) return changed(kToUpper, letter);
  return letter >= 'a' && letter <= 'z' ? letter ^ kAsciiCaseBit : letter;
}

char32_t lower_case_of(char32_t letter) {
  if (letter >= kAsciiEnd) return changed(kToLower, letter);
  return letter >= 'A' && letter <= 'Z' ? letter ^ kAsciiCaseBit : letter;
}

}  // namespace lqc::library
