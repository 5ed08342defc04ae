#include "reference/rules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "local/values/step_range.hpp"
#include "reference/collectives.hpp"
#include "reference/local_steps.hpp"
#include "reference/locations.hpp"
#include "reference/team_farm.hpp"
#include "reference/teams.hpp"
#include "support/overloaded.hpp"

namespace lqc::reference {
namespace {

namespace term = core::term;
using core::TypeTag;
using MaybeRule = std::optional<Rule>;

constexpr std::size_t kMaxCallDepth = 250'000;

const ValuePtr& head(const Node& node) {
  return node.operands.front().value;
}

template <class Form>
const Form& statement_of(const Node& node) {
  return std::get<Form>(node.statement()->node);
}

MaybeRule provided(bool premise, Rule rule) {
  return premise ? MaybeRule(rule) : std::nullopt;
}

// Which rule applies. The premises are the paper's, so that an ill-typed term is stuck.

std::size_t iterations_of(const Node& loop, const World& world) {
  if (const auto* form = loop.as<term::ForLoc>()) {
    const core::Rank count = world.machine(0).ranks();
    return static_cast<std::size_t>(loop.scope->resolve(form->members)->below(count).size());
  }
  const local::Value& sequence = head(loop)->shares.front();
  if (sequence.shape()->is(local::ShapeKind::Array)) return sequence.size();
  try {
    return local::Steps(sequence).count();
  } catch (local::RunError& error) {
    error.span = loop.term->span;
    throw Failure{world.members(head(loop)->locations).front(), std::move(error)};
  }
}

MaybeRule statement_rule(const Node& node, const core::RankSet& locations, const World& world) {
  const auto is_held = [&] { return head(node)->locations.includes(locations); };
  return std::visit(Overloaded{
                        [&](const term::Let& it) {
                          const bool is_var = world.program().variables[it.variable].is_mutable;
                          return provided(is_held(), is_var ? Rule::Var : Rule::LetV);
                        },
                        [](const term::Destructure&) { return MaybeRule(Rule::Split); },
                        [&](const term::Pick&) { return provided(is_held(), Rule::TyLetV); },
                        [](const term::Select&) { return MaybeRule(Rule::Sync); },
                        [](const term::Discard&) { return MaybeRule(); },
                    },
                    node.statement()->node);
}

MaybeRule rule_of(const Node& node, const core::RankSet& locations, const World& world) {
  const Scope& scope = *node.scope;
  const auto is_closed = [&](const core::TypeRef& type) { return scope.close(type) != nullptr; };
  const auto is_held = [&] { return head(node)->locations.includes(locations); };
  const auto is_true = [&] { return head(node)->shares.front().as_bool(); };
  const auto loop_rule = [](bool goes_on) { return goes_on ? Rule::LoopNext : Rule::LoopEnd; };
  return std::visit(
      Overloaded{
          [&](const term::Variable& it) {
            return provided(scope.find(it.variable) != nullptr, Rule::Read);
          },
          [&](const term::Local&) { return provided(can_run(node, world), Rule::Done); },
          [&](const term::Instantiate& it) {
            return provided(std::all_of(it.types.begin(), it.types.end(), is_closed), Rule::TApp);
          },
          [](const term::Call&) { return MaybeRule(Rule::App); },
          [](const term::Match&) { return MaybeRule(Rule::Case); },
          [&](const term::Send& it) {
            const core::RankSet sender = *scope.resolve(it.sender);
            return provided(sender.single() && head(node)->locations.includes(sender), Rule::SendV);
          },
          [&](const term::If&) { return provided(is_held(), is_true() ? Rule::IfT : Rule::IfF); },
          [&](const term::While&) { return provided(is_held(), loop_rule(is_true())); },
          [&](const term::For&) {
            return provided(is_held(), loop_rule(node.position < iterations_of(node, world)));
          },
          [&](const term::ForLoc& it) {
            if (!scope.resolve(it.members)) return MaybeRule();
            return MaybeRule(loop_rule(node.position < iterations_of(node, world)));
          },
          [&](const term::Assign& it) {
            return provided(is_held() && scope.find(it.variable), Rule::Assign);
          },
          [&](const term::Collective&) {
            return provided(is_closed(node.term->type),
                            is_team_farm(node) ? Rule::Deal : Rule::Collective);
          },
          [&](const term::OnTeams&) {
            return provided(node.position == 0 && is_held(), Rule::Teams);
          },
          [&](const term::Block&) { return statement_rule(node, locations, world); },
          // These become values, or their bodies, without a step.
          [](const OneOf<term::Nothing, term::ChorRef, term::Lambda, term::Tuple, term::Construct,
                         term::Narrow, term::Conclave> auto&) { return MaybeRule(); },
      },
      node.term->node);
}

// What each rule does.

bool fits(const term::Pattern& pattern, const Value& value) {
  if (pattern.form == term::Pattern::Form::Constructor && pattern.variant != value.variant) {
    return false;
  }
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    if (!fits(pattern.parts[i], *value.parts[i])) return false;
  }
  return true;
}

void bind_pattern(const term::Pattern& pattern, const ValuePtr& value, Scope& scope,
                  const World& world) {
  if (pattern.form == term::Pattern::Form::Bind) {
    const core::TypeRef type = scope.close(world.program().variables[pattern.variable].type);
    if (!type) throw Stuck("a pattern binds a variable at an unknown location");
    scope.values[pattern.variable] = world.narrow(value, type);
  }
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    bind_pattern(pattern.parts[i], value->parts[i], scope, world);
  }
}

/// C-TApp: (Λα. C) t ⇒ C[α ↦ t]
void apply_types(Node& node) {
  const ValuePtr& generic = head(node);
  std::vector<core::TypeRef> types;
  for (const core::TypeRef& type : node.as<term::Instantiate>()->types) {
    types.push_back(node.scope->close(type));
  }
  auto result = std::make_shared<Value>(*generic);
  result->type = core::instantiate(generic->type, types);
  Value::Function& function = result->function;
  function.types.merge(core::bind_all(function.lambda->type->binders, types));
  if (const auto& self = std::get<term::Lambda>(function.lambda->node).self) {
    function.variables.push_back(*self);
    result->parts.push_back(generic);
  }
  node.become(std::move(result));
}

std::shared_ptr<const Activation> activation_for(const Node& call) {
  const auto& caller = call.scope->activation;
  if (call.is_tail) {
    return std::make_shared<Activation>(
        Activation{caller->call, call.span(), caller->caller, caller->depth, caller->task});
  }
  if (caller->depth == kMaxCallDepth) {
    fail(head(call)->type->set.ranks.intervals().front().begin,
         fmt::format("the recursion is too deep, or never ends: {} `chor` calls are in progress",
                     kMaxCallDepth));
  }
  return std::make_shared<Activation>(Activation{call.span(), {}, caller, caller->depth + 1});
}

/// C-App: f V ⇒ C[F ↦ f, X ↦ V]
void apply_function(Node& node) {
  const ValuePtr& callee = head(node);
  const auto& lambda = std::get<term::Lambda>(callee->function.lambda->node);
  std::shared_ptr<Scope> scope = scope_within(callee, activation_for(node));
  for (std::size_t i = 0; i < lambda.parameters.size(); ++i) {
    scope->values[lambda.parameters[i]] = node.operands[i + 1].value;
  }
  node.become(Node{lambda.body.get(), std::move(scope), 0, true});
}

/// C-UnfoldFold, C-CaseInl and C-CaseInr: case (inl V) of inl X ⇒ C ⇒ C[X ↦ V]
void take_arm(Node& node, const World& world) {
  for (const term::Match::Arm& arm : node.as<term::Match>()->arms) {
    if (!fits(arm.pattern, *head(node))) continue;
    std::shared_ptr<Scope> scope = Scope::under(node.scope);
    bind_pattern(arm.pattern, head(node), *scope, world);
    return node.become(Node{arm.body.get(), std::move(scope), 0, node.is_tail});
  }
  throw Stuck("no arm of a match fits");
}

/// C-TyLetV: let ρ.α = ρ'.⌜t⌝ in C ⇒ C[α ↦ t]
void reify_pick(const Node& node, World& world) {
  const core::TypeVariableId variable = statement_of<term::Pick>(node).variable;
  const local::Value& representation = head(node)->shares.front();
  node.scope->types[variable] = world.program().type_variables[variable].kind == core::Kind::Type
                                    ? world.reify(representation.as_type())
                                    : core::set_type(TypeTag::Set, {representation.as_ranks()});
}

/// C-SendV: ρ1.v {L}⇝ ρ2 ⇒ (ρ1 ∪ ρ2).v
void deliver(Node& node) {
  const Value& sent = *head(node);
  const core::RankSet receivers = *node.scope->resolve(node.as<term::Send>()->receivers);
  node.become(
      located(core::located_type(sent.type->element(), {sent.locations | receivers}), sent.shares));
}

/// Substitutes the element or member of the next iteration, and gives the loop's body.
Node next_body(const Node& loop, const World& world) {
  if (const auto* form = loop.as<term::While>()) return {form->body.get(), loop.scope};
  std::shared_ptr<Scope> scope = Scope::under(loop.scope);
  if (const auto* form = loop.as<term::ForLoc>()) {
    const core::Rank member = world.members(*scope->resolve(form->members))[loop.position];
    scope->types[form->member] = core::set_type(TypeTag::Set, {core::RankSet::of(member)});
    return {form->body.get(), std::move(scope)};
  }
  const term::For& form = *loop.as<term::For>();
  const local::Value& sequence = head(loop)->shares.front();
  local::Value element =
      sequence.shape()->is(local::ShapeKind::Array)
          ? sequence.at(loop.position)
          : local::Value::of_int(world.shapes(),
                                 local::int_of(local::Steps(sequence).at(loop.position)));
  scope->values[form.element] =
      located(scope->close(world.program().variables[form.element].type), {std::move(element)});
  return {form.body.get(), std::move(scope)};
}

/// C-LoopNext: loop ⇒ body; loop. A `while` tests its condition afresh, and a `for` keeps its
/// array.
void begin_iteration(Node& loop, const World& world) {
  Node iteration{.term = loop.term, .scope = loop.scope, .is_iteration = true, .is_unfolded = true};
  iteration.operands.push_back(next_body(loop, world));
  if (loop.as<term::While>() != nullptr) loop.become(Node{loop.term, loop.scope});
  ++loop.position;
  iteration.bodies.push_back(std::move(loop));
  loop = std::move(iteration);
}

ValuePtr cell_of(const Node& node) {
  const auto* read = node.as<term::Variable>();
  return node.scope->find(read != nullptr ? read->variable : node.as<term::Assign>()->variable);
}

/// The members of a per-rank `var` that `value` leaves out keep their shares.
void assign(Value& cell, Value& value, const World& world) {
  if (!cell.is_per_rank() || cell.locations == value.locations) {
    cell.shares = value.shares;
    return;
  }
  for (const core::Rank rank : world.members(value.locations)) cell.share(rank) = value.share(rank);
}

/// The part of a step that must not be repeated for each branch. Null if it has none.
ValuePtr perform(Rule rule, const Node& node, const World& world) {
  switch (rule) {
    case Rule::Done:
      return run_local(node, world);
    case Rule::Collective:
      return run_collective(node, world);
    case Rule::Var:
      return std::make_shared<Value>(*head(node));
    case Rule::Read:
      return std::make_shared<Value>(*cell_of(node));
    case Rule::Assign:
      assign(*cell_of(node), *head(node), world);
      return nothing();
    case Rule::App:
    case Rule::TApp:
    case Rule::Case:
    case Rule::Split:
    case Rule::LetV:
    case Rule::TyLetV:
    case Rule::SendV:
    case Rule::Sync:
    case Rule::IfT:
    case Rule::IfF:
    case Rule::LoopNext:
    case Rule::LoopEnd:
    case Rule::Teams:
    case Rule::Deal:
    case Rule::LetI:
    case Rule::TyLetI:
    case Rule::SyncI:
    case Rule::IfI:
    case Rule::AppI:
    case Rule::PairI:
      break;
  }
  return nullptr;
}

void rewrite(Rule rule, Node& node, const ValuePtr& outcome, World& world) {
  switch (rule) {
    case Rule::Done:
    case Rule::Read:
    case Rule::Collective:
      // C-IfI may have run the code of the other branch, whose type can have other bounds.
      return node.become(world.narrow(outcome, node.scope->close(node.term->type)));
    case Rule::Assign:
    case Rule::LoopEnd:
      return node.become(nothing());
    case Rule::TApp:
      return apply_types(node);
    case Rule::App:
      return apply_function(node);
    case Rule::Case:
      return take_arm(node, world);
    case Rule::SendV:
      return deliver(node);
    case Rule::LoopNext:
      return begin_iteration(node, world);
    case Rule::Teams:
      return begin_teams(node, world);
    case Rule::Deal:
      return deal_round(node, world);
    case Rule::IfF:
      return node.become(std::move(node.bodies.back()));
    case Rule::LetV:
    case Rule::Var:
      node.scope->values[statement_of<term::Let>(node).variable] = outcome ? outcome : head(node);
      break;
    case Rule::Split:
      bind_pattern(statement_of<term::Destructure>(node).pattern, head(node), *node.scope, world);
      break;
    case Rule::TyLetV:
      reify_pick(node, world);
      break;
    case Rule::IfT:
    case Rule::Sync:
      break;
    case Rule::LetI:
    case Rule::TyLetI:
    case Rule::SyncI:
    case Rule::IfI:
    case Rule::AppI:
    case Rule::PairI:
      throw Stuck("an out-of-order rule has no redex of its own");
  }
  node.become(std::move(node.bodies.front()));
}

template <class Form>
bool has_same_route(const Form& a, const Scope& in_a, const Form& b, const Scope& in_b) {
  return in_a.resolve(a.sender) == in_b.resolve(b.sender) &&
         in_a.resolve(a.receivers) == in_b.resolve(b.receivers);
}

bool is_same_collective(const Node& a, const Node& b) {
  const term::Collective& left = *a.as<term::Collective>();
  const term::Collective& right = *b.as<term::Collective>();
  const auto same = [](const Node& x, const Node& y) { return is_same_value(x.value, y.value); };
  return left.op == right.op && left.reduction == right.reduction &&
         a.scope->resolve(left.members) == b.scope->resolve(right.members) &&
         a.scope->resolve(left.other) == b.scope->resolve(right.other) &&
         std::equal(a.operands.begin(), a.operands.end(), b.operands.begin(), b.operands.end(),
                    same);
}

}  // namespace

std::shared_ptr<Scope> scope_within(const ValuePtr& function,
                                    std::shared_ptr<const Activation> activation) {
  const Value::Function& code = function->function;
  auto scope = std::make_shared<Scope>(Scope{nullptr, std::move(activation), {}, code.types});
  for (std::size_t i = 0; i < code.variables.size(); ++i) {
    scope->values[code.variables[i]] = function->parts[i];
  }
  // F ↦ f, where f is the function before any C-TApp.
  const auto& self = std::get<term::Lambda>(code.lambda->node).self;
  if (self) scope->values.emplace(*self, function);
  return scope;
}

std::optional<Redex> redex_of(const Node& node, const World& world) {
  std::optional<core::RankSet> locations =
      node.scope->resolve(rloc(*node.term, node.position, world.program()));
  const MaybeRule rule = locations ? rule_of(node, *locations, world) : std::nullopt;
  if (!rule) return std::nullopt;
  return Redex{*rule, std::move(*locations)};
}

bool is_same_redex(Rule rule, const Node& a, const Node& b, World& world) {
  switch (rule) {
    case Rule::Done:
      return is_same_computation(a, b, world);
    case Rule::Collective:
      return is_same_collective(a, b);
    case Rule::LetV:
      return !head(a)->type->is_located() || is_same_value(head(a), head(b));
    case Rule::TyLetV:
    case Rule::Var:
      return is_same_value(head(a), head(b));
    case Rule::Read:
      return cell_of(a) == cell_of(b);
    case Rule::Assign:
      return cell_of(a) == cell_of(b) && is_same_value(head(a), head(b));
    case Rule::SendV:
      return has_same_route(*a.as<term::Send>(), *a.scope, *b.as<term::Send>(), *b.scope) &&
             is_same_value(head(a), head(b));
    case Rule::Sync: {
      const auto& left = statement_of<term::Select>(a);
      const auto& right = statement_of<term::Select>(b);
      return left.left == right.left && has_same_route(left, *a.scope, right, *b.scope);
    }
    case Rule::App:
    case Rule::TApp:
    case Rule::Case:
    case Rule::Split:
    case Rule::IfT:
    case Rule::IfF:
    case Rule::LoopNext:
    case Rule::LoopEnd:
    case Rule::Teams:
    case Rule::Deal:
    case Rule::LetI:
    case Rule::TyLetI:
    case Rule::SyncI:
    case Rule::IfI:
    case Rule::AppI:
    case Rule::PairI:
      break;
  }
  return true;
}

void contract(Rule rule, std::span<Node* const> sites, World& world) {
  const ValuePtr outcome = perform(rule, *sites.front(), world);
  for (Node* site : sites) rewrite(rule, *site, outcome, world);
}

}  // namespace lqc::reference
