#include "project/specialise.hpp"

#include <algorithm>
#include <functional>
#include <unordered_map>
#include <unordered_set>

namespace lqc::project {
namespace {

/// Visits the slots of a step's guard, sets and types.
void for_each_header_read(Workspace& workspace, const Step& step,
                          const std::function<void(Slot)>& visit) {
  for (const Slot atom : step.guard.atoms()) visit(atom);
  for (std::size_t i = 0; i < sets_in_use(workspace, step); ++i) {
    for (const core::TypeVariableId id : step.sets[i].variables) visit(Slots::of(id));
  }
  if (step.op == Op::Receive && step.flag) return;
  for (const core::TypeRef& type : step.types) {
    for (const auto id : type_variables_in(*type, workspace.program)) visit(Slots::of(id));
  }
}

/// Works backwards through one body, so that it knows what is still needed after each step.
class Specialiser {
 public:
  Specialiser(Workspace& workspace, Formula rank_class, Formula context, bool is_function)
      : workspace_(workspace), class_(rank_class), context_(context), is_function_(is_function) {}

  Body run(const Body& body) {
    Body result{{}, body.value, body.span, body.parameters, body.type_parameter_count};
    own_.insert(body.parameters.begin(), body.parameters.end());
    find_synonyms(body);
    const Formula keeps = settle(body.value.demand.kept);
    result.value.slot = keeps.is_false() ? Slots::kNothing : original(body.value.slot);
    needed_[result.value.slot] = keeps;
    returned_[result.value.slot] = Formula::always();
    gives_nothing_ = !keeps;

    for (std::size_t i = body.steps.size(); i-- > 0;) {
      const Step& step = body.steps[i];
      const Formula guard = settle(step.guard);
      if (guard.is_false() || step.op == Op::Conclave) continue;
      const bool is_used = step.result && !needed_[*step.result].is_false();
      if (is_action(step.op) || is_used) {
        add(copy_of(step, guard, is_used), result.steps);
      } else if (!is_value(step.op) && used_synonyms_.contains(*step.result)) {
        // It needs no statement, but a call before it cannot yet tell what follows from it.
        idle_ -= guard;
      }
    }
    std::reverse(result.steps.begin(), result.steps.end());
    // Nothing comes back from a tail call to be copied.
    std::erase_if(result.steps, [&](const Step& step) {
      return step.op == Op::Copy && never_returned_.contains(step.operands[0].slot);
    });
    result.synonyms = std::move(used_synonyms_);
    return result;
  }

 private:
  /// A slot that this class only ever fills with a copy of one other is that other slot.
  void find_synonyms(const Body& body) {
    for (const Step& step : body.steps) {
      if (!step.result || settle(step.guard).is_false()) continue;
      if (!own_.insert(*step.result).second) written_twice_.insert(*step.result);
    }
    for (const Step& step : body.steps) {
      const bool copies = step.op == Op::Copy || step.op == Op::Test || step.op == Op::Pick;
      if (!copies || settle(step.guard).is_false() || written_twice_.contains(*step.result))
        continue;
      const auto earlier = synonyms_.find(step.operands[0].slot);
      synonyms_[*step.result] =
          earlier == synonyms_.end() ? step.operands[0].slot : earlier->second;
    }
  }

  Slot original(Slot slot) {
    const auto found = synonyms_.find(slot);
    return found == synonyms_.end() ? slot : used_synonyms_.insert(*found).first->second;
  }

  Formula settle(Formula formula) {
    const auto [entry, is_new] = settled_.try_emplace(formula.id());
    if (is_new && !(formula & class_ & context_).is_false()) {
      entry->second = formula.given(class_).given(context_.given(class_));
    }
    return entry->second;
  }

  Step copy_of(const Step& step, Formula guard, bool is_used) {
    Step copy{step.op,   step.span,     guard,      is_used ? step.result : std::nullopt,
              {},        step.sets,     step.types, step.id,
              step.flag, step.reduction};
    copy.name = step.name;
    copy.fusible = step.fusible;
    copy.is_short = step.is_short;
    copy.is_crossed = step.is_crossed;
    for (const Operand& operand : step.operands) {
      // What a rank does not hold is not passed on, so that it need not be made.
      const bool is_held = step.op == Op::Copy || step.op == Op::Alias ||
                           !(guard & settle(operand.demand.kept)).is_false();
      copy.operands.push_back(
          {is_held ? original(operand.slot) : Slots::kNothing, {}, operand.access});
    }
    if (step.op == Op::Lambda) {
      copy.body.push_back(specialise(workspace_, step.body.front(), class_));
    } else if (step.op == Op::Loop) {
      copy.body.push_back(
          Specialiser(workspace_, class_, context_ & step.guard, false).run(step.body.front()));
    }
    return copy;
  }

  /// A call is in tail position for the ranks that do nothing after it but return its result, or
  /// nothing, or `()`.
  void add(Step step, std::vector<Step>& reversed) {
    Formula gives_result;
    Formula gives_unit;
    if (step.op == Op::Call && is_function_) {
      const Formula is_last = step.guard & idle_;
      gives_result =
          is_last & (gives_nothing_ | (step.result ? returned_[*step.result] : Formula()));
      gives_unit = (is_last & gives_unit_) - gives_result;
    }
    if (step.op == Op::Copy)
      returned_[step.operands[0].slot] |= step.guard & returned_[*step.result];
    if (step.op == Op::Unit) gives_unit_ |= step.guard & returned_[*step.result];
    if (!is_value(step.op)) idle_ -= step.guard;
    note_reads(step);
    split_tail_call(step, gives_result, network::Tail::Result, reversed);
    split_tail_call(step, gives_unit, network::Tail::Unit, reversed);
    if (!step.guard.is_false()) reversed.push_back(std::move(step));
  }

  void split_tail_call(Step& call, Formula who, network::Tail kind, std::vector<Step>& reversed) {
    if (who.is_false()) return;
    for (const Slot atom : who.atoms()) needed_[original(atom)] = Formula::always();
    Step& tail = reversed.emplace_back(call);
    tail.guard = who;
    tail.id = static_cast<std::uint32_t>(kind);
    tail.result.reset();
    call.guard -= who;
    if (call.guard.is_false() && call.result && !written_twice_.contains(*call.result)) {
      never_returned_.insert(*call.result);
    }
  }

  void note_reads(Step& step) {
    for_each_header_read(workspace_, step,
                         [&](Slot slot) { needed_[original(slot)] = Formula::always(); });
    for (const Body& body : step.body) {
      for (const Slot slot : free_slots(workspace_, body)) needed_[original(slot)] |= step.guard;
    }
    for (auto operand = step.operands.rbegin(); operand != step.operands.rend(); ++operand) {
      // What comes from outside a loop is needed again in the next pass.
      operand->last = workspace_.slots[operand->slot].role == Slots::Role::Value &&
                      own_.contains(operand->slot) &&
                      (needed_[operand->slot] & step.guard).is_false();
      needed_[operand->slot] |= step.guard;
    }
  }

  Workspace& workspace_;
  Formula class_;
  Formula context_;  ///< What holds of every rank that runs this body.
  bool is_function_;
  std::unordered_map<std::uint32_t, Formula> settled_;
  std::unordered_set<Slot> own_;
  std::unordered_set<Slot> written_twice_;  ///< By different ranks.
  std::unordered_set<Slot> never_returned_;
  std::unordered_map<Slot, Slot> synonyms_;
  std::map<Slot, Slot> used_synonyms_;
  std::unordered_map<Slot, Formula> needed_;    ///< Who reads it later.
  std::unordered_map<Slot, Formula> returned_;  ///< For whom it becomes the result.
  Formula idle_ = Formula::always();            ///< Who has no binding or action left.
  Formula gives_nothing_;
  Formula gives_unit_;  ///< For whom a later Unit becomes the result.
};

}  // namespace

std::vector<core::TypeVariableId> type_variables_in(const core::Type& type,
                                                    const core::Program& program) {
  std::vector<core::TypeVariableId> found;
  for_each_free_variable(type, [&](core::TypeVariableId id) {
    if (program.type_variables[id].kind == core::Kind::Type &&
        std::find(found.begin(), found.end(), id) == found.end()) {
      found.push_back(id);
    }
  });
  return found;
}

std::size_t sets_in_use(Workspace& workspace, const Step& step) {
  if (step.op == Op::Lambda) return 0;
  const bool listens = step.op == Op::Receive || step.op == Op::Allow;
  return listens && !workspace.routes.is_broadcast(step.id) ? 1 : step.sets.size();
}

std::vector<Slot> free_slots(Workspace& workspace, const Body& body) {
  std::unordered_set<Slot> seen(body.parameters.begin(), body.parameters.end());
  seen.insert(Slots::kNothing);
  for (const Step& step : body.steps) {
    if (step.result) seen.insert(*step.result);
  }
  std::vector<Slot> free;
  const auto read = [&](Slot slot) {
    if (seen.insert(slot).second) free.push_back(slot);
  };
  for (const auto& synonym : body.synonyms) seen.insert(synonym.first);
  for (const auto& synonym : body.synonyms) read(synonym.second);
  for (const Step& step : body.steps) {
    for_each_header_read(workspace, step, read);
    for (const Operand& operand : step.operands) read(operand.slot);
    for (const Body& inner : step.body) {
      for (const Slot slot : free_slots(workspace, inner)) read(slot);
    }
  }
  read(body.value.slot);
  return free;
}

Body specialise(Workspace& workspace, const Body& function, Formula rank_class) {
  return Specialiser(workspace, rank_class, function.context, true).run(function);
}

}  // namespace lqc::project
