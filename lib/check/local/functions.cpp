// Function bodies, closures, and the effects of function values.

#include <fmt/format.h>

#include <algorithm>

#include "check/local/local_checker.hpp"
#include "check/types/resolve_types.hpp"

namespace lqc::check {

namespace expr = core::expr;

namespace {

TypeRef with_io(const TypeRef& function, bool io) {
  core::Type type = *function;
  type.io = io;
  return core::make_type(std::move(type));
}

}  // namespace

Effect LocalChecker::check_declared(const syntax::Function& written, const TypeRef& type) {
  for (std::uint32_t i = 0; i < written.parameters.size(); ++i) {
    if (type->parts[i]->io && !type->inout[i]) latent_effects_[{i}].through = {i};
  }
  function_.locals.clear();
  function_.parameters.clear();
  check_body(written, type);
  return effect_;
}

Effect LocalChecker::check_fragment(const syntax::Expr& code, const TypeRef& expected,
                                    bool insist) {
  const TypeRef wanted = head(expected);
  function_.body = insist ? check(code, wanted) : infer(code, wanted);
  function_.result = common_type({&function_.body}, wanted);
  return effect_;
}

Effect LocalChecker::check_fragment(const syntax::Function& written) {
  function_.body = nested_function(written);
  function_.result = function_.body->type;
  return effect_;
}

void LocalChecker::check_body(const syntax::Function& written, const TypeRef& type) {
  const Scope::Block block(context_.scope);
  enter_binders(context_, type->binders);
  for (std::size_t i = 0; i < written.parameters.size(); ++i) {
    function_.parameters.push_back(
        declare(written.parameters[i].name, type->parts[i], type->inout[i]));
  }
  function_.result = type->result();
  function_.body = check(*written.body, function_.result);
}

ExprPtr LocalChecker::nested_function(const syntax::Function& written) {
  const TypeRef header = resolve_header(context_, written);
  const TypeRef type = with_io(header, context_.io_functions.contains(&written));
  core::Function function{core::Function::Origin::Closure, written.name.text, written.name.span};
  for (const core::Binder& binder : type->binders) {
    function.type_parameters.push_back(binder.variable);
  }
  const core::FunctionId id = context_.program.functions.add(std::move(function));
  LocalChecker inner(context_, id, this, site_);
  {
    const Scope::Block block(context_.scope);
    inner.function_.self = inner.declare(written.name, type, false);
    inner.check_body(written, type);
  }
  // The body was told that the function is pure. If it is not, the body must hear the truth.
  if (inner.uses_self_ && !type->io && !inner.effect_.is_pure()) {
    context_.io_functions.insert(&written);
    return nested_function(written);
  }
  if (!inner.uses_self_) inner.function_.self.reset();
  return close(inner, id, type, written.name.span);
}

ExprPtr LocalChecker::visit(const syntax::Closure& node, Span span, const TypeRef& expected) {
  const bool guides = expected && expected->is(TypeTag::Function) && expected->binders.empty() &&
                      expected->parameters().size() == node.parameters.size();
  const auto part = [&](const syntax::TypePtr& written, std::size_t i) {
    if (written) return resolve_type(context_, *written, Kind::Type);
    return guides ? expected->parts[i] : context_.inference.fresh();
  };
  const auto id = context_.program.functions.add({core::Function::Origin::Closure, "", span});
  LocalChecker inner(context_, id, this, site_);
  const Scope::Block scope(context_.scope);
  core::Type type{TypeTag::Function};
  expr::Block body;
  for (const auto& parameter : node.parameters) {
    const TypeRef parameter_type = part(parameter.type, type.parts.size());
    if (guides) context_.inference.fits(expected->parts[type.parts.size()], parameter_type);
    type.parts.push_back(parameter_type);
    type.inout.push_back(false);
    expr::Pattern pattern = inner.irrefutable(*parameter.pattern, parameter_type, false);
    if (pattern.form == expr::Pattern::Form::Bind) {
      inner.function_.parameters.push_back(pattern.local);
      continue;
    }
    const core::LocalId whole = inner.add_local("", parameter_type, false);
    inner.function_.parameters.push_back(whole);
    body.statements.push_back(
        make_expr(span, unit_type(), expr::Let{std::move(pattern), inner.variable(whole, span)}));
  }
  const TypeRef result = part(node.result, type.parts.size());
  inner.function_.result = result;
  inner.function_.body = inner.check(*node.body, result);
  if (!body.statements.empty()) {
    body.result = std::move(inner.function_.body);
    inner.function_.body = make_expr(span, result, std::move(body));
  }
  type.parts.push_back(result);
  return close(inner, id, core::make_type(std::move(type)), span);
}

ExprPtr LocalChecker::close(LocalChecker& inner, core::FunctionId id, TypeRef type, Span span) {
  closure_effects_[id] = inner.effect_;
  return make_expr(span, with_io(type, !inner.effect_.is_pure()),
                   expr::Closure{id, {}, std::move(inner.capture_values_)});
}

ExprPtr LocalChecker::function_value(const Overloads& functions, const syntax::Name& name,
                                     const TypeRef& expected) {
  if (ExprPtr of_arrays = array_function(functions, name, expected)) return of_arrays;
  const bool guides = expected && expected->is(TypeTag::Function);
  const std::size_t arity = guides ? expected->parameters().size() : 0;
  const auto id = named_form(functions, name, expected);
  if (!id) return error_expr(name.span);
  context_.used_functions.insert(*id);
  context_.record(name.span, {*id});
  const Signature& signature = context_.signatures.at(*id);
  core::Type type = *signature.type;

  // A function that is io only through its parameters is pure where they must be.
  const auto must_be_pure = [&](std::size_t i) {
    return i < arity && head(expected->parts[i])->is(TypeTag::Function) &&
           !head(expected->parts[i])->io;
  };
  const auto& through = signature.effect.through;
  if (!signature.effect.io && std::all_of(through.begin(), through.end(), must_be_pure)) {
    for (const std::size_t i : through) type.parts[i] = with_io(type.parts[i], false);
    type.io = false;
  }
  return make_expr(name.span, core::make_type(std::move(type)), expr::Closure{*id});
}

/// `Some` by itself is `|x| Some(x)`.
ExprPtr LocalChecker::constructor_function(const TypeRef& type, std::uint32_t variant, Span span) {
  const auto id = context_.program.functions.add({core::Function::Origin::Closure, "", span});
  LocalChecker inner(context_, id, this, site_);
  core::Type signature{TypeTag::Function, context_.program.field_types(*type, variant)};
  expr::Construct body{variant};
  for (const TypeRef& field : signature.parts) {
    inner.function_.parameters.push_back(inner.add_local("", field, false));
    body.fields.push_back(inner.variable(inner.function_.parameters.back(), span));
  }
  inner.function_.result = type;
  inner.function_.body = make_expr(span, type, std::move(body));
  signature.inout.resize(signature.parts.size());
  signature.parts.push_back(type);
  return close(inner, id, core::make_type(std::move(signature)), span);
}

Effect LocalChecker::latent_effect(const core::Expr& function) const {
  const TypeRef type = head(function.type);
  if (!type->io) return {};
  if (const auto* instance = std::get_if<expr::Instantiate>(&function.node)) {
    return latent_effect(*instance->function);
  }
  if (const auto* variable = std::get_if<expr::Variable>(&function.node)) {
    const auto found = latent_effects_.find(variable->local);
    if (found != latent_effects_.end()) return found->second;
  } else if (const auto* closure = std::get_if<expr::Closure>(&function.node)) {
    const auto found = closure_effects_.find(closure->function);
    if (found != closure_effects_.end()) return found->second;
  }
  return {function.span};
}

}  // namespace lqc::check
