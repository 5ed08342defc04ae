#include "reference/local_steps.hpp"

#include <algorithm>
#include <utility>

namespace lqc::reference {
namespace {

using core::term::Local;

const core::LocalVariable& parameter_of(const Local& code, std::size_t index, const World& world) {
  const core::Function& function = world.program().functions[code.code];
  return function[function.parameters[index]];
}

/// Keeps the invariant that all holders of a value have the same value.
bool may_use(const Value& input, bool assigns, const core::RankSet& runners, bool is_each) {
  if (!input.locations.includes(runners)) return false;
  if (input.is_per_rank()) return is_each || runners.single().has_value();
  return !assigns || (!is_each && input.locations == runners);
}

bool is_same_input(const Local::Input& a, const Scope& in_a, const Local::Input& b,
                   const Scope& in_b, const core::Program& program) {
  if (a.source.index() != b.source.index()) return false;
  if (const auto* set = std::get_if<core::LocationSet>(&a.source)) {
    return in_a.resolve(*set) == in_b.resolve(std::get<core::LocationSet>(b.source));
  }
  const auto x = std::get<core::VariableId>(a.source);
  const auto y = std::get<core::VariableId>(b.source);
  // Two `var`s with equal values are still two variables.
  if (program.variables[x].is_mutable || program.variables[y].is_mutable) {
    return in_a.find(x) == in_b.find(y);
  }
  return is_same_value(in_a.find(x), in_b.find(y));
}

std::vector<const local::Shape*> type_arguments(const Node& node, const World& world) {
  std::vector<const local::Shape*> shapes;
  for (const core::TypeRef& type : node.as<Local>()->types) {
    shapes.push_back(world.shape(node.scope->close(type)));
  }
  return shapes;
}

local::Value run_on(core::Rank rank, const Node& node, const World& world) {
  const Local& code = *node.as<Local>();
  std::vector<local::Value> sets(code.inputs.size());
  std::vector<local::Argument> arguments;
  for (std::size_t i = 0; i < code.inputs.size(); ++i) {
    if (const auto* set = std::get_if<core::LocationSet>(&code.inputs[i].source)) {
      const bool is_location = parameter_of(code, i, world).type->is(core::TypeTag::Loc);
      sets[i] = world.represent(*node.scope->resolve(*set), is_location);
      arguments.push_back({&sets[i]});
    } else {
      const ValuePtr input = node.scope->find(std::get<core::VariableId>(code.inputs[i].source));
      arguments.push_back({&input->share(rank)});
    }
  }
  local::Machine& machine = world.machine(rank);
  return machine.call(machine.code().routine(code.code, type_arguments(node, world)), arguments);
}

}  // namespace

bool can_run(const Node& node, const World& world) {
  const Local& code = *node.as<Local>();
  const Scope& scope = *node.scope;
  const core::TypeRef type = scope.close(node.term->type);
  if (!type) return false;
  for (std::size_t i = 0; i < code.inputs.size(); ++i) {
    if (const auto* set = std::get_if<core::LocationSet>(&code.inputs[i].source)) {
      if (!scope.resolve(*set)) return false;
      continue;
    }
    const ValuePtr input = scope.find(std::get<core::VariableId>(code.inputs[i].source));
    if (!input || !may_use(*input, parameter_of(code, i, world).is_mutable, type->set.ranks,
                           type->is(core::TypeTag::Each))) {
      return false;
    }
  }
  return std::all_of(code.types.begin(), code.types.end(),
                     [&](const core::TypeRef& it) { return scope.close(it) != nullptr; });
}

bool is_local_value(const Node& node, const World& world) {
  const Local& code = *node.as<Local>();
  const auto reads_var = [&](const Local::Input& input) {
    const auto* variable = std::get_if<core::VariableId>(&input.source);
    return variable != nullptr && world.program().variables[*variable].is_mutable;
  };
  return code.is_value && std::none_of(code.inputs.begin(), code.inputs.end(), reads_var);
}

bool is_same_computation(const Node& a, const Node& b, World& world) {
  const Local& left = *a.as<Local>();
  const Local& right = *b.as<Local>();
  const auto same_input = [&](const Local::Input& x, const Local::Input& y) {
    return is_same_input(x, *a.scope, y, *b.scope, world.program());
  };
  return a.term->type->tag == b.term->type->tag && world.is_same_code(left.code, right.code) &&
         type_arguments(a, world) == type_arguments(b, world) &&
         std::equal(left.inputs.begin(), left.inputs.end(), right.inputs.begin(),
                    right.inputs.end(), same_input);
}

ValuePtr run_local(const Node& node, const World& world) {
  core::TypeRef type = node.scope->close(node.term->type);
  const core::RankSet& where = type->set.ranks;
  const std::vector<core::Rank> runners = type->is(core::TypeTag::Each)
                                              ? world.members(where)
                                              : std::vector{where.intervals().front().begin};
  std::vector<local::Value> shares;
  shares.reserve(runners.size());
  for (const core::Rank rank : runners) {
    shares.push_back(on_rank(rank, [&] { return run_on(rank, node, world); }));
  }
  return located(std::move(type), std::move(shares));
}

}  // namespace lqc::reference
