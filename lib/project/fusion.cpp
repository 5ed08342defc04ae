#include "project/fusion.hpp"

#include <algorithm>
#include <functional>
#include <ranges>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "network/flight.hpp"

namespace lqc::project {
namespace {

using Steps = std::vector<Step>;

/// How many steps ahead it looks for something to overlap.
constexpr std::size_t kFarthest = 64;

/// Visits each list of steps, at any depth.
void for_each_list(Steps& steps, const std::function<void(Steps&)>& visit) {
  for (Step& step : steps) {
    for (Body& body : step.body) for_each_list(body.steps, visit);
  }
  visit(steps);
}

bool is_among_neighbours(const Step& step) {
  return step.op == Op::Collective &&
         network::is_among_neighbours(static_cast<core::CollectiveOp>(step.id));
}

/// The slots that cannot be used until some collectives have ended, and the steps that wait for
/// them have run.
class Awaited {
 public:
  void add(const Step& step) {
    if (step.result) written_.insert(*step.result);
    for (const Operand& each : step.operands) {
      if (each.access == Access::Update) written_.insert(each.slot);
      if (each.access == Access::Read) read_.insert(each.slot);
    }
  }
  bool is_needed_by(const Step& step) const {
    return std::ranges::any_of(step.operands, [&](const Operand& each) {
      return written_.contains(each.slot) ||
             (each.access == Access::Update && read_.contains(each.slot));
    });
  }

 private:
  std::unordered_set<Slot> written_;
  std::unordered_set<Slot> read_;  ///< `var`s, which must keep their values until then.
};

class FusionPlanner {
 public:
  explicit FusionPlanner(Workspace& workspace)
      : workspace_(workspace), effects_(workspace.program) {}

  // Each round needs what the one before has found in every branch.
  void run() {
    for (const auto round :
         {&FusionPlanner::survey, &FusionPlanner::find_rows, &FusionPlanner::choose_messages,
          &FusionPlanner::mark, &FusionPlanner::find_crossings}) {
      for_each_list(workspace_.chors, [&](Steps& steps) { (this->*round)(steps); });
    }
  }

 private:
  /// What holds of a reduction and of all that are tied to it.
  struct Verdict {
    bool is_eligible = true;
    bool joins_next = true;
    bool goes_by_messages = false;
  };

  Verdict& verdict(const Step& step) { return verdicts_[workspace_.routes.leader(*step.tie)]; }
  bool is_eligible(const Step& step) { return step.tie && verdict(step).is_eligible; }

  /// How many numbers it reduces. 0 for an array, whose lengths must first be compared.
  std::uint32_t numbers_in(const Step& reduction) const {
    const core::Type& type = *reduction.types[1];
    if (type.is_number() || type.is(core::TypeTag::Bool)) return 1;
    return type.is(core::TypeTag::Data) && workspace_.program.data_types[type.data()].is_complex()
               ? 2
               : 0;
  }
  static bool rounds(const Step& reduction) {
    return !reduction.types[1]->is_integer() && (reduction.reduction == core::Reduction::Sum ||
                                                 reduction.reduction == core::Reduction::Product);
  }
  /// Those who get the result and give nothing.
  core::LocationSet outsiders(const Step& reduction) const {
    return outside(reduction.sets[1], reduction.sets[0], workspace_.program.type_variables);
  }
  bool has_one_receiver(const Step& reduction) const {
    return as_location(reduction.sets[1], workspace_.program.type_variables).has_value();
  }

  void survey(Steps& steps) {
    for (const Step& step : steps) {
      if (step.op == Op::Alias) aliased_.insert({*step.result, step.operands[0].slot});
      if (!step.tie) continue;
      const bool fits = step.reduction != core::Reduction::Function && numbers_in(step) > 0 &&
                        (outsiders(step).empty() || has_one_receiver(step));
      if (!fits) verdict(step).is_eligible = false;
    }
  }

  /// Whether no other rank and nothing in the world could notice it, and no guard depends on it.
  bool is_quiet(const Step& step) {
    if (step.result && workspace_.slots[*step.result].role >= Slots::Role::Type) return false;
    if (step.op == Op::Run) return !effects_.touches_world({step.id});
    return (is_value(step.op) && step.body.empty()) || step.op == Op::Declare ||
           step.op == Op::Store || step.op == Op::Conclave;
  }
  /// Whether it only hands a value on, so that it may as well come later.
  bool is_move(const Step& step) const {
    return step.op == Op::Copy || step.op == Op::Declare ||
           (step.op == Op::Store && !aliased_.contains(step.operands[0].slot));
  }

  /// A move, or code such as `total += x`. Nothing shows when that ran, since it cannot fail.
  bool may_come_later(const Step& step) {
    if (step.op != Op::Run && step.op != Op::Value && step.op != Op::Load) return is_move(step);
    const auto is_aliased = [&](const Operand& each) { return aliased_.contains(each.slot); };
    return std::ranges::none_of(step.operands, is_aliased) &&
           (step.op == Op::Load || workspace_.risks.is_plain(core::FunctionId{step.id}));
  }

  /// Where the reduction after `at` is, if it can join that one's row.
  std::optional<std::size_t> next_in_row(const Steps& steps, std::size_t at, Awaited& awaited,
                                         std::vector<bool>& is_put_off) {
    const Step& last = steps[at];
    for (++at; at < steps.size() && is_quiet(steps[at]); ++at) {
      if (!awaited.is_needed_by(steps[at])) continue;
      if (!may_come_later(steps[at])) return std::nullopt;
      awaited.add(steps[at]);
      is_put_off[at] = true;
    }
    if (at == steps.size()) return std::nullopt;
    const Step& next = steps[at];
    const bool joins = is_eligible(next) && !awaited.is_needed_by(next) &&
                       next.guard == last.guard && next.sets[0] == last.sets[0] &&
                       outsiders(next) == outsiders(last);
    return joins ? std::optional(at) : std::nullopt;
  }

  /// In `a = reduce(..); b = reduce(..)`, it also moves the assignment of `a` to the row's end.
  void find_rows(Steps& steps) {
    std::vector<bool> is_put_off(steps.size());
    for (std::size_t first = 0; first < steps.size(); ++first) {
      if (!is_eligible(steps[first])) continue;
      Awaited awaited;
      std::size_t last = first;
      for (;;) {
        awaited.add(steps[last]);
        const std::optional<std::size_t> next = next_in_row(steps, last, awaited, is_put_off);
        if (!next) break;
        last = *next;
      }
      verdict(steps[last]).joins_next = false;
      Steps later;
      std::size_t kept = first + 1;
      for (std::size_t at = first + 1; at <= last; ++at) {
        if (is_put_off[at]) {
          later.push_back(std::move(steps[at]));
        } else if (kept++ != at) {
          steps[kept - 1] = std::move(steps[at]);
        }
      }
      std::ranges::move(later, steps.data() + kept);
      first = last;
    }
  }

  /// A lone reduction is best left to MPI, unless there is something to do while it runs. One with
  /// a single receiver keeps nobody else waiting as it is.
  void find_overlap(const Step& started, std::span<const Step> rest) {
    const auto choose = [&](const Step& step) {
      if (is_eligible(step) && !has_one_receiver(step)) verdict(step).goes_by_messages = true;
    };
    Awaited awaited;
    awaited.add(started);
    for (const Step& step : rest.first(std::min(rest.size(), kFarthest))) {
      if (awaited.is_needed_by(step)) {
        if (!is_move(step)) return;
        awaited.add(step);
      } else if (is_among_neighbours(step)) {
        return choose(started);
      } else if (!is_quiet(step)) {
        if (is_among_neighbours(started)) choose(step);
        return;
      } else if (step.op == Op::Run && effects_.may_take_long({step.id})) {
        choose(started);
      }
    }
  }

  void choose_messages(Steps& steps) {
    bool is_joined = false;
    for (std::size_t at = 0; at < steps.size(); ++at) {
      const Step& step = steps[at];
      if (is_eligible(step)) {
        Verdict& own = verdict(step);
        own.goes_by_messages = own.goes_by_messages || is_joined || own.joins_next;
        is_joined = own.joins_next;
      } else if (!is_among_neighbours(step)) {
        continue;
      }
      if (!is_joined) find_overlap(step, std::span(steps).subspan(at + 1));
    }
  }

  void mark(Steps& steps) {
    network::Fusible row;
    for (Step& step : std::views::reverse(steps)) {
      if (!is_eligible(step)) continue;
      if (!verdict(step).joins_next) row = {};
      row.rounds = row.rounds || rounds(step);
      if (verdict(step).goes_by_messages) step.fusible = row;
      row.later_numbers += numbers_in(step);
    }
  }

  bool is_crossed(const Step& send, std::span<const Step> rest) {
    Awaited awaited;
    for (const Step& step : rest.first(std::min(rest.size(), kFarthest))) {
      const bool depends = awaited.is_needed_by(step);
      if (step.op == Op::Send) {
        return !depends && step.sets[0] == send.sets[1] && step.sets[1] == send.sets[0];
      }
      if (step.op != Op::Receive && (!is_quiet(step) || (depends && !is_move(step)))) break;
      if (depends || step.op == Op::Receive) awaited.add(step);
    }
    return false;
  }

  void find_crossings(Steps& steps) {
    for (std::size_t at = 0; at < steps.size(); ++at) {
      Step& step = steps[at];
      step.is_crossed = step.op == Op::Send && is_crossed(step, std::span(steps).subspan(at + 1));
    }
  }

  Workspace& workspace_;
  core::Effects effects_;
  std::unordered_map<std::uint32_t, Verdict> verdicts_;
  std::unordered_set<Slot> aliased_;  ///< The `var`s that have two names.
};

}  // namespace

void plan_fusion(Workspace& workspace) {
  FusionPlanner(workspace).run();
}

}  // namespace lqc::project
