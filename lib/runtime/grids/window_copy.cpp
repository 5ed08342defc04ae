#include "runtime/grids/window_copy.hpp"

#include <cstring>
#include <type_traits>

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

/// A column is one number to a run, and a call of memcpy costs more than moving that.
template <class Work>
void with_run_size(std::size_t size, const Work& work) {
  switch (size) {
    case 4:
      return work(std::integral_constant<std::size_t, 4>());
    case 8:
      return work(std::integral_constant<std::size_t, 8>());
    case 16:
      return work(std::integral_constant<std::size_t, 16>());
    default:
      return work(size);
  }
}

}  // namespace

WindowCopy::WindowCopy(const local::Point& extents, const Placement& from, const Placement& to)
    : from_(first_element(from)), to_(first_element(to)) {
  const local::Point from_steps = steps_in(from.array);
  const local::Point to_steps = steps_in(to.array);
  auto loop = loops_.rbegin();
  for (std::size_t axis = kMaxAxes; axis-- > 0;) {
    if (extents[axis] == 1) continue;
    if (from_steps[axis] == run_ && to_steps[axis] == run_) {
      run_ *= extents[axis];
    } else {
      *loop++ = {extents[axis], from_steps[axis], to_steps[axis]};
    }
  }
}

/// Gives `visit` the start of each run on both sides, in elements times `unit`.
template <class Visit>
void WindowCopy::for_each_run(std::int64_t unit, const Visit& visit) const {
  // Copies, which no store of bytes can be feared to change.
  const Loop outer = loops_[0];
  const Loop middle = loops_[1];
  const Loop inner = loops_[2];
  for (std::int64_t i = 0; i < outer.count; ++i) {
    for (std::int64_t j = 0; j < middle.count; ++j) {
      std::int64_t from = (from_ + i * outer.from_step + j * middle.from_step) * unit;
      std::int64_t to = (to_ + i * outer.to_step + j * middle.to_step) * unit;
      for (std::int64_t k = 0; k < inner.count; ++k) {
        visit(from, to);
        from += inner.from_step * unit;
        to += inner.to_step * unit;
      }
    }
  }
}

void WindowCopy::run(const std::byte* from, std::byte* to, std::size_t stride) const {
  if (stride == 0) return;
  with_run_size(static_cast<std::size_t>(run_) * stride, [&](auto size) {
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
  with_run_size(static_cast<std::size_t>(run_ * stride), [&](auto size) {
    for_each_run(stride, [=](std::int64_t i, std::int64_t j) {
      std::memcpy(data + j, data + i, size);
      std::memcpy(data + j + to_gap, data + i + from_gap, size);
    });
  });
}

}  // namespace lqc::runtime
