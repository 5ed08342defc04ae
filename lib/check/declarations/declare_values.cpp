#include <fmt/format.h>

#include "check/declarations/declarations.hpp"
#include "check/types/resolve_types.hpp"
#include "support/overloaded.hpp"

namespace lqc::check {
namespace {

using Origin = core::Function::Origin;

Span declaration_span(const core::Program& program, const ValueSymbol& symbol) {
  return std::visit(Overloaded{
                        [&](const Overloads& ids) { return program.functions[ids.front()].span; },
                        [&](core::ChorId id) { return program.chors[id].span; },
                        [&](core::GlobalId id) { return program.globals[id].span; },
                        [&](RanksId id) { return program.declared[id.index].span; },
                    },
                    symbol);
}

core::FunctionId declare_function(Context& context, const syntax::Function& written,
                                  Origin origin) {
  const TypeRef type = resolve_header(context, written);
  core::Function function{origin, written.name.text, written.name.span};
  for (const core::Binder& binder : type->binders) {
    function.type_parameters.push_back(binder.variable);
  }
  for (std::uint32_t i = 0; i < written.parameters.size(); ++i) {
    const Span name = written.parameters[i].name.span;
    context.record(name, {LocalName{name, type->inout[i]}, type->parts[i]});
    function.parameters.push_back({i});
    function.locals.push_back({written.parameters[i].name.text, type->parts[i], type->inout[i]});
  }
  function.result = type->result();
  const core::FunctionId id = context.program.functions.add(std::move(function));
  context.signatures[id] = {type};
  if (is_operator_name(written.name.text)) {
    declare_operator(context, written, id);
  } else {
    declare_value(context, written.name, Overloads{id});
  }
  return id;
}

void declare_extern(Context& context, const syntax::ExternDecl& written) {
  const syntax::Name& name = written.function.name;
  const bool is_builtin = context.symbols.in_library(name.span);
  const core::FunctionId id =
      declare_function(context, written.function, is_builtin ? Origin::Builtin : Origin::Extern);
  if (!is_builtin) context.program.functions[id].library = written.library;
  if (!is_builtin && !written.function.type_parameters.empty()) {
    context.error(Code::TypeMismatch, name.span,
                  fmt::format("the extern function `{}` cannot be generic", name.text));
  }
  if (written.pure) return;
  context.program.functions[id].is_io = true;
  Signature& signature = context.signatures[id];
  core::Type type = *signature.type;
  type.io = true;
  signature = {core::make_type(std::move(type)), {name.span}};
}

core::GlobalId declare_global(Context& context, const syntax::GlobalDecl& written,
                              const std::string& doc) {
  const TypeRef type = resolve_type(context, *written.type, Kind::Type);
  const bool can_be_typed_in = type->is(TypeTag::Int) || type->is(TypeTag::Float) ||
                               type->is(TypeTag::Bool) || type->is(TypeTag::String);
  if (written.is_param && !can_be_typed_in && !type->is(TypeTag::Error)) {
    context.error(Code::TypeMismatch, written.type->span,
                  fmt::format("the param `{}` must be an `int`, `float`, `bool` or `string`",
                              written.name.text));
  }
  const core::GlobalId id = context.program.globals.add(
      {written.name.text, written.name.span, doc, type, written.is_param});
  declare_value(context, written.name, id);
  return id;
}

core::ChorId declare_chor(Context& context, const syntax::Function& written) {
  if (written.name.text == "main" &&
      (!written.parameters.empty() || !written.type_parameters.empty())) {
    context.error(Code::TypeMismatch, written.name.span, "`main` takes no parameters")
        .note("declare a job's inputs as `param n: int = 8;`");
  }
  context.chor_types.add(resolve_header(context, written));
  const core::ChorId id = context.program.chors.add({written.name.text, written.name.span});
  declare_value(context, written.name, id);
  return id;
}

}  // namespace

void declare_value(Context& context, const syntax::Name& name, const ValueSymbol& symbol) {
  Namespace& names = context.symbols.declared_at(name.span);
  const auto [first, is_new] = names.values.emplace(name.text, symbol);
  if (is_new) return;
  auto* overloads = std::get_if<Overloads>(&first->second);
  const auto* added = std::get_if<Overloads>(&symbol);
  if (overloads != nullptr && added != nullptr && context.symbols.in_library(name.span)) {
    overloads->push_back(added->front());
    return;
  }
  // Declarations are entered kind by kind, so the one entered first may come later in the source.
  const Span other = declaration_span(context.program, first->second);
  context.duplicate_name({name.text, std::max(name.span, other)}, std::min(name.span, other));
}

Bodies declare_values(Context& context, std::span<const syntax::File> files) {
  Bodies bodies;
  for_each_declaration<syntax::ExternDecl>(
      files, [&](const auto& written, const auto&) { declare_extern(context, written); });
  for_each_declaration<syntax::Function>(files, [&](const syntax::Function& written, const auto&) {
    if (written.is_chor) {
      bodies.chors.emplace_back(declare_chor(context, written), &written);
    } else {
      bodies.functions.emplace_back(declare_function(context, written, Origin::Declared), &written);
    }
  });
  for_each_declaration<syntax::GlobalDecl>(
      files, [&](const syntax::GlobalDecl& written, const syntax::Declaration& declaration) {
        const core::GlobalId id = declare_global(context, written, declaration.doc);
        if (written.value) bodies.globals.emplace_back(id, written.value.get());
      });
  return bodies;
}

}  // namespace lqc::check
