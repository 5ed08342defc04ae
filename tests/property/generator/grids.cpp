// The collectives on a grid. Every `var` of blocks has one shape on all members, so that it suits
// any grid of any of them. tests/arrays/test_grids.py has the uneven ones.

#include <algorithm>

#include "property/generator/generator.hpp"

namespace lqc::property {

/// A `Grid2<members>`, which they hold.
Generator::Text Generator::grid(const Context& context, const Set& members) {
  Set holders = random_.one_in(3) ? members | some_set(available(context)) : members;
  if (slips(Slip::UnheldGrid)) holders = some_set(available(context));
  const Set laid_out = slips(Slip::StrayGrid) ? some_set(available(context)) : members;
  require_knows(holders, laid_out);
  const Text arguments = varied(context, holders, [&] {
    const Text dims = random_.among({"(0, 0)", "(0, 1)", "(1, 0)"});
    return dims + ", " + random_.among({"(true, true)", "(true, false)", "(false, false)"});
  });
  return fmt::format("{}.cartesian({}, {})", set(holders), set(laid_out), arguments);
}

Generator::Text Generator::blocks_var(Context& context) {
  const Type type{Form::Each, kBlocks, some_set(available(context))};
  const Text seed = local(site(context, type.set, true), "int", 1);
  context.variables.push_back({fresh("v"), type, true});
  return fmt::format("var {} = each {}.(table(3, 4) + 20 * rank(self) + 100 * ({}));\n",
                     context.variables.back().name, set(type.set), seed);
}

/// A `var` of blocks, with some of the members that can act here. If there is none, it declares
/// one.
Variable Generator::some_blocks(Context& context, Text& declaration) {
  const auto members_here = [&](const Variable& it) {
    return available(context) & atoms_.closure(it.type.set);
  };
  const auto fits = [&](const Variable& it) {
    return it.is_assignable && it.type.local == kBlocks && members_here(it).any();
  };
  if (std::ranges::none_of(context.variables, fits)) declaration = blocks_var(context);
  Variable blocks = some_variable(context, fits);
  if (!atoms_.within(blocks.type.set, context.actors) || random_.one_in(3)) {
    blocks.type.set = some_set(members_here(blocks));
  }
  require_knows(blocks.type.set, blocks.type.set);
  return blocks;
}

Generator::Text Generator::halo_statement(Context& context) {
  Context after = context;
  Text declaration;
  const Variable blocks = some_blocks(after, declaration);
  const Set& members = blocks.type.set;
  const Text on = grid(after, members);
  const Text width = varied(after, members, [&] { return Text(random_.one_in(5) ? "0" : "1"); });
  const Text shown = show(after, blocks);
  context = std::move(after);
  return tag("halo") + (context.splits.empty() ? "" : tag("halo in a branch")) +
         (declaration.empty() ? tag("halo of an earlier var") : declaration) +
         fmt::format("halo(&{}, {}, {}.{});\n{}", blocks.name, on, set(members), width, shown);
}

/// An `Array2<int>@each members`, whose blocks may be empty, under the grid `on`.
Generator::Text Generator::dealt_blocks(const Context& context, const Set& members,
                                        const Text& on) {
  if (random_.one_in(3)) {
    const Text from = grid(context, members);
    return tag("redistribute") +
           fmt::format("redistribute({}, {}, {})", dealt_blocks(context, members, from), from, on);
  }
  const Set root = some_location(available(context));
  require_knows(root | members, root | members);
  const Text rows = local(site(context, root, false), "int", 1);
  return tag("scatter on a grid") +
         fmt::format("scatter({}.table(wrap({}, 5), 3), {})", set(root), rows, on);
}

Generator::Text Generator::blocks_statement(Context& context) {
  const Set members = some_set(available(context));
  require_knows(members, members);
  const Text on = grid(context, members);
  const Text blocks = dealt_blocks(context, members, on);
  const std::string name = fresh("a");
  if (random_.one_in(2)) {
    return bind(context, {Form::Each, "[int]", members},
                fmt::format("do {{\nlet {0} = {1};\neach {2}.flatten({0})\n}}", name, blocks,
                            set(members)));
  }
  const Set to = some_set(available(context));
  require_knows(members | to, members | to);
  return tag("gather on a grid") +
         bind(context, Type::at("[int]", to),
              fmt::format("do {{\nlet {0} = gather({1}, {2}, {3});\n{3}.flatten({0})\n}}", name,
                          blocks, on, set(to)));
}

}  // namespace lqc::property
