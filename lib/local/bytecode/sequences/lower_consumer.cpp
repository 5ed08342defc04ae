// The library's functions that go over an array, as loops over a stream.

#include <algorithm>
#include <limits>
#include <utility>

#include "local/bytecode/lowerer.hpp"
#include "local/values/number.hpp"

namespace lqc::local {

namespace expr = core::expr;

/// Gives nothing if the library's own code is as good.
std::optional<Registers> Lowerer::lower_sequence_call(const Expr& expr) {
  const SequenceCall call = state_.library.sequence_call(expr);
  if (call == SequenceCall::None) return std::nullopt;
  const auto& arguments = std::get<expr::Call>(expr.node).arguments;
  const auto arrays = std::span(arguments).first(arrays_taken(call));
  if (std::ranges::none_of(arrays, [&](const core::ExprPtr& array) { return is_stream(*array); }) &&
      !state_.usage.writes_elements(expr) && call != SequenceCall::Filter) {
    return std::nullopt;
  }
  if (makes_array(call)) return Registers{collect(evaluate_stream(expr, nullptr))};

  Stream elements =
      evaluate_stream(*arguments[0], call == SequenceCall::Fold ? &*arguments[1] : nullptr);
  switch (call) {
    case SequenceCall::Length:
      return Registers{length_of(elements)};
    case SequenceCall::Sum:
      return total_of(elements, BinaryOp::Add, 0);
    case SequenceCall::Product:
      return total_of(elements, BinaryOp::Multiply, 1);
    case SequenceCall::Min:
    case SequenceCall::Max:
      return extreme_in(elements, call == SequenceCall::Min);
    case SequenceCall::ArgMin:
    case SequenceCall::ArgMax:
      return Registers{index_of_extreme(std::move(elements), call == SequenceCall::ArgMin)};
    case SequenceCall::Fold:
      return fold(std::move(elements), expr);
    default:
      return search(std::move(elements), call, expr);
  }
}

Register Lowerer::length_of(const Stream& stream) {
  if (stream.is_quiet && !stream.is_filtered) return stream.rounds;
  const Registers total = accumulator({builder_.integer(0)});
  for_each_in(stream, [&](const Registers&) {
    builder_.move(total, {geometry_.add(total.front(), builder_.integer(1))});
  });
  return total.front();
}

Registers Lowerer::total_of(const Stream& stream, BinaryOp op, std::int64_t initial) {
  const Shape& number = *stream.element;
  Registers total = accumulator(
      {builder_.constant(number.layout.words.front(), convert_integer(number.kind, initial))});
  for_each_in(stream,
              [&](const Registers& x) { builder_.move(total, binary(op, number, total, x)); });
  return total;
}

Registers Lowerer::extreme_in(const Stream& stream, bool is_min) {
  const Shape& element = *stream.element;
  const std::string_view name = is_min ? "min" : "max";
  if (element.is_real()) return {real_extreme_in(stream, is_min)};
  if (!element.is_integer()) {
    return best_of(stream, name, [&](const Registers& value, const Registers& best) {
      return comparison(is_min ? BinaryOp::Less : BinaryOp::Greater, element, value, best);
    });
  }
  // With no special first round, the loop can be vectorised.
  using Limits = std::numeric_limits<std::int64_t>;
  const Registers best = accumulator({builder_.integer(is_min ? Limits::max() : Limits::min())});
  const Registers has_any =
      stream.is_filtered ? accumulator({builder_.integer(0)}) : Registers{stream.rounds};
  for_each_in(stream, [&](const Registers& x) {
    const Register value = ordinal(element, x.front());
    builder_.move(best, {geometry_.apply(is_min ? Op::Min : Op::Max, best.front(), value)});
    if (stream.is_filtered) builder_.move(has_any, {builder_.integer(1)});
  });
  geometry_.require(has_any.front(), no_elements_failure(name), {});
  return {ordinal(element, best.front())};
}

/// A NaN is the result only if it comes first. To see to that afterwards leaves the loop one
/// instruction that waits for the last round.
Register Lowerer::real_extreme_in(const Stream& stream, bool is_min) {
  const Shape& real = *stream.element;
  const double infinity = std::numeric_limits<double>::infinity();
  const Register worst = builder_.constant(real.layout.words.front(),
                                           convert_real(real.kind, is_min ? infinity : -infinity));
  const Registers best = accumulator({worst});
  const Registers first = accumulator({worst});
  const Registers has_any = accumulator({builder_.integer(0)});
  for_each_in(stream, [&](const Registers& x) {
    builder_.move(best, extreme(is_min, real, best, x));
    builder_.jump_if(has_any.front(), true, loops_.back().next);
    builder_.move(first, x);
    builder_.move(has_any, {builder_.integer(1)});
  });
  geometry_.require(has_any.front(), no_elements_failure(is_min ? "min" : "max"), {});
  return extreme(is_min, real, first, best).front();
}

Register Lowerer::index_of_extreme(Stream stream, bool is_min) {
  const Shape& element = *stream.element;
  const auto is_better = [&](const Registers& value, const Registers& best) {
    return comparison(is_min ? BinaryOp::Less : BinaryOp::Greater, element,
                      part_of(value, 1, element.words), part_of(best, 1, element.words));
  };
  return best_of(enumerated(std::move(stream)), is_min ? "argmin" : "argmax", is_better).front();
}

/// The first element that no later one is better than. There must be one.
Registers Lowerer::best_of(const Stream& stream, std::string_view name, const Ranking& is_better) {
  Registers best;
  for (const WordKind kind : stream.element->layout.words)
    best.push_back(builder_.constant(kind, 0));
  best = accumulator(best);
  const Registers has_any = accumulator({builder_.integer(0)});
  for_each_in(stream, [&](const Registers& value) {
    const Label take = builder_.new_label();
    builder_.jump_if(has_any.front(), false, take);
    builder_.jump_if(is_better(value, best), false, loops_.back().next);
    builder_.place(take);
    builder_.move(best, value);
    builder_.move(has_any, {builder_.integer(1)});
  });
  geometry_.require(has_any.front(), no_elements_failure(name), {});
  return best;
}

Registers Lowerer::fold(Stream stream, const Expr& call) {
  Registers result =
      accumulator(operand_after(stream, *std::get<expr::Call>(call.node).arguments[1]));
  const ElementFunction function = function_after(stream, call);
  for_each_in(stream,
              [&](const Registers& x) { builder_.move(result, call_with(function, {result, x})); });
  return result;
}

/// `all`, `any`, `contains` or `position`. Stages that are not quiet run to their end even when the
/// answer is known.
Registers Lowerer::search(Stream stream, SequenceCall which, const Expr& call) {
  const auto& arguments = std::get<expr::Call>(call.node).arguments;
  const Shape& element = *stream.element;
  std::optional<Registers> wanted;
  std::optional<ElementFunction> test;
  if (which == SequenceCall::Contains) {
    wanted = operand_after(stream, *arguments.back());
  } else if (arguments.size() > 1) {
    test = function_after(stream, call);
  }
  const std::size_t numbers = which == SequenceCall::Position ? 1 : 0;
  if (numbers > 0) stream = enumerated(std::move(stream));

  // Whether it was found, and where. These are also the words of an `Option<int>`.
  Registers found = accumulator(Registers(1 + numbers, builder_.integer(0)));
  for_each_in(stream, [&](const Registers& words) {
    const Label next = loops_.back().next;
    if (!stream.is_quiet) builder_.jump_if(found.front(), true, next);
    Registers x = part_of(words, numbers, element.words);
    if (wanted) x = {comparison(BinaryOp::Equal, element, x, *wanted)};
    if (test) x = call_with(*test, {x});
    builder_.jump_if(x.front(), which == SequenceCall::All, next);
    builder_.move(found, flatten({{builder_.integer(1)}, part_of(words, 0, numbers)}));
    if (stream.is_quiet) builder_.jump(loops_.back().exit);
  });
  if (which != SequenceCall::All) return found;
  return {geometry_.apply(Op::Xor, found.front(), builder_.integer(1))};
}

}  // namespace lqc::local
