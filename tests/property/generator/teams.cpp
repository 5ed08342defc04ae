// Teams and `exchange`.

#include "property/generator/generator.hpp"

namespace lqc::property {

Generator::Text Generator::new_teams(const Context& context, const Set& members) {
  require(atoms_.within(members, context.actors));
  require_knows(members, members);
  const Site place = site(context, members, true);
  const Text key = varied(context, members, [&] {
    return fmt::format("{} + {}", random_.among({"rank(self)", "rank(self) / 2"}),
                       local(place, "int", 1));
  });
  return tag("teams") +
         fmt::format("teams(each {}.(({}) % {}))", set(members), key, 2 + random_.below(2));
}

Generator::Text Generator::teams_statement(Context& context) {
  const Type type{Form::Teams, "", some_set(available(context))};
  const Text value = term(deeper(context), type);
  context.variables.push_back({fresh("t"), type});
  return tag("kept teams") +
         fmt::format("let {}: {} = {};\n", context.variables.back().name, spell(type), value);
}

/// `result` is per-rank on `members`, or is no value.
Generator::Text Generator::on_teams(const Context& context, const Type& result,
                                    const Set& members) {
  require(atoms_.within(members, context.actors));
  require_knows(members, members);
  const Text teams = term(context, {Form::Teams, "", members});
  const std::size_t atom = atoms_.add({fresh("R"), false, members, members});
  const Set team = only(atom);
  Context outer = context;
  outer.visible.set(atom);
  Context inner = inside_conclave(outer, team);
  // What all the members hold, a team holds.
  for (Variable variable : context.variables) {
    if (!variable.type.is_located() || !atoms_.within(members, variable.type.set)) continue;
    if (variable.type.is(Form::At) && !slips(Slip::TeamAssignsReplica))
      variable.is_assignable = false;
    variable.type.set = team;
    inner.variables.push_back(std::move(variable));
  }
  Text header = "on " + atoms_[atom].name;
  if (random_.one_in(2)) {
    inner.variables.push_back({fresh("x"), Type::at("int", team)});
    header += ", " + inner.variables.back().name;
  }
  Type part = result;
  if (result.is_located()) part = {random_.one_in(2) ? Form::At : Form::Each, result.local, team};
  const bool is_nested = atoms_[atoms_.parts(context.conclave).back()].name.starts_with('R');
  return tag("on teams") + (result.is_located() ? tag("result of teams") : "") +
         (context.splits.empty() ? "" : tag("teams in a branch")) +
         (is_nested ? tag("teams in a team") : "") +
         fmt::format("{} in ({}) {}", header, teams, block(inner, part, 4));
}

Generator::Text Generator::on_teams_statement(Context& context) {
  Set members = random_.one_in(3) ? context.actors : some_set(available(context));
  for (const Variable& kept : context.variables) {
    if (kept.type.is(Form::Teams) && random_.one_in(2)) members = kept.type.set;
  }
  if (random_.one_in(2)) return on_teams(deeper(context), {}, members) + ";\n";
  const Type type{Form::Each, local_type(), members};
  return bind(context, type, on_teams(deeper(context), type, members));
}

/// No result depends on which team computes it.
Generator::Text Generator::team_farm(const Context& context, const Set& owner, const Set& members) {
  const Text tasks = run_at(context, owner, "[int]");
  const Text teams = term(context, {Form::Teams, "", members});
  if (random_.one_in(2)) {
    return tag("farm over teams") + fmt::format("farm({}, {}, {})", tasks, teams,
                                                random_.among({"add_up", "subcontract", "divide"}));
  }
  Context shared = context;
  std::erase_if(shared.variables, [](const Variable& it) { return !it.type.is(Form::At); });
  const Text addend = varied(context, members, [&] {
    // A team is a set, even if it can have only one member.
    Site team = site(shared, members, false);
    team.is_io = false;
    return local(team, "int", 1);
  });
  const Set bound = slips(Slip::NarrowSolver) ? some_set(available(context)) : members;
  return tag("farm over teams of a closure") +
         fmt::format(
             "farm({0}, {1}, chor<{2}: locs in {3}>({4}: int@{2}) -> int@{2} on {2} {{\n"
             "add_up({2}.({4} + {5}))\n}})",
             tasks, teams, fresh("R"), set(bound), fresh("a"), addend);
}

/// Gives an `[int]@each members`, which shows who sent what and in which order.
Generator::Text Generator::exchange(const Context& context, const Set& members) {
  const Set addressees = slips(Slip::StrayAddress) ? some_set(available(context)) : members;
  const bool is_archived = random_.one_in(2);
  const Text seed = local(site(context, members, true), "int", 1);
  return tag(is_archived ? "exchange of archives" : "exchange") +
         fmt::format(
             "do {{\nlet {0} = exchange(each {1}.tabulate(wrap(rank(self) + {2}, 5), "
             "|at| (members({3})[wrap(at * at + rank(self), size({3}))], {4})));\n"
             "each {1}.map({0}, |(sender, item)| 100 * rank(sender) + {5})\n}}",
             fresh("mail"), set(members), seed, set(addressees), is_archived ? "range(at)" : "at",
             is_archived ? "len(item)" : "item");
}

Generator::Text Generator::exchange_statement(Context& context) {
  const Type type{Form::Each, "[int]", some_set(available(context))};
  require_knows(type.set, type.set);
  return bind(context, type, exchange(context, type.set));
}

}  // namespace lqc::property
