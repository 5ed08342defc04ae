// The collectives that run tasks: `farm`, `steer` and `explore`.

#include "check/chor/chor_checker.hpp"

namespace lqc::check {

namespace term = core::term;
using core::CollectiveOp;

/// The first three arguments: the tasks, the members, and the function from `task` to `answer`.
std::optional<term::Collective> ChorChecker::pool(CollectiveOp op, const Arguments& arguments,
                                                  const TypeRef& task, const TypeRef& answer) {
  TermPtr tasks = at_root(*arguments[0].value, task, "farmed out");
  const auto members = set_argument(*arguments[1].value);
  if (!members || tasks->type->is(TypeTag::Error)) return std::nullopt;
  term::Collective result{op, core::Reduction::Function, *members, tasks->type->set};

  const TypeRef signature = core::function_type({task, answer}, true);
  TermPtr function = infer(*arguments[2].value, located_hint(signature));
  const TypeRef given = function->type;
  if (given->is(TypeTag::At) && !context_.is_subset(*members, given->set) &&
      context_.is_subset(result.other, given->set)) {
    result.op = core::with_shipping(op);
  }
  const LocationSet& users = core::ships_function(result.op) ? result.other : *members;
  function = convert(std::move(function), located_type(signature, users, given->is(TypeTag::Each)));
  if (function->type->is(TypeTag::Error)) return std::nullopt;
  result.operands.push_back(std::move(tasks));
  result.operands.push_back(std::move(function));
  return result;
}

TermPtr ChorChecker::farm(const Arguments& arguments, Span span) {
  if (may_be_teams(*arguments[1].value)) return farm_of_teams(arguments, span);
  const TypeRef task = context_.inference.fresh();
  const TypeRef answer = context_.inference.fresh();
  auto result = pool(CollectiveOp::Farm, arguments, task, answer);
  if (!result) return error_term(span);
  const TypeRef type = located_type(array_type(answer), result->other);
  return make_term(span, type, std::move(*result));
}

TermPtr ChorChecker::steer(const Arguments& arguments, Span span, const TypeRef& hint) {
  const TypeRef task = context_.inference.fresh();
  const TypeRef answer = context_.inference.fresh();
  const TypeRef state = context_.inference.fresh();
  if (hint) context_.inference.fits(state, hint);
  auto result = pool(CollectiveOp::Steer, arguments, task, answer);
  if (!result) return error_term(span);

  core::Type next{TypeTag::Function, {state, task, answer, array_type(task)}};
  next.inout = {true, false, false};
  next.io = true;
  const TypeRef type = located_type(state, result->other);
  result->operands.push_back(check(*arguments[3].value, type));
  const TypeRef step = located_type(core::make_type(std::move(next)), result->other);
  TermPtr given = infer(*arguments[4].value, step);
  const TypeRef local = given->type->is_located() ? head(given->type->element()) : given->type;
  const bool lacks_inout =
      local->is(TypeTag::Function) && !local->inout.empty() && !local->inout[0];
  const std::string advice =
      lacks_inout ? "it must change the state in place, which a closure cannot. Declare it as `fn "
                    "next(inout state: State, task: T, result: R) -> [T]`"
                  : "";
  result->operands.push_back(convert(std::move(given), step, advice));
  return make_term(span, type, std::move(*result));
}

TermPtr ChorChecker::explore(const Arguments& arguments, Span span, const TypeRef& hint) {
  const TypeRef task = context_.inference.fresh();
  const TypeRef answer = context_.inference.fresh();
  if (hint) context_.inference.fits(answer, hint);
  auto result =
      pool(CollectiveOp::Explore, arguments, task, core::tuple_type({answer, array_type(task)}));
  if (!result) return error_term(span);

  result->operands.push_back(
      check(*arguments[3].value, located_type(answer, result->members | result->other)));
  add_reduction(*arguments[4].value, answer, *result);
  const TypeRef type = located_type(answer, result->other);
  return make_term(span, type, std::move(*result));
}

}  // namespace lqc::check
