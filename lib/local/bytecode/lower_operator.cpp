#include <algorithm>
#include <array>
#include <limits>

#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/services.hpp"

namespace lqc::local {
namespace {

/// Wider values are not compared word by word.
constexpr std::size_t kMaxInlineComparison = 8;

// By BinaryOp, from Add.
constexpr std::array kIntegerOps{Op::Add,       Op::Subtract,  Op::Multiply, Op::Divide,
                                 Op::Remainder, Op::And,       Op::Or,       Op::Xor,
                                 Op::ShiftLeft, Op::ShiftRight};
constexpr std::array kUnsignedOps{
    Op::Add, Op::Subtract, Op::Multiply, Op::UnsignedDivide, Op::UnsignedRemainder,
    Op::And, Op::Or,       Op::Xor,      Op::ShiftLeft,      Op::UnsignedShiftRight};
constexpr std::array kRealOps{Op::RealAdd, Op::RealSubtract, Op::RealMultiply, Op::RealDivide,
                              Op::RealRemainder};
// By BinaryOp, from Equal.
constexpr std::array kIntegerTests{Op::Equal, Op::NotEqual, Op::Less, Op::LessEqual};
constexpr std::array kRealTests{Op::RealEqual, Op::RealNotEqual, Op::RealLess, Op::RealLessEqual};

/// Whether the words of a plain value, read as ints and reals, are in the order of its values.
bool is_ordered_by_words(const Shape& plain) {
  if (plain.words == 0) return true;
  const auto is_ordered = [](const Shape::Field& f) { return is_ordered_by_words(*f.shape); };
  return !plain.exceeds_int() && std::ranges::all_of(plain.variants, [&](const auto& fields) {
    return std::ranges::all_of(fields, is_ordered);
  });
}

}  // namespace

Register Lowerer::wrapped(const Shape& shape, Register value) {
  if (!shape.is_integer() || shape.stride == sizeof(Word)) return value;
  return builder_.compute(Op::Wrap, WordKind::Integer, value, static_cast<Register>(shape.kind));
}

Register Lowerer::unary(UnaryOp op, const Shape& shape, Register operand) {
  if (shape.is_real()) return builder_.compute(Op::RealNegate, builder_.kinds[operand], operand);
  if (op == UnaryOp::Negate) {
    return integer_binary(BinaryOp::Subtract, shape, builder_.integer(0), operand);
  }
  const Register all_bits = builder_.integer(shape.is(ShapeKind::Bool) ? 1 : -1);
  return integer_binary(BinaryOp::BitXor, shape, operand, all_bits);
}

Registers Lowerer::binary(BinaryOp op, const Shape& shape, const Registers& left,
                          const Registers& right) {
  if (is_comparison(op)) return {comparison(op, shape, left, right)};
  if (shape.is_real()) {
    const Op real_op = kRealOps.at(static_cast<std::size_t>(op));
    return {builder_.compute(real_op, builder_.kinds[left[0]], left[0], right[0])};
  }
  if (shape.is_scalar()) return {integer_binary(op, shape, left[0], right[0])};
  return {join(shape, left[0], right[0])};
}

Register Lowerer::integer_binary(BinaryOp op, const Shape& shape, Register left, Register right) {
  if (op >= BinaryOp::ShiftLeft && shape.stride != sizeof(Word)) {
    const Register mask = builder_.integer(shape.number().bits() - 1);
    right = builder_.compute(Op::And, WordKind::Integer, right, mask);
  }
  const bool is_unsigned = shape.is_integer() && !shape.number().is_signed;
  const Op integer_op = (is_unsigned ? kUnsignedOps : kIntegerOps).at(static_cast<std::size_t>(op));
  return wrapped(shape, builder_.compute(integer_op, WordKind::Integer, left, right));
}

/// The bits that leave at one end come in at the other.
Register Lowerer::rotation(bool is_left, const Shape& shape, Register value, Register count) {
  const auto apply = [&](Op op, Register a, Register b) {
    return builder_.compute(op, WordKind::Integer, a, b);
  };
  const NumberTraits& number = shape.number();
  const Register bits =
      apply(Op::And, value, builder_.constant(WordKind::Integer, number.all_bits()));
  const Register mask = builder_.integer(number.bits() - 1);
  const Register forwards = apply(Op::And, count, mask);
  const Register back = apply(Op::And, apply(Op::Subtract, builder_.integer(0), count), mask);
  const Register high = apply(Op::ShiftLeft, bits, is_left ? forwards : back);
  const Register low = apply(Op::UnsignedShiftRight, bits, is_left ? back : forwards);
  return wrapped(shape, apply(Op::Or, high, low));
}

/// An int that is in the same order as the number. Applied twice, it gives the number back.
Register Lowerer::ordinal(const Shape& shape, Register value) {
  if (!shape.exceeds_int()) return value;
  const Register sign = builder_.integer(std::numeric_limits<std::int64_t>::min());
  return builder_.compute(Op::Xor, WordKind::Integer, value, sign);
}

Register Lowerer::comparison(BinaryOp op, const Shape& shape, const Registers& left,
                             const Registers& right) {
  if (op == BinaryOp::Greater) return comparison(BinaryOp::Less, shape, right, left);
  if (op == BinaryOp::GreaterEqual) return comparison(BinaryOp::LessEqual, shape, right, left);
  if (shape.is_number()) {
    return compare_words(op, {ordinal(shape, left[0])}, {ordinal(shape, right[0])});
  }
  const bool asks_order = op == BinaryOp::Less || op == BinaryOp::LessEqual;
  if (shape.is_plain && shape.words <= kMaxInlineComparison &&
      (!asks_order || is_ordered_by_words(shape))) {
    return compare_words(op, left, right);
  }
  if (op == BinaryOp::NotEqual) {
    return unary(UnaryOp::Not, *state_.shapes.simple(ShapeKind::Bool),
                 comparison(BinaryOp::Equal, shape, left, right));
  }
  return compare_parts(op, shape, left, right);
}

/// Plain values compare as their words do: the variant comes first, and unused words are zero.
Register Lowerer::compare_words(BinaryOp op, const Registers& left, const Registers& right) {
  if (left.empty()) {
    return builder_.integer(op == BinaryOp::Equal || op == BinaryOp::LessEqual ? 1 : 0);
  }
  const auto test = [&](BinaryOp which, std::size_t i) {
    const auto& tests = builder_.kinds[left[i]] == WordKind::Integer ? kIntegerTests : kRealTests;
    const auto index = static_cast<std::size_t>(which) - static_cast<std::size_t>(BinaryOp::Equal);
    return builder_.compute(tests.at(index), WordKind::Integer, left[i], right[i]);
  };
  Register rest = test(op, left.size() - 1);
  for (std::size_t i = left.size() - 1; i-- > 0;) {
    if (op == BinaryOp::NotEqual) {
      rest = geometry_.apply(Op::Or, test(op, i), rest);
      continue;
    }
    rest = geometry_.apply(Op::And, test(BinaryOp::Equal, i), rest);
    if (op != BinaryOp::Equal) rest = geometry_.apply(Op::Or, test(BinaryOp::Less, i), rest);
  }
  return rest;
}

Register Lowerer::cast(const Shape& from, const Shape& to, Register value) {
  if (&from == &to) return value;
  if (!from.is_real() && !to.is_real()) return wrapped(to, value);
  const Op from_integer = from.exceeds_int() ? Op::FromUnsigned : Op::FromInteger;
  return builder_.compute(from.is_real() ? Op::FromReal : from_integer, to.layout.words.front(),
                          value, static_cast<std::uint32_t>(to.kind));
}

}  // namespace lqc::local
