#pragma once

// Writing a file back the way that it was saved.

#include <cstdint>
#include <string>
#include <string_view>

namespace lqc::format {

struct Encoding {
  enum class Form : std::uint8_t { Utf8, Utf16Little, Utf16Big };
  Form form = Form::Utf8;
  bool has_byte_order_mark = false;
};

/// `text` is what `bytes` were decoded to, without an error.
Encoding encoding_of(std::string_view bytes, std::string_view text);
std::string encode(std::string_view text, Encoding encoding);

/// The one of LF, CR LF and CR that most lines end in.
std::string_view usual_line_end(std::string_view text);
std::string with_line_ends(std::string_view text, std::string_view line_end);

}  // namespace lqc::format
