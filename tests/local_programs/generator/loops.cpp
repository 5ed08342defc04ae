#include <fmt/format.h>

#include <utility>

#include "local_programs/generator/generator.hpp"

namespace lqc::local_programs {
namespace {

/// Gives what the whole loop does, if this round ends it.
std::optional<Flow> run_round(const Statement& body, Frame& frame) {
  const Flow flow = body.run(frame);
  if (flow == Flow::Return) return flow;
  return flow == Flow::Break ? std::optional(Flow::Next) : std::nullopt;
}

}  // namespace

Statement Generator::loop() {
  const Nested nested(*this);
  return choose<Statement>({
      {7, [&] { return counted_loop(false); }},
      {2, [&] { return counted_loop(true); }},
      {1, [&] { return loop_over_array(); }},
      {for_sequences(3), [&] { return loop_over_pipeline(); }},
  });
}

Statement Generator::loop_body(bool may_continue) {
  ++scope_.loops;
  scope_.may_break = true;
  scope_.may_continue = may_continue;
  return block(1 + random_.below(3));
}

Statement Generator::counted_loop(bool is_while) {
  const bool is_inner = random_.one_in(4);
  Expr begin = integer(is_inner ? 1 : 0);
  Expr end = is_inner ? operation("-", *int_, {size(), integer(1)}) : size();
  if (!is_inner) {
    const Nested pure(*this);
    scope_.may_assign = false;
    if (random_.one_in(8)) begin = some_index();
    end = choose<Expr>({{10, [&] { return end; }},
                        {3, [&] { return length(); }},
                        {1, [&] { return some_index(); }},
                        {1, [&] { return integer(2); }}});
  }
  const Variable counter = declare(*int_, is_inner ? Use::InnerCounter : Use::Counter);
  const Statement body = loop_body(!is_while);
  const Wide step = is_while && random_.one_in(3) ? 2 : 1;

  std::string text =
      fmt::format("for {} in {}..{} {};\n", counter.name, begin.text, end.text, braced(body.text));
  if (is_while) {
    const std::string next = fmt::format("{} += {};\n", counter.name, static_cast<int>(step));
    text = fmt::format("var {0} = {1};\nwhile {0} < {2} {3};\n", counter.name, begin.text, end.text,
                       braced(body.text + next));
  }
  return {text, [=, slot = counter.slot](Frame& frame) {
            Wide i = begin.run(frame).integer;
            for (Wide limit = end.run(frame).integer; i < limit;) {
              frame.slots[slot] = {i};
              if (const auto flow = run_round(body, frame)) return *flow;
              i = static_cast<std::int64_t>(i + step);
              if (is_while) limit = end.run(frame).integer;
            }
            return Flow::Next;
          }};
}

Statement Generator::loop_over_array() {
  const Place array = some_place([](const Type& type) { return type.is(Kind::Array); }, false);
  return loop_over(*array.type->parts[0], array.read());
}

Statement Generator::loop_over(const Type& type, const Expr& array) {
  const Variable element = declare(type, Use::Fixed);
  const Statement body = loop_body(true);
  return {fmt::format("for {} in {} {};\n", element.name, array.text, braced(body.text)),
          [value = array, slot = element.slot, body](Frame& frame) {
            for (Datum& part : value.run(frame).parts) {
              frame.slots[slot] = std::move(part);
              if (const auto flow = run_round(body, frame)) return *flow;
            }
            return Flow::Next;
          }};
}

}  // namespace lqc::local_programs
