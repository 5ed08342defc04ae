#include "observe/diagram.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/print.hpp"
#include "observe/mermaid.hpp"
#include "observe/units.hpp"
#include "os/exit.hpp"
#include "reference/evaluator.hpp"

namespace lqc::observe {
namespace {

using core::CollectiveOp;
using core::RankSet;
using reference::Node;
using reference::Rule;

constexpr std::size_t kMostColumns = 12;
/// An endless loop folds, and so never fills the diagram.
constexpr std::uint64_t kMostSteps = 1'000'000;

/// Turns steps into statements. Each rank has a column, except that the last takes all that remain.
class Artist {
 public:
  Artist(const reference::World& world, const Sources& sources, bool has_barriers)
      : world_(world),
        sources_(sources),
        has_barriers_(has_barriers),
        ranks_(world.members(world.program().everyone)),
        columns_(std::min(ranks_.size(), kMostColumns)) {}

  /// Empty if there is nothing to show. The step has not been taken yet.
  std::string statements_of(const reference::Step& step) const {
    const Node& node = *step.sites.front();
    switch (step.redex.rule) {
      case Rule::SendV: {
        const auto& send = *node.as<core::term::Send>();
        return message(node, send.sender, send.receivers, quote(send.value->span));
      }
      case Rule::Sync: {
        const auto& select = std::get<core::term::Select>(node.statement()->node);
        return message(node, select.sender, select.receivers,
                       select.left ? "select left" : "select right");
      }
      case Rule::TyLetV:
        return note(step.redex.locations, pick(node));
      case Rule::App:
      case Rule::Case:
      case Rule::Split:
        return barrier(step.redex.locations, node);
      case Rule::Collective:
        return collective(node);
      case Rule::Deal:
        return node.position == 0 ? collective(node) : "";
      case Rule::Done: {
        const bool is_work =
            node.term->type->is(core::TypeTag::Each) && !node.as<core::term::Local>()->is_value;
        return is_work ? note(step.redex.locations, quote(node.span())) : "";
      }
      default:
        return "";
    }
  }

  std::string participants() const {
    std::string text;
    for (std::size_t column = 0; column < columns_; ++column) {
      const core::Rank rank = ranks_[column];
      const bool is_shared = column + 1 == columns_ && ranks_.size() > columns_;
      text += fmt::format("  participant r{} as {}\n", rank,
                          is_shared ? fmt::format("{} more ranks", ranks_.size() - column)
                                    : mermaid_label(name_of(rank)));
    }
    return text;
  }

  std::string note(const RankSet& over, const std::string& label) const {
    const std::vector<core::Rank> members = world_.members(over);
    if (members.empty()) return "";
    const core::Rank first = column_of(members.front());
    const core::Rank last = column_of(members.back());
    return fmt::format("Note over r{}{}: {}\n", first,
                       first == last ? "" : fmt::format(",r{}", last), label);
  }

 private:
  /// Senders and receivers, by column.
  using Routes = std::set<std::pair<core::Rank, core::Rank>>;

  core::Rank column_of(core::Rank rank) const { return std::min(rank, ranks_[columns_ - 1]); }
  std::string quote(Span span) const { return mermaid_label(sources_.text(span)); }

  std::string name_of(core::Rank rank) const {
    const core::NamedRanks& declared = *world_.program().declaration_of(rank);
    return declared.is_location ? declared.name : fmt::format("{} (rank {})", declared.name, rank);
  }
  std::string name_of(const RankSet& ranks) const {
    const std::optional<core::Rank> only = ranks.single();
    return only ? name_of(*only) : core::to_string(core::LocationSet{ranks}, world_.program());
  }
  static RankSet ranks_in(const Node& node, const core::LocationSet& set) {
    return node.scope->resolve(set).value_or(RankSet());
  }

  void add_route(Routes& routes, core::Rank from, core::Rank to) const {
    if (from != to) routes.emplace(column_of(from), column_of(to));
  }
  /// One of the sets has a single member.
  Routes routes_between(const RankSet& senders, const RankSet& receivers) const {
    Routes routes;
    const std::vector<core::Rank> targets = world_.members(receivers);
    for (const core::Rank from : world_.members(senders)) {
      for (const core::Rank to : targets) add_route(routes, from, to);
    }
    return routes;
  }
  static std::string arrows(const Routes& routes, const std::string& label,
                            std::string_view arrow = "->>", std::string_view indent = "") {
    std::string text;
    for (const auto& [from, to] : routes) {
      text += fmt::format("{}r{}{}r{}: {}\n", indent, from, arrow, to, label);
    }
    return text;
  }

  std::string message(const Node& node, const core::LocationSet& sender,
                      const core::LocationSet& receivers, const std::string& label) const {
    const RankSet from = ranks_in(node, sender);
    const RankSet to = ranks_in(node, receivers) - from;
    const Routes routes = routes_between(from, to);
    if (world_.members(to).size() < 2) return arrows(routes, label);
    return fmt::format("par multicast\n{}end\n", arrows(routes, label, "->>", "  "));
  }

  std::string pick(const Node& node) const {
    const auto& pick = std::get<core::term::Pick>(node.statement()->node);
    const auto& variable = world_.program().type_variables[pick.variable];
    const local::Value& picked = node.operands.front().value->shares.front();
    return mermaid_label(fmt::format("pick {} = {}", variable.name,
                                     variable.kind == core::Kind::Type
                                         ? local::to_quoted_string(picked)
                                         : name_of(picked.as_ranks())));
  }

  /// A note also covers the columns between its members, so a conclave is named.
  std::string barrier(const RankSet& members, const Node& node) const {
    const std::size_t count = world_.members(members).size();
    if (!has_barriers_ || count < 2) return "";
    const std::string whose =
        count == ranks_.size() ? "" : " of " + mermaid_label(name_of(members));
    // A note does not grow with its text.
    constexpr std::size_t kLongest = 30;
    const std::string source = one_line(sources_.text(node.span()), kLongest);
    return note(members, fmt::format("barrier{} at {}", whose, mermaid_label(source)));
  }

  Routes shifted(const Node& node, const RankSet& set, bool wraps) const {
    const std::vector<core::Rank> members = world_.members(set);
    const std::int64_t count = std::ssize(members);
    const auto distance = static_cast<std::int64_t>(node.operands[1].value->shares.front().word());
    const std::int64_t step =
        wraps ? distance % count + count : std::clamp(distance, -count, count);
    Routes routes;
    for (std::int64_t from = 0; from < count; ++from) {
      const std::int64_t to = wraps ? (from + step) % count : from + step;
      if (to < 0 || to >= count) continue;
      add_route(routes, members[static_cast<std::size_t>(from)],
                members[static_cast<std::size_t>(to)]);
    }
    return routes;
  }

  Routes addressed(const Node& node, const RankSet& members) const {
    Routes routes;
    for (const core::Rank from : world_.members(members)) {
      const local::Value& letters = node.operands.front().value->share(from);
      for (std::size_t i = 0; i < letters.size(); ++i) {
        add_route(routes, from, letters.at(i).field(0).as_loc());
      }
    }
    return routes;
  }

  std::string collective(const Node& node) const {
    const auto& form = *node.as<core::term::Collective>();
    const RankSet members = ranks_in(node, form.members);
    const RankSet other = ranks_in(node, form.other);
    std::string label(spelling(form.op));
    if (form.reduction != core::Reduction::Function) {
      label += fmt::format(" ({})", spelling(form.reduction));
    }
    switch (form.op) {
      case CollectiveOp::Scatter:
      case CollectiveOp::GridScatter:
        return arrows(routes_between(other, members), label);
      case CollectiveOp::Gather:
      case CollectiveOp::GridGather:
      case CollectiveOp::Reduce:
        if (other.single()) return arrows(routes_between(members, other), label);
        break;
      case CollectiveOp::Shift:
      case CollectiveOp::Rotate:
        return arrows(shifted(node, members, form.op == CollectiveOp::Rotate), label);
      case CollectiveOp::Exchange:
        return arrows(addressed(node, members), label);
      case CollectiveOp::Farm:
      case CollectiveOp::ShipFarm:
      case CollectiveOp::TeamFarm:
      case CollectiveOp::Steer:
      case CollectiveOp::ShipSteer:
        return arrows(routes_between(other, members), label + " tasks") +
               arrows(routes_between(members, other), "results", "-->>");
      default:
        break;
    }
    label += " over " + mermaid_label(name_of(members));
    if (!other.empty()) label += " to " + mermaid_label(name_of(other));
    return note(members | other, label);
  }

  const reference::World& world_;
  const Sources& sources_;
  bool has_barriers_;
  std::vector<core::Rank> ranks_;
  std::size_t columns_;
};

/// Gives whether the program ended.
bool draw_steps(reference::Evaluator& evaluator, const Artist& artist, Sequence& sequence) {
  for (std::uint64_t steps = 0; const auto step = evaluator.choose(); ++steps) {
    if (steps == kMostSteps || sequence.is_full()) return false;
    std::string statements = artist.statements_of(*step);
    if (!statements.empty()) sequence.add(std::move(statements));
    evaluator.take(*step);
  }
  return true;
}

}  // namespace

Diagram draw_diagram(core::ChorId entry, std::span<local::Machine> machines, const Sources& sources,
                     bool has_barriers) {
  reference::Evaluator evaluator(entry, machines, std::nullopt);
  const core::Program& program = evaluator.world().program();
  const Artist artist(evaluator.world(), sources, has_barriers);
  Sequence sequence;
  Diagram diagram;
  bool is_stopped = false;
  try {
    is_stopped = !draw_steps(evaluator, artist, sequence);
  } catch (reference::Failure& failure) {
    if (!failure.error.span) failure.error.span = program.chors[entry].span;
    diagram.failure = std::move(failure);
  } catch (const os::ExitRequest& request) {
    diagram.exit_status = request.status;
  }

  const Sequence::Text body = sequence.text();
  diagram.text = "sequenceDiagram\n" + artist.participants() + body.statements;
  const auto add_note = [&](const RankSet& over, const std::string& label) {
    diagram.text += "  " + artist.note(over, label);
  };
  if (is_stopped || body.is_cut) add_note(program.everyone, "the rest of the run is not shown");
  if (diagram.exit_status) {
    add_note(program.everyone, fmt::format("the job exits with status {}", *diagram.exit_status));
  }
  if (diagram.failure) {
    add_note(RankSet::of(diagram.failure->rank),
             "fails with " + mermaid_label(diagram.failure->error.what()));
  }
  return diagram;
}

}  // namespace lqc::observe
