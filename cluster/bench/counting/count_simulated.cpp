// usage: count_simulated FILE RANKS CHOR...
//
// Simulates each `chor` as a job of its own, and prints a line for each rank: the chor's name, the
// rank's transport calls, and their bytes.

#include <fmt/format.h>

#include <cstdio>
#include <stdexcept>
#include <string>
#include <vector>

#include "driver/engine.hpp"
#include "sim/simulate.hpp"

namespace lqc {
namespace {

sim::Traffic traffic_of(const driver::Compilation& compilation, core::Rank ranks,
                        const std::string& name) {
  const std::optional<core::ChorId> chor = compilation.program.find_chor(name);
  if (!chor) throw std::invalid_argument(fmt::format("there is no `chor {}`", name));
  driver::RunOptions options;
  options.jit = false;
  driver::Engine engine(compilation, ranks, options, {});
  const sim::Outcome outcome = sim::simulate(compilation.programs, *chor, engine.code(),
                                             compilation.sources, {.network = {.ranks = ranks}});
  if (outcome.failure) {
    throw std::runtime_error(
        runtime::render(*outcome.failure, compilation.program, compilation.sources));
  }
  if (!outcome.succeeded()) throw std::runtime_error(outcome.fault);
  return outcome.traffic;
}

void count(const std::vector<std::string>& words) {
  if (words.size() < 3) throw std::invalid_argument("usage: count_simulated FILE RANKS CHOR...");
  const auto compilation = driver::compile_file(words[0]);
  const core::Rank ranks = std::stoi(words[1]);
  compilation->require_ranks(ranks);
  for (const std::string& name : std::span(words).subspan(2)) {
    const sim::Traffic traffic = traffic_of(*compilation, ranks, name);
    for (const sim::RankTraffic& rank : traffic.by_rank) {
      fmt::print("{} {} {}\n", name, rank.calls, rank.bytes);
    }
  }
}

}  // namespace
}  // namespace lqc

int main(int argc, char** argv) {
  try {
    lqc::count({argv + 1, argv + argc});
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
