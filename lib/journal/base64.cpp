#include "journal/base64.hpp"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>

namespace lqc::journal {

namespace iterators = boost::archive::iterators;

std::string to_base64(std::string_view bytes) {
  using Digits = iterators::base64_from_binary<
      iterators::transform_width<std::string_view::const_iterator, 6, 8>>;
  std::string text(Digits(bytes.cbegin()), Digits(bytes.cend()));
  return text.append((4 - text.size() % 4) % 4, '=');
}

std::optional<std::string> from_base64(std::string text) {
  using Bytes = iterators::transform_width<iterators::binary_from_base64<const char*>, 8, 6>;
  if (text.size() % 4 != 0) return std::nullopt;
  // Boost reads whole groups only, so the padding becomes zeros, which are dropped afterwards.
  std::size_t padding = 0;
  for (auto last = text.rbegin(); padding < 2 && last != text.rend() && *last == '='; ++padding) {
    *last++ = 'A';
  }
  try {
    std::string bytes(Bytes(text.c_str()), Bytes(text.c_str() + text.size()));
    bytes.resize(bytes.size() - padding);
    return bytes;
  } catch (const iterators::dataflow_exception&) {
    return std::nullopt;
  }
}

}  // namespace lqc::journal
