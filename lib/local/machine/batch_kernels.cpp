// The loops over the rounds of a batch. Each is the interpreter's own instruction, with all but the
// values known to the C++ compiler.

#include <array>
#include <cstring>
#include <utility>

#include "local/machine/batch.hpp"
#include "local/machine/simple_ops.hpp"

namespace lqc::local {
namespace {

constexpr std::size_t kFirstArithmetic = static_cast<std::size_t>(Op::Add);
constexpr std::size_t kArithmetic = static_cast<std::size_t>(Op::FromReal) + 1 - kFirstArithmetic;

constexpr bool takes_reals(Op op) {
  return (op >= Op::RealAdd && op <= Op::RealLessEqual) || op == Op::FromReal;
}

/// `r` has the result, and then the operands b, c and d.
template <Op kOp, WordKind kKind>
bool compute_one(std::uint32_t number, std::array<Word, 4>& r) {
  constexpr bool kTakesNumber = info(kOp).roles[2] == 'N';
  const Instruction known{kOp, kKind, 0, 1, kTakesNumber ? number : 2, 3};
  return compute_simply(known, r.data()) || compute_slowly(known, r.data());
}

template <Op kOp, WordKind kKind>
[[gnu::flatten]] bool compute_all(const Instruction& instruction, Word* results,
                                  const Word* const* operands, std::size_t count) {
  constexpr bool kUsesC = info(kOp).roles[2] == 'U';
  constexpr bool kUsesD = info(kOp).roles[3] == 'U';
  const Word* const b = operands[0];
  const Word* const c = kUsesC ? operands[1] : b;
  const Word* const d = kUsesD ? operands[2] : b;
  const std::uint32_t number = instruction.c;
  for (std::size_t round = 0; round < count; ++round) {
    std::array<Word, 4> r{0, b[round], c[round], d[round]};
    if (!compute_one<kOp, kKind>(number, r)) return false;
    results[round] = r[0];
  }
  return true;
}

template <Op kOp, WordKind kKind>
[[gnu::flatten]] Word fold_all(Word total, const Word* values, std::size_t count) {
  for (std::size_t round = 0; round < count; ++round) {
    std::array<Word, 4> r{0, total, values[round], 0};
    compute_one<kOp, kKind>(0, r);
    total = r[0];
  }
  return total;
}

/// For integers or floats, and for f32s.
template <Op kOp>
constexpr std::array<Kernel, 2> kernels_for() {
  if constexpr (takes_reals(kOp)) {
    return {compute_all<kOp, WordKind::Float>, compute_all<kOp, WordKind::F32>};
  } else {
    return {compute_all<kOp, WordKind::Integer>, nullptr};
  }
}

template <std::size_t... kIndices>
constexpr auto all_kernels(std::index_sequence<kIndices...> /*indices*/) {
  return std::array{kernels_for<static_cast<Op>(kFirstArithmetic + kIndices)>()...};
}

template <Op kOp>
Word fold_reals(WordKind kind, Word total, const Word* values, std::size_t count) {
  return kind == WordKind::F32 ? fold_all<kOp, WordKind::F32>(total, values, count)
                               : fold_all<kOp, WordKind::Float>(total, values, count);
}

/// Calls `move` with a zero of the type that has the bits of one word of an element.
template <class Move>
void with_stored_type(const Shape& element, Move move) {
  const bool is_signed = element.is_integer() && element.number().is_signed;
  if (element.stride == 1) return is_signed ? move(std::int8_t{}) : move(std::uint8_t{});
  if (element.stride == 2) return is_signed ? move(std::int16_t{}) : move(std::uint16_t{});
  if (element.stride == 4) return is_signed ? move(std::int32_t{}) : move(std::uint32_t{});
  move(Word{});
}

}  // namespace

Kernel kernel_of(const Instruction& instruction) {
  static constexpr auto kKernels = all_kernels(std::make_index_sequence<kArithmetic>());
  const std::size_t index = static_cast<std::size_t>(instruction.op) - kFirstArithmetic;
  return index < kArithmetic ? kKernels[index][instruction.kind == WordKind::F32 ? 1 : 0] : nullptr;
}

Word accumulate(const Instruction& instruction, Word total, const Word* values, std::size_t count) {
  switch (instruction.op) {
    case Op::Add:
      return fold_all<Op::Add, WordKind::Integer>(total, values, count);
    case Op::Min:
      return fold_all<Op::Min, WordKind::Integer>(total, values, count);
    case Op::Max:
      return fold_all<Op::Max, WordKind::Integer>(total, values, count);
    case Op::RealAdd:
      return fold_reals<Op::RealAdd>(instruction.kind, total, values, count);
    case Op::RealMin:
      return fold_reals<Op::RealMin>(instruction.kind, total, values, count);
    case Op::RealMax:
      return fold_reals<Op::RealMax>(instruction.kind, total, values, count);
    default:
      throw std::logic_error("internal error: a sweep accumulates by another instruction");
  }
}

void gather_elements(const Instruction& load, const std::byte* first, std::int64_t stride, Word* to,
                     std::size_t count) {
  const Shape& element = *load.pointer<const Shape>();
  with_stored_type(element, [&]<class Stored>(Stored) {
    const Stored* from = reinterpret_cast<const Stored*>(first) + load.d;
    const std::int64_t step = count > 1 ? stride * element.words : 0;
    for (std::int64_t i = 0; i < int_of(count); ++i) to[i] = static_cast<Word>(from[i * step]);
  });
}

void scatter_elements(const Instruction& store, const Word* from, std::byte* first,
                      std::int64_t stride, std::size_t count) {
  const Shape& element = *store.pointer<const Shape>();
  if (stride == 1 && element.stride == sizeof(Word)) {
    std::memmove(first, from, count * sizeof(Word));
    return;
  }
  with_stored_type(element, [&]<class Stored>(Stored) {
    Stored* to = reinterpret_cast<Stored*>(first) + store.d;
    const std::int64_t step = count > 1 ? stride * element.words : 0;
    for (std::int64_t i = 0; i < int_of(count); ++i) to[i * step] = static_cast<Stored>(from[i]);
  });
}

}  // namespace lqc::local
