#include "reference/choreography.hpp"

#include <utility>

#include "support/overloaded.hpp"

namespace lqc::reference {

namespace term = core::term;

namespace {

/// The C, if the block from `position` on is just `C;`.
const core::Term* only_dropped(const term::Block& block, std::size_t position) {
  if (position + 1 != block.statements.size() ||
      !std::holds_alternative<term::Nothing>(block.result->node)) {
    return nullptr;
  }
  const auto* last = std::get_if<term::Discard>(&block.statements.back().node);
  return last != nullptr ? last->value.get() : nullptr;
}

/// The last term of a block, if no statement comes between it and `position`. `C;` at the end of a
/// block is C if neither has a value.
const core::Term* last_term(const term::Block& block, std::size_t position) {
  if (position == block.statements.size()) return block.result.get();
  const core::Term* dropped = only_dropped(block, position);
  return dropped != nullptr && dropped->type->is(core::TypeTag::Nothing) ? dropped : nullptr;
}

}  // namespace

std::shared_ptr<Scope> Scope::under(const std::shared_ptr<Scope>& parent) {
  return std::make_shared<Scope>(Scope{parent, parent->activation});
}

ValuePtr Scope::find(core::VariableId variable) const {
  for (const Scope* scope = this; scope != nullptr; scope = scope->parent.get()) {
    const auto found = scope->values.find(variable);
    if (found != scope->values.end()) return found->second;
  }
  return nullptr;
}

core::TypeRef Scope::find(core::TypeVariableId variable) const {
  for (const Scope* scope = this; scope != nullptr; scope = scope->parent.get()) {
    const auto found = scope->types.find(variable);
    if (found != scope->types.end()) return found->second;
  }
  return nullptr;
}

std::optional<core::RankSet> Scope::resolve(const core::LocationSet& set) const {
  core::RankSet ranks = set.ranks;
  for (const core::TypeVariableId variable : set.variables) {
    const core::TypeRef members = find(variable);
    if (!members) return std::nullopt;
    ranks = ranks | members->set.ranks;
  }
  return ranks;
}

core::TypeRef Scope::close(const core::TypeRef& type) const {
  core::Substitution substitution;
  core::for_each_free_variable(
      *type, [&](core::TypeVariableId variable) { substitution[variable] = find(variable); });
  for (const auto& [variable, replacement] : substitution) {
    if (!replacement) return nullptr;
  }
  return core::substitute(type, substitution);
}

const term::Statement* Node::statement() const {
  const auto* block = as<term::Block>();
  if (block == nullptr || last_term(*block, position) != nullptr) return nullptr;
  return &block->statements[position];
}

bool Node::only_converts() const {
  if (value) return false;
  if (as<term::Narrow>() != nullptr) return true;
  return statement() != nullptr && only_dropped(*as<term::Block>(), position) != nullptr;
}

Span Node::span() const {
  const term::Statement* first = statement();
  return first != nullptr ? first->span : term->span;
}

void Node::unfold() {
  if (std::exchange(is_unfolded, true)) return;
  const auto operand = [&](const core::TermPtr& part, bool tail = false) {
    operands.push_back({part.get(), scope, 0, tail});
  };
  const auto each_operand = [&](const std::vector<core::TermPtr>& parts) {
    for (const core::TermPtr& part : parts) operand(part);
  };
  const auto body = [&](const core::Term* part, std::size_t from = 0) {
    bodies.push_back({part, scope, from, is_tail});
  };
  const auto first_statement = [&](const term::Block& block) {
    if (const core::Term* last = last_term(block, position)) return body(last);
    if (position == 0) scope = Scope::under(scope);
    std::visit(
        Overloaded{
            [](const term::Select&) {},
            [&](const OneOf<term::Let, term::Destructure, term::Pick, term::Discard> auto& it) {
              operand(it.value);
            }},
        block.statements[position].node);
    if (only_converts()) operands.front().is_tail = is_tail;
    body(term, position + 1);
  };
  std::visit(Overloaded{
                 [&](const term::Instantiate& it) { operand(it.function); },
                 [&](const term::Call& it) {
                   operand(it.function);
                   each_operand(it.arguments);
                 },
                 [&](const term::Tuple& it) { each_operand(it.elements); },
                 [&](const term::Construct& it) { each_operand(it.fields); },
                 [&](const term::Match& it) { operand(it.scrutinee); },
                 [&](const term::Send& it) { operand(it.value); },
                 [&](const term::Narrow& it) { operand(it.value, is_tail); },
                 [&](const term::If& it) {
                   operand(it.condition);
                   body(it.then_branch.get());
                   body(it.else_branch.get());
                 },
                 [&](const term::While& it) { operand(it.condition); },
                 [&](const term::For& it) { operand(it.sequence); },
                 [&](const term::Assign& it) { operand(it.value); },
                 [&](const term::Conclave& it) { body(it.body.get()); },
                 [&](const term::OnTeams& it) { operand(it.teams); },
                 [&](const term::Collective& it) { each_operand(it.operands); },
                 first_statement,
                 [](const OneOf<term::Nothing, term::Variable, term::Local, term::ChorRef,
                                term::Lambda, term::ForLoc> auto&) {},
             },
             term->node);
}

Node* Node::hole() {
  for (Node& operand : operands) {
    if (!operand.value) return &operand;
  }
  return nullptr;
}

void Node::become(Node&& next) {
  Node detached = std::move(next);
  *this = std::move(detached);
}

void Node::become(ValuePtr result) {
  become(Node{.value = std::move(result)});
}

}  // namespace lqc::reference
