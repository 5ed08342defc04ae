#include "property/generator/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "property/random.hpp"

namespace lqc::property {
namespace {

using Form = Type::Form;

std::string spell_generics(const std::vector<Generic>& generics, const Atoms& atoms) {
  constexpr std::array kKinds{"loc", "locs", "type", "chor"};
  std::vector<std::string> items;
  for (const Generic& it : generics) {
    const bool has_bound = it.has_atom() && it.bound != Atoms::kEveryone;
    items.push_back(fmt::format("{}: {}{}", it.name, kKinds[static_cast<std::size_t>(it.kind)],
                                has_bound ? " in " + atoms.text(it.bound) : ""));
  }
  return items.empty() ? "" : "<" + joined(items) + ">";
}

}  // namespace

Atoms::Atoms()
    : atoms_{{"A", true, {}, kEveryone},
             {"B", true, {}, kEveryone},
             {"C", true, {}, kEveryone},
             {"Pool", false, {}, kEveryone},
             {"Front", false, only(kPool), kEveryone}} {}

std::size_t Atoms::add(Atom atom) {
  require(atoms_.size() < Set().size());
  atoms_.push_back(std::move(atom));
  return atoms_.size() - 1;
}

std::vector<std::size_t> Atoms::parts(const Set& set) const {
  std::vector<std::size_t> found;
  for (std::size_t atom = 0; atom < atoms_.size(); ++atom) {
    if (set[atom]) found.push_back(atom);
  }
  return found;
}

Set Atoms::closure(Set set) const {
  for (std::size_t atom = 0; atom < atoms_.size(); ++atom) {
    if (atoms_[atom].bound.any() && (atoms_[atom].bound & ~set).none()) set.set(atom);
  }
  return set;
}

bool Atoms::knows(const Set& who, const Set& what) const {
  const std::vector<std::size_t> all = parts(what);
  return std::all_of(all.begin(), all.end(), [&](std::size_t atom) {
    return atoms_[atom].knowers == kEveryone || within(who, atoms_[atom].knowers);
  });
}

bool Atoms::is_location(const Set& set) const {
  return set.count() == 1 && atoms_[parts(set).front()].is_location;
}

std::string Atoms::text(const Set& set) const {
  if (set == (only(kB) | only(kPool))) return "Crew";
  std::vector<std::string> names;
  for (const std::size_t atom : parts(set)) names.push_back(atoms_[atom].name);
  return names.size() == 1 ? names.front() : "{" + joined(names) + "}";
}

Set Type::mentioned() const {
  Set all = set;
  for (const Type& part : parts) all |= part.mentioned();
  for (const Generic& generic : generics) all |= generic.bound;
  for (const Generic& generic : generics) {
    if (generic.has_atom()) all.reset(generic.atom);
  }
  return all;
}

Set Instantiation::apply(const Set& set) const {
  Set kept = set;
  Set added;
  for (const auto& [atom, replacement] : sets) {
    if (set[atom]) added |= replacement;
    kept.reset(atom);
  }
  return kept | added;
}

Type Instantiation::apply(Type type) const {
  if (const auto found = types.find(type.local); found != types.end()) {
    if (type.is(Form::Variable)) return found->second;
    type.local = found->second.local;
  }
  type.set = apply(type.set);
  for (Generic& generic : type.generics) generic.bound = apply(generic.bound);
  for (Type& part : type.parts) part = apply(std::move(part));
  return type;
}

std::string spell(const Type& type, const Atoms& atoms) {
  switch (type.form) {
    case Form::At:
    case Form::Each:
      return fmt::format("{}@{}{}",
                         type.local.starts_with("fn") ? "(" + type.local + ")" : type.local,
                         type.is(Form::Each) ? "each " : "", atoms.text(type.set));
    case Form::Tuple:
      return fmt::format("({}, {})", spell(type.parts[0], atoms), spell(type.parts[1], atoms));
    case Form::List:
      return fmt::format("List<{}>", spell(type.parts[0], atoms));
    case Form::Teams:
      return fmt::format("Teams<{}>", atoms.text(type.set));
    case Form::Function:
      return "chor" + spell_signature(type, {}, atoms);
    default:
      return type.local;
  }
}

std::string spell_signature(const Type& function, const std::vector<std::string>& names,
                            const Atoms& atoms) {
  std::vector<std::string> parameters;
  for (std::size_t i = 0; i + 1 < function.parts.size(); ++i) {
    parameters.push_back((function.inout[i] ? "inout " : "") +
                         (names.empty() ? "" : names[i] + ": ") + spell(function.parts[i], atoms));
  }
  std::string text = spell_generics(function.generics, atoms) + "(" + joined(parameters) + ")";
  const Type& result = function.parts.back();
  if (result.is(Form::Function)) {
    text += " -> (" + spell(result, atoms) + ")";
  } else if (!result.is(Form::None)) {
    text += " -> " + spell(result, atoms);
  }
  return function.set == Atoms::kEveryone ? text : text + " on " + atoms.text(function.set);
}

std::string joined(const std::vector<std::string>& items) {
  std::string text;
  for (const std::string& item : items) text += (text.empty() ? "" : ", ") + item;
  return text;
}

}  // namespace lqc::property
