// Comparing what keys are usually made of: numbers, strings, and tuples of those. The general
// service walks a value by its shape, which costs more than the rest of a map's look-up.

#include <algorithm>
#include <iterator>

#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/services.hpp"
#include "local/values/leaves.hpp"

namespace lqc::local {
namespace {

/// Wider values are left to the services.
constexpr std::size_t kMaxInlineLeaves = 8;

bool are_few_and_simple(const std::vector<Shape::Field>& leaves) {
  return leaves.size() <= kMaxInlineLeaves &&
         std::ranges::all_of(leaves, [](const Shape::Field& leaf) {
           return leaf.shape->is_scalar() || leaf.shape->is(ShapeKind::String);
         });
}

/// Whether it is an enum, all of whose variants together have only a few numbers and strings.
bool has_few_simple_fields(const Shape& shape) {
  if (!shape.is(ShapeKind::Enum) || shape.is_boxed) return false;
  std::vector<Shape::Field> leaves;
  for (const std::vector<Shape::Field>& fields : shape.variants) {
    for (const Shape::Field& field : fields) {
      std::ranges::copy(leaves_of(*field.shape), std::back_inserter(leaves));
    }
  }
  return are_few_and_simple(leaves);
}

}  // namespace

/// `op` is Equal, Less or LessEqual. The first leaves that are not equal decide.
Register Lowerer::compare_parts(BinaryOp op, const Shape& shape, const Registers& left,
                                const Registers& right) {
  if (shape.is(ShapeKind::String) && op == BinaryOp::Equal) {
    return strings_are_equal(shape, left[0], right[0]);
  }
  if (op == BinaryOp::Equal && has_few_simple_fields(shape)) {
    return variants_are_equal(shape, left, right);
  }
  const std::vector<Shape::Field> leaves = leaves_of(shape);
  if (leaves.empty() || leaves[0].shape == &shape || !are_few_and_simple(leaves)) {
    return run_service(compare_service(&shape, op), flatten({left, right}), 0, WordKind::Integer);
  }
  const Register result = builder_.fresh(WordKind::Integer);
  const Label end = builder_.new_label();
  const auto test = [&](BinaryOp which, const Shape::Field& leaf) {
    return comparison(which, *leaf.shape, {left[leaf.offset]}, {right[leaf.offset]});
  };
  for (const Shape::Field& leaf : std::span(leaves).first(leaves.size() - 1)) {
    const Label next = builder_.new_label();
    builder_.jump_if(test(BinaryOp::Equal, leaf), true, next);
    builder_.move({result}, {op == BinaryOp::Equal ? builder_.integer(0) : test(op, leaf)});
    builder_.jump(end);
    builder_.place(next);
  }
  builder_.move({result}, {test(op, leaves.back())});
  builder_.place(end);
  return result;
}

/// Where one side is written out, as in `token == Op("+")`, only its variant needs code.
Register Lowerer::variants_are_equal(const Shape& shape, const Registers& left,
                                     const Registers& right) {
  const Register result = builder_.fresh(WordKind::Integer);
  const Label end = builder_.new_label();
  const auto go_on_if = [&](Register holds) {
    builder_.move({result}, {holds});
    builder_.jump_if(result, false, end);
  };
  go_on_if(compare_words(BinaryOp::Equal, {left[0]}, {right[0]}));
  std::optional<Word> known = builder_.facts[left[0]].constant;
  if (!known) known = builder_.facts[right[0]].constant;
  for (std::uint32_t variant = 0; variant < shape.variants.size(); ++variant) {
    if (shape.fields(variant).empty() || known.value_or(variant) != variant) continue;
    const Label other = builder_.new_label();
    builder_.jump_if(compare_words(BinaryOp::Equal, {left[0]}, {builder_.integer(variant)}), false,
                     other);
    for (const auto& [part, offset] : shape.fields(variant)) {
      go_on_if(comparison(BinaryOp::Equal, *part, part_of(left, offset, part->words),
                          part_of(right, offset, part->words)));
    }
    builder_.place(other);
  }
  builder_.place(end);
  return result;
}

/// There is no type of characters, so strings of one byte are common. They need no call.
Register Lowerer::strings_are_equal(const Shape& shape, Register left, Register right) {
  const Shape* byte = state_.shapes.simple(ShapeKind::U8);
  const auto are_equal = [&](Register a, Register b) {
    return builder_.compute(Op::Equal, WordKind::Integer, a, b);
  };
  const Register result = builder_.fresh(WordKind::Integer);
  const Label longer = builder_.new_label();
  const Label end = builder_.new_label();
  const Register length = builder_.length(left, byte);
  builder_.move({result}, {are_equal(length, builder_.length(right, byte))});
  builder_.jump_if(result, false, end);
  builder_.jump_if(are_equal(length, builder_.integer(1)), false, longer);
  const Register first = builder_.integer(0);
  const Register left_byte = load({left, byte, first}, 1).front();
  builder_.move({result}, {are_equal(left_byte, load({right, byte, first}, 1).front())});
  builder_.jump(end);
  builder_.place(longer);
  builder_.move({result}, {run_service(compare_service(&shape, BinaryOp::Equal), {left, right}, 0,
                                       WordKind::Integer)});
  builder_.place(end);
  return result;
}

}  // namespace lqc::local
