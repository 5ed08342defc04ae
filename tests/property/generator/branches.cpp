// `if`, selections, and the ways in which two branches may differ and still merge.

#include "property/generator/generator.hpp"

namespace lqc::property {

/// For `c ~> _`. Whom the sender tells depends on the body, so the body may not vary with an outer
/// `if` that some who could be told do not know.
Context Generator::told_on_demand(const Context& context, const Set& sender, Set& informed) {
  informed = known_to(sender, knowers_of(sender, available(context)));
  Context inner = context;
  std::erase_if(inner.splits,
                [&](const Split& it) { return !atoms_.within(informed, it.informed); });
  return inner;
}

Generator::Text Generator::conditional(const Context& context, const Type& result) {
  Context inner = deeper(context);
  Set informed;
  Text condition;
  if (!options_.paper_only && random_.one_in(6)) {
    const Set sender = some_location(available(context));
    condition = tag("if ~> _") + run_at(context, sender, "bool") + " ~> _";
    inner = told_on_demand(inner, sender, informed);
  } else {
    const Held held =
        located(inner, "bool", random_.one_in(8) ? context.actors : some_set(available(context)));
    condition = held.text;
    informed = held.holders;
  }
  if (result.is(Form::None) && random_.one_in(6)) {
    return tag("if without else") +
           fmt::format("if {} {}", condition, block(restricted(inner, informed), result, 2));
  }
  const int split = ++names_;
  const Text body = branch_body(inner, informed, split, result);
  return tag(atoms_.within(context.actors, informed) ? "if known to all" : "if with bystanders") +
         fmt::format("if {} {} else {}", condition, branch_of(body, split, true),
                     branch_of(body, split, false));
}

Generator::Text Generator::branch_body(Context context, const Set& informed, int split,
                                       const Type& result) {
  context.splits.push_back({split, informed});
  const std::size_t first = context.variables.size();
  Text text = "{\n";
  bool has_acted = false;
  for (std::size_t count = 1 + random_.below(4); count > 0; --count) {
    if (random_.one_in(4)) {
      try {
        const Set receivers = random_.one_in(4) ? context.actors : some_set(available(context));
        text += selection(context, context.splits.back(), receivers) +
                tag(has_acted ? "select after actions" : "select first");
      } catch (const DeadEnd&) {  // Nobody can tell anybody.
      }
    }
    text += statements(context, 1);
    has_acted = true;
  }
  return text + block_end(context, first, result);
}

Generator::Text Generator::selection(Context& context, Split& split, const Set& receivers) {
  const Set informed = available(context) & atoms_.closure(split.informed);
  const Set sender = some_location(informed);
  const Set others = random_.one_in(4) ? receivers | some_set(informed) : receivers;
  require_knows(sender, others);
  require_knows(others, sender);
  const bool swapped = random_.one_in(4);
  Text label = either(split.id, swapped ? "right" : "left", swapped ? "left" : "right");
  if (random_.one_in(8)) {
    label = "left";
  } else {
    if (slips(Slip::UselessSelection)) label = "right";
    split.informed |= receivers;
  }
  Text text = fmt::format("select {}[{}] ~> {};\n", set(sender), label,
                          either(split.id, set(receivers), set(others)));
  if (options_.paper_only || !random_.one_in(6)) return text;
  return tag("select in an inner block") + "do {\n" + text + "};\n";
}

/// For any enclosing `if`, from however deep in a loop, a function or another `if`.
Generator::Text Generator::selection_statement(Context& context) {
  Split& split = context.splits[random_.below(context.splits.size())];
  return tag("select anywhere") + selection(context, split, some_set(available(context)));
}

/// What two separate groups do, in either order.
Generator::Text Generator::reordering(Context& context) {
  const Split split = random_.among(context.splits);
  const Set declared = available(context) & Atoms::kEveryone;
  const Set group = some_set(declared);
  Context first = restricted(context, group);
  Context second = restricted(context, declared & ~group);
  const Text a = statements(first, 2);
  const Text b = statements(second, 2);
  return tag("statements in another order") + either(split.id, a + b, b + a);
}

/// A value that takes no work: a literal, or a variable, which may be a `var`.
Generator::Text Generator::plain_value(const Context& context, const Type& type) {
  if (!type.is_located()) return introduce(deeper(context), type);
  const Text value = local(site(context, type.set, type.is(Form::Each)), type.local, 0);
  return fmt::format("{}{}.({})", type.is(Form::Each) ? "each " : "", set(type.set), value);
}

/// A value may differ for those who do not keep it.
Generator::Text Generator::dropped_value(Context& context) {
  const Split split = random_.among(context.splits);
  const Set keepers = some_set(available(context) & atoms_.closure(split.informed));
  const auto side = [&] {
    return set(keepers | some_set(available(context))) + "." + literal("int");
  };
  const Text value = tag("dropped value") + either(split.id, side(), side());
  return random_.one_in(3) ? value + ";\n" : bind(context, Type::at("int", keepers), value);
}

/// A bystander must carry both values until the selection tells it which is the one.
Generator::Text Generator::latent_value(Context& context) {
  require(options_.slip == Slip::LatentValue);
  const std::size_t index = random_.below(context.splits.size());
  const int split = context.splits[index].id;
  Context inner = context;
  const Type type = any_type(context, available(context), 1);
  const bool is_var =
      type.is_located() && (type.local == "int" || type.local == "[int]") && random_.one_in(2);
  const Variable latent{fresh(is_var ? "v" : "x"), type, is_var};
  const auto side = [&] {
    return fmt::format("{} {}: {} = {};\n", is_var ? "var" : "let", latent.name, spell(type),
                       plain_value(context, type));
  };
  Text text = either(split, side(), side());
  const Set binders = some_set(available(context));
  const Set candidates = known_to(binders, available(context) & atoms_.closure(binders));
  const std::string picked = random_.one_in(3) ? fresh("W") : "";
  if (!picked.empty()) {
    text +=
        fmt::format("let loc {} = {}.({});\n", picked, set(binders),
                    either(split, set(some_location(candidates)), set(some_location(candidates))));
  }
  text += statements(inner, random_.below(3));
  const Set holders = type.is_located() || type.is(Form::Function) ? type.set : context.actors;
  text += selection(inner, inner.splits[index], picked.empty() ? holders : holders | binders);
  inner.variables.push_back(latent);
  if (!picked.empty()) inner.visible.set(atoms_.add({picked, true, binders, binders}));
  text += statements(inner, 2) + show(inner, latent);
  if (type.is(Form::Function)) text += call(inner, instantiate(inner, latent)) + ";\n";
  context = inner;
  has_slipped_ = true;
  return text;
}

/// What only the informed do, and so may differ freely.
Generator::Text Generator::private_statements(Context& context) {
  const Split split = random_.among(context.splits);
  const auto side = [&] {
    Context inner = restricted(context, split.informed);
    std::erase_if(inner.splits, [&](const Split& it) { return it.id == split.id; });
    return random_.one_in(4) ? "" : statements(inner, 1 + random_.below(2));
  };
  return tag("private statements") + either(split.id, side(), side());
}

/// An `if` in one branch, against only one of its own branches in the other.
Generator::Text Generator::lopsided_if(Context& context) {
  const Split outer = random_.among(context.splits);
  const Held condition = located(restricted(context, outer.informed), "bool",
                                 some_set(available(context) & atoms_.closure(outer.informed)));
  const int split = ++names_;
  const Text body = branch_body(deeper(context), condition.holders, split, {});
  const Text whole = fmt::format("if {} {} else {};\n", condition.text,
                                 branch_of(body, split, true), branch_of(body, split, false));
  const Text half = "do " + branch_of(body, split, random_.one_in(2)) + ";\n";
  return tag("if in one branch only") +
         (random_.one_in(2) ? either(outer.id, whole, half) : either(outer.id, half, whole));
}

/// A receiver's one receive is part of a multicast in one branch, and may be alone in the other.
Generator::Text Generator::uneven_send(Context& context) {
  const Split split = random_.among(context.splits);
  const Set informed = available(context) & atoms_.closure(split.informed);
  const Set sender = some_location(informed);
  const Type type = Type::at(local_type(), some_set(available(context)));
  const auto side = [&] {
    const Set receivers = random_.one_in(3) ? type.set : type.set | some_set(informed);
    require_knows(sender, receivers);
    require_knows(receivers, sender);
    return run_at(context, sender, type.local) + " ~> " + set(receivers);
  };
  return tag("send with other receivers") + bind(context, type, either(split.id, side(), side()));
}

Generator::Text Generator::if_statement(Context& context) {
  return conditional(context, {}) + "\n";
}

}  // namespace lqc::property
