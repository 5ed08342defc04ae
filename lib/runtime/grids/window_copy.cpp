#include "runtime/grids/window_copy.hpp"

#include <cstring>

#include "support/known_size.hpp"

namespace lqc::runtime {
namespace {

local::Point steps_in(const local::Point& array) {
  local::Point steps{};
  std::int64_t step = 1;
  for (std::size_t axis = kMaxAxes; axis-- > 0; step *= array[axis]) steps[axis] = step;
  return steps;
}

std::int64_t first_element(const Placement& placement) {
  std::int64_t index = 0;
  for (std::size_t axis = 0; axis < kMaxAxes; ++axis) {
    index = index * placement.array[axis] + placement.start[axis];
  }
  return placement.offset + index;
}

/// By itself it has registers for all that it needs. Where each run misses the cache, a spill would
/// leave room for fewer misses at a time. `visit` is a copy, which no store of bytes can change.
template <class Visit>
[[gnu::noinline]] void step_through(std::int64_t count, std::int64_t from, std::int64_t to,
                                    std::int64_t from_step, std::int64_t to_step,
                                    const Visit& original) {
  const Visit visit = original;
  for (; count > 0; --count, from += from_step, to += to_step) visit(from, to);
}

}  // namespace

WindowCopy::WindowCopy(const local::Point& extents, const Placement& from, const Placement& to)
    : from_(first_element(from)), to_(first_element(to)) {
  const local::Point from_steps = steps_in(from.array);
  const local::Point to_steps = steps_in(to.array);
  const auto goes_on = [&](const Loop& inner, std::size_t axis) {
    return from_steps[axis] == inner.count * inner.from_step &&
           to_steps[axis] == inner.count * inner.to_step;
  };
  auto loop = loops_.rbegin();
  for (std::size_t axis = kMaxAxes; axis-- > 0;) {
    if (extents[axis] == 1) continue;
    if (from_steps[axis] == run_ && to_steps[axis] == run_) {
      run_ *= extents[axis];
    } else if (loop != loops_.rbegin() && goes_on(loop[-1], axis)) {
      loop[-1].count *= extents[axis];
    } else {
      *loop++ = {extents[axis], from_steps[axis], to_steps[axis]};
    }
  }
}

/// Gives `visit` the start of each run on both sides, in elements times `unit`.
template <class Visit>
void WindowCopy::for_each_run(std::int64_t unit, const Visit& visit) const {
  const auto& [outer, middle, inner] = loops_;
  for (std::int64_t i = 0; i < outer.count; ++i) {
    for (std::int64_t j = 0; j < middle.count; ++j) {
      step_through(inner.count, (from_ + i * outer.from_step + j * middle.from_step) * unit,
                   (to_ + i * outer.to_step + j * middle.to_step) * unit, inner.from_step * unit,
                   inner.to_step * unit, visit);
    }
  }
}

void WindowCopy::run(const std::byte* from, std::byte* to, std::size_t stride) const {
  if (stride == 0) return;
  with_known_size(static_cast<std::size_t>(run_) * stride, [&](auto size) {
    for_each_run(static_cast<std::int64_t>(stride),
                 [=](std::int64_t i, std::int64_t j) { std::memcpy(to + j, from + i, size); });
  });
}

void WindowCopy::run(const local::Buffer& from, local::Buffer& to) const {
  const local::Shape& element = *from.shape->element();
  if (!element.has_objects()) return run(from.data, to.data, element.stride);
  for_each_run(1, [&](std::int64_t i, std::int64_t j) {
    release_elements(to, j, run_);
    copy_elements(to, j, from, i, run_);
  });
}

void WindowCopy::run_with(const WindowCopy& other, local::Buffer& array) const {
  const local::Shape& element = *array.shape->element();
  if (element.has_objects()) {
    run(array, array);
    return other.run(array, array);
  }
  std::byte* const data = array.data;
  const std::int64_t stride = element.stride;
  const std::int64_t from_gap = (other.from_ - from_) * stride;
  const std::int64_t to_gap = (other.to_ - to_) * stride;
  with_known_size(static_cast<std::size_t>(run_ * stride), [&](auto size) {
    for_each_run(stride, [=](std::int64_t i, std::int64_t j) {
      std::memcpy(data + j, data + i, size);
      std::memcpy(data + j + to_gap, data + i + from_gap, size);
    });
  });
}

}  // namespace lqc::runtime
