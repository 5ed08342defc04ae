#include <algorithm>
#include <utility>

#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/services.hpp"
#include "local/values/number.hpp"
#include "support/overloaded.hpp"

namespace lqc::local {

namespace expr = core::expr;

Registers Lowerer::evaluate(const Expr& expr) {
  const At at(*this, expr.span);
  const Shape* shape = shape_of(expr.type);
  const auto word = [&](Word value) -> Registers {
    return {builder_.constant(shape->layout.words.front(), value)};
  };
  return std::visit(
      Overloaded{
          [&](const expr::Integer& node) { return word(convert_integer(shape->kind, node.value)); },
          [&](const expr::Real& node) { return word(convert_real(shape->kind, node.value)); },
          [&](const expr::TypeRep& node) { return word(to_word(shape_of(node.type))); },
          [&](const expr::String& node) {
            return Registers{keep(Value::of_string(state_.shapes, node.value))};
          },
          [&](const expr::Ranks& node) { return Registers{ranks(node.ranks, *shape)}; },
          [&](const expr::Variable& node) {
            return is_section(expr) ? evaluate_array(expr) : locals_[node.local.index];
          },
          [&](const expr::Global& node) { return global(node.global, *shape); },
          [&](const expr::Unary& node) {
            return Registers{unary(node.op, *shape, evaluate_word(*node.operand))};
          },
          [&](const expr::Binary& node) {
            return node.op >= BinaryOp::And ? evaluate_control(expr) : evaluate_binary(node);
          },
          [&](const expr::Cast& node) {
            return Registers{cast(*shape_of(node.value->type), *shape, evaluate_word(*node.value))};
          },
          [&](const expr::Aggregate& node) {
            if (shape->is(ShapeKind::Array)) return Registers{array_literal(node.elements, shape)};
            return flatten(evaluate_all(node.elements));
          },
          [&](const expr::Construct& node) { return construct(node, shape); },
          [&](const expr::Field&) { return evaluate_part(expr, 0, shape->words); },
          [&](const expr::Index&) { return evaluate_part(expr, 0, shape->words); },
          [&](const expr::Slice&) { return slice(expr); },
          [&](const expr::Elementwise&) { return evaluate_array(expr); },
          [&](const expr::Interpolate& node) { return Registers{interpolate(node)}; },
          [&](const expr::Closure& node) {
            const Instance& instance =
                state_.shapes.instance(node.function, shapes_of(node.outer_types));
            return Registers{closure(instance, evaluate_all(node.captures))};
          },
          [&](const expr::Instantiate& node) {
            return Registers{instantiate(evaluate_word(*node.function), shapes_of(node.types))};
          },
          [&](const expr::Call&) { return *lower_call(expr, false); },
          [&](const expr::CallValue&) { return *lower_call(expr, false); },
          [&](const auto&) { return evaluate_control(expr); },
      },
      expr.node);
}

/// In `x + { x = 0; 1 }`, the left operand must be copied before the right one runs.
Lowerer::Values Lowerer::evaluate_all(const std::vector<const Expr*>& operands) {
  std::size_t last_assigning = 0;
  for (std::size_t i = 1; i < operands.size(); ++i) {
    if (state_.usage.assigns(*operands[i])) last_assigning = i;
  }
  Values values;
  for (const Expr* operand : operands) {
    Registers value = evaluate(*operand);
    values.push_back(values.size() < last_assigning ? builder_.stable(value) : std::move(value));
  }
  return values;
}

Lowerer::Values Lowerer::evaluate_all(const std::vector<core::ExprPtr>& operands) {
  std::vector<const Expr*> pointers;
  pointers.reserve(operands.size());
  for (const core::ExprPtr& operand : operands) pointers.push_back(operand.get());
  return evaluate_all(pointers);
}

/// Some of the words of a value. So `bodies[i].mass` loads one word.
Registers Lowerer::evaluate_part(const Expr& expr, std::uint32_t offset, std::uint32_t count) {
  if (const auto* field = std::get_if<expr::Field>(&expr.node)) {
    const Shape& base = *shape_of(field->base->type);
    return evaluate_part(*field->base, base.fields()[field->index].offset + offset, count);
  }
  const auto* index = std::get_if<expr::Index>(&expr.node);
  if (index == nullptr) return part_of(evaluate(expr), offset, count);
  if (const auto entry = entry_of_map(*index, expr.span)) return part_of(*entry, offset, count);
  HeldArray array{shape_of(index->base->type)};
  array.words =
      is_section(*index->base) ? pack_section(*index->base, array.spacing) : evaluate(*index->base);
  if (state_.usage.assigns(*index->index)) array.words = builder_.stable(array.words);
  return load(locate(array, {array.shape, evaluate(*index->index), offset, expr.span}), count);
}

Registers Lowerer::global(core::GlobalId global, const Shape& shape) {
  const Registers words = builder_.fresh(shape.layout.words);
  for (std::uint32_t i = 0; i < words.size(); ++i) {
    builder_.facts[words[i]].ownership = Ownership::Lasting;
    builder_.emit({.op = Op::Global,
                   .a = words[i],
                   .b = i,
                   .immediate = to_word(&state_.globals[global.index])});
  }
  return words;
}

Register Lowerer::ranks(const core::RankSet& ranks, const Shape& shape) {
  if (shape.is(ShapeKind::Loc)) return builder_.integer(ranks.intervals().front().begin);
  return keep(Value::of_locs(state_.shapes, ranks.below(state_.options.ranks)));
}

Registers Lowerer::evaluate_binary(const expr::Binary& node) {
  const Shape& shape = *shape_of(node.left->type);
  if (const auto joined = node.op == BinaryOp::Add ? join_to_literal(node) : std::nullopt)
    return {*joined};
  if (node.op == BinaryOp::Add && joins_tail(*node.left, *node.right)) {
    Register left = evaluate_word(*node.left);
    if (state_.usage.assigns(*node.right)) left = builder_.stable(left);
    return {join_tail(left, shape, evaluate_tail(*node.right))};
  }
  const Values operands = evaluate_all(std::vector<const Expr*>{&*node.left, &*node.right});
  return binary(node.op, shape, operands[0], operands[1]);
}

Registers Lowerer::construct(const expr::Construct& node, const Shape* shape) {
  if (shape->is_boxed && node.fields.empty()) return {keep(Value::construct(shape, node.variant))};
  const Values values = evaluate_all(node.fields);
  const Layout& layout = shape->is_boxed ? shape->box_layout : shape->layout;
  std::vector<std::optional<Register>> words(layout.words.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::copy(values[i].begin(), values[i].end(),
              words.begin() + shape->fields(node.variant)[i].offset);
  }

  if (!shape->is_boxed) {
    Registers result{builder_.integer(node.variant)};
    for (std::size_t i = 1; i < words.size(); ++i) {
      result.push_back(words[i] ? *words[i] : builder_.constant(layout.words[i], 0));
    }
    return result;
  }
  const Register box = box_to_fill(shape, node.variant);
  for (std::uint32_t i = 1; i < words.size(); ++i) {
    const std::uint32_t place = sizeof(Box) / sizeof(Word) + i;
    if (words[i]) builder_.emit({Op::SetField, layout.words[i], *words[i], box, place});
  }
  return {box};
}

Registers Lowerer::slice(const Expr& expr) {
  const auto& node = std::get<expr::Slice>(expr.node);
  const Shape& shape = *shape_of(expr.type);
  const expr::Slice::Axis& axis = node.axes.front();
  const bool has_step =
      axis.is_written_range ? axis.step != nullptr : shape_of(axis.begin->type)->words > 2;
  if (shape.axes() > 0 || has_step || is_section(*node.base)) return evaluate_array(expr);
  const bool assigns = state_.usage.assigns(expr);
  const Register base = evaluate_word(*node.base);
  const Register array = assigns ? builder_.stable(base) : base;
  const Registers bounds = slice_bounds(evaluate_subscripts(node, assigns).front(), array, shape);
  if (builder_.facts[array].ownership == Ownership::Owned) {
    return {run_service(trim_service(), bounds, 1, WordKind::Object)};
  }
  return {run_service(slice_service(), bounds, 0, WordKind::Object)};
}

Register Lowerer::interpolate(const expr::Interpolate& node) {
  std::vector<const Expr*> operands;
  std::vector<const Shape*> shapes;
  for (const expr::Interpolate::Part& part : node.parts) {
    if (!part.value) continue;
    operands.push_back(&*part.value);
    shapes.push_back(shape_of(part.value->type));
  }
  Service service = interpolate_service(node, shapes);
  const std::size_t taken = service.taken.value_or(0);
  return run_service(std::move(service), flatten(evaluate_all(operands)), taken, WordKind::Object);
}

Register Lowerer::closure(const Instance& instance, const Values& captures) {
  const Registers words = flatten(captures);
  const Register value =
      words.empty() ? keep(Value::closure(instance, {})) : builder_.fresh(WordKind::Object);
  if (!words.empty()) {
    builder_.emit({.op = Op::NewClosure, .a = value, .immediate = to_word(&instance)});
  }
  for (std::uint32_t i = 0; i < words.size(); ++i) {
    const std::uint32_t place = sizeof(Closure) / sizeof(Word) + i;
    builder_.emit({Op::SetField, builder_.kinds[words[i]], words[i], value, place});
  }
  Code::State::KnownList known;
  for (std::size_t i = 0; i < captures.size(); ++i) {
    const bool is_function = instance.captures->parts[i]->is(ShapeKind::Function);
    known.push_back(is_function ? builder_.facts[captures[i].front()].known : nullptr);
  }
  builder_.facts[value].known = state_.known(instance, std::move(known));
  return value;
}

Register Lowerer::instantiate(Register function, std::vector<const Shape*> types) {
  const KnownFunction* known = builder_.facts[function].known;
  if (known != nullptr) {
    const core::FunctionId id = known->instance->function;
    std::vector<const Shape*> all = known->instance->types;
    all.resize(state_.program.functions[id].outer_types.size());
    all.insert(all.end(), types.begin(), types.end());
    const Instance& instance = state_.shapes.instance(id, all);
    if (instance.captures->is_unit()) return closure(instance, {});
    known = state_.known(instance, known->captures);
  }
  const Register result =
      run_service(instantiate_service(std::move(types)), {function}, 0, WordKind::Object);
  builder_.facts[result].known = known;
  return result;
}

Registers Lowerer::fields_of(Register object, std::size_t header_bytes, const Shape::Field& field) {
  Registers words;
  auto place = static_cast<std::uint32_t>(header_bytes / sizeof(Word)) + field.offset;
  for (const WordKind kind : field.shape->layout.words) {
    words.push_back(builder_.derived(kind, object));
    builder_.emit({Op::Field, kind, words.back(), object, place++});
  }
  return words;
}

}  // namespace lqc::local
