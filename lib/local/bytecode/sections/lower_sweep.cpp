// Formulas, and the loops that sweep over their elements. Nothing is checked inside those loops.

#include <algorithm>
#include <array>

#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/sections/transposition.hpp"
#include "local/bytecode/services.hpp"

namespace lqc::local {

namespace expr = core::expr;

namespace {

/// The side of a tile, by the number of axes. A tile of each operand should fit in the first cache.
constexpr std::array<std::int64_t, 5> kTileSides{0, 0, 32, 12, 6};

}  // namespace

Formula Lowerer::formula(const Expr& expr) {
  Formula result;
  result.root = add_term(result, expr, expr);
  return result;
}

/// Evaluates the operands under `expr`, which is part of `whole`, and checks their shapes.
Formula::Term Lowerer::add_term(Formula& formula, const Expr& expr, const Expr& whole) {
  const auto* node = std::get_if<expr::Elementwise>(&expr.node);
  if (node == nullptr) {
    Section leaf = section(expr);
    const Registers storage = storage_of(expr);
    const bool may_change =
        storage.empty() ? state_.usage.assigns(whole) : may_write(whole, storage);
    const Register data = leaf.data;
    const Expr* source = state_.usage.assigns(whole) ? nullptr : leaf.source;
    leaf = geometry_.stable(std::move(leaf));
    // An assignment knows a leaf of its own target by these.
    if (!may_change) std::tie(leaf.data, leaf.source) = std::pair(data, source);
    const std::size_t first = formula.target ? 1 : 0;
    if (formula.leaves.size() > first) {
      geometry_.require_same_shape(formula.leaves[first], leaf, Misfit::Operands);
    }
    formula.leaves.push_back(std::move(leaf));
    return {.leaf = formula.leaves.size() - 1};
  }
  const At at(*this, expr.span);
  Formula::Term term{.node = node};
  for (const expr::Elementwise::Operand& operand : node->operands) {
    if (!operand.value) {
      formula.target = formula.leaves.size();
      formula.leaves.emplace_back();
      term.operands.push_back({.leaf = formula.target});
    } else if (operand.is_array) {
      term.operands.push_back(add_term(formula, *operand.value, whole));
    } else {
      term.operands.push_back({.scalar = builder_.stable(evaluate(*operand.value))});
    }
  }
  return term;
}

/// The value of `term` where each leaf's element is at its one of `positions`.
Registers Lowerer::element_of(const Formula& formula, const Formula::Term& term,
                              const Registers& positions) {
  if (term.leaf) {
    const Section& leaf = formula.leaves[*term.leaf];
    const Shape* element = leaf.shape->element();
    return load({leaf.data, element, positions[*term.leaf]}, element->words);
  }
  if (term.node == nullptr) return term.scalar;
  for (std::size_t i = 0; i < term.operands.size(); ++i) {
    bind(term.node->operands[i].local, element_of(formula, term.operands[i], positions));
  }
  return evaluate(*term.node->body);
}

/// Calls `visit` with the same row of each section, for all rows in order. Dense sections are one
/// row.
void Lowerer::for_each_row(const Sections& sections, const RowVisitor& visit) {
  const auto is_dense = [](const Section& s) { return s.spacing == Spacing::Dense; };
  Sections rows = sections;
  const Register size = geometry_.count(sections.front());
  if (std::ranges::all_of(sections, is_dense) || sections.front().extents.size() == 1) {
    for (Section& row : rows) {
      row.extents = {size};
      row.strides = {row.strides.back()};
    }
    return visit(rows);
  }
  // An empty array may have very many rows.
  const Label done = builder_.new_label();
  builder_.jump_if(size, false, done);
  descend(std::move(rows), visit);
  builder_.place(done);
}

void Lowerer::descend(Sections sections, const RowVisitor& visit) {
  if (sections.front().extents.size() == 1) return visit(sections);
  count(builder_.integer(0), sections.front().extents.front(), [&](Register index) {
    for (Section& part : sections) {
      part.offset = geometry_.add(part.offset, geometry_.multiply(index, part.strides.front()));
      part.extents.erase(part.extents.begin());
      part.strides.erase(part.strides.begin());
    }
    descend(std::move(sections), visit);
  });
}

/// Cuts the axes from `axis` on into tiles, and visits the rows of each tile.
void Lowerer::for_each_tile(Sections sections, std::size_t axis, const RowVisitor& visit) {
  const std::size_t axes = sections.front().extents.size();
  if (axis == axes) return descend(std::move(sections), visit);
  const Register extent = sections.front().extents[axis];
  const Register side = builder_.integer(kTileSides.at(axes));
  const Register beyond = geometry_.add(extent, builder_.integer(kTileSides.at(axes) - 1));
  count(builder_.integer(0), geometry_.apply(Op::UnsignedDivide, beyond, side), [&](Register tile) {
    const Register start = geometry_.multiply(tile, side);
    const Register size = geometry_.apply(Op::Min, side, geometry_.subtract(extent, start));
    for (Section& part : sections) {
      part.offset = geometry_.add(part.offset, geometry_.multiply(start, part.strides[axis]));
      part.extents[axis] = size;
    }
    for_each_tile(std::move(sections), axis + 1, visit);
  });
}

/// Calls `visit` with the position of the same element in each row. No round may read what another
/// writes to an array.
void Lowerer::sweep(const Sections& rows, const std::function<void(const Registers&)>& visit) {
  count(builder_.integer(0), rows.front().extents.front(), [&](Register index) {
    builder_.loops[loops_.back().index].is_sweep = true;
    Registers positions;
    for (const Section& row : rows) {
      positions.push_back(
          geometry_.add(row.offset, geometry_.multiply(index, row.strides.front())));
    }
    visit(positions);
  });
}

/// `op` is Store or Initialize. No leaf may overlap `target`.
void Lowerer::write_elements(const Formula& formula, const Section& target, Op op) {
  Sections sections = formula.leaves;
  sections.push_back(target);
  const RowVisitor write_row = [&](const Sections& rows) {
    sweep(rows, [&](const Registers& positions) {
      store(op, {target.data, target.shape->element(), positions.back()},
            element_of(formula, formula.root, positions));
    });
  };
  const auto is_permuted = [](const Section& s) { return s.spacing == Spacing::Permuted; };
  if (target.extents.size() == 1 || std::ranges::none_of(sections, is_permuted)) {
    return for_each_row(sections, write_row);
  }
  if (formula.root.leaf && !target.shape->element()->has_objects()) {
    const Service& copy = state_.services.emplace_back(transpose_service(target.extents.size()));
    run_service(copy,
                flatten({Geometry::pack(target), Geometry::pack(sections[*formula.root.leaf])}), 0,
                std::vector<WordKind>());
    return;
  }
  const Label done = builder_.new_label();
  builder_.jump_if(geometry_.count(target), false, done);
  for_each_tile(std::move(sections), 0, write_row);
  builder_.place(done);
}

Register Lowerer::new_elements(const Shape& array, Register size) {
  return run_service(new_array_service(state_.shapes.array(array.element())), {size, size}, 0,
                     WordKind::Object);
}

/// The words of the formula's value, which has this shape.
Registers Lowerer::materialise(const Formula& formula, const Shape* shape) {
  const Section& first = formula.leaves.front();
  const Register size = geometry_.count(first);
  Registers words;
  if (formula.root.leaf && first.spacing == Spacing::Dense) {
    // The offset of an empty section may lie outside its data.
    const Register is_filled = geometry_.apply(Op::NotEqual, size, builder_.integer(0));
    const Register begin = geometry_.multiply(first.offset, is_filled);
    words = {run_service(slice_service(), {first.data, begin, geometry_.add(begin, size)}, 0,
                         WordKind::Object)};
  } else {
    words = {new_elements(*shape, size)};
    write_elements(formula, geometry_.whole(shape, words.front(), first.extents), Op::Initialize);
  }
  if (shape->axes() > 0) append(words, first.extents);
  return words;
}

Registers Lowerer::evaluate_array(const Expr& expr) {
  return materialise(formula(expr), shape_of(expr.type));
}

}  // namespace lqc::local
