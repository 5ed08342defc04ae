#include "property/typing.hpp"

#include <utility>

#include "reference/locations.hpp"
#include "reference/team_farm.hpp"
#include "reference/teams.hpp"

namespace lqc::property {
namespace {

namespace term = core::term;
using core::LocationSet;
using core::TypeRef;
using core::TypeTag;
using reference::Scope;

/// Applies the substitutions that have been made so far.
TypeRef applied(const TypeRef& type, const Scope& scope) {
  if (type->parts.empty() && type->set.variables.empty() && !type->is(TypeTag::Variable))
    return type;
  core::Substitution made;
  core::for_each_free_variable(*type, [&](core::TypeVariableId variable) {
    if (TypeRef replacement = scope.find(variable)) made[variable] = std::move(replacement);
  });
  return core::substitute(type, made);
}

LocationSet applied(const LocationSet& set, const Scope& scope) {
  return set.variables.empty() ? set : applied(core::set_type(TypeTag::Set, set), scope)->set;
}

TypeRef no_value() {
  return core::simple_type(TypeTag::Nothing);
}

bool is_one_location(const LocationSet& set, const core::Program& program) {
  if (set.variables.empty()) return set.ranks.single().has_value();
  return set.ranks.empty() && set.variables.size() == 1 &&
         program.type_variables[set.variables.front()].kind == core::Kind::Loc;
}

/// A variable, or the copy of a `var` that a closure captures. Its holders outside a conclave do
/// nothing.
bool only_reads(const reference::Node& node) {
  const term::Statement* statement = node.statement();
  const auto* let = statement != nullptr ? std::get_if<term::Let>(&statement->node) : nullptr;
  return std::holds_alternative<term::Variable>(let != nullptr ? let->value->node
                                                               : node.term->node);
}

/// What one team gives, if all together give `whole`. Null if they cannot.
TypeRef part_for(const LocationSet& team, const TypeRef& whole, const LocationSet& members) {
  if (whole->is(TypeTag::Each) && whole->set == members) {
    return core::located_type(whole->element(), team, true);
  }
  if (!whole->is(TypeTag::Nothing) && !whole->is(TypeTag::ChorTuple)) return nullptr;
  core::Type tuple = *whole;
  for (TypeRef& part : tuple.parts) {
    part = part_for(team, part, members);
    if (!part) return nullptr;
  }
  return core::make_type(std::move(tuple));
}

}  // namespace

Typing::Typing(const core::Program& program) : program_(program), conclave_{program.everyone} {
  for (const core::Chor& chor : program.chors) lambda(*chor.lambda, std::make_shared<Scope>());
}

void Typing::premise(bool holds, const char* what) const {
  if (!holds) throw IllTyped(what, at_);
}

void Typing::expect(const Node& node, const TypeRef& type, const char* rule) {
  premise(relations_.fits(type_of(node), type), rule);
}

TypeRef Typing::held(const Node& node, const char* rule) {
  TypeRef type = type_of(node);
  premise(type->is(TypeTag::At), rule);
  return type;
}

TypeRef Typing::type_of(const Node& node) {
  if (node.value) return type_of(node.value);
  if (!node.is_unfolded) {
    Node unfolded = node;
    unfolded.unfold();
    return type_of(unfolded);
  }
  if (node.is_iteration) {
    expect(node.operands.front(), no_value(), "a loop's body has a value");
    return type_of(node.bodies.front());
  }
  const Span outer = std::exchange(at_, node.span());
  const LocationSet actors = reference::rloc(*node.term, node.position, program_);
  premise(only_reads(node) || relations_.subset(applied(actors, *node.scope), conclave_),
          "a location acts outside its conclave");
  TypeRef declared = applied(node.term->type, *node.scope);
  const TypeRef found =
      std::visit([&](const auto& form) { return rule(form, node, declared); }, node.term->node);
  premise(relations_.fits(found, declared), "the rules give a term another type than it has");
  at_ = outer;
  return declared;
}

TypeRef Typing::type_of(const core::Term& term, const std::shared_ptr<Scope>& scope) {
  return type_of(Node{&term, scope});
}

TypeRef Typing::type_of(const reference::ValuePtr& value) {
  const TypeRef& type = value->type;
  if (type->is_located()) {
    const core::Type& local = *type->element();
    for (const local::Value& share : value->shares) {
      premise(!share.empty(), "a located value is missing");
      if (!local.is(TypeTag::Loc) && !local.is(TypeTag::Locs)) continue;
      premise(local.set.ranks.includes(share.as_ranks()), "a location lies outside its bound");
    }
    return type;
  }
  if (type->is(TypeTag::Teams)) return type;
  if (!checked_values_.insert(value).second) return type;
  if (type->is(TypeTag::ChorFunction)) {
    const reference::Value::Function& function = value->function;
    auto scope = std::make_shared<Scope>(Scope{.types = function.types});
    for (std::size_t i = 0; i < value->parts.size(); ++i) {
      scope->values[function.variables[i]] = value->parts[i];
    }
    premise(relations_.fits(lambda(*function.lambda, scope), type), "T-Fun");
    return type;
  }
  const std::vector<TypeRef> parts =
      type->is(TypeTag::Data) ? program_.field_types(*type, value->variant) : type->parts;
  premise(parts.size() == value->parts.size(), "T-Pair, T-Inl: the number of parts");
  for (std::size_t i = 0; i < parts.size(); ++i) {
    premise(relations_.fits(type_of(value->parts[i]), parts[i]), "T-Pair, T-Inl");
  }
  return type;
}

/// T-Var, or the type of what was substituted.
TypeRef Typing::type_of(core::VariableId variable, const Scope& scope) {
  if (const reference::ValuePtr value = scope.find(variable)) return type_of(value);
  premise(variables_.contains(variable), "T-Var: a variable is not bound");
  return applied(program_.variables[variable].type, scope);
}

void Typing::assume(core::VariableId variable, const TypeRef& given, const Scope& scope) {
  const TypeRef type = applied(program_.variables[variable].type, scope);
  premise(relations_.narrows(given, type), "T-LetLocal: ρ1 ⊆ ρ2");
  variables_.insert(variable);
}

/// T-Fst, T-Snd, T-Unfold and the contexts of T-Case.
void Typing::assume(const term::Pattern& pattern, const TypeRef& given, const Scope& scope) {
  using Form = term::Pattern::Form;
  if (pattern.form == Form::Bind) assume(pattern.variable, given, scope);
  if (pattern.form == Form::Bind || pattern.form == Form::Wildcard) return;
  const bool is_tuple = pattern.form == Form::Tuple;
  premise(is_tuple ? given->is(TypeTag::ChorTuple)
                   : given->is(TypeTag::Data) && given->data() == pattern.data,
          "T-Fst, T-Case: the pattern is for another type");
  const std::vector<TypeRef> parts =
      is_tuple ? given->parts : program_.field_types(*given, pattern.variant);
  premise(parts.size() == pattern.parts.size(), "T-Fst, T-Case: the number of parts");
  for (std::size_t i = 0; i < parts.size(); ++i) assume(pattern.parts[i], parts[i], scope);
}

/// T-Abs and T-Fun
TypeRef Typing::lambda(const core::Term& term, const std::shared_ptr<Scope>& scope) {
  const auto& form = std::get<term::Lambda>(term.node);
  core::Type written = *term.type;
  if (!written.binders.empty() && scope->find(written.binders.front().variable)) {
    written.binders.clear();  // C-TApp has been taken.
  }
  TypeRef type = applied(core::make_type(std::move(written)), *scope);
  for (const core::Binder& it : type->binders) relations_.assume_bound(it.variable, it.bound);
  for (std::size_t i = 0; i < form.parameters.size(); ++i) {
    assume(form.parameters[i], type->parts[i], *scope);
  }
  if (form.self) variables_.insert(*form.self);
  const LocationSet outer = std::exchange(conclave_, type->set);
  premise(relations_.fits(type_of(*form.body, scope), type->result()), "T-Fun: the result");
  conclave_ = outer;
  return type;
}

TypeRef Typing::rule(const term::Nothing&, const Node&, const TypeRef&) {
  return no_value();
}

TypeRef Typing::rule(const term::Variable& it, const Node& node, const TypeRef& declared) {
  TypeRef type = type_of(it.variable, *node.scope);
  // An `inout` parameter may stand for some members of a per-rank `var`.
  const bool is_part = program_.variables[it.variable].is_mutable && type->is(TypeTag::Each) &&
                       relations_.subset(declared->set, type->set);
  return is_part ? core::located_type(type->element(), declared->set, true) : type;
}

/// T-Done
TypeRef Typing::rule(const term::Local& it, const Node& node, const TypeRef& declared) {
  const core::Function& code = program_.functions[it.code];
  core::Substitution outer_types;
  for (std::size_t i = 0; i < it.types.size(); ++i) outer_types[code.outer_types[i]] = it.types[i];
  const auto in_context = [&](const TypeRef& type) {
    return applied(core::substitute(type, outer_types), *node.scope);
  };
  const bool is_each = declared->is(TypeTag::Each);
  for (std::size_t i = 0; i < it.inputs.size(); ++i) {
    const auto* variable = std::get_if<core::VariableId>(&it.inputs[i].source);
    if (variable == nullptr) continue;
    const core::LocalVariable& parameter = code[code.parameters[i]];
    const TypeRef input = type_of(*variable, *node.scope);
    premise(input->is_located() && relations_.subset(declared->set, input->set),
            "T-Done: the code reads a variable that is not in Σ|ρ");
    premise(relations_.fits(input->element(), in_context(parameter.type)), "T-Done: an input");
    if (input->is(TypeTag::Each)) {
      premise(is_each || is_one_location(declared->set, program_), "replicated code reads a share");
    } else if (parameter.is_mutable) {
      premise(!is_each && relations_.subset(input->set, declared->set),
              "a `var` is assigned without all of its holders");
    }
  }
  return core::located_type(in_context(code.result), declared->set, is_each);
}

TypeRef Typing::rule(const term::ChorRef& it, const Node&, const TypeRef&) {
  return program_.chors[it.chor].lambda->type;
}

TypeRef Typing::rule(const term::Lambda&, const Node& node, const TypeRef&) {
  return lambda(*node.term, node.scope);
}

/// T-TApp
TypeRef Typing::rule(const term::Instantiate& it, const Node& node, const TypeRef&) {
  const TypeRef function = type_of(node.operands.front());
  premise(function->binders.size() == it.types.size(), "T-TApp: the number of arguments");
  std::vector<TypeRef> types;
  types.reserve(it.types.size());
  for (const TypeRef& type : it.types) types.push_back(applied(type, *node.scope));
  const core::Substitution arguments = core::bind_all(function->binders, types);
  for (std::size_t i = 0; i < types.size(); ++i) {
    const core::Binder& binder = function->binders[i];
    const core::Kind kind = program_.type_variables[binder.variable].kind;
    premise(types[i]->is(TypeTag::Set) == core::is_location_kind(kind) &&
                (kind != core::Kind::Loc || is_one_location(types[i]->set, program_)),
            "T-TApp: the kind of an argument");
    premise(!core::is_location_kind(kind) ||
                relations_.subset(types[i]->set, substitute(binder.bound, arguments)),
            "T-TApp: an argument lies outside its bound");
  }
  return core::instantiate(function, types);
}

/// T-App
TypeRef Typing::rule(const term::Call&, const Node& node, const TypeRef&) {
  const TypeRef function = type_of(node.operands.front());
  premise(function->is(TypeTag::ChorFunction) && function->binders.empty() &&
              function->parts.size() == node.operands.size(),
          "T-App: the function");
  for (std::size_t i = 1; i < node.operands.size(); ++i) {
    const TypeRef& parameter = function->parts[i - 1];
    if (!function->inout[i - 1]) {
      expect(node.operands[i], parameter, "T-App: an argument");
      continue;
    }
    TypeRef cell = type_of(node.operands[i]);
    if (cell->is(TypeTag::Each) && relations_.subset(parameter->set, cell->set)) {
      cell = core::located_type(cell->element(), parameter->set, true);
    }
    premise(relations_.fits(cell, parameter) && relations_.fits(parameter, cell),
            "T-App: a `var` is passed without all of its holders");
  }
  return function->result();
}

/// T-Pair
TypeRef Typing::rule(const term::Tuple&, const Node& node, const TypeRef&) {
  core::Type tuple{TypeTag::ChorTuple};
  for (const Node& operand : node.operands) tuple.parts.push_back(type_of(operand));
  return core::make_type(std::move(tuple));
}

/// T-Fold, T-Inl and T-Inr
TypeRef Typing::rule(const term::Construct& it, const Node& node, const TypeRef& declared) {
  const std::vector<TypeRef> fields = program_.field_types(*declared, it.variant);
  premise(fields.size() == node.operands.size(), "T-Inl: the number of fields");
  for (std::size_t i = 0; i < fields.size(); ++i) expect(node.operands[i], fields[i], "T-Inl");
  return declared;
}

/// T-Case
TypeRef Typing::rule(const term::Match& it, const Node& node, const TypeRef& declared) {
  const TypeRef scrutinee = type_of(node.operands.front());
  for (const term::Match::Arm& arm : it.arms) {
    assume(arm.pattern, scrutinee, *node.scope);
    premise(relations_.fits(type_of(*arm.body, node.scope), declared), "T-Case: an arm");
  }
  return declared;
}

/// T-Send
TypeRef Typing::rule(const term::Send& it, const Node& node, const TypeRef&) {
  const TypeRef sent = held(node.operands.front(), "T-Send: the value has no holders");
  const LocationSet sender = applied(it.sender, *node.scope);
  premise(is_one_location(sender, program_) && relations_.subset(sender, sent->set),
          "T-Send: ℓ ∈ ρ1");
  return core::located_type(sent->element(), sent->set | applied(it.receivers, *node.scope));
}

TypeRef Typing::rule(const term::Narrow&, const Node& node, const TypeRef& declared) {
  premise(relations_.narrows(type_of(node.operands.front()), declared), "narrowing");
  return declared;
}

/// T-If
TypeRef Typing::rule(const term::If&, const Node& node, const TypeRef& declared) {
  premise(held(node.operands.front(), "T-If")->element()->is(TypeTag::Bool), "T-If: the condition");
  for (const Node& branch : node.bodies) expect(branch, declared, "T-If: a branch");
  return declared;
}

TypeRef Typing::rule(const term::While& it, const Node& node, const TypeRef&) {
  premise(held(node.operands.front(), "while")->element()->is(TypeTag::Bool), "while");
  return type_of(*it.body, node.scope);
}

TypeRef Typing::rule(const term::For& it, const Node& node, const TypeRef&) {
  const TypeRef sequence = held(node.operands.front(), "for");
  const TypeRef& local = sequence->element();
  const TypeRef element =
      local->is(TypeTag::Array) ? local->element() : core::simple_type(TypeTag::Int);
  assume(it.element, core::located_type(element, sequence->set), *node.scope);
  return type_of(*it.body, node.scope);
}

TypeRef Typing::rule(const term::ForLoc& it, const Node& node, const TypeRef&) {
  relations_.assume_bound(it.member, applied(it.members, *node.scope));
  return type_of(*it.body, node.scope);
}

TypeRef Typing::rule(const term::Assign& it, const Node& node, const TypeRef&) {
  premise(program_.variables[it.variable].is_mutable, "only a `var` is assigned");
  TypeRef wanted = type_of(it.variable, *node.scope);
  if (wanted->is(TypeTag::Each)) {
    const LocationSet assigners = applied(it.value->type->set, *node.scope);
    premise(relations_.subset(assigners, wanted->set), "only a `var`'s members assign it");
    wanted = core::located_type(wanted->element(), assigners, true);
  }
  expect(node.operands.front(), wanted, "assignment");
  return no_value();
}

TypeRef Typing::rule(const term::Conclave& it, const Node& node, const TypeRef&) {
  const LocationSet members = applied(it.members, *node.scope);
  premise(relations_.subset(members, conclave_), "a conclave lies outside the one around it");
  const LocationSet outer = std::exchange(conclave_, members);
  TypeRef type = type_of(node.bodies.front());
  conclave_ = outer;
  return type;
}

/// T-Teams. Once the teams have begun, each has a body of its own.
TypeRef Typing::rule(const term::OnTeams& it, const Node& node, const TypeRef& declared) {
  const TypeRef teams = type_of(node.operands.front());
  premise(teams->is(TypeTag::Teams) && relations_.subset(teams->set, conclave_), "T-Teams: S");
  premise(!core::mentions(*node.term->type, it.team), "T-Teams: Γ ⊢ τ :: *");
  const LocationSet members = applied(it.teams->type->set, *node.scope);
  const auto expect_of = [&](const LocationSet& team, const Node& body) {
    const TypeRef part = part_for(team, declared, members);
    premise(part != nullptr, "T-Teams: the result is not per-rank");
    const LocationSet outer = std::exchange(conclave_, team);
    expect(body, part, "T-Teams: the body");
    conclave_ = outer;
  };
  if (node.position == 0) {
    relations_.assume_bound(it.team, teams->set);
    variables_.insert(it.key);
    expect_of(LocationSet::of(it.team), Node{it.body.get(), node.scope});
    return declared;
  }
  std::size_t operand = 0;
  for (const reference::Team& team : reference::teams_of(*node.operands.front().value)) {
    expect_of({team.members}, node.operands.at(++operand));
  }
  return declared;
}

/// T-TeamFarm. Once it has begun, it also has the results so far and the calls of one round.
TypeRef Typing::team_farm(const term::Collective& it, const Node& node, const TypeRef& declared) {
  const TypeRef tasks = held(node.operands[0], "T-TeamFarm: the tasks");
  const TypeRef teams = type_of(node.operands[1]);
  const TypeRef solve = type_of(node.operands[2]);
  premise(is_one_location(tasks->set, program_) && teams->is(TypeTag::Teams) &&
              relations_.subset(teams->set, solve->binders.at(0).bound),
          "T-TeamFarm: the teams");
  const LocationSet team = LocationSet::of(solve->binders[0].variable);
  premise(
      solve->set == team && relations_.fits(core::located_type(tasks->element()->element(), team),
                                            solve->parts.at(0)),
      "T-TeamFarm: the function");
  const LocationSet outer = std::exchange(conclave_, applied(it.members, *node.scope));
  for (std::size_t i = reference::kFirstCallOfFarm; i < node.operands.size(); ++i) {
    const TypeRef result = type_of(node.operands[i]);
    premise(
        !result->is_located() || relations_.fits(result->element(), declared->element()->element()),
        "T-TeamFarm: a result");
  }
  conclave_ = outer;
  return declared;
}

TypeRef Typing::rule(const term::Collective& it, const Node& node, const TypeRef& declared) {
  using Op = core::CollectiveOp;
  if (it.op == Op::TeamFarm) return team_farm(it, node, declared);
  const LocationSet members = applied(it.members, *node.scope);
  const LocationSet other = applied(it.other, *node.scope);
  if (core::writes_file(it.op)) {
    const std::size_t own = it.op == Op::SaveLines ? 1 : node.operands.size() - 2;
    for (std::size_t i = 0; i < node.operands.size(); ++i) {
      const TypeRef operand = type_of(node.operands[i]);
      premise(operand->is(i == own ? TypeTag::Each : TypeTag::At) &&
                  relations_.subset(members, operand->set),
              "what is saved, and where");
    }
    return declared;
  }
  if (it.op >= Op::Halo && it.op <= Op::GridGather) return on_grid(it.op, members, other, node);
  const bool explores = it.op == Op::Explore || it.op == Op::ShipExplore;
  const bool is_farm = core::has_manager(it.op) || explores;
  const bool from_root = is_farm || it.op == Op::Scatter;
  const bool to_holders = is_farm || it.op == Op::Gather || it.op == Op::Reduce;
  const TypeRef first = type_of(node.operands.front());
  premise(first->is(from_root ? TypeTag::At : TypeTag::Each) &&
              relations_.subset(from_root ? other : members, first->set) &&
              (!from_root || is_one_location(other, program_)),
          "a collective's values");
  for (std::size_t i = 1; i < node.operands.size(); ++i) {
    const TypeRef operand = type_of(node.operands[i]);
    const bool is_shipped = i == 1 && core::ships_function(it.op);
    const bool may_differ = is_farm ? i == 1 && !is_shipped : i == 2;
    const bool is_managers = is_shipped || (i > 1 && core::has_manager(it.op));
    premise((operand->is(TypeTag::At) || (may_differ && operand->is(TypeTag::Each))) &&
                relations_.subset(is_managers ? other : members, operand->set),
            "a collective's function, distance or edge");
  }
  if (it.op == Op::Teams) return core::set_type(TypeTag::Teams, members);
  if (it.op == Op::Exchange) {
    premise(relations_.subset(first->element()->element()->parts.front()->set, members),
            "an `exchange` has an address outside its set");
    return declared;
  }
  // An edge may widen the bounds of the values.
  const bool keeps_type = !is_farm && it.op != Op::Shift;
  return core::located_type(keeps_type ? first->element() : declared->element(),
                            to_holders ? other : members, !to_holders);
}

/// T-Halo and T-Blocks
TypeRef Typing::on_grid(core::CollectiveOp op, const LocationSet& members, const LocationSet& other,
                        const Node& node) {
  using Op = core::CollectiveOp;
  const std::size_t position = op == Op::Halo ? 2 : 0;
  for (std::size_t i = 0; i < node.operands.size(); ++i) {
    if (i == position) continue;
    const TypeRef operand = type_of(node.operands[i]);
    premise(operand->is(TypeTag::At) && relations_.subset(members, operand->set),
            "all members hold a grid and a width");
    if (op == Op::Halo && i == 1) continue;
    const LocationSet& laid_out = operand->element()->parts.front()->set;
    premise(relations_.subset(members, laid_out) && relations_.subset(laid_out, members),
            "a collective on a grid involves exactly its set");
  }
  const TypeRef array = type_of(node.operands[position]);
  const bool is_whole = op == Op::GridScatter;
  premise(array->is(is_whole ? TypeTag::At : TypeTag::Each) &&
              relations_.subset(is_whole ? other : members, array->set) &&
              (!is_whole || is_one_location(other, program_)),
          "the array of a collective on a grid");
  const bool joins = op == Op::GridGather;
  return core::located_type(array->element(), joins ? other : members, !joins);
}

/// T-LetLoc, T-LetLocSet and T-LetLocalTy
void Typing::pick(const term::Pick& it, const Node& node) {
  const core::TypeVariable& variable = program_.type_variables[it.variable];
  const TypeRef picked = held(node.operands.front(), "T-LetLoc: the value has no holders");
  const core::Type& local = *picked->element();
  const LocationSet binders = applied(it.binders, *node.scope);
  premise(relations_.subset(binders, picked->set), "T-LetLoc: ρ2 ⊆ ρ3");
  premise(!core::mentions(*node.term->type, it.variable), "T-LetLoc: Γ ⊢ τ :: *");
  if (variable.kind == core::Kind::Type) return premise(local.is(TypeTag::TypeRep), "T-LetLocalTy");
  premise(local.is(variable.kind == core::Kind::Loc ? TypeTag::Loc : TypeTag::Locs), "T-LetLoc");
  premise(relations_.subset(local.set, binders), "T-LetLoc: ρ1 ⊆ ρ2");
  relations_.assume_bound(it.variable, local.set);
}

/// T-LetLocal, T-Sync and the other statements
TypeRef Typing::rule(const term::Block&, const Node& node, const TypeRef&) {
  if (const term::Statement* statement = node.statement()) {
    const auto& form = statement->node;
    if (const auto* it = std::get_if<term::Pick>(&form)) {
      pick(*it, node);
    } else if (const auto* select = std::get_if<term::Select>(&form)) {
      premise(is_one_location(applied(select->sender, *node.scope), program_), "T-Sync");
    } else {
      const TypeRef value = type_of(node.operands.front());
      if (const auto* let = std::get_if<term::Let>(&form))
        assume(let->variable, value, *node.scope);
      if (const auto* split = std::get_if<term::Destructure>(&form)) {
        assume(split->pattern, value, *node.scope);
      }
    }
  }
  return type_of(node.bodies.front());
}

}  // namespace lqc::property
