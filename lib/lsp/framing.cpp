#include "lsp/framing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <memory>

#include "support/limits.hpp"

namespace lqc::lsp {
namespace {

constexpr std::string_view kHeaderEnd = "\r\n\r\n";
constexpr std::size_t kLongestHeader = 4096;
/// JSON takes up to six bytes for one of source.
constexpr std::size_t kLongestBody = 8 * kMaxSourceBytes;

/// The last one counts, because the remains of a broken message may come first.
std::optional<std::size_t> content_length(std::string_view header) {
  constexpr std::string_view kField = "content-length:";
  std::string lower(header);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  const std::size_t field = lower.rfind(kField);
  if (field == std::string::npos) return std::nullopt;
  header.remove_prefix(
      std::min(header.find_first_not_of(" \t", field + kField.size()), header.size()));
  std::size_t length = 0;
  const auto read =
      std::from_chars(std::to_address(header.begin()), std::to_address(header.end()), length);
  if (read.ec != std::errc() || length > kLongestBody) return std::nullopt;
  return length;
}

}  // namespace

std::string frame(std::string_view body) {
  return fmt::format("Content-Length: {}{}{}", body.size(), kHeaderEnd, body);
}

std::optional<std::string> Deframer::next() {
  const std::size_t header = pending_.find(kHeaderEnd);
  if (header == std::string::npos) {
    if (pending_.size() > kLongestHeader) pending_.erase(0, pending_.size() - kLongestHeader);
    return std::nullopt;
  }
  const std::size_t length =
      content_length(std::string_view(pending_).substr(0, header)).value_or(0);
  const std::size_t start = header + kHeaderEnd.size();
  if (pending_.size() - start < length) return std::nullopt;
  std::string body = pending_.substr(start, length);
  pending_.erase(0, start + length);
  return body;
}

}  // namespace lqc::lsp
