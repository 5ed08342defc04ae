// `let loc`, `let locs` and `let type`.

#include "property/generator/generator.hpp"

namespace lqc::property {

/// Local code for a `loc` or `locs` whose bound is exactly `bound`.
Generator::Text Generator::candidate(const Site& site, const Set& bound, bool is_location) {
  const std::size_t atom = atoms_.parts(bound).front();
  const std::string& name = atoms_[atom].name;
  const Text index = local(site, "int", 1);
  if (!is_location && bound.count() > 1) {
    return fmt::format("subset({0}, filter(range(size({0})), |i| i == 0 || (i + {1}) % 2 == 0))",
                       set(bound), index);
  }
  Text first = name;
  if (!is_location) {
    require(!atoms_[atom].is_location);
    if (!random_.one_in(4)) first = fmt::format("subset({0}, [wrap({1}, size({0}))])", name, index);
  } else if (!atoms_[atom].is_location) {
    first = fmt::format("{0}[wrap({1}, size({0}))]", name, index);
  }
  if (bound.count() == 1) return first;
  return fmt::format("if {} {{ {} }} else {{ {} }}", local(site, "bool", 1), first,
                     candidate(site, bound & ~only(atom), is_location));
}

Generator::Text Generator::pick(Context& context) {
  const bool is_location = !random_.one_in(3);
  const Set actors = available(context);
  const Set bound = some_set(actors);
  const bool is_sent = !random_.one_in(4);
  Set binders = bound | (random_.one_in(2) ? context.actors : some_set(actors));
  const Set chooser = is_sent ? some_location(actors) : binders;
  if (slips(Slip::UntoldCandidate))
    binders &= ~atoms_.closure(only(random_.among(atoms_.parts(bound))));
  require(binders.any());
  require_knows(chooser, bound);

  const Site place = site(context, chooser, false);
  const Text code = varied(context, chooser, [&] {
    return candidate(place, slips(Slip::DivergentBound) ? some_set(binders) : bound, is_location);
  });
  Text value = fmt::format("{}.({})", set(chooser), code);
  if (is_sent) {
    require_knows(chooser, binders);
    require_knows(binders, chooser);
    value += " ~> " + set(binders);
  }
  const bool names_binders = random_.one_in(3);
  if (!names_binders) binders |= chooser;

  // The paper's projection has no bounds, and takes any binder for a candidate.
  const std::size_t atom = atoms_.add({fresh(is_location ? "W" : "G"), is_location,
                                       options_.paper_only ? binders : bound, binders});
  context.visible.set(atom);
  return tag(is_location ? "let loc" : "let locs") + (names_binders ? tag("named binders") : "") +
         (context.splits.empty() ? "" : tag("pick in a branch")) +
         ((bound & ~Atoms::kDeclared).any() ? tag("pick among variables") : "") +
         fmt::format("let {} {}{} = {};\n", is_location ? "loc" : "locs",
                     names_binders ? set(binders) + "." : "", atoms_[atom].name, value);
}

/// The value of the picked type goes to a location that may not know the type, and back.
Generator::Text Generator::pick_type(Context& context) {
  const Set chooser = some_location(available(context));
  const Set peers = known_to(chooser, knowers_of(chooser, available(context)));
  const Set binder = some_location(peers);
  const Set courier = some_location(known_to(binder, knowers_of(binder, available(context))));
  const Site place = site(context, chooser, false);
  const Text code = varied(context, chooser, [&] {
    return fmt::format("if {} {{ tyrep<{}> }} else {{ arrow(tyrep<int>, tyrep<{}>) }}",
                       local(place, "bool", 1), local_type(), local_type());
  });
  const std::string type = fresh("U");
  const std::string name = fresh("x");
  return tag("let type") + fmt::format(
                               "let type {0}{1} = {2}.({3}) ~> {4};\n"
                               "let {5}: [{1}]@{4} = {4}.[];\n"
                               "let {4}.{5} = {5} ~> {6} ~> {4};\n"
                               "{4}.print(({5}, tyrep<{1}>));\n",
                               random_.one_in(3) ? set(binder) + "." : "", type, set(chooser), code,
                               set(binder), name, set(courier));
}

}  // namespace lqc::property
