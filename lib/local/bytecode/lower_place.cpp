#include <utility>

#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/services.hpp"

namespace lqc::local {

namespace expr = core::expr;

/// If `is_used_later`, variables may be assigned before the place is used.
Lowerer::Place Lowerer::evaluate_place(const Expr& expr, bool is_used_later) {
  const Shape* shape = shape_of(expr.type);
  if (const auto* variable = std::get_if<expr::Variable>(&expr.node)) {
    return {.root = locals_[variable->local.index], .shape = shape};
  }
  const bool keeps_indices = is_used_later || state_.usage.assigns(expr);
  const auto evaluate_index = [&](const Expr& index) {
    const Register value = evaluate_word(index);
    return keeps_indices ? builder_.stable(value) : value;
  };
  Place place;
  if (const auto* field = std::get_if<expr::Field>(&expr.node)) {
    place = evaluate_place(*field->base, keeps_indices);
    const std::uint32_t offset = place.shape->fields()[field->index].offset;
    if (place.steps.empty()) {
      place.root = part_of(place.root, offset, shape->words);
    } else {
      place.steps.back().offset += offset;
    }
  } else if (const auto* index = std::get_if<expr::Index>(&expr.node)) {
    place = evaluate_place(*index->base, keeps_indices);
    place.steps.push_back({shape, evaluate_index(*index->index), 0, expr.span});
  } else {
    const auto& slice = std::get<expr::Slice>(expr.node);
    place = evaluate_place(*slice.base, keeps_indices);
    place.slice = {.span = expr.span};
    if (slice.begin) place.slice->begin = evaluate_index(*slice.begin);
    if (slice.end) place.slice->end = evaluate_index(*slice.end);
  }
  place.shape = shape;
  return place;
}

Register Lowerer::length(Register array, const Shape* element) {
  const Register result = builder_.fresh(WordKind::Integer);
  builder_.emit({.op = Op::Length, .a = result, .b = array, .immediate = to_word(element)});
  return result;
}

void Lowerer::check_index(Register array, const Place::Step& step) {
  const At at(*this, step.span);
  builder_.emit({.op = Op::Check, .b = array, .c = step.index, .immediate = to_word(step.element)});
}

Registers Lowerer::load(Register array, const Place::Step& step, std::uint32_t count) {
  Registers words;
  for (std::uint32_t at = step.offset; at < step.offset + count; ++at) {
    const WordKind kind = step.element->layout.words[at];
    words.push_back(builder_.derived(kind, array));
    builder_.emit({Op::Load, kind, words.back(), array, step.index, at, 0, to_word(step.element)});
  }
  return words;
}

void Lowerer::store(Op op, Register array, const Place::Step& step, const Registers& value) {
  std::uint32_t at = step.offset;
  for (const Register word : value) {
    builder_.emit(
        {op, builder_.kinds[word], word, array, step.index, at++, 0, to_word(step.element)});
  }
}

/// The array, and the two ends of its slice.
Registers Lowerer::slice_bounds(const Place::Slice& slice, Register array, const Shape& shape) {
  const Shape* element =
      shape.is(ShapeKind::Array) ? shape.element() : state_.shapes.simple(ShapeKind::U8);
  return {array, slice.begin ? *slice.begin : builder_.integer(0),
          slice.end ? *slice.end : length(array, element)};
}

Registers Lowerer::read(const Place& place) {
  Registers value = place.root;
  for (const Place::Step& step : place.steps) {
    check_index(value.front(), step);
    value = load(value.front(), step, &step == &place.steps.back() ? place.shape->words : 1);
  }
  if (!place.slice) return value;
  const At at(*this, place.slice->span);
  return {run_service(slice_service(), slice_bounds(*place.slice, value.front(), *place.shape), 0,
                      WordKind::Object)};
}

/// Checks the indices of a place and unshares the arrays on the way to it. Gives the innermost,
/// for `take` and `put`. All three ignore a slice.
Register Lowerer::open(const Place& place) {
  if (place.steps.empty()) return 0;
  Register array = place.root.front();
  for (std::size_t i = 0; i < place.steps.size(); ++i) {
    const Word element = to_word(place.steps[i].element);
    if (i == 0) {
      builder_.emit({.op = Op::Unshare, .a = array, .immediate = element});
    } else {
      const Place::Step& outer = place.steps[i - 1];
      const Register inner = builder_.derived(WordKind::Object, array);
      builder_.facts[inner].ownership = Ownership::Borrowed;
      builder_.emit({Op::UnshareElement, WordKind::Object, inner, array, outer.index, outer.offset,
                     0, to_word(outer.element)});
      array = inner;
    }
    check_index(array, place.steps[i]);
  }
  return array;
}

/// Moves the value out of a place that is about to be assigned, so that it stays unshared.
Registers Lowerer::take(const Place& place, Register array) {
  if (place.steps.empty()) return place.root;
  const Place::Step& step = place.steps.back();
  Registers words;
  for (std::uint32_t at = step.offset; at < step.offset + place.shape->words; ++at) {
    const WordKind kind = step.element->layout.words[at];
    words.push_back(builder_.fresh(kind));
    builder_.emit({kind == WordKind::Object ? Op::Take : Op::Load, kind, words.back(), array,
                   step.index, at, 0, to_word(step.element)});
  }
  return words;
}

void Lowerer::put(const Place& place, Register array, const Registers& value) {
  if (place.steps.empty()) return builder_.move(place.root, value);
  store(Op::Store, array, place.steps.back(), value);
}

void Lowerer::write(const Place& place, Registers value) {
  // The value may be the very array that is written, which must then count as shared.
  if (!place.steps.empty() && place.shape->has_objects()) value = builder_.stable(value);
  const Register array = open(place);
  if (place.slice) {
    const At at(*this, place.slice->span);
    Registers inputs = slice_bounds(*place.slice, take(place, array).front(), *place.shape);
    inputs.push_back(value.front());
    value = {run_service(set_slice_service(), std::move(inputs), 1, WordKind::Object)};
  }
  put(place, array, value);
}

void Lowerer::assign(const expr::Assign& node) {
  const Place place = evaluate_place(*node.place, state_.usage.assigns(*node.value));
  Registers value = evaluate(*node.value);
  if (!node.op) return write(place, std::move(value));
  if (place.slice) return write(place, binary(*node.op, *place.shape, read(place), value));
  if (!place.steps.empty() && place.shape->has_objects()) value = builder_.stable(value);
  const Register array = open(place);
  put(place, array, binary(*node.op, *place.shape, take(place, array), value));
}

}  // namespace lqc::local
