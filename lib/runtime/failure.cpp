#include "runtime/failure.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lqc::runtime {

std::string describe_rank(core::Rank rank, const core::Program& program) {
  const core::NamedRanks* declaration = program.declaration_of(rank);
  if (declaration == nullptr) return fmt::format("rank {}", rank);
  return fmt::format("rank {} ({})", rank, declaration->name);
}

std::string render(const Failure& failure, const core::Program& program, const Sources& sources) {
  std::string text = fmt::format("{}: error: {}: {}\n", sources.describe(failure.span),
                                 describe_rank(failure.rank, program), failure.what());
  constexpr int kMaxLines = 32;
  auto call = failure.calls.begin();
  for (int line = 0; line < kMaxLines && call != failure.calls.end(); ++line) {
    const auto next =
        std::find_if(call, failure.calls.end(), [&](const Span& span) { return span != *call; });
    text += fmt::format("  called from {}", sources.describe(*call));
    text += next - call == 1 ? "\n" : fmt::format(", {} times\n", next - call);
    call = next;
  }
  if (failure.has_more_calls || call != failure.calls.end()) text += "  and more calls\n";
  return text;
}

}  // namespace lqc::runtime
