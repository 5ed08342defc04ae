#include "local/bytecode/sections/storage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "local/bytecode/sections/failures.hpp"
#include "local/bytecode/services.hpp"
#include "local/values/extents.hpp"

namespace lqc::local {
namespace {

/// None if an int cannot hold it.
std::optional<std::int64_t> checked_count(std::span<const Word> extents) {
  if (std::ranges::any_of(extents, [](Word extent) { return int_of(extent) < 0; })) {
    throw RunError(fmt::format("an array cannot have {}", describe_extents(extents)));
  }
  return element_count(extents);
}

/// The positions from `low` to `high`, counted from a section's offset.
struct Reach {
  std::int64_t low = 0;
  std::int64_t high = 0;

  void add_axis(std::int64_t extent, std::int64_t stride) {
    (stride < 0 ? low : high) += (extent - 1) * stride;
  }
};

/// Whether a multiple of `period` lies from `low` to `high`.
bool has_multiple(std::int64_t low, std::int64_t high, std::int64_t period) {
  if (period == 0) return low <= 0 && 0 <= high;
  return high - (high % period + period) % period >= low;
}

/// The axes before `split` move an element by a multiple of some period, and the others within a
/// reach. That tells apart two columns, the halves of all rows, and the odd and even elements.
bool are_apart(const SectionPair& pair, std::size_t split) {
  std::int64_t period = 0;
  Reach first;
  Reach second;
  for (std::size_t axis = 0; axis < pair.extents.size(); ++axis) {
    const std::int64_t extent = int_of(pair.extents[axis]);
    const std::int64_t a = int_of(pair.first_strides[axis]);
    const std::int64_t b = int_of(pair.second_strides[axis]);
    if (extent == 1) continue;
    if (axis < split) {
      period = std::gcd(period, std::gcd(a, b));
    } else {
      first.add_axis(extent, a);
      second.add_axis(extent, b);
    }
  }
  return !has_multiple(pair.distance + second.low - first.high,
                       pair.distance + second.high - first.low, period);
}

}  // namespace

bool may_overlap(const SectionPair& pair) {
  if (std::ranges::count(pair.extents, 0) > 0) return false;
  if (pair.distance == 0 && std::ranges::equal(pair.first_strides, pair.second_strides))
    return false;
  for (std::size_t split = 0; split <= pair.extents.size(); ++split) {
    if (are_apart(pair, split)) return false;
  }
  return true;
}

Service allocate_service(const Shape* elements, std::size_t axes, bool is_filled) {
  return {"allocate",
          [=](Context&, const Word* in, Word* out) {
            const std::span extents(in, axes);
            const std::optional<std::int64_t> count = checked_count(extents);
            try {
              if (!count) throw RunError("too many elements");
              Buffer* buffer = new_buffer(elements, *count);
              if (is_filled) fill_with(*buffer, in + axes);
              *out = to_word(buffer);
            } catch (const RunError&) {
              throw RunError(fmt::format("out of memory: cannot allocate an array of {}",
                                         describe_extents(extents)));
            }
          },
          std::nullopt, axes == 1 ? Service::ArrayMaker::of(elements, is_filled) : std::nullopt};
}

Service reshape_service(std::size_t axes) {
  return {"reshape", [axes](Context&, const Word* in, Word*) {
            const std::span extents(in + 1, axes);
            if (checked_count(extents) == int_of(in[0])) return;
            throw RunError(fmt::format("{} elements do not make an array of {}", in[0],
                                       describe_extents(extents)));
          }};
}

Service reuse_service(const Shape* elements) {
  return {"reuse", [elements](Context&, const Word* in, Word* out) {
            auto* buffer = as_object<Buffer>(in[0]);
            if (buffer->references != 1 || buffer->length != int_of(in[1])) {
              release(buffer);
              buffer = new_buffer(elements, int_of(in[1]));
            }
            *out = to_word(buffer);
          }};
}

Service overlap_service(std::size_t axes, std::size_t sources) {
  return {"overlap", [=](Context&, const Word* in, Word* out) {
            const std::size_t size = 2 + 2 * axes;
            bool overlaps = false;
            for (const Word* other = in + size; other <= in + sources * size; other += size) {
              overlaps = overlaps || (other[0] == in[0] && may_overlap({{in + 2, axes},
                                                                        int_of(other[1] - in[1]),
                                                                        {in + 2 + axes, axes},
                                                                        {other + 2 + axes, axes}}));
            }
            *out = word_of(overlaps);
          }};
}

}  // namespace lqc::local
