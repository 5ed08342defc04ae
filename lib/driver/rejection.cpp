#include "driver/rejection.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <utility>

#include "support/render.hpp"

namespace lqc::driver {
namespace {

std::string without_last_break(std::string text) {
  if (text.ends_with('\n')) text.pop_back();
  return text;
}

bool stderr_takes_color() {
  const char* no_color = std::getenv("NO_COLOR");
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && (no_color == nullptr || *no_color == '\0') &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

}  // namespace

Rejection::Rejection(std::string code, const std::string& plain, std::string colored)
    : std::runtime_error(plain), code_(std::move(code)), colored_(std::move(colored)) {}

Rejection::Rejection(const Diagnostics& diagnostics, const Sources& sources)
    : Rejection(std::string(spelling(diagnostics.sorted().front().code)),
                without_last_break(render(diagnostics, sources)),
                without_last_break(render(diagnostics, sources, {.color = true}))) {}

Rejection::Rejection(std::string_view code, std::string_view message)
    : Rejection(std::string(code), fmt::format("lqc: error[{}]: {}", code, message), "") {}

Rejection Rejection::relayed(std::string code, const std::string& text) {
  return {std::move(code), text, ""};
}

void Rejection::report() const {
  const bool color = !colored_.empty() && stderr_takes_color();
  std::string text = (color ? colored_ : what()) + '\n';
  // Only for a person: logs and tools get the diagnostics alone.
  if (!colored_.empty() && isatty(STDERR_FILENO) == 1) {
    text += fmt::format("\n`lqc explain {}` says more.\n", code_);
  }
  std::fwrite(text.data(), 1, text.size(), stderr);
}

}  // namespace lqc::driver
