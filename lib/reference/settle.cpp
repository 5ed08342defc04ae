#include <utility>

#include "reference/local_steps.hpp"
#include "reference/rules.hpp"
#include "reference/teams.hpp"
#include "support/overloaded.hpp"

namespace lqc::reference {
namespace {

namespace term = core::term;

/// Null while a variable of the lambda is still free.
ValuePtr close_lambda(const core::Term& lambda, const Scope& scope, World& world) {
  const FreeVariables& free = world.free_variables(lambda);
  auto value = std::make_shared<Value>();
  value->function.lambda = &lambda;
  for (const core::VariableId variable : free.values) {
    ValuePtr captured = scope.find(variable);
    if (!captured) return nullptr;
    value->function.variables.push_back(variable);
    value->parts.push_back(std::move(captured));
  }
  for (const core::TypeVariableId variable : free.types) {
    core::TypeRef type = scope.find(variable);
    if (!type) return nullptr;
    value->function.types[variable] = std::move(type);
  }
  value->type = core::substitute(lambda.type, value->function.types);
  return value;
}

ValuePtr close_compound(const Node& node, std::uint32_t variant) {
  core::TypeRef type = node.scope->close(node.term->type);
  if (!type) return nullptr;
  std::vector<ValuePtr> parts;
  parts.reserve(node.operands.size());
  for (const Node& operand : node.operands) parts.push_back(operand.value);
  return compound(std::move(type), variant, std::move(parts));
}

bool reads_global(const core::Expr& code) {
  bool reads = std::holds_alternative<core::expr::Global>(code.node);
  for_each_child(code, [&](const core::Expr& part) { reads = reads || reads_global(part); });
  return reads;
}

/// Of a local value: a `const` is computed at its first use, and a type may be too large.
bool may_fail(const Node& node, const World& world) {
  const term::Local& local = *node.as<term::Local>();
  return !local.types.empty() || reads_global(*world.program().functions[local.code].body);
}

/// The value that a node is, given that its operands are values. Null if it is not one.
ValuePtr as_value(const Node& node, World& world, Reach reach) {
  const Scope& scope = *node.scope;
  return std::visit(
      Overloaded{
          [](const term::Nothing&) { return nothing(); },
          [&](const term::Variable& it) {
            const bool is_var = world.program().variables[it.variable].is_mutable;
            // `&x` is the cell itself, which C-App then gives a second name.
            return is_var && !it.in_place ? nullptr : scope.find(it.variable);
          },
          [&](const term::Local&) {
            const bool is_value = is_local_value(node, world) && can_run(node, world) &&
                                  (reach == Reach::Certain || !may_fail(node, world));
            return is_value ? run_local(node, world) : nullptr;
          },
          [&](const term::ChorRef& it) {
            return close_lambda(*world.program().chors[it.chor].lambda, scope, world);
          },
          [&](const term::Lambda&) { return close_lambda(*node.term, scope, world); },
          [&](const term::Tuple&) { return close_compound(node, 0); },
          [&](const term::Construct& it) { return close_compound(node, it.variant); },
          [&](const term::Narrow&) {
            const core::TypeRef type = scope.close(node.term->type);
            return type ? world.narrow(node.operands.front().value, type) : nullptr;
          },
          [&](const term::OnTeams&) {
            return node.position == 0 ? nullptr : join_teams(node, world);
          },
          [](const OneOf<term::Instantiate, term::Call, term::Match, term::Send, term::If,
                         term::While, term::For, term::ForLoc, term::Assign, term::Conclave,
                         term::Collective, term::Block> auto&) { return ValuePtr(); },
      },
      node.term->node);
}

/// `V; C`, `on S { C }` and a block with only its result left are all just C.
bool is_only_its_body(const Node& node) {
  if (const term::Statement* statement = node.statement()) {
    return std::holds_alternative<term::Discard>(statement->node);
  }
  return node.is_iteration || node.as<term::Block>() != nullptr ||
         node.as<term::Conclave>() != nullptr;
}

}  // namespace

bool settle(Node& node, World& world, Reach reach) {
  if (node.value) return false;
  node.unfold();
  if (node.hole() != nullptr) return false;
  if (is_only_its_body(node)) {
    node.become(std::move(node.bodies.front()));
    return true;
  }
  ValuePtr value = as_value(node, world, reach);
  if (!value) return false;
  node.become(std::move(value));
  return true;
}

}  // namespace lqc::reference
