// Generates local programs, and holds each tier to an oracle that shares no code with it.
//
//   local_programs_test [--seed=FIRST] [--count=N]    run N programs
//   local_programs_test --print=SEED                  show one, as a job for `lqc sim`
//
// With --numeric-arrays, either is for the family of programs that use Array1 and Array2. With
// --sequences, it is for the one that has chains of `map` and the like, and moves out of elements.

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <optional>
#include <span>

#include "jit/jit.hpp"
#include "local_programs/tiers.hpp"
#include "support/sanitizer.hpp"

namespace lqc::local_programs {
namespace {

/// The library is checked once for each batch.
constexpr std::uint64_t kBatchSize = 100;
constexpr unsigned kSecondsForProgram = 60;

struct Options {
  Family family = Family::General;
  std::uint64_t seed = 1;
  std::uint64_t count = 0;  ///< If it is left out, as many as CI has time for.
  std::uint64_t print = 0;
};

std::optional<Options> parse_options(int count, char** arguments) {
  Options options;
  for (const std::string_view argument : std::span(arguments + 1, arguments + count)) {
    if (argument == "--numeric-arrays" || argument == "--sequences") {
      options.family = argument == "--sequences" ? Family::Sequences : Family::NumericArrays;
      continue;
    }
    const auto read = [&](std::string_view prefix, std::uint64_t& value) {
      const char* end = argument.data() + argument.size();
      return argument.starts_with(prefix) &&
             std::from_chars(argument.data() + prefix.size(), end, value).ptr == end;
    };
    if (!read("--seed=", options.seed) && !read("--count=", options.count) &&
        !read("--print=", options.print)) {
      return std::nullopt;
    }
  }
  if (options.count > 0) return options;
  options.count = options.family == Family::General ? 1000 : 200;
#ifdef LQC_ADDRESS_SANITIZER
  options.count /= 5;
#endif
  return options;
}

/// Wrong native code may well crash or never end, and must still be traced to its seed.
class Watch {
 public:
  static void start() {
    for (const int signal : {SIGALRM, SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP}) {
      sigaction(signal, nullptr, &earlier().at(signal));
      std::signal(signal, report);
    }
  }
  static void turn_to(std::uint64_t seed) {
    message().fill('\0');
    fmt::format_to_n(message().data(), message().size() - 1, "seed {}: it crashed or hung\n", seed);
    alarm(kSecondsForProgram);
  }

 private:
  static void report(int signal) {
    [[maybe_unused]] const auto written =
        write(STDOUT_FILENO, message().data(), std::strlen(message().data()));
    // A sanitizer may have more to say.
    sigaction(signal, &earlier()[signal], nullptr);
    raise(signal);
  }
  static std::array<char, 64>& message() {
    static std::array<char, 64> text;
    return text;
  }
  static std::array<struct sigaction, NSIG>& earlier() {
    static std::array<struct sigaction, NSIG> actions;
    return actions;
  }
};

using Programs = std::span<const std::unique_ptr<Program>>;

/// Gives the number that went wrong. After one does, the rest start afresh.
std::size_t run_batch(Programs programs, const std::shared_ptr<local::Compiler>& compiler,
                      Counts& counts) {
  if (programs.empty()) return 0;
  std::string text;
  for (const auto& program : programs) text += program->text;
  std::optional<std::size_t> current;
  try {
    const local::test::Checked checked(text);
    Tiers tiers(checked, compiler, counts);
    for (current = 0; *current < programs.size(); ++*current) {
      Watch::turn_to(programs[*current]->seed);
      tiers.run(*programs[*current]);
    }
    return 0;
  } catch (const std::exception& error) {
    if (!current && programs.size() > 1) {
      const std::size_t half = programs.size() / 2;
      const std::size_t wrong = run_batch(programs.first(half), compiler, counts);
      return wrong + run_batch(programs.subspan(half), compiler, counts);
    }
    fmt::print("seed {}: {}\n", programs[current.value_or(0)]->seed, error.what());
    std::fflush(stdout);
  }
  return 1 + run_batch(programs.subspan(current.value_or(0) + 1), compiler, counts);
}

int run_programs(const Options& options) {
  const auto compiler = jit::llvm_version().empty() ? nullptr : jit::load();
  Watch::start();
  Counts counts;
  std::size_t wrong = 0;
  const std::uint64_t end = options.seed + options.count;
  for (std::uint64_t seed = options.seed; seed < end;) {
    std::vector<std::unique_ptr<Program>> programs;
    for (; seed < end && programs.size() < kBatchSize; ++seed) {
      Watch::turn_to(seed);
      programs.push_back(generate(seed, options.family));
    }
    wrong += run_batch(programs, compiler, counts);
  }
  fmt::print(
      "{} programs from seed {}: {} wrong. {} calls, of which {} fail. {} changed tier in a loop "
      "and {} at a call\n",
      options.count, options.seed, wrong, counts.calls, counts.failing_calls, counts.resumed,
      counts.entered);
  return wrong == 0 ? 0 : 1;
}

}  // namespace
}  // namespace lqc::local_programs

int main(int count, char** arguments) {
  namespace test = lqc::local_programs;
  const auto options = test::parse_options(count, arguments);
  if (!options) {
    fmt::print(stderr,
               "usage: local_programs_test [--seed=FIRST] [--count=N] [--print=SEED] "
               "[--numeric-arrays | --sequences]\n");
    return 2;
  }
  if (options->print == 0) return test::run_programs(*options);
  fmt::print("{}", test::as_job(*test::generate(options->print, options->family)));
  return 0;
}
