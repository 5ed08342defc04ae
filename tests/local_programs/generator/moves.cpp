// Code in which lowering moves a value, or keeps an array off the heap, and must not be caught at
// it.

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>
#include <utility>

#include "local_programs/generator/generator.hpp"
#include "local_programs/generator/numbers.hpp"

namespace lqc::local_programs {

Expr Generator::written_array(const Type& element) {
  std::vector<Expr> parts;
  const bool is_table = random_.one_in(3);
  for (std::size_t count = 2 + random_.below(2); count > 0; --count) {
    parts.push_back(is_table ? construction(element, 0) : expression(element, 0));
  }
  // Nothing else may say which type of number it holds.
  const std::string holes = joined(std::vector<std::string>(parts.size(), "{}"));
  return combine("({ let written: [" + element.name + "] = [" + holes + "]; written })",
                 std::move(parts), [](Frame&, Data& values) { return Datum{.parts = values}; });
}

/// Reads an element, changes it, and puts it back. Other statements may come between.
Statement Generator::replacement() {
  const Place place = some_place([](const Type& type) { return type.kind >= Kind::String; }, true);
  require(place.text.find('[') != std::string::npos);
  const Type& type = *place.type;
  const auto by_copy = [&] {
    const Nested nested(*this);
    std::vector<Statement> steps{binding(type, place.read(), Use::Mutable)};
    const Variable copy = scope_.variables.back();
    const auto maybe_more = [&] {
      if (random_.one_in(3)) steps.push_back(random_.one_in(2) ? early_exit() : block(1));
    };
    maybe_more();
    steps.push_back(assignment(part_of({copy}, [&](const Type& part) { return &part != &type; })));
    maybe_more();
    const Expr changed = place_of(copy).read();
    if (random_.one_in(2)) return sequence({sequence(steps), assigned(place, "", changed)});
    const Statement first = sequence(std::move(steps));
    return assigned(place, "",
                    {"(" + braced(first.text + changed.text + "\n") + ")", [=](Frame& frame) {
                       if (const Flow flow = first.run(frame); flow != Flow::Next) throw Jump{flow};
                       return changed.run(frame);
                     }});
  };
  const auto by_joining = [&] {
    const Expr more = type.is(Kind::String) ? expression(type, 0) : array_tail(type);
    if (random_.one_in(3)) return assigned(place, "+", more);
    return assigned(place, "", operation("+", type, {place.read(), more}));
  };
  const bool is_joinable = type.is(Kind::Array) || type.is(Kind::String);
  return choose<Statement>({{5, by_copy}, {is_joinable ? 2U : 0U, by_joining}});
}

Expr Generator::array_tail(const Type& type) {
  if (random_.one_in(3)) return sliced(some_place(type, false), integer(1), integer(2)).read();
  return combine("[{}]", {expression(*type.parts[0], 1)},
                 [](Frame&, Data& values) { return Datum{.parts = std::move(values)}; });
}

/// Changes each row of a copy, in a `map` that may take the rows out of its argument.
Statement Generator::rows_replacement() {
  const Place rows = some_place(
      [](const Type& type) { return type.is(Kind::Array) && type.parts[0]->is(Kind::Array); },
      true);
  const Type& row = *rows.type->parts[0];
  const Nested nested(*this);
  const Statement first = binding(*row.parts[0], expression(*row.parts[0], 0), Use::Fixed);
  const Expr value = place_of(scope_.variables.back()).read();
  const std::string function =
      fmt::format("|row: {}| {{ var own = row; if len(own) > 0 {{ own[0] = {}; }} own }}", row.name,
                  value.text);
  const Expr changed =
      combine("map({}, " + function + ")", {rows.read()}, [value](Frame& frame, Data& values) {
        for (Datum& part : values[0].parts) {
          if (!part.parts.empty()) part.parts[0] = value.run(frame);
        }
        return values[0];
      });
  return sequence({first, assigned(rows, "", changed)});
}

/// Rebuilds the first cell of a list, or drops it, in a `match` that may take the cell apart.
Statement Generator::unlinking() {
  const Place list = some_place(
      [](const Type& type) {
        return type.variants.size() > 2 && type.variants[2].fields[1] == &type;
      },
      true);
  const Type& type = *list.type;
  const std::string cell = type.variants[2].name;
  const bool drops = random_.one_in(3);
  const std::string rebuilt = drops ? "tail" : fmt::format("{0}(head, {0}(head, tail))", cell);
  const std::string arm =
      random_.among<std::string>({"=> " + rebuilt, "if n != 3 => " + rebuilt,
                                  "=> if n == 3 { whole } else { " + rebuilt + " }"});
  const bool may_keep = arm != "=> " + rebuilt;
  const Expr value = combine(
      fmt::format("({{ var whole: {} = {{}}; match whole {{ {}(head, tail) {}, _ => whole }} }})",
                  type.name, cell, arm),
      {list.read()}, [drops, may_keep, n = size()](Frame& frame, Data& values) {
        Datum whole = values[0];
        if (whole.integer != 2 || (may_keep && n.run(frame).integer == 3)) return whole;
        return drops ? whole.parts[1] : Datum{.integer = 2, .parts = {whole.parts[0], whole}};
      });
  return assigned(list, "", value);
}

/// A short array, with what is done to it while it is in scope.
Statement Generator::small_array() {
  const Nested nested(*this);
  const Type& element = *random_.among(palette_);
  const Expr counted = combine("tabulate(n * n + 2, {})", {closure(*closure_of(int_, &element), 1)},
                               [n = size()](Frame& frame, Data& values) {
                                 const Wide side = n.run(frame).integer;
                                 Datum array;
                                 for (Wide i = 0; i < side * side + 2; ++i) {
                                   array.parts.push_back(call_closure(frame, values[0], {i}));
                                 }
                                 return array;
                               });
  const Expr filled = combine("array(3, {})", {expression(element, 0)}, [](Frame&, Data& values) {
    return Datum{.parts = Data(3, values[0])};
  });
  const Expr written =
      combine("[{}, {}]", {expression(element, 0), construction(element, 0)},
              [](Frame&, Data& values) { return Datum{.parts = std::move(values)}; });
  const Statement made =
      binding(*array_of(&element), random_.among<Expr>({counted, filled, written}), Use::Mutable);
  const Variable array = scope_.variables.back();
  const auto some_part = [&] {
    Place part = place_of(array);
    const Expr index = operation("&", *int_, {some_index(), integer(1)});
    part.steps.push_back({0, index});
    part.text += "[" + index.text + "]";
    part.type = &element;
    return part;
  };
  // Most of the other productions would take it to have `n` elements.
  if (!random_.one_in(4)) scope_.variables.pop_back();
  const Statement write = assignment(some_part());
  const Statement writes{fmt::format("for _ in 0..n {};\n", braced(write.text)),
                         [write, rounds = size()](Frame& frame) {
                           for (Wide left = rounds.run(frame).integer; left > 0; --left) {
                             const Flow flow = sequence({write}).run(frame);
                             if (flow == Flow::Break) break;
                             if (flow == Flow::Return) return flow;
                           }
                           return Flow::Next;
                         }};
  const Statement read = binding(element, some_part().read(), Use::Fixed);
  return sequence(
      {made, random_.one_in(2) ? writes : write, read, observation({scope_.variables.back()})});
}

/// Groups elements in a `Map`, of which a copy may be kept, and joins two of the groups.
Expr Generator::grouping(const Type& type) {
  const bool keeps_copy = random_.one_in(2);
  const bool is_in_steps = random_.one_in(2);
  const std::string add = is_in_steps
                              ? "var group = get(groups, k % 2, []); push(&group, items[k]); "
                                "insert(&groups, k % keys, group);"
                              : "insert(&groups, k % keys, get(groups, k % 2, []) + [items[k]]);";
  const std::string text = "({ let items: " + type.name +
                           " = {}; let keys = 2 + (n & 1); var groups = new_map::<int, " +
                           type.name + ">(); var kept = groups; for k in 0..len(items) { " +
                           (keeps_copy ? "if k == 2 { kept = groups; } " : "") + add +
                           " } get(groups, 0, []) + get(kept, 1, []) + items })";
  return combine(text, {some_place(type, false).read()},
                 [=, n = size()](Frame& frame, Data& values) {
                   const auto keys = static_cast<std::size_t>(2 + (n.run(frame).integer & 1));
                   std::map<std::size_t, Datum> groups;
                   std::map<std::size_t, Datum> kept;
                   for (std::size_t k = 0; k < values[0].parts.size(); ++k) {
                     if (keeps_copy && k == 2) kept = groups;
                     Datum group = frame.copy(groups[k % 2]);
                     group.parts.push_back(values[0].parts[k]);
                     groups[k % keys] = std::move(group);
                   }
                   return operate("+", type, {operate("+", type, {groups[0], kept[1]}), values[0]});
                 });
}

/// Takes elements from both ends of a short or a long array, of which a copy may be kept.
Expr Generator::queueing(const Type& type) {
  const int copies = random_.among<int>({1, 70});
  const int kept_at = random_.among<int>({-1, 0, 5});
  const std::string text = fmt::format(
      "({{ let items: {0} = {{}}; var queue: {0} = []; for _ in 0..{1} {{ queue += items; }} "
      "var kept = items; var k = 0; while len(queue) > 3 {{ if k == {2} {{ kept = queue; }} "
      "let first = remove(&queue, 0); push(&queue, first); k += 1; "
      "queue = queue[k % 3..len(queue) - k % 2]; }} queue + kept[..min(len(kept), 2)] + items }})",
      type.name, copies, kept_at);
  return combine(text, {some_place(type, false).read()}, [=](Frame& frame, Data& values) {
    const Data& items = values[0].parts;
    std::deque<std::size_t> queue;
    for (int i = 0; i < copies; ++i) {
      for (std::size_t at = 0; at < items.size(); ++at) queue.push_back(at);
    }
    frame.spend(std::ssize(queue) / 8);
    std::deque<std::size_t> kept(queue.begin(), queue.begin() + std::ssize(items));
    for (int k = 0; queue.size() > 3;) {
      if (k++ == kept_at) kept = queue;
      queue.push_back(queue.front());
      queue.erase(queue.begin(), queue.begin() + 1 + k % 3);
      if (k % 2 == 1) queue.pop_back();
    }
    kept.resize(std::min<std::size_t>(kept.size(), 2));
    Datum ends;
    for (const auto* indices : {&queue, &kept}) {
      for (const std::size_t at : *indices) ends.parts.push_back(items[at]);
    }
    return operate("+", type, {ends, values[0]});
  });
}

}  // namespace lqc::local_programs
