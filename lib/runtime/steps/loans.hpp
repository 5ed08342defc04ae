#pragma once

// `inout` parameters. The value of a `var` moves into the callee's frame, where it is a `var` like
// any other, and moves back when the call ends. A hidden register for each such parameter says
// where its *home* is. A tail call passes the home on, so it still takes constant space.

#include <cstddef>
#include <vector>

#include "runtime/steps/step.hpp"

namespace lqc::runtime {

/// What one call passes with `&`.
class Loans {
 public:
  struct Loan {
    std::size_t position = 0;  ///< Among the arguments.
    Variable variable;
  };

  Loans(const network::Function& caller, std::vector<Loan> loans, bool is_tail_call)
      : caller_(caller), loans_(std::move(loans)), is_tail_call_(is_tail_call) {}

  /// Whether `lend` has nothing to do.
  bool empty() const { return loans_.empty() && (!is_tail_call_ || caller_.in_place.empty()); }
  /// Comes after the other arguments, which may read the same variables.
  void lend(State& state, const network::Function& callee, Slot* opened) const;

 private:
  const network::Function& caller_;
  std::vector<Loan> loans_;
  bool is_tail_call_;
};

/// Moves the `inout` parameters of the present call, of `function`, to their homes.
void give_back(State& state, const network::Function& function);

}  // namespace lqc::runtime
