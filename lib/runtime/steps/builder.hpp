#pragma once

#include <map>
#include <memory>
#include <utility>

#include "runtime/steps/loans.hpp"
#include "runtime/steps/sites.hpp"
#include "runtime/steps/step.hpp"

namespace lqc::runtime {

/// Prepares one network function: each statement becomes the steps that do just what it says. It
/// works from the end of each block to its start, so that a step's successor is there before the
/// step is.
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

  Builder(State& state, PreparedFunction& prepared);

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

  Variable variable(network::Register reg) const;

  // Each returns the first of its steps.

  Step* build(const network::Block& block, Step* next);
  Step* build(const network::Statement& statement, Step* next);

  // data.cpp
  Step* build(const network::Copy& node, const Place& place);
  Step* build(const network::Unit& node, const Place& place);
  Step* build(const network::MakeSet& node, const Place& place);
  Step* build(const network::MakeType& node, const Place& place);
  Step* build(const network::Alias& node, const Place& place);
  Step* build(const network::Load& node, const Place& place);
  Step* build(const network::Store& node, const Place& place);
  Step* build(const network::Construct& node, const Place& place);
  Step* build(const network::Extract& node, const Place& place);
  Step* build(const network::IsVariant& node, const Place& place);
  Step* build(const network::Clear& node, const Place& place);
  /// An empty value empties the register.
  Step* build_constant(local::Value value, const Place& place);

  // local_code.cpp
  Step* build(const network::Run& node, const Place& place);

  // calls.cpp
  Step* build(const network::Closure& node, const Place& place);
  Step* build(const network::Instantiate& node, const Place& place);
  Step* build(const network::Call& node, const Place& place);
  Step* build(const network::DirectCall& node, const Place& place);
  Step* build_return();
  Loans loans_of(const std::vector<network::Operand>& arguments, const network::Positions& in_place,
                 network::Tail tail) const;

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
  /// With no type, the value is described.
  Step* build_receive(const network::Route& route, const network::Type* type, bool by_word,
                      Place place);
  GroupSite group_site(network::Set set) const;

  // word_messages.cpp: for statements that are marked `by_word`.
  Step* build_word_send(const network::Route& route, network::Register value, Step* general);
  Step* build_word_receive(const network::Route& route, const local::Shape* shape,
                           const Place& place);
  /// Null if the transport has no such operation, or this launch leaves nobody to reduce with.
  Step* build_word_reduce(const network::Collective& node, const Place& place);

  // overlap.cpp: for transfers that are not simply blocking.
  Step* build_started(const network::Send& node, const Place& place);
  Step* build_started(const network::Receive& node, Place place);
  Step* build_started(const network::Collective& node, const Place& place);
  Step* build(const network::Post& node, const Place& place);
  Step* build(const network::Wait& node, const Place& place);
  Step* build(const network::Attend& node, const Place& place);

  // collectives.cpp
  Step* build(const network::Collective& node, const Place& place);

  // team_farm.cpp
  Step* build_team_farm(const network::Collective& node, const Place& place);

  // replicas.cpp
  Step* build(const network::Compare& node, const Place& place);

  State& state_;
  PreparedFunction& prepared_;
  std::map<network::Register, std::uint32_t> alias_targets_;  ///< See Variable::target.
  Step* after_loop_ = nullptr;
};

}  // namespace lqc::runtime
