// Local code. All of it is total, and gives the same answer in every run.

#include "property/generator/generator.hpp"

namespace lqc::property {

Generator::Site Generator::site(const Context& context, const Set& where, bool each) {
  const bool is_alone = each || atoms_.is_location(where);
  Site result{where, is_alone || slips(Slip::ImpureReplica)};
  for (const Variable& variable : context.variables) {
    const bool may_read = variable.type.is(Form::At) || (variable.type.is(Form::Each) && is_alone);
    if (may_read && atoms_.within(where, variable.type.set)) result.readable.push_back(variable);
  }
  result.nameable = context.visible & atoms_.closure(context.conclave);
  if (!slips(Slip::UnknownLocation)) result.nameable = known_to(where, result.nameable);
  return result;
}

Generator::Text Generator::literal(const std::string& type) {
  const std::size_t n = random_.below(10);
  // A follower puts these off, and all that is made from them.
  if (type == "int" && n > 6) return tag("const") + "NINE";
  if (type == "bool" && n > 5) return n % 2 == 0 ? "YES" : "NO";
  if (type == "int") return std::to_string(n);
  if (type == "bool") return n % 2 == 0 ? "true" : "false";
  if (type == "string") return fmt::format("\"s{}\"", n);
  if (type == "float") return fmt::format("{}.25", n);
  if (type == "[int]") return n == 0 ? "array(0, 0)" : fmt::format("[{}, 1, 7]", n);
  if (type == "(int, bool)") return fmt::format("({}, true)", n);
  if (type == "Point") return fmt::format("Point(x: {}, y: 2)", n);
  if (type == "Option<int>") return fmt::format("Some({})", n);
  if (type == "Tree<int>") return fmt::format("grow({})", n % 4);
  require(type == "fn(int) -> int");
  return "square";
}

Generator::Text Generator::local(const Site& site, const std::string& type, int depth) {
  std::vector<std::string> names;
  for (const Variable& variable : site.readable) {
    if (variable.type.local == type) names.push_back(variable.name);
  }
  if (!names.empty() && (depth == 0 ? !random_.one_in(5) : random_.one_in(4))) {
    return random_.among(names);
  }
  if (depth == 0 || random_.one_in(5)) return literal(type);
  if (random_.one_in(12)) {
    return fmt::format("(if {} {{ {} }} else {{ {} }})", local(site, "bool", depth - 1),
                       local(site, type, depth - 1), local(site, type, depth - 1));
  }
  return type == "int" ? integer(site, depth - 1) : composite(site, type, depth - 1);
}

Generator::Text Generator::integer(const Site& site, int depth) {
  const auto of = [&](const char* type) { return local(site, type, depth); };
  switch (random_.below(20)) {
    case 0:
      return fmt::format("({} / (wrap({}, 5) + 1))", of("int"), of("int"));
    case 1:
      return fmt::format("nth({}, {})", of("[int]"), of("int"));
    case 2:
      return fmt::format("{}({})", random_.among({"len", "sum"}), of("[int]"));
    case 3:
      return fmt::format("same({})({})", of("fn(int) -> int"), of("int"));
    case 4:
      return random_.one_in(2) ? of("Point") + ".x" : of("(int, bool)") + ".0";
    case 5:
      return fmt::format("(match {} {{ Some(0) | None => 1, Some(m) => m + {} }})",
                         of("Option<int>"), literal("int"));
    case 6:
      return fmt::format("weight({})", of("Tree<int>"));
    case 7:
      return fmt::format("(({} as {}) as int)", of("int"), random_.among({"i32", "u8"}));
    case 8:
      return random_.one_in(2) ? tag("param") + "scale" : tag("const") + "OFFSET";
    case 9:
      return integer_statements(site, depth);
    case 10:
    case 11:
      if (site.nameable.any()) {
        const std::size_t atom = random_.among(atoms_.parts(site.nameable));
        return tag("location as a value") +
               fmt::format("{}({})", atoms_[atom].is_location ? "rank" : "size", atoms_[atom].name);
      }
      [[fallthrough]];
    case 12:
    case 13:
      if (site.is_io) return tag("self") + "rank(self)";
      [[fallthrough]];
    default:
      return fmt::format("({} {} {})", of("int"), random_.among({"+", "+", "-", "*", "^", "&"}),
                         of("int"));
  }
}

Generator::Text Generator::integer_statements(const Site& site, int depth) {
  const Text start = local(site, "int", depth);
  const Text step = local(site, "int", depth);
  const Text array = local(site, "[int]", depth);
  const auto body = [&](std::string_view text) {
    return tag("local statements") + fmt::format(fmt::runtime(text), start, step, array);
  };
  switch (random_.below(5)) {
    case 0:
      return body("({{ var t = {0}; for e in {2} {{ if e == 1 {{ continue; }} t += e; }} t }})");
    case 1:
      return body(
          "({{ var t = {0}; for k in 0..9 {{ if k > {1} {{ break; }} bump(&t, k); }} t }})");
    case 2:
      return body("({{ var ys = {2}; push(&ys, {0}); let zs = ys; ys[0] = {1}; zs[0] - ys[0] }})");
    case 3:
      return body(
          "({{ fn down(d: int) -> int {{ if d == 0 {{ return {0}; }} down(d - 1) + d }} down(3) "
          "}})");
    default:
      return body("fold({2}, {0}, |p, q| 3 * p + q)");
  }
}

Generator::Text Generator::composite(const Site& site, const std::string& type, int depth) {
  const auto of = [&](const char* part) { return local(site, part, depth); };
  const std::size_t choice = random_.below(4);
  if (type == "bool") {
    if (choice == 0)
      return fmt::format("({} {} !{})", of("bool"), random_.among({"&&", "||"}), of("bool"));
    if (choice == 1)
      return fmt::format("({} {} {})", of("int"), random_.among({"<", ">=", "!="}), of("int"));
    return fmt::format("({} % 2 == 0)", of("int"));
  }
  if (type == "string") {
    if (choice == 0) return fmt::format("({} + {})", of("string"), of("string"));
    return fmt::format("to_string({})", of(choice == 1 ? "float" : "int"));
  }
  if (type == "[int]") {
    if (choice == 0) return fmt::format("map({}, {})", of("[int]"), of("fn(int) -> int"));
    if (choice == 1) return fmt::format("sort({} + [{}, 4])[1..]", of("[int]"), of("int"));
    if (choice == 2) return fmt::format("range(wrap({}, 8))", of("int"));
    return fmt::format("[{}, {}]", of("int"), of("int"));
  }
  if (type == "float") return fmt::format("(({} as float) / 3.0 + {})", of("int"), of("float"));
  if (type == "(int, bool)") {
    if (choice == 0) return fmt::format("both(same, {})", of("int"));
    return fmt::format("({}, {})", of("int"), of("bool"));
  }
  if (type == "Point") return fmt::format("Point(x: {}, y: {})", of("int"), of("int"));
  if (type == "Option<int>") return fmt::format("get({}, {})", of("[int]"), of("int"));
  if (type == "Tree<int>") return fmt::format("Node({}, {}, Leaf)", of("Tree<int>"), of("int"));
  require(type == "fn(int) -> int");
  Site pure = site;
  pure.is_io = false;
  return fmt::format("(|z: int| z {} {})", random_.among({"+", "*"}), local(pure, "int", depth));
}

Generator::Text Generator::varied(const Context& context, const Set& where,
                                  const std::function<Text()>& write) {
  Text text = write();
  for (const Split& split : context.splits) {
    if (atoms_.within(where, split.informed) ? random_.one_in(2) : slips(Slip::DivergentReplica)) {
      text = either(split.id, text, write());
    }
  }
  return text;
}

Generator::Text Generator::run_at(const Context& context, const Set& where, const std::string& type,
                                  bool each) {
  const Site place = site(context, where, each);
  const Text code = varied(context, where, [&] { return local(place, type); });
  if (each) return tag("each") + fmt::format("each {}.({})", set(where), code);
  return tag(atoms_.is_location(where) ? "local code" : "replicated code") +
         fmt::format("{}.({})", set(where), code);
}

}  // namespace lqc::property
