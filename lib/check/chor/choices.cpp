#include "check/chor/choices.hpp"

#include <algorithm>
#include <vector>

#include "support/overloaded.hpp"

namespace lqc::check {
namespace {

template <class Form>
bool has_statement(const core::term::Block& block) {
  return std::ranges::any_of(block.statements, [](const core::term::Statement& statement) {
    return std::holds_alternative<Form>(statement.node);
  });
}

bool has_selection(const core::Term& term) {
  const auto* block = std::get_if<core::term::Block>(&term.node);
  bool has = block != nullptr && has_statement<core::term::Select>(*block);
  for_each_child(term, [&](const core::Term& part) { has = has || has_selection(part); });
  return has;
}

/// What gives a term its value. It stops at a pick, whose name means nothing outside its block.
const core::Term& source_of(const core::Term& term) {
  if (const auto* narrow = std::get_if<core::term::Narrow>(&term.node)) {
    return source_of(*narrow->value);
  }
  const auto* block = std::get_if<core::term::Block>(&term.node);
  const bool is_open = block != nullptr && !has_statement<core::term::Pick>(*block);
  return is_open ? source_of(*block->result) : term;
}

/// The code with no location that a term gives if all its conditions are true. Null if it has none.
const core::Expr* first_constant(const core::Term& term, const core::Program& program) {
  const core::Term& source = source_of(term);
  if (const auto* branch = std::get_if<core::term::If>(&source.node)) {
    return first_constant(*branch->then_branch, program);
  }
  const auto* local = std::get_if<core::term::Local>(&source.node);
  return local != nullptr && local->is_bare ? program.functions[local->code].body.get() : nullptr;
}

/// Of two nodes, without their children. Types are not settled yet, so they are not compared.
bool heads_differ(const core::Expr& first, const core::Expr& second, const core::Program& program) {
  namespace expr = core::expr;
  if (first.node.index() != second.node.index()) return true;
  return std::visit(
      [&]<class Node>(const Node& a) {
        [[maybe_unused]] const Node& b = std::get<Node>(second.node);
        if constexpr (kIsOneOf<Node, expr::Integer, expr::Real, expr::String>) {
          return a.value != b.value;
        } else if constexpr (kIsOneOf<Node, expr::Unary, expr::Binary>) {
          return a.op != b.op;
        } else if constexpr (kIsOneOf<Node, expr::Call, expr::Closure>) {
          return program.functions[a.function].name != program.functions[b.function].name;
        } else if constexpr (kIsOneOf<Node, expr::Global>) {
          return a.global != b.global;
        } else if constexpr (kIsOneOf<Node, expr::Construct>) {
          return a.variant != b.variant;
        } else {
          return false;
        }
      },
      first.node);
}

bool certainly_differ(const core::Expr& first, const core::Expr& second,
                      const core::Program& program) {
  const auto children = [](const core::Expr& parent) {
    std::vector<const core::Expr*> all;
    for_each_child(parent, [&](const core::Expr& child) { all.push_back(&child); });
    return all;
  };
  const auto may_agree = [&](const core::Expr* a, const core::Expr* b) {
    return !certainly_differ(*a, *b, program);
  };
  return heads_differ(first, second, program) ||
         !std::ranges::equal(children(first), children(second), may_agree);
}

/// The part of `holders` that can tell which constant a term gives.
LocationSet able_to_tell(const Context& context, const core::Term& term, LocationSet holders) {
  const auto* branch = std::get_if<core::term::If>(&source_of(term).node);
  if (branch == nullptr) return holders;
  holders = able_to_tell(context, *branch->then_branch, std::move(holders));
  holders = able_to_tell(context, *branch->else_branch, std::move(holders));
  const core::Term& condition = *branch->condition;
  const auto* send = std::get_if<core::term::Send>(&condition.node);
  if ((send != nullptr && send->inferred) || !condition.type->is(TypeTag::At)) return holders;
  const core::Expr* first = first_constant(*branch->then_branch, context.program);
  const core::Expr* second = first_constant(*branch->else_branch, context.program);
  const bool differ =
      first != nullptr && second != nullptr && certainly_differ(*first, *second, context.program);
  return differ ? context.meet(holders, condition.type->set) : holders;
}

}  // namespace

LocationSet holders_of_choice(const Context& context, const core::Term& value) {
  const LocationSet& all = value.type->set;
  const LocationSet able = able_to_tell(context, value, all);
  return able.empty() || context.is_subset(all, able) || has_selection(value) ? all : able;
}

}  // namespace lqc::check
