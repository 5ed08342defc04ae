#include <utility>

#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/services.hpp"

namespace lqc::local {

namespace expr = core::expr;

/// If `is_used_later`, variables may be assigned before the place is used.
Lowerer::Place Lowerer::evaluate_place(const Expr& expr, bool is_used_later) {
  const Shape* shape = shape_of(expr.type);
  if (const auto* variable = std::get_if<expr::Variable>(&expr.node)) {
    const std::uint32_t local = variable->local.index;
    return {.root = locals_[local], .spacing = spacings_[local], .shape = shape};
  }
  const bool keeps_indices = is_used_later || state_.usage.assigns(expr);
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
    Registers indices = evaluate(*index->index);
    if (keeps_indices) indices = builder_.stable(indices);
    place.steps.push_back({place.shape, std::move(indices), 0, expr.span});
  } else {
    const auto& slice = std::get<expr::Slice>(expr.node);
    place = evaluate_place(*slice.base, keeps_indices);
    place.slice = {shape, evaluate_subscripts(slice, keeps_indices), expr.span};
    return place;
  }
  place.shape = shape;
  return place;
}

Lowerer::Slot Lowerer::locate(const HeldArray& array, const Place::Step& step) {
  const At at(*this, step.span);
  Slot slot{array.words.front(), array.shape->element(), step.indices.front(), step.offset};
  if (array.spacing || array.shape->axes() > 0) {
    slot.index = geometry_.locate(geometry_.section(array), step.indices);
  } else {
    builder_.emit(
        {.op = Op::Check, .b = slot.array, .c = slot.index, .immediate = to_word(slot.element)});
  }
  return slot;
}

Registers Lowerer::load(const Slot& slot, std::uint32_t count) {
  Registers words;
  for (std::uint32_t at = slot.offset; at < slot.offset + count; ++at) {
    const WordKind kind = slot.element->layout.words[at];
    words.push_back(builder_.derived(kind, slot.array));
    builder_.emit(
        {Op::Load, kind, words.back(), slot.array, slot.index, at, 0, to_word(slot.element)});
  }
  return words;
}

void Lowerer::store(Op op, const Slot& slot, const Registers& value) {
  std::uint32_t at = slot.offset;
  for (const Register word : value) {
    builder_.emit(
        {op, builder_.kinds[word], word, slot.array, slot.index, at++, 0, to_word(slot.element)});
  }
}

/// Whether the slice is a run of a `[T]`, which one service reads or writes.
bool Lowerer::has_plain_slice(const Place& place) {
  return place.shape->is(ShapeKind::Array) && !place.slice->subscripts.front().step &&
         !(place.spacing && place.steps.empty());
}

/// The `[T]` or string, and the two ends of its slice.
Registers Lowerer::slice_bounds(const Subscript& range, Register array, const Shape& shape) {
  const Shape* element =
      shape.is(ShapeKind::Array) ? shape.element() : state_.shapes.simple(ShapeKind::U8);
  return {array, range.begin ? *range.begin : builder_.integer(0),
          range.end ? *range.end : builder_.length(array, element)};
}

/// What the place is of `array`, which its steps lead to.
Section Lowerer::part_of_place(const Place& place, const Registers& array) {
  Section whole = geometry_.section(place.array_at(place.steps.size(), array));
  if (!place.slice) return whole;
  const At at(*this, place.slice->span);
  return geometry_.slice(whole, place.slice->subscripts, place.slice->shape);
}

Registers Lowerer::read(const Place& place) {
  HeldArray held = place.array_at(0, place.root);
  for (std::size_t i = 0; i < place.steps.size(); ++i) {
    const Slot slot = locate(held, place.steps[i]);
    held = place.array_at(i + 1, {});
    held.words = load(slot, held.shape->words);
  }
  if (!place.slice) return held.words;
  const At at(*this, place.slice->span);
  if (!has_plain_slice(place)) {
    return materialise(Formula::of(part_of_place(place, held.words)), place.slice->shape);
  }
  const Registers bounds =
      slice_bounds(place.slice->subscripts.front(), held.words.front(), *place.shape);
  return {run_service(slice_service(), bounds, 0, WordKind::Object)};
}

/// Checks the indices of a place and unshares the arrays on the way to it. Gives where it is in the
/// innermost, for `take` and `put`. All three ignore a slice.
Lowerer::Slot Lowerer::open(const Place& place) {
  Slot slot;
  for (std::size_t i = 0; i < place.steps.size(); ++i) {
    slot = locate(place.array_at(i, unshare_array(place, i, slot)), place.steps[i]);
  }
  return slot;
}

/// Gives the words of the array that comes after `depth` steps, the last of which led to `holder`.
Registers Lowerer::unshare_array(const Place& place, std::size_t depth, const Slot& holder) {
  const Shape& array = *place.array_at(depth, {}).shape;
  if (depth == 0) {
    builder_.emit({.op = Op::Unshare, .a = place.root[0], .immediate = to_word(array.element())});
    return place.root;
  }
  const Register data = builder_.derived(WordKind::Object, holder.array);
  builder_.facts[data].ownership = Ownership::Borrowed;
  builder_.emit({Op::UnshareElement, WordKind::Object, data, holder.array, holder.index,
                 holder.offset, 0, to_word(holder.element)});
  Slot extents = holder;
  ++extents.offset;
  return flatten({{data}, load(extents, array.words - 1)});
}

/// Unshares the array that the steps lead to, so that its elements can be written.
Registers Lowerer::open_array(const Place& place) {
  return unshare_array(place, place.steps.size(), open(place));
}

/// Moves the value out of a place that is about to be assigned, so that it stays unshared.
Registers Lowerer::take(const Place& place, const Slot& slot) {
  if (slot.element == nullptr) return place.root;
  Registers words;
  for (std::uint32_t at = slot.offset; at < slot.offset + place.shape->words; ++at) {
    const WordKind kind = slot.element->layout.words[at];
    words.push_back(builder_.fresh(kind));
    builder_.emit({kind == WordKind::Object ? Op::Take : Op::Load, kind, words.back(), slot.array,
                   slot.index, at, 0, to_word(slot.element)});
  }
  return words;
}

/// `value` may be just the first words.
void Lowerer::put(const Place& place, const Slot& slot, const Registers& value) {
  if (slot.element == nullptr) return builder_.move(place.root, value);
  store(Op::Store, slot, value);
}

void Lowerer::write(const Place& place, Registers value) {
  if (place.slice && !has_plain_slice(place)) {
    const At at(*this, place.slice->span);
    return write_in_place(place, Formula::of(geometry_.section({place.slice->shape, value})));
  }
  // The value may be the very array that is written, which must then count as shared.
  if (!place.steps.empty() && place.shape->has_objects()) value = builder_.stable(value);
  const Slot slot = open(place);
  if (place.slice) {
    const At at(*this, place.slice->span);
    Registers inputs =
        slice_bounds(place.slice->subscripts.front(), take(place, slot).front(), *place.shape);
    inputs.push_back(value.front());
    value = {run_service(set_slice_service(), std::move(inputs), 1, WordKind::Object)};
  }
  put(place, slot, value);
}

void Lowerer::assign(const expr::Assign& node) {
  const Place place = evaluate_place(*node.place, state_.usage.assigns(*node.value));
  if (is_array_assignment(node)) return assign_array(place, formula(*node.value));
  if (node.op && !place.slice && joins_tail(*node.place, *node.value)) {
    const Tail tail = evaluate_tail(*node.value);
    const Slot slot = open(place);
    return put(place, slot, {join_tail(take(place, slot).front(), *place.shape, tail)});
  }
  Registers value = evaluate(*node.value);
  if (!node.op) return write(place, std::move(value));
  if (place.slice) return write(place, binary(*node.op, *place.shape, read(place), value));
  if (!place.steps.empty() && place.shape->has_objects()) value = builder_.stable(value);
  const Slot slot = open(place);
  put(place, slot, binary(*node.op, *place.shape, take(place, slot), value));
}

}  // namespace lqc::local
