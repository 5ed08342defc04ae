// `chor`s, and calls of them.

#include <array>
#include <utility>

#include "property/generator/generator.hpp"

namespace lqc::property {

/// A lambda if `name` is empty.
Generator::Text Generator::function(const Context& context, const Type& type,
                                    const std::string& name) {
  require(atoms_.within(type.set, context.actors));
  // Fresh generics, so that a lambda can hold another of its own type.
  constexpr std::array kTags{"generic loc", "generic locs", "generic type", "generic chor"};
  Instantiation renaming;
  std::vector<Generic> renamed = type.generics;
  Context outer = context;
  Text tags = type.set == Atoms::kEveryone ? "" : tag("conclave function");
  for (Generic& generic : renamed) {
    const std::string old_name = std::exchange(generic.name, fresh(generic.name.substr(0, 1)));
    tags += tag(kTags[static_cast<std::size_t>(generic.kind)]);
    if (!generic.has_atom()) {
      renaming.types[old_name] = {Form::Variable, generic.name};
      continue;
    }
    generic.bound = renaming.apply(generic.bound);
    if (generic.bound != Atoms::kEveryone) tags += tag("bounded generic");
    const std::size_t atom = atoms_.add(
        {generic.name, generic.kind == Generic::Kind::Loc, generic.bound, Atoms::kEveryone});
    renaming.sets[std::exchange(generic.atom, atom)] = only(atom);
    outer.visible.set(atom);
  }
  Type own = renaming.apply(type);
  own.generics = renamed;

  for (Variable& captured : outer.variables) captured.is_assignable = false;
  Context inner = inside_conclave(outer, own.set);
  std::vector<std::string> names;
  for (std::size_t i = 0; i + 1 < own.parts.size(); ++i) {
    names.push_back(fresh("a"));
    inner.variables.push_back({names.back(), own.parts[i], own.inout[i]});
  }
  if (!context.splits.empty()) tags += tag("function in a branch");
  return tags + fmt::format("chor{}{} {}", name.empty() ? "" : " " + name,
                            spell_signature(own, names, atoms_), block(inner, own.parts.back(), 3));
}

Generator::Callee Generator::instantiate(const Context& context, const Variable& function) {
  Instantiation instantiation;
  std::vector<std::string> arguments;
  Set named;
  for (const Generic& generic : function.type.generics) {
    if (generic.has_atom()) {
      Set among = available(context) & atoms_.closure(instantiation.apply(generic.bound));
      // Two generics that stand for one rank.
      if ((among & named).any() && random_.one_in(3)) among &= named;
      const Set argument =
          generic.kind == Generic::Kind::Loc ? some_location(among) : some_set(among);
      instantiation.sets[generic.atom] = argument;
      named |= argument;
      arguments.push_back(set(argument));
    } else if (generic.kind == Generic::Kind::Type) {
      arguments.push_back(local_type());
      instantiation.types[generic.name].local = arguments.back();
    } else {
      const Type argument = any_type(context, known_to(context.conclave, available(context)), 1);
      instantiation.types[generic.name] = argument;
      arguments.push_back(spell(argument));
    }
  }
  Type type = function.type;
  type.generics.clear();
  type = instantiation.apply(std::move(type));
  require(atoms_.within(type.set, context.actors));
  require_knows(type.set, type.set | named);
  return {
      arguments.empty() ? function.name : fmt::format("{}<{}>", function.name, joined(arguments)),
      type};
}

Generator::Text Generator::call(const Context& context, const Callee& callee) {
  std::vector<std::string> arguments;
  std::vector<std::string> passed;
  for (std::size_t i = 0; i + 1 < callee.type.parts.size(); ++i) {
    const Type& parameter = callee.type.parts[i];
    arguments.push_back(callee.type.inout[i] ? in_place(context, callee.type, parameter, passed)
                                             : term(deeper(context), parameter));
  }
  return tag(callee.type.set == Atoms::kEveryone ? "call" : "conclave call") +
         fmt::format("{}({})", callee.text, joined(arguments));
}

Generator::Text Generator::call_for(const Context& context, const Type& result) {
  const Callee callee =
      instantiate(context, some_variable(context, [&](const Variable& it) {
                    return it.type.is(Form::Function) && it.type.parts.back().form == result.form;
                  }));
  const Type& given = callee.type.parts.back();
  require(given == result || (given.is(Form::At) && given.local == result.local &&
                              atoms_.within(result.set, given.set)));
  return call(context, callee);
}

Generator::Text Generator::call_statement(Context& context) {
  const Callee callee = instantiate(context, some_variable(context, [](const Variable& it) {
                                      return it.type.is(Form::Function);
                                    }));
  Context after = context;
  const Text vars = random_.one_in(4) ? "" : vars_for(after, callee.type);
  const Text text = call(after, callee);
  context = std::move(after);
  if (callee.type.parts.back().is(Form::None)) return vars + text + ";\n";
  context.variables.push_back({fresh("x"), callee.type.parts.back()});
  return vars + fmt::format("let {} = {};\n", context.variables.back().name, text);
}

Generator::Text Generator::instance_statement(Context& context) {
  const Callee callee = instantiate(context, some_variable(context, [](const Variable& it) {
                                      return !it.type.generics.empty();
                                    }));
  return tag("instance as a value") + bind(context, callee.type, callee.text);
}

Generator::Text Generator::function_statement(Context& context) {
  const Variable declared{fresh("f"), function_type(context, available(context), 1)};
  const bool is_named = random_.one_in(2);
  const Text text = function(context, declared.type, is_named ? declared.name : "");
  context.variables.push_back(declared);
  if (is_named) return tag("named chor in a block") + text + "\n";
  return tag("lambda") + fmt::format("let {} = {};\n", declared.name, text);
}

Generator::Text Generator::inferred_call(Context& context) {
  require(atoms_.within(Atoms::kEveryone, context.actors));
  const Set known = known_to(Atoms::kEveryone, available(context));
  const Text mark = tag("inferred type arguments");
  if (random_.one_in(3)) {
    const Set holders = some_set(known);
    return mark + bind(context, Type::at("int", holders),
                       fmt::format("spread({})", run_at(context, holders, "int")));
  }
  if (random_.one_in(2)) {
    const Variable any =
        some_variable(context, [](const Variable& it) { return it.type.generics.empty(); });
    return mark + bind(context, any.type, fmt::format("pass({})", any.name));
  }
  const Type result = Type::at(local_type(), some_location(known));
  return mark +
         bind(context, result,
              fmt::format("relay({}, {})", run_at(context, some_location(known), result.local),
                          run_at(context, result.set, "int")));
}

Generator::Text Generator::recursion(Context& context) {
  const Set members =
      options_.paper_only || random_.one_in(2) ? context.conclave : some_set(available(context));
  require(atoms_.within(members, context.actors));
  require_knows(members, members);
  Context outer = context;
  for (Variable& captured : outer.variables) captured.is_assignable = false;
  Context inner = inside_conclave(outer, members);
  const Type result = Type::at("int", some_set(available(inner)));
  Type type{Form::Function, "", members, {Type::at("int", members), result, result}};
  if (!options_.paper_only && random_.one_in(2)) {
    const Form form = random_.one_in(2) ? Form::At : Form::Each;
    type.parts.insert(type.parts.begin() + 2, {form, "int", some_set(available(inner))});
    type.inout.set(2);
  }
  const std::string name = fresh("f");
  const std::vector<std::string> names{fresh("n"), fresh("a"), fresh("a")};
  for (std::size_t i = 0; i + 1 < type.parts.size(); ++i) {
    inner.variables.push_back({names[i], type.parts[i], type.inout[i]});
  }
  const auto call_with = [&](const Context& at, const Text& count) {
    std::vector<std::string> arguments{count, term(at, result)};
    std::vector<std::string> passed;
    if (type.inout[2]) arguments.push_back(in_place(at, type, type.parts[2], passed));
    return fmt::format("{}({})", name, joined(arguments));
  };
  const Text body = statements(inner, 2);
  Text again = call_with(inner, fmt::format("{}.({} - 1)", set(members), names[0]));
  again = random_.one_in(2)
              ? tag("tail call") + again
              : fmt::format("let inner = {};\n{}.(inner + {})", again, set(result.set), names[1]);
  Text text = fmt::format("chor {}{} {{\nif {}.({} <= 0) {{\n{}\n}} else {{\n{}{}\n}}\n}}\n", name,
                          spell_signature(type, names, atoms_), set(members), names[0], names[1],
                          body, again);
  Context after = context;
  text += vars_for(after, type);
  text += bind(after, result, call_with(deeper(after), "2"));
  context = std::move(after);
  return tag("recursion") + (type.inout[2] ? tag("inout in a recursion") : "") + text;
}

Generator::Text Generator::list_walk(Context& context) {
  require(atoms_.within(Atoms::kEveryone, context.actors));
  const Type element = any_type(context, available(context), 1);
  const Type list{Form::List, "", {}, {element}};
  Context inner = deeper(context);
  for (Variable& captured : inner.variables) captured.is_assignable = false;
  const std::size_t first = inner.variables.size();
  const Text head = pattern(inner, element);
  Text body = statements(inner, 1);
  for (std::size_t i = first; i < inner.variables.size(); ++i)
    body += show(inner, inner.variables[i]);
  return tag("recursion over an enum") +
         fmt::format(
             "chor {0}(items: {1}) {{\nmatch items {{\nNil => {{}},\nCons({2}, rest) => {{\n{3}"
             "{0}(rest);\n}},\n}}\n}}\n{0}({4});\n",
             fresh("f"), spell(list), head, body, term(deeper(context), list));
}

}  // namespace lqc::property
