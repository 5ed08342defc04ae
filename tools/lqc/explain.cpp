// `lqc explain`: the sections of docs/diagnostics.md, for a terminal.

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <vector>

#include "commands.hpp"
#include "driver/rejection.hpp"
#include "support/suggest.hpp"

namespace lqc::cli {
namespace {

constexpr std::string_view kDiagnosticsManual =
#include "diagnostics_manual.inc"
    ;

struct Explanation {
  std::string code;
  std::string text;
};

/// Examples are indented, and lose their fences and the line that makes them tests.
std::vector<Explanation> read_explanations() {
  std::vector<Explanation> all;
  bool in_example = false;
  for (std::string_view rest = kDiagnosticsManual; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    if (line.starts_with("```")) {
      in_example = !in_example;
    } else if (!in_example && line.starts_with("## ")) {
      all.push_back({std::string(line.substr(3))});
    } else if (!all.empty() && !(in_example && line.starts_with("// error:"))) {
      all.back().text += fmt::format("{}{}\n", in_example && !line.empty() ? "    " : "", line);
    }
  }
  for (auto& [code, text] : all) {
    text.erase(0, text.find_first_not_of('\n'));
    text.erase(text.find_last_not_of('\n') + 1);
  }
  return all;
}

/// The first sentence, or as many of its words as fit a line.
std::string summary_of(std::string text) {
  constexpr std::size_t kLongest = 76;
  std::replace(text.begin(), text.end(), '\n', ' ');
  text = text.substr(0, std::min(text.find(". "), text.size() - 1));
  return text.size() <= kLongest ? text : text.substr(0, text.rfind(' ', kLongest - 4)) + " ...";
}

/// What is pasted from a diagnostic will do: `error[not-held]:`.
std::string bare_code(const std::string& word) {
  const std::size_t open = word.find('[');
  return open == std::string::npos ? word : word.substr(open + 1, word.find(']') - open - 1);
}

}  // namespace

int explain_command(const CommandLine& line) {
  const std::string wanted = bare_code(line.code);
  std::string listing;
  std::vector<std::string> codes;
  for (const auto& [code, text] : read_explanations()) {
    if (code == wanted) return print_output(fmt::format("error[{}]\n\n{}\n", code, text));
    listing += fmt::format("{:22}{}\n", code, summary_of(text));
    codes.push_back(code);
  }
  if (line.code.empty()) return print_output(listing);
  const std::optional<std::string> close = closest_name(wanted, codes);
  throw driver::Rejection(
      driver::kUsage,
      fmt::format("there is no code `{}`; {}", wanted,
                  close ? fmt::format("did you mean `{}`?", *close) : "`lqc explain` lists them"));
}

}  // namespace lqc::cli
