// T-Unfold, T-Case, T-Fst and T-Snd, as `match` and patterns.

#include <fmt/format.h>

#include "check/chor/chor_checker.hpp"
#include "check/types/constructors.hpp"
#include "check/types/resolve_types.hpp"

namespace lqc::check {

namespace term = core::term;

TermPtr ChorChecker::match(const syntax::Match& node, Span span, const TypeRef& expected) {
  term::Match result{enclosure_.conclave(), infer(*node.scrutinee, nullptr)};
  TypeRef type = result.scrutinee->type;
  if (type->is_located()) {
    context_
        .error(Code::TypeMismatch, result.scrutinee->span,
               fmt::format("a choreographic `match` needs a `chor enum` or a tuple, not {}",
                           context_.show(type)))
        .note(fmt::format("match a located value in local code: `{}.{{ match ... }}`",
                          context_.show(type->set)));
    type = error_type();
  }
  std::vector<Coverage> covered;
  bool failed = false;
  for (const syntax::Match::Arm& arm : node.arms) {
    const Scope::Block scope(context_.scope);
    Bindings bindings;
    term::Pattern shape = pattern(*arm.pattern, type, bindings, covered.emplace_back());
    check_distinct(context_, bindings.names);
    failed = failed || bindings.failed;
    if (arm.guard) {
      context_.error(Code::Syntax, arm.guard->span, "a choreographic `match` has no guards")
          .note("put an `if` inside the arm");
    }
    result.arms.push_back({std::move(shape), infer(*arm.body, expected)});
  }
  if (!failed) check_exhaustive(context_, covered, result.scrutinee->span, "this `match`");
  std::vector<TermPtr*> bodies;
  bodies.reserve(result.arms.size());
  for (auto& arm : result.arms) bodies.push_back(&arm.body);
  const TypeRef joined = join(bodies, expected);
  return make_term(span, joined, std::move(result));
}

void ChorChecker::destructure(const syntax::Pattern& written, TermPtr value, bool is_var,
                              Statements& statements) {
  Bindings bindings;
  Coverage coverage;
  term::Pattern shape = pattern(written, value->type, bindings, coverage);
  check_distinct(context_, bindings.names);
  if (!bindings.failed) check_exhaustive(context_, {coverage}, written.span, "this pattern");
  statements.push_back(
      {written.span, term::Destructure{enclosure_.conclave(), std::move(shape), std::move(value)}});
  if (!is_var) return;
  for (const core::VariableId id : bindings.variables) {
    const core::Variable part = context_.program.variables[id];
    bind_name({part.name, part.span}, make_term(part.span, head(part.type), term::Variable{id}),
              true, statements);
  }
}

term::Pattern ChorChecker::name_pattern(const syntax::NamePattern& written, const TypeRef& type,
                                        Bindings& bindings) {
  TypeRef bound = type;
  if (written.holders) {
    bound = at_holders(make_term(written.name.span, type, term::Nothing{}), *written.holders)->type;
  } else {
    // `A.x` and `B.x` may both be bound.
    bindings.names.push_back(&written.name);
  }
  bindings.variables.push_back(enclosure_.declare(written.name, bound, false));
  return {term::Pattern::Form::Bind, bindings.variables.back()};
}

term::Pattern ChorChecker::pattern(const syntax::Pattern& written, const TypeRef& type,
                                   Bindings& bindings, Coverage& coverage) {
  const TypeRef known = head(type);
  if (known->is(TypeTag::Error)) bindings.failed = true;
  if (std::holds_alternative<syntax::WildcardPattern>(written.node)) return {};
  if (const auto* name = std::get_if<syntax::NamePattern>(&written.node)) {
    if (name->holders || !names_constructor(context_, name->name, true, known)) {
      return name_pattern(*name, known, bindings);
    }
    return constructor_pattern({nullptr, name->name}, written.span, known, bindings, coverage);
  }
  if (const auto* constructor = std::get_if<syntax::ConstructorPattern>(&written.node)) {
    return constructor_pattern(*constructor, written.span, known, bindings, coverage);
  }
  const auto* tuple = std::get_if<syntax::TuplePattern>(&written.node);
  if (tuple != nullptr && tuple->elements.empty() && known->is(TypeTag::Nothing)) return {};
  const bool suits = tuple != nullptr && known->is(TypeTag::ChorTuple) &&
                     known->parts.size() == tuple->elements.size();
  if (!suits && !known->is(TypeTag::Error)) {
    context_.error(Code::TypeMismatch, written.span,
                   fmt::format("{} cannot match a value of type {} in choreographic code",
                               context_.quote(written.span, "this pattern"), context_.show(known)));
    bindings.failed = true;
  }
  term::Pattern result{term::Pattern::Form::Tuple};
  coverage.form = Coverage::Form::Tuple;
  for (std::size_t i = 0; tuple != nullptr && i < tuple->elements.size(); ++i) {
    result.parts.push_back(pattern(*tuple->elements[i], suits ? known->parts[i] : error_type(),
                                   bindings, coverage.parts.emplace_back()));
  }
  return result;
}

term::Pattern ChorChecker::constructor_pattern(const syntax::ConstructorPattern& written, Span span,
                                               const TypeRef& type, Bindings& bindings,
                                               Coverage& coverage) {
  std::optional<Constructor> constructor;
  if (!type->is(TypeTag::Error)) {
    constructor = resolve_constructor(context_, written.qualifier.get(), written.name, true, type);
  }
  if (constructor && (!type->is(TypeTag::Data) || type->data() != constructor->data)) {
    context_.error(
        Code::TypeMismatch, span,
        fmt::format("`{}` is not a constructor of {}", written.name.text, context_.show(type)));
    constructor.reset();
  }
  if (!constructor ||
      !match_fields(context_, *constructor, labels_of(written.fields), span, false)) {
    bindings.failed = true;
    for (const auto& field : written.fields)
      pattern(*field.pattern, error_type(), bindings, coverage);
    return {};
  }
  const std::vector<TypeRef> types = context_.program.field_types(*type, constructor->variant);
  term::Pattern result{
      term::Pattern::Form::Constructor, {}, constructor->data, constructor->variant};
  coverage = {Coverage::Form::Data, constructor->variant,
              &context_.program.data_types[constructor->data]};
  for (std::size_t i = 0; i < types.size(); ++i) {
    result.parts.push_back(
        pattern(*written.fields[i].pattern, types[i], bindings, coverage.parts.emplace_back()));
  }
  return result;
}

}  // namespace lqc::check
