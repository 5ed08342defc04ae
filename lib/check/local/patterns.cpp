// Patterns in local code.

#include "check/local/local_checker.hpp"
#include "check/types/constructors.hpp"
#include "check/types/resolve_types.hpp"
#include "support/overloaded.hpp"

namespace lqc::check {

using LocalPattern = core::expr::Pattern;

LocalPattern LocalChecker::irrefutable(const syntax::Pattern& written, const TypeRef& type,
                                       bool is_mutable) {
  std::optional<Coverage> coverage;
  LocalPattern result = whole_pattern(written, type, is_mutable, coverage);
  if (coverage) check_exhaustive(context_, {*coverage}, written.span, "this pattern");
  return result;
}

LocalPattern LocalChecker::whole_pattern(const syntax::Pattern& written, const TypeRef& type,
                                         bool is_mutable, std::optional<Coverage>& coverage) {
  Bindings bindings{is_mutable};
  LocalPattern result = pattern(written, type, bindings, coverage.emplace());
  check_distinct(context_, bindings.names);
  if (bindings.failed) coverage.reset();
  return result;
}

LocalPattern LocalChecker::pattern(const syntax::Pattern& written, const TypeRef& type,
                                   Bindings& bindings, Coverage& coverage) {
  const Span span = written.span;
  if (head(type)->is(TypeTag::Error)) bindings.failed = true;
  const auto name = [&](const syntax::NamePattern& node) -> LocalPattern {
    if (node.holders) choreographic(span);
    if (names_constructor(context_, node.name, false, type)) {
      return constructor_pattern({nullptr, node.name}, span, type, bindings, coverage);
    }
    bindings.names.push_back(&node.name);
    return {LocalPattern::Form::Bind, declare(node.name, type, bindings.is_mutable)};
  };
  const auto literal = [&](const syntax::LiteralPattern& node) -> LocalPattern {
    ExprPtr constant = check(*node.value, type);
    bindings.failed = bindings.failed || constant->type->is(TypeTag::Error);
    const auto* truth = std::get_if<syntax::BoolLiteral>(&node.value->node);
    coverage.form = truth != nullptr ? Coverage::Form::Bool : Coverage::Form::Literal;
    coverage.variant = truth != nullptr && truth->value ? 1 : 0;
    return {.form = LocalPattern::Form::Constant, .constant = std::move(constant)};
  };
  const auto alternatives = [&](const syntax::AlternativesPattern& node) {
    LocalPattern result{LocalPattern::Form::Alternatives};
    coverage.form = Coverage::Form::Alternatives;
    const std::size_t bound = bindings.names.size();
    for (const auto& part : node.alternatives) {
      result.parts.push_back(pattern(*part, type, bindings, coverage.parts.emplace_back()));
    }
    if (bindings.names.size() != bound) {
      context_.error(Code::Syntax, bindings.names[bound]->span,
                     "a pattern with `|` cannot bind a variable");
      bindings.names.resize(bound);
    }
    return result;
  };
  return std::visit(Overloaded{
                        [](const syntax::WildcardPattern&) { return LocalPattern{}; },
                        name,
                        literal,
                        alternatives,
                        [&](const syntax::TuplePattern& node) {
                          return tuple_pattern(node, span, type, bindings, coverage);
                        },
                        [&](const syntax::ConstructorPattern& node) {
                          return constructor_pattern(node, span, type, bindings, coverage);
                        },
                    },
                    written.node);
}

LocalPattern LocalChecker::tuple_pattern(const syntax::TuplePattern& written, Span span,
                                         const TypeRef& type, Bindings& bindings,
                                         Coverage& coverage) {
  std::vector<TypeRef> parts(written.elements.size());
  for (TypeRef& part : parts) part = context_.inference.fresh();
  const bool suits = context_.inference.unify(core::tuple_type(parts), type);
  if (!suits) context_.mismatch(span, type, core::tuple_type(parts));
  const bool is_sound = suits && !head(type)->is(TypeTag::Error);
  bindings.failed = bindings.failed || !is_sound;
  LocalPattern result{LocalPattern::Form::Aggregate};
  coverage.form = Coverage::Form::Tuple;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    result.parts.push_back(pattern(*written.elements[i], is_sound ? parts[i] : error_type(),
                                   bindings, coverage.parts.emplace_back()));
  }
  return result;
}

LocalPattern LocalChecker::constructor_pattern(const syntax::ConstructorPattern& written, Span span,
                                               const TypeRef& type, Bindings& bindings,
                                               Coverage& coverage) {
  const auto give_up = [&] {
    bindings.failed = true;
    for (const auto& field : written.fields)
      pattern(*field.pattern, error_type(), bindings, coverage);
    return LocalPattern{};
  };
  if (head(type)->is(TypeTag::Error)) return give_up();
  const auto constructor =
      resolve_constructor(context_, written.qualifier.get(), written.name, false, type);
  if (!constructor) return give_up();
  const core::DataType& data = context_.program.data_types[constructor->data];
  std::vector<TypeRef> arguments(data.parameters.size());
  for (TypeRef& argument : arguments) argument = context_.inference.fresh();
  const TypeRef own = core::data_type(constructor->data, std::move(arguments));
  if (!context_.inference.unify(own, type)) {
    context_.mismatch(span, type, own);
    return give_up();
  }
  const auto fields = match_fields(context_, *constructor, labels_of(written.fields), span, true);
  if (!fields) return give_up();

  const std::vector<TypeRef> types = context_.program.field_types(*own, constructor->variant);
  const bool is_struct = data.form == core::DataType::Form::Struct;
  LocalPattern result{is_struct ? LocalPattern::Form::Aggregate : LocalPattern::Form::Constructor};
  result.variant = constructor->variant;
  result.parts.resize(types.size());
  coverage = {Coverage::Form::Data, constructor->variant, &data,
              std::vector<Coverage>(types.size())};
  for (std::size_t i = 0; i < fields->size(); ++i) {
    const std::size_t field = (*fields)[i];
    result.parts[field] =
        pattern(*written.fields[i].pattern, types[field], bindings, coverage.parts[field]);
  }
  return result;
}

}  // namespace lqc::check
