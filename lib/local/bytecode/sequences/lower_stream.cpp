// The stages of a stream, and the loop over it.

#include <array>
#include <utility>

#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/moves/vacate.hpp"
#include "local/bytecode/services.hpp"

namespace lqc::local {

namespace expr = core::expr;

namespace {

Stream stage_after(Stream input, SequenceCall stage, const Shape* element) {
  Stream result{stage, element, input.rounds, input.is_filtered, input.is_quiet};
  result.inputs.push_back(std::move(input));
  return result;
}

}  // namespace

bool Lowerer::is_stream(const Expr& expr) const {
  const auto* variable = std::get_if<expr::Variable>(&expr.node);
  return variable != nullptr ? streams_.contains(variable->local.index)
                             : makes_array(state_.library.sequence_call(expr));
}

/// `meanwhile`, unless it is null, runs before the last element is read.
Stream Lowerer::evaluate_stream(const Expr& expr, const Expr* meanwhile) {
  if (!is_stream(expr)) return stream_of(elements_to_visit(expr, meanwhile));
  if (const auto* variable = std::get_if<expr::Variable>(&expr.node)) {
    return std::move(streams_.extract(variable->local.index).mapped());
  }
  const At at(*this, expr.span);
  const SequenceCall stage = state_.library.sequence_call(expr);
  const auto& arguments = std::get<expr::Call>(expr.node).arguments;
  const Shape* element = shape_of(expr.type)->element();
  if (stage == SequenceCall::Range)
    return range_stream(builder_.stable(flatten(evaluate_all(arguments))));
  if (stage == SequenceCall::Tabulate) return tabulate_stream(expr);
  if (stage == SequenceCall::Characters) return characters_stream(expr);
  if (stage == SequenceCall::Bytes) {
    // A string is laid out as an array of its bytes is.
    const Register text = builder_.stable(evaluate_word(*arguments.front()));
    return stream_of(geometry_.section({shape_of(expr.type), {text}}));
  }

  Stream input = evaluate_stream(*arguments.front(), meanwhile);
  if (stage == SequenceCall::Enumerate) return enumerated(std::move(input));
  if (stage == SequenceCall::Reverse)
    return stage_after(indexable(std::move(input)), stage, element);
  if (stage == SequenceCall::Zip) {
    Stream result = stage_after(indexable(std::move(input)), stage, element);
    result.inputs.push_back(indexable(evaluate_stream(*arguments.back(), meanwhile)));
    result.rounds = geometry_.apply(Op::Min, result.rounds, result.inputs.back().rounds);
    return result;
  }
  const ElementFunction function = function_after(input, expr);
  if (state_.usage.writes_elements(expr)) drain(input);
  Stream result = stage_after(std::move(input), stage, element);
  result.function = function;
  result.is_quiet = result.is_quiet && function.is_quiet;
  result.is_filtered = result.is_filtered || stage == SequenceCall::Filter;
  return result;
}

Stream Lowerer::stream_of(const Section& array) {
  return {.element = array.shape->element(), .rounds = array.extents.front(), .array = array};
}

/// `ends` may lack the start.
Stream Lowerer::range_stream(const Registers& ends) {
  const Register start = ends.size() > 1 ? ends.front() : builder_.integer(0);
  const Register rounds = geometry_.subtract(geometry_.apply(Op::Max, ends.back(), start), start);
  if (!geometry_.is(start, 0)) {
    geometry_.require(geometry_.apply(Op::LessEqual, builder_.integer(0), rounds),
                      long_range_failure(), ends);
  }
  return {.stage = SequenceCall::Range,
          .element = state_.shapes.simple(ShapeKind::Int),
          .rounds = rounds,
          .number = start};
}

Stream Lowerer::tabulate_stream(const Expr& call) {
  const Expr& count = *std::get<expr::Call>(call.node).arguments.front();
  const Register length = builder_.stable(evaluate_word(count));
  Stream indices = range_stream({length});
  const ElementFunction function = function_after(indices, call);
  geometry_.require(geometry_.apply(Op::LessEqual, builder_.integer(0), length), length_failure(),
                    {length});
  Stream result = stage_after(std::move(indices), SequenceCall::Map, function.shape->result());
  result.function = function;
  result.is_quiet = function.is_quiet;
  return result;
}

/// Only text that is not all ASCII is made into an array.
Stream Lowerer::characters_stream(const Expr& expr) {
  const auto& call = std::get<expr::Call>(expr.node);
  const Shape* array = shape_of(expr.type);
  Stream result{.stage = SequenceCall::Characters,
                .element = array->element(),
                .rounds = builder_.fresh(WordKind::Integer),
                .text = builder_.stable(evaluate_word(*call.arguments.front()))};
  result.is_ascii = run_service(is_ascii_service(), {result.text}, 0, WordKind::Integer);
  const Register letters = result.array.data = builder_.fresh(WordKind::Object);
  const Label other = builder_.new_label();
  const Label done = builder_.new_label();
  builder_.jump_if(result.is_ascii, false, other);
  builder_.move({letters}, global(state_.library.constant("_ASCII"), *array));
  builder_.move({result.rounds},
                {builder_.length(result.text, state_.shapes.simple(ShapeKind::U8))});
  builder_.jump(done);
  builder_.place(other);
  const Instance& chars = state_.shapes.instance(call.function, {});
  builder_.move({letters},
                apply({state_.known(chars), std::nullopt, chars.shape}, {{result.text}}));
  builder_.move({result.rounds}, {builder_.length(letters, result.element)});
  builder_.place(done);
  return result;
}

Stream Lowerer::enumerated(Stream input) {
  const std::array parts{state_.shapes.simple(ShapeKind::Int), input.element};
  Stream result =
      stage_after(std::move(input), SequenceCall::Enumerate, state_.shapes.tuple(parts));
  if (result.is_filtered) result.number = accumulator({builder_.integer(0)}).front();
  return result;
}

/// A stream whose elements can be had in any order, or not at all.
Stream Lowerer::indexable(Stream input) {
  if (input.is_filtered || !input.is_quiet) settle(input);
  return input;
}

/// Runs the stages now, and leaves a stream of their results.
void Lowerer::settle(Stream& stream) {
  const Shape* array = state_.shapes.array(stream.element);
  stream = stream_of(geometry_.section({array, {collect(stream)}}));
}

/// An array that the program uses again is shared from here on, and is then left as it is.
void Lowerer::drain(Stream& stream) {
  if (stream.stage == SequenceCall::Map) return;
  for (Stream& input : stream.inputs) drain(input);
  Register& data = stream.array.data;
  if (stream.stage != SequenceCall::None || !stream.array.is_whole ||
      builder_.facts[data].ownership == Ownership::Lasting || !stream.element->has_objects()) {
    return;
  }
  data = builder_.compute(Op::Move, WordKind::Object, data);
  stream.is_drained = true;
}

/// Evaluates an operand that the program has after the stages of `before`.
Registers Lowerer::operand_after(Stream& before, const Expr& operand) {
  if (!before.is_quiet && !state_.quiet.is_quiet(operand)) settle(before);
  return builder_.stable(evaluate(operand));
}

/// The last argument of `call`, which is to be called with the elements of `before`.
ElementFunction Lowerer::function_after(Stream& before, const Expr& call) {
  const auto& node = std::get<expr::Call>(call.node);
  const Register value = operand_after(before, *node.arguments.back()).front();
  const KnownFunction* known = builder_.facts[value].known;
  const bool is_quiet = known != nullptr && state_.quiet.is_quiet(known->instance->function);
  if (!before.is_quiet && !is_quiet) settle(before);
  const Shape& signature = *state_.shapes.instance(node.function, shapes_of(node.types)).shape;
  return {value, signature.parameters().back(), call.span, is_quiet};
}

Registers Lowerer::call_with(const ElementFunction& function, const Values& arguments) {
  const At at(*this, function.span);
  return apply({builder_.facts[function.value].known, function.value, function.shape}, arguments);
}

/// If the round gives no element, it goes on to the next.
Registers Lowerer::element_at(const Stream& stream, Register round) {
  if (stream.stage == SequenceCall::Range) return {geometry_.add(stream.number, round)};
  if (stream.stage == SequenceCall::Characters) {
    const Register byte = load({stream.text, state_.shapes.simple(ShapeKind::U8), round}, 1)[0];
    const Register index =
        geometry_.add(round, geometry_.multiply(stream.is_ascii, geometry_.subtract(byte, round)));
    return load({stream.array.data, stream.element, index}, 1);
  }
  if (stream.stage == SequenceCall::None) {
    const Section& array = stream.array;
    const Register position =
        geometry_.add(array.offset, geometry_.multiply(round, array.strides.front()));
    Registers words = load({array.data, stream.element, position}, stream.element->words);
    if (stream.is_drained)
      vacate(builder_, ElementPath::whole(array.data, stream.element, position));
    return words;
  }
  if (stream.stage == SequenceCall::Reverse) {
    round = geometry_.subtract(geometry_.subtract(stream.rounds, builder_.integer(1)), round);
  }
  Registers words = element_at(stream.inputs.front(), round);
  switch (stream.stage) {
    case SequenceCall::Map:
      return call_with(stream.function, {words});
    case SequenceCall::Filter:
      builder_.jump_if(call_with(stream.function, {words}).front(), false, loops_.back().next);
      return words;
    case SequenceCall::Zip:
      return flatten({words, element_at(stream.inputs.back(), round)});
    case SequenceCall::Enumerate:
      if (stream.is_filtered) {
        round = builder_.stable(stream.number);
        builder_.move({stream.number}, {geometry_.add(round, builder_.integer(1))});
      }
      return flatten({{round}, words});
    default:
      return words;
  }
}

void Lowerer::for_each_in(const Stream& stream, const ElementVisitor& visit) {
  count(builder_.integer(0), stream.rounds,
        [&](Register round) { visit(element_at(stream, round)); });
}

Register Lowerer::collect(const Stream& stream) {
  const Shape* shape = state_.shapes.array(stream.element);
  constexpr std::uint32_t kMaxSiftedWords = 2;
  if (stream.stage == SequenceCall::Filter && stream.element->is_plain &&
      stream.element->words <= kMaxSiftedWords) {
    return sift(stream);
  }
  if (stream.is_filtered) {
    const Registers array = accumulator({array_literal({}, shape)});
    for_each_in(stream, [&](const Registers& value) {
      builder_.move(array, push(stream.element, array.front(), value));
    });
    return array.front();
  }
  const Register array = new_elements(*shape, stream.rounds);
  count(builder_.integer(0), stream.rounds, [&](Register round) {
    store(Op::Initialize, {array, stream.element, round}, element_at(stream, round));
  });
  return array;
}

/// Pushes every element, and takes back those that the filter refuses. That costs less than a
/// branch which the processor cannot foresee.
Register Lowerer::sift(const Stream& filter) {
  const Registers array = accumulator({array_literal({}, state_.shapes.array(filter.element))});
  for_each_in(filter.inputs.front(), [&](const Registers& value) {
    const Register is_kept = call_with(filter.function, {value}).front();
    builder_.move(array, push(filter.element, array.front(), value));
    builder_.emit({.op = Op::Retract,
                   .a = array.front(),
                   .b = geometry_.apply(Op::Xor, is_kept, builder_.integer(1)),
                   .immediate = to_word(filter.element)});
  });
  return array.front();
}

/// A variable of the lowering's own.
Registers Lowerer::accumulator(const Registers& initial) {
  Registers words;
  for (const Register word : initial) words.push_back(builder_.fresh(builder_.kinds[word]));
  builder_.move(words, initial);
  for (const Register word : words) builder_.facts[word].is_variable = true;
  return words;
}

/// In `let squares = map(xs, f); sum(squares)`, the stages can wait for their loop.
bool Lowerer::try_to_bind_stream(const expr::Let& node) {
  const core::LocalId local = node.pattern.local;
  if (node.pattern.form != expr::Pattern::Form::Bind || function_[local].is_mutable ||
      !is_stream(*node.value) || !state_.library.is_visited_once(instance_.function, local)) {
    return false;
  }
  Stream value = evaluate_stream(*node.value, function_.body.get());
  if (!value.is_quiet && !state_.library.is_visited_at_once(instance_.function, local))
    settle(value);
  streams_.insert_or_assign(local.index, std::move(value));
  return true;
}

void Lowerer::lower_for_each(const expr::ForEach& node) {
  Stream elements = evaluate_stream(*node.array, node.body.get());
  if (!elements.is_quiet && !state_.quiet.is_quiet(*node.body)) settle(elements);
  if (state_.usage.writes_elements(instance_.function, node)) drain(elements);
  for_each_in(elements, [&](const Registers& value) {
    bind_pattern(node.pattern, *elements.element, value);
    deliver(*node.body, {});
  });
}

}  // namespace lqc::local
