#include "check/types/inference.hpp"

#include "support/limits.hpp"

namespace lqc::check {
namespace {

bool mentions_from(const core::Type& type, core::TypeVariableId first) {
  bool found = false;
  for_each_free_variable(type, [&](core::TypeVariableId id) { found = found || id >= first; });
  return found;
}

}  // namespace

TypeRef Inference::fresh(Kind kind) {
  unknowns_.push_back({nullptr, program_.type_variables.next_id(), kind});
  return core::make_type(
      {TypeTag::Unknown, {}, {}, static_cast<std::uint32_t>(unknowns_.size() - 1)});
}

Inference::Opened Inference::open(const TypeRef& function) {
  if (function->binders.empty()) return {function};
  std::vector<TypeRef> arguments(function->binders.size());
  for (TypeRef& argument : arguments) argument = fresh();
  return {instantiate(function, arguments), arguments};
}

TypeRef Inference::head(TypeRef type) const {
  const auto is_solved = [&](const TypeRef& t) {
    return t && t->is(TypeTag::Unknown) && unknowns_[t->id].solution;
  };
  TypeRef known = type;
  while (is_solved(known)) known = unknowns_[known->id].solution;
  while (trail_.empty() && is_solved(type)) {
    type = std::exchange(unknowns_[type->id].solution, known);
  }
  return known;
}

void Inference::refuel() {
  fuel_ = kMaxTypeSize;
}

bool Inference::spend(std::size_t nodes) {
  if (fuel_ < nodes) {
    fuel_ = 0;
    overflow_ = true;
    return false;
  }
  fuel_ -= nodes;
  return true;
}

TypeRef Inference::resolve(const TypeRef& type) {
  refuel();
  const TypeRef filled = fill(type, false);
  return filled ? filled : error_type();
}

TypeRef Inference::finish(const TypeRef& type) {
  refuel();
  const TypeRef filled = fill(type, true);
  return filled ? filled : error_type();
}

TypeRef Inference::fill(const TypeRef& type, bool settle) {
  constexpr std::uint32_t kWorthKeeping = 16;
  const TypeRef original = head(type);
  const auto kept = original->has_unknowns ? filled_.find(original) : filled_.end();
  TypeRef known = kept == filled_.end() ? original : kept->second;
  if (!known->has_unknowns) return spend(known->size) ? known : nullptr;
  if (!spend()) return nullptr;
  if (known->is(TypeTag::Unknown) && settle) {
    Unknown& unknown = unknowns_[known->id];
    return unknown.solution = unknown.kind == Kind::Chor ? nothing_type() : unit_type();
  }
  std::optional<core::Type> changed;
  for (std::size_t i = 0; i < known->parts.size(); ++i) {
    TypeRef part = fill(known->parts[i], settle);
    if (!part) return nullptr;
    if (part == known->parts[i]) continue;
    if (!changed) changed = *known;
    changed->parts[i] = std::move(part);
  }
  if (!changed) return known;
  known = core::make_type(std::move(*changed));
  if (trail_.empty() && known->size >= kWorthKeeping) filled_[original] = known;
  return known;
}

TypeRef Inference::for_variable(const TypeRef& type) {
  return guesses_.is_tracking() ? guesses_.bounds(*this, resolve(type)) : type;
}

bool Inference::unify(const TypeRef& a, const TypeRef& b) {
  return attempt(a, b, false);
}

bool Inference::fits(const TypeRef& actual, const TypeRef& expected) {
  return attempt(actual, expected, true);
}

bool Inference::could_fit(const TypeRef& actual, const TypeRef& expected) {
  return attempt(actual, expected, true, false);
}

bool Inference::attempt(const TypeRef& actual, const TypeRef& expected, bool subtype,
                        bool settles) {
  refuel();
  const bool related = relate(actual, expected, subtype);
  if (!related || !settles) {
    for (const std::uint32_t unknown : trail_) unknowns_[unknown].solution = nullptr;
  }
  trail_.clear();
  return related;
}

void Inference::make_invariant(core::DataId data) {
  invariant_.resize(program_.data_types.size());
  invariant_[data.index] = true;
}

bool Inference::parts_vary(const core::Type& type) const {
  if (type.is(TypeTag::Data)) return type.id >= invariant_.size() || !invariant_[type.id];
  // Their sets are exact, and are not bounds or some holders.
  if (type.is(TypeTag::Teams) || type.is(TypeTag::Set)) return false;
  return !type.is(TypeTag::Function) && !type.is(TypeTag::ChorFunction);
}

bool Inference::relate(const TypeRef& left, const TypeRef& right, bool subtype) {
  const TypeRef a = head(left);
  const TypeRef b = head(right);
  if (a == b || !spend()) return true;
  if (a->is(TypeTag::Unknown)) return solve(a->id, b, false);
  if (b->is(TypeTag::Unknown)) return solve(b->id, a, subtype);
  if (a->is(TypeTag::Error) || b->is(TypeTag::Error)) return true;
  if (subtype && b->is(TypeTag::Nothing) && a->is_located()) {
    return relate(a->element(), unit_type(), false);
  }
  if (a->tag != b->tag || a->id != b->id || a->parts.size() != b->parts.size()) return false;
  if (a->is_number()) guesses_.link(a, b);
  if (a->is(TypeTag::Function) || a->is(TypeTag::ChorFunction)) {
    return relate_functions(a, b, subtype && a->is(TypeTag::Function));
  }
  for (std::size_t i = 0; i < a->parts.size(); ++i) {
    if (!relate(a->parts[i], b->parts[i], subtype && parts_vary(*a))) return false;
  }
  return relate_sets(*a, *b, subtype);
}

bool Inference::relate_sets(const core::Type& a, const core::Type& b, bool subtype) const {
  if (subtype && a.is_located()) return is_subset(b.set, a.set);
  if (subtype && (a.is(TypeTag::Loc) || a.is(TypeTag::Locs))) {
    return is_subset(a.set, b.set);
  }
  return same_members(a.set, b.set, program_.type_variables);
}

bool Inference::relate_functions(const TypeRef& a, const TypeRef& b, bool subtype) {
  if (a->binders.size() != b->binders.size() || a->inout != b->inout) return false;
  if (a->io != b->io && !(subtype && b->io)) return false;
  if (!a->binders.empty()) {
    // Both are opened with the same new variables, which no unknown type can come to mention.
    std::vector<TypeRef> shared;
    core::Substitution in_a;
    core::Substitution in_b;
    auto& variables = program_.type_variables;
    for (std::size_t i = 0; i < a->binders.size(); ++i) {
      core::TypeVariable variable = variables[a->binders[i].variable];
      const core::TypeVariable& other = variables[b->binders[i].variable];
      variable.bound = substitute(a->binders[i].bound, in_a);
      if (variable.kind != other.kind || variable.constraint != other.constraint ||
          !same_members(variable.bound, substitute(b->binders[i].bound, in_b), variables)) {
        return false;
      }
      const core::TypeVariableId id = variables.add(variable);
      shared.push_back(is_location_kind(variable.kind) ? set_type(TypeTag::Set, LocationSet::of(id))
                                                       : variable_type(id));
      in_a[a->binders[i].variable] = in_b[b->binders[i].variable] = shared.back();
    }
    return relate_functions(instantiate(a, shared), instantiate(b, shared), subtype);
  }
  for (std::size_t i = 0; i < a->parameters().size(); ++i) {
    if (!relate(b->parts[i], a->parts[i], subtype && !a->inout[i])) return false;
  }
  return relate(a->result(), b->result(), subtype) && relate_sets(*a, *b, false);
}

bool Inference::solve(std::uint32_t unknown, const TypeRef& type, bool may_widen) {
  if (type->is(TypeTag::Unknown) && type->id == unknown) return true;
  const core::TypeVariableId horizon = unknowns_[unknown].horizon;
  TypeRef solution = fill(type, false);
  if (!solution) solution = error_type();
  if (may_widen) solution = widen_resolved(solution, horizon);
  if (!solution || mentions_from(*solution, horizon)) return false;
  if (may_widen) solution = guesses_.bounds(*this, solution);
  if (!confine(solution, horizon, &unknowns_[unknown])) return false;
  unknowns_[unknown].solution = std::move(solution);
  trail_.push_back(unknown);
  return true;
}

/// Passes a horizon on to the unknown types in the resolved `type`. Fails if `forbidden` is one.
bool Inference::confine(const TypeRef& type, core::TypeVariableId horizon,
                        const Unknown* forbidden) {
  if (type->is(TypeTag::Unknown)) {
    Unknown& unknown = unknowns_[type->id];
    unknown.horizon = std::min(unknown.horizon, horizon);
    return &unknown != forbidden;
  }
  for (const TypeRef& part : type->parts) {
    if (part->has_unknowns && !confine(part, horizon, forbidden)) return false;
  }
  return true;
}

TypeRef Inference::join(const TypeRef& a, const TypeRef& b) {
  if (fits(b, a)) return head(a);
  if (fits(a, b)) return head(b);
  return join_parts(resolve(a), resolve(b));
}

TypeRef Inference::join_parts(const TypeRef& a, const TypeRef& b) {
  const auto is_none = [](const TypeRef& t) { return t->is_located() && t->element()->is_unit(); };
  TypeRef fallback = is_none(a) && is_none(b) ? nothing_type() : nullptr;
  if (a->tag != b->tag || a->id != b->id || a->parts.size() != b->parts.size()) return fallback;
  core::Type joined = *a;
  if (a->is(TypeTag::Function)) {
    joined.io = a->io || b->io;
    if (a->binders.empty()) joined.parts.back() = join(a->result(), b->result());
    if (!joined.result()) return nullptr;
    const TypeRef function = core::make_type(std::move(joined));
    return fits(a, function) && fits(b, function) ? function : nullptr;
  }
  if (!parts_vary(*a)) return nullptr;
  for (std::size_t i = 0; i < a->parts.size(); ++i) {
    joined.parts[i] = join(a->parts[i], b->parts[i]);
    if (!joined.parts[i]) return nullptr;
  }
  joined.set = a->is_located() ? meet(a->set, b->set, program_.type_variables) : a->set | b->set;
  if (a->is_located() && joined.set.empty()) return fallback;
  return core::make_type(std::move(joined));
}

TypeRef Inference::widen(const TypeRef& type, core::TypeVariableId first) {
  TypeRef wider = widen_resolved(resolve(type), first);
  if (wider) confine(wider, first, nullptr);
  return wider;
}

TypeRef Inference::widen_resolved(const TypeRef& type, core::TypeVariableId first) const {
  if (!mentions_from(*type, first)) return type;
  if (type->is(TypeTag::Variable) || !parts_vary(*type)) return nullptr;
  core::Type wider = *type;
  for (TypeRef& part : wider.parts) {
    part = widen_resolved(part, first);
    if (!part) return nullptr;
  }
  if (type->is_located()) {
    std::erase_if(wider.set.variables, [&](core::TypeVariableId id) { return id >= first; });
    if (wider.set.empty()) return wider.element()->is_unit() ? nothing_type() : nullptr;
  } else {
    wider.set = bound_before(wider.set, first);
  }
  return core::make_type(std::move(wider));
}

LocationSet Inference::bound_before(const LocationSet& set, core::TypeVariableId first) const {
  LocationSet wider = set;
  // A bound mentions only earlier variables, so the last one is replaced once.
  while (!wider.variables.empty() && wider.variables.back() >= first) {
    const core::TypeVariableId last = wider.variables.back();
    wider = wider.without(last) | program_.type_variables[last].bound;
  }
  return wider;
}

}  // namespace lqc::check
