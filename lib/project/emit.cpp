#include "project/emit.hpp"

#include <unordered_map>

#include "project/nest.hpp"
#include "project/specialise.hpp"

namespace lqc::project {
namespace {

using network::Register;
using Node = decltype(network::Statement::node);

/// Writes one specialised function, giving each slot that it uses a register.
class FunctionEmitter {
 public:
  FunctionEmitter(Workspace& workspace, network::Program& program, network::FunctionId id)
      : workspace_(workspace), program_(program), function_(program.functions[id]) {}

  void emit(const Step& lambda, Body& body, const std::vector<Slot>& captures) {
    function_.name = lambda.name;
    function_.span = lambda.span;
    for (const Slot slot : captures) function_.captures.push_back(reg(slot));
    for (std::size_t i = 1; i < body.parameters.size(); ++i) {
      if (workspace_.slots[body.parameters[i]].role == Slots::Role::Variable) {
        function_.in_place.push_back(function_.parameters.size());
      }
      (i <= body.type_parameter_count ? function_.type_parameters : function_.parameters)
          .push_back(reg(body.parameters[i]));
    }
    function_.body = block(body);
    if (body.value.slot != Slots::kNothing) function_.result = reg(body.value.slot);
    if (registers_.contains(body.parameters.front())) function_.self = reg(body.parameters.front());
  }

 private:
  Register reg(Slot slot) {
    auto& names = function_.register_names;
    const auto [entry, is_new] =
        registers_.try_emplace(slot, Register{static_cast<std::uint32_t>(names.size())});
    if (is_new) names.push_back(slot == Slots::kNothing ? "_" : workspace_.slots[slot].name);
    return entry->second;
  }

  network::Operand operand(const Operand& from) { return {reg(from.slot), from.last}; }

  std::vector<network::Operand> operands(const Step& step, std::size_t first) {
    std::vector<network::Operand> result;
    for (std::size_t i = first; i < step.operands.size(); ++i) {
      result.push_back(operand(step.operands[i]));
    }
    return result;
  }

  network::Set set(const core::LocationSet& from) {
    network::Set result{from.ranks};
    for (const core::TypeVariableId id : from.variables)
      result.variables.push_back(reg(Slots::of(id)));
    return result;
  }

  network::Type type(const core::TypeRef& from) {
    network::Type result{from};
    for (const core::TypeVariableId id : type_variables_in(*from, workspace_.program)) {
      result.variables.push_back({id, reg(Slots::of(id))});
    }
    return result;
  }

  network::Route route(const Step& step) {
    return {set(step.sets[0]),
            sets_in_use(workspace_, step) > 1 ? set(step.sets[1]) : network::Set(),
            workspace_.routes.is_broadcast(step.id)};
  }

  std::int32_t add_test(Formula formula, network::Condition& condition,
                        std::unordered_map<std::uint32_t, std::int32_t>& done) {
    if (formula.is_constant()) {
      return formula.is_true() ? network::Condition::kTrue : network::Condition::kFalse;
    }
    const std::size_t index = condition.nodes.size();
    const auto [entry, is_new] = done.try_emplace(formula.id(), static_cast<std::int32_t>(index));
    if (!is_new) return entry->second;
    condition.nodes.push_back(
        {workspace_.slots[formula.atom()].role == Slots::Role::Location, reg(formula.atom())});
    const std::int32_t if_true = add_test(formula.when(true), condition, done);
    const std::int32_t if_false = add_test(formula.when(false), condition, done);
    condition.nodes[index].if_true = if_true;
    condition.nodes[index].if_false = if_false;
    return static_cast<std::int32_t>(index);
  }

  network::Block block(Body& body) {
    const auto statement = [&](Step& step) {
      Node made = node(step);
      return network::Statement{step.span,
                                step.result ? std::optional(reg(*step.result)) : std::nullopt,
                                std::move(made)};
    };
    const auto condition = [&](Formula formula) {
      network::Condition result;
      std::unordered_map<std::uint32_t, std::int32_t> done;
      add_test(formula, result, done);
      return result;
    };
    for (const auto& [synonym, original] : body.synonyms) {
      const Register shared = registers_[synonym] = reg(original);
      std::string& name = function_.register_names[shared.index];
      if (name.empty()) name = workspace_.slots[synonym].name;
    }
    network::Block nested = Nester{statement, condition, workspace_.logic}.nest(body.steps);
    // A merge can copy a body, and in the copy the slot may stand by itself.
    for (const auto& synonym : body.synonyms) registers_.erase(synonym.first);
    return nested;
  }

  network::Run run(const Step& step) {
    network::Run result{{step.id}};
    const auto& types = workspace_.program.functions[result.code].outer_types;
    for (const Operand& each : step.operands) {
      if (result.types.size() < types.size()) {
        const core::TypeVariableId variable = types[result.types.size()];
        result.types.push_back({core::variable_type(variable), {{variable, reg(each.slot)}}});
      } else {
        result.inputs.push_back({operand(each), each.access});
      }
    }
    return result;
  }

  network::Closure closure(Step& step) {
    const std::vector<Slot> captures = free_slots(workspace_, step.body.front());
    network::Closure result{program_.functions.add({})};
    FunctionEmitter(workspace_, program_, result.function).emit(step, step.body.front(), captures);
    for (const Slot slot : captures) result.captures.push_back({reg(slot)});
    return result;
  }

  network::Collective collective(const Step& step) {
    network::Collective result{
        static_cast<core::CollectiveOp>(step.id),
        step.reduction,
        set(step.sets[0]),
        set(step.sets[1]),
        operands(step, 0),
        type(step.types[1]),
        step.types.size() > 2 ? std::optional(type(step.types[2])) : std::nullopt};
    result.fusible = step.fusible;
    return result;
  }

  network::Call call(const Step& step) {
    network::Call result{operand(step.operands[0]), operands(step, 1),
                         static_cast<network::Tail>(step.id)};
    for (std::size_t i = 1; i < step.operands.size(); ++i) {
      const Operand& argument = step.operands[i];
      if (argument.access == Access::Update && argument.slot != Slots::kNothing) {
        result.in_place.push_back(i - 1);
      }
    }
    return result;
  }

  network::Loop loop(Step& step) {
    Body& body = step.body.front();
    if (step.operands.empty()) return {std::nullopt, {}, block(body)};
    return {operand(step.operands[0]), reg(body.parameters[0]), block(body)};
  }

  Node node(Step& step) {
    const auto first = [&] { return operand(step.operands[0]); };
    switch (step.op) {
      case Op::Copy:
      case Op::Test:
      case Op::Pick:
      case Op::Declare:
        return network::Copy{first()};
      case Op::Alias:
        return network::Alias{first().reg};
      case Op::Unit:
        return network::Unit{};
      case Op::MakeSet:
        return network::MakeSet{set(step.sets[0]), step.flag};
      case Op::MakeType:
        return network::MakeType{type(step.types[0])};
      case Op::Load:
        return network::Load{first().reg};
      case Op::Store:
        return network::Store{first().reg, operand(step.operands[1])};
      case Op::Value:
      case Op::Run:
        return run(step);
      case Op::Construct:
        return network::Construct{step.id, operands(step, 0), step.name};
      case Op::Extract:
        return network::Extract{first(), step.id};
      case Op::IsVariant:
        return network::IsVariant{first(), step.id, step.name};
      case Op::ChorRef:
        return network::Closure{{step.id}};
      case Op::Lambda:
        return closure(step);
      case Op::Instantiate:
        return network::Instantiate{first(), operands(step, 1)};
      case Op::Send:
        return network::Send{.route = route(step),
                             .value = first(),
                             .described = step.flag,
                             .is_short = step.is_short,
                             .is_crossed = step.is_crossed};
      case Op::Receive:
        return network::Receive{route(step),
                                step.flag ? std::nullopt : std::optional(type(step.types[0]))};
      case Op::Choose:
        return network::Choose{route(step), step.flag};
      case Op::Allow:
        return network::Allow{route(step)};
      case Op::Collective:
        return collective(step);
      case Op::Compare:
        return network::Compare{static_cast<network::Compare::Subject>(step.id), set(step.sets[0]),
                                step.operands.empty() ? std::nullopt : std::optional(first())};
      case Op::Call:
        return call(step);
      case Op::Loop:
        return loop(step);
      case Op::Exit:
        return network::Exit{first().reg};
      case Op::Synchronize:
      case Op::Conclave:  // Specialisation drops these.
        break;
    }
    return network::Synchronize{set(step.sets[0])};
  }

  Workspace& workspace_;
  network::Program& program_;
  network::Function& function_;
  std::unordered_map<Slot, Register> registers_;
};

}  // namespace

network::Program emit(Workspace& workspace, std::size_t class_index) {
  network::Program program{workspace.membership.classes()[class_index]};
  for (std::size_t i = 0; i < workspace.chors.size(); ++i) program.functions.add({});
  network::FunctionId id;
  for (const Step& chor : workspace.chors) {
    Body body =
        specialise(workspace, chor.body.front(), workspace.membership.is_class(class_index));
    FunctionEmitter(workspace, program, id).emit(chor, body, {});
    ++id.index;
  }
  return program;
}

}  // namespace lqc::project
