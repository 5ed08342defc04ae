// T-Done: local code inside a choreography.

#include "check/chor/chor_checker.hpp"
#include "check/local/local_checker.hpp"
#include "support/overloaded.hpp"

namespace lqc::check {

namespace expr = core::expr;
namespace term = core::term;

TermPtr ChorChecker::located(const syntax::Located& node, Span span, const TypeRef& expected) {
  const auto where = participants(node.where);
  if (!where) return error_term(span);
  Site site{context_, enclosure_, span, *where, node.each};

  // `A.x` is the variable itself, which needs no code.
  const auto* name = std::get_if<syntax::NameExpr>(&node.code->node);
  if (name != nullptr && !name->qualifier && name->type_arguments.empty()) {
    const auto binding = find_variable(name->name);
    const TypeRef type =
        binding ? head(context_.program.variables[binding->variable].type) : nullptr;
    if (type && type->is(node.each ? TypeTag::Each : TypeTag::At) &&
        site.admit(binding->variable) && head(type->element())->binders.empty()) {
      context_.record(name->name.span, {binding->variable});
      TermPtr value = make_term(span, type, term::Variable{enclosure_.reach(*binding)});
      return narrow(std::move(value), located_type(type->element(), *where, node.each));
    }
  }
  return fragment(site, *node.code, expected);
}

TermPtr ChorChecker::bare(const syntax::Expr& code, const TypeRef& expected) {
  Site site{context_, enclosure_, code.span, enclosure_.conclave()};
  site.is_bare = true;
  site.is_assignment = std::holds_alternative<syntax::Assign>(code.node);
  site.is_open = !expected || !expected->is_located() || expected->set.empty();
  site.each = expected && expected->is(TypeTag::Each);
  if (!site.is_open) {
    if (!enclosure_.check_inside(expected->set, code.span)) return error_term(code.span);
    site.where = expected->set;
  }
  return fragment(site, code, expected);
}

/// A `fn` in a choreographic block is held wherever all that it captures is.
TermPtr ChorChecker::local_function(const syntax::Function& written) {
  Site site{context_, enclosure_, written.name.span, enclosure_.conclave()};
  site.is_open = true;
  const auto code =
      context_.program.functions.add({core::Function::Origin::Fragment, "", site.span});
  LocalChecker(context_, code, nullptr, &site).check_fragment(written);
  return run(site, code);
}

TermPtr ChorChecker::fragment(Site& site, const syntax::Expr& code, const TypeRef& expected) {
  const auto id = context_.program.functions.add({core::Function::Origin::Fragment, "", code.span});
  const TypeRef hint = expected && expected->is_located() ? expected->element() : nullptr;
  const std::size_t errors = context_.diagnostics->size();
  const Effect effect =
      LocalChecker(context_, id, nullptr, &site).check_fragment(code, hint, false);
  for (const auto& [used, name] : site.unlocated) site.report_needs_location(used, name, effect);
  // Bare code that was wrong has been told where to run already.
  if (site.is_bare && context_.diagnostics->size() != errors) return error_term(site.span);
  site.check_effect(effect);
  return run(site, id);
}

TermPtr ChorChecker::run(Site& site, core::FunctionId code) {
  if (context_.index != nullptr) context_.index->sites[site.span] = {site.where, site.each};
  const core::Function& function = context_.program.functions[code];
  return make_term(
      site.span, located_type(function.result, site.where, site.each),
      term::Local{
          code, {}, std::move(site.inputs), is_value(*function.body, site.is_bare), site.is_bare});
}

TermPtr ChorChecker::derive(core::VariableId input, Span span, const Derivation& code) {
  const TypeRef type = head(context_.program.variables[input].type);
  core::Function function{core::Function::Origin::Fragment, "", span};
  function.locals.push_back({"", type->element()});
  function.parameters.push_back({0});
  function.body = code(make_expr(span, type->element(), expr::Variable{}));
  function.result = function.body->type;
  Site site{context_, enclosure_, span, type->set, type->is(TypeTag::Each)};
  site.inputs.push_back({input, span});
  return run(site, context_.program.functions.add(std::move(function)));
}

TermPtr ChorChecker::derive(TermPtr input, Span span, const Derivation& code) {
  term::Block block;
  block.result =
      derive(bind_name({"", span}, std::move(input), false, block.statements), span, code);
  const TypeRef type = block.result->type;
  return make_term(span, type, std::move(block));
}

/// `whole.index`, at all the holders of a located tuple.
TermPtr ChorChecker::tuple_part(core::VariableId whole, std::uint32_t index, Span span) {
  return derive(whole, span, [&](ExprPtr tuple) {
    const TypeRef part = head(tuple->type)->parts[index];
    return make_expr(span, part, expr::Field{std::move(tuple), index});
  });
}

/// Whether the code is the paper's v, or as good as: nothing shows whether a rank ran it. Bare code
/// has no location of its own to act at, so there that includes arithmetic that cannot fail.
bool ChorChecker::is_value(const core::Expr& code, bool is_bare) const {
  const bool is_inert = std::visit(
      Overloaded{
          [&](const expr::Binary& e) {
            const auto* divisor = std::get_if<expr::Integer>(&e.right->node);
            const bool divides = e.op == BinaryOp::Divide || e.op == BinaryOp::Remainder;
            return is_bare && (!divides || head(code.type)->is_real() ||
                               (divisor != nullptr && divisor->value != 0));
          },
          [&](const expr::Call& e) {
            return is_bare && (e.function == context_.library_function("size") ||
                               e.function == context_.library_function("_end_after"));
          },
          [&](const expr::Unary&) { return is_bare; },
          [&](const expr::Cast&) { return is_bare; },
          [&](const expr::Interpolate&) { return is_bare; },
          [](const expr::Block& e) { return e.statements.empty(); },
          []<class Node>(const Node&) {
            return kIsOneOf<Node, expr::Integer, expr::Real, expr::String, expr::Ranks,
                            expr::TypeRep, expr::Variable, expr::Global, expr::Aggregate,
                            expr::Construct, expr::Field, expr::Closure, expr::Instantiate>;
          },
      },
      code.node);
  bool parts_are = is_inert;
  for_each_child(code,
                 [&](const core::Expr& part) { parts_are = parts_are && is_value(part, is_bare); });
  return parts_are;
}

}  // namespace lqc::check
