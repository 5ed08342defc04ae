#include "os/error.hpp"

#include <fmt/format.h>

#include "support/utf8.hpp"

namespace lqc::os {

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::string result = "\"";
  for (std::size_t shown = 0; !text.empty() && shown < kLongest; ++shown) {
    const auto point = first_code_point(text);
    if (!point || point->value < ' ' || (point->value >= 0x7F && point->value < 0xA0)) {
      result += text[0] == '\n' ? "\\n" : fmt::format("\\x{:02X}", text[0] & 0xFF);
      text.remove_prefix(1);
    } else {
      result += text.substr(0, point->length);
      text.remove_prefix(point->length);
    }
  }
  return result + (text.empty() ? "\"" : "...\"");
}

}  // namespace lqc::os
