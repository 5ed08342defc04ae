// The collectives. Each operand ends up with exactly the holders that use it.

#include <fmt/format.h>

#include "check/chor/chor_checker.hpp"
#include "check/types/grids.hpp"
#include "check/types/resolve_types.hpp"

namespace lqc::check {

namespace term = core::term;
using core::CollectiveOp;
using core::Reduction;

namespace {

std::size_t arity_of(CollectiveOp op) {
  if (op == CollectiveOp::AllToAll || op == CollectiveOp::Teams || op == CollectiveOp::Exchange) {
    return 1;
  }
  if (op == CollectiveOp::Halo || op == CollectiveOp::Redistribute) return 3;
  if (op == CollectiveOp::Steer || op == CollectiveOp::Explore) return 5;
  return op == CollectiveOp::Reduce || op == CollectiveOp::Shift || op == CollectiveOp::Farm ? 3
                                                                                             : 2;
}

TypeRef element_of(const TypeRef& expected) {
  return expected && expected->is_located() ? expected->element() : nullptr;
}

void report_gather_arguments(const Context& context, std::size_t count, Span span) {
  context
      .error(Code::TypeMismatch, span,
             count == 3
                 ? "the second of 3 arguments of `gather` must be a grid, not a set"
                 : fmt::format("`gather` takes 2 arguments, or 3 with a grid, not {}", count))
      .note("write `gather(xs, To)` for a `[T]`, or `gather(a, grid, To)` for blocks on a grid");
}

}  // namespace

std::string ChorChecker::array_advice(const core::Term& value, std::string_view role) const {
  const TypeRef local = head(value.type->element());
  const bool gathers = role == "gather";
  if (const std::size_t axes = context_.axes_of(local); axes > 0) {
    if (!gathers && role != "scattered") return "";
    return fmt::format(
        "an `Array{}` is {} over a grid, which `cartesian` makes: `{}`. Without one, `flatten(a)` "
        "gives its elements as a `[T]`",
        axes, gathers ? "gathered" : "scattered",
        gathers ? "gather(a, grid, To)" : "scatter(a, grid)");
  }
  if (gathers)
    return "`gather` joins arrays. For one value from each rank, put it in brackets, as in `each "
           "S.[x]`";
  return context_.is_range(*local)
             ? "a range is not an array. `range(a, b)` gives the array of `a..b`"
             : "";
}

std::optional<LocationSet> ChorChecker::set_argument(const syntax::Expr& argument) {
  if (const auto* set = std::get_if<syntax::Set>(&argument.node)) return participants(*set);
  if (const auto* name = std::get_if<syntax::NameExpr>(&argument.node)) {
    if (!name->qualifier && name->type_arguments.empty()) {
      return participants({argument.span, {name->name}});
    }
  }
  // `{A}` may have been read as a block.
  const auto* block = std::get_if<syntax::Block>(&argument.node);
  if (block != nullptr && block->statements.empty() && block->result) {
    return set_argument(*block->result);
  }
  context_.error(Code::TypeMismatch, argument.span, "expected a location or a set")
      .note("to compute one, pick it first with `let loc` or `let locs`");
  return std::nullopt;
}

/// An array at one location. If several hold it, the first of them serves.
TermPtr ChorChecker::at_root(const syntax::Expr& argument, const TypeRef& element,
                             std::string_view role) {
  return at_root(infer(argument, located_hint(array_type(element))), array_type(element), role);
}

TermPtr ChorChecker::at_root(TermPtr value, const TypeRef& array, std::string_view role) {
  if (!check_located(*value, role)) return error_term(value->span);
  const LocationSet& holders = value->type->set;
  std::optional<LocationSet> root;
  if (!holders.ranks.empty()) root = {core::RankSet::of(holders.ranks.intervals().front().begin)};
  for (const core::TypeVariableId id : holders.variables) {
    if (!root && context_.kind_of(id) == Kind::Loc) root = LocationSet::of(id);
  }
  if (!root) {
    context_.error(
        Code::AmbiguousSender, value->span,
        fmt::format("{} is held by {}, but must come from one location",
                    context_.quote(value->span, "this array"), context_.in_words(holders)));
    return error_term(value->span);
  }
  // A grid's `scatter` wants a numeric array, and needs no advice about a `[T]`.
  const std::string advice = array->is(TypeTag::Array) ? array_advice(*value, role) : "";
  return convert(std::move(value), located_type(array, *root), advice);
}

TermPtr ChorChecker::per_rank(const syntax::Expr& argument, const TypeRef& element,
                              std::string_view role) {
  TermPtr value = infer(argument, located_type(element, {}, true));
  if (!check_per_rank(*value, role)) return error_term(argument.span);
  const TypeRef wanted = located_type(element, value->type->set, true);
  const bool is_array = head(value->type->element())->is(TypeTag::Array);
  const std::string advice = role == "gather" && !is_array ? array_advice(*value, role) : "";
  return convert(std::move(value), wanted, advice);
}

bool ChorChecker::check_per_rank(const core::Term& value, std::string_view role) {
  if (value.type->is(TypeTag::Each)) return true;
  if (!value.type->is(TypeTag::Error)) {
    context_
        .error(Code::TypeMismatch, value.span,
               fmt::format("`{}` needs a per-rank value, not {}", role, context_.show(value.type)))
        .note("make one with `each S.e` or with `scatter`");
  }
  return false;
}

/// A value that the members hold, in common or each its own.
TermPtr ChorChecker::on_members(const syntax::Expr& argument, const TypeRef& element,
                                const LocationSet& members) {
  TermPtr value = infer(argument, located_type(element, members));
  const TypeRef wanted = located_type(element, members, value->type->is(TypeTag::Each));
  return convert(std::move(value), wanted);
}

TermPtr ChorChecker::scatter(const Arguments& arguments, Span span, const TypeRef& expected) {
  if (may_be_grid(*arguments[1].value)) return grid_scatter(arguments, span, element_of(expected));
  const TypeRef element = context_.inference.fresh();
  if (const TypeRef hint = element_of(expected)) context_.inference.fits(array_type(element), hint);
  TermPtr array = at_root(*arguments[0].value, element, "scattered");
  const auto members = set_argument(*arguments[1].value);
  if (!members || array->type->is(TypeTag::Error)) return error_term(span);
  term::Collective result{CollectiveOp::Scatter, Reduction::Function, *members, array->type->set};
  result.operands.push_back(std::move(array));
  return make_term(span, located_type(array_type(element), *members, true), std::move(result));
}

/// The bound of the addresses keeps every message among those who wait for one.
TermPtr ChorChecker::exchange(const syntax::Expr& argument, Span span) {
  const TypeRef content = context_.inference.fresh();
  const auto letters_to = [&](const LocationSet& members) {
    const TypeRef letter = core::tuple_type({set_type(TypeTag::Loc, members), content});
    return located_type(array_type(letter), members, true);
  };
  // Where the set is written, it guides the code that follows it.
  LocationSet written;
  if (const auto* code = std::get_if<syntax::Located>(&argument.node)) {
    for (const syntax::Name& name : code->where.names) {
      written = written | find_set(context_, name).value_or(LocationSet());
    }
  }
  TermPtr value = written.empty()
                      ? infer(argument, located_type(context_.inference.fresh(), {}, true))
                      : infer(argument, letters_to(written));
  if (!check_per_rank(*value, "exchange")) return error_term(span);
  const TypeRef type = letters_to(value->type->set);
  if (!context_.inference.fits(value->type, type)) {
    context_.mismatch(value->span, type->element(), value->type->element())
        .note(
            fmt::format("each pair is an address and a value. Only {0} takes part, so the address "
                        "must be known to lie in it, as `{0}[i]` and `at_rank({0}, r)` are",
                        context_.show(type->set)));
    return error_term(span);
  }
  term::Collective result{CollectiveOp::Exchange, Reduction::Function, type->set};
  result.operands.push_back(narrow(std::move(value), type));
  return make_term(span, type, std::move(result));
}

TermPtr ChorChecker::collective(CollectiveOp op, const Arguments& arguments, Span span,
                                const TypeRef& expected) {
  if (op == CollectiveOp::Gather && arguments.size() == 3 &&
      !set_named_by(context_, *arguments[1].value)) {
    return move_blocks(CollectiveOp::GridGather, arguments, span, element_of(expected));
  }
  if (op == CollectiveOp::Gather && arguments.size() != 2) {
    report_gather_arguments(context_, arguments.size(), span);
    return error_term(span);
  }
  if (op == CollectiveOp::SaveBlocks) return save_blocks(arguments, span);
  if (arguments.size() != arity_of(op)) {
    context_.wrong_count(span, fmt::format("`{}`", spelling(op)), "argument", arity_of(op),
                         arguments.size());
    return error_term(span);
  }
  if (op == CollectiveOp::Scatter) return scatter(arguments, span, expected);
  if (op == CollectiveOp::Halo) return halo(arguments, span);
  if (op == CollectiveOp::Redistribute)
    return move_blocks(op, arguments, span, element_of(expected));
  if (op == CollectiveOp::Farm) return farm(arguments, span);
  if (op == CollectiveOp::Steer) return steer(arguments, span, element_of(expected));
  if (op == CollectiveOp::Explore) return explore(arguments, span, element_of(expected));
  if (op == CollectiveOp::Teams) return teams(*arguments[0].value, span);
  if (op == CollectiveOp::Exchange) return exchange(*arguments[0].value, span);
  if (op == CollectiveOp::SaveLines) return save_lines(arguments, span);

  // The rest take a per-rank value, and give one of the same local type.
  TypeRef element = context_.inference.fresh();
  if (op == CollectiveOp::Gather || op == CollectiveOp::AllToAll) element = array_type(element);
  if (const TypeRef hint = element_of(expected)) context_.inference.fits(element, hint);
  TermPtr value = per_rank(*arguments.front().value, element, spelling(op));
  if (value->type->is(TypeTag::Error)) return error_term(span);
  term::Collective result{op, Reduction::Function, value->type->set};
  result.operands.push_back(std::move(value));

  if (op == CollectiveOp::Reduce || op == CollectiveOp::Scan) {
    add_reduction(*arguments[1].value, result.operands.front()->type->element(), result);
  } else if (op == CollectiveOp::Shift || op == CollectiveOp::Rotate) {
    result.operands.push_back(
        check(*arguments[1].value, located_type(simple_type(TypeTag::Int), result.members)));
  }
  if (op == CollectiveOp::Shift) {
    result.operands.push_back(on_members(*arguments[2].value, element, result.members));
  }
  TypeRef type = located_type(element, result.members, true);
  if (op == CollectiveOp::Gather || op == CollectiveOp::Reduce) {
    const auto receivers = set_argument(*arguments.back().value);
    if (!receivers) return error_term(span);
    result.other = *receivers;
    type = located_type(element, *receivers);
  }
  return make_term(span, type, std::move(result));
}

}  // namespace lqc::check
