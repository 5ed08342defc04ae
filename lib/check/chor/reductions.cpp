// How `reduce` and `scan` combine values, and `exact_sum`.

#include <fmt/format.h>

#include "check/chor/chor_checker.hpp"
#include "check/local/local_checker.hpp"

namespace lqc::check {

namespace term = core::term;
using core::Reduction;

namespace {

/// What lies under any depth of arrays.
TypeRef innermost(const Context& context, const TypeRef& type) {
  const TypeRef known = context.inference.head(type);
  const bool has_elements = known->is(TypeTag::Array) || context.axes_of(known) > 0;
  return has_elements ? innermost(context, known->element()) : known;
}

bool holds_complex(const Context& context, const TypeRef& type) {
  const TypeRef element = innermost(context, type);
  return element->is(TypeTag::Data) && context.program.data_types[element->data()].is_complex();
}

/// The operator that stands for the reduction on a declared type. Complex numbers are added part by
/// part, which a transport can do by itself.
std::optional<BinaryOp> defined_reduction(const Context& context, Reduction reduction,
                                          const TypeRef& type) {
  if (!innermost(context, type)->is(TypeTag::Data)) return std::nullopt;
  if (reduction == Reduction::Product) return BinaryOp::Multiply;
  if (reduction == Reduction::Sum && !holds_complex(context, type)) return BinaryOp::Add;
  return std::nullopt;
}

}  // namespace

/// A name of the program's shadows a reduction only if it could be a reduction itself.
std::optional<Reduction> ChorChecker::builtin_reduction(const syntax::Expr& argument) const {
  const auto* name = std::get_if<syntax::NameExpr>(&argument.node);
  if (name == nullptr || name->qualifier) return std::nullopt;
  if (const auto binding = find_variable(name->name)) {
    const TypeRef type = head(context_.program.variables[binding->variable].type);
    if (type->is_located() && head(type->element())->is(TypeTag::Function)) return std::nullopt;
  }
  const auto& user = context_.symbols.user().values;
  if (const auto symbol = user.find(name->name.text); symbol != user.end()) {
    const auto* functions = std::get_if<Overloads>(&symbol->second);
    if (functions != nullptr &&
        context_.program.functions[functions->front()].parameters.size() == 2) {
      return std::nullopt;
    }
  }
  for (const Reduction reduction : {Reduction::Sum, Reduction::Product, Reduction::Min,
                                    Reduction::Max, Reduction::All, Reduction::Any}) {
    if (spelling(reduction) != name->name.text) continue;
    context_.record(name->name.span, {reduction});
    return reduction;
  }
  return std::nullopt;
}

void ChorChecker::add_reduction(const syntax::Expr& argument, const TypeRef& element,
                                term::Collective& collective) {
  if (const auto builtin = builtin_reduction(argument)) {
    if (const auto op = defined_reduction(context_, *builtin, element)) {
      collective.operands.push_back(operator_function(*op, element, collective, argument.span));
      return;
    }
    collective.reduction = *builtin;
    if (builtin == Reduction::Sum && holds_complex(context_, element)) return;
    const bool is_logical = builtin == Reduction::All || builtin == Reduction::Any;
    context_.requirements.push_back(
        {is_logical ? Requirement::Need::Logical : Requirement::Need::Summable, element,
         argument.span, fmt::format("the reduction `{}`", spelling(*builtin))});
    return;
  }
  const TypeRef wanted =
      located_type(core::function_type({element, element, element}, false), collective.members);
  TermPtr function = infer(argument, wanted);
  if (function->type->is_located() && head(function->type->element())->io) {
    context_
        .error(Code::ImpureReplica, function->span,
               fmt::format("{} is `io`, so {} could get different results from the reduction",
                           context_.quote(function->span, "this function"),
                           context_.in_words(collective.members)))
        .note("a reduction must be pure and associative");
    return;
  }
  collective.operands.push_back(convert(std::move(function), wanted));
}

TermPtr ChorChecker::operator_function(BinaryOp op, const TypeRef& element,
                                       const term::Collective& collective, Span span) {
  Site site{context_, enclosure_, span, collective.members};
  const auto code = context_.program.functions.add({core::Function::Origin::Fragment, "", span});
  LocalChecker(context_, code, nullptr, &site).check_fragment(op, element, spelling(collective.op));
  return run(site, code);
}

/// Each member adds its floats into a row of integers, with no rounding. `reduce` adds the rows,
/// which gives the same in any order, and the receivers round the total once.
TermPtr ChorChecker::exact_sum(const Arguments& arguments, Span span) {
  const TypeRef floats = array_type(simple_type(TypeTag::Float));
  const auto through = [&](const std::string& function, TermPtr value) {
    const core::FunctionId id = context_.library_function(function);
    return derive(std::move(value), span, [&](core::ExprPtr input) {
      if (context_.axes_of(input->type) > 0)
        input = make_expr(span, floats, core::expr::Field{std::move(input), 0});
      core::expr::Call call{id};
      call.arguments.push_back(std::move(input));
      return make_expr(span, context_.program.functions[id].result, std::move(call));
    });
  };
  TermPtr terms = per_rank(*arguments[0].value, context_.inference.fresh(), "exact_sum");
  if (terms->type->is(TypeTag::Each)) {
    const TypeRef given = head(terms->type->element());
    const TypeRef wanted =
        context_.axes_of(given) > 0 ? core::data_type(given->data(), floats->parts) : floats;
    const LocationSet members = terms->type->set;
    terms = convert(std::move(terms), located_type(wanted, members, true));
  }
  const auto receivers = set_argument(*arguments[1].value);
  if (!receivers || terms->type->is(TypeTag::Error)) return error_term(span);
  term::Collective rows{core::CollectiveOp::Reduce, Reduction::Sum, terms->type->set, *receivers};
  rows.operands.push_back(through("_exact_row", std::move(terms)));
  const TypeRef type = located_type(rows.operands.front()->type->element(), *receivers);
  return through("_round_exact_row", make_term(span, type, std::move(rows)));
}

}  // namespace lqc::check
