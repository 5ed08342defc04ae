#include "property/properties.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "network/flight.hpp"
#include "network/registers.hpp"
#include "property/engines.hpp"
#include "property/paper_projection.hpp"
#include "property/typing.hpp"
#include "support/render.hpp"

namespace lqc::property {
namespace {

/// Damage can make a loop endless.
constexpr std::size_t kMostSteps = 5000;

constexpr const char* kSelfSend = "sender among its receivers";
constexpr const char* kAliasedSend = "sender among its receivers, by an alias";
constexpr const char* kDamageAccepted = "damaged: accepted and run";
constexpr const char* kNative = "run as machine code";
constexpr const char* kPaperProjects = "paper: projects";
constexpr const char* kPaperUndefined = "paper: undefined, and rejected";
constexpr const char* kTokensRun = "tokens: run";
constexpr const char* kTokensFail = "tokens: failed on purpose";
constexpr const char* kStarted = "network: a started transfer";
constexpr const char* kFused = "network: a fused reduction";
constexpr const char* kPosted = "network: a posted receive";

/// Ways to run the projected program. Tiny limits reach the code for long messages and eviction.
constexpr std::array kModes{
    runtime::Options{.barriers = true},
    runtime::Options{.barriers = false, .synchronous_sends = true},
    runtime::Options{.barriers = false, .max_cached_communicators = 2},
    runtime::Options{.barriers = true, .synchronous_sends = true, .max_message_bytes = 16},
};

void count_step(const reference::Step& step, Counts& counts) {
  ++counts[std::string(spelling(step.redex.rule))];
  for (std::size_t rule = 0; rule < reference::kRuleNames.size(); ++rule) {
    if (step.reordered_by[rule]) ++counts[std::string(reference::kRuleNames[rule])];
  }
  if (step.redex.rule != reference::Rule::SendV) return;
  const reference::Node& node = *step.sites.front();
  const core::term::Send& send = *node.as<core::term::Send>();
  if (!node.scope->resolve(send.receivers)->includes(*node.scope->resolve(send.sender))) return;
  ++counts[(send.sender | send.receivers) == send.receivers ? kSelfSend : kAliasedSend];
}

void count_overlap(const network::Program& program, Counts& counts) {
  for (const network::Function& function : program.functions) {
    network::for_each_statement(function.body, [&](const network::Statement& statement) {
      const network::Timing timing = network::timing_of(statement);
      if (timing == network::Timing::Started) ++counts[kStarted];
      if (timing == network::Timing::Held) ++counts[kFused];
      if (std::holds_alternative<network::Post>(statement.node)) ++counts[kPosted];
    });
  }
}

/// Each member throws the first Violation that it finds.
class Examination {
 public:
  Examination(const Trial& trial, Statistics& statistics)
      : trial_(trial), statistics_(statistics), compiled_(compile(trial.text)) {}

  void run() {
    if (trial_.order != nullptr) return run_tokens();
    compare_with_paper();
    if (!is_accepted()) return;
    Launch launch(*compiled_, trial_.ranks, false);
    const Run expected = evaluate(launch, trial_.seed, true);
    if (expected.is_cut_short) return note("cut short");
    if (!expected.failure.empty() && !trial_.is_damaged) {
      throw Violation{"acceptance", "failure", expected.failure};
    }
    const Run in_order = evaluate(launch, std::nullopt, false);
    compare("schedules", "in program order", expected, in_order);
    // After a failure, the semantics does not say what else might have been printed.
    if (expected.failure.empty()) order_ = &in_order.order;
    compare("schedules", "in another order", expected, evaluate(launch, ~trial_.seed, false));
    for (std::size_t mode = 0; mode < kModes.size(); ++mode) {
      laggard_ = static_cast<core::Rank>((trial_.seed + mode) % trial_.ranks);
      if (mode == trial_.seed % kModes.size()) laggard_.reset();
      simulate(launch, compiled_->optimised, "optimised", mode, expected);
    }
    laggard_.reset();
    const std::size_t one_mode = trial_.seed % kModes.size();
    simulate(launch, compiled_->projected, "not optimised", one_mode, expected);
    simulate(launch, compiled_->comparing, "checking replicas", one_mode, expected);
    if (trial_.is_native) {
      Launch native(*compiled_, trial_.ranks, true);
      simulate(native, compiled_->optimised, "optimised", one_mode, expected);
      if (native.native_functions() > 0) ++statistics_.verdicts[kNative];
    }
    note(expected.failure.empty() ? "accepted and run" : "accepted, and failed on every engine");
  }

 private:
  /// Each rank in turn falls far behind, which is when a missing wait shows.
  void run_tokens() {
    if (!compiled_->is_accepted()) throw rejection("acceptance");
    Launch launch(*compiled_, trial_.ranks, false);
    const Run expected = evaluate(launch, std::nullopt, false);
    order_ = trial_.order;
    if (expected.failure.empty() == order_->has_failure() || expected.is_cut_short) {
      throw Violation{"acceptance", "failure", "it ends with `" + expected.failure + "`"};
    }
    simulate(launch, compiled_->projected, "not optimised", trial_.seed % kModes.size(), expected);
    for (laggard_ = 0; *laggard_ < trial_.ranks; ++*laggard_) {
      const std::size_t mode = (trial_.seed + *laggard_) % kModes.size();
      simulate(launch, compiled_->optimised, "optimised", mode, expected);
      simulate(launch, compiled_->optimised, "optimised", mode ^ 1U, expected);
    }
    ++statistics_.verdicts[order_->has_failure() ? kTokensFail : kTokensRun];
    for (const network::Program& program : compiled_->optimised)
      count_overlap(program, statistics_.steps);
  }

  void note(std::string_view verdict) {
    ++statistics_.verdicts[fmt::format("{}: {}", trial_.is_damaged ? "damaged" : "whole", verdict)];
  }

  Violation rejection(const char* property) const {
    const Diagnostic first = compiled_->diagnostics.sorted().front();
    return {property, std::string(spelling(first.code)), render(first, compiled_->sources)};
  }

  bool is_accepted() {
    if (compiled_->is_accepted()) return compiled_->program->find_chor("main").has_value();
    if (!trial_.is_damaged) throw rejection("acceptance");
    note(fmt::format("rejected as {}", spelling(compiled_->diagnostics.sorted().front().code)));
    return false;
  }

  void compare_with_paper() {
    if (!compiled_->program) return;
    const PaperVerdict verdict = project_as_in_paper(*compiled_->program);
    const bool is_accepted = compiled_->is_accepted();
    if (verdict == PaperVerdict::Projects) {
      if (!is_accepted) throw rejection("paper");
      ++statistics_.verdicts[kPaperProjects];
    } else if (verdict == PaperVerdict::ProjectsWithUnequalReceives) {
      ++statistics_.verdicts["paper: projects, with receives of unequal types"];
    } else if (verdict == PaperVerdict::Undefined) {
      ++statistics_.verdicts[is_accepted ? "paper: undefined, but accepted" : kPaperUndefined];
    }
  }

  Run evaluate(Launch& launch, std::optional<std::uint64_t> seed, bool checks_types) {
    try {
      std::optional<Typing> typing;
      if (checks_types) typing.emplace(*compiled_->program);
      const core::TypeRef type = main_result();
      const auto observe = [&](const reference::Evaluator& evaluator, const reference::Step* step) {
        if (!typing) return;
        if (!Subtyping().fits(typing->type_of(evaluator.choreography()), type)) {
          throw Violation{"preservation", "type", "the type of the whole choreography changed"};
        }
        if (step != nullptr) count_step(*step, statistics_.steps);
      };
      // A step that C-IfI takes is one step, so other orders may take a few more or fewer.
      return launch.evaluate(seed, checks_types ? kMostSteps : 4 * kMostSteps, observe);
    } catch (const IllTyped& error) {
      throw Violation{"preservation", error.what(),
                      fmt::format("{}: {}", compiled_->sources.describe(error.span), error.what())};
    } catch (const reference::Stuck& error) {
      throw Violation{"progress", error.what(), error.what()};
    }
  }

  core::TypeRef main_result() const {
    const core::Program& program = *compiled_->program;
    return program.chors[*program.find_chor("main")].lambda->type->result();
  }

  void simulate(Launch& launch, std::span<const network::Program> programs, const char* form,
                std::size_t mode, const Run& expected) {
    const runtime::Options& options = kModes[mode];
    const std::uint64_t seed = trial_.seed * kModes.size() + mode;
    std::string how = fmt::format("on the simulator ({}, {}, {} sends, seed {}{})", form,
                                  options.barriers ? "barrier" : "relaxed",
                                  options.synchronous_sends ? "synchronous" : "buffered", seed,
                                  launch.native_functions() > 0 ? ", native" : "");
    if (laggard_) how += fmt::format(" with rank {} behind", *laggard_);
    Run run = launch.simulate(programs, seed, options, laggard_);
    if (!run.fault.empty()) throw Violation{"deadlock", "fault", how + ": " + run.fault};
    compare("agreement", how, expected, run);
    if (order_ == nullptr) return;
    if (const auto breach = order_->find_breach(run.printers, run.failure)) {
      throw Violation{"order", "breach", how + ", " + *breach};
    }
  }

  static void compare(const char* property, const std::string& how, const Run& expected,
                      const Run& run) {
    // Which rank fails first, and what the others have printed by then, is up to the schedule.
    if (!expected.failure.empty() && (!run.failure.empty() || run.is_cut_short)) return;
    if (expected.failure != run.failure || run.is_cut_short) {
      throw Violation{
          property, "ending",
          fmt::format("{}, it ends with `{}`, not `{}`", how, run.failure, expected.failure)};
    }
    for (std::size_t rank = 0; rank < run.output.size(); ++rank) {
      const std::vector<std::string>& wanted = expected.output[rank];
      const std::vector<std::string>& given = run.output[rank];
      if (wanted == given) continue;
      const auto [a, b] = std::mismatch(wanted.begin(), wanted.end(), given.begin(), given.end());
      throw Violation{
          property, "output",
          fmt::format("{}, line {} of rank {} is `{}`, not `{}`", how, a - wanted.begin() + 1, rank,
                      b == given.end() ? "(none)" : *b, a == wanted.end() ? "(none)" : *a)};
    }
  }

  const Trial& trial_;
  Statistics& statistics_;
  std::unique_ptr<Compiled> compiled_;
  const Order* order_ = nullptr;
  std::optional<core::Rank> laggard_;
};

}  // namespace

void expect_coverage(Statistics& statistics, bool with_native, bool with_tokens) {
  for (const std::string_view rule : reference::kRuleNames) statistics.steps[std::string(rule)];
  for (const char* step : {kSelfSend, kAliasedSend}) statistics.steps[step];
  for (const char* verdict : {kDamageAccepted, kPaperProjects, kPaperUndefined}) {
    statistics.verdicts[verdict];
  }
  if (with_native) statistics.verdicts[kNative];
  if (!with_tokens) return;
  for (const char* step : {kStarted, kFused, kPosted}) statistics.steps[step];
  for (const char* verdict : {kTokensRun, kTokensFail}) statistics.verdicts[verdict];
}

std::optional<Violation> check(const Trial& trial, Statistics& statistics) {
  try {
    Examination(trial, statistics).run();
  } catch (Violation& violation) {
    return std::move(violation);
  } catch (const std::exception& error) {
    return Violation{"no internal error", error.what(), error.what()};
  }
  return std::nullopt;
}

}  // namespace lqc::property
