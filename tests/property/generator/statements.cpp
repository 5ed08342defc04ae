// Blocks, the plain statements, and whole programs.

#include <array>

#include "property/generator/generator.hpp"

namespace lqc::property {

std::string Generator::program() {
  Text text = tag("import") + "import \"helpers.chor\";\n";
  Context context;
  for (std::size_t count = random_.below(3); count > 0; --count) {
    fuel_ = 5;
    try {
      const Variable declared{fresh("f"), function_type(context, context.visible, 2), false, true};
      text += function(context, declared.type, declared.name) + "\n";
      context.variables.push_back(declared);
    } catch (const DeadEnd&) {  // The program has one function fewer.
    }
  }
  fuel_ = 10 + static_cast<int>(random_.below(25));
  text += "chor main() {\n";
  const std::size_t first = context.variables.size();
  for (int count = 0; count < 3 || (fuel_ > 0 && count < 20); ++count)
    text += statements(context, 1);
  return text + block_end(context, first, {}) + "\n";
}

Generator::Text Generator::block(Context context, const Type& result, std::size_t length) {
  const std::size_t first = context.variables.size();
  const Text body = statements(context, length == 0 ? 0 : 1 + random_.below(length));
  return "{\n" + body + block_end(context, first, result);
}

Generator::Text Generator::block_end(const Context& context, std::size_t first,
                                     const Type& result) {
  Text text;
  for (std::size_t i = first; i < context.variables.size(); ++i) {
    if (!random_.one_in(4)) text += show(context, context.variables[i]);
  }
  // Nothing tells a bare value its holders where the block's own type is inferred.
  if (result.is(Form::At)) {
    text += located(context, result.local, result.set).text + "\n";
  } else if (!result.is(Form::None)) {
    text += term(context, result) + "\n";
  }
  return text + "}";
}

Generator::Text Generator::statements(Context& context, std::size_t count) {
  Text text;
  for (int attempts = 0; count > 0 && attempts < 20; ++attempts) {
    try {
      text += statement(context);
      --count;
      --fuel_;
    } catch (const DeadEnd&) {  // Another kind of statement may fit.
    }
  }
  return text;
}

Generator::Text Generator::statement(Context& context) {
  enum Trait : std::uint8_t { kPlain = 0, kNests = 1, kAdded = 2 };
  struct Kind {
    Text (Generator::*write)(Context&);
    std::size_t weight;
    int traits;
  };
  static constexpr std::array kKinds{
      Kind{&Generator::let_located, 12, kPlain},
      Kind{&Generator::print, 5, kPlain},
      Kind{&Generator::discard, 3, kPlain},
      Kind{&Generator::pick, 10, kPlain},
      Kind{&Generator::pick_type, 1, kPlain},
      Kind{&Generator::namespaces, 1, kPlain},
      Kind{&Generator::uneven_send, 5, kPlain},
      Kind{&Generator::inferred_call, 2, kPlain},
      Kind{&Generator::instance_statement, 2, kPlain},
      Kind{&Generator::private_statements, 18, kPlain},
      Kind{&Generator::selection_statement, 6, kPlain},
      Kind{&Generator::dropped_value, 2, kPlain},
      Kind{&Generator::let_forwarded, 3, kPlain},
      Kind{&Generator::reordering, 3, kNests},
      Kind{&Generator::latent_value, 20, kNests},
      Kind{&Generator::call_statement, 12, kNests},
      Kind{&Generator::let_any, 4, kNests},
      Kind{&Generator::destructure, 2, kNests},
      Kind{&Generator::match_statement, 2, kNests},
      Kind{&Generator::if_statement, 14, kNests},
      Kind{&Generator::lopsided_if, 5, kNests},
      Kind{&Generator::function_statement, 4, kNests},
      Kind{&Generator::recursion, 1, kNests},
      Kind{&Generator::list_walk, 1, kNests},
      Kind{&Generator::var_statement, 5, kAdded},
      Kind{&Generator::assignment, 14, kAdded},
      Kind{&Generator::collective_statement, 6, kAdded},
      Kind{&Generator::blocks_var, 1, kAdded},
      Kind{&Generator::halo_statement, 3, kAdded},
      Kind{&Generator::blocks_statement, 2, kAdded},
      Kind{&Generator::while_loop, 3, kAdded | kNests},
      Kind{&Generator::for_loop, 3, kAdded | kNests},
      Kind{&Generator::for_loc, 2, kAdded | kNests},
      Kind{&Generator::conclave_statement, 3, kAdded | kNests},
      Kind{&Generator::teams_statement, 2, kAdded},
      Kind{&Generator::exchange_statement, 2, kAdded},
      Kind{&Generator::on_teams_statement, 5, kAdded | kNests},
  };
  require(context.depth < 9);
  const int excluded =
      (is_deep(context) ? kNests : kPlain) | (options_.paper_only ? kAdded : kPlain);
  std::vector<const Kind*> tickets;
  for (const Kind& kind : kKinds) {
    if ((kind.traits & excluded) == 0) tickets.insert(tickets.end(), kind.weight, &kind);
  }
  return (this->*random_.among(tickets)->write)(context);
}

Generator::Text Generator::bind(Context& context, const Type& type, const Text& value) {
  const std::string name = fresh("x");
  context.variables.push_back({name, type});
  if (type.is(Form::At) && random_.one_in(2)) {
    return tag("let at named holders") +
           fmt::format("let {}.{} = {};\n", set(type.set), name, value);
  }
  return tag("let with a type") + fmt::format("let {}: {} = {};\n", name, spell(type), value);
}

Generator::Text Generator::let_located(Context& context) {
  std::string local = local_type();
  if (random_.one_in(4)) {
    local =
        some_variable(context, [](const Variable& it) { return it.type.is(Form::At); }).type.local;
  }
  const Set wanted = some_set(available(context));
  const Held value = located(context, local, wanted);
  if (!value.is_exact || random_.one_in(4))
    return bind(context, Type::at(local, wanted), value.text);
  context.variables.push_back({fresh("x"), Type::at(local, value.holders)});
  return tag("let") + fmt::format("let {} = {};\n", context.variables.back().name, value.text);
}

Generator::Text Generator::let_any(Context& context) {
  const Type type = any_type(context, available(context));
  return bind(context, type, term(deeper(context), type));
}

/// The other holders of the variable take no part, and need not know that this happens.
Generator::Text Generator::let_forwarded(Context& context) {
  const Variable source =
      some_variable(context, [](const Variable& it) { return it.type.is(Form::At); });
  const Set sender = some_location(available(context) & atoms_.closure(source.type.set));
  const Set receivers = some_set(available(context));
  require_knows(sender, receivers);
  require_knows(receivers, sender);
  return bind(context, Type::at(source.type.local, receivers),
              fmt::format("{} from {} ~> {}", source.name, set(sender), set(receivers)));
}

Generator::Text Generator::discard(Context& context) {
  return tag("discarded value") +
         located(context, local_type(), some_set(available(context))).text + ";\n";
}

Generator::Text Generator::destructure(Context& context) {
  require(can_synchronize(context));
  const Type type{
      Form::Tuple,
      "",
      {},
      {any_type(context, available(context), 1), any_type(context, available(context), 1)}};
  Text text = bind(context, type, term(deeper(context), type));
  const std::string whole = context.variables.back().name;
  const Text first = pattern(context, type.parts[0]);
  return tag("tuple pattern") + text +
         fmt::format("let ({}, {}) = {};\n", first, pattern(context, type.parts[1]), whole);
}

Generator::Text Generator::match_statement(Context& context) {
  return match(context, {}) + "\n";
}

/// One name at two locations, which may turn out to be one rank.
Generator::Text Generator::namespaces(Context& context) {
  const Set first = some_location(available(context));
  const Set second = some_location(available(context));
  return tag("one name in two places") +
         fmt::format("let {0}.{2} = {3};\nlet {1}.{2} = {4};\n{0}.print({2});\n{1}.print({2});\n",
                     set(first), set(second), fresh("x"), run_at(context, first, "int"),
                     run_at(context, second, "int"));
}

Generator::Text Generator::print(Context& context) {
  const Set where = some_location(available(context));
  const Site place = site(context, where, false);
  return fmt::format("{}.print({});\n", set(where),
                     varied(context, where, [&] { return local(place, "int"); }));
}

/// Prints a variable, so that a wrong value is seen.
Generator::Text Generator::show(const Context& context, const Variable& variable) {
  if (!variable.type.is_located()) return "";
  const Set holders = available(context) & atoms_.closure(variable.type.set);
  if (holders.none()) return "";
  const Text shown = variable.name + (variable.type.local.starts_with("fn") ? "(5)" : "");
  const Text call = fmt::format("print(\"{} = {{{}}}\");\n", variable.name, shown);
  const Set whole = holders & variable.type.set;
  if (!options_.paper_only && whole.any() && !atoms_.is_location(whole)) {
    return fmt::format("each {}.{}", set(whole), call);
  }
  const Set where = only(random_.among(atoms_.parts(holders)));
  return atoms_.is_location(where) ? set(where) + "." + call : "";
}

Generated generate(std::uint64_t seed, const GeneratorOptions& options) {
  Generator generator(seed, options);
  Generated result = finish(generator.program());
  result.has_slip = generator.has_slipped();
  return result;
}

}  // namespace lqc::property
