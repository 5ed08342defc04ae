// Generates programs and holds them to the properties. docs/internals/testing.md has the options.

#include <fmt/format.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <csignal>
#include <cstdio>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "jit/jit.hpp"
#include "property/damage.hpp"
#include "property/engines.hpp"
#include "property/generator/generate.hpp"
#include "property/generator/tokens.hpp"
#include "property/properties.hpp"

namespace lqc::property {
namespace {

struct Settings {
  std::uint64_t seed = 1;
  std::uint64_t count = 600;
  std::uint64_t damage = 3;   ///< Damaged programs for each whole one.
  std::uint64_t native = 40;  ///< One whole program in this many is also compiled. 0 for none.
  std::uint64_t tokens = 3;   ///< One seed in this many also makes a program of tokens. 0 for none.
  std::uint64_t only_tokens = 0;
  std::uint64_t failures = 1;              ///< It stops after this many.
  std::uint64_t ranks = kFewestRanks + 1;  ///< For files.
  std::string write;  ///< A folder for the programs and their output, instead of any checks.
  std::vector<std::string> files;
};

Settings read_settings(int argc, char** argv) {
  Settings settings;
  const std::map<std::string, std::uint64_t*> numbers{
      {"--seed", &settings.seed},     {"--count", &settings.count},
      {"--damage", &settings.damage}, {"--native", &settings.native},
      {"--ranks", &settings.ranks},   {"--failures", &settings.failures},
      {"--tokens", &settings.tokens}, {"--only-tokens", &settings.only_tokens}};
  for (const std::string& word : std::vector<std::string>(argv + 1, argv + argc)) {
    const std::string name = word.substr(0, word.find('='));
    const std::string value = word.substr(std::min(name.size() + 1, word.size()));
    const char* end = value.data() + value.size();
    if (!word.starts_with('-')) {
      settings.files.push_back(word);
    } else if (name == "--write") {
      settings.write = value;
    } else if (!numbers.contains(name) || value.empty() ||
               std::from_chars(value.data(), end, *numbers.at(name)).ptr != end) {
      throw std::invalid_argument(
          "usage: property_test [--seed=N] [--count=N] [--damage=N] [--native=N] [--failures=N] "
          "[--tokens=N] [--only-tokens=1] [--write=FOLDER] [--ranks=N FILE...]");
    }
  }
  if (jit::llvm_version().empty()) settings.native = 0;
  return settings;
}

/// What to say if the product crashes or never stops.
std::string last_words;

void say_last_words(int signal) {
  std::ignore = write(STDOUT_FILENO, last_words.data(), last_words.size());
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void watch_for_crashes() {
  static std::array<char, 1U << 16U> stack;
  const stack_t alternate{.ss_sp = stack.data(), .ss_size = stack.size()};
  sigaltstack(&alternate, nullptr);
  struct sigaction action{};
  action.sa_handler = say_last_words;
  action.sa_flags = SA_ONSTACK;
  for (const int signal : {SIGSEGV, SIGABRT, SIGFPE, SIGVTALRM})
    sigaction(signal, &action, nullptr);
}

class Session {
 public:
  explicit Session(Settings settings) : settings_(std::move(settings)) {}

  bool run() {
    for (const std::string& path : settings_.files) try_file(path);
    if (!settings_.files.empty()) return failures_ == 0;
    for (std::uint64_t i = 0; i < settings_.count && failures_ < settings_.failures; ++i) {
      settings_.write.empty() ? try_seed(settings_.seed + i) : write_case(settings_.seed + i);
    }
    return (!settings_.write.empty() || report()) && failures_ == 0;
  }

 private:
  static core::Rank ranks_for(std::uint64_t seed) {
    return kFewestRanks + static_cast<core::Rank>(seed / 3 % 3);
  }
  static Generated generate_for(std::uint64_t seed, Slip slip = Slip::None) {
    return generate(seed, {.paper_only = seed % 3 == 0, .slip = slip});
  }

  void try_tokens(std::uint64_t seed) {
    const TokenProgram program = generate_tokens(seed);
    attempt({.text = program.text, .seed = seed, .ranks = program.ranks, .order = &program.order},
            fmt::format("--seed={} --count=1 --only-tokens=1", seed));
  }

  void try_seed(std::uint64_t seed) {
    if (settings_.only_tokens != 0) return try_tokens(seed);
    if (settings_.tokens != 0 && seed % settings_.tokens == 0) try_tokens(seed);
    const Generated whole = generate_for(seed);
    for (const std::string& construct : whole.constructs) ++statistics_.constructs[construct];
    const bool is_native = settings_.native != 0 && seed % settings_.native == 0;
    const std::string name = fmt::format("--seed={} --count=1 --damage={} --native={}", seed,
                                         settings_.damage, is_native ? 1 : 0);
    if (!attempt({whole.text, seed, ranks_for(seed), false, is_native}, name)) return;
    Random random(~seed);
    for (std::uint64_t i = 0; i < settings_.damage; ++i) {
      Generated damaged;
      const std::uint64_t kind = (seed / 9 + i) % 3;
      if (kind == 0) damaged = generate_for(seed, static_cast<Slip>(1 + random.below(kSlipCount)));
      if (kind == 1 && random.one_in(2)) damaged = generate_for(seed, Slip::LatentValue);
      if (!damaged.has_slip) damaged.text = damage(whole.text, random);
      if (random.one_in(4)) damaged.text = damage(damaged.text, random);
      if (!attempt({damaged.text, seed, ranks_for(seed), true}, name)) return;
    }
  }

  void try_file(const std::string& path) {
    std::ostringstream text;
    if (!(text << std::ifstream(path).rdbuf())) throw std::invalid_argument("cannot read " + path);
    const auto ranks = static_cast<core::Rank>(settings_.ranks);
    attempt({text.str(), settings_.seed, ranks, true, settings_.native == 1}, path);
  }

  /// The program, and a file of `rank line` for what the semantics says it prints.
  void write_case(std::uint64_t seed) const {
    const std::string text = generate_for(seed).text;
    const std::unique_ptr<Compiled> compiled = compile(text);
    if (!compiled->is_accepted())
      throw std::runtime_error(fmt::format("seed {} is rejected", seed));
    const Run run =
        Launch(*compiled, ranks_for(seed), false).evaluate({}, SIZE_MAX, [](auto&&...) {});
    const std::string stem = fmt::format("{}/{}-on-{}", settings_.write, seed, ranks_for(seed));
    std::ofstream(stem + ".chor") << text;
    std::ofstream expected(stem + ".out");
    for (std::size_t rank = 0; rank < run.output.size(); ++rank) {
      for (const std::string& line : run.output[rank]) expected << rank << ' ' << line << '\n';
    }
  }

  static std::optional<Violation> watched(const Trial& trial, const std::string& name,
                                          Statistics& statistics) {
    last_words =
        fmt::format("CRASHED OR HUNG on {} ranks: {}\n{}\n", trial.ranks, name, trial.text);
    const itimerval minute{.it_value = {.tv_sec = 60}};
    setitimer(ITIMER_VIRTUAL, &minute, nullptr);
    return check(trial, statistics);
  }

  /// A smaller program with the same kind of violation, and then that violation.
  static std::string reduced(Trial trial, const std::string& name, Violation violation) {
    const std::string whole = trial.text;
    trial.is_damaged = true;
    const std::string smaller = reduce(whole, [&](const std::string& text) {
      Statistics ignored;
      trial.text = text;
      std::optional<Violation> again = watched(trial, name, ignored);
      const bool is_same =
          again && again->property == violation.property && again->kind == violation.kind;
      if (is_same) violation = std::move(*again);
      return is_same;
    });
    return fmt::format("{}This is reduced. {}\n", smaller, violation.details);
  }

  bool attempt(const Trial& trial, const std::string& name) {
    const std::optional<Violation> violation = watched(trial, name, statistics_);
    if (!violation) return true;
    ++failures_;
    fmt::print("FAILED {} on {} ranks, for a {} program: {}\n{}\n", violation->property,
               trial.ranks, trial.is_damaged ? "damaged" : "whole", name, violation->details);
    std::fflush(stdout);
    // A part of a correct program need not be correct, so a rejection is shown as it is.
    // So is a program whose order goes with its whole text.
    fmt::print("{}\n", violation->property == "acceptance" || trial.order != nullptr
                           ? trial.text
                           : reduced(trial, name, *violation));
    std::fflush(stdout);
    return false;
  }

  /// Whether everything was reached. A short run is for looking at one seed, and need not.
  bool report() {
    constexpr std::uint64_t kEnough = 200;
    if (settings_.count >= kEnough && settings_.damage > 0 && settings_.only_tokens == 0 &&
        failures_ == 0) {
      expect_coverage(statistics_, settings_.native != 0 && settings_.native <= kEnough,
                      settings_.tokens != 0 && settings_.tokens <= Settings().tokens);
      for (const std::string_view it : all_constructs()) statistics_.constructs[std::string(it)];
    }
    bool is_covered = true;
    for (const auto& [title, counts] :
         {std::pair{"Constructs", &statistics_.constructs}, std::pair{"Steps", &statistics_.steps},
          std::pair{"Programs", &statistics_.verdicts}}) {
      fmt::print("{}\n", title);
      for (const auto& [what, count] : *counts) {
        fmt::print("{:>11}  {}{}\n", count, what, count == 0 ? ": FAILED, never reached" : "");
        is_covered = is_covered && count > 0;
      }
    }
    fmt::print("{} failures\n", failures_);
    return is_covered;
  }

  Settings settings_;
  Statistics statistics_;
  std::uint64_t failures_ = 0;
};

}  // namespace
}  // namespace lqc::property

int main(int argc, char** argv) {
  using namespace lqc::property;
  try {
    watch_for_crashes();
    return Session(read_settings(argc, argv)).run() ? 0 : 1;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
}
