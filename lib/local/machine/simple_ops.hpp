#pragma once

// The instructions that only jump, or read memory and write a register, and need no call to do it.
// The interpreter and ShortCall both run them from here.

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <limits>

#include "local/bytecode/bytecode.hpp"
#include "local/values/number.hpp"

namespace lqc::local {

/// Applies `operation` to registers as floats or as f32s.
template <class Operation, class... Words>
Word on_reals(WordKind kind, Operation operation, Words... words) {
  if (kind == WordKind::Float) return word_of(operation(float_of(words)...));
  return word_of(operation(f32_of(words)...));
}

// These four are for an instruction on an array.

inline Buffer& array_of(const Instruction& i, const Word* r) {
  return *as_object<Buffer>(r[i.b]);
}
inline bool is_packed(const Instruction& i) {
  return i.pointer<const Shape>()->stride < sizeof(Word);
}
inline std::byte* element_address(const Instruction& i, const Word* r) {
  return array_of(i, r).data + r[i.c] * i.pointer<const Shape>()->stride;
}
inline Word& word_in_element(const Instruction& i, const Word* r) {
  return reinterpret_cast<Word*>(element_address(i, r))[i.d];
}

/// Does nothing and gives false if the instruction is another kind, would fail, or has more to do.
[[gnu::always_inline]] inline bool compute_simply(const Instruction& i, Word* r) {
  constexpr Word kShiftMask = 63;
  const auto unary = [&](auto operation) { r[i.a] = on_reals(i.kind, operation, r[i.b]); };
  const auto binary = [&](auto operation) { r[i.a] = on_reals(i.kind, operation, r[i.b], r[i.c]); };
  // clang-format off
  switch (i.op) {
    case Op::Constant: r[i.a] = i.immediate; return true;
    case Op::Move: r[i.a] = r[i.b]; return true;
    case Op::Global:
      if (i.pointer<GlobalSlot>()->value.empty()) return false;
      r[i.a] = i.pointer<GlobalSlot>()->value.words()[i.b];
      return true;

    case Op::Add: r[i.a] = r[i.b] + r[i.c]; return true;
    case Op::Subtract: r[i.a] = r[i.b] - r[i.c]; return true;
    case Op::Multiply: r[i.a] = r[i.b] * r[i.c]; return true;
    // The processor traps on the least int over -1, which must wrap.
    case Op::Divide:
      if (r[i.c] == 0) return false;
      r[i.a] = int_of(r[i.c]) == -1 ? -r[i.b] : word_of(int_of(r[i.b]) / int_of(r[i.c]));
      return true;
    case Op::Remainder:
      if (r[i.c] == 0) return false;
      r[i.a] = int_of(r[i.c]) == -1 ? 0 : word_of(int_of(r[i.b]) % int_of(r[i.c]));
      return true;
    case Op::And: r[i.a] = r[i.b] & r[i.c]; return true;
    case Op::Or: r[i.a] = r[i.b] | r[i.c]; return true;
    case Op::Xor: r[i.a] = r[i.b] ^ r[i.c]; return true;
    case Op::ShiftLeft: r[i.a] = r[i.b] << (r[i.c] & kShiftMask); return true;
    case Op::ShiftRight: r[i.a] = word_of(int_of(r[i.b]) >> (r[i.c] & kShiftMask)); return true;
    case Op::Min: r[i.a] = word_of(std::min(int_of(r[i.b]), int_of(r[i.c]))); return true;
    case Op::Max: r[i.a] = word_of(std::max(int_of(r[i.b]), int_of(r[i.c]))); return true;
    case Op::Abs: r[i.a] = int_of(r[i.b]) < 0 ? -r[i.b] : r[i.b]; return true;
    case Op::Equal: r[i.a] = word_of(r[i.b] == r[i.c]); return true;
    case Op::NotEqual: r[i.a] = word_of(r[i.b] != r[i.c]); return true;
    case Op::Less: r[i.a] = word_of(int_of(r[i.b]) < int_of(r[i.c])); return true;
    case Op::LessEqual: r[i.a] = word_of(int_of(r[i.b]) <= int_of(r[i.c])); return true;
    case Op::Below: r[i.a] = word_of(r[i.b] < r[i.c]); return true;
    case Op::NotAbove: r[i.a] = word_of(r[i.b] <= r[i.c]); return true;
    case Op::UnsignedDivide:
      if (r[i.c] == 0) return false;
      r[i.a] = r[i.b] / r[i.c];
      return true;
    case Op::UnsignedRemainder:
      if (r[i.c] == 0) return false;
      r[i.a] = r[i.b] % r[i.c];
      return true;
    case Op::UnsignedShiftRight: r[i.a] = r[i.b] >> (r[i.c] & kShiftMask); return true;
    case Op::Wrap: r[i.a] = wrap(static_cast<ShapeKind>(i.c), r[i.b]); return true;

    case Op::RealAdd: binary(std::plus()); return true;
    case Op::RealSubtract: binary(std::minus()); return true;
    case Op::RealMultiply: binary(std::multiplies()); return true;
    case Op::RealDivide: binary(std::divides()); return true;
    case Op::RealMin: binary([](auto x, auto y) { return y < x ? y : x; }); return true;
    case Op::RealMax: binary([](auto x, auto y) { return x < y ? y : x; }); return true;
    case Op::RealNegate: unary(std::negate()); return true;
    case Op::RealAbs: unary([](auto x) { return std::abs(x); }); return true;
    case Op::RealEqual: binary(std::equal_to()); return true;
    case Op::RealNotEqual: binary(std::not_equal_to()); return true;
    case Op::RealLess: binary(std::less()); return true;
    case Op::RealLessEqual: binary(std::less_equal()); return true;
    case Op::FromInteger:
      r[i.a] = convert_integer(static_cast<ShapeKind>(i.c), int_of(r[i.b]));
      return true;

    case Op::Length: r[i.a] = word_of(array_of(i, r).length); return true;
    case Op::IsShared: r[i.a] = word_of(as_object(r[i.b])->references != 1); return true;
    case Op::Check: return r[i.c] < word_of(array_of(i, r).length);
    case Op::Require: return r[i.b] != 0;
    case Op::Load:
      if (is_packed(i)) return false;
      r[i.a] = word_in_element(i, r);
      return true;
    case Op::Field: r[i.a] = as_object<Word>(r[i.b])[i.c]; return true;
    default: return false;
  }
  // clang-format on
}

/// The arithmetic that `compute_simply` leaves out because it may take a call. False for the rest.
[[gnu::always_inline]] inline bool compute_slowly(const Instruction& i, Word* r) {
  const auto unary = [&](auto operation) { r[i.a] = on_reals(i.kind, operation, r[i.b]); };
  const auto binary = [&](auto operation) { r[i.a] = on_reals(i.kind, operation, r[i.b], r[i.c]); };
  // clang-format off
  switch (i.op) {
    case Op::Power: r[i.a] = wrapping_power(r[i.b], r[i.c]); return true;
    case Op::CountOnes: r[i.a] = std::popcount(r[i.b]); return true;
    case Op::LeadingZeros: r[i.a] = std::countl_zero(r[i.b]); return true;
    case Op::TrailingZeros: r[i.a] = std::countr_zero(r[i.b]); return true;

    case Op::RealRemainder: binary([](auto x, auto y) { return std::fmod(x, y); }); return true;
    // The sign of a NaN differs between the engines, so it counts as positive.
    case Op::CopySign:
      binary([](auto x, auto y) { return std::isnan(y) ? std::abs(x) : std::copysign(x, y); });
      return true;
    case Op::Sqrt: unary([](auto x) { return std::sqrt(x); }); return true;
    case Op::Floor: unary([](auto x) { return std::floor(x); }); return true;
    case Op::Ceil: unary([](auto x) { return std::ceil(x); }); return true;
    case Op::Trunc: unary([](auto x) { return std::trunc(x); }); return true;
    case Op::Round: unary([](auto x) { return std::round(x); }); return true;
    case Op::PlainNan:
      unary([](auto x) { return std::isnan(x) ? std::numeric_limits<decltype(x)>::quiet_NaN() : x; });
      return true;
    case Op::Fma:
      r[i.a] = on_reals(i.kind, [](auto... x) { return std::fma(x...); }, r[i.b], r[i.c], r[i.d]);
      return true;
    case Op::FromUnsigned: r[i.a] = convert_unsigned(static_cast<ShapeKind>(i.c), r[i.b]); return true;
    case Op::FromReal:
      r[i.a] = convert_real(static_cast<ShapeKind>(i.c),
                            i.kind == WordKind::F32 ? f32_of(r[i.b]) : float_of(r[i.b]));
      return true;
    default: return false;
  }
  // clang-format on
}

/// As `compute_simply`, with the jumps too. `next` is the instruction after `i`, which is in
/// `code`.
[[gnu::always_inline]] inline bool run_simply(const Instruction& i, Word* r,
                                              const Instruction* code, const Instruction*& next) {
  if (compute_simply(i, r)) return true;
  switch (i.op) {
    case Op::Jump:
      next = code + i.d;
      return true;
    case Op::JumpIf:
      if (r[i.a] != 0) next = code + i.d;
      return true;
    case Op::JumpUnless:
      if (r[i.a] == 0) next = code + i.d;
      return true;
    case Op::Next:
      if (int_of(++r[i.a]) < int_of(r[i.b])) next = code + i.d;
      return true;
    default:
      return false;
  }
}

}  // namespace lqc::local
