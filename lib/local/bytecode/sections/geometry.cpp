#include "local/bytecode/sections/geometry.hpp"

#include <algorithm>
#include <utility>

#include "local/values/number.hpp"

namespace lqc::local {

const Shape* packed_shape(const Shape& array) {
  Shapes& shapes = *array.owner;
  const std::size_t axes = std::max<std::size_t>(array.axes(), 1);
  std::vector<const Shape*> parts(2 + 2 * axes, shapes.simple(ShapeKind::Int));
  parts.front() = shapes.array(array.element());
  return shapes.tuple(parts);
}

Section Geometry::section(const HeldArray& array) {
  const Registers& words = array.words;
  if (!array.spacing) {
    if (array.shape->axes() > 0)
      return whole(array.shape, words[0], {words.begin() + 1, words.end()});
    return whole(array.shape, words[0], {builder_.length(words[0], array.shape->element())});
  }
  const std::size_t axes = words.size() / 2 - 1;
  Section result = whole(array.shape, words[0], part_of(words, 2, axes));
  result.offset = words[1];
  result.spacing = *array.spacing;
  result.is_whole = false;
  // What the spacing says of the strides is worth more to the optimiser than their words.
  const std::size_t known = result.spacing == Spacing::Dense  ? axes
                            : result.spacing == Spacing::Rows ? 1
                                                              : 0;
  std::copy_n(words.end() - static_cast<std::ptrdiff_t>(axes), axes - known,
              result.strides.begin());
  return result;
}

Section Geometry::whole(const Shape* shape, Register data, Registers extents) {
  Registers strides(extents.size(), builder_.integer(1));
  for (std::size_t axis = extents.size() - 1; axis > 0; --axis) {
    strides[axis - 1] = multiply(strides[axis], extents[axis]);
  }
  return {shape,          data, builder_.integer(0), std::move(extents), std::move(strides),
          Spacing::Dense, true};
}

Registers Geometry::pack(const Section& section) {
  return flatten({{section.data, section.offset}, section.extents, section.strides});
}

Section Geometry::stable(Section section) {
  section.data = builder_.stable(section.data);
  section.offset = builder_.stable(section.offset);
  section.extents = builder_.stable(section.extents);
  section.strides = builder_.stable(section.strides);
  section.source = nullptr;
  return section;
}

// Each axis has a check of its own, so that one can leave a loop while another stays.
Register Geometry::locate(const Section& section, const Registers& indices) {
  const std::uint32_t failure =
      add_failure(index_failure(indices.size()), flatten({indices, section.extents}));
  Register position = section.offset;
  for (std::size_t axis = 0; axis < indices.size(); ++axis) {
    const Register is_inside = apply(Op::Below, indices[axis], section.extents[axis]);
    builder_.emit({.op = Op::Require, .a = failure, .b = is_inside});
    position = add(position, multiply(indices[axis], section.strides[axis]));
  }
  return position;
}

Section Geometry::slice(const Section& section, const Subscripts& subscripts, const Shape* result) {
  Section part{.shape = result,
               .data = section.data,
               .offset = section.offset,
               .spacing = spacing_of(section, subscripts),
               .source = section.source};
  const std::vector<Bounds> bounds = checked_bounds(section, subscripts);
  for (std::size_t axis = 0; axis < bounds.size(); ++axis) {
    add_axis(part, bounds[axis], section.strides[axis]);
  }
  return part;
}

std::vector<Geometry::Bounds> Geometry::checked_bounds(const Section& section,
                                                       const Subscripts& subscripts) {
  const Register zero = builder_.integer(0);
  const Register one = builder_.integer(1);
  std::vector<Bounds> all;
  std::vector<bool> are_ranges;
  Registers conditions;
  Registers inputs;
  for (std::size_t axis = 0; axis < subscripts.size(); ++axis) {
    const auto& [is_range, begin, end, step] = subscripts[axis];
    const Register extent = section.extents[axis];
    const Bounds bounds{begin.value_or(zero),
                        is_range ? std::optional(end.value_or(extent)) : std::nullopt,
                        step.value_or(one)};
    if (!is_range) conditions.push_back(apply(Op::Below, bounds.begin, extent));
    if (end) conditions.push_back(apply(Op::NotAbove, *end, extent));
    if (is_range && !is(bounds.begin, 0)) {
      conditions.push_back(apply(Op::NotAbove, bounds.begin, *bounds.end));
    }
    if (step) conditions.push_back(apply(Op::NotEqual, *step, zero));
    all.push_back(bounds);
    are_ranges.push_back(is_range);
    append(inputs, {bounds.begin, bounds.end.value_or(zero), bounds.step});
  }
  append(inputs, section.extents);
  if (!conditions.empty()) {
    require(all_of(conditions), slice_failure(std::move(are_ranges)), std::move(inputs));
  }
  return all;
}

/// A huge step may make the stride wrap, but then there is no second element to reach by it.
void Geometry::add_axis(Section& result, const Bounds& bounds, Register stride) {
  Register first = bounds.begin;
  if (bounds.end) {
    Register extent = subtract(*bounds.end, bounds.begin);
    if (!is(bounds.step, 1)) {
      const Register last = subtract(extent, builder_.integer(1));
      const Register size = builder_.compute(Op::Abs, WordKind::Integer, bounds.step);
      const Register goes_down = apply(Op::Less, bounds.step, builder_.integer(0));
      first = add(first, multiply(goes_down, last));
      extent = apply(Op::UnsignedDivide, add(last, size), size);
    }
    result.extents.push_back(extent);
    result.strides.push_back(multiply(stride, bounds.step));
  }
  result.offset = add(result.offset, multiply(first, stride));
}

Spacing Geometry::spacing_of(const Section& section, const Subscripts& subscripts) const {
  if (section.spacing > Spacing::Rows) return section.spacing;
  const auto is_run = [&](const Subscript& s) { return s.is_range && (!s.step || is(*s.step, 1)); };
  const auto is_all = [&](const Subscript& s) { return is_run(s) && !s.begin && !s.end; };
  if (!is_run(subscripts.back())) return Spacing::Strided;
  const auto first = std::ranges::find_if(subscripts, &Subscript::is_range);
  const bool is_one_row = first + 1 == subscripts.end();
  const bool is_block = section.spacing == Spacing::Dense && is_run(*first) &&
                        std::all_of(first + 1, subscripts.end(), is_all);
  return is_one_row || is_block ? Spacing::Dense : Spacing::Rows;
}

Section Geometry::permute(const Section& section, const Registers& order) {
  const auto axes = static_cast<std::int64_t>(order.size());
  if (axes == 1 && is(order.front(), 0)) return section;
  // There is a bit for each axis exactly if each is named once.
  Registers conditions;
  Register named = builder_.integer(0);
  for (const Register axis : order) {
    conditions.push_back(apply(Op::Below, axis, builder_.integer(axes)));
    named = apply(Op::Or, named, apply(Op::ShiftLeft, builder_.integer(1), axis));
  }
  conditions.push_back(apply(Op::Equal, named, builder_.integer((1 << axes) - 1)));
  require(all_of(conditions), order_failure(order.size()), order);

  Section result = section;
  result.is_whole = false;
  const bool keeps_rows = is(order.back(), axes - 1);
  result.spacing = keeps_rows ? std::max(section.spacing, Spacing::Rows) : Spacing::Permuted;
  for (std::size_t axis = 0; axis < order.size(); ++axis) {
    result.extents[axis] = choose(section.extents, order[axis]);
    result.strides[axis] = choose(section.strides, order[axis]);
  }
  return result;
}

Register Geometry::choose(const Registers& choices, Register position) {
  const std::optional<Word> known = builder_.facts[position].constant;
  if (known && *known < choices.size()) return choices[*known];
  Register chosen = builder_.integer(0);
  for (std::size_t i = 0; i < choices.size(); ++i) {
    const Register is_it = apply(Op::Equal, position, builder_.integer(int_of(i)));
    chosen = add(chosen, multiply(is_it, choices[i]));
  }
  return chosen;
}

Register Geometry::count(const Section& section) {
  Register product = section.extents.front();
  for (std::size_t axis = 1; axis < section.extents.size(); ++axis) {
    product = multiply(product, section.extents[axis]);
  }
  return product;
}

void Geometry::require_same_shape(const Section& a, const Section& b, Misfit misfit) {
  Registers conditions;
  for (std::size_t axis = 0; axis < a.extents.size(); ++axis) {
    if (a.extents[axis] == b.extents[axis]) continue;
    conditions.push_back(apply(Op::Equal, a.extents[axis], b.extents[axis]));
  }
  if (conditions.empty()) return;
  require(all_of(conditions), shape_failure(a.extents.size(), misfit),
          flatten({a.extents, b.extents}));
}

void Geometry::require(Register condition, Service failure, Registers inputs) {
  builder_.emit(
      {.op = Op::Require, .a = add_failure(std::move(failure), std::move(inputs)), .b = condition});
}

std::uint32_t Geometry::add_failure(Service failure, Registers inputs) {
  const std::vector<bool> consumed(inputs.size());
  builder_.calls.push_back({.service = &services_.emplace_back(std::move(failure)),
                            .inputs = std::move(inputs),
                            .consumed = consumed});
  return static_cast<std::uint32_t>(builder_.calls.size() - 1);
}

Register Geometry::all_of(const Registers& conditions) {
  Register all = conditions.front();
  for (std::size_t i = 1; i < conditions.size(); ++i) all = apply(Op::And, all, conditions[i]);
  return all;
}

Register Geometry::add(Register a, Register b) {
  if (is(a, 0)) return b;
  return is(b, 0) ? a : apply(Op::Add, a, b);
}

Register Geometry::subtract(Register a, Register b) {
  return is(b, 0) ? a : apply(Op::Subtract, a, b);
}

Register Geometry::multiply(Register a, Register b) {
  if (is(a, 1) || is(b, 0)) return b;
  return is(b, 1) || is(a, 0) ? a : apply(Op::Multiply, a, b);
}

}  // namespace lqc::local
