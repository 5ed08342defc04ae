#include "check/types/type_arguments.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "check/types/resolve_types.hpp"

namespace lqc::check {

TypeArguments::TypeArguments(Context& context, std::span<const core::Binder> binders)
    : context_(context), binders_(binders) {
  for (const core::Binder& binder : binders) {
    if (context.kind_of(binder.variable) == Kind::Type) {
      types_[binder.variable] = {context.inference.fresh(), Evidence::Exact};
    }
  }
}

const core::Binder* TypeArguments::binder_of(core::TypeVariableId variable) const {
  const auto found = std::find_if(binders_.begin(), binders_.end(),
                                  [&](const core::Binder& b) { return b.variable == variable; });
  return found == binders_.end() ? nullptr : &*found;
}

void TypeArguments::observe(const TypeRef& pattern, const TypeRef& given) {
  walk(pattern, context_.inference.resolve(given), Evidence::Holders);
}

void TypeArguments::observe_exactly(const TypeRef& pattern, const TypeRef& given) {
  walk(pattern, context_.inference.resolve(given), Evidence::Exact);
}

void TypeArguments::observe_in_place(const TypeRef& pattern, const TypeRef& given) {
  if (!pattern->is(TypeTag::Each) || !given->is(TypeTag::Each)) {
    observe_exactly(pattern, given);
    return;
  }
  observe_exactly(pattern->element(), given->element());
  observe(pattern, given);
}

void TypeArguments::observe_result(const TypeRef& pattern, const TypeRef& expected) {
  walk(pattern, context_.inference.resolve(expected), Evidence::Result);
}

void TypeArguments::walk(const TypeRef& pattern, const TypeRef& given, Evidence evidence) {
  if (pattern->is(TypeTag::Variable) && binder_of(pattern->variable()) != nullptr) {
    guess_type(pattern->variable(), given, evidence);
    return;
  }
  if (pattern->tag != given->tag || pattern->id != given->id ||
      pattern->parts.size() != given->parts.size() ||
      pattern->binders.size() != given->binders.size()) {
    return;
  }
  const bool is_rigid =
      pattern->is(TypeTag::ChorFunction) || pattern->is(TypeTag::Function) ||
      pattern->is(TypeTag::Teams) || pattern->is(TypeTag::Set) ||
      (pattern->is(TypeTag::Data) &&
       context_.program.data_types[pattern->data()].form == core::DataType::Form::ChorEnum);
  if (evidence != Evidence::Result && is_rigid) evidence = Evidence::Exact;
  // What mentions the variables of an inner polymorphic type can say nothing about an outer one.
  const auto is_closed = [&](const TypeRef& type) {
    return std::none_of(given->binders.begin(), given->binders.end(),
                        [&](const core::Binder& b) { return mentions(*type, b.variable); });
  };
  if (!pattern->set.variables.empty() && !given->set.empty() &&
      is_closed(set_type(TypeTag::Set, given->set))) {
    const bool is_bound = pattern->is(TypeTag::Loc) || pattern->is(TypeTag::Locs);
    clues_.push_back({pattern->set, given->set,
                      is_bound && evidence == Evidence::Holders ? Evidence::Bound : evidence});
  }
  for (std::size_t i = 0; i < pattern->parts.size(); ++i) {
    if (is_closed(given->parts[i])) walk(pattern->parts[i], given->parts[i], evidence);
  }
}

void TypeArguments::guess_type(core::TypeVariableId variable, const TypeRef& given,
                               Evidence evidence) {
  if (given->is(TypeTag::Unknown) && context_.kind_of(variable) == Kind::Chor) return;
  if (given->is_located() && given->set.empty()) return;
  const auto [entry, is_new] = types_.try_emplace(variable, Guess{given, evidence});
  Guess& guess = entry->second;
  if (is_new) return;
  if (context_.kind_of(variable) == Kind::Type) {
    if (evidence == Evidence::Result) {
      context_.inference.fits(guess.value, given);
    } else if (const TypeRef joined = context_.inference.join(guess.value, given)) {
      guess.value = joined;
    }
  } else if (evidence > guess.evidence) {
    guess = {given, evidence};
  } else if (evidence == Evidence::Holders && guess.evidence == Evidence::Holders) {
    if (const TypeRef joined = context_.inference.join(guess.value, given)) guess.value = joined;
  }
}

/// What the variable in `{fixed, variable}` stands for, if the whole is `given`.
LocationSet TypeArguments::remainder(const LocationSet& given, const LocationSet& fixed,
                                     Kind kind) const {
  LocationSet rest{given.ranks - fixed.ranks};
  for (const core::TypeVariableId id : given.variables) {
    if (!fixed.mentions(id)) rest.variables.push_back(id);
  }
  // `World` less `Root` is empty on one rank, and a set may never be. So it must have a name.
  core::RankSet named;
  for (const core::NamedRanks& declared : context_.program.declared) {
    if (rest.ranks.includes(declared.ranks)) named = named | declared.ranks;
  }
  if (rest.empty() || named != rest.ranks) return given;
  return kind == Kind::Loc && !context_.as_location(rest) ? given : rest;
}

std::optional<LocationSet> TypeArguments::guess_set(const core::Binder& binder,
                                                    const core::Substitution& known) const {
  const auto is_open = [&](core::TypeVariableId id) {
    return id != binder.variable && binder_of(id) != nullptr && !known.contains(id);
  };
  const Kind kind = context_.kind_of(binder.variable);
  std::optional<LocationSet> best;
  Evidence firmest = Evidence::Result;
  for (const SetClue& clue : clues_) {
    const auto& variables = clue.pattern.variables;
    if (!clue.pattern.mentions(binder.variable) || (best && clue.evidence < firmest) ||
        std::any_of(variables.begin(), variables.end(), is_open)) {
      continue;
    }
    const LocationSet fixed = substitute(clue.pattern.without(binder.variable), known);
    const LocationSet value = remainder(clue.given, fixed, kind);
    if (!best || clue.evidence > firmest) {
      best = value;
    } else if (clue.evidence == Evidence::Bound) {
      best = *best | value;
    } else if (const LocationSet common = context_.meet(*best, value);
               clue.evidence == Evidence::Holders && !common.empty()) {
      best = common;
    }
    firmest = clue.evidence;
  }
  if (!best) return best;
  if (firmest == Evidence::Holders) {
    const LocationSet within = context_.meet(*best, substitute(binder.bound, known));
    if (!within.empty()) best = within;
  }
  return kind == Kind::Loc ? context_.as_location(*best) : best;
}

core::Substitution TypeArguments::current() const {
  core::Substitution known;
  for (const auto& [variable, guess] : types_) known[variable] = guess.value;
  // In `{C, S}`, knowing one settles the other.
  for (std::size_t before = 0, after = 1; before != after; after = known.size()) {
    before = known.size();
    for (const core::Binder& binder : binders_) {
      if (known.contains(binder.variable)) continue;
      if (const auto set = guess_set(binder, known)) {
        known[binder.variable] = set_type(TypeTag::Set, *set);
      }
    }
  }
  return known;
}

TypeRef TypeArguments::hint(const TypeRef& pattern) {
  const core::Substitution known = current();
  const auto is_known = [&](const TypeRef& type) {
    return std::all_of(binders_.begin(), binders_.end(), [&](const core::Binder& binder) {
      return known.contains(binder.variable) || !mentions(*type, binder.variable);
    });
  };
  if (is_known(pattern)) return substitute(pattern, known);
  if (!pattern->is_located() || !is_known(pattern->element())) return nullptr;
  return located_type(substitute(pattern->element(), known), {}, pattern->is(TypeTag::Each));
}

std::optional<std::vector<TypeRef>> TypeArguments::solve(const syntax::Name& subject) {
  const core::Substitution known = current();
  std::vector<TypeRef> arguments;
  for (const core::Binder& binder : binders_) {
    const core::TypeVariable& variable = context_.program.type_variables[binder.variable];
    if (const auto found = known.find(binder.variable); found != known.end()) {
      arguments.push_back(found->second);
    } else if (variable.kind == Kind::Chor) {
      arguments.push_back(context_.inference.fresh(Kind::Chor));
    } else {
      context_
          .error(Code::TypeMismatch, subject.span,
                 fmt::format("the arguments do not settle the {} {} of `{}`",
                             variable.kind == Kind::Loc ? "location" : "set", variable.name,
                             subject.text))
          .label(variable.span, "declared here")
          .note(fmt::format("name all of its parameters, as in `{}<...>(...)`", subject.text));
      return std::nullopt;
    }
  }
  if (!check_bounds(context_, binders_, arguments, subject)) return std::nullopt;
  return arguments;
}

}  // namespace lqc::check
