// Expressions as sections, and where a section may stand in for a copy.

#include <algorithm>

#include "local/bytecode/lowerer.hpp"
#include "support/overloaded.hpp"

namespace lqc::local {

namespace expr = core::expr;

bool Lowerer::is_section(const Expr& expr) const {
  if (const auto* variable = std::get_if<expr::Variable>(&expr.node)) {
    return spacings_[variable->local.index].has_value();
  }
  if (std::holds_alternative<expr::Slice>(expr.node)) return !expr.type->is(core::TypeTag::String);
  return array_builtin(state_.program, expr) == ArrayBuiltin::Transpose;
}

/// Of any array. One that is not a section is evaluated, and is then all of its own data.
Section Lowerer::section(const Expr& expr) {
  const At at(*this, expr.span);
  const Shape* shape = shape_of(expr.type);
  if (!is_section(expr)) {
    Section whole = geometry_.section({shape, evaluate(expr)});
    whole.source = &expr;
    return whole;
  }
  if (const auto* variable = std::get_if<expr::Variable>(&expr.node)) {
    const std::uint32_t local = variable->local.index;
    return geometry_.section({shape, locals_[local], spacings_[local]});
  }
  const bool assigns = state_.usage.assigns(expr);
  Section base = section(*container_of(expr));
  if (assigns) base = geometry_.stable(std::move(base));
  if (const auto* slice = std::get_if<expr::Slice>(&expr.node)) {
    return geometry_.slice(base, evaluate_subscripts(*slice, assigns), shape);
  }
  return geometry_.permute(base, evaluate(*std::get<expr::Call>(expr.node).arguments.back()));
}

Registers Lowerer::pack_section(const Expr& expr, std::optional<Spacing>& spacing) {
  const Section found = section(expr);
  spacing = found.spacing;
  return Geometry::pack(found);
}

Subscripts Lowerer::evaluate_subscripts(const expr::Slice& node, bool is_used_later) {
  const auto words = [&](const core::ExprPtr& part) {
    if (!part) return Registers();
    return is_used_later ? builder_.stable(evaluate(*part)) : evaluate(*part);
  };
  const auto word = [](const Registers& value, std::size_t i) {
    return i < value.size() ? std::optional(value[i]) : std::nullopt;
  };
  Subscripts subscripts;
  for (const expr::Slice::Axis& axis : node.axes) {
    const Registers begin = words(axis.begin);
    if (!axis.is_written_range) {
      // An int, a Range and a StepRange have one, two and three words.
      subscripts.push_back({begin.size() > 1, word(begin, 0), word(begin, 1), word(begin, 2)});
    } else {
      subscripts.push_back(
          {true, word(begin, 0), word(words(axis.end), 0), word(words(axis.step), 0)});
    }
  }
  return subscripts;
}

/// What `expr` is a part of, or null.
const core::Expr* Lowerer::container_of(const Expr& expr) const {
  return std::visit(Overloaded{
                        [](const expr::Field& node) { return node.base.get(); },
                        [](const expr::Index& node) { return node.base.get(); },
                        [](const expr::Slice& node) { return node.base.get(); },
                        [&](const expr::Call& node) {
                          const bool transposes =
                              array_builtin(state_.program, expr) == ArrayBuiltin::Transpose;
                          return transposes ? node.arguments.front().get() : nullptr;
                        },
                        [](const auto&) -> Expr* { return nullptr; },
                    },
                    expr.node);
}

const core::Expr& Lowerer::outermost(const Expr& expr) const {
  const Expr* container = container_of(expr);
  return container != nullptr ? outermost(*container) : expr;
}

/// The registers of the variable, or of its field, that `expr` lies in. None if there is no such.
Registers Lowerer::storage_of(const Expr& expr) {
  std::vector<const Expr*> path{&expr};
  while (const Expr* container = container_of(*path.back())) path.push_back(container);
  const auto* variable = std::get_if<expr::Variable>(&path.back()->node);
  Registers words = variable != nullptr ? locals_[variable->local.index] : Registers();
  for (path.pop_back(); !words.empty() && !path.empty(); path.pop_back()) {
    const auto* field = std::get_if<expr::Field>(&path.back()->node);
    if (field == nullptr) break;
    const Shape::Field& part = shape_of(field->base->type)->fields()[field->index];
    words = part_of(words, part.offset, part.shape->words);
  }
  return words;
}

bool Lowerer::mentions(const Expr& expr, const Registers& storage) {
  bool found = share_a_register(storage_of(expr), storage);
  const Expr* part = &expr;
  for (; container_of(*part) != nullptr; part = container_of(*part)) {
    core::for_each_child(*part, [&](const Expr& child) {
      found = found || (&child != container_of(*part) && mentions(child, storage));
    });
  }
  core::for_each_child(*part,
                       [&](const Expr& child) { found = found || mentions(child, storage); });
  return found;
}

bool Lowerer::may_write(const Expr& expr, const Registers& storage) {
  if (!state_.usage.assigns(expr)) return false;
  const auto* assign = std::get_if<expr::Assign>(&expr.node);
  bool found = assign != nullptr && share_a_register(storage_of(*assign->place), storage);
  if (const auto* call = std::get_if<expr::Call>(&expr.node)) {
    const core::Function& callee = state_.program.functions[call->function];
    for (std::size_t i = 0; i < call->arguments.size(); ++i) {
      found = found || (callee[callee.parameters[i]].is_mutable &&
                        share_a_register(storage_of(*call->arguments[i]), storage));
    }
  }
  if (std::holds_alternative<expr::CallValue>(expr.node)) return mentions(expr, storage);
  core::for_each_child(expr,
                       [&](const Expr& child) { found = found || may_write(child, storage); });
  return found;
}

/// Whether the array that `expr` lies in outlives this call, and nothing can write to it.
bool Lowerer::is_lasting(const Expr& expr) {
  if (std::holds_alternative<expr::Global>(outermost(expr).node)) return true;
  const Registers storage = storage_of(expr);
  return !storage.empty() && std::ranges::all_of(storage, [&](Register word) {
    return builder_.kinds[word] != WordKind::Object ||
           builder_.facts[word].ownership == Ownership::Lasting;
  });
}

/// A section holds on to its whole array. That must neither keep the array for longer than a copy
/// would have, nor make a write to it copy it.
bool Lowerer::try_to_bind_section(const expr::Let& node) {
  const core::LocalId local = node.pattern.local;
  if (node.pattern.form != expr::Pattern::Form::Bind || function_[local].is_mutable ||
      !is_section(*node.value) || !is_lasting(*node.value) ||
      !state_.viewing.only_views(instance_.function, local)) {
    return false;
  }
  locals_[local.index] = builder_.stable(pack_section(*node.value, spacings_[local.index]));
  return true;
}

/// Whether argument `position` can be passed as a section, with nothing able to tell.
bool Lowerer::passes_section(const expr::Call& call, std::size_t position) {
  const core::Function& callee = state_.program.functions[call.function];
  const Expr& argument = *call.arguments[position];
  if (!is_section(argument) ||
      !state_.viewing.only_views(call.function, callee.parameters[position])) {
    return false;
  }
  const bool is_inout = callee[callee.parameters[position]].is_mutable;
  // What is a section already has no other form to be passed in.
  if (is_inout && std::holds_alternative<expr::Variable>(argument.node)) return true;
  if (is_lasting(argument)) return true;
  const Registers storage = storage_of(argument);
  if (storage.empty()) return false;
  for (std::size_t i = 0; i < call.arguments.size(); ++i) {
    const Expr& other = *call.arguments[i];
    if (i == position || !mentions(other, storage)) continue;
    if (callee[callee.parameters[i]].is_mutable || may_write(other, storage)) return false;
    const bool may_hold_array = shape_of(other.type)->has_objects() && !is_section(other);
    if (may_hold_array && (is_inout || state_.usage.consumes(call.function, i))) return false;
  }
  return true;
}

/// The elements that a loop visits. `meanwhile`, unless it is null, must not be able to change
/// them.
Section Lowerer::elements_to_visit(const Expr& array, const Expr* meanwhile) {
  const Registers storage = storage_of(array);
  const bool stays_put =
      is_lasting(array) ||
      (!storage.empty() && (meanwhile == nullptr || !mentions(*meanwhile, storage)));
  return geometry_.stable(stays_put ? section(array)
                                    : geometry_.section({shape_of(array.type), evaluate(array)}));
}

/// Gives nothing if `expr` is not a call of such a builtin.
std::optional<Registers> Lowerer::lower_array_builtin(const Expr& expr) {
  const ArrayBuiltin builtin = array_builtin(state_.program, expr);
  if (builtin == ArrayBuiltin::None) return std::nullopt;
  const Expr& array = *std::get<expr::Call>(expr.node).arguments.front();
  if (builtin == ArrayBuiltin::Transpose) return evaluate_array(expr);
  if (builtin == ArrayBuiltin::Extents) {
    if (array.type->is(core::TypeTag::Array) && !is_section(array)) return std::nullopt;
    return section(array).extents;
  }
  const Shape& element = *shape_of(expr.type);
  if (builtin == ArrayBuiltin::Sum) return sum(formula(array), element);
  return extreme_of(formula(array), element, builtin == ArrayBuiltin::Least);
}

}  // namespace lqc::local
