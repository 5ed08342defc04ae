// The step that runs a farm over teams. It calls `solve` from within itself, so it may be entered
// again before it ends, and keeps all that belongs to one run on the stack.

#include "journal/journal.hpp"
#include "runtime/pools/crew.hpp"
#include "runtime/pools/pools.hpp"
#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

/// Where a call of `solve` returns to.
class SolvedStep final : public Step {
 public:
  Step* run(State& /*state*/, Slot* /*frame*/) override { return nullptr; }
};

class TeamFarmStep final : public Step {
 public:
  TeamFarmStep(const network::Collective& node, const Step& solved, local::Shapes& shapes)
      : node_(node),
        solved_(solved),
        parties_(join(node.members, node.other).variables),
        tasks_type_(*node.function_type, shapes),
        results_type_(node.result_type, shapes) {}

  Step* run(State& state, Slot* frame) override {
    Parties parties = parties_.get(frame, [&] {
      const Rank ranks = state.endpoint.ranks();
      return Parties(evaluate(node_.members, frame, ranks), evaluate(node_.other, frame, ranks),
                     state.endpoint.rank());
    });
    if (!parties.all.has_self()) return next;
    const local::Shape* tasks = tasks_type_.get(frame);
    TeamJob job{.tasks = take(frame, node_.operands[0]).value, .results = results_type_.get(frame)};
    if (tasks == nullptr || job.results == nullptr) {
      throw_bad_program("uses a type that this rank was not told");
    }
    job.task = tasks->element();
    const Compound crews = take(frame, node_.operands[1]).compound;
    const Compound solve = take(frame, node_.operands[2]).compound;
    if (parties.members.has_self()) join_team(state, crews, solve, job);
    local::Value results = farm_of_teams(state.workspace, parties, span, job);
    return finish(state.frame(), std::move(results));
  }

 private:
  /// The job keeps the references.
  void join_team(State& state, const Compound& crews, const Compound& solve, TeamJob& job) const {
    if (!crews.is(Compound::Kind::Data) || !solve.is(Compound::Kind::Closure)) {
      throw_bad_program("has a farm without its teams or its function");
    }
    job.team = crews.fields()[1].value.as_ranks();
    job.solve = [&](local::Value task) {
      local::Value answer = call(state, solve, crews.fields()[1], std::move(task));
      return job.results->element()->is_unit() ? local::Value::unit(state.machine.shapes())
                                               : std::move(answer);
    };
    job.digest = [&](journal::Journal& journal) {
      const network::Function& function = state.program().functions[{solve.tag()}];
      journal::Captures captures;
      for (std::size_t i = 0; i < function.captures.size(); ++i) {
        const local::Value& value = solve.fields()[i].value;
        if (!value.empty())
          captures.emplace(function.register_names[function.captures[i].index], value);
      }
      return journal.digest_of_chor(function.span, *job.task, *job.results->element(), captures);
    };
  }

  local::Value call(State& state, const Compound& solve, const Slot& team,
                    local::Value task) const {
    const PreparedFunction& function = state.prepared({solve.tag()});
    const network::Function& source = *function.source;
    Slot* const opened = state.open_frame(function, false);
    for (std::size_t i = 0; i < source.captures.size(); ++i) {
      opened[source.captures[i].index] = solve.fields()[i];
    }
    if (source.self) opened[source.self->index].compound = solve;
    opened[source.type_parameters.at(0).index] = team;
    opened[source.parameters.at(0).index].value = std::move(task);
    state.run_within(solved_, function);
    return std::exchange(state.frame()[solved_.result].value, {});
  }

  const network::Collective& node_;
  const Step& solved_;
  Memo<Parties> parties_;
  TypeSite tasks_type_;
  TypeSite results_type_;
};

}  // namespace

Step* Builder::build_team_farm(const network::Collective& node, const Place& place) {
  const Step* const solved = add<SolvedStep>({place.span, add_register()});
  return add<TeamFarmStep>(place, node, *solved, state_.machine.shapes());
}

}  // namespace lqc::runtime
