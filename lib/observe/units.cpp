#include "observe/units.hpp"

#include <fmt/format.h>

#include <cmath>

#include "support/utf8.hpp"

namespace lqc::observe {
namespace {

/// From here on, three digits would round to 1000.
constexpr double kNextUnit = 999.5;

bool is_blank_or_control(char32_t letter) {
  return letter <= ' ' || (letter >= 0x7F && letter <= 0xA0) || letter == 0x2028 ||
         letter == 0x2029;
}

}  // namespace

std::string duration_text(double seconds) {
  if (seconds * 1e6 < kNextUnit) return fmt::format("{:.0f} us", seconds * 1e6);
  if (seconds * 1e3 < kNextUnit) return fmt::format("{:.3g} ms", seconds * 1e3);
  if (seconds < 100) return fmt::format("{:.3g} s", seconds);
  const long long whole = std::llround(seconds);
  if (whole < 3600) return fmt::format("{} min {} s", whole / 60, whole % 60);
  return fmt::format("{} h {} min", whole / 3600, whole / 60 % 60);
}

std::string bytes_text(std::uint64_t bytes) {
  auto amount = static_cast<double>(bytes);
  for (const char* unit : {"B", "kB", "MB", "GB", "TB"}) {
    if (amount < kNextUnit) return fmt::format("{:.3g} {}", amount, unit);
    amount /= 1000;
  }
  return fmt::format("{:.1f} PB", amount);
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string one_line(std::string_view text, std::size_t longest) {
  std::string line;
  for (std::size_t length = 0; !text.empty();) {
    const CodePoint next = first_code_point(text).value_or(CodePoint{kReplacementCharacter, 1});
    text.remove_prefix(next.length);
    const bool is_blank = is_blank_or_control(next.value);
    if (is_blank && (line.empty() || line.back() == ' ')) continue;
    if (!is_blank && length >= longest) return line + "...";
    append_utf8(line, is_blank ? U' ' : next.value);
    ++length;
  }
  if (line.ends_with(' ')) line.pop_back();
  return line;
}

}  // namespace lqc::observe
