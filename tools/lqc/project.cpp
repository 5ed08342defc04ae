#include <fmt/core.h>

#include <charconv>

#include "commands.hpp"
#include "driver/compile.hpp"
#include "network/print.hpp"
#include "support/suggest.hpp"

namespace lqc::cli {
namespace {

core::RankSet ranks_called(const std::string& who, const core::Program& program) {
  std::vector<std::string> names;
  std::string list;
  for (const core::NamedRanks& declared : program.declared) {
    if (declared.name == who) return declared.ranks;
    names.push_back(declared.name);
    list += declared.name + ", ";
  }
  core::Rank rank = 0;
  const auto [end, error] = std::from_chars(who.data(), who.data() + who.size(), rank);
  if (error == std::errc() && *end == '\0' && rank >= 0 && rank < core::RankSet::kOpenEnd) {
    if (program.everyone.contains(rank)) return core::RankSet::of(rank);
    throw driver::Rejection(driver::kUsage,
                            fmt::format("rank {} stays idle: no declaration covers it", rank));
  }
  const std::optional<std::string> close = closest_name(who, names);
  throw driver::Rejection(
      driver::kUsage,
      fmt::format("`{}` is not a location, a set or a rank; {}", who,
                  close ? fmt::format("did you mean `{}`?", *close)
                        : fmt::format("`--at` takes {}{}a rank", list, list.empty() ? "" : "or ")));
}

}  // namespace

int project_command(const CommandLine& line) {
  const auto compilation = driver::compile_file(line.job);
  const core::Program& program = compilation->program;
  const core::RankSet wanted = line.at ? ranks_called(*line.at, program) : program.everyone;
  const std::vector<core::RankSet>& classes = compilation->projection->classes();
  std::string text;
  for (std::size_t index = 0; index < classes.size(); ++index) {
    if ((classes[index] & wanted).empty()) continue;
    if (!text.empty()) text += '\n';
    text += network::print(compilation->projection->program(index), program, compilation->sources);
  }
  return print_output(text);
}

}  // namespace lqc::cli
