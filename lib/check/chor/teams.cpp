// `teams` and `on Row in rows`.

#include <fmt/format.h>

#include "check/chor/chor_checker.hpp"

namespace lqc::check {

namespace term = core::term;

namespace {

/// The type with each of its located parts made per-rank on `members`. Null if it has a part of
/// another form.
TypeRef dealt_to(const Inference& inference, const TypeRef& type, const LocationSet& members) {
  TypeRef known = inference.head(type);
  if (known->is(TypeTag::Nothing) || known->is(TypeTag::Error)) return known;
  if (known->is_located()) return located_type(known->element(), members, true);
  if (!known->is(TypeTag::ChorTuple)) return nullptr;
  core::Type tuple = *known;
  for (TypeRef& part : tuple.parts) {
    part = dealt_to(inference, part, members);
    if (!part) return nullptr;
  }
  return core::make_type(std::move(tuple));
}

}  // namespace

TermPtr ChorChecker::teams(const syntax::Expr& keys, Span span) {
  TermPtr value = per_rank(keys, simple_type(TypeTag::Int), "teams");
  if (value->type->is(TypeTag::Error)) return error_term(span);
  const TypeRef type = set_type(TypeTag::Teams, value->type->set);
  term::Collective result{core::CollectiveOp::Teams, core::Reduction::Function, type->set};
  result.operands.push_back(std::move(value));
  return make_term(span, type, std::move(result));
}

/// Makes a team's result per-rank on the team, with local types that mean something outside it.
TermPtr ChorChecker::leave_team(TermPtr result, core::TypeVariableId team) {
  Inference& inference = context_.inference;
  const core::TypeVariable variable = context_.program.type_variables[team];
  const TypeRef outside = dealt_to(inference, result->type, variable.bound);
  if (const TypeRef widened = outside ? inference.widen(outside, team) : nullptr) {
    return narrow(std::move(result), dealt_to(inference, widened, LocationSet::of(team)));
  }
  context_
      .error(Code::LocationEscapes, result->span,
             fmt::format("the result has type {}, which cannot leave the team {}",
                         context_.show(result->type), variable.name))
      .label(variable.span, "this is another set in each team")
      .note(fmt::format("values that {} holds, or has per rank, leave as per-rank values of {}. "
                        "Its functions and teams mean nothing outside it",
                        variable.name, context_.show(variable.bound)));
  return error_term(result->span);
}

/// T-Teams
TermPtr ChorChecker::on_teams(const syntax::OnTeams& node, Span span, const TypeRef& expected) {
  TermPtr split = infer(*node.teams, nullptr);
  const bool is_split = split->type->is(TypeTag::Teams);
  if (!is_split && !split->type->is(TypeTag::Error)) {
    context_
        .error(Code::TypeMismatch, split->span,
               fmt::format("`on {} in` needs teams, not {}", node.team.text,
                           context_.show(split->type)))
        .note("make them with `teams(each S.key)`. For one set, write `on S { }`");
  }
  const bool is_sound = is_split && enclosure_.check_inside(split->type->set, split->span);
  const LocationSet members = is_sound ? split->type->set : enclosure_.conclave();

  core::TypeVariable variable{node.team.text, node.team.span, Kind::Locs, members};
  variable.is_picked = variable.is_team = true;
  const core::TypeVariableId id = context_.program.type_variables.add(std::move(variable));
  const LocationSet team = LocationSet::of(id);
  const Scope::Block scope(context_.scope);
  context_.scope.bind(node.team.text, id);
  enclosure_.set_binders(id, members);
  enclosure_.enter_conclave(team, node.team.span);
  const core::VariableId key =
      enclosure_.declare(node.key ? *node.key : syntax::Name{"", node.team.span},
                         located_type(simple_type(TypeTag::Int), team), false);
  TermPtr body =
      infer(*node.body, expected ? dealt_to(context_.inference, expected, team) : nullptr);
  enclosure_.leave_conclave();

  body = leave_team(std::move(body), id);
  if (!is_sound) return error_term(span);
  const TypeRef type = dealt_to(context_.inference, body->type, members);
  return make_term(span, type, term::OnTeams{id, key, std::move(split), std::move(body)});
}

}  // namespace lqc::check
