#pragma once

#include <map>
#include <memory>
#include <utility>

#include "runtime/steps/step.hpp"

namespace lqc::runtime {

/// Prepares one network function. It works from the end of each block to its start, so that a
/// step's successor is there before the step is.
class Builder {
 public:
  /// The steps keep references into `function`.
  static PreparedFunction prepare(const network::Function& function, State& state);

 private:
  /// Where a statement's steps go.
  struct Place {
    Span span;
    std::uint32_t result = Step::kNoResult;
    Step* next = nullptr;

    Place without_result() const { return {span, Step::kNoResult, next}; }
  };

  Builder(const network::Function& function, State& state);

  template <class Kind, class... Arguments>
  Kind* add(const Place& place, Arguments&&... arguments) {
    auto step = std::make_unique<Kind>(std::forward<Arguments>(arguments)...);
    step->span = place.span;
    step->result = place.result;
    step->next = place.next;
    Kind* const added = step.get();
    prepared_.steps.push_back(std::move(step));
    return added;
  }
  std::uint32_t add_register() { return prepared_.registers++; }

  void find_aliases(const network::Block& block);
  Variable variable(network::Register reg) const;

  // shortcuts.cpp

  /// A statement as it will be built.
  struct Planned {
    const network::Statement* statement;
    std::optional<network::Register> result;
  };
  /// Leaves out the statements that only carry a value to or from a neighbour.
  std::vector<Planned> plan(const network::Block& block);
  bool stores_directly(Planned& previous, const network::Statement& statement) const;
  bool sends_directly(const Planned& previous, const network::Statement& statement);
  void instantiate_once(std::vector<Planned>& planned, const network::Statement& statement);
  std::optional<Slot> constant_made_by(const network::Statement& statement) const;
  bool calls_directly(const Planned& previous, const network::Statement& statement);

  // Each returns the first of its steps.

  Step* build(const network::Block& block, Step* next);
  Step* build(const network::Statement& statement, std::optional<network::Register> result,
              Step* next);

  // data.cpp
  Step* build(const network::Copy& node, const Place& place);
  Step* build(const network::Constant& node, const Place& place);
  Step* build(const network::MakeSet& node, const Place& place);
  Step* build(const network::MakeType& node, const Place& place);
  Step* build(const network::Alias& node, const Place& place);
  Step* build(const network::Load& node, const Place& place);
  Step* build(const network::Store& node, const Place& place);
  Step* build(const network::Construct& node, const Place& place);
  Step* build(const network::Extract& node, const Place& place);
  Step* build(const network::IsVariant& node, const Place& place);
  /// Empties the register `place.result`.
  Step* build_clear(const Place& place);

  // calls.cpp
  Step* build(const network::Run& node, const Place& place);
  Step* build(const network::Closure& node, const Place& place);
  Step* build(const network::Instantiate& node, const Place& place);
  Step* build(const network::Call& node, const Place& place);
  Step* build_return(const network::Function& function);

  // control.cpp
  Step* build(const network::Branch& node, const Place& place);
  Step* build(const network::Loop& node, const Place& place);
  Step* build(const network::Exit& node, const Place& place);

  // communication.cpp
  Step* build(const network::Send& node, const Place& place);
  Step* build(const network::Receive& node, const Place& place);
  Step* build(const network::Choose& node, const Place& place);
  Step* build(const network::Allow& node, const Place& place);
  Step* build(const network::Synchronize& node, const Place& place);
  Step* build(const network::Collective& node, const Place& place);

  State& state_;
  PreparedFunction prepared_;
  std::map<network::Register, std::uint32_t> alias_targets_;  ///< See Variable::target.
  std::map<const network::Send*, network::Register> sent_variables_;
  std::map<const network::Call*, network::FunctionId> known_callees_;
  std::map<const network::Instantiate*, Compound> known_instances_;
  Step* after_loop_ = nullptr;
};

}  // namespace lqc::runtime
