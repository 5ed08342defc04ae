// Random sets and types, and the contexts that constructs give their parts.

#include <utility>

#include "property/generator/generator.hpp"

namespace lqc::property {

std::string Generator::fresh(std::string_view prefix) {
  return fmt::format("{}{}", prefix, ++names_);
}

bool Generator::slips(Slip slip) {
  const bool now = slip == options_.slip && random_.one_in(4);
  has_slipped_ = has_slipped_ || now;
  return now;
}

Set Generator::available(const Context& context) const {
  return atoms_.closure(context.actors) & context.visible;
}

Set Generator::some_location(const Set& among) {
  Set locations;
  for (const std::size_t atom : atoms_.parts(among)) locations[atom] = atoms_[atom].is_location;
  // Variables are where the subtle cases lie.
  if ((locations & ~Atoms::kDeclared).any() && random_.one_in(3)) locations &= ~Atoms::kDeclared;
  return only(random_.among(atoms_.parts(locations)));
}

Set Generator::some_set(const Set& among) {
  const std::vector<std::size_t> all = atoms_.parts(among);
  Set chosen = only(random_.one_in(4) && !all.empty() ? all.back() : random_.among(all));
  while (random_.one_in(2)) chosen.set(random_.among(all));
  return chosen;
}

Set Generator::known_to(const Set& who, const Set& among) const {
  Set known;
  for (const std::size_t atom : atoms_.parts(among)) known[atom] = atoms_.knows(who, only(atom));
  return known;
}

Set Generator::knowers_of(const Set& what, const Set& among) const {
  Set knowers;
  for (const std::size_t atom : atoms_.parts(among)) knowers[atom] = atoms_.knows(only(atom), what);
  return knowers;
}

void Generator::require_knows(const Set& who, const Set& what) {
  require(atoms_.knows(who, what) || slips(Slip::UnknownLocation));
}

bool Generator::can_synchronize(const Context& context) const {
  return atoms_.within(context.conclave, context.actors);
}

bool Generator::is_deep(const Context& context) const {
  return fuel_ <= 0 || context.depth >= 5;
}

Context Generator::deeper(Context context) {
  ++context.depth;
  return context;
}

Context Generator::restricted(const Context& context, const Set& informed) {
  Context inner = deeper(context);
  inner.actors = available(context) & atoms_.closure(informed);
  require(inner.actors.any());
  if (slips(Slip::UninformedActor))
    inner.actors.set(random_.among(atoms_.parts(available(context))));
  return inner;
}

Context Generator::inside_conclave(const Context& context, const Set& members) {
  Context inner = deeper(context);
  inner.actors = inner.conclave = members;
  if (members == Atoms::kEveryone) return inner;
  if (slips(Slip::LeakyConclave)) {
    inner.actors.set(random_.among(atoms_.parts(available(context))));
    return inner;
  }
  std::erase_if(inner.variables, [&](const Variable& it) {
    if (it.is_global) return false;
    const bool may_cross =
        it.type.is_located() || it.type.is(Form::Function) || it.type.is(Form::Teams);
    return !may_cross || !atoms_.within(it.type.set, members);
  });
  return inner;
}

Variable Generator::some_variable(const Context& context,
                                  const std::function<bool(const Variable&)>& fits) {
  std::vector<const Variable*> found;
  for (const Variable& variable : context.variables) {
    if (fits(variable)) found.push_back(&variable);
  }
  return *(!found.empty() && random_.one_in(3) ? found.back() : random_.among(found));
}

std::string Generator::local_type() {
  if (!random_.one_in(3)) return "int";
  return random_.among({"bool", "string", "[int]", "[int]", "float", "(int, bool)", "Point",
                        "Option<int>", "Tree<int>", "fn(int) -> int", "fn(int) -> int"});
}

Type Generator::located_type(const Set& among) {
  const bool each = !options_.paper_only && random_.one_in(6);
  return {each ? Form::Each : Form::At, local_type(), some_set(among)};
}

Type Generator::any_type(const Context& context, const Set& among, int depth) {
  if (depth == 0 || random_.one_in(2)) return located_type(among);
  if (!can_synchronize(context) || random_.one_in(3))
    return function_type(context, among, depth - 1);
  Type first = any_type(context, among, depth - 1);
  if (random_.one_in(2)) return {Form::List, "", {}, {std::move(first)}};
  return {Form::Tuple, "", {}, {std::move(first), any_type(context, among, depth - 1)}};
}

std::vector<Generic> Generator::generics(const Context& context, const Set& among,
                                         bool is_conclave) {
  const bool may_be_anyone = atoms_.within(Atoms::kEveryone, context.actors);
  std::vector<Generic> all;
  Set bounds = among;
  while (all.size() < 3 && !random_.one_in(3)) {
    const auto kind =
        static_cast<Generic::Kind>(random_.below(is_conclave ? 5 : 6) % (is_conclave ? 3 : 4));
    Generic generic{kind, fresh(std::string(1, "PSTX"[static_cast<std::size_t>(kind)]))};
    if (generic.has_atom()) {
      generic.bound = may_be_anyone && (options_.paper_only || !random_.one_in(3))
                          ? Atoms::kEveryone
                          : some_set(bounds);
      generic.atom =
          atoms_.add({generic.name, kind == Generic::Kind::Loc, generic.bound, Atoms::kEveryone});
      bounds.set(generic.atom);
    }
    all.push_back(std::move(generic));
  }
  return all;
}

Type Generator::function_type(const Context& context, const Set& among, int depth) {
  const bool for_everyone = atoms_.within(Atoms::kEveryone, context.actors) &&
                            (options_.paper_only || !random_.one_in(3));
  require(for_everyone || !options_.paper_only);
  Type type{Form::Function, "", for_everyone ? Atoms::kEveryone : some_set(among)};
  require(atoms_.knows(type.set, type.set));
  Set usable = known_to(type.set, among & atoms_.closure(type.set));
  if (random_.one_in(2)) type.generics = generics(context, usable, !for_everyone);
  for (const Generic& generic : type.generics) {
    if (!generic.has_atom()) continue;
    usable.set(generic.atom);
    if (!for_everyone) type.set.set(generic.atom);
  }
  // An unbounded generic may be anyone, and so must find nothing secret in the conclave.
  require(atoms_.knows(type.set, type.set | usable));
  const auto part = [&] {
    return for_everyone ? any_type(context, usable, depth) : located_type(usable);
  };
  Type result = random_.one_in(4) ? Type{} : part();
  // A value of an abstract type can come only from a parameter.
  for (const Generic& generic : type.generics) {
    if (generic.kind == Generic::Kind::Type) {
      type.parts.push_back(Type::at(generic.name, some_location(usable)));
      if (random_.one_in(2)) result = Type::at(generic.name, some_set(usable));
    } else if (generic.kind == Generic::Kind::Chor) {
      type.parts.push_back({Form::Variable, generic.name});
      if (random_.one_in(2)) result = type.parts.back();
    }
  }
  for (std::size_t count = random_.below(3); count > 0; --count) type.parts.push_back(part());
  // A parameter that an existing polymorphic function fits.
  for (const Variable& example : context.variables) {
    const bool fits = for_everyone && !example.type.generics.empty() &&
                      (example.type.mentioned() & ~usable).none();
    if (fits && random_.one_in(3)) type.parts.push_back(example.type);
  }
  type.parts.push_back(std::move(result));
  choose_inout(type);
  return type;
}

}  // namespace lqc::property
