#include "core/verify.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace lqc::core {
namespace {

struct BrokenRule {
  Span span;
  const char* rule;
};

void require_at(Span span, bool holds, const char* rule) {
  if (!holds) throw BrokenRule{span, rule};
}

/// `seen` keeps the walk short where a large type shares its parts.
bool is_settled(const Type& type, std::set<const Type*>& seen) {
  if (type.is(TypeTag::Unknown) || type.is(TypeTag::Error)) return false;
  if (type.parts.empty() || !seen.insert(&type).second) return true;
  return std::ranges::all_of(type.parts,
                             [&](const TypeRef& part) { return part && is_settled(*part, seen); });
}

/// Whether all the values in it are.
bool is_per_rank(const Type& type) {
  if (!type.is(TypeTag::ChorTuple)) return type.is(TypeTag::Each) || type.is(TypeTag::Nothing);
  return std::ranges::all_of(type.parts, [](const TypeRef& part) { return is_per_rank(*part); });
}

void verify_code(const Expr& code, const Function& function, const Program& program,
                 std::set<const Type*>& seen) {
  const auto require = [&](bool holds, const char* rule) { require_at(code.span, holds, rule); };
  require(code.type && is_settled(*code.type, seen), "local code has no type");
  if (const auto* variable = std::get_if<expr::Variable>(&code.node)) {
    require(variable->local.index < function.locals.size(), "there is no such local variable");
  } else if (const auto* global = std::get_if<expr::Global>(&code.node)) {
    require(global->global.index < program.globals.size(), "there is no such const or param");
  } else if (const auto* call = std::get_if<expr::Call>(&code.node)) {
    require(call->function.index < program.functions.size() &&
                call->arguments.size() == program.functions[call->function].parameters.size(),
            "a local call does not fit its function");
  } else if (const auto* closure = std::get_if<expr::Closure>(&code.node)) {
    require(closure->function.index < program.functions.size() &&
                closure->captures.size() == program.functions[closure->function].captures.size(),
            "a local closure does not fit its function");
  }
  for_each_child(code, [&](const Expr& part) { verify_code(part, function, program, seen); });
}

class TermVerifier {
 public:
  explicit TermVerifier(const Program& program) : program_(program), conclave_{program.everyone} {}

  void verify(const Term& term) {
    const Span outer = std::exchange(at_, term.span);
    require(term.type && is_settled(*term.type, seen_), "a term has no type");
    std::visit([&](const auto& node) { check(node, *term.type); }, term.node);
    at_ = outer;
  }

 private:
  void require(bool holds, const char* rule) const { require_at(at_, holds, rule); }
  bool is_within(const LocationSet& set, const LocationSet& container) const {
    return is_subset(set, container, program_.type_variables);
  }

  /// Whether the two are laid out alike, and held by the same ranks.
  bool alike(const Type& a, const Type& b) const {
    if (&a == &b) return true;
    if (a.tag != b.tag || a.parts.size() != b.parts.size()) return false;
    // Their parts may mention binders of their own.
    if (!a.binders.empty() || !b.binders.empty()) return a.binders.size() == b.binders.size();
    const bool has_holders = a.is_located() || a.is(TypeTag::ChorFunction) || a.is(TypeTag::Teams);
    return a.id == b.id && (!has_holders || same_members(a.set, b.set, program_.type_variables)) &&
           std::ranges::equal(a.parts, b.parts,
                              [&](const TypeRef& x, const TypeRef& y) { return alike(*x, *y); });
  }

  void expect(const TermPtr& term, const Type& type, const char* rule) {
    verify(*term);
    require_at(term->span, alike(*term->type, type), rule);
  }
  const Type& held(const TermPtr& term) {
    verify(*term);
    require_at(term->span, term->type->is(TypeTag::At), "a value that must have holders has none");
    return *term->type;
  }
  void condition(const TermPtr& term) {
    require(held(term).element()->is(TypeTag::Bool), "a condition is not a bool");
  }
  void body(const TermPtr& term) {
    verify(*term);
    require(term->type->is(TypeTag::Nothing), "the body of a loop has a value");
  }

  void actors(const LocationSet& set) const {
    for (const TypeVariableId variable : set.variables) {
      require(type_variables_.contains(variable), "a location variable is not in scope");
    }
    require(is_within(set, conclave_), "ranks act outside their conclave");
  }
  void sender(const LocationSet& set) const {
    actors(set);
    require(as_location(set, program_.type_variables).has_value(), "a sender is not one rank");
  }

  void bind(VariableId variable) {
    require(variable.index < program_.variables.size(), "there is no such variable");
    require(bound_once_.insert(variable).second, "a variable has two binders");
    scope_.push_back(variable);
    depths_[variable] = lambda_depth_;
  }
  void bind(const term::Pattern& pattern) {
    if (pattern.form == term::Pattern::Form::Bind) bind(pattern.variable);
    for (const term::Pattern& part : pattern.parts) bind(part);
  }
  void leave_scope(std::size_t size) {
    for (; scope_.size() > size; scope_.pop_back()) depths_.erase(scope_.back());
  }
  const Variable& use(VariableId id) const {
    const auto depth = depths_.find(id);
    require(depth != depths_.end(), "a variable is not in scope");
    const Variable& variable = program_.variables[id];
    require(!variable.is_mutable || depth->second == lambda_depth_,
            "a function uses a `var` from outside it");
    return variable;
  }

  void check(const term::Nothing& /*node*/, const Type& type) const {
    require(type.is(TypeTag::Nothing), "nothing has a value");
  }
  void check(const term::Variable& node, const Type& type) const {
    require(!node.in_place, "a `&` is not the argument for an `inout` parameter");
    require(alike(*use(node.variable).type, type), "a variable is read at another type");
  }
  void check(const term::Local& node, const Type& type) const {
    require(type.is_located(), "local code has no location");
    actors(type.set);
    require(node.code.index < program_.functions.size(), "there is no such local code");
    const Function& code = program_.functions[node.code];
    require(node.types.size() == code.outer_types.size() &&
                node.inputs.size() == code.parameters.size(),
            "local code is given the wrong number of inputs");
    for (std::size_t i = 0; i < node.inputs.size(); ++i) {
      const auto* id = std::get_if<VariableId>(&node.inputs[i].source);
      if (id == nullptr) continue;
      const Variable& input = use(*id);
      require(input.type->is_located() && is_within(type.set, input.type->set),
              "local code reads what its ranks do not hold");
      require(!code[code.parameters[i]].is_mutable || (input.is_mutable && !node.is_value),
              "local code assigns what it may not");
    }
  }
  void check(const term::ChorRef& node, const Type& type) const {
    require(node.chor.index < program_.chors.size() &&
                alike(*program_.chors[node.chor].lambda->type, type),
            "a `chor` is named at another type");
  }
  void check(const term::Lambda& node, const Type& type) {
    require(type.is(TypeTag::ChorFunction) && type.parameters().size() == node.parameters.size(),
            "a function does not fit its type");
    const std::size_t scope = scope_.size();
    ++lambda_depth_;
    if (node.self) bind(*node.self);
    for (std::size_t i = 0; i < node.parameters.size(); ++i) {
      bind(node.parameters[i]);
      require(program_.variables[node.parameters[i]].is_mutable == type.inout[i],
              "a function and its type disagree on what is `inout`");
    }
    for (const Binder& binder : type.binders) type_variables_.insert(binder.variable);
    LocationSet outer = std::exchange(conclave_, type.set);
    expect(node.body, *type.result(), "a function's body does not have its result's type");
    conclave_ = std::move(outer);
    for (const Binder& binder : type.binders) type_variables_.erase(binder.variable);
    --lambda_depth_;
    leave_scope(scope);
  }
  void check(const term::Instantiate& node, const Type& type) {
    verify(*node.function);
    const TypeRef& function = node.function->type;
    require(function->binders.size() == node.types.size() &&
                alike(*instantiate(function, node.types), type),
            "type arguments do not fit their function");
  }
  void check(const term::Call& node, const Type& type) {
    verify(*node.function);
    const Type& function = *node.function->type;
    require(function.is(TypeTag::ChorFunction) && function.binders.empty() &&
                function.parameters().size() == node.arguments.size() &&
                alike(*function.result(), type),
            "a call does not fit its function");
    actors(function.set);
    std::set<VariableId> passed;
    for (std::size_t i = 0; i < node.arguments.size(); ++i) {
      if (function.inout[i]) {
        require(passed.insert(in_place(*node.arguments[i], *function.parts[i])).second,
                "a `var` is passed with `&` twice");
      } else {
        expect(node.arguments[i], *function.parts[i], "an argument has another type");
      }
    }
  }
  VariableId in_place(const Term& argument, const Type& parameter) const {
    const auto* passed = std::get_if<term::Variable>(&argument.node);
    require(passed != nullptr && passed->in_place, "an `inout` parameter is given a value");
    const Variable& variable = use(passed->variable);
    require(variable.is_mutable && alike(*argument.type, parameter) &&
                alike(*assigned_type(variable, parameter.set), parameter),
            "a `var` is passed with `&` without all of its holders");
    actors(parameter.set);
    return passed->variable;
  }
  /// Some members of a per-rank `var` may assign it without the others.
  TypeRef assigned_type(const Variable& variable, const LocationSet& assigners) const {
    const bool is_share =
        variable.type->is(TypeTag::Each) && is_within(assigners, variable.type->set);
    return is_share ? located_type(variable.type->element(), assigners, true) : variable.type;
  }
  void expect_all(const std::vector<TermPtr>& terms, std::span<const TypeRef> types) {
    require(terms.size() == types.size(), "a term has the wrong number of parts");
    for (std::size_t i = 0; i < terms.size(); ++i) {
      expect(terms[i], *types[i], "a part does not have the type that its place needs");
    }
  }
  void check(const term::Tuple& node, const Type& type) {
    require(type.is(TypeTag::ChorTuple), "a tuple has another type");
    expect_all(node.elements, type.parts);
  }
  void check(const term::Construct& node, const Type& type) {
    require(
        type.is(TypeTag::Data) && node.variant < program_.data_types[type.data()].variants.size(),
        "there is no such constructor");
    expect_all(node.fields, program_.field_types(type, node.variant));
  }
  void check(const term::Match& node, const Type& type) {
    verify(*node.scrutinee);
    actors(node.participants);
    require(!node.arms.empty(), "a `match` has no arms");
    for (const term::Match::Arm& arm : node.arms) {
      const std::size_t scope = scope_.size();
      bind(arm.pattern);
      expect(arm.body, type, "an arm does not have the type of its `match`");
      leave_scope(scope);
    }
  }
  void check(const term::Send& node, const Type& type) {
    const Type& sent = held(node.value);
    sender(node.sender);
    actors(node.receivers);
    require(is_within(node.sender, sent.set), "a sender does not hold what it sends");
    require(alike(*located_type(sent.element(), sent.set | node.receivers), type),
            "a sent value is not held by its holders and its receivers");
  }
  void check(const term::Narrow& node, const Type& type) {
    verify(*node.value);
    const Type& wide = *node.value->type;
    require(!type.is_located() || type.element()->is_unit() ||
                (wide.is_located() && is_within(type.set, wide.set)),
            "narrowing adds holders");
  }
  void check(const term::If& node, const Type& type) {
    condition(node.condition);
    expect(node.then_branch, type, "a branch does not have the type of its `if`");
    expect(node.else_branch, type, "a branch does not have the type of its `if`");
  }
  void check(const term::While& node, const Type& /*type*/) {
    condition(node.condition);
    body(node.body);
  }
  void check(const term::For& node, const Type& /*type*/) {
    held(node.sequence);
    const std::size_t scope = scope_.size();
    bind(node.element);
    body(node.body);
    leave_scope(scope);
  }
  void check(const term::ForLoc& node, const Type& /*type*/) {
    actors(node.members);
    type_variables_.insert(node.member);
    body(node.body);
    type_variables_.erase(node.member);
  }
  void check(const term::Assign& node, const Type& /*type*/) {
    const Variable& variable = use(node.variable);
    require(variable.is_mutable, "only a `var` is assigned");
    expect(node.value, *assigned_type(variable, node.value->type->set),
           "a `var` is assigned without all of its holders");
  }
  void check(const term::Conclave& node, const Type& type) {
    actors(node.members);
    LocationSet outer = std::exchange(conclave_, node.members);
    expect(node.body, type, "a conclave does not have its body's type");
    conclave_ = std::move(outer);
  }
  void check(const term::OnTeams& node, const Type& type) {
    verify(*node.teams);
    const Type& teams = *node.teams->type;
    const TypeVariable& team = program_.type_variables[node.team];
    require(teams.is(TypeTag::Teams) && team.is_team && team.bound == teams.set,
            "a team does not lie in the set that was split");
    actors(teams.set);
    const std::size_t scope = scope_.size();
    type_variables_.insert(node.team);
    bind(node.key);
    LocationSet outer = std::exchange(conclave_, LocationSet::of(node.team));
    verify(*node.body);
    conclave_ = std::move(outer);
    type_variables_.erase(node.team);
    leave_scope(scope);
    const TypeRef of_all =
        substitute(node.body->type, {{node.team, set_type(TypeTag::Set, teams.set)}});
    require(is_per_rank(type) && !mentions(type, node.team) && alike(*of_all, type),
            "the result of a team does not leave it as a per-rank value");
  }
  void check(const term::Collective& node, const Type& type) {
    actors(node.members | node.other);
    const bool fits = node.op == CollectiveOp::Teams ? type.is(TypeTag::Teams) : type.is_located();
    require(!node.operands.empty() && fits, "a collective lacks a located value");
    if (node.op == CollectiveOp::TeamFarm) return check_team_farm(node);
    for (const TermPtr& operand : node.operands) {
      verify(*operand);
      require(operand->type->is_located(), "a collective lacks a located value");
    }
  }
  void check_team_farm(const term::Collective& node) {
    require(node.operands.size() == 3, "a farm of teams has the wrong number of operands");
    held(node.operands[0]);
    expect(node.operands[1], *set_type(TypeTag::Teams, node.members), "a farm has other teams");
    verify(*node.operands[2]);
    const Type& solve = *node.operands[2]->type;
    require(solve.is(TypeTag::ChorFunction) && solve.binders.size() == 1 &&
                solve.set == LocationSet::of(solve.binders[0].variable) &&
                is_within(node.members, solve.binders[0].bound),
            "a farm's function is not one that any of its teams can run");
  }
  void check(const term::Block& node, const Type& type) {
    const Span whole = at_;
    const std::size_t scope = scope_.size();
    for (const term::Statement& statement : node.statements) {
      at_ = statement.span;
      std::visit([&](const auto& form) { check(form); }, statement.node);
    }
    at_ = whole;
    expect(node.result, type, "a block does not have its result's type");
    leave_scope(scope);
    for (const term::Statement& statement : node.statements) {
      const auto* pick = std::get_if<term::Pick>(&statement.node);
      if (pick == nullptr) continue;
      require(!mentions(type, pick->variable), "a picked variable leaves its block");
      type_variables_.erase(pick->variable);
    }
  }

  void check(const term::Let& node) {
    verify(*node.value);
    bind(node.variable);
    require(alike(*node.value->type, *program_.variables[node.variable].type),
            "a variable does not have its value's type");
  }
  void check(const term::Destructure& node) {
    verify(*node.value);
    actors(node.participants);
    bind(node.pattern);
  }
  void check(const term::Pick& node) {
    require(is_within(node.binders, held(node.value).set), "ranks bind what they do not hold");
    type_variables_.insert(node.variable);
  }
  void check(const term::Select& node) const {
    sender(node.sender);
    actors(node.receivers);
  }
  void check(const term::Discard& node) { verify(*node.value); }

  const Program& program_;
  Span at_;
  LocationSet conclave_;
  std::set<const Type*> seen_;
  std::set<TypeVariableId> type_variables_;
  std::set<VariableId> bound_once_;
  std::vector<VariableId> scope_;
  std::map<VariableId, int> depths_;  ///< Of those in scope: how many functions enclose each.
  int lambda_depth_ = 0;
};

}  // namespace

std::optional<std::string> find_flaw(const Program& program, const Sources& sources) {
  try {
    std::set<const Type*> seen;
    for (const Function& function : program.functions) {
      if (function.body) verify_code(*function.body, function, program, seen);
    }
    for (const Chor& chor : program.chors) {
      require_at(chor.span, std::holds_alternative<term::Lambda>(chor.lambda->node),
                 "a `chor` is not a function");
      TermVerifier(program).verify(*chor.lambda);
    }
  } catch (const BrokenRule& broken) {
    return fmt::format("{}: {}", sources.describe(broken.span), broken.rule);
  }
  return std::nullopt;
}

}  // namespace lqc::core
