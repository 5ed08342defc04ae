#include <algorithm>
#include <utility>

#include "local/bytecode/lowerer.hpp"
#include "support/overloaded.hpp"

namespace lqc::local {

namespace expr = core::expr;

void Lowerer::deliver(const Expr& expr, const Destination& destination) {
  const At at(*this, expr.span);
  const auto* binary = std::get_if<expr::Binary>(&expr.node);
  const bool is_call = std::holds_alternative<expr::Call>(expr.node) ||
                       std::holds_alternative<expr::CallValue>(expr.node);
  if (const auto* block = std::get_if<expr::Block>(&expr.node)) {
    lower_block(*block, expr, destination);
  } else if (const auto* choice = std::get_if<expr::If>(&expr.node)) {
    lower_if(*choice, destination,
             [this](const Expr& side, const Destination& to) { deliver(side, to); });
  } else if (const auto* match = std::get_if<expr::Match>(&expr.node)) {
    lower_match(*match, destination);
  } else if (binary != nullptr && binary->op >= BinaryOp::And) {
    lower_logic(*binary, destination);
  } else if (is_call && destination.kind == Destination::Kind::Caller) {
    if (auto result = lower_call(expr, true)) deliver_value(std::move(*result), destination);
  } else {
    deliver_value(evaluate(expr), destination);
  }
}

void Lowerer::deliver_value(Registers value, const Destination& destination) {
  if (destination.kind == Destination::Kind::Nowhere) return;
  const bool is_result = destination.kind == Destination::Kind::Caller;
  if (value.size() != (is_result ? routine_.result->words : destination.registers.size())) {
    // Only what never finishes can have another type than its context wants.
    builder_.emit({Op::Unreachable});
  } else if (is_result) {
    emit_return(std::move(value));
  } else {
    builder_.move(destination.registers, std::move(value));
  }
}

Registers Lowerer::evaluate_control(const Expr& expr) {
  if (const auto* block = std::get_if<expr::Block>(&expr.node); block != nullptr && block->result) {
    for (const core::ExprPtr& statement : block->statements) deliver(*statement, {});
    return evaluate(*block->result);
  }
  Registers result = builder_.fresh(shape_of(expr.type)->layout.words);
  if (!lower_statement(expr)) {
    deliver(expr, {Destination::Kind::Registers, result});
  } else if (!result.empty()) {
    builder_.emit({Op::Unreachable});
  }
  return result;
}

/// Lowers the forms that give `()` or never finish. False if `expr` is not one.
bool Lowerer::lower_statement(const Expr& expr) {
  bool is_statement = true;
  std::visit(Overloaded{
                 [&](const expr::Assign& node) { assign(node); },
                 [&](const expr::Let& node) {
                   if (try_to_bind_section(node) || try_to_bind_stream(node)) return;
                   bind_pattern(node.pattern, *shape_of(node.value->type), initial_value(node));
                 },
                 [&](const expr::While& node) { lower_while(node); },
                 [&](const expr::ForRange& node) {
                   const Values ends =
                       evaluate_all(std::vector<const Expr*>{&*node.begin, &*node.end});
                   count(ends[0].front(), ends[1].front(), [&](Register counter) {
                     bind(node.counter, {counter});
                     deliver(*node.body, {});
                   });
                 },
                 [&](const expr::ForEach& node) { lower_for_each(node); },
                 [&](const expr::Return& node) {
                   if (!node.value) return emit_return({});
                   deliver(*node.value, {Destination::Kind::Caller});
                 },
                 [&](const expr::Break&) { builder_.jump(loops_.back().exit); },
                 [&](const expr::Continue&) { builder_.jump(loops_.back().next); },
                 [&](const auto&) { is_statement = false; },
             },
             expr.node);
  return is_statement;
}

void Lowerer::lower_block(const expr::Block& node, const Expr& expr,
                          const Destination& destination) {
  const Expr* last = node.result.get();
  for (const core::ExprPtr& statement : node.statements) {
    // A call is in tail position also when a semicolon follows it.
    if (!node.result && statement == node.statements.back() && expr.type->is_unit() &&
        statement->type->is_unit()) {
      last = statement.get();
    } else {
      deliver(*statement, {});
    }
  }
  if (last != nullptr) return deliver(*last, destination);
  deliver_value({}, destination);
}

void Lowerer::lower_if(const expr::If& node, const Destination& destination,
                       const Delivery& lower_branch) {
  const Label otherwise = builder_.new_label();
  const Label end = builder_.new_label();
  branch(*node.condition, false, otherwise);
  const bool drops_value = !node.else_branch && !node.then_branch->type->is_unit();
  const std::vector<SpareBox> spares = spare_boxes_;
  lower_branch(*node.then_branch, drops_value ? Destination() : destination);
  spare_boxes_ = spares;
  if (node.else_branch) builder_.jump(end);
  builder_.place(otherwise);
  if (node.else_branch) {
    lower_branch(*node.else_branch, destination);
  } else {
    deliver_value({}, destination);
  }
  builder_.place(end);
}

void Lowerer::lower_match(const expr::Match& node, const Destination& destination) {
  const Shape& shape = *shape_of(node.scrutinee->type);
  Registers value = evaluate(*node.scrutinee);
  if (std::any_of(node.arms.begin(), node.arms.end(),
                  [&](const auto& arm) { return arm.guard && state_.usage.assigns(*arm.guard); })) {
    value = builder_.stable(value);
  }
  const Label end = builder_.new_label();
  const std::vector<SpareBox> spares = spare_boxes_;
  for (const expr::Match::Arm& arm : node.arms) {
    const Label next_arm = builder_.new_label();
    // The match is exhaustive, so the last arm needs no test.
    const bool is_last = &arm == &node.arms.back() && !arm.guard;
    const bool is_late = unboxes_late(arm, shape, value);
    test_pattern(arm.pattern, shape, value, is_last ? std::nullopt : std::optional(next_arm),
                 !is_late);
    if (arm.guard) branch(*arm.guard, false, next_arm);
    if (is_late) {
      deliver_unboxing(arm.pattern, shape, value.front(), *arm.body, destination);
    } else {
      deliver(*arm.body, destination);
    }
    spare_boxes_ = spares;
    builder_.jump(end);
    builder_.place(next_arm);
  }
  builder_.emit({Op::Unreachable});
  builder_.place(end);
}

void Lowerer::lower_logic(const expr::Binary& node, const Destination& destination) {
  const bool deciding = node.op == BinaryOp::Or;
  const Label decided = builder_.new_label();
  const Label end = builder_.new_label();
  branch(*node.left, deciding, decided);
  deliver(*node.right, destination);
  builder_.jump(end);
  builder_.place(decided);
  deliver_value({builder_.integer(deciding ? 1 : 0)}, destination);
  builder_.place(end);
}

/// Jumps to `target` if the condition is `wanted`.
void Lowerer::branch(const Expr& condition, bool wanted, Label target) {
  if (const auto* negation = std::get_if<expr::Unary>(&condition.node)) {
    return branch(*negation->operand, !wanted, target);
  }
  if (const auto* constant = std::get_if<expr::Integer>(&condition.node)) {
    if ((constant->value != 0) == wanted) builder_.jump(target);
    return;
  }
  const auto* logic = std::get_if<expr::Binary>(&condition.node);
  if (logic == nullptr || logic->op < BinaryOp::And) {
    return builder_.jump_if(evaluate_word(condition), wanted, target);
  }
  const bool deciding = logic->op == BinaryOp::Or;
  const Label end = builder_.new_label();
  branch(*logic->left, deciding, deciding == wanted ? target : end);
  branch(*logic->right, wanted, target);
  builder_.place(end);
}

/// Binds the variables of a pattern. Without `mismatch`, the value is known to fit.
void Lowerer::test_pattern(const expr::Pattern& pattern, const Shape& shape, const Registers& value,
                           std::optional<Label> mismatch, bool may_unbox) {
  using Form = expr::Pattern::Form;
  if (pattern.form == Form::Wildcard) return;
  if (pattern.form == Form::Bind) return bind(pattern.local, value);
  if (pattern.form == Form::Constant) {
    if (!mismatch) return;
    const Registers constant = evaluate(*pattern.constant);
    return builder_.jump_if(comparison(BinaryOp::Equal, shape, value, constant), false, *mismatch);
  }
  if (pattern.form == Form::Alternatives) {
    if (!mismatch) return;
    const Label matched = builder_.new_label();
    for (const expr::Pattern& part : pattern.parts) {
      const Label next = builder_.new_label();
      test_pattern(part, shape, value, next);
      builder_.jump(matched);
      builder_.place(next);
    }
    builder_.jump(*mismatch);
    return builder_.place(matched);
  }

  const auto words_of = [&](const Shape::Field& field) {
    if (shape.is_boxed) return fields_of(value.front(), sizeof(Box), field);
    return part_of(value, field.offset, field.shape->words);
  };
  const std::uint32_t variant = pattern.form == Form::Constructor ? pattern.variant : 0;
  if (pattern.form == Form::Constructor && mismatch) {
    const Registers tag = words_of({state_.shapes.simple(ShapeKind::Int), 0});
    builder_.jump_if(compare_words(BinaryOp::Equal, tag, {builder_.integer(variant)}), false,
                     *mismatch);
  }
  if (may_unbox && shape.is_boxed && try_to_unbox(pattern, shape, value.front())) return;
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    if (pattern.parts[i].form == Form::Wildcard) continue;
    const Shape::Field& field = shape.fields(variant)[i];
    test_pattern(pattern.parts[i], *field.shape, words_of(field), mismatch, may_unbox);
  }
}

/// Outside a `match`, nothing marks where a spare box would cease to be defined.
void Lowerer::bind_pattern(const expr::Pattern& pattern, const Shape& shape,
                           const Registers& value) {
  const std::size_t spares = spare_boxes_.size();
  test_pattern(pattern, shape, value, {});
  spare_boxes_.resize(spares);
}

void Lowerer::bind(core::LocalId local, const Registers& value) {
  Registers& words = locals_[local.index];
  if (!function_[local].is_mutable) {
    words = builder_.stable(value);
    return;
  }
  words = builder_.fresh(shape_of(function_[local].type)->layout.words);
  builder_.move(words, value);
  for (const Register word : words) builder_.facts[word].is_variable = true;
}

void Lowerer::lower_while(const expr::While& node) {
  const Label start = builder_.new_label();
  const Label exit = builder_.new_label();
  lower_rounds(start, start, exit, [&] {
    branch(*node.condition, false, exit);
    deliver(*node.body, {});
  });
  builder_.jump(start);
  builder_.place(exit);
}

void Lowerer::count(Register begin, Register end, const std::function<void(Register)>& round) {
  const Label start = builder_.new_label();
  const Label next = builder_.new_label();
  const Label exit = builder_.new_label();
  end = builder_.stable(end);
  const Register counter = builder_.compute(Op::Move, WordKind::Integer, begin);
  builder_.jump_if(compare_words(BinaryOp::Less, {counter}, {end}), false, exit);
  end = builder_.compute(Op::LoopEnd, WordKind::Integer, counter, end,
                         static_cast<std::uint32_t>(builder_.loops.size()));
  lower_rounds(start, next, exit, [&] { round(counter); });
  builder_.place(next);
  builder_.emit({.op = Op::Next, .a = counter, .b = end, .d = start.index});
  builder_.place(exit);
}

void Lowerer::lower_rounds(Label start, Label next, Label exit,
                           const std::function<void()>& round) {
  const auto index = static_cast<std::uint32_t>(builder_.loops.size());
  Routine::Loop& loop = builder_.loops.emplace_back();
  loop.depth = static_cast<std::uint32_t>(loops_.size());
  if (!loops_.empty()) loop.parent = loops_.back().index;
  builder_.place(start);
  builder_.emit({.op = Op::Loop, .a = index});
  loops_.push_back({next, exit, index});
  round();
  loops_.pop_back();
}

}  // namespace lqc::local
