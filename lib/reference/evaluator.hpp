#pragma once

#include <cstdint>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "reference/order.hpp"

namespace lqc::reference {

/// A run, one step at a time. Its members throw Failure and Stuck.
class Evaluator {
 public:
  /// See `evaluate`.
  Evaluator(core::ChorId entry, std::span<local::Machine> machines,
            std::optional<std::uint64_t> seed);
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;
  ~Evaluator();

  /// Chooses the next step. None if the choreography is a value.
  std::optional<Step> choose();
  /// Takes the step that was last chosen.
  void take(const Step& step);

  const Node& choreography() const { return root_; }
  const World& world() const { return world_; }

 private:
  void refocus();

  World world_;
  TermLocations locations_;
  std::optional<std::mt19937_64> random_;
  std::uint64_t fruitless_searches_ = 0;
  Node root_;
  /// The evaluation context η, from the root down to the redex that is next in program order. It is
  /// kept between steps, so that deep recursion costs neither time nor stack.
  std::vector<Node*> context_;
};

}  // namespace lqc::reference
