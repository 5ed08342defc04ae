// Uses of the operators that a program or the library defines for its types. Each becomes a call.

#include <fmt/format.h>

#include <algorithm>

#include "check/local/local_checker.hpp"

namespace lqc::check {

namespace expr = core::expr;

namespace {

/// Of an expression that `is_flexible_number`: the type that it has if nothing says otherwise.
TypeTag usual_type(const syntax::Expr& number) {
  if (const auto* unary = std::get_if<syntax::Unary>(&number.node)) {
    return usual_type(*unary->operand);
  }
  if (const auto* binary = std::get_if<syntax::Binary>(&number.node)) {
    return usual_type(*binary->left);
  }
  return std::holds_alternative<syntax::FloatLiteral>(number.node) ? TypeTag::Float : TypeTag::Int;
}

TypeRef operands_of(const core::Type& function) {
  return core::tuple_type({function.parameters().begin(), function.parameters().end()});
}

}  // namespace

bool LocalChecker::is_declared_type(const TypeRef& type) const {
  return head(type)->is(TypeTag::Data);
}

Overloads LocalChecker::suitable_operators(std::string_view symbol,
                                           const std::vector<TypeRef>& operands) {
  Overloads forms = context_.operators[std::string(symbol)];
  std::erase_if(forms, [&](core::FunctionId id) {
    const TypeRef type = context_.inference.open(context_.signatures.at(id).type).type;
    return !context_.inference.could_fit(core::tuple_type(operands), operands_of(*type));
  });
  return forms;
}

TypeRef LocalChecker::operand_hint(BinaryOp op, const TypeRef& other, const syntax::Expr& operand,
                                   bool is_left) {
  Inference& inference = context_.inference;
  const std::size_t side = is_left ? 0 : 1;
  std::vector<TypeRef> operands{other, other};
  operands[side] = inference.fresh();
  std::vector<TypeRef> choices;
  for (const core::FunctionId id : suitable_operators(spelling(op), operands)) {
    const TypeRef type = inference.open(context_.signatures.at(id).type).type;
    if (!inference.resolve(other)->has_unknowns) inference.fits(other, type->parts[1 - side]);
    choices.push_back(head(type->parts[side]));
  }
  if (is_flexible_number(operand)) {
    const TypeRef usual = simple_type(usual_type(operand));
    if (std::ranges::any_of(choices, [&](const TypeRef& t) { return t->tag == usual->tag; })) {
      return nullptr;
    }
    std::erase_if(choices, [&](const TypeRef& type) {
      return !type->is_number() || type->is_real() != usual->is_real();
    });
  }
  return choices.size() == 1 ? choices.front() : nullptr;
}

void LocalChecker::report_no_operator(std::string_view symbol, const std::vector<TypeRef>& operands,
                                      Span span) {
  std::string shown = context_.show(operands.front());
  if (operands.size() > 1) shown += " and " + context_.show(operands.back());
  Diagnostic& report = context_.error(Code::TypeMismatch, span,
                                      fmt::format("there is no `{}` for {}", symbol, shown));
  Overloads near;
  bool can_define = false;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    if (!is_declared_type(operands[i])) continue;
    can_define = can_define || !context_.program.data_types[head(operands[i])->data()].is_library;
    std::vector<TypeRef> loose = operands;
    if (loose.size() > 1) loose[1 - i] = context_.inference.fresh();
    for (const core::FunctionId id : suitable_operators(symbol, loose)) near.push_back(id);
  }
  for (const core::FunctionId id : near) {
    const TypeRef form = context_.signatures.at(id).type;
    context_.inference.refute(operands_of(*form), core::tuple_type(operands));
    report.note("it can be " + context_.show(form));
  }
  if (near.empty() && can_define) {
    report.note(fmt::format("a program can define it, as `fn {}({}) -> ... {{ }}`", symbol,
                            operands.size() > 1 ? "a: ..., b: ..." : "a: ..."));
  }
}

ExprPtr LocalChecker::call_operator(std::string_view symbol, std::vector<ExprPtr> operands,
                                    Span span) {
  std::vector<TypeRef> given;
  for (const ExprPtr& operand : operands) {
    given.push_back(head(operand->type));
    if (given.back()->is(TypeTag::Error)) return error_expr(span);
  }
  const Overloads forms = suitable_operators(symbol, given);
  if (forms.empty()) {
    report_no_operator(symbol, given, span);
    return error_expr(span);
  }
  if (forms.size() > 1 && context_.inference.resolve(core::tuple_type(given))->has_unknowns) {
    context_
        .error(Code::TypeMismatch, span,
               fmt::format("`{}` has several forms, and the type of an operand is not known yet",
                           symbol))
        .note("write its type where it is declared");
    return error_expr(span);
  }
  auto [type, types] = context_.inference.open(context_.signatures.at(forms.front()).type);
  context_.inference.fits(core::tuple_type(given), operands_of(*type));
  return make_expr(span, type->result(),
                   expr::Call{forms.front(), std::move(types), std::move(operands)});
}

/// So that an editor can show the definition.
ExprPtr LocalChecker::record_operator(ExprPtr use, Span symbol) const {
  const auto* call = std::get_if<expr::Call>(&use->node);
  if (call != nullptr && is_operator_name(context_.program.functions[call->function].name)) {
    context_.record(symbol, {call->function});
  }
  return use;
}

/// Leaves the value's new variable in its place, and gives another use of that.
ExprPtr LocalChecker::hold(ExprPtr& value, std::vector<ExprPtr>& statements) {
  if (!value) return nullptr;
  const Span span = value->span;
  const core::LocalId local = add_local("", value->type, false);
  statements.push_back(make_expr(span, unit_type(),
                                 expr::Let{{expr::Pattern::Form::Bind, local}, std::move(value)}));
  value = variable(local, span);
  return variable(local, span);
}

/// A copy of a place. Its indices move to `statements`, so that each is computed once.
ExprPtr LocalChecker::copy_place(core::Expr& place, std::vector<ExprPtr>& statements) {
  const auto copy = [&](auto node) { return make_expr(place.span, place.type, std::move(node)); };
  if (auto* field = std::get_if<expr::Field>(&place.node)) {
    return copy(expr::Field{copy_place(*field->base, statements), field->index});
  }
  if (auto* element = std::get_if<expr::Index>(&place.node)) {
    return copy(
        expr::Index{copy_place(*element->base, statements), hold(element->index, statements)});
  }
  if (auto* slice = std::get_if<expr::Slice>(&place.node)) {
    expr::Slice part{copy_place(*slice->base, statements)};
    for (auto& [is_written_range, begin, end, step] : slice->axes) {
      part.axes.push_back({is_written_range, hold(begin, statements), hold(end, statements),
                           hold(step, statements)});
    }
    return copy(std::move(part));
  }
  const auto* root = std::get_if<expr::Variable>(&place.node);
  return root != nullptr ? copy(*root) : error_expr(place.span);
}

/// `a[i] += b` computes i, then b, and only then reads the element, as it does for numbers.
ExprPtr LocalChecker::assign_by_operator(const syntax::Assign& node, ExprPtr target, ExprPtr value,
                                         Span span) {
  expr::Block block;
  ExprPtr old = copy_place(*target, block.statements);
  hold(value, block.statements);
  ExprPtr combined =
      record_operator(apply_binary(*node.op, std::move(old), std::move(value), span), node.symbol);
  combined = coerce(std::move(combined), target->type);
  block.statements.push_back(make_expr(
      span, unit_type(), expr::Assign{std::nullopt, std::move(target), std::move(combined)}));
  return make_expr(span, unit_type(), std::move(block));
}

void LocalChecker::check_fragment(BinaryOp op, const TypeRef& type, std::string_view collective) {
  function_.body = combining_function(op, type, collective);
  function_.result = function_.body->type;
}

/// `|a, b| a + b`, or the same element by element if they are arrays.
ExprPtr LocalChecker::combining_function(BinaryOp op, const TypeRef& type,
                                         std::string_view collective) {
  const Span span = function_.span;
  const auto id = context_.program.functions.add({core::Function::Origin::Closure, "", span});
  LocalChecker inner(context_, id, this, site_);
  for (const char* name : {"a", "b"})
    inner.function_.parameters.push_back(inner.add_local(name, type, false));
  inner.function_.result = type;
  if (head(type)->is(TypeTag::Array) || context_.axes_of(type) > 0) {
    inner.function_.body = inner.combine_elements(op, type, collective);
  } else {
    std::vector<ExprPtr> operands;
    operands.push_back(inner.variable(inner.function_.parameters.front(), span));
    operands.push_back(inner.variable(inner.function_.parameters.back(), span));
    inner.function_.body =
        inner.coerce(inner.call_operator(spelling(op), std::move(operands), span), type);
  }
  return close(inner, id, core::function_type({type, type, type}, false), span);
}

/// The body of that function, for two `[T]` or two `ArrayN<T>`.
ExprPtr LocalChecker::combine_elements(BinaryOp op, const TypeRef& type,
                                       std::string_view collective) {
  const Span span = function_.span;
  const TypeRef element = head(type)->element();
  const std::size_t axes = context_.axes_of(type);
  const auto call_on_field = [&](const char* name, std::uint32_t field, const TypeRef& field_type,
                                 const TypeRef& argument) {
    expr::Call call{context_.library_function(name), {argument}};
    for (const core::LocalId parameter : function_.parameters) {
      ExprPtr whole = variable(parameter, span);
      call.arguments.push_back(
          axes == 0 ? std::move(whole)
                    : make_expr(span, field_type, expr::Field{std::move(whole), field}));
    }
    call.arguments.push_back(
        make_expr(span, simple_type(TypeTag::String), expr::String{std::string(collective)}));
    if (field == 0) call.arguments.push_back(combining_function(op, element, collective));
    return make_expr(span, field_type, std::move(call));
  };
  ExprPtr elements = call_on_field("_pairwise", 0, core::array_type(element), element);
  if (axes == 0) return elements;
  // The shapes are compared first.
  std::vector<ExprPtr> fields;
  fields.push_back(call_on_field("_common_shape", 1, shape_type(axes), shape_type(axes)));
  fields.push_back(std::move(elements));
  return in_field_order(std::move(fields), {1, 0}, type, span);
}

}  // namespace lqc::check
