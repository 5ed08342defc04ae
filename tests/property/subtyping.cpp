#include "property/subtyping.hpp"

#include <algorithm>
#include <utility>

namespace lqc::property {

using core::TypeRef;
using core::TypeTag;

void Subtyping::assume_bound(core::TypeVariableId variable, core::LocationSet bound) {
  bounds_[variable] = std::move(bound);
}

bool Subtyping::subset(const core::LocationSet& part, const core::LocationSet& whole) const {
  if (part.empty() || part == whole) return true;
  return whole.ranks.includes(part.ranks) &&
         std::all_of(part.variables.begin(), part.variables.end(), [&](core::TypeVariableId it) {
           if (whole.mentions(it)) return true;
           const auto bound = bounds_.find(it);
           return bound != bounds_.end() && !bound->second.empty() && subset(bound->second, whole);
         });
}

bool Subtyping::function_fits(const TypeRef& given, const TypeRef& wanted) {
  if (given->binders.size() != wanted->binders.size() || given->inout != wanted->inout)
    return false;
  if (!wanted->binders.empty()) {
    std::vector<TypeRef> fresh;
    for (const core::Binder& binder : wanted->binders) {
      const core::TypeVariableId variable{next_fresh_++};
      fresh.push_back(binder.bound.empty()
                          ? core::variable_type(variable)
                          : core::set_type(TypeTag::Set, core::LocationSet::of(variable)));
    }
    for (std::size_t i = 0; i < fresh.size(); ++i) {
      if (!fresh[i]->is(TypeTag::Set)) continue;
      assume_bound(fresh[i]->set.variables.front(),
                   substitute(wanted->binders[i].bound, core::bind_all(wanted->binders, fresh)));
      if (!subset(fresh[i]->set,
                  substitute(given->binders[i].bound, core::bind_all(given->binders, fresh)))) {
        return false;
      }
    }
    return function_fits(core::instantiate(given, fresh), core::instantiate(wanted, fresh));
  }
  for (std::size_t i = 0; i < given->parameters().size(); ++i) {
    if (!fits(wanted->parts[i], given->parts[i])) return false;
  }
  return (wanted->io || !given->io) && subset(given->set, wanted->set) &&
         subset(wanted->set, given->set) && fits(given->result(), wanted->result());
}

bool Subtyping::fits(const TypeRef& given, const TypeRef& wanted) {
  if (given == wanted) return true;
  if (given->tag != wanted->tag || given->id != wanted->id ||
      given->parts.size() != wanted->parts.size()) {
    return false;
  }
  if (given->is(TypeTag::Function) || given->is(TypeTag::ChorFunction)) {
    return function_fits(given, wanted);
  }
  const bool is_bound = given->is(TypeTag::Loc) || given->is(TypeTag::Locs);
  return subset(given->set, wanted->set) && (is_bound || subset(wanted->set, given->set)) &&
         std::equal(given->parts.begin(), given->parts.end(), wanted->parts.begin(),
                    [&](const TypeRef& a, const TypeRef& b) { return fits(a, b); });
}

bool Subtyping::narrows(const TypeRef& given, const TypeRef& wanted) {
  if (wanted->is(TypeTag::Nothing)) return true;
  if (wanted->is_located()) {
    if (wanted->element()->is_unit()) return true;
    // Shares differ, so they never become a value that has holders.
    if (!given->is(TypeTag::At) && given->tag != wanted->tag) return false;
    return subset(wanted->set, given->set) && fits(given->element(), wanted->element());
  }
  if (!given->is(TypeTag::ChorTuple) || !wanted->is(TypeTag::ChorTuple)) return fits(given, wanted);
  return std::equal(given->parts.begin(), given->parts.end(), wanted->parts.begin(),
                    wanted->parts.end(),
                    [&](const TypeRef& a, const TypeRef& b) { return narrows(a, b); });
}

}  // namespace lqc::property
