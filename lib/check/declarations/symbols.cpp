#include "check/declarations/symbols.hpp"

#include <algorithm>

namespace lqc::check {
namespace {

template <class Map>
const typename Map::mapped_type* entry_of(const Map& map, const std::string& name) {
  const auto found = map.find(name);
  return found == map.end() ? nullptr : &found->second;
}

template <class Map>
void add_public_names(std::vector<std::string>& names, const Map& map) {
  for (const auto& entry : map) {
    if (!entry.first.starts_with('_')) names.push_back(entry.first);
  }
}

}  // namespace

std::optional<core::CollectiveOp> collective_named(std::string_view name) {
  for (auto op = core::CollectiveOp::Scatter; op != core::CollectiveOp::ShipFarm;
       op = static_cast<core::CollectiveOp>(static_cast<int>(op) + 1)) {
    if (spelling(op) == name) return op;
  }
  return std::nullopt;
}

bool Symbols::may_see(const std::string& library_name, Span from) const {
  return in_library(from) || !library_name.starts_with('_');
}

const ValueSymbol* Symbols::value(const syntax::Name& name) const {
  if (!in_library(name.span)) {
    if (const auto* symbol = entry_of(user_.values, name.text)) return symbol;
    if (user_.constructors.contains(name.text)) return nullptr;
  }
  return may_see(name.text, name.span) ? entry_of(library_.values, name.text) : nullptr;
}

std::optional<core::DataId> Symbols::type(const syntax::Name& name) const {
  const core::DataId* data = in_library(name.span) ? nullptr : entry_of(user_.types, name.text);
  if (data == nullptr && may_see(name.text, name.span)) data = entry_of(library_.types, name.text);
  return data == nullptr ? std::nullopt : std::optional(*data);
}

std::vector<Constructor> Symbols::constructors(const syntax::Name& name) const {
  std::vector<Constructor> all;
  const auto add = [&](const Namespace& names) {
    if (const auto* some = entry_of(names.constructors, name.text)) {
      all.insert(all.end(), some->begin(), some->end());
    }
  };
  if (!in_library(name.span)) add(user_);
  if (may_see(name.text, name.span)) add(library_);
  return all;
}

bool Symbols::is_constructor(const syntax::Name& name) const {
  return (!in_library(name.span) && user_.constructors.contains(name.text)) ||
         (may_see(name.text, name.span) && library_.constructors.contains(name.text));
}

std::optional<Constructor> Symbols::constructor_of(core::DataId data,
                                                   const syntax::Name& name) const {
  for (const Namespace* names : {&user_, &library_}) {
    if (names == &user_ ? in_library(name.span) : !may_see(name.text, name.span)) continue;
    const auto* some = entry_of(names->constructors, name.text);
    if (some == nullptr) continue;
    const auto found = std::partition_point(some->begin(), some->end(),
                                            [&](const Constructor& c) { return c.data < data; });
    if (found != some->end() && found->data == data) return *found;
  }
  return std::nullopt;
}

std::vector<std::string> Symbols::value_names() const {
  std::vector<std::string> names;
  for (const Namespace* space : {&user_, &library_}) {
    add_public_names(names, space->values);
    add_public_names(names, space->constructors);
  }
  return names;
}

std::vector<std::string> Symbols::type_names() const {
  std::vector<std::string> names;
  for (const Namespace* space : {&user_, &library_}) add_public_names(names, space->types);
  return names;
}

}  // namespace lqc::check
