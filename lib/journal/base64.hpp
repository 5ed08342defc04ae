#pragma once

// Bytes as text, by RFC 4648, with padding.

#include <optional>
#include <string>
#include <string_view>

namespace lqc::journal {

std::string to_base64(std::string_view bytes);
std::optional<std::string> from_base64(std::string text);

}  // namespace lqc::journal
