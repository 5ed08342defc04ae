// Arrays that are written out, and what is joined to an array without being made one itself.

#include <algorithm>

#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/services.hpp"
#include "local/values/number.hpp"

namespace lqc::local {

namespace expr = core::expr;

namespace {

/// Of a table that a `var` starts as. A longer one is copied at its first write instead.
constexpr std::size_t kMaxWrittenTable = 16;
constexpr std::size_t kMaxPushes = 4;

const expr::Aggregate* as_array_literal(const core::Expr& expr) {
  return expr.type->is(core::TypeTag::Array) ? std::get_if<expr::Aggregate>(&expr.node) : nullptr;
}

}  // namespace

/// Adds the words of a number, or of a tuple or struct of numbers, that is written out.
bool Lowerer::add_written_words(const Expr& expr, std::vector<Word>& words) {
  const Shape& shape = *shape_of(expr.type);
  if (const auto* parts = std::get_if<expr::Aggregate>(&expr.node)) {
    return shape.is_plain && std::ranges::all_of(parts->elements, [&](const core::ExprPtr& part) {
             return add_written_words(*part, words);
           });
  }
  const auto* unary = std::get_if<expr::Unary>(&expr.node);
  const bool is_negated = unary != nullptr && unary->op == UnaryOp::Negate;
  const Expr& number = is_negated ? *unary->operand : expr;
  if (const auto* real = std::get_if<expr::Real>(&number.node)) {
    words.push_back(convert_real(shape.kind, is_negated ? -real->value : real->value));
    return true;
  }
  const auto* integer = std::get_if<expr::Integer>(&number.node);
  if (integer == nullptr || (is_negated && !shape.is_integer())) return false;
  words.push_back(
      convert_integer(shape.kind, is_negated ? int_of(-word_of(integer->value)) : integer->value));
  return true;
}

/// One of constants is made once, and shared by all who evaluate it.
Register Lowerer::array_literal(const std::vector<core::ExprPtr>& elements, const Shape* shape) {
  std::vector<Word> words;
  const auto is_written = [&](const core::ExprPtr& part) {
    return add_written_words(*part, words);
  };
  if (!std::ranges::all_of(elements, is_written)) return new_literal(elements, shape);
  const Shape* element = shape->element();
  Value table = Value::array(shape, elements.size());
  for (std::size_t i = 0; i < elements.size(); ++i) {
    table.push(Value::copy_of(element, words.data() + i * element->words));
  }
  return keep(std::move(table));
}

Register Lowerer::new_literal(const std::vector<core::ExprPtr>& elements, const Shape* shape) {
  const Register array = new_elements(*shape, builder_.integer(std::ssize(elements)));
  for (std::size_t i = 0; i < elements.size(); ++i) {
    const Registers value = evaluate(*elements[i]);
    const Register index = builder_.integer(static_cast<std::int64_t>(i));
    store(Op::Initialize, {array, shape->element(), index}, value);
  }
  return array;
}

/// `var sums = [0.0, 0.0]` is going to be written, and native code may keep a new array in its
/// frame.
Registers Lowerer::initial_value(const expr::Let& node) {
  const expr::Aggregate* literal = as_array_literal(*node.value);
  const bool is_variable =
      node.pattern.form == expr::Pattern::Form::Bind && function_[node.pattern.local].is_mutable;
  if (!is_variable || literal == nullptr || literal->elements.empty() ||
      literal->elements.size() > kMaxWrittenTable) {
    return evaluate(*node.value);
  }
  const At at(*this, node.value->span);
  return {new_literal(literal->elements, shape_of(node.value->type))};
}

Lowerer::Tail Lowerer::evaluate_tail(const Expr& right) {
  if (const expr::Aggregate* literal = as_array_literal(right)) {
    Values elements = evaluate_all(literal->elements);
    for (Registers& element : elements) element = builder_.stable(element);
    return Tail{std::move(elements)};
  }
  const Section part = section(right);
  if (part.spacing == Spacing::Dense) return Tail{.run = geometry_.stable(part)};
  return Tail{.run = geometry_.section({part.shape, materialise(Formula::of(part), part.shape)})};
}

/// Whether the right side of `left + right` or `left += right` need not become an array. A slice of
/// the left side must, or that would be shared.
bool Lowerer::joins_tail(const Expr& left, const Expr& right) {
  if (!right.type->is(core::TypeTag::Array)) return false;
  if (const expr::Aggregate* literal = as_array_literal(right)) {
    return !literal->elements.empty() && literal->elements.size() <= kMaxPushes;
  }
  return is_section(right) && !mentions(left, storage_of(right));
}

/// A loop often builds a string one letter at a time, and that is then a push.
Register Lowerer::join(const Shape& shape, Register left, Register right) {
  const auto in_general = [&] {
    return run_service(join_service(), {left, right}, 1, WordKind::Object);
  };
  const auto* known = as_object<Buffer>(builder_.facts[right].constant.value_or(0));
  if (!shape.is(ShapeKind::String) || loops_.empty() || (known != nullptr && known->length != 1) ||
      builder_.facts[left].ownership == Ownership::Lasting) {
    return in_general();
  }
  const Shape* byte = state_.shapes.simple(ShapeKind::U8);
  const Register result = builder_.fresh(WordKind::Object);
  const Label longer = builder_.new_label();
  const Label done = builder_.new_label();
  const Register length = builder_.length(right, byte);
  builder_.jump_if(geometry_.apply(Op::Equal, length, builder_.integer(1)), false, longer);
  builder_.move({result}, push(byte, left, load({right, byte, builder_.integer(0)}, 1)));
  builder_.jump(done);
  builder_.place(longer);
  builder_.move({result}, {in_general()});
  builder_.place(done);
  return result;
}

/// `[x] + rest` makes one array, with room for both.
std::optional<Register> Lowerer::join_to_literal(const expr::Binary& node) {
  const expr::Aggregate* literal = as_array_literal(*node.left);
  if (literal == nullptr || literal->elements.empty() || literal->elements.size() > kMaxPushes)
    return std::nullopt;
  std::vector<const Expr*> operands;
  operands.reserve(literal->elements.size() + 1);
  for (const core::ExprPtr& element : literal->elements) operands.push_back(element.get());
  operands.push_back(node.right.get());
  const Values values = evaluate_all(operands);

  const Shape* shape = shape_of(node.left->type);
  const Register rest = values.back().front();
  const Register size = builder_.integer(std::ssize(literal->elements));
  const Register room = geometry_.add(size, builder_.length(rest, shape->element()));
  const Register array = run_service(new_array_service(shape), {size, room}, 0, WordKind::Object);
  for (std::size_t i = 0; i + 1 < values.size(); ++i) {
    store(Op::Initialize, {array, shape->element(), builder_.integer(int_of(i))}, values[i]);
  }
  return join(*shape, array, rest);
}

Register Lowerer::join_tail(Register array, const Shape& shape, const Tail& tail) {
  if (const std::optional<Section>& run = tail.run) {
    return run_service(join_run_service(), {array, run->data, run->offset, run->extents.front()}, 1,
                       WordKind::Object);
  }
  for (const Registers& element : tail.elements)
    array = push(shape.element(), array, element).front();
  return array;
}

}  // namespace lqc::local
