// Calls of the library with an ArrayN among the arguments. Until one turns up, a call is checked as
// any other is, so these forms never change how a program without arrays is inferred.

#include <fmt/format.h>

#include "check/local/local_checker.hpp"
#include "support/limits.hpp"

namespace lqc::check {

namespace expr = core::expr;

namespace {

std::vector<ExprPtr> list_of(ExprPtr first, ExprPtr second = nullptr) {
  std::vector<ExprPtr> list;
  list.push_back(std::move(first));
  if (second) list.push_back(std::move(second));
  return list;
}

}  // namespace

ArrayForm LocalChecker::array_form_of(const Overloads& functions, std::size_t arity) const {
  for (const core::FunctionId id : functions) {
    const core::Function& function = context_.program.functions[id];
    if (!context_.symbols.in_library(function.span)) break;
    if (context_.signatures.at(id).type->parameters().size() == arity)
      return array_form(function.name, arity);
  }
  return ArrayForm::None;
}

/// Whether argument `position`, which has been inferred, makes the call one of this form.
bool LocalChecker::selects_form(ArrayForm form, const core::Expr& argument,
                                std::size_t position) const {
  if (form == ArrayForm::None) return false;
  if (form == ArrayForm::Reshape) return position == 0;
  return context_.axes_of(argument.type) > 0 && (position == 0 || form == ArrayForm::Elementwise);
}

/// Those of `arguments` that are null have not been inferred yet.
ExprPtr LocalChecker::call_on_array(ArrayForm form, const Overloads& functions,
                                    const syntax::NameExpr& name, const syntax::Call& call,
                                    Span span, std::vector<ExprPtr> arguments) {
  if (form == ArrayForm::Elementwise)
    return lift_call(functions, name, call, span, std::move(arguments));
  if (form == ArrayForm::Flattened) {
    arguments.front() = elements_of(std::move(arguments.front()));
    return call_function(functions, name, call, span, nullptr, std::move(arguments));
  }
  const syntax::Expr* second = call.arguments.size() > 1 ? call.arguments[1].value.get() : nullptr;
  const auto other = [&](const TypeRef& hint) {
    return arguments[1] ? std::move(arguments[1]) : infer(*second, hint);
  };
  ExprPtr array = std::move(arguments.front());
  const std::size_t axes = context_.axes_of(array->type);
  const TypeRef element = element_or_self(array->type);
  switch (form) {
    case ArrayForm::Map: {
      const TypeRef function = core::function_type({element, context_.inference.fresh()}, true);
      return map_array(std::move(array), other(function), function, span);
    }
    case ArrayForm::Dot: {
      const TypeRef type = array->type;
      ExprPtr right = other(type);
      if (context_.axes_of(right->type) != axes) right = coerce(std::move(right), type);
      array = lift_binary(BinaryOp::Multiply, std::move(array), std::move(right), span);
      if (array->type->is(TypeTag::Error)) return array;
      [[fallthrough]];
    }
    case ArrayForm::Sum:
      require(Requirement::Need::Arithmetic, element_or_self(array->type), name.name.span,
              fmt::format("`{}`", name.name.text));
      return ask_array("_sum", element_or_self(array->type), array, span);
    case ArrayForm::Least:
      return ask_array("_least", element, array, span);
    case ArrayForm::Greatest:
      return ask_array("_greatest", element, array, span);
    case ArrayForm::Shape:
    case ArrayForm::Length: {
      ExprPtr shape = ask_array("_extents", shape_type(axes), array, span);
      if (form == ArrayForm::Shape || axes == 1) return shape;
      return make_expr(span, int_type(), expr::Field{std::move(shape), 0});
    }
    case ArrayForm::Transpose:
      return transpose(std::move(array), second != nullptr ? other(nullptr) : nullptr, span);
    case ArrayForm::Reshape:
      return reshape(std::move(array), other(nullptr), span);
    default:
      return elements_of(std::move(array));
  }
}

ExprPtr LocalChecker::lift_call(const Overloads& functions, const syntax::NameExpr& name,
                                const syntax::Call& call, Span span,
                                std::vector<ExprPtr> arguments) {
  Lifting lifting;
  TypeRef hint;
  for (const ExprPtr& known : arguments) hint = known ? element_guide(known->type) : hint;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const syntax::Expr& written = *call.arguments[i].value;
    // A number gets its type from the scalar function.
    if (!arguments[i] && is_flexible_number(written)) continue;
    arguments[i] =
        add_operand(lifting, arguments[i] ? std::move(arguments[i]) : infer(written, hint));
  }
  ExprPtr body = call_function(functions, name, call, span, nullptr, std::move(arguments));
  return lift(std::move(lifting), std::move(body), span);
}

/// A builtin of the form `fn<A, R>(array: A) -> R`. It takes `array`.
ExprPtr LocalChecker::ask_array(const std::string& builtin, const TypeRef& result, ExprPtr& array,
                                Span span) const {
  const TypeRef type = array->type;
  return call_library(builtin, result, span, list_of(std::move(array)), {type, result});
}

ExprPtr LocalChecker::elements_of(ExprPtr array) const {
  const Span span = array->span;
  const TypeRef list = core::array_type(element_or_self(array->type));
  return make_expr(span, list, expr::Field{std::move(array), 0});
}

ExprPtr LocalChecker::map_array(ExprPtr array, ExprPtr function, const TypeRef& wanted, Span span) {
  function = coerce(std::move(function), wanted);
  if (head(function->type)->is(TypeTag::Error)) return error_expr(span);
  const Effect effect = latent_effect(*function);
  if (effect.is_pure()) {
    Lifting lifting;
    expr::CallValue body;
    body.arguments.push_back(add_operand(lifting, std::move(array)));
    body.function = add_operand(lifting, std::move(function));
    return lift(std::move(lifting), make_expr(span, wanted->result(), std::move(body)), span);
  }
  // Its effects must come in order, and before those of what follows.
  effect_.add(effect);
  expr::Block block;
  ExprPtr again = hold(array, block.statements);
  const std::size_t axes = context_.axes_of(array->type);
  ExprPtr mapped = call_library("map", core::array_type(wanted->result()), span,
                                list_of(elements_of(std::move(array)), std::move(function)),
                                {wanted->parts[0], wanted->result()});
  block.result =
      reshape(std::move(mapped), ask_array("_extents", shape_type(axes), again, span), span);
  const TypeRef type = block.result->type;
  return make_expr(span, type, std::move(block));
}

/// With no `order`, the axes are reversed.
ExprPtr LocalChecker::transpose(ExprPtr array, ExprPtr order, Span span) {
  const TypeRef type = array->type;
  const std::size_t axes = context_.axes_of(type);
  if (!order && axes == 1) return array;
  if (!order) {
    expr::Aggregate reversed;
    for (auto axis = static_cast<std::int64_t>(axes); axis-- > 0;) {
      reversed.elements.push_back(make_expr(span, int_type(), expr::Integer{axis}));
    }
    order = make_expr(span, shape_type(axes), std::move(reversed));
  }
  return call_library("_transpose", type, span,
                      list_of(std::move(array), coerce(std::move(order), shape_type(axes))),
                      {type, shape_type(axes)});
}

ExprPtr LocalChecker::reshape(ExprPtr array, ExprPtr shape, Span span) {
  const TypeRef element = context_.inference.fresh();
  if (context_.axes_of(array->type) > 0) array = elements_of(std::move(array));
  array = coerce(std::move(array), core::array_type(element));
  const TypeRef given = head(shape->type);
  const std::size_t axes = given->is(TypeTag::Tuple) ? given->parts.size() : 1;
  if (axes == 0 || axes > kMaxAxes) {
    context_.error(Code::TypeMismatch, shape->span,
                   fmt::format("an array has 1 to {} axes, not {}", kMaxAxes, axes));
    return error_expr(span);
  }
  const TypeRef type = context_.array_of(axes, element);
  return call_library("_reshape", type, span,
                      list_of(std::move(array), coerce(std::move(shape), shape_type(axes))),
                      {element, shape_type(axes), type});
}

/// `sum` where a function of arrays is expected is `|a| sum(a)`. Null anywhere else.
ExprPtr LocalChecker::array_function(const Overloads& functions, const syntax::Name& name,
                                     const TypeRef& expected) {
  if (!expected || !expected->is(TypeTag::Function) || expected->parameters().empty() ||
      context_.axes_of(expected->parts.front()) == 0 ||
      array_form_of(functions, expected->parameters().size()) == ArrayForm::None) {
    return nullptr;
  }
  const auto id = context_.program.functions.add({core::Function::Origin::Closure, "", name.span});
  LocalChecker inner(context_, id, this, site_);
  const auto stand_in = [&] {
    return std::make_unique<syntax::Expr>(syntax::Expr{name.span, syntax::Self{}});
  };
  syntax::Call call{stand_in()};
  std::vector<ExprPtr> arguments;
  std::vector<TypeRef> types(expected->parts.begin(), expected->parts.end() - 1);
  for (const TypeRef& type : types) {
    inner.function_.parameters.push_back(inner.add_local("", type, false));
    arguments.push_back(inner.variable(inner.function_.parameters.back(), name.span));
    call.arguments.push_back({.value = stand_in()});
  }
  inner.function_.body = inner.call_function(functions, {nullptr, name}, call, name.span, nullptr,
                                             std::move(arguments));
  inner.function_.result = types.emplace_back(inner.function_.body->type);
  return close(inner, id, core::function_type(std::move(types), false), name.span);
}

}  // namespace lqc::check
