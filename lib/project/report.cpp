#include "project/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/print.hpp"
#include "core/receivers_fix.hpp"

namespace lqc::project {
namespace {

constexpr std::string_view kSynchronizedNote =
    "every location takes part in a `chor` call, a `match` or a tuple pattern. To leave some out, "
    "use a conclave: `on {A, B} { }`, or `chor f() on {A, B} { }`";

/// What a branch gives, after all its statements.
Span value_span(const core::Term& branch) {
  if (const auto* block = std::get_if<core::term::Block>(&branch.node)) {
    return value_span(*block->result);
  }
  const auto* narrow = std::get_if<core::term::Narrow>(&branch.node);
  return narrow != nullptr ? value_span(*narrow->value) : branch.span;
}

}  // namespace

std::string Reporter::action(const Step& step) const {
  const auto set = [&](std::size_t i) { return to_string(step.sets[i], program_); };
  switch (step.op) {
    case Op::Store:
      return "assign a variable";
    case Op::Send:
      return "send to " + set(1);
    case Op::Receive:
      return fmt::format("receive `{}` from {}", to_string(*step.types[0], program_), set(0));
    case Op::Choose:
      return fmt::format("select {} for {}", step.flag ? "left" : "right", set(1));
    case Op::Allow:
      return "wait for a selection from " + set(0);
    case Op::Synchronize:
      return "take a synchronized step with " + set(0);
    case Op::Conclave:
      return "enter the conclave " + set(0);
    case Op::Collective:
      return fmt::format("take part in this `{}`",
                         spelling(static_cast<core::CollectiveOp>(step.id)));
    case Op::Call:
      return "make this call, with these arguments";
    case Op::Loop:
      return "run this loop";
    default:
      return "run this code";
  }
}

/// Offers no fix that names a variable from further on than the value.
std::optional<Fix> Reporter::tell(const core::Term& value, Formula who) {
  const core::LocationSet concerned = membership_.describe(who);
  const auto earlier = [&](core::TypeVariableId id) {
    return concerned.mentions(id) && program_.type_variables[id].span.end <= value.span.begin;
  };
  const Formula everyone = membership_.member(core::LocationSet{program_.everyone});
  return add_receivers(value, membership_.cover(who, everyone, earlier), program_, sources_);
}

void Reporter::unknown_variable(Formula who, core::TypeVariableId variable,
                                const core::term::Pick* pick, Span span, std::string_view use) {
  if (!reported_.emplace(variable, who.id()).second) return;
  const core::TypeVariable& picked = program_.type_variables[variable];
  Diagnostic& report = diagnostics_.error(
      Code::UnknownLocation, span,
      fmt::format("{} must {} {}, without having been told {}", membership_.in_words(who), use,
                  picked.name, picked.kind == core::Kind::Type ? "which it is" : "who that is"));
  report.label(picked.span, "this is told only to " + in_words(pick->binders, program_));
  if (pick->binders == pick->value->type->set) report.suggest(tell(*pick->value, who));
}

void Reporter::unknown_choice(const Merge& merge, const core::term::If& branch) {
  const Merge::Clash& clash = *merge.clash();
  const core::Term& condition = *branch.condition;
  const bool only_values = clash.first == nullptr && clash.second == nullptr;
  Diagnostic& report = diagnostics_.error(
      Code::UnknownChoice, condition.span,
      fmt::format("{} would have to {} in the two branches, without knowing the condition",
                  membership_.in_words(merge.failed()),
                  only_values ? "keep different values" : "act differently"));
  report.label(condition.span,
               "only " + in_words(condition.type->set, program_) + " can know this");

  const std::string who = in_words(membership_.describe(clash.who), program_);
  const auto mark = [&](const Step* step, const core::Term& side, std::string_view which) {
    std::string does = only_values ? "keep this" : "have nothing left to do";
    if (step != nullptr) does = action(*step);
    report.label(step != nullptr ? step->span : value_span(side),
                 fmt::format("if it is {}, {} would {}", which, who, does));
    return step != nullptr && step->op == Op::Synchronize;
  };
  const bool first_synchronizes = mark(clash.first, *branch.then_branch, "true");
  if (mark(clash.second, *branch.else_branch, "false") || first_synchronizes) {
    report.note(std::string(kSynchronizedNote));
  }
  report.suggest(tell(condition, merge.failed()));
}

void Reporter::unknown_loop(Formula who, const Body& body, const core::Term& header) {
  const auto step = std::find_if(body.steps.begin(), body.steps.end(), [&](const Step& each) {
    return is_action(each.op) && !(each.guard & who).is_false();
  });
  Diagnostic& report = diagnostics_.error(
      Code::UnknownChoice, header.span,
      fmt::format("{} would have to act in this loop, without knowing how often it runs",
                  membership_.in_words(who)));
  report.label(header.span, "only " + in_words(header.type->set, program_) + " can know this")
      .label(step->span,
             fmt::format("{} would {}", in_words(membership_.describe(step->guard & who), program_),
                         action(*step)))
      .suggest(tell(header, who));
  if (step->op == Op::Synchronize) report.note(std::string(kSynchronizedNote));
}

}  // namespace lqc::project
