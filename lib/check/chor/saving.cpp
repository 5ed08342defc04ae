// `save_lines` and `save_blocks`.

#include <fmt/format.h>

#include "check/chor/chor_checker.hpp"

namespace lqc::check {

namespace term = core::term;
using core::CollectiveOp;

/// Puts the path, and the name if there is one, before the `rest` of the operands.
TermPtr ChorChecker::saving(CollectiveOp op, const Arguments& arguments, const LocationSet& members,
                            std::vector<TermPtr> rest, Span span) {
  term::Collective result{op, core::Reduction::Function, members};
  const TypeRef text = located_type(simple_type(TypeTag::String), members);
  for (std::size_t i = 0; i + rest.size() < arguments.size(); ++i) {
    result.operands.push_back(check(*arguments[i].value, text));
  }
  for (TermPtr& operand : rest) result.operands.push_back(std::move(operand));
  return make_term(span, located_type(unit_type(), members), std::move(result));
}

TermPtr ChorChecker::save_lines(const Arguments& arguments, Span span) {
  std::vector<TermPtr> rest;
  rest.push_back(
      per_rank(*arguments[1].value, array_type(simple_type(TypeTag::String)), "save_lines"));
  if (rest[0]->type->is(TypeTag::Error)) return error_term(span);
  const LocationSet members = rest[0]->type->set;
  return saving(CollectiveOp::SaveLines, arguments, members, std::move(rest), span);
}

TermPtr ChorChecker::save_blocks(const Arguments& arguments, Span span) {
  if (arguments.size() != 3 && arguments.size() != 4) {
    context_
        .error(Code::TypeMismatch, span,
               fmt::format("`save_blocks` takes 3 or 4 arguments, not {}", arguments.size()))
        .note("they are a path, a name if the file is .npz or .h5, the blocks and their grid");
    return error_term(span);
  }
  TermPtr grid = grid_operand(*arguments.back().value, "save_blocks");
  if (grid->type->is(TypeTag::Error)) return error_term(span);
  const LocationSet members = grid->type->set;
  // Unlike the other collectives on a grid it takes a `[T]` too, as `save` does.
  const TypeRef array = context_.inference.fresh();
  const TypeRef wanted = located_type(array, members, true);
  TermPtr blocks = infer(*arguments[arguments.size() - 2].value, wanted);
  if (!check_per_rank(*blocks, "save_blocks") || !check_axes(*blocks, *grid))
    return error_term(span);
  blocks = convert(std::move(blocks), wanted);
  if (blocks->type->is(TypeTag::Error)) return error_term(span);
  context_.requirements.push_back(
      {Requirement::Need::FileArray, array, blocks->span, "`save_blocks`"});
  context_.requirements.push_back({Requirement::Need::GridOfArray,
                                   core::tuple_type({array, grid->type->element()}), grid->span,
                                   "`save_blocks`"});
  std::vector<TermPtr> rest;
  rest.push_back(std::move(blocks));
  rest.push_back(std::move(grid));
  return saving(CollectiveOp::SaveBlocks, arguments, members, std::move(rest), span);
}

}  // namespace lqc::check
