// Whether two steps, values, sets or types are the same for a rank that does not know the branch.

#include <algorithm>

#include "project/merging/merge.hpp"

namespace lqc::project {
namespace {

using core::LocationSet;
using core::TypeTag;

bool forwards_its_operand(Op op) {
  return op == Op::Copy || op == Op::Alias || op == Op::Pick;
}

bool keeps_all_of(const Demand& a, const Demand& b, Formula who) {
  const auto part_keeps = [&](const Demand& x, const Demand& y) { return keeps_all_of(x, y, who); };
  if ((who & b.kept).is_false()) return true;
  return (who & b.kept).implies(a.kept) &&
         (a.parts.empty() ||
          std::equal(a.parts.begin(), a.parts.end(), b.parts.begin(), b.parts.end(), part_keeps));
}

bool same_form(const Step& a, const Step& b) {
  return a.op == b.op && a.flag == b.flag && a.reduction == b.reduction &&
         a.operands.size() == b.operands.size() && a.sets.size() == b.sets.size() &&
         a.types.size() == b.types.size();
}

}  // namespace

/// May patch `first`, so that it serves for both. `use` is what is kept of the value that it makes.
Formula Merge::steps_differ(Step& first, const Step& second, Formula who, const Demand* use) {
  if (!same_form(first, second)) return who;
  Formula apart = headers_differ(first, second, who);
  const bool by_parts = first.op == Op::Construct && first.flag && use != nullptr &&
                        use->parts.size() == first.operands.size();
  for (std::size_t i = 0; i < first.operands.size(); ++i) {
    apart |= operands_differ(first.operands[i], second.operands[i], who - apart,
                             by_parts ? &use->parts[i] : nullptr, first.guard);
  }
  if (!first.body.empty() && apart != who) apart |= bodies_differ(first, second, who - apart);
  return apart;
}

Formula Merge::headers_differ(const Step& first, const Step& second, Formula who) {
  if (first.op == Op::Run || first.op == Op::Value) {
    core::Fingerprints& fingerprints = workspace_.fingerprints;
    return fingerprints.of({first.id}) == fingerprints.of({second.id}) ? Formula() : who;
  }
  if (!has_route(first.op) && first.id != second.id) return who;
  if (first.op == Op::Pick &&
      workspace_.slots[*first.result].role != workspace_.slots[*second.result].role) {
    return who;
  }
  // A receiver sees only the sender. A function's sets can mention its parameters, so they wait.
  std::size_t sets = first.op == Op::Lambda ? 0 : first.sets.size();
  if (first.op == Op::Receive || first.op == Op::Allow) sets = 1;
  Formula apart;
  for (std::size_t i = 0; i < sets; ++i) apart |= sets_differ(first.sets[i], second.sets[i], who);
  for (std::size_t i = 0; i < first.types.size(); ++i) {
    apart |= types_differ(first.types[i], second.types[i], who, first.op == Op::Receive);
  }
  return apart;
}

Formula Merge::bodies_differ(Step& first, const Step& second, Formula who) {
  const Body& other = second.body.front();
  const Body& own = first.body.front();
  const auto same_role = [&](Slot a, Slot b) {
    return workspace_.slots[a].role == workspace_.slots[b].role;
  };
  if (own.type_parameter_count != other.type_parameter_count ||
      !std::equal(own.parameters.begin(), own.parameters.end(), other.parameters.begin(),
                  other.parameters.end(), same_role)) {
    return who;
  }
  Merge inner(workspace_, own, other, who, {}, this);
  Formula apart = inner.failed_;
  for (std::size_t i = 0; i < first.sets.size(); ++i) {
    apart |= inner.sets_differ(first.sets[i], second.sets[i], who);
  }
  ties_.insert(ties_.end(), inner.ties_.begin(), inner.ties_.end());
  if (inner.changes_first()) {
    first.body.front() = inner.combine({}, other);
    ++rewrites_;
  }
  // The bodies may fail for some values of their own atoms, which mean nothing out here.
  return who & apart.for_some([&](Slot atom) { return inner.own_atoms_.contains(atom); });
}

/// `readers` are all who run the step that has the operand.
Formula Merge::operands_differ(Operand& first, const Operand& second, Formula who,
                               const Demand* use, Formula readers) {
  if (who.is_false()) return who;
  if (first.access != second.access) return who;
  if (first.access == Access::Update && are_two_outer_vars(first.slot, second.slot)) return who;
  if (use == nullptr) {
    Demand other = second.demand;
    rewrite_formulas(other, [&](Formula formula) { return translate(formula); });
    if (!keeps_all_of(first.demand, other, who)) {
      first.demand = {first.demand.kept | (who & other.kept)};
      ++rewrites_;
    }
  }
  Patches patches;
  const Formula apart =
      values_differ(first.slot, second.slot, use != nullptr ? *use : first.demand, who, patches);
  if (patches.empty()) return apart;

  const Slot patched = workspace_.slots.add();
  Formula others = readers;
  for (const Patch& patch : patches) {
    emit({Op::Copy, first_.span, patch.who, patched, {{patch.slot}}});
    others -= patch.who;
  }
  emit({Op::Copy, first_.span, others, patched, {{first.slot}}});
  first.slot = patched;
  ++rewrites_;
  return apart;
}

/// Even a rank that holds neither does not merge calls that pass them with `&`. The steps cannot
/// say which `var`s are the branches' own: one has none if its holders follow another branch.
bool Merge::are_two_outer_vars(Slot first, Slot second) const {
  if (parent_ != nullptr) return parent_->are_two_outer_vars(first, second);
  return first != second && std::max(first, second) < first_.first_slot;
}

Formula Merge::known_equal(Slot first, Slot second) const {
  const auto found = equal_.find({first, second});
  const Formula here = found == equal_.end() ? Formula() : found->second;
  return parent_ == nullptr ? here : here | parent_->known_equal(first, second);
}

std::vector<Merge::Definition> Merge::definitions(Slot slot, bool is_first) const {
  const auto& values = is_first ? first_values_ : second_values_;
  const auto found = values.find(slot);
  if (found == values.end()) {
    return parent_ == nullptr ? std::vector<Definition>() : parent_->definitions(slot, is_first);
  }
  std::vector<Definition> result;
  for (const std::size_t index : found->second) result.push_back({this, index});
  return result;
}

Formula Merge::values_differ(Slot first, Slot second, const Demand& demand, Formula who,
                             Patches& patches) {
  if (first == second) return {};
  who = (who & demand.kept) - known_equal(first, second);
  if (who.is_false()) return who;
  workspace_.logic.spend(1);
  const Formula asked = who;
  const std::size_t earlier_patches = patches.size();
  Formula apart;
  // Gives the ranks for whom a definition is the one in force, and takes them out of `who`.
  const auto take = [&](Formula guard) {
    const Formula part = who & guard;
    who -= part;
    return part;
  };
  const std::vector<Definition> firsts = definitions(first, true);
  const std::vector<Definition> seconds = definitions(second, false);
  for (const Definition& a : firsts) {
    const Step& step = a.owner->first_.steps[a.index];
    if (!forwards_its_operand(step.op)) continue;
    apart |= values_differ(step.operands[0].slot, second, demand, take(step.guard), patches);
  }
  for (const Definition& b : seconds) {
    const Step& step = b.owner->second_.steps[b.index];
    const Formula guard = translate(step.guard);
    if (forwards_its_operand(step.op)) {
      apart |= values_differ(first, step.operands[0].slot, demand, take(guard), patches);
      continue;
    }
    for (const Definition& a : firsts) {
      const Formula part = take(guard & a.owner->first_.steps[a.index].guard);
      if (!part.is_false()) apart |= definitions_differ(a, b, demand, part, patches);
    }
  }
  apart |= who;
  if (patches.size() == earlier_patches && demand.parts.empty()) {
    equal_[{first, second}] |= asked - apart;
  }
  return apart;
}

Formula Merge::definitions_differ(Definition first, Definition second, const Demand& demand,
                                  Formula who, Patches& patches) {
  Step merged = first.owner->first_.steps[first.index];
  const Step& other = second.owner->second_.steps[second.index];
  merged.guard = who;
  const std::size_t rewrites = rewrites_;
  Formula apart = steps_differ(merged, other, who, &demand);
  if (merged.op == Op::Load) {
    // Two reads of a `var` agree unless an assignment comes after one and before the other.
    if (first.owner != second.owner) return who;
    for (const Event& write : first.owner->writes_) {
      if ((write.at.first < first.index) != (write.at.second < second.index)) {
        apart |= who & write.who;
      }
    }
  }
  if (rewrites_ != rewrites) {
    merged.result = workspace_.slots.add();
    patches.push_back({who, *merged.result});
    emit(std::move(merged));
  }
  return apart;
}

Formula Merge::variables_differ(core::TypeVariableId first, core::TypeVariableId second,
                                Formula who) {
  Patches none;
  return values_differ(Slots::of(first), Slots::of(second), {Formula::always()}, who, none);
}

/// Those for whom some of `part` is not certain to be in `whole`, which is of the other branch.
Formula Merge::lacks(const LocationSet& part, const LocationSet& whole, bool is_first,
                     Formula who) {
  Membership& membership = workspace_.membership;
  const core::TypeVariables& variables = workspace_.program.type_variables;
  const auto member = [&](const LocationSet& set, bool of_first) {
    return of_first ? membership.member(set) : translate(membership.member(set));
  };
  // The paper substitutes a rank for the variables that stand for it, so it knows those are itself.
  const auto unless_myself = [&](const LocationSet& piece, Formula doubters) {
    if (doubters.is_false() || !as_location(piece, variables)) return doubters;
    return doubters - (member(piece, is_first) & member(whole, !is_first));
  };
  const LocationSet missing_ranks{part.ranks - whole.ranks};
  Formula apart = missing_ranks.empty() ? Formula() : unless_myself(missing_ranks, who);
  for (const core::TypeVariableId variable : part.variables) {
    if (whole.mentions(variable)) continue;
    Formula doubters = who;
    for (const core::TypeVariableId other : whole.variables) {
      doubters = is_first ? variables_differ(variable, other, doubters)
                          : variables_differ(other, variable, doubters);
    }
    apart |= unless_myself(LocationSet::of(variable), doubters);
  }
  return apart;
}

Formula Merge::sets_differ(const LocationSet& first, const LocationSet& second, Formula who) {
  if (first == second) return {};
  return lacks(first, second, true, who) | lacks(second, first, false, who);
}

/// Where a branch picks the variable, its steps say: an inner merge may have renamed their atoms.
Formula Merge::knowers(core::TypeVariableId variable, bool is_first) const {
  const std::vector<Definition> picks = definitions(Slots::of(variable), is_first);
  Formula who = picks.empty() ? workspace_.membership.knows(variable) : Formula();
  for (const auto& [owner, index] : picks) {
    who |= (is_first ? owner->first_ : owner->second_).steps[index].guard;
  }
  return is_first ? who : translate(who);
}

/// Compares what is left of types at run time. A receiver need not know a picked type.
Formula Merge::types_differ(const core::TypeRef& first, const core::TypeRef& second, Formula who,
                            bool described) {
  if (first == second) return {};
  if (first->tag != second->tag || first->parts.size() != second->parts.size() ||
      first->inout != second->inout || first->binders.size() != second->binders.size()) {
    return who;
  }
  if (first->is(TypeTag::Variable)) {
    if (described) who &= knowers(first->variable(), true) | knowers(second->variable(), false);
    return variables_differ(first->variable(), second->variable(), who);
  }
  if (first->id != second->id) return who;
  core::Substitution renaming;
  for (std::size_t i = 0; i < first->binders.size(); ++i) {
    renaming[second->binders[i].variable] = variable_type(first->binders[i].variable);
  }
  Formula apart;
  for (std::size_t i = 0; i < first->parts.size(); ++i) {
    apart |= types_differ(first->parts[i], substitute(second->parts[i], renaming), who, described);
  }
  return apart;
}

}  // namespace lqc::project
