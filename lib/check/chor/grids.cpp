// The collectives on a grid. The grid's type says who takes part, and how many axes the arrays
// have.

#include "check/types/grids.hpp"

#include <fmt/format.h>

#include "check/chor/chor_checker.hpp"
#include "check/types/resolve_types.hpp"

namespace lqc::check {

namespace term = core::term;
using core::CollectiveOp;

namespace {

term::Collective among_grid(CollectiveOp op, const core::Term& grid) {
  return {op, core::Reduction::Function, grid.type->set};
}

}  // namespace

/// Whether the second argument of a `scatter` is meant as a grid, and not as a set.
bool ChorChecker::may_be_grid(const syntax::Expr& argument) const {
  const auto* name = std::get_if<syntax::NameExpr>(&argument.node);
  if (name == nullptr) {
    return std::holds_alternative<syntax::Located>(argument.node) ||
           std::holds_alternative<syntax::Field>(argument.node) ||
           std::holds_alternative<syntax::Call>(argument.node) ||
           std::holds_alternative<syntax::Send>(argument.node);
  }
  if (const auto binding = find_variable(name->name)) {
    const TypeRef type = head(context_.program.variables[binding->variable].type);
    if (type->is(TypeTag::Error)) return !find_set(context_, name->name);
    return type->is_located() && grid_axes(context_, type->element()) > 0;
  }
  const auto* global = std::get_if<core::GlobalId>(context_.symbols.value(name->name));
  return global != nullptr && grid_axes(context_, context_.program.globals[*global].type) > 0;
}

/// A `GridN<S>`, at exactly S.
TermPtr ChorChecker::grid_operand(const syntax::Expr& argument, std::string_view role) {
  TermPtr grid = infer(argument, located_hint(nullptr));
  if (grid->type->is(TypeTag::Error)) return grid;
  const TypeRef local = grid->type->is_located() ? head(grid->type->element()) : grid->type;
  if (local->is(TypeTag::Error)) return error_term(argument.span);
  if (role == "scatter" && grid_axes(context_, local) == 0) {
    set_argument(argument);  // It says that a set must be named.
    return error_term(argument.span);
  }
  const auto members = set_of_grid(context_, local);
  if (!members) {
    const bool is_generic = grid_axes(context_, local) > 0;
    Diagnostic& report = context_.error(
        Code::TypeMismatch, grid->span,
        fmt::format("`{}` needs {}, not {}", role,
                    is_generic ? "a grid whose set is known" : "a grid", context_.show(local)));
    report.note(is_generic
                    ? "a `chor` declares the set of a grid as `<S: locs>`"
                    : "make one with `cartesian`, as in `S.cartesian(S, (0, 0), (true, false))`");
    if (is_generic && head(local->parts.front())->is(TypeTag::Locs)) {
      report.note("a struct that holds a grid takes the set itself: write `<S>`, not `<locs<S>>`");
    }
    return error_term(argument.span);
  }
  if (grid->type->is(TypeTag::Each)) {
    context_
        .error(Code::TypeMismatch, grid->span,
               fmt::format("`{}` needs one grid that all of {} hold, but this is per-rank", role,
                           context_.show(*members)))
        .note(fmt::format("members with different grids would wait for different neighbours. Make "
                          "it with `{}.cartesian(...)`, without `each`",
                          context_.show(*members)));
    return error_term(argument.span);
  }
  const LocationSet absent = context_.outside(*members, enclosure_.conclave());
  if (!absent.empty()) {
    context_
        .error(Code::OutsideConclave, grid->span,
               fmt::format("this `{}` involves {}, outside the conclave {}", role,
                           context_.in_words(absent), context_.show(enclosure_.conclave())))
        .note(fmt::format("a collective on a {0} needs all of its members. For these ranks alone, "
                          "make a grid of them: `{1}.cartesian({1}, ...)`",
                          context_.show(local), context_.show(enclosure_.conclave())));
    return error_term(argument.span);
  }
  return convert(std::move(grid), located_type(local, *members));
}

/// The type of the arrays on `grid`. `hint` is for that type, and may be null.
TypeRef ChorChecker::array_on(const core::Term& grid, const TypeRef& hint) const {
  TypeRef array =
      context_.array_of(grid_axes(context_, grid.type->element()), context_.inference.fresh());
  if (hint) context_.inference.fits(array, hint);
  return array;
}

/// An `ArrayN<T>@each S`, for a `GridN<S>`.
TermPtr ChorChecker::blocks_on(TermPtr blocks, const core::Term& grid, const TypeRef& array,
                               std::string_view role) {
  if (!check_per_rank(*blocks, role) || !check_axes(*blocks, grid)) return error_term(blocks->span);
  return convert(std::move(blocks), located_type(array, grid.type->set, true));
}

bool ChorChecker::check_axes(const core::Term& array, const core::Term& grid) {
  const std::size_t has = array.type->is_located() ? context_.axes_of(array.type->element()) : 0;
  const std::size_t needs = grid_axes(context_, grid.type->element());
  if (has == 0 || has == needs) return true;
  context_
      .error(Code::TypeMismatch, array.span,
             fmt::format("an `Array{}` needs a grid with as many axes, not a `Grid{}`", has, needs))
      .label(grid.span, "this has type " + context_.show(grid.type->element()))
      .note("to leave an axis whole, give the grid 1 rank along it, as the dims `(0, 1)` do");
  return false;
}

TermPtr ChorChecker::grid_scatter(const Arguments& arguments, Span span, const TypeRef& hint) {
  TermPtr grid = grid_operand(*arguments[1].value, "scatter");
  if (grid->type->is(TypeTag::Error)) return error_term(span);
  const TypeRef array = array_on(*grid, hint);
  TermPtr whole = infer(*arguments[0].value, located_hint(array));
  if (!check_axes(*whole, *grid)) return error_term(span);
  whole = at_root(std::move(whole), array, "scattered");
  if (whole->type->is(TypeTag::Error)) return error_term(span);
  term::Collective result = among_grid(CollectiveOp::GridScatter, *grid);
  result.other = whole->type->set;
  const TypeRef type = located_type(array, result.members, true);
  result.operands.push_back(std::move(whole));
  result.operands.push_back(std::move(grid));
  return make_term(span, type, std::move(result));
}

/// `gather(a, grid, To)` and `redistribute(a, from, to)`
TermPtr ChorChecker::move_blocks(CollectiveOp op, const Arguments& arguments, Span span,
                                 const TypeRef& hint) {
  TermPtr grid = grid_operand(*arguments[1].value, spelling(op));
  if (grid->type->is(TypeTag::Error)) return error_term(span);
  const TypeRef array = array_on(*grid, hint);
  const TypeRef grid_type = grid->type;
  term::Collective result = among_grid(op, *grid);
  TypeRef type = located_type(array, result.members, true);
  result.operands.push_back(
      blocks_on(infer(*arguments[0].value, type), *grid, array, spelling(op)));
  result.operands.push_back(std::move(grid));
  if (op == CollectiveOp::GridGather) {
    const auto receivers = set_argument(*arguments[2].value);
    if (!receivers) return error_term(span);
    result.other = *receivers;
    type = located_type(array, *receivers);
  } else {
    TermPtr other = grid_operand(*arguments[2].value, spelling(op));
    if (!context_.inference.unify(other->type, grid_type)) {
      context_.mismatch(other->span, grid_type->element(), other->type->element())
          .note("`redistribute` moves blocks among one set, between grids with as many axes");
      return error_term(span);
    }
    result.operands.push_back(convert(std::move(other), grid_type));
  }
  return make_term(span, type, std::move(result));
}

/// `halo(&u, grid, width)` is `u = halo(grid, width, u)`. As with any `&`, the `var` is read last.
TermPtr ChorChecker::halo(const Arguments& arguments, Span span) {
  const syntax::Expr& target = *arguments[0].value;
  const auto* name = std::get_if<syntax::NameExpr>(&target.node);
  const bool is_name = name != nullptr && !name->qualifier && name->type_arguments.empty();
  const auto binding = is_name ? find_variable(name->name) : std::nullopt;
  if (!binding) {
    // A name that means nothing has a better message of its own.
    if (is_name && infer(target, nullptr)->type->is(TypeTag::Error)) return error_term(span);
    context_.error(Code::NotAssignable, target.span, "`halo` fills the ghosts of a whole `var`")
        .note("put the blocks in a per-rank `var`, and pass that as `&u`");
    return error_term(span);
  }
  if (!arguments[0].inout) {
    context_.error(Code::TypeMismatch, target.span, "`halo` changes this argument, so it needs `&`")
        .suggest(Fix{"pass it in place", {span.file, target.span.begin, target.span.begin}, "&"});
    return error_term(span);
  }
  if (!enclosure_.check_assignable(*binding, name->name)) return error_term(span);
  TermPtr grid = grid_operand(*arguments[1].value, "halo");
  if (grid->type->is(TypeTag::Error)) return error_term(span);
  term::Collective result = among_grid(CollectiveOp::Halo, *grid);
  TermPtr width = check(*arguments[2].value, located_type(int_type(), result.members));
  TermPtr blocks = variable(*binding, name->name);
  // The elements keep their type, bounds and all, since the result goes back into the `var`.
  const bool has_array =
      blocks->type->is_located() && context_.axes_of(blocks->type->element()) > 0;
  const TypeRef array = has_array ? blocks->type->element() : array_on(*grid, nullptr);
  blocks = blocks_on(std::move(blocks), *grid, array, "halo");
  const TypeRef type = blocks->type;
  if (type->is(TypeTag::Error)) return error_term(span);
  result.operands.push_back(std::move(grid));
  result.operands.push_back(std::move(width));
  result.operands.push_back(std::move(blocks));
  return make_term(span, nothing_type(),
                   term::Assign{binding->variable, make_term(span, type, std::move(result))});
}

}  // namespace lqc::check
