// Choreographic terms of a given type.

#include <array>
#include <utility>

#include "property/generator/generator.hpp"

namespace lqc::property {
namespace {

bool is_abstract(const std::string& local) {
  return local.size() > 1 && local[0] == 'T' && local[1] <= '9';
}

}  // namespace

Generator::Text Generator::term(const Context& context, const Type& type) {
  if (type.is(Form::At)) {
    if (type.local == "int" && random_.one_in(12)) return tag("bare value") + literal("int");
    const Held held = located(context, type.local, type.set);
    return (held.holders == type.set ? "" : tag("narrowing")) + held.text;
  }
  try {
    if (random_.one_in(2)) {
      const Variable found =
          some_variable(context, [&](const Variable& it) { return it.type == type; });
      return (type.generics.empty() ? "" : tag("polymorphic value")) + found.name;
    }
    if (!is_deep(context) && random_.one_in(3)) return compound_term(context, type);
  } catch (const DeadEnd&) {  // An introduction form will do.
  }
  return introduce(context, type);
}

/// The forms that give any type, by way of a smaller term of that type.
Generator::Text Generator::compound_term(const Context& context, const Type& type) {
  --fuel_;
  switch (random_.below(10)) {
    case 9: {
      require(!type.is(Form::At));
      const Type wider = widened(context, type);
      require(wider != type);
      return tag("narrowing of parts or shares") +
             fmt::format("do {{\nlet wide: {} = {};\nlet narrow: {} = wide;\nnarrow\n}}",
                         spell(wider), term(deeper(context), wider), spell(type));
    }
    case 0:
    case 1:
      return conditional(context, type);
    case 2:
      return tag("do") + "do " + block(deeper(context), type, 2);
    case 3:
      return match(context, type);
    case 4:
      return conclave(context, type);
    case 5: {
      const Split split = random_.among(context.splits);
      require(atoms_.within(type.is_located() ? type.set : context.conclave, split.informed));
      const Context inner = restricted(context, split.informed);
      const Text left =
          type.is(Form::At) ? located(inner, type.local, type.set).text : term(inner, type);
      const Text right =
          type.is(Form::At) ? located(inner, type.local, type.set).text : term(inner, type);
      return either(split.id, left, right);
    }
    default:
      return call_for(context, type);
  }
}

Type Generator::widened(const Context& context, Type type) {
  if (type.is_located()) type.set |= some_set(available(context));
  if (!type.is(Form::Tuple)) return type;
  for (Type& part : type.parts) part = widened(context, std::move(part));
  return type;
}

Generator::Text Generator::introduce(const Context& context, const Type& type) {
  const Context inner = deeper(context);
  switch (type.form) {
    case Form::Each:
      return per_rank(context, type.local, type.set);
    case Form::Teams:
      return new_teams(inner, type.set);
    case Form::Tuple:
      return tag("tuple") +
             fmt::format("({}, {})", term(inner, type.parts[0]), term(inner, type.parts[1]));
    case Form::List:
      if (random_.one_in(is_deep(context) ? 2 : 5)) return "Nil";
      return tag("enum value") +
             fmt::format("Cons({}, {})", term(inner, type.parts[0]), term(inner, type));
    case Form::Function:
      return tag("lambda") + function(context, type, "");
    default:
      return some_variable(context, [&](const Variable& it) { return it.type == type; }).name;
  }
}

Generator::Held Generator::located(const Context& context, const std::string& local,
                                   const Set& wanted) {
  require(atoms_.within(wanted, context.actors));
  if (is_abstract(local)) return forward(context, local, wanted);
  for (int attempt = 0; attempt < 2; ++attempt) {
    const std::size_t choice = random_.below(is_deep(context) ? 4 : 14);
    try {
      if (choice < 2) return located_variable(context, local, wanted);
      if (choice < 6) break;
      if (choice < 11) return send(deeper(context), local, wanted);
      if (choice == 11) return {collective(deeper(context), local, wanted), wanted};
      return {"(" + compound_term(context, Type::at(local, wanted)) + ")", wanted, false};
    } catch (const DeadEnd&) {  // Local code will do.
    }
  }
  const Set where = random_.one_in(6) ? wanted | some_set(available(context)) : wanted;
  return {run_at(context, where, local), where};
}

Generator::Held Generator::located_variable(const Context& context, const std::string& local,
                                            const Set& wanted) {
  const Variable found = some_variable(context, [&](const Variable& it) {
    return it.type.is(Form::At) && it.type.local == local && atoms_.within(wanted, it.type.set) &&
           atoms_.within(it.type.set, context.actors);
  });
  return {found.name, found.type.set};
}

Generator::Held Generator::send(const Context& context, const std::string& local,
                                const Set& wanted) {
  const Set sender = some_location(available(context));
  Set receivers = (wanted & ~sender).any() && !random_.one_in(6) ? wanted & ~sender : wanted;
  if (random_.one_in(5)) receivers |= some_set(available(context));
  require_knows(sender, receivers);
  require_knows(receivers, sender);
  Text tags = tag(atoms_.is_location(receivers) ? "send" : "multicast");
  if (local.starts_with("fn")) tags += tag("shipped function");
  if (random_.one_in(8)) {
    const Set origin = some_location(available(context));
    require(atoms_.knows(origin, sender) && atoms_.knows(sender, origin));
    return {tags + tag("chained send") +
                fmt::format("{} ~> {} ~> {}", run_at(context, origin, local), set(sender),
                            set(receivers)),
            origin | sender | receivers};
  }
  const Held value = located(context, local, sender);
  const bool is_plain =
      value.is_exact && value.holders == sender && value.text.find("~>") == Text::npos;
  const Text text =
      is_plain ? value.text : tag("from") + fmt::format("({}) from {}", value.text, set(sender));
  return {tags + text + " ~> " + set(receivers), value.holders | receivers, value.is_exact};
}

/// Sends on a variable, which is the only way to a value of an abstract type.
Generator::Held Generator::forward(const Context& context, const std::string& local,
                                   const Set& wanted) {
  const auto senders = [&](const Variable& it) {
    Set found;
    if (!it.type.is(Form::At) || it.type.local != local) return found;
    if (!atoms_.within(it.type.set, context.actors)) return found;
    for (const std::size_t atom : atoms_.parts(known_to(wanted, knowers_of(wanted, it.type.set)))) {
      found[atom] = atoms_[atom].is_location;
    }
    return found;
  };
  const Variable source =
      some_variable(context, [&](const Variable& it) { return senders(it).any(); });
  return {tag("send of an abstract type") + fmt::format("{} from {} ~> {}", source.name,
                                                        set(some_location(senders(source))),
                                                        set(wanted)),
          source.type.set | wanted};
}

Generator::Text Generator::pattern(Context& context, const Type& type) {
  if (type.is(Form::Tuple) && !random_.one_in(3)) {
    const Text first = pattern(context, type.parts[0]);
    return tag("nested pattern") + fmt::format("({}, {})", first, pattern(context, type.parts[1]));
  }
  if (random_.one_in(5)) return "_";
  context.variables.push_back({fresh("x"), type});
  return context.variables.back().name;
}

Generator::Text Generator::match(const Context& context, const Type& result) {
  require(can_synchronize(context));
  Type list{Form::List, "", {}, {any_type(context, available(context), 1)}};
  Text text;
  if (random_.one_in(2)) {
    // The annotation gives `Nil` its type.
    text = fmt::format("do {{\nlet list: {} = {};\nlist\n}}", spell(list),
                       term(deeper(context), list));
  } else {
    const Variable found =
        some_variable(context, [](const Variable& it) { return it.type.is(Form::List); });
    list = found.type;
    text = found.name;
  }
  text = tag("match") + fmt::format("match ({}) {{\n", text);
  const auto arm = [&](std::string_view shape, std::size_t elements) {
    Context inner = deeper(context);
    std::array<Text, 3> parts;
    for (std::size_t i = 0; i < elements; ++i) parts[i] = pattern(inner, list.parts[0]);
    if (shape.find("{2}") != std::string_view::npos) parts[2] = pattern(inner, list);
    text += fmt::format(fmt::runtime(shape), parts[0], parts[1], parts[2]) + " => " +
            block(inner, result, random_.below(2)) + ",\n";
  };
  if (random_.one_in(3)) arm("Cons({0}, Nil)", 1);
  if (random_.one_in(3)) arm("Cons({0}, Cons({1}, {2}))", 2);
  arm("Cons({0}, {2})", 1);
  arm(random_.one_in(2) ? "Nil" : "_", 0);
  return text + "}";
}

Generator::Text Generator::conclave(const Context& context, const Type& result) {
  require(!options_.paper_only && (result.is_located() || result.is(Form::None)));
  const Set members = result.set | some_set(available(context));
  require_knows(members, members);
  return tag("on block") +
         fmt::format("on {} {}", set(members), block(inside_conclave(context, members), result, 3));
}

}  // namespace lqc::property
