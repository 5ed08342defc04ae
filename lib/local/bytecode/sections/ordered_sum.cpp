#include "local/bytecode/sections/ordered_sum.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "local/values/number.hpp"
#include "support/vector_clones.hpp"

namespace lqc::local {
namespace {

/// The lanes of elements that have `kParts` reals each.
template <class Real, std::int64_t kParts = 1>
struct Lanes {
  static constexpr std::int64_t kReals = kSumLanes * kParts;
  std::array<Real, kReals> sums{};

  /// `term(i)` is real number i.
  template <class Term>
  [[gnu::always_inline]] void add(std::int64_t elements, Term term) {
    const std::int64_t reals = elements * kParts;
    std::int64_t done = 0;
    if (reals >= kReals) {
      std::array<Real, kReals> held = sums;  // A copy can stay in registers.
      for (; done + kReals <= reals; done += kReals) {
        for (std::int64_t lane = 0; lane < kReals; ++lane) held[lane] += term(done + lane);
      }
      sums = held;
    }
    for (std::int64_t lane = 0; done + lane < reals; ++lane) sums[lane] += term(done + lane);
  }

  [[gnu::always_inline]] Real total(std::int64_t part = 0) const {
    Real sum = 0;
    for (std::int64_t lane = part; lane < kReals / 2; lane += kParts) {
      sum += sums[lane] + sums[lane + kReals / 2];
    }
    return sum;
  }
};

template <class Real, class Term>
[[gnu::always_inline]] inline Real add_up(std::int64_t count, Term term) {
  if (count <= kShortSum) {
    Real sum = 0;
    for (std::int64_t i = 0; i < count; ++i) sum += term(i);
    return sum;
  }
  Lanes<Real> lanes;
  lanes.add(count, term);
  return lanes.total();
}

template <class Real>
[[gnu::always_inline]] inline auto reader(const Buffer* array, std::int64_t offset) {
  return [first = reinterpret_cast<const Real*>(array->data) + offset](std::int64_t i) {
    return first[i];
  };
}

template <class Real>
[[gnu::always_inline]] inline Real dot_of(const Buffer* a, std::int64_t i, const Buffer* b,
                                          std::int64_t j, std::int64_t count) {
  return add_up<Real>(count, [x = reader<Real>(a, i), y = reader<Real>(b, j)](std::int64_t k) {
    return x(k) * y(k);
  });
}

template <class Real, std::int64_t kParts>
[[gnu::always_inline]] inline void add_chunk(Buffer& chunk, std::int64_t count, Word* out) {
  Lanes<Real, kParts> lanes;
  std::memcpy(lanes.sums.data(), chunk.data, sizeof lanes.sums);
  lanes.add(count, reader<Real>(&chunk, lanes.kReals));
  std::memcpy(chunk.data, lanes.sums.data(), sizeof lanes.sums);
  for (std::int64_t part = 0; part < kParts; ++part) out[part] = word_of(lanes.total(part));
}

// A template cannot have clones.

LQC_VECTOR_CLONES double sum_floats(const Buffer* a, std::int64_t i, std::int64_t count) {
  return count == 0 ? 0 : add_up<double>(count, reader<double>(a, i));
}
LQC_VECTOR_CLONES float sum_f32s(const Buffer* a, std::int64_t i, std::int64_t count) {
  return count == 0 ? 0 : add_up<float>(count, reader<float>(a, i));
}
LQC_VECTOR_CLONES void sum_complexes(const Buffer* a, std::int64_t i, std::int64_t count,
                                     Word* out) {
  Lanes<double, 2> lanes;
  if (count > 0) lanes.add(count, reader<double>(a, 2 * i));
  out[0] = word_of(lanes.total(0));
  out[1] = word_of(lanes.total(1));
}
LQC_VECTOR_CLONES double dot_floats(const Buffer* a, std::int64_t i, const Buffer* b,
                                    std::int64_t j, std::int64_t count) {
  return count == 0 ? 0 : dot_of<double>(a, i, b, j, count);
}
LQC_VECTOR_CLONES float dot_f32s(const Buffer* a, std::int64_t i, const Buffer* b, std::int64_t j,
                                 std::int64_t count) {
  return count == 0 ? 0 : dot_of<float>(a, i, b, j, count);
}
LQC_VECTOR_CLONES void add_any_chunk(Buffer& chunk, std::int64_t count, Word* out) {
  const Shape& element = *chunk.shape->element();
  if (element.is(ShapeKind::Float)) return add_chunk<double, 1>(chunk, count, out);
  if (element.is(ShapeKind::F32)) return add_chunk<float, 1>(chunk, count, out);
  add_chunk<double, 2>(chunk, count, out);
}

template <class Real>
Service sum_by(Real (*sum)(const Buffer*, std::int64_t, std::int64_t), ShapeKind result) {
  return {"sum",
          [sum](Context&, const Word* in, Word* out) {
            *out = word_of(sum(as_object<Buffer>(in[0]), int_of(in[1]), int_of(in[2])));
          },
          Service::Direct{reinterpret_cast<void (*)()>(sum),
                          {ShapeKind::Array, ShapeKind::Int, ShapeKind::Int},
                          result,
                          Service::Direct::Effect::Reads}};
}

template <class Real>
Service dot_by(Real (*dot)(const Buffer*, std::int64_t, const Buffer*, std::int64_t, std::int64_t),
               ShapeKind result) {
  using enum ShapeKind;
  return {"dot",
          [dot](Context&, const Word* in, Word* out) {
            *out = word_of(dot(as_object<Buffer>(in[0]), int_of(in[1]), as_object<Buffer>(in[2]),
                               int_of(in[3]), int_of(in[4])));
          },
          Service::Direct{reinterpret_cast<void (*)()>(dot),
                          {Array, Int, Array, Int, Int},
                          result,
                          Service::Direct::Effect::Reads}};
}

}  // namespace

Service sum_service(const Shape* element) {
  if (element->is(ShapeKind::Float)) return sum_by<double>(sum_floats, element->kind);
  if (element->is(ShapeKind::F32)) return sum_by<float>(sum_f32s, element->kind);
  return {"sum", [](Context&, const Word* in, Word* out) {
            sum_complexes(as_object<Buffer>(in[0]), int_of(in[1]), int_of(in[2]), out);
          }};
}

Service dot_service(const Shape* element) {
  return element->is(ShapeKind::Float) ? dot_by<double>(dot_floats, element->kind)
                                       : dot_by<float>(dot_f32s, element->kind);
}

Service start_sum_service(const Shape* element) {
  return {"start_sum",
          [array = element->owner->array(element)](Context&, const Word* in, Word* out) {
            Buffer* chunk = new_buffer(array, kSumLanes + int_of(in[0]));
            std::memset(chunk->data, 0, kSumLanes * element_bytes(*array));
            *out = to_word(chunk);
          }};
}

Service add_chunk_service() {
  return {"add_chunk", [](Context&, const Word* in, Word* out) {
            add_any_chunk(*as_object<Buffer>(in[0]), int_of(in[1]), out);
          }};
}

}  // namespace lqc::local
