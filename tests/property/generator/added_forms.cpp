// What lqc adds to the paper: per-rank values, collectives, `var`, loops and conclaves.

#include "property/generator/generator.hpp"

namespace lqc::property {

Generator::Text Generator::per_rank(const Context& context, const std::string& local,
                                    const Set& members) {
  require(atoms_.within(members, context.actors));
  const Context inner = deeper(context);
  const Type type{Form::Each, local, members};
  const auto distance = [&] {
    return fmt::format("{}.(({}) % 4)", set(members), varied(context, members, [&] {
                         return this->local(site(context, members, false), "int", 1) + " - 2";
                       }));
  };
  try {
    require(!is_deep(context));
    require_knows(members, members);
    switch (random_.below(local == "[int]" ? 11 : 6)) {
      case 0:
        return tag("shift") + fmt::format("shift({}, {}, {})", term(inner, type), distance(),
                                          run_at(context, members, local, random_.one_in(2)));
      case 1:
        return tag("rotate") + fmt::format("rotate({}, {})", term(inner, type), distance());
      case 2:
        return tag("scan") + fmt::format("scan({})", reduction(inner, local, members));
      case 3:
        return on_teams(inner, type, members);
      case 6:
        return tag("alltoall") +
               fmt::format(
                   "alltoall(each {0}.tabulate(size({0}), |to| to + 10 * index({0}) + {1}))",
                   set(members), this->local(site(context, members, true), "int", 1));
      case 7:
      case 8: {
        const Set root = some_location(available(context));
        require_knows(root | members, root | members);
        return tag("scatter") +
               fmt::format("scatter({}, {})", run_at(context, root, local), set(members));
      }
      case 9:
      case 10:
        return exchange(inner, members);
      default:
        break;
    }
  } catch (const DeadEnd&) {  // Local code will do.
  }
  return run_at(context, members, local, true);
}

/// The value and the operator of a `reduce` or `scan`.
Generator::Text Generator::reduction(const Context& context, const std::string& local,
                                     const Set& members) {
  const Text numeric = random_.among({"sum", "product", "min", "max"});
  if (local == "[int]") {
    const Site place = site(context, members, true);
    return fmt::format("each {}.[{}, {}], {}", set(members), this->local(place, "int"),
                       this->local(place, "int"), numeric);
  }
  require(local == "int" || local == "bool" || local == "string");
  const Text value = term(context, {Form::Each, local, members});
  if (local == "string") return tag("reduction by a function") + value + ", glue";
  return value + ", " + (local == "int" ? numeric : random_.among({"all", "any"}));
}

Generator::Text Generator::collective(const Context& context, const std::string& local,
                                      const Set& to) {
  require(!options_.paper_only);
  const Set members = some_set(available(context));
  require_knows(members | to, members | to);
  if (local == "int" && atoms_.is_location(to) && random_.one_in(2)) {
    return growing_pool(context, to, members);
  }
  if (local == "int" && random_.one_in(3)) return reduction_to_int(context, members, to);
  if (local != "[int]" || random_.one_in(4)) {
    return tag("reduce") +
           fmt::format("reduce({}, {})", reduction(context, local, members), set(to));
  }
  if (atoms_.is_location(to) && !random_.one_in(3)) {
    return random_.one_in(2) ? farm(context, to, members) : team_farm(context, to, members);
  }
  return tag("gather") +
         fmt::format("gather({}, {})", term(context, {Form::Each, local, members}), set(to));
}

/// Reductions of other types than the generator keeps track of.
Generator::Text Generator::reduction_to_int(const Context& context, const Set& members,
                                            const Set& to) {
  const Text share = local(site(context, members, true), "int", 1);
  const std::string total = fresh("total");
  if (random_.one_in(2)) {
    return tag("exact_sum") +
           fmt::format("do {{ let {0} = exact_sum(each {1}.hide({2}), {3}); {3}.({0} as int) }}",
                       total, set(members), share, set(to));
  }
  return tag("reduction by an operator") +
         fmt::format("do {{ let {0} = reduce(each {1}.Point(3, {2}), sum, {3}); {3}.({0}.y) }}",
                     total, set(members), share, set(to));
}

/// The function is the same on every member, so it does not matter which runs a task.
Generator::Text Generator::farm(const Context& context, const Set& owner, const Set& members) {
  const std::size_t choice = random_.below(4);
  Text function = "square";
  if (choice == 1)
    function = tag("farm of a shipped function") + run_at(context, owner, "fn(int) -> int");
  if (choice > 1) {
    Context shared = context;
    std::erase_if(shared.variables, [](const Variable& it) { return it.type.is(Form::Each); });
    function = (choice == 2 ? "each " : "") + run_at(shared, members, "fn(int) -> int");
  }
  return tag("farm") +
         fmt::format("farm({}, {}, {})", run_at(context, owner, "[int]"), set(members), function);
}

/// Every task leads to a few more, and the result does not depend on their order.
Generator::Text Generator::growing_pool(const Context& context, const Set& owner,
                                        const Set& members) {
  const bool steers = random_.one_in(2);
  const Text tasks = run_at(context, owner, "[int]");
  Text function = steers ? "square" : "branch_out";
  if (const std::size_t choice = random_.below(3); choice > 0) {
    function = fmt::format("{}{}.{}", choice == 1 ? "each " : "",
                           set(choice == 1 ? members : owner), function);
  }
  if (steers) {
    return tag("steer") + fmt::format("steer({}, {}, {}, {}, tally)", tasks, set(members), function,
                                      run_at(context, owner, "int"));
  }
  return tag("explore") + fmt::format("explore({}, {}, {}, 0, {})", tasks, set(members), function,
                                      random_.among({"sum", "max", "add"}));
}

Generator::Text Generator::collective_statement(Context& context) {
  if (random_.one_in(6)) {
    const Type results = Type::at("[int]", some_location(available(context)));
    return bind(context, results, collective(deeper(context), results.local, results.set));
  }
  const bool each = random_.one_in(2);
  const Type type{each ? Form::Each : Form::At,
                  random_.among({"int", "[int]", "[int]", "string", "bool"}),
                  some_set(available(context))};
  return bind(context, type,
              each ? per_rank(context, type.local, type.set)
                   : collective(deeper(context), type.local, type.set));
}

Generator::Text Generator::var_statement(Context& context) {
  const Type type{random_.one_in(3) ? Form::Each : Form::At, random_.among({"int", "int", "[int]"}),
                  some_set(available(context))};
  const Text value = term(deeper(context), type);
  context.variables.push_back({fresh("v"), type, true});
  return tag(type.is(Form::Each) ? "per-rank var" : "var") +
         (context.splits.empty() ? "" : tag("var in a branch")) +
         fmt::format("var {}: {} = {};\n", context.variables.back().name, spell(type), value);
}

Generator::Text Generator::assignment(Context& context) {
  const Variable target = some_variable(context, [&](const Variable& it) {
    if (!it.is_assignable || it.type.local == kBlocks) return false;
    return atoms_.within(it.type.set, context.actors) ||
           (it.type.is(Form::Each) && (available(context) & atoms_.closure(it.type.set)).any());
  });
  const Set holders = available(context) & atoms_.closure(target.type.set);
  Set where = target.type.set;
  if (atoms_.within(where, context.actors) && random_.one_in(3)) {
    return tag("assignment") +
           fmt::format("{} = {};\n", target.name, term(deeper(context), target.type));
  }
  // In a team, `u = ...` assigns the team's part of a per-rank `var`.
  if (target.type.is(Form::Each) && atoms_.within(context.conclave, where) &&
      can_synchronize(context) && random_.one_in(2)) {
    return tag("assignment in a conclave") +
           fmt::format("{} = {};\n", target.name,
                       term(deeper(context), {Form::Each, target.type.local, context.conclave}));
  }
  const bool is_per_rank = target.type.is(Form::Each);
  if (is_per_rank || slips(Slip::PartialAssignment)) where = some_set(holders);
  const bool each = is_per_rank && !atoms_.is_location(where);
  const Site place = site(context, where, each);
  const Text code = varied(context, where, [&] {
    const Text operand = local(place, "int");
    if (target.type.local == "[int]") return fmt::format("push(&{}, {})", target.name, operand);
    if (random_.one_in(3)) return fmt::format("bump(&{}, {})", target.name, operand);
    return fmt::format("{} += {} + 1", target.name, operand);
  });
  return tag(is_per_rank && !each ? "assignment of a share" : "local assignment") +
         fmt::format("{}{}.{{ {}; }};\n", each ? "each " : "", set(where), code);
}

Generator::Text Generator::while_loop(Context& context) {
  const bool is_sent = random_.one_in(2);
  const Set counters = is_sent ? some_location(available(context)) : some_set(available(context));
  const std::string counter = fresh("i");
  const Text limit = varied(context, counters, [&] { return std::to_string(random_.below(3)); });
  Text condition = fmt::format("{}.({} < {})", set(counters), counter, limit);
  Context outer = context;
  outer.variables.push_back({counter, Type::at("int", counters)});
  Set informed = counters;
  if (is_sent && random_.one_in(3)) {
    outer = told_on_demand(outer, counters, informed);
    condition += tag("while ~> _") + " ~> _";
  } else if (is_sent) {
    const Set receivers = random_.one_in(3) ? context.actors : some_set(available(context));
    require_knows(counters, receivers);
    require_knows(receivers, counters);
    informed |= receivers;
    condition += " ~> " + set(receivers);
  }
  const Text body = block(restricted(outer, informed), {}, 2);
  return tag("while") + (context.splits.empty() ? "" : tag("loop in a branch")) +
         fmt::format("var {0} = {1}.0;\nwhile {2} {{\n{1}.{{ {0} += 1; }};{3}\n", counter,
                     set(counters), condition, body.substr(1));
}

Generator::Text Generator::for_loop(Context& context) {
  Set holders = random_.one_in(4) ? context.actors : some_set(available(context));
  const Site place = site(context, holders, false);
  const bool is_range = random_.one_in(2);
  Text sequence = varied(context, holders, [&] {
    return is_range ? fmt::format("(1..wrap({}, 4))", local(place, "int", 1))
                    : fmt::format("[{}, {}]", local(place, "int", 1), local(place, "int", 1));
  });
  sequence = set(holders) + "." + sequence;
  if (atoms_.is_location(holders) && random_.one_in(2)) {
    const Set receivers = some_set(available(context));
    require_knows(holders, receivers);
    require_knows(receivers, holders);
    sequence += " ~> " + set(receivers);
    holders |= receivers;
  }
  Context inner = restricted(context, holders);
  inner.variables.push_back({fresh("i"), Type::at("int", holders)});
  return tag(is_range ? "for over a range" : "for over an array") +
         fmt::format("for {} in {} {}\n", inner.variables.back().name, sequence,
                     block(inner, {}, 2));
}

Generator::Text Generator::for_loc(Context& context) {
  const Set members = some_set(available(context));
  require(members.count() <= 2);
  require_knows(members, members);
  Context inner = restricted(context, members | knowers_of(members, available(context)));
  const std::size_t atom = atoms_.add({fresh("W"), true, members, inner.actors});
  inner.visible.set(atom);
  return tag("for loc") +
         fmt::format("for loc {} in {} {}\n", atoms_[atom].name, set(members), block(inner, {}, 2));
}

Generator::Text Generator::conclave_statement(Context& context) {
  return conclave(context, {}) + "\n";
}

}  // namespace lqc::property
