// `farm(tasks, crews, solve)`: each task goes to a team.

#include <fmt/format.h>

#include <array>

#include "check/chor/chor_checker.hpp"
#include "check/types/resolve_types.hpp"
#include "support/overloaded.hpp"

namespace lqc::check {

namespace {

/// What is wrong with the type of a `solve` that has been given `team`. Empty if nothing is.
std::string_view flaw_in_solver(const core::Type& solve, core::TypeVariableId team) {
  const auto is_teams = [&](const TypeRef& type) {
    return type->is(TypeTag::Error) ||
           (type->is(TypeTag::At) && type->set == LocationSet::of(team));
  };
  if (solve.set != LocationSet::of(team)) return "run `on` its team alone, since all run at once";
  if (solve.parameters().size() != 1 || solve.inout[0] || !is_teams(solve.parts[0])) {
    return "take one task, which its team holds";
  }
  if (solve.parts[0]->is_located() && mentions(*solve.parts[0]->element(), team)) {
    return "take a task that suits any team";
  }
  if (!is_teams(solve.result()) && !solve.result()->is(TypeTag::Nothing)) {
    return "give a result that all of its team holds";
  }
  return "";
}

}  // namespace

bool ChorChecker::may_be_teams(const syntax::Expr& argument) const {
  return std::visit(
      Overloaded{
          [&](const syntax::NameExpr& node) {
            const auto binding = node.qualifier ? std::nullopt : find_variable(node.name);
            if (!binding || find_set(context_, node.name)) return false;
            const TypeRef type = head(context_.program.variables[binding->variable].type);
            return type->is(TypeTag::Teams) || type->is(TypeTag::Error);
          },
          [&](const syntax::Block& node) {
            return !node.statements.empty() || (node.result && may_be_teams(*node.result));
          },
          []<class Node>(const Node&) {
            return kIsOneOf<Node, syntax::Call, syntax::If, syntax::Match, syntax::Conclave>;
          },
      },
      argument.node);
}

TypeRef ChorChecker::in_a_team(const core::Term& solve, const LocationSet& members) {
  const auto refuse = [&](std::string_view duty) {
    context_
        .error(Code::TypeMismatch, solve.span,
               fmt::format("in a `farm` over teams, {} must {}",
                           context_.quote(solve.span, "the function"), duty))
        .label(solve.span, "this has type " + context_.show(solve.type))
        .note("write `chor solve<Team: locs>(task: T@Team) -> R@Team on Team`");
    return nullptr;
  };
  const core::Type& generic = *solve.type;
  if (generic.is(TypeTag::Error)) return nullptr;
  if (!generic.is(TypeTag::ChorFunction)) return refuse("be a `chor`");
  if (generic.binders.size() != 1 || context_.kind_of(generic.binders[0].variable) != Kind::Locs) {
    return refuse("be generic in its team, and in nothing else");
  }
  core::TypeVariable variable = context_.program.type_variables[generic.binders[0].variable];
  variable.bound = members;
  const core::TypeVariableId team = context_.program.type_variables.add(std::move(variable));
  const std::array one{set_type(TypeTag::Set, LocationSet::of(team))};
  const core::Type type = *core::instantiate(solve.type, one);
  if (const std::string_view flaw = flaw_in_solver(type, team); !flaw.empty()) return refuse(flaw);
  const std::array whole{set_type(TypeTag::Set, members)};
  if (!check_bounds(context_, generic.binders, whole, subject_of(solve)) ||
      type.parts[0]->is(TypeTag::Error) || type.result()->is(TypeTag::Error)) {
    return nullptr;
  }
  const TypeRef result = type.result()->is_located()
                             ? context_.inference.widen(type.result()->element(), team)
                             : unit_type();
  if (!result) return refuse("give a result that means something outside its team");
  return core::function_type({type.parts[0]->element(), result}, true);
}

/// T-TeamFarm
TermPtr ChorChecker::farm_of_teams(const Arguments& arguments, Span span) {
  TermPtr crews = infer(*arguments[1].value, nullptr);
  if (!crews->type->is(TypeTag::Teams)) {
    if (!crews->type->is(TypeTag::Error)) {
      context_.error(Code::TypeMismatch, crews->span, "expected a location, a set or teams")
          .note("to compute a set, pick it first with `let loc` or `let locs`");
    }
    return error_term(span);
  }
  const LocationSet members = crews->type->set;
  if (!enclosure_.check_inside(members, crews->span)) return error_term(span);
  TermPtr solve = infer(*arguments[2].value, nullptr);
  const TypeRef signature = in_a_team(*solve, members);
  if (!signature) return error_term(span);
  TermPtr tasks = at_root(*arguments[0].value, signature->parts[0], "farmed out");
  if (tasks->type->is(TypeTag::Error) || !enclosure_.check_inside(tasks->type->set, tasks->span)) {
    return error_term(span);
  }

  core::term::Collective result{core::CollectiveOp::TeamFarm, core::Reduction::Function, members,
                                tasks->type->set};
  const TypeRef type = located_type(array_type(signature->result()), result.other);
  for (TermPtr* operand : {&tasks, &crews, &solve}) result.operands.push_back(std::move(*operand));
  return make_term(span, type, std::move(result));
}

}  // namespace lqc::check
