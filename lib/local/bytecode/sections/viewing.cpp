#include "local/bytecode/sections/viewing.hpp"

#include <algorithm>
#include <set>

#include "support/overloaded.hpp"

namespace lqc::local {

namespace expr = core::expr;

namespace {

/// Whether the assignment keeps the shape of its target, as `a += b` does.
bool reads_target(const expr::Assign& node) {
  const auto* value = std::get_if<expr::Elementwise>(&node.value->node);
  return value != nullptr && !value->operands.front().value;
}

}  // namespace

ArrayBuiltin array_builtin(const core::Program& program, const core::Expr& expr) {
  const auto* call = std::get_if<expr::Call>(&expr.node);
  if (call == nullptr) return ArrayBuiltin::None;
  const core::Function& function = program.functions[call->function];
  if (function.origin != core::Function::Origin::Builtin) return ArrayBuiltin::None;
  const std::string& name = function.name;
  const bool is_length = name == "len" && call->arguments.front()->type->is(core::TypeTag::Array);
  if (is_length || name == "_extents") return ArrayBuiltin::Extents;
  if (name == "_transpose") return ArrayBuiltin::Transpose;
  if (name == "_sum") return ArrayBuiltin::Sum;
  if (name == "_least") return ArrayBuiltin::Least;
  return name == "_greatest" ? ArrayBuiltin::Greatest : ArrayBuiltin::None;
}

bool Viewing::only_views(core::FunctionId function, core::LocalId local) {
  std::vector<Variable> pending{{function, local}};
  std::set<Variable> seen{pending.front()};
  while (!pending.empty()) {
    const Uses& uses = uses_of(pending.back());
    pending.pop_back();
    if (uses.needs_value) return false;
    for (const Variable& parameter : uses.passed_to) {
      if (seen.insert(parameter).second) pending.push_back(parameter);
    }
  }
  return true;
}

const Viewing::Uses& Viewing::uses_of(Variable variable) {
  const core::Function& function = program_.functions[variable.first];
  const auto [entry, is_new] =
      uses_.try_emplace(variable.first, function.locals.size(), Uses{!function.body});
  if (is_new && function.body) note_uses(*function.body, false, entry->second);
  return entry->second[variable.second.index];
}

void Viewing::note_uses(const core::Expr& expr, bool is_viewed, std::vector<Uses>& uses) const {
  const auto viewing = [&](auto is_viewed_child) {
    core::for_each_child(
        expr, [&](const core::Expr& child) { note_uses(child, is_viewed_child(child), uses); });
  };
  const auto only = [&](const core::ExprPtr& array) {
    viewing([&](const core::Expr& child) { return &child == array.get(); });
  };
  std::visit(Overloaded{
                 [&](const expr::Variable& node) {
                   if (!is_viewed) uses[node.local.index].needs_value = true;
                 },
                 [&](const expr::Index& node) { only(node.base); },
                 [&](const expr::Slice& node) { only(node.base); },
                 [&](const expr::ForEach& node) { only(node.array); },
                 [&](const expr::Elementwise& node) {
                   viewing([&](const core::Expr& child) { return &child != node.body.get(); });
                 },
                 [&](const expr::Assign& node) {
                   note_uses(*node.place, reads_target(node), uses);
                   note_uses(*node.value, std::holds_alternative<expr::Slice>(node.place->node),
                             uses);
                 },
                 [&](const expr::Call& node) {
                   if (array_builtin(program_, expr) == ArrayBuiltin::None) {
                     return note_arguments(node, uses);
                   }
                   only(node.arguments.front());
                 },
                 [&](const auto&) { only(nullptr); },
             },
             expr.node);
}

void Viewing::note_arguments(const expr::Call& call, std::vector<Uses>& uses) const {
  const core::Function& callee = program_.functions[call.function];
  for (std::size_t i = 0; i < call.arguments.size(); ++i) {
    if (const auto* variable = std::get_if<expr::Variable>(&call.arguments[i]->node)) {
      uses[variable->local.index].passed_to.emplace_back(call.function, callee.parameters[i]);
    } else {
      note_uses(*call.arguments[i], false, uses);
    }
  }
}

}  // namespace lqc::local
