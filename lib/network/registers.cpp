#include "network/registers.hpp"

namespace lqc::network {
namespace {

/// Finds the parts of a statement that it reads.
struct Reader {
  void operator()(Copy& node) const { read(node.value); }
  void operator()(Unit& /*node*/) const {}
  void operator()(MakeSet& node) const { read(node.set); }
  void operator()(MakeType& node) const { read(node.type); }
  void operator()(Alias& node) const { read(node.variable); }
  void operator()(Load& node) const {
    on_register(node.variable, node.last ? Reading::Empties : Reading::Keeps);
  }
  void operator()(Store& node) const { read_all(node.variable, node.value); }
  void operator()(Run& node) const { read_all(node.types, node.inputs); }
  void operator()(Send& node) const { read_all(node.route, node.value); }
  void operator()(Receive& node) const { read_all(node.route, node.type); }
  void operator()(Post& node) const { read_all(node.route, node.type); }
  void operator()(Wait& node) const { read(node.results); }
  void operator()(Attend& /*node*/) const {}
  void operator()(Choose& node) const { read(node.route); }
  void operator()(Allow& node) const { read(node.route); }
  void operator()(Synchronize& node) const { read(node.participants); }
  void operator()(Collective& node) const {
    read_all(node.members, node.other, node.operands, node.result_type, node.function_type);
  }
  void operator()(Compare& node) const { read_all(node.parties, node.value); }
  void operator()(Construct& node) const { read(node.fields); }
  void operator()(Extract& node) const { read(node.value); }
  void operator()(IsVariant& node) const { read(node.value); }
  void operator()(Closure& node) const { read(node.captures); }
  void operator()(Instantiate& node) const { read_all(node.function, node.types); }
  void operator()(Call& node) const { read_all(node.function, node.arguments); }
  void operator()(DirectCall& node) const { read_all(node.arguments, node.types); }
  void operator()(Clear& node) const {
    for (Register& reg : node.registers) on_register(reg, Reading::Empties);
  }
  void operator()(Branch& node) const { read(node.condition.nodes); }
  void operator()(Loop& node) const { read(node.sequence); }
  void operator()(Exit& node) const { read(node.unless); }

  void read(Register& reg) const { on_register(reg, Reading::Keeps); }
  void read(Operand& operand) const {
    on_register(operand.reg, operand.last ? Reading::Empties : Reading::Keeps);
  }
  void read(Run::Input& input) const { read(input.value); }
  void read(Type::Variable& variable) const { read(variable.reg); }
  void read(Type& type) const { on_type ? on_type(type) : read(type.variables); }
  void read(Condition::Node& test) const { read(test.reg); }
  void read(Set& set) const { on_set ? on_set(set) : read(set.variables); }
  void read(Route& route) const { read_all(route.sender, route.receivers); }
  template <class Part>
  void read(std::vector<Part>& parts) const {
    for (Part& part : parts) read(part);
  }
  template <class Part>
  void read(std::optional<Part>& part) const {
    if (part) read(*part);
  }
  template <class... Parts>
  void read_all(Parts&... parts) const {
    (read(parts), ...);
  }

  std::function<void(Register&, Reading)> on_register;
  // Where these are given, they stand in for the visits of the registers within.
  std::function<void(Set&)> on_set;
  std::function<void(Type&)> on_type;
};

template <class Visit>
void for_each_inner_block(Statement& statement, const Visit& visit) {
  if (auto* branch = std::get_if<Branch>(&statement.node)) {
    visit(branch->then_block);
    visit(branch->else_block);
  } else if (auto* loop = std::get_if<Loop>(&statement.node)) {
    visit(loop->body);
  }
}

}  // namespace

void rewrite_statements(Block& block, const std::function<void(Statement&)>& rewrite) {
  for (Statement& statement : block) {
    rewrite(statement);
    for_each_inner_block(statement, [&](Block& inner) { rewrite_statements(inner, rewrite); });
  }
}

// The walks that only read share those that may write.

void for_each_statement(const Block& block, const std::function<void(const Statement&)>& visit) {
  rewrite_statements(const_cast<Block&>(block), std::cref(visit));
}

void for_each_read(const Statement& statement,
                   const std::function<void(Register, Reading)>& visit) {
  std::visit(Reader{std::cref(visit)}, const_cast<Statement&>(statement).node);
}

void for_each_block(Block& block, const std::function<void(Block&)>& visit) {
  for (Statement& statement : block) {
    for_each_inner_block(statement, [&](Block& inner) { for_each_block(inner, visit); });
  }
  visit(block);
}

std::optional<Register> written_by(const Statement& statement) {
  const auto* loop = std::get_if<Loop>(&statement.node);
  return loop != nullptr ? loop->element : statement.result;
}

void for_each_set_and_type(Statement& statement, const std::function<void(Set&)>& visit_set,
                           const std::function<void(Type&)>& visit_type) {
  std::visit(Reader{[](Register& /*reg*/, Reading /*reading*/) {}, std::cref(visit_set),
                    std::cref(visit_type)},
             statement.node);
}

void rename_registers(Block& block, const std::vector<Register>& names) {
  const auto rename = [&](Register& reg, Reading /*reading*/ = {}) { reg = names[reg.index]; };
  rewrite_statements(block, [&](Statement& statement) {
    std::visit(Reader{rename}, statement.node);
    if (statement.result) rename(*statement.result);
    auto* loop = std::get_if<Loop>(&statement.node);
    if (loop != nullptr && loop->element) rename(*loop->element);
  });
}

}  // namespace lqc::network
