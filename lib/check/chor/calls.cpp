// Choreographic functions, calls and constructors.

#include <fmt/format.h>

#include <algorithm>

#include "check/chor/chor_checker.hpp"
#include "check/local/local_checker.hpp"
#include "check/types/constructors.hpp"
#include "check/types/resolve_types.hpp"
#include "support/overloaded.hpp"

namespace lqc::check {

namespace term = core::term;

namespace {

bool any_is_wrong(const std::vector<TermPtr>& terms) {
  return std::any_of(terms.begin(), terms.end(),
                     [](const TermPtr& term) { return term->type->is(TypeTag::Error); });
}

}  // namespace

/// T-Abs and T-Fun
TermPtr ChorChecker::lambda(const syntax::Function& written, const TypeRef& type,
                            bool may_recurse) {
  const Span span = written.name.span.to(written.body->span);
  const Span on = written.on ? written.on->span : written.name.span;
  enclosure_.check_inside(type->set, on);
  const Scope::Block scope(context_.scope);
  enclosure_.enter_function();
  enclosure_.enter_conclave(type->set, on);

  term::Lambda function;
  if (may_recurse) function.self = enclosure_.declare(written.name, type, false);
  enter_binders(context_, type->binders);
  for (std::size_t i = 0; i < written.parameters.size(); ++i) {
    const syntax::Name& name = written.parameters[i].name;
    const bool crosses = enclosure_.check_crosses(type->parts[i], name.span, "`" + name.text + "`");
    function.parameters.push_back(enclosure_.declare_parameter(
        name, crosses ? type->parts[i] : error_type(), type->inout[i]));
  }
  const bool crosses = !written.result ||
                       enclosure_.check_crosses(type->result(), written.result->span, "the result");
  function.body = check(*written.body, crosses ? type->result() : error_type());

  enclosure_.leave_conclave();
  term::Block with_copies;
  for (const Enclosure::Copy& copy : enclosure_.leave_function()) {
    TermPtr value = make_term(span, context_.program.variables[copy.original].type,
                              term::Variable{copy.original});
    with_copies.statements.push_back({span, term::Let{copy.copy, std::move(value)}});
  }
  with_copies.result = make_term(span, type, std::move(function));
  if (with_copies.statements.empty()) return std::move(with_copies.result);
  return make_term(span, type, std::move(with_copies));
}

TermPtr ChorChecker::call(const syntax::Call& node, const syntax::Expr& expr,
                          const TypeRef& expected) {
  const auto* name = std::get_if<syntax::NameExpr>(&node.callee->node);
  if (name == nullptr) return apply(infer(*node.callee, nullptr), node, expr.span, expected);

  // As in local code, a variable that is no function does not hide a function of its name.
  const auto binding = name->qualifier ? std::nullopt : find_variable(name->name);
  const TypeRef bound =
      binding ? head(context_.program.variables[binding->variable].type) : nullptr;
  if (bound && !bound->is_located())
    return apply(infer(*node.callee, nullptr), node, expr.span, expected);
  const auto& user = context_.symbols.user().values;
  const auto symbol = name->qualifier ? user.end() : user.find(name->name.text);
  if (symbol != user.end()) {
    const auto* chor = std::get_if<core::ChorId>(&symbol->second);
    if (chor == nullptr) return bare(expr, expected);
    context_.record(name->name.span, {*chor});
    TermPtr callee = make_term(node.callee->span, context_.chor_types[*chor], term::ChorRef{*chor});
    return apply(with_arguments(std::move(callee), *name), node, expr.span, expected);
  }
  const bool wants_local =
      expected && expected->is_located() &&
      !constructors_named(context_, name->qualifier.get(), name->name, false).empty();
  if (!wants_local &&
      !constructors_named(context_, name->qualifier.get(), name->name, true).empty()) {
    return construct(*name, node.arguments, expr.span, expected);
  }
  auto op = name->qualifier ? std::nullopt : collective_named(name->name.text);
  // A closure, a struct or a variant of the program's hides any collective but the first eight.
  if (op > core::CollectiveOp::Farm &&
      ((bound && head(bound->element())->is(TypeTag::Function)) ||
       !constructors_named(context_, nullptr, name->name, false).empty())) {
    op.reset();
  }
  const bool is_exact_sum =
      !name->qualifier && name->name.text == "exact_sum" && node.arguments.size() == 2;
  if (!op && !is_exact_sum) return bare(expr, expected);
  context_.record(name->name.span, {op ? Referent(*op) : context_.library_function("exact_sum")});
  if (!resolve_arguments(context_, {}, name->type_arguments, name->name) ||
      !check_plain(node.arguments, op == core::CollectiveOp::Halo)) {
    return error_term(expr.span);
  }
  if (!op) return exact_sum(node.arguments, expr.span);
  TermPtr result = collective(*op, node.arguments, expr.span, expected);
  // Only its arguments tell that a `scatter` or a `gather` is on a grid.
  const auto* form = std::get_if<term::Collective>(&result->node);
  if (form != nullptr &&
      (form->op == core::CollectiveOp::GridScatter || form->op == core::CollectiveOp::GridGather)) {
    context_.record(name->name.span, {form->op});
  }
  return result;
}

bool ChorChecker::check_plain(const Arguments& arguments, bool first_is_inout) const {
  const auto odd = std::find_if(arguments.begin(), arguments.end(), [&](const auto& argument) {
    return argument.label || (argument.inout && !(first_is_inout && &argument == arguments.data()));
  });
  if (odd == arguments.end()) return true;
  context_.error(Code::TypeMismatch, odd->value->span,
                 "a choreographic argument takes no name and no `&`");
  return false;
}

/// Whether an argument gets its type from its parameter, and so cannot help to infer that.
bool ChorChecker::needs_context(const syntax::Expr& argument) const {
  return std::visit(
      Overloaded{
          [&](const syntax::NameExpr& node) {
            const auto binding = node.qualifier ? std::nullopt : find_variable(node.name);
            if (!binding) return node.type_arguments.empty();
            return node.type_arguments.empty() &&
                   !head(context_.program.variables[binding->variable].type)->binders.empty();
          },
          [](const syntax::Located& node) {
            return std::holds_alternative<syntax::Closure>(node.code->node) ||
                   std::holds_alternative<syntax::NameExpr>(node.code->node);
          },
          []<class Node>(const Node&) {
            return !kIsOneOf<Node, syntax::Send, syntax::Call, syntax::Tuple, syntax::Lambda,
                             syntax::Block, syntax::If, syntax::Match, syntax::Conclave,
                             syntax::OnTeams>;
          },
      },
      argument.node);
}

std::vector<TermPtr> ChorChecker::infer_arguments(const Arguments& arguments,
                                                  std::span<const TypeRef> parameters,
                                                  TypeArguments& types) {
  std::vector<TermPtr> values(arguments.size());
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (!arguments[i].inout) continue;
    values[i] = in_place(*arguments[i].value);
    types.observe_in_place(parameters[i], values[i]->type);
  }
  // Values that stand alone go first, then those that say where they are, then bare ones.
  const auto turn = [&](const syntax::Expr& argument) {
    if (!needs_context(argument)) return 0;
    return std::holds_alternative<syntax::Located>(argument.node) ? 1 : 2;
  };
  for (const int now : {0, 1, 2}) {
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      if (values[i] || turn(*arguments[i].value) != now) continue;
      TypeRef hint = types.hint(parameters[i]);
      // A value that is given where X is wanted must not be dropped because X is `()` so far.
      if (hint && hint->is(TypeTag::Nothing) && parameters[i] != hint) hint = nullptr;
      values[i] = instantiate_to(infer(*arguments[i].value, hint), hint);
      types.observe(parameters[i], values[i]->type);
    }
  }
  return values;
}

syntax::Name ChorChecker::subject_of(const core::Term& function) const {
  const std::string_view text = context_.sources.text(function.span);
  return {std::string(text.substr(0, text.find_first_of("(< \r\n"))), function.span};
}

/// T-TApp
TermPtr ChorChecker::instantiate(TermPtr function, std::vector<TypeRef> types) const {
  const Span span = function->span;
  const TypeRef type = core::instantiate(head(function->type), types);
  return make_term(span, type, term::Instantiate{std::move(function), std::move(types)});
}

/// Applies the type arguments that are written after a name, if there are any.
TermPtr ChorChecker::with_arguments(TermPtr function, const syntax::NameExpr& name) {
  if (name.type_arguments.empty() || function->type->is(TypeTag::Error)) return function;
  auto types = resolve_arguments(context_, function->type->binders, name.type_arguments, name.name);
  if (!types) return error_term(function->span);
  return instantiate(std::move(function), std::move(*types));
}

/// Instantiates a polymorphic function where a plain one is expected. Leaves anything else alone.
TermPtr ChorChecker::instantiate_to(TermPtr function, const TypeRef& expected) {
  const TypeRef type = head(function->type);
  if (expected && expected->is_located() && type->tag == expected->tag) {
    return instantiate_located(std::move(function), expected);
  }
  if (!expected || !expected->is(TypeTag::ChorFunction) || !expected->binders.empty() ||
      type->binders.empty()) {
    return function;
  }
  core::Type body = *type;
  body.binders.clear();
  TypeArguments types(context_, type->binders);
  types.observe_exactly(core::make_type(std::move(body)), expected);
  auto arguments = types.solve(subject_of(*function));
  if (!arguments) return error_term(function->span);
  return instantiate(std::move(function), std::move(*arguments));
}

/// The same for a located local function. Only those who are to hold the instance make it.
TermPtr ChorChecker::instantiate_located(TermPtr function, const TypeRef& expected) {
  const TypeRef type = head(function->type);
  const TypeRef generic = head(type->element());
  const TypeRef wanted = head(expected->element());
  if (generic->binders.empty() || !wanted->is(TypeTag::Function) || !wanted->binders.empty()) {
    return function;
  }
  const Span span = function->span;
  const Inference::Opened instance = context_.inference.open(generic);
  check_bounds(context_, generic->binders, instance.arguments, subject_of(*function));
  if (!expected->set.empty() && context_.is_subset(expected->set, type->set)) {
    function =
        narrow(std::move(function), located_type(generic, expected->set, type->is(TypeTag::Each)));
  }
  return derive(std::move(function), span, [&](ExprPtr input) {
    return make_expr(span, instance.type,
                     core::expr::Instantiate{std::move(input), instance.arguments});
  });
}

/// T-App
TermPtr ChorChecker::apply(TermPtr callee, const syntax::Call& node, Span span,
                           const TypeRef& expected) {
  TypeRef type = head(callee->type);
  if (type->is(TypeTag::Error)) return error_term(span);
  const std::string subject = context_.quote(callee->span, "this");
  if (!type->is(TypeTag::ChorFunction)) {
    context_.error(
        Code::TypeMismatch, callee->span,
        fmt::format("{} has type {}, and is not a `chor`", subject, context_.show(type)));
    return error_term(span);
  }
  if (type->parameters().size() != node.arguments.size()) {
    context_.wrong_count(span, subject, "argument", type->parameters().size(),
                         node.arguments.size());
    return error_term(span);
  }
  if (!check_marks(node.arguments, *type, subject)) return error_term(span);
  TypeArguments types(context_, type->binders);
  if (expected && !expected->is(TypeTag::Nothing)) types.observe_result(type->result(), expected);
  std::vector<TermPtr> arguments = infer_arguments(node.arguments, type->parameters(), types);
  if (!type->binders.empty()) {
    auto solved = any_is_wrong(arguments) ? std::nullopt : types.solve(subject_of(*callee));
    if (!solved) return error_term(span);
    callee = instantiate(std::move(callee), std::move(*solved));
    type = callee->type;
  }
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    arguments[i] = type->inout[i] ? fit_in_place(std::move(arguments[i]), type->parts[i])
                                  : convert(std::move(arguments[i]), type->parts[i]);
  }
  const std::string advice =
      type->set == context_.everyone()
          ? "a `chor` without `on` involves all ranks. For one that fewer can call, say who takes "
            "part, as in `chor f<S: locs>(x: int@each S) on S`"
          : "";
  if (!enclosure_.check_inside(type->set, span, advice)) return error_term(span);
  return make_term(span, type->result(), term::Call{std::move(callee), std::move(arguments)});
}

/// T-Inl, T-Inr and T-Fold
TermPtr ChorChecker::construct(const syntax::NameExpr& name, const Arguments& arguments, Span span,
                               const TypeRef& expected) {
  const auto constructor =
      resolve_constructor(context_, name.qualifier.get(), name.name, true, expected);
  if (!constructor || !check_plain(arguments) ||
      !match_fields(context_, *constructor, labels_of(arguments), span, false)) {
    return error_term(span);
  }
  const core::DataType& data = context_.program.data_types[constructor->data];
  std::optional<std::vector<TypeRef>> known;
  if (!name.type_arguments.empty()) {
    known = resolve_arguments(context_, data.parameters, name.type_arguments, name.name);
    if (!known) return error_term(span);
  } else if (expected && expected->is(TypeTag::Data) && expected->data() == constructor->data) {
    known = expected->parts;
  }
  std::vector<TypeRef> patterns;
  for (const auto& field : data.variants[constructor->variant].fields)
    patterns.push_back(field.type);
  if (known) {
    patterns = context_.program.field_types(*core::data_type(constructor->data, *known),
                                            constructor->variant);
  }
  TypeArguments types(context_, known ? std::span<const core::Binder>() : data.parameters);
  std::vector<TermPtr> fields = infer_arguments(arguments, patterns, types);
  if (!known && !any_is_wrong(fields)) known = types.solve(name.name);
  if (!known) return error_term(span);

  const TypeRef type = core::data_type(constructor->data, *known);
  const std::vector<TypeRef> field_types =
      context_.program.field_types(*type, constructor->variant);
  for (std::size_t i = 0; i < fields.size(); ++i) {
    fields[i] = convert(std::move(fields[i]), field_types[i]);
  }
  return make_term(span, type, term::Construct{constructor->variant, std::move(fields)});
}

}  // namespace lqc::check
