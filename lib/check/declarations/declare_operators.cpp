// Definitions of `+`, `-`, `*` and `/`.

#include <fmt/format.h>

#include <algorithm>

#include "check/declarations/declarations.hpp"

namespace lqc::check {
namespace {

/// An operator belongs to a type, so that no program can change what `1 + 1` or `z * z` means.
bool has_own_operand(const Context& context, const core::Type& type, const syntax::Name& name) {
  return std::ranges::any_of(type.parameters(), [&](const TypeRef& operand) {
    if (operand->is(TypeTag::Error)) return true;
    return operand->is(TypeTag::Data) && context.program.data_types[operand->data()].is_library ==
                                             context.symbols.in_library(name.span);
  });
}

bool check_header(const Context& context, const syntax::Function& written, const core::Type& type) {
  const syntax::Name& name = written.name;
  const std::size_t count = written.parameters.size();
  if (count != 2 && (count != 1 || name.text != "-")) {
    context.error(Code::TypeMismatch, name.span,
                  fmt::format("`{}` takes {}two operands, not {}", name.text,
                              name.text == "-" ? "one or " : "", count));
    return false;
  }
  for (const syntax::Parameter& parameter : written.parameters) {
    if (!parameter.inout) continue;
    context.error(Code::TypeMismatch, parameter.name.span, "an operand cannot be `inout`")
        .note(fmt::format("`a {0}= b` comes with `{0}`, and means `a = a {0} b`", name.text));
    return false;
  }
  if (has_own_operand(context, type, name)) return true;
  context
      .error(Code::TypeMismatch, name.span,
             fmt::format(
                 "`{}` can be defined only where an operand is a type that the program declares",
                 name.text))
      .note("put the value in a struct of your own, or write a function with a name");
  return false;
}

/// Whether some operands would suit both.
bool overlap(Context& context, core::FunctionId a, core::FunctionId b) {
  const auto operands = [&](core::FunctionId id) {
    const TypeRef type = context.inference.open(context.signatures.at(id).type).type;
    return core::tuple_type({type->parameters().begin(), type->parameters().end()});
  };
  return context.inference.unify(operands(a), operands(b));
}

}  // namespace

void declare_operator(Context& context, const syntax::Function& written, core::FunctionId id) {
  const TypeRef type = context.signatures.at(id).type;
  if (!check_header(context, written, *type)) return;
  const auto is_wrong = [](const TypeRef& part) { return part->is(TypeTag::Error); };
  if (std::ranges::any_of(type->parameters(), is_wrong)) return;
  Overloads& forms = context.operators[written.name.text];
  for (const core::FunctionId earlier : forms) {
    if (!overlap(context, earlier, id)) continue;
    context
        .error(Code::DuplicateName, written.name.span,
               fmt::format("`{}` is defined twice for the same operands", written.name.text))
        .label(context.program.functions[earlier].span, "first here")
        .label(written.name.span, "and again here");
    return;
  }
  forms.push_back(id);
}

void check_operators_are_pure(const Context& context) {
  for (const auto& [symbol, forms] : context.operators) {
    for (const core::FunctionId id : forms) {
      const Effect& effect = context.signatures.at(id).effect;
      if (effect.is_pure()) continue;
      const Span name = context.program.functions[id].span;
      context
          .error(Code::ImpureReplica, effect.io.value_or(name),
                 fmt::format(
                     "the operator `{}` must be pure, but {} is `io`", symbol,
                     effect.io ? context.quote(*effect.io, "this") : "an operand that it calls"))
          .label(name, "the operator")
          .note("write a function with a name, which may be `io`");
    }
  }
}

}  // namespace lqc::check
