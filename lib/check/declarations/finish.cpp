#include "check/declarations/finish.hpp"

#include <algorithm>

#include "support/overloaded.hpp"

namespace lqc::check {

void Finisher::finish() {
  check_requirements(context_);
  core::Program& program = context_.program;
  // A closure comes after the function that makes it, which needs the closure's outer types.
  for (core::FunctionId id = program.functions.next_id(); id != first_function_;) {
    --id.index;
    settle_function(program.functions[id]);
  }
  for (core::VariableId id = first_variable_; id != program.variables.next_id(); ++id.index) {
    settle(program.variables[id].type, program.variables[id].span);
  }
}

void Finisher::finish(core::Function& function) {
  finish();
  settle_function(function);
}

void Finisher::finish(core::Term& term) {
  finish();
  settle_term(term);
}

void Finisher::settle(TypeRef& type, Span span) {
  type = context_.inference.finish(type);
  context_.limit_size(type, span);
}

void Finisher::settle_local_type(TypeRef& type, Span span, core::Function& function) {
  settle(type, span);
  const auto has = [](const auto& ids, core::TypeVariableId id) {
    return std::find(ids.begin(), ids.end(), id) != ids.end();
  };
  for_each_free_variable(*type, [&](core::TypeVariableId id) {
    if (context_.kind_of(id) == Kind::Type && !has(function.type_parameters, id) &&
        !has(function.outer_types, id)) {
      function.outer_types.push_back(id);
    }
  });
}

void Finisher::settle_function(core::Function& function) {
  for (core::LocalVariable& local : function.locals) {
    settle_local_type(local.type, function.span, function);
  }
  settle_local_type(function.result, function.span, function);
  settle_expr(*function.body, function);
}

std::vector<TypeRef> Finisher::outer_types_of(core::FunctionId function) const {
  std::vector<TypeRef> types;
  for (const auto id : context_.program.functions[function].outer_types) {
    types.push_back(variable_type(id));
  }
  return types;
}

void Finisher::settle_expr(core::Expr& expr, core::Function& function) {
  namespace form = core::expr;
  const auto settle_all = [&](std::vector<TypeRef>& types) {
    for (TypeRef& type : types) settle_local_type(type, expr.span, function);
  };
  settle_local_type(expr.type, expr.span, function);
  std::visit(Overloaded{
                 [&](core::expr::TypeRep& e) { settle_local_type(e.type, expr.span, function); },
                 [&](core::expr::Closure& e) {
                   e.outer_types = outer_types_of(e.function);
                   settle_all(e.outer_types);
                 },
                 [&](core::expr::Instantiate& e) { settle_all(e.types); },
                 [&](core::expr::Call& e) { settle_all(e.types); },
                 // These mention no type but their own.
                 [](OneOf<form::Integer, form::Real, form::String, form::Ranks, form::Variable,
                          form::Global, form::Unary, form::Binary, form::Cast, form::Aggregate,
                          form::Construct, form::Field, form::Index, form::Slice, form::Elementwise,
                          form::Interpolate, form::CallValue, form::Assign, form::Let, form::Block,
                          form::If, form::Match, form::While, form::ForRange, form::ForEach,
                          form::Return, form::Break, form::Continue> auto&) {},
             },
             expr.node);
  for_each_child(expr, [&](core::Expr& child) { settle_expr(child, function); });
}

void Finisher::settle_term(core::Term& term) {
  settle(term.type, term.span);
  if (auto* local = std::get_if<core::term::Local>(&term.node)) {
    local->types = outer_types_of(local->code);
  } else if (auto* instantiate = std::get_if<core::term::Instantiate>(&term.node)) {
    for (TypeRef& type : instantiate->types) settle(type, term.span);
  }
  for_each_child(term, [&](core::Term& child) { settle_term(child); });
}

}  // namespace lqc::check
