// Chains of the library's functions on arrays, which lowering joins into one loop. The oracle
// finishes each stage before it starts the next.

#include <algorithm>
#include <utility>

#include "local_programs/generator/generator.hpp"
#include "local_programs/generator/numbers.hpp"

namespace lqc::local_programs {
namespace {

Datum counting(Wide start, Wide end) {
  Datum array;
  for (Wide i = start; i < end; ++i) array.parts.push_back({i});
  return array;
}

Datum zipped(const Datum& xs, const Datum& ys) {
  Datum pairs;
  for (std::size_t i = 0; i < std::min(xs.parts.size(), ys.parts.size()); ++i) {
    pairs.parts.push_back({.parts = {xs.parts[i], ys.parts[i]}});
  }
  return pairs;
}

Datum mapped(Frame& frame, Datum array, const Datum& function) {
  for (Datum& part : array.parts) part = call_closure(frame, function, part);
  return array;
}

/// `name` is `min`, `max`, `argmin` or `argmax`.
std::size_t index_of_best(const std::string& name, const Data& elements) {
  if (elements.empty()) throw Failure{"an empty array has no " + name};
  std::size_t best = 0;
  for (std::size_t i = 1; i < elements.size(); ++i) {
    if (compares(name.ends_with("min") ? "<" : ">", elements[i], elements[best])) best = i;
  }
  return best;
}

/// The index of the first element for which the test gives `wanted`, or -1.
Wide first_with(Frame& frame, const Data& elements, const Datum& test, Wide wanted) {
  const auto found = std::ranges::find_if(
      elements, [&](const Datum& x) { return call_closure(frame, test, x).integer == wanted; });
  return found == elements.end() ? -1 : found - elements.begin();
}

}  // namespace

const Type& Generator::some_element() {
  const Type* one = random_.among(palette_);
  const Type* other = random_.one_in(2) ? int_ : random_.among(palette_);
  return random_.one_in(3) ? *pair_of(other, one) : *one;
}

Expr Generator::pipeline(const Type& element, int stages) {
  const Type& array = *array_of(&element);
  const bool is_pair = element.is(Kind::Tuple) && element.parts.size() == 2;
  const auto weight = [&](bool suits, std::size_t times) {
    return suits && stages > 0 ? times : 0;
  };
  const auto range = [&] {
    const Expr start = random_.one_in(2) ? integer(0) : some_index();
    return combine("range({}, {})", {start, size()}, [](Frame& frame, Data& values) {
      frame.spend(static_cast<std::int64_t>(std::clamp<Wide>(-values[0].integer, 0, INT32_MAX)));
      return counting(values[0].integer, values[1].integer);
    });
  };
  const auto map = [&] {
    const Type& from = some_element();
    return combine("map({}, {})",
                   {pipeline(from, stages - 1), closure(*closure_of(&from, &element), 1)},
                   [](Frame& frame, Data& values) { return mapped(frame, values[0], values[1]); });
  };
  const auto tabulate = [&] {
    return combine("tabulate({}, {})", {size(), closure(*closure_of(int_, &element), 1)},
                   [](Frame& frame, Data& values) {
                     if (values[0].integer < 0) throw OutOfFuel();
                     return mapped(frame, counting(0, values[0].integer), values[1]);
                   });
  };
  const auto filter = [&] {
    return combine("filter({}, {})",
                   {pipeline(element, stages - 1), closure(*closure_of(&element, bool_), 1)},
                   [](Frame& frame, Data& values) {
                     std::erase_if(values[0].parts, [&](const Datum& x) {
                       return call_closure(frame, values[1], x).integer == 0;
                     });
                     return values[0];
                   });
  };
  const auto zip = [&] {
    return combine(
        "zip({}, {})",
        {pipeline(*element.parts[0], stages - 1), pipeline(*element.parts[1], stages - 1)},
        [](Frame&, Data& values) { return zipped(values[0], values[1]); });
  };
  const auto enumerate = [&] {
    return combine("enumerate({})", {pipeline(*element.parts[1], stages - 1)},
                   [](Frame&, Data& values) {
                     return zipped(counting(0, std::ssize(values[0].parts)), values[0]);
                   });
  };
  const auto reverse = [&] {
    return combine("reverse({})", {pipeline(element, stages - 1)}, [](Frame&, Data& values) {
      std::ranges::reverse(values[0].parts);
      return values[0];
    });
  };
  return choose<Expr>({
      {stages > 0 ? 2U : 30U, [&] { return some_place(array, false).read(); }},
      {stages > 0 ? 1U : 8U,
       [&] { return sliced(some_place(array, false), some_index(), size()).read(); }},
      {&element == int_ ? 10U : 0U, range},
      {2, [&] { return written_array(element); }},
      {2, tabulate},
      {element.is(Kind::String) || element.name == "u8" ? 12U : 0U,
       [&] { return parts_of_text(!element.is(Kind::String)); }},
      {weight(true, 14), map},
      {weight(true, 10), filter},
      {weight(is_pair, 30), zip},
      {weight(is_pair && element.parts[0] == int_, 40), enumerate},
      {weight(true, 3), reverse},
  });
}

/// `chars` or `bytes` of a string that may have a character of two bytes.
Expr Generator::parts_of_text(bool are_bytes) {
  const Type& string = *add_type({Kind::String, "string"});
  const std::string tail = random_.among({"", "xyz", "\u00e9x"});
  return combine((are_bytes ? "bytes({} + \"" : "chars({} + \"") + tail + "\")",
                 {expression(string, 0)}, [are_bytes, tail](Frame&, Data& values) {
                   Datum array;
                   for (const char letter : values[0].text + tail) {
                     const auto byte = static_cast<unsigned char>(letter);
                     if (are_bytes || (byte & 0xC0U) != 0x80U)
                       array.parts.push_back({are_bytes ? byte : 0});
                     if (!are_bytes) array.parts.back().text += letter;
                   }
                   return array;
                 });
}

Expr Generator::consumed_pipeline(const Type& type) {
  const auto source = [&](const Type& element) {
    return pipeline(element, 1 + static_cast<int>(random_.below(2)));
  };
  const Type& any_element = some_element();
  const auto total = [&] {
    const bool adds = !random_.one_in(4);
    return combine(adds ? "sum({})" : "product({})", {source(type)},
                   [&type, adds](Frame&, Data& values) {
                     Datum result = converted(number_types().front(), type, {adds ? 0 : 1});
                     for (const Datum& x : values[0].parts)
                       result = operate(adds ? "+" : "*", type, {result, x});
                     return result;
                   });
  };
  const auto extreme = [&] {
    const std::string name = random_.among({"min", "max"});
    return combine(name + "({})", {source(type)}, [name](Frame&, Data& values) {
      return values[0].parts[index_of_best(name, values[0].parts)];
    });
  };
  const auto count = [&] {
    const std::string name =
        any_element.is_data() ? random_.among({"len", "argmin", "argmax"}) : "len";
    return combine(name + "({})", {source(any_element)}, [name](Frame&, Data& values) {
      return Datum{name == "len" ? values[0].parts.size() : index_of_best(name, values[0].parts)};
    });
  };
  const auto fold = [&] {
    const Type& step = *closure_of(pair_of(&type, &any_element), &type);
    return combine("fold({}, {}, {})",
                   {source(any_element), expression(type, 1), closure(step, 1, true)},
                   [](Frame& frame, Data& values) {
                     for (const Datum& x : values[0].parts) {
                       values[1] = call_closure(frame, values[2], {.parts = {values[1], x}});
                     }
                     return values[1];
                   });
  };
  const bool is_search = &type == bool_ || &type == int_;
  return choose<Expr>({
      {type.is_number() ? 8U : 0U, total},
      {type.is_data() ? 3U : 0U, extreme},
      {&type == int_ ? 5U : 0U, count},
      {is_search ? 12U : 0U,
       [&] { return pipeline_search(type, any_element, source(any_element)); }},
      {3, fold},
  });
}

/// `type` is `int` for a position, or `bool`.
Expr Generator::pipeline_search(const Type& type, const Type& element, const Expr& array) {
  const bool is_position = &type == int_;
  if (!is_position && element.is_data() && random_.one_in(4)) {
    return combine("contains({}, {})", {array, expression(element, 1)}, [](Frame&, Data& values) {
      const auto is_it = [&](const Datum& x) { return compares("==", x, values[1]); };
      return Datum{std::ranges::any_of(values[0].parts, is_it) ? 1 : 0};
    });
  }
  const Expr test = closure(*closure_of(&element, bool_), 1);
  if (is_position) {
    return combine("unwrap_or(position({}, {}), -1)", {array, test},
                   [](Frame& frame, Data& values) {
                     return Datum{first_with(frame, values[0].parts, values[1], 1)};
                   });
  }
  const bool is_any = random_.one_in(2);
  const bool maps_first = random_.one_in(3);
  const std::string text = maps_first ? "(map({}, {}))" : "({}, {})";
  return combine((is_any ? "any" : "all") + text, {array, test}, [=](Frame& frame, Data& values) {
    if (maps_first) mapped(frame, values[0], values[1]);
    const bool is_found = first_with(frame, values[0].parts, values[1], is_any ? 1 : 0) >= 0;
    return Datum{is_found == is_any ? 1 : 0};
  });
}

/// A `for` over a pipeline, which may have got a name some statements before.
Statement Generator::loop_over_pipeline() {
  const Type& element = some_element();
  const Expr stages = pipeline(element, 1 + static_cast<int>(random_.below(2)));
  if (random_.one_in(2)) return loop_over(element, stages);
  const Statement named = binding(*array_of(&element), stages, Use::Fixed);
  const Expr name = place_of(scope_.variables.back()).read();
  if (!random_.one_in(4)) scope_.variables.pop_back();
  const Statement between = random_.one_in(2) ? block(1) : sequence({});
  return sequence({named, between, loop_over(element, name)});
}

}  // namespace lqc::local_programs
