#include "library/formats/json.hpp"

#include "fuzz/targets.hpp"
#include "library/formats/error.hpp"
#include "support/utf8.hpp"

namespace lqc::fuzz {

void json(std::string_view input) {
  using library::JsonDocument;
  // Files are decoded first, and a program's strings are UTF-8.
  input = input.substr(0, valid_utf8_length(input));
  try {
    const JsonDocument document(input, "in.json");
    for (std::size_t at = 0; at < document.after(0); ++at) {
      expect(at < document.after(at) && document.after(at) <= document.after(0),
             "each value lies inside the whole");
      if (!std::holds_alternative<JsonDocument::Text>(document[at])) continue;
      const JsonDocument again(library::json_string(document.text(at)), "copy.json");
      expect(again.text(0) == document.text(at), "a written string is read back");
    }
  } catch (const library::Error& error) {
    const std::string_view message = error.what();
    expect(message.starts_with("in.json") && valid_utf8_length(message) == message.size(),
           "a message names the file, and is UTF-8");
  }
}

}  // namespace lqc::fuzz
