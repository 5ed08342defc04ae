// Calls and constructors in local code.

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "check/local/local_checker.hpp"
#include "check/types/constructors.hpp"
#include "check/types/grids.hpp"
#include "check/types/resolve_types.hpp"

namespace lqc::check {

namespace expr = core::expr;

namespace {

/// `subset(Pool, ...)` lies within Pool, though its declaration can only say `locs`.
TypeRef with_bound(const TypeRef& type, const LocationSet& bound) {
  core::Type result = *type;
  if (type->is(TypeTag::Loc) || type->is(TypeTag::Locs)) result.set = bound;
  for (TypeRef& part : result.parts) part = with_bound(part, bound);
  return core::make_type(std::move(result));
}

/// The fields that lead from a variable to a place, as far as the first index.
struct PlacePath {
  std::vector<std::string_view> names;
  bool is_indexed = false;
};

PlacePath path_of(const syntax::Expr& place) {
  if (const auto* name = std::get_if<syntax::NameExpr>(&place.node)) return {{name->name.text}};
  if (const auto* field = std::get_if<syntax::Field>(&place.node)) {
    PlacePath path = path_of(*field->base);
    if (!path.is_indexed) path.names.emplace_back(field->name.text);
    return path;
  }
  const auto* index = std::get_if<syntax::Index>(&place.node);
  return {index == nullptr ? PlacePath().names : path_of(*index->base).names, true};
}

bool surely_contains(const PlacePath& whole, const PlacePath& part) {
  return !whole.is_indexed && whole.names.size() <= part.names.size() &&
         std::equal(whole.names.begin(), whole.names.end(), part.names.begin());
}

/// Whether the latest argument rules out `guided`, while all so far fit `function`, as they then
/// do.
bool abandons_hint(Inference& inference, const std::vector<ExprPtr>& arguments, std::size_t latest,
                   const core::Type& guided, const core::Type& function) {
  const TypeRef type = inference.head(arguments[latest]->type);
  if (!type->binders.empty() || inference.could_fit(type, guided.parts[latest])) return false;
  // A function fits one with narrower parameters, and with the very same `inout` ones.
  core::Type as_called = function;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i]) as_called.parts[i] = arguments[i]->type;
  }
  return inference.fits(core::make_type(function), core::make_type(std::move(as_called)));
}

/// The type arguments of a call of `cartesian`: its set, of which a `locs` knows only a bound.
std::optional<std::vector<TypeRef>> set_of_new_grid(Context& context, const syntax::NameExpr& name,
                                                    const syntax::Call& call, const ExprPtr& set) {
  if (!resolve_arguments(context, {}, name.type_arguments, name.name) ||
      (set && set->type->is(TypeTag::Error))) {
    return std::nullopt;
  }
  const syntax::Expr& written = *call.arguments.front().value;
  if (const auto named = set_named_by(context, written)) {
    return std::vector{set_type(TypeTag::Set, *named)};
  }
  context.error(Code::TypeMismatch, written.span, "a grid needs a named set, not a computed one")
      .note("its type says exactly who takes part in a collective on it")
      .note("in a `chor`, name the set first with `let locs S = ...;`");
  return std::nullopt;
}

/// Reports the dims of a `cartesian` that are given as an array. `dims` may be null.
bool check_dims(Context& context, const ExprPtr& dims) {
  if (!dims || !context.inference.head(dims->type)->is(TypeTag::Array)) return true;
  context
      .error(Code::TypeMismatch, dims->span,
             fmt::format("`cartesian` takes tuples, not {}", context.show(dims->type)))
      .note(
          "the number of axes is part of a grid's type. Write `(0, 0), (true, false)` for two, or "
          "`0, true` for one");
  return false;
}

/// The type arguments of a call of `load_block`. The array's may be written, and the grid's never
/// is.
std::optional<std::vector<TypeRef>> types_of_loaded_block(Context& context,
                                                          const syntax::NameExpr& name,
                                                          std::span<const core::Binder> binders) {
  std::optional<std::vector<TypeRef>> types = std::vector{context.inference.fresh()};
  if (name.type_arguments.empty()) {
    check_bounds(context, binders.first(1), *types, name.name);
  } else {
    types = resolve_arguments(context, binders.first(1), name.type_arguments, name.name);
  }
  if (!types) return std::nullopt;
  types->push_back(context.inference.fresh());
  context.requirements.push_back(
      {Requirement::Need::GridOfArray, core::tuple_type(*types), name.name.span, "`load_block`"});
  return types;
}

}  // namespace

ExprPtr LocalChecker::visit(const syntax::Call& node, Span span, const TypeRef& expected) {
  const auto* name = std::get_if<syntax::NameExpr>(&node.callee->node);
  if (const auto* part = std::get_if<syntax::Field>(&node.callee->node)) {
    ExprPtr callee = field(infer(*part->base, nullptr), part->name, node.callee->span, &node);
    context_.limit_size(callee->type, callee->span);
    return call_value(std::move(callee), node, span, expected);
  }
  if (name == nullptr) return call_value(infer(*node.callee, nullptr), node, span, expected);
  Meaning meaning = look_up(*name, nullptr, true);
  if (meaning.is_constructor) return construct(*name, &node, span, expected);
  if (meaning.functions != nullptr) {
    return call_function(*meaning.functions, *name, node, span, expected,
                         std::vector<ExprPtr>(node.arguments.size()));
  }
  return call_value(instantiate(std::move(meaning.value), name->type_arguments), node, span,
                    expected);
}

/// An instance of a generic function that gives what is expected, if one can.
TypeRef LocalChecker::guided_instance(const TypeRef& function, const TypeRef& expected) {
  TypeRef type = context_.inference.open(function).type;
  if (expected && !function->binders.empty()) context_.inference.fits(type->result(), expected);
  return type;
}

/// Those of `arguments` that are not null have been inferred already.
ExprPtr LocalChecker::call_function(const Overloads& functions, const syntax::NameExpr& name,
                                    const syntax::Call& call, Span span, const TypeRef& expected,
                                    std::vector<ExprPtr> arguments) {
  const auto id = called_form(functions, name, call, expected, arguments);
  if (!id) return error_expr(span);
  context_.used_functions.insert(*id);
  context_.record(name.name.span, {*id});
  const Signature& signature = context_.signatures.at(*id);
  const std::size_t first_demand = context_.requirements.size();
  const bool is_grid = makes_grid(context_, *id);
  if (is_grid && !check_dims(context_, arguments[1])) return error_expr(span);
  const bool is_block = name.name.text == "load_block" &&
                        context_.symbols.in_library(context_.program.functions[*id].span);
  auto types = is_grid    ? set_of_new_grid(context_, name, call, arguments.front())
               : is_block ? types_of_loaded_block(context_, name, signature.type->binders)
                          : type_arguments(signature.type->binders, name.type_arguments, name.name);
  if (!types) return error_expr(span);
  const std::size_t last_demand = context_.requirements.size();
  const ArrayForm form = array_form_of(functions, arguments.size());
  const TypeRef type = core::instantiate(signature.type, *types);
  // `let bytes: [u8] = array(n, 0);` needs the result's type before the arguments'.
  // A type that is still open must stay so, if the result may yet be an array.
  const bool is_guided = expected && !is_grid && !types->empty() && name.type_arguments.empty() &&
                         (form == ArrayForm::None || !expected->is(TypeTag::Unknown));
  const TypeRef guided = is_guided ? guided_instance(signature.type, expected) : type;
  const Arguments outcome = check_arguments(call, type, guided, span, arguments, form);
  if (outcome == Arguments::Wrong) return error_expr(span);
  if (outcome == Arguments::HaveArray) {
    for (auto i = first_demand; i < last_demand; ++i) context_.requirements[i].type = error_type();
    return call_on_array(form, functions, name, call, span, std::move(arguments));
  }
  if (name.name.text == "contains" &&
      context_.symbols.in_library(context_.program.functions[*id].span)) {
    if (auto ends = take_inclusive_ends(*arguments.front()); !ends.empty()) {
      ends.push_back(std::move(arguments.back()));
      return call_library("_lies_between", type->result(), span, std::move(ends));
    }
  }

  if (signature.effect.io) effect_.add({name.name.span});
  for (const std::size_t i : signature.effect.through) effect_.add(latent_effect(*arguments[i]));
  TypeRef result = type->result();
  if (context_.symbols.in_library(context_.program.functions[*id].span) && !arguments.empty() &&
      signature.type->parts.front()->is(TypeTag::Locs) &&
      head(arguments.front()->type)->is(TypeTag::Locs)) {
    result = with_bound(result, head(arguments.front()->type)->set);
  }
  return make_expr(span, result, expr::Call{*id, std::move(*types), std::move(arguments)});
}

ExprPtr LocalChecker::call_value(ExprPtr callee, const syntax::Call& call, Span span,
                                 const TypeRef& expected) {
  if (head(callee->type)->is(TypeTag::Unknown)) {
    core::Type function{TypeTag::Function};
    for (const auto& argument : call.arguments) {
      function.parts.push_back(context_.inference.fresh());
      function.inout.push_back(argument.inout);
    }
    function.parts.push_back(context_.inference.fresh());
    context_.inference.unify(callee->type, core::make_type(std::move(function)));
  }
  callee = instantiate(std::move(callee), {});
  const TypeRef type = head(callee->type);
  if (!type->is(TypeTag::Function)) {
    if (type->is(TypeTag::Error)) return error_expr(span);
    context_.error(Code::TypeMismatch, callee->span,
                   fmt::format("{} has type {}, and is not a function",
                               context_.quote(callee->span, "this"), context_.show(type)));
    return error_expr(span);
  }
  if (expected && std::holds_alternative<expr::Instantiate>(callee->node)) {
    context_.inference.fits(type->result(), expected);
  }
  std::vector<ExprPtr> arguments(call.arguments.size());
  if (check_arguments(call, type, type, span, arguments) == Arguments::Wrong)
    return error_expr(span);
  effect_.add(latent_effect(*callee));
  return make_expr(span, type->result(), expr::CallValue{std::move(callee), std::move(arguments)});
}

ExprPtr LocalChecker::call_library(const std::string& name, TypeRef result, Span span,
                                   std::vector<ExprPtr> arguments,
                                   std::vector<TypeRef> types) const {
  return make_expr(
      span, std::move(result),
      expr::Call{context_.library_function(name), std::move(types), std::move(arguments)});
}

ExprPtr LocalChecker::argument(const syntax::Call::Argument& written, const TypeRef& expected) {
  return written.inout ? place(*written.value) : infer(*written.value, expected);
}

/// Numbers and functions take their types from the other arguments, so they go last.
std::vector<std::size_t> LocalChecker::checking_order(const syntax::Call& call) const {
  std::vector<int> turn;
  for (const auto& argument : call.arguments) {
    const auto* name = std::get_if<syntax::NameExpr>(&argument.value->node);
    const bool is_function =
        std::holds_alternative<syntax::Closure>(argument.value->node) ||
        (name != nullptr && context_.scope.find(name->name.text).empty() &&
         std::get_if<Overloads>(context_.symbols.value(name->name)) != nullptr);
    turn.push_back(is_function ? 2 : static_cast<int>(is_flexible_number(*argument.value)));
  }
  std::vector<std::size_t> order(turn.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return turn[a] < turn[b]; });
  return order;
}

/// `guided` is the instance of `function` that the context suggests. That is only a hint: in
/// `dt * unwrap(v)` the context suggests a float, and v says otherwise.
LocalChecker::Arguments LocalChecker::check_arguments(const syntax::Call& call,
                                                      const TypeRef& function, TypeRef guided,
                                                      Span span, std::vector<ExprPtr>& arguments,
                                                      ArrayForm form) {
  const std::string callee = context_.quote(call.callee->span, "this function");
  if (function->parameters().size() != arguments.size()) {
    context_.wrong_count(span, callee, "argument", function->parameters().size(), arguments.size());
    return Arguments::Wrong;
  }
  for (const std::size_t i : checking_order(call)) {
    const syntax::Call::Argument& written = call.arguments[i];
    const Span at = written.value->span;
    if (written.label) {
      context_.error(Code::TypeMismatch, written.label->span,
                     "only the fields of a struct are given by name");
    }
    if (written.inout && !function->inout[i]) {
      context_.error(Code::TypeMismatch, at,
                     fmt::format("{} does not change this argument, so it takes no `&`", callee));
    } else if (!written.inout && function->inout[i]) {
      context_
          .error(Code::TypeMismatch, at,
                 fmt::format("{} changes this argument, so it needs `&`", callee))
          .suggest(Fix{"pass it in place", {at.file, at.begin, at.begin}, "&"});
    }
    if (!arguments[i]) arguments[i] = argument(written, guided->parts[i]);
    if (selects_form(form, *arguments[i], i)) return Arguments::HaveArray;
    if (guided != function && abandons_hint(context_.inference, arguments, i, *guided, *function)) {
      guided = function;
    }
    const TypeRef& parameter = guided->parts[i];
    if (!written.inout) {
      arguments[i] = coerce(std::move(arguments[i]), parameter);
    } else if (!context_.inference.unify(arguments[i]->type, parameter)) {
      context_.mismatch(at, parameter, arguments[i]->type).fix.reset();
    }
  }
  context_.inference.unify(function, guided);
  check_exclusive(call);
  return Arguments::Checked;
}

/// Two elements of one array may both be passed, as in `swap(&a[i], &a[j])`.
void LocalChecker::check_exclusive(const syntax::Call& call) const {
  std::vector<std::pair<PlacePath, Span>> earlier;
  for (const auto& argument : call.arguments) {
    if (!argument.inout) continue;
    PlacePath path = path_of(*argument.value);
    for (const auto& [other, span] : earlier) {
      if (!surely_contains(other, path) && !surely_contains(path, other)) continue;
      context_
          .error(Code::NotAssignable, argument.value->span,
                 fmt::format("`{}` is passed in place twice", path.names.front()))
          .label(span, "first here");
    }
    earlier.emplace_back(std::move(path), argument.value->span);
  }
}

std::optional<std::vector<TypeRef>> LocalChecker::type_arguments(
    std::span<const core::Binder> binders, const std::vector<syntax::TypePtr>& written,
    const syntax::Name& subject) {
  if (!written.empty()) return resolve_arguments(context_, binders, written, subject);
  std::vector<TypeRef> types(binders.size());
  for (TypeRef& type : types) type = context_.inference.fresh();
  check_bounds(context_, binders, types, subject);
  return types;
}

/// Leaves alone what is not polymorphic, unless type arguments are written.
ExprPtr LocalChecker::instantiate(ExprPtr function, const std::vector<syntax::TypePtr>& written) {
  const TypeRef type = head(function->type);
  if (type->is(TypeTag::Error) || (type->binders.empty() && written.empty())) return function;
  const Span span = function->span;
  auto types =
      type_arguments(type->binders, written, {std::string(context_.sources.text(span)), span});
  if (!types) return error_expr(span);
  const TypeRef result = core::instantiate(type, *types);
  return make_expr(span, result, expr::Instantiate{std::move(function), std::move(*types)});
}

ExprPtr LocalChecker::construct(const syntax::NameExpr& name, const syntax::Call* call, Span span,
                                const TypeRef& expected) {
  const auto constructor =
      resolve_constructor(context_, name.qualifier.get(), name.name, false, expected);
  if (!constructor) return error_expr(span);
  const core::DataType& data = context_.program.data_types[constructor->data];
  const auto types = type_arguments(data.parameters, name.type_arguments, name.name);
  if (types && call == nullptr && data.form == core::DataType::Form::Enum &&
      !data.variants[constructor->variant].fields.empty()) {
    return constructor_function(core::data_type(constructor->data, *types), constructor->variant,
                                span);
  }
  const auto fields = match_fields(
      context_, *constructor,
      call != nullptr ? labels_of(call->arguments) : std::vector<const syntax::Name*>(), span,
      false);
  if (!types || !fields) return error_expr(span);
  const TypeRef type = core::data_type(constructor->data, *types);
  if (expected && expected->is(TypeTag::Data)) context_.inference.fits(type, expected);

  const std::vector<TypeRef> field_types =
      context_.program.field_types(*type, constructor->variant);
  std::vector<ExprPtr> values(fields->size());
  for (const std::size_t i : call != nullptr ? checking_order(*call) : std::vector<std::size_t>()) {
    const syntax::Call::Argument& written = call->arguments[i];
    if (written.inout) {
      context_.error(Code::TypeMismatch, written.value->span, "a field takes no `&`");
    }
    values[i] = check(*written.value, field_types[(*fields)[i]]);
  }
  if (data.form == core::DataType::Form::Struct) {
    return in_field_order(std::move(values), *fields, type, span);
  }
  return make_expr(span, type, expr::Construct{constructor->variant, std::move(values)});
}

/// Fields are evaluated in the order they are written.
ExprPtr LocalChecker::in_field_order(std::vector<ExprPtr> values,
                                     const std::vector<std::size_t>& fields, const TypeRef& type,
                                     Span span) {
  if (std::is_sorted(fields.begin(), fields.end())) {
    return make_expr(span, type, expr::Aggregate{std::move(values)});
  }
  expr::Block block;
  expr::Aggregate aggregate;
  aggregate.elements.resize(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const core::LocalId local = add_local("", values[i]->type, false);
    aggregate.elements[fields[i]] = variable(local, span);
    block.statements.push_back(make_expr(
        span, unit_type(), expr::Let{{expr::Pattern::Form::Bind, local}, std::move(values[i])}));
  }
  block.result = make_expr(span, type, std::move(aggregate));
  return make_expr(span, type, std::move(block));
}

}  // namespace lqc::check
