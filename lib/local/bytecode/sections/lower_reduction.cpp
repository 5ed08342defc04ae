// `sum`, `min` and `max` of a formula.

#include <algorithm>

#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/sections/ordered_sum.hpp"

namespace lqc::local {
namespace {

/// The elements that are computed before they are added. They should stay in the first cache.
constexpr std::int64_t kChunk = 32 * kSumLanes;

bool is_product_of_leaves(const Formula& formula) {
  const core::expr::Elementwise* node = formula.root.node;
  if (node == nullptr || node->operands.size() != 2) return false;
  const auto* body = std::get_if<core::expr::Binary>(&node->body->node);
  return body != nullptr && body->op == BinaryOp::Multiply && formula.root.operands[0].leaf &&
         formula.root.operands[1].leaf;
}

}  // namespace

/// Calls `visit` with each element, in order.
void Lowerer::for_each_element(const Formula& formula,
                               const std::function<void(const Registers&)>& visit) {
  for_each_row(formula.leaves, [&](const Sections& rows) {
    sweep(rows,
          [&](const Registers& positions) { visit(element_of(formula, formula.root, positions)); });
  });
}

Registers Lowerer::sum(const Formula& formula, const Shape& element) {
  const Sections& leaves = formula.leaves;
  const std::vector<WordKind>& kinds = element.layout.words;
  const Register size = geometry_.count(leaves.front());
  const bool is_dense =
      std::ranges::all_of(leaves, [](const Section& s) { return s.spacing == Spacing::Dense; });
  if (!element.is_integer() && is_dense && (formula.root.leaf || is_product_of_leaves(formula))) {
    Registers inputs;
    for (const Section& leaf : leaves) append(inputs, {leaf.data, leaf.offset});
    inputs.push_back(size);
    Service service = formula.root.leaf ? sum_service(&element) : dot_service(&element);
    return run_service(state_.services.emplace_back(std::move(service)), inputs, 0, kinds);
  }

  Registers total = builder_.fresh(kinds);
  for (const Register word : total) {
    builder_.move({word}, {builder_.constant(builder_.kinds[word], 0)});
  }
  const auto add_in_turn = [&](Op add) {
    for_each_element(formula, [&](const Registers& value) {
      for (std::size_t i = 0; i < total.size(); ++i) {
        builder_.emit({add, kinds[i], total[i], total[i], value[i]});
      }
    });
  };
  if (element.is_integer()) {
    add_in_turn(Op::Add);
    return {wrapped(element, total.front())};
  }
  const Label is_long = builder_.new_label();
  const Label done = builder_.new_label();
  builder_.jump_if(geometry_.apply(Op::Less, builder_.integer(kShortSum), size), true, is_long);
  add_in_turn(Op::RealAdd);
  builder_.jump(done);
  builder_.place(is_long);
  builder_.move(total, sum_in_chunks(formula, element, size));
  builder_.place(done);
  return total;
}

/// A chunk runs on from one row into the next, so the order does not depend on the rows.
Registers Lowerer::sum_in_chunks(const Formula& formula, const Shape& element, Register size) {
  const Register capacity = builder_.integer(kChunk);
  const Register chunk = run_service(
      start_sum_service(&element), {geometry_.apply(Op::Min, size, capacity)}, 0, WordKind::Object);
  const Register filled = builder_.compute(Op::Move, WordKind::Integer, builder_.integer(0));
  const Service& add_chunk = state_.services.emplace_back(add_chunk_service());
  const auto flush = [&] {
    return run_service(add_chunk, {chunk, filled}, 0, element.layout.words);
  };

  for_each_row(formula.leaves, [&](const Sections& rows) {
    const Label start = builder_.new_label();
    const Label exit = builder_.new_label();
    const Register done = builder_.compute(Op::Move, WordKind::Integer, builder_.integer(0));
    lower_rounds(start, start, exit, [&] {
      const Register piece =
          geometry_.apply(Op::Min, geometry_.subtract(rows.front().extents.front(), done),
                          geometry_.subtract(capacity, filled));
      Sections pieces = rows;
      for (Section& part : pieces) {
        part.offset = geometry_.add(part.offset, geometry_.multiply(done, part.strides.front()));
        part.extents = {piece};
      }
      pieces.push_back({.offset = geometry_.add(filled, builder_.integer(kSumLanes)),
                        .strides = {builder_.integer(1)}});
      sweep(pieces, [&](const Registers& positions) {
        store(Op::Initialize, {chunk, &element, positions.back()},
              element_of(formula, formula.root, positions));
      });
      builder_.move({done, filled}, {geometry_.add(done, piece), geometry_.add(filled, piece)});
      builder_.jump_if(geometry_.apply(Op::Less, filled, capacity), true, exit);
      flush();
      builder_.move({filled}, {builder_.integer(0)});
    });
    builder_.jump(start);
    builder_.place(exit);
  });
  return flush();
}

Registers Lowerer::extreme_of(const Formula& formula, const Shape& element, bool is_min) {
  const Section& first = formula.leaves.front();
  geometry_.require(geometry_.count(first),
                    empty_failure(first.extents.size(), is_min ? "min" : "max"), first.extents);
  Registers offsets;
  for (const Section& leaf : formula.leaves) offsets.push_back(leaf.offset);
  const Registers start = element_of(formula, formula.root, offsets);
  Registers best = builder_.fresh(element.layout.words);
  if (!element.is_number()) {
    builder_.move(best, start);
    for_each_element(formula, [&](const Registers& value) {
      builder_.move(best, extreme(is_min, element, best, value));
    });
    return best;
  }
  const Op real_op = is_min ? Op::RealMin : Op::RealMax;
  const Op op = element.is_real() ? real_op : (is_min ? Op::Min : Op::Max);
  builder_.move(best, {ordinal(element, start.front())});
  for_each_element(formula, [&](const Registers& value) {
    builder_.emit({op, builder_.kinds[best[0]], best[0], best[0], ordinal(element, value.front())});
  });
  return {ordinal(element, best.front())};
}

}  // namespace lqc::local
