#include "core/type.hpp"

#include <algorithm>
#include <array>

namespace lqc::core {

TypeRef make_type(Type type) {
  constexpr std::uint32_t kSaturated = 1U << 30U;
  type.size = 1;
  type.has_unknowns = type.is(TypeTag::Unknown);
  type.has_variables =
      type.is(TypeTag::Variable) || !type.set.variables.empty() || !type.binders.empty();
  for (const TypeRef& part : type.parts) {
    type.size = std::min(type.size + part->size, kSaturated);
    type.has_unknowns = type.has_unknowns || part->has_unknowns;
    type.has_variables = type.has_variables || part->has_variables;
  }
  return std::make_shared<const Type>(std::move(type));
}

TypeRef simple_type(TypeTag tag) {
  static const auto kTypes = [] {
    std::array<TypeRef, static_cast<std::size_t>(TypeTag::Error) + 1> types;
    for (std::size_t i = 0; i < types.size(); ++i) types[i] = make_type({static_cast<TypeTag>(i)});
    return types;
  }();
  return kTypes[static_cast<std::size_t>(tag)];
}

TypeRef number_type(NumberKind kind) {
  return simple_type(static_cast<TypeTag>(kind));
}

TypeRef tuple_type(std::vector<TypeRef> elements) {
  return make_type({TypeTag::Tuple, std::move(elements)});
}

TypeRef array_type(TypeRef element) {
  return make_type({TypeTag::Array, {std::move(element)}});
}

TypeRef function_type(std::vector<TypeRef> parameters_and_result, bool io) {
  Type type{TypeTag::Function, std::move(parameters_and_result)};
  type.inout.resize(type.parts.size() - 1);
  type.io = io;
  return make_type(std::move(type));
}

TypeRef set_type(TypeTag tag, LocationSet set) {
  return make_type({tag, {}, std::move(set)});
}

TypeRef located_type(TypeRef local, LocationSet where, bool each) {
  return make_type({each ? TypeTag::Each : TypeTag::At, {std::move(local)}, std::move(where)});
}

TypeRef data_type(DataId data, std::vector<TypeRef> arguments) {
  return make_type({TypeTag::Data, std::move(arguments), {}, data.index});
}

TypeRef variable_type(TypeVariableId variable) {
  return make_type({TypeTag::Variable, {}, {}, variable.index});
}

Substitution bind_all(std::span<const Binder> binders, std::span<const TypeRef> arguments) {
  Substitution substitution;
  for (std::size_t i = 0; i < binders.size(); ++i) substitution[binders[i].variable] = arguments[i];
  return substitution;
}

LocationSet substitute(const LocationSet& set, const Substitution& substitution) {
  if (set.variables.empty()) return set;
  LocationSet kept{set.ranks};
  LocationSet added;
  for (const TypeVariableId variable : set.variables) {
    if (const auto found = substitution.find(variable); found != substitution.end()) {
      added = added | found->second->set;
    } else {
      kept.variables.push_back(variable);
    }
  }
  return kept | added;
}

TypeRef substitute(const TypeRef& type, const Substitution& substitution) {
  if (substitution.empty() || !type->has_variables) return type;
  if (type->is(TypeTag::Variable)) {
    const auto found = substitution.find(type->variable());
    return found == substitution.end() ? type : found->second;
  }
  for (const Binder& binder : type->binders) {
    if (!substitution.contains(binder.variable)) continue;
    Substitution unshadowed = substitution;
    unshadowed.erase(binder.variable);
    return substitute(type, unshadowed);
  }
  Type result = *type;
  result.set = substitute(type->set, substitution);
  for (Binder& binder : result.binders) binder.bound = substitute(binder.bound, substitution);
  for (TypeRef& part : result.parts) part = substitute(part, substitution);
  return make_type(std::move(result));
}

TypeRef instantiate(const TypeRef& function, std::span<const TypeRef> arguments) {
  Type body = *function;
  body.binders.clear();
  return substitute(make_type(std::move(body)), bind_all(function->binders, arguments));
}

void for_each_free_variable(const Type& type, const std::function<void(TypeVariableId)>& visit) {
  const std::function<void(TypeVariableId)> unless_bound = [&](TypeVariableId variable) {
    const auto binds = [&](const Binder& binder) { return binder.variable == variable; };
    if (std::none_of(type.binders.begin(), type.binders.end(), binds)) visit(variable);
  };
  const auto& report = type.binders.empty() ? visit : unless_bound;
  if (type.is(TypeTag::Variable)) report(type.variable());
  for (const TypeVariableId variable : type.set.variables) report(variable);
  for (const Binder& binder : type.binders) {
    for (const TypeVariableId variable : binder.bound.variables) report(variable);
  }
  for (const TypeRef& part : type.parts) {
    if (part->has_variables) for_each_free_variable(*part, report);
  }
}

bool mentions(const Type& type, TypeVariableId variable) {
  bool found = false;
  for_each_free_variable(type, [&](TypeVariableId free) { found = found || free == variable; });
  return found;
}

}  // namespace lqc::core
