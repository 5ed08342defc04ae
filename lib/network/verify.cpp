#include "network/verify.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "network/flight.hpp"
#include "network/registers.hpp"

namespace lqc::network {
namespace {

struct Flaw {
  Span span;
  const char* rule;
};

/// The most that a register may have, over all the paths that lead to a statement.
enum class Content : std::uint8_t {
  Nothing,
  Vacancy,  ///< A `var` that has given up its value, and may be assigned another.
  Value,
};

/// Whether the statement reads the register as a `var`.
bool reads_as_var(const Statement& statement, Register reg) {
  const auto* run = std::get_if<Run>(&statement.node);
  if (run == nullptr) return std::holds_alternative<Load>(statement.node);
  return std::ranges::any_of(run->inputs, [&](const Run::Input& input) {
    return input.value.reg == reg && input.access == Run::Input::Access::Read;
  });
}

/// Follows which registers may hold a value. One that cannot may still be copied or tested, which
/// is how a rank passes on what it does not hold, but nothing may compute with it.
class FunctionVerifier {
 public:
  FunctionVerifier(const Program& program, const core::Program& checked, const Function& function)
      : program_(program),
        checked_(checked),
        function_(function),
        at_(function.span),
        contents_(function.register_names.size(), Content::Nothing) {}

  void run() {
    for (const auto* inputs :
         {&function_.captures, &function_.type_parameters, &function_.parameters}) {
      for (const Register reg : *inputs) fill_input(reg);
    }
    if (function_.self) fill_input(*function_.self);
    if (function_.result) require_in_frame(*function_.result);
    for_each_statement(function_.body, [&](const Statement& statement) {
      at_ = statement.span;
      for_each_read(statement, [&](Register reg, Reading /*reading*/) { require_in_frame(reg); });
      if (const auto written = written_by(statement)) require_in_frame(*written);
    });
    block(function_.body);
  }

 private:
  void require(bool holds, const char* rule) const {
    if (!holds) throw Flaw{at_, rule};
  }
  void require_in_frame(Register reg) const {
    require(reg.index < contents_.size(), "a register lies outside the frame");
  }
  bool may_hold(Register reg) const { return contents_[reg.index] == Content::Value; }
  void require_value(Register reg) const {
    require(may_hold(reg), "a register is used where it is certain to be empty");
  }
  void require_no_result() const {
    require(!statement_->result, "a statement that gives nothing has a result");
  }

  void fill_input(Register reg) {
    require_in_frame(reg);
    require(!may_hold(reg), "two inputs of a function share a register");
    contents_[reg.index] = Content::Value;
  }

  void block(const Block& statements) {
    for (const Statement& statement : statements) {
      statement_ = &statement;
      at_ = statement.span;
      std::visit([&](const auto& node) { check(node); }, statement.node);
      for_each_read(statement, [&](Register reg, Reading reading) {
        if (reading == Reading::Keeps) return;
        Content& content = contents_[reg.index];
        content =
            std::min(content, reads_as_var(statement, reg) ? Content::Vacancy : Content::Nothing);
      });
      if (statement.result) contents_[statement.result->index] = Content::Value;
    }
  }

  void check(const Set& set) const {
    require(checked_.everyone.includes(set.ranks), "a set has ranks outside the program");
    for (const Register reg : set.variables) require_value(reg);
  }

  void check_location(const Set& set) const {
    check(set);
    require(set.ranks.size() + std::ssize(set.variables) == 1, "a location is not one rank");
  }

  void check(const Type& type) const {
    require(type.type != nullptr, "a type is missing");
    for_each_free_variable(*type.type, [&](core::TypeVariableId id) {
      require(checked_.type_variables[id].kind != core::Kind::Type ||
                  std::ranges::count(type.variables, id, &Type::Variable::variable) == 1,
              "a type variable has no register");
    });
  }

  void check_route(const Route& route, bool by_word) const {
    check_location(route.sender);
    check(route.receivers);
    require(!by_word || !route.broadcast ||
                (route.sender.variables.empty() && route.receivers.variables.empty()),
            "a broadcast by word has parties that vary");
  }

  /// Every class has all the statements that some launch could have it run, and no others.
  void require_party(const Set& set, const Set& other = {}) const {
    require(!set.variables.empty() || !other.variables.empty() ||
                !((set.ranks | other.ranks) & program_.ranks).empty(),
            "ranks take part in an operation that leaves them out");
  }

  const Function& function_at(FunctionId id) const {
    require(id.index < program_.functions.size(), "there is no such function");
    return program_.functions[id];
  }

  void check_tail(Tail tail) const {
    if (tail == Tail::None) return;
    require_no_result();
    require(loop_ == nullptr, "a tail call stands in a loop");
  }

  void check_in_place(const std::vector<Operand>& arguments, const Positions& in_place) const {
    for (const std::size_t position : in_place) {
      require(position < arguments.size() && !arguments[position].last, "a `var` is moved");
    }
  }

  void check(const Copy& /*node*/) const {}
  void check(const Unit& /*node*/) const {}
  void check(const MakeSet& node) const {
    node.is_location ? check_location(node.set) : check(node.set);
  }
  void check(const MakeType& node) const { check(node.type); }
  void check(const Alias& /*node*/) const {
    require(statement_->result.has_value(), "an alias has no name");
  }
  void check(const Load& /*node*/) const {}
  void check(const Store& node) {
    require_no_result();
    Content& content = contents_[node.variable.index];
    require(content != Content::Nothing, "a `var` is assigned where it is certain not to exist");
    content = Content::Value;
  }
  void check(const Run& node) const {
    require(node.code.index < checked_.functions.size(), "there is no such local code");
    const core::Function& code = checked_.functions[node.code];
    require(node.types.size() == code.outer_types.size() &&
                node.inputs.size() == code.parameters.size(),
            "local code is given the wrong number of inputs");
    for (const Type& type : node.types) check(type);
    for (std::size_t i = 0; i < node.inputs.size(); ++i) {
      const Run::Input& input = node.inputs[i];
      require_value(input.value.reg);
      require((input.access == Run::Input::Access::Update) == code[code.parameters[i]].is_mutable,
              "local code and its statement disagree on what it assigns");
      require(input.access != Run::Input::Access::Update || !input.value.last, "a `var` is moved");
    }
  }
  void check(const Send& node) const {
    check_route(node.route, node.by_word);
    require_party(node.route.sender);
    require(!node.by_word || !node.described, "a send by word carries its type");
  }
  void check(const Receive& node) const {
    check_route(node.route, node.by_word);
    if (node.route.broadcast) require_party(node.route.receivers);
    if (node.type) check(*node.type);
    require(!node.by_word || (node.type && node.type->variables.empty()),
            "a receive by word has a type that varies");
  }
  void check(const Post& node) const {
    require_no_result();
    check_route(node.route, false);
    if (node.type) check(*node.type);
  }
  void check(const Wait& /*node*/) const { require_no_result(); }
  void check(const Attend& /*node*/) const { require_no_result(); }
  void check(const Choose& node) const {
    check_route(node.route, node.by_word);
    require_party(node.route.sender);
  }
  void check(const Allow& node) const {
    check_route(node.route, node.by_word);
    if (node.route.broadcast) require_party(node.route.receivers);
  }
  void check(const Synchronize& node) const {
    require_no_result();
    check(node.participants);
    require_party(node.participants);
  }
  void check(const Collective& node) const {
    check(node.members);
    check(node.other);
    check(node.result_type);
    if (node.function_type) check(*node.function_type);
    require_party(node.members, node.other);
    require(!node.operands.empty(), "a collective has no operand");
    require(
        !node.by_word || (node.op == core::CollectiveOp::Reduce && node.members.variables.empty() &&
                          node.other.variables.empty() && node.result_type.variables.empty() &&
                          node.members.ranks.includes(node.other.ranks)),
        "a collective by word is not a reduction among declared ranks");
  }
  void check(const Compare& node) const {
    check(node.parties);
    require_party(node.parties);
    if (!node.value) return;
    require_no_result();
    require_value(node.value->reg);
  }
  void check(const Construct& /*node*/) const {}
  void check(const Extract& /*node*/) const {}
  void check(const IsVariant& /*node*/) const {}
  void check(const Closure& node) const {
    require(node.captures.size() == function_at(node.function).captures.size(),
            "a closure has the wrong number of captures");
  }
  void check(const Instantiate& /*node*/) const {}
  void check(const Call& node) const {
    require_value(node.function.reg);
    check_in_place(node.arguments, node.in_place);
    check_tail(node.tail);
  }
  void check(const DirectCall& node) const {
    const Function& callee = function_at(node.function);
    require(callee.captures.empty(), "a function with captures is called directly");
    require(node.types.size() == callee.type_parameters.size() &&
                node.arguments.size() == callee.parameters.size(),
            "a call has the wrong number of arguments");
    require(std::ranges::includes(callee.in_place, node.in_place),
            "a `var` is passed to a parameter that is not `inout`");
    check_in_place(node.arguments, node.in_place);
    check_tail(node.tail);
  }
  void check(const Clear& /*node*/) const { require_no_result(); }

  /// `states` has 1 for a test on the path to this one, and 2 for one that is done.
  void check_test(const Condition& condition, std::int32_t at, std::vector<int>& states) const {
    if (at == Condition::kTrue || at == Condition::kFalse) return;
    require(at >= 0 && at < std::ssize(states), "a condition leads to no test");
    const auto index = static_cast<std::size_t>(at);
    require(states[index] != 1, "a condition has a cycle");
    if (states[index] == 2) return;
    states[index] = 1;
    check_test(condition, condition.nodes[index].if_true, states);
    check_test(condition, condition.nodes[index].if_false, states);
    states[index] = 2;
  }

  void check(const Branch& node) {
    require_no_result();
    std::vector<int> states(node.condition.nodes.size());
    check_test(node.condition, 0, states);
    std::vector<Content> other_side = contents_;
    block(node.then_block);
    std::swap(contents_, other_side);
    block(node.else_block);
    for (std::size_t i = 0; i < contents_.size(); ++i) {
      contents_[i] = std::max(contents_[i], other_side[i]);
    }
  }

  void check(const Loop& node) {
    require_no_result();
    require(node.sequence || !node.element, "a loop has an element and no sequence");
    if (node.sequence) require_value(node.sequence->reg);
    // What one round fills, the next may find.
    std::vector<bool> filled(contents_.size());
    if (node.element) filled[node.element->index] = true;
    for_each_statement(node.body, [&](const Statement& statement) {
      if (const auto written = written_by(statement)) filled[written->index] = true;
      const auto* store = std::get_if<Store>(&statement.node);
      if (store != nullptr && contents_[store->variable.index] != Content::Nothing) {
        filled[store->variable.index] = true;
      }
    });
    for_each_statement(node.body, [&](const Statement& statement) {
      at_ = statement.span;
      for_each_read(statement, [&](Register reg, Reading reading) {
        require(reading == Reading::Keeps || filled[reg.index] || !may_hold(reg),
                "a loop empties a register that its next round needs");
      });
    });
    for (std::size_t i = 0; i < filled.size(); ++i) {
      if (filled[i]) contents_[i] = Content::Value;
    }
    const std::vector<Content> at_head = contents_;
    const Loop* const outer = std::exchange(loop_, &node);
    block(node.body);
    loop_ = outer;
    contents_ = at_head;
  }

  void check(const Exit& /*node*/) const {
    require_no_result();
    require(loop_ != nullptr && !loop_->sequence, "an exit stands outside a loop that needs one");
  }

  const Program& program_;
  const core::Program& checked_;
  const Function& function_;
  Span at_;
  const Statement* statement_ = nullptr;
  const Loop* loop_ = nullptr;  ///< The innermost.
  std::vector<Content> contents_;
};

}  // namespace

std::optional<std::string> find_flaw(const Program& program, const core::Program& checked,
                                     const Sources& sources) {
  if (program.functions.size() < checked.chors.size()) return "a `chor` has no function";
  core::Effects effects(checked);
  try {
    for (const Function& function : program.functions) {
      FunctionVerifier(program, checked, function).run();
      if (const auto flaw = find_flight_flaw(function, effects)) throw Flaw{flaw->span, flaw->rule};
    }
  } catch (const Flaw& flaw) {
    return fmt::format("{}: {}", sources.describe(flaw.span), flaw.rule);
  }
  return std::nullopt;
}

}  // namespace lqc::network
