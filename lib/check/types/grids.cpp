#include "check/types/grids.hpp"

#include "check/types/resolve_types.hpp"

namespace lqc::check {

std::size_t grid_axes(const Context& context, const TypeRef& type) {
  const TypeRef known = context.inference.head(type);
  return known->is(TypeTag::Data) ? context.program.data_types[known->data()].grid_axes() : 0;
}

std::optional<LocationSet> set_of_grid(const Context& context, const TypeRef& type) {
  if (grid_axes(context, type) == 0) return std::nullopt;
  const TypeRef argument = context.inference.head(context.inference.head(type)->parts.front());
  return argument->is(TypeTag::Set) ? std::optional(argument->set) : std::nullopt;
}

bool makes_grid(const Context& context, core::FunctionId function) {
  const core::Function& declared = context.program.functions[function];
  return declared.name == "cartesian" && context.symbols.in_library(declared.span);
}

std::optional<LocationSet> set_named_by(Context& context, const syntax::Expr& argument) {
  if (const auto* set = std::get_if<syntax::Set>(&argument.node)) return resolve_set(context, *set);
  // `{A}` may have been read as a block.
  if (const auto* block = std::get_if<syntax::Block>(&argument.node)) {
    if (!block->statements.empty() || !block->result) return std::nullopt;
    return set_named_by(context, *block->result);
  }
  const auto* name = std::get_if<syntax::NameExpr>(&argument.node);
  if (name == nullptr || name->qualifier) return std::nullopt;
  for (const Binding& binding : context.scope.find(name->name.text)) {
    const auto* id = std::get_if<core::TypeVariableId>(&binding);
    if (id == nullptr) return std::nullopt;
    if (is_location_kind(context.kind_of(*id))) break;
  }
  return find_set(context, name->name);
}

}  // namespace lqc::check
