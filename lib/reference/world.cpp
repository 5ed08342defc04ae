#include "reference/world.hpp"

#include <utility>

#include "reference/fingerprint.hpp"

namespace lqc::reference {

using core::TypeTag;

std::vector<core::Rank> World::members(const core::RankSet& set) const {
  return members_of(set, machines_.front().ranks());
}

const local::Shape* World::shape(const core::TypeRef& type) const {
  std::vector<local::TypeBinding> bindings;
  core::for_each_free_variable(*type, [&](core::TypeVariableId constant) {
    const std::size_t index = constant.index - program().type_variables.size();
    bindings.push_back({constant, picked_shapes_.at(index)});
  });
  return shapes().of(type, bindings);
}

core::TypeRef World::reify(const local::Shape* representation) {
  const core::TypeVariableId next{
      static_cast<std::uint32_t>(program().type_variables.size() + picked_shapes_.size())};
  const auto [entry, is_new] = picked_types_.emplace(representation, next);
  if (is_new) picked_shapes_.push_back(representation);
  return core::variable_type(entry->second);
}

local::Value World::represent(const core::RankSet& set, bool is_location) const {
  if (is_location) return local::Value::of_loc(shapes(), set.intervals().front().begin);
  return local::Value::of_locs(shapes(), set.below(machines_.front().ranks()));
}

local::Value World::apply(core::Rank rank, const local::Value& function,
                          std::vector<local::Value> arguments) const {
  std::vector<local::Argument> passed;
  passed.reserve(arguments.size());
  for (local::Value& argument : arguments) passed.push_back({&argument, true});
  return on_rank(rank, [&] { return machine(rank).call(function, passed); });
}

ValuePtr World::narrow(const ValuePtr& value, const core::TypeRef& type) const {
  if (value->type == type) return value;
  if (type->is(TypeTag::Nothing)) return nothing();
  if (!type->is_located()) {
    auto result = std::make_shared<Value>(*value);
    result->type = type;
    if (!type->is(TypeTag::ChorTuple)) return result;
    for (std::size_t i = 0; i < type->parts.size(); ++i) {
      result->parts[i] = narrow(value->parts[i], type->parts[i]);
    }
    return compound(type, 0, std::move(result->parts));
  }
  const bool is_unit = type->element()->is_unit();
  if (!is_unit && !value->locations.includes(type->set.ranks)) {
    throw Stuck("a value is narrowed to locations that do not hold it");
  }
  const auto share = [&](core::Rank rank) {
    return is_unit ? local::Value::unit(shapes()) : value->share(rank);
  };
  if (type->is(TypeTag::At))
    return located(type, {share(type->set.ranks.intervals().front().begin)});
  std::vector<local::Value> shares;
  for (const core::Rank rank : members(type->set.ranks)) shares.push_back(share(rank));
  return located(type, std::move(shares));
}

const FreeVariables& World::free_variables(const core::Term& lambda) {
  const auto [entry, is_new] = free_variables_.try_emplace(&lambda);
  if (is_new) entry->second = reference::free_variables(lambda, program());
  return entry->second;
}

bool World::is_same_code(core::FunctionId a, core::FunctionId b) {
  for (const core::FunctionId code : {a, b}) {
    if (!fingerprints_.contains(code)) fingerprints_[code] = fingerprint(code, program());
  }
  return fingerprints_[a] == fingerprints_[b];
}

void fail(core::Rank rank, const std::string& message) {
  throw Failure{rank, local::RunError(message)};
}

}  // namespace lqc::reference
