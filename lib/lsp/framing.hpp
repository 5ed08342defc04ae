#pragma once

// The protocol's envelope: `Content-Length: N`, an empty line, and N bytes.

#include <optional>
#include <string>
#include <string_view>

namespace lqc::lsp {

std::string frame(std::string_view body);

/// Cuts a stream of bytes into messages, however it arrives.
class Deframer {
 public:
  void append(std::string_view bytes) { pending_ += bytes; }
  /// The next whole body, if there is one. A header with no usable length gives an empty body, and
  /// what follows it is skipped as far as the next length.
  std::optional<std::string> next();

 private:
  std::string pending_;
};

}  // namespace lqc::lsp
