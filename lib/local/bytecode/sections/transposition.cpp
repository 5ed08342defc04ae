// A copy that changes the order of axes is done in C++, for both tiers. LLVM would move one element
// at a time, where blocks of four by four can be turned in vector registers.

#include "local/bytecode/sections/transposition.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <span>

#include "local/values/number.hpp"
#include "local/values/object.hpp"
#include "support/known_size.hpp"
#include "support/limits.hpp"
#include "support/vector_clones.hpp"

namespace lqc::local {
namespace {

constexpr std::int64_t kBlockSide = 4;
/// A tile's rows are long enough for the processor to fetch ahead, and both sides of it stay
/// cached.
constexpr std::int64_t kCopiedTileSide = 64;

/// Its steps are in bytes.
struct CopiedAxis {
  std::int64_t extent = 1;
  std::int64_t to_step = 0;
  std::int64_t from_step = 0;
};

/// The target is closest packed `across` it. The source is so `down` it, if not across as well.
struct Plane {
  std::byte* to = nullptr;
  const std::byte* from = nullptr;
  CopiedAxis down;
  CopiedAxis across;

  /// What lies from row `y` and column `x` on, up to this many of each.
  Plane part(std::int64_t y, std::int64_t x, std::int64_t height, std::int64_t width) const {
    return {to + y * down.to_step + x * across.to_step,
            from + y * down.from_step + x * across.from_step,
            {std::min(height, down.extent - y), down.to_step, down.from_step},
            {std::min(width, across.extent - x), across.to_step, across.from_step}};
  }
};

/// A few rows go at once, so that each line of the source is used while it is at hand.
template <class Size>
[[gnu::noinline]] void copy_singly(const Plane& original, Size size) {
  const Plane tile = original;  // No store of bytes can change a copy.
  const CopiedAxis& down = tile.down;
  const CopiedAxis& across = tile.across;
  const auto copy = [&](std::int64_t row, std::int64_t column) {
    std::memmove(tile.to + row * down.to_step + column * across.to_step,
                 tile.from + row * down.from_step + column * across.from_step, size);
  };
  std::int64_t y = 0;
  for (; y + kBlockSide <= down.extent; y += kBlockSide) {
    for (std::int64_t x = 0; x < across.extent; ++x) {
      copy(y, x);
      copy(y + 1, x);
      copy(y + 2, x);
      copy(y + 3, x);
    }
  }
  for (; y < down.extent; ++y) {
    for (std::int64_t x = 0; x < across.extent; ++x) copy(y, x);
  }
}

/// A `Vector` is four elements. The extents are multiples of that.
template <class Vector>
[[gnu::always_inline]] inline void turn_blocks_of(const Plane tile) {
  constexpr std::int64_t kSize = sizeof(Vector) / kBlockSide;
  const std::int64_t to_step = tile.down.to_step;
  const std::int64_t from_step = tile.across.from_step;
  for (std::int64_t y = 0; y < tile.down.extent; y += kBlockSide) {
    for (std::int64_t x = 0; x < tile.across.extent; x += kBlockSide) {
      const std::byte* const from = tile.from + y * kSize + x * from_step;
      Vector a{};
      Vector b{};
      Vector c{};
      Vector d{};
      std::memcpy(&a, from, sizeof a);
      std::memcpy(&b, from + from_step, sizeof b);
      std::memcpy(&c, from + 2 * from_step, sizeof c);
      std::memcpy(&d, from + 3 * from_step, sizeof d);
      const Vector even_ab = __builtin_shufflevector(a, b, 0, 4, 2, 6);
      const Vector odd_ab = __builtin_shufflevector(a, b, 1, 5, 3, 7);
      const Vector even_cd = __builtin_shufflevector(c, d, 0, 4, 2, 6);
      const Vector odd_cd = __builtin_shufflevector(c, d, 1, 5, 3, 7);
      a = __builtin_shufflevector(even_ab, even_cd, 0, 1, 4, 5);
      b = __builtin_shufflevector(odd_ab, odd_cd, 0, 1, 4, 5);
      c = __builtin_shufflevector(even_ab, even_cd, 2, 3, 6, 7);
      d = __builtin_shufflevector(odd_ab, odd_cd, 2, 3, 6, 7);
      std::byte* const to = tile.to + y * to_step + x * kSize;
      std::memcpy(to, &a, sizeof a);
      std::memcpy(to + to_step, &b, sizeof b);
      std::memcpy(to + 2 * to_step, &c, sizeof c);
      std::memcpy(to + 3 * to_step, &d, sizeof d);
    }
  }
}

LQC_VECTOR_CLONES void turn_blocks(const Plane& tile, std::size_t size) {
  using Narrow [[gnu::vector_size(16)]] = std::uint32_t;
  using Wide [[gnu::vector_size(32)]] = std::uint64_t;
  size == sizeof(std::uint32_t) ? turn_blocks_of<Narrow>(tile) : turn_blocks_of<Wide>(tile);
}

void copy_tile(const Plane& tile, std::size_t size) {
  const auto singly = [size](const Plane& part) {
    with_known_size(size, [&](auto known) { copy_singly(part, known); });
  };
  const bool has_vectors = (size == sizeof(std::uint32_t) || size == sizeof(std::uint64_t)) &&
                           tile.across.to_step == int_of(size) &&
                           tile.down.from_step == int_of(size);
  const std::int64_t height = tile.down.extent / kBlockSide * kBlockSide;
  const std::int64_t width = tile.across.extent / kBlockSide * kBlockSide;
  if (!has_vectors || height == 0 || width == 0) return singly(tile);
  turn_blocks(tile.part(0, 0, height, width), size);
  if (width < tile.across.extent) singly(tile.part(0, width, height, kBlockSide));
  if (height < tile.down.extent) singly(tile.part(height, 0, kBlockSide, tile.across.extent));
}

void copy_plane(const Plane& plane, std::size_t size) {
  for (std::int64_t y = 0; y < plane.down.extent; y += kCopiedTileSide) {
    for (std::int64_t x = 0; x < plane.across.extent; x += kCopiedTileSide) {
      copy_tile(plane.part(y, x, kCopiedTileSide, kCopiedTileSide), size);
    }
  }
}

/// Moves the axis with the shortest `step` to the front.
void bring_closest(std::span<CopiedAxis> axes, std::int64_t CopiedAxis::* step) {
  const auto distance = [step](const CopiedAxis& axis) { return std::abs(axis.*step); };
  std::swap(axes.front(), *std::ranges::min_element(axes, {}, distance));
}

/// Each side is a packed section: its data, offset, extents and strides.
void copy_section(const Word* target, const Word* source, std::size_t axis_count) {
  const Buffer& to = *as_object<Buffer>(target[0]);
  const Buffer& from = *as_object<Buffer>(source[0]);
  const std::size_t size = element_bytes(*to.shape);
  if (size == 0 || std::count(target + 2, target + 2 + axis_count, 0) > 0) return;
  // An axis with one element is left out, since its stride may be anything.
  std::array<CopiedAxis, kMaxAxes> axes{};
  std::size_t count = 0;
  for (std::size_t axis = 0; axis < axis_count; ++axis) {
    const std::size_t stride = 2 + axis_count + axis;
    if (target[2 + axis] == 1) continue;
    axes.at(count++) = {int_of(target[2 + axis]), int_of(target[stride] * size),
                        int_of(source[stride] * size)};
  }
  const std::span used(axes.data(), count);
  if (count > 0) bring_closest(used, &CopiedAxis::to_step);
  if (count > 1) bring_closest(used.subspan(1), &CopiedAxis::from_step);

  const auto& [across, down, inner, outer] = axes;
  for (std::int64_t i = 0; i < outer.extent; ++i) {
    for (std::int64_t j = 0; j < inner.extent; ++j) {
      copy_plane(
          {to.data + target[1] * size + i * outer.to_step + j * inner.to_step,
           from.data + source[1] * size + i * outer.from_step + j * inner.from_step, down, across},
          size);
    }
  }
}

}  // namespace

Service transpose_service(std::size_t axes) {
  return {"transpose",
          [axes](Context&, const Word* in, Word*) { copy_section(in, in + 2 + 2 * axes, axes); }};
}

}  // namespace lqc::local
