#include "check/declarations/graph.hpp"

#include <limits>
#include <utility>

namespace lqc::check {

// Kosaraju's algorithm, with explicit stacks because a chain of definitions can be long.

std::vector<std::size_t> Graph::finishing_order() const {
  std::vector<std::size_t> order;
  std::vector<bool> seen(successors_.size());
  std::vector<std::pair<std::size_t, std::size_t>> path;
  const auto enter = [&](std::size_t node) {
    if (!seen[node]) path.emplace_back(node, 0);
    seen[node] = true;
  };
  for (std::size_t root = 0; root < successors_.size(); ++root) {
    for (enter(root); !path.empty();) {
      auto& [node, next] = path.back();
      if (next < successors_[node].size()) {
        enter(successors_[node][next++]);
      } else {
        order.push_back(node);
        path.pop_back();
      }
    }
  }
  return order;
}

std::vector<std::size_t> Graph::components() const {
  Graph reversed(successors_.size());
  for (std::size_t from = 0; from < successors_.size(); ++from) {
    for (const std::size_t to : successors_[from]) reversed.add_edge(to, from);
  }
  constexpr std::size_t kNone = std::numeric_limits<std::size_t>::max();
  std::vector<std::size_t> component(successors_.size(), kNone);
  std::vector<std::size_t> order = finishing_order();
  for (std::size_t number = 0; !order.empty(); order.pop_back(), ++number) {
    for (std::vector<std::size_t> pending{order.back()}; !pending.empty();) {
      const std::size_t node = pending.back();
      pending.pop_back();
      if (component[node] != kNone) continue;
      component[node] = number;
      const auto& predecessors = reversed.successors_[node];
      pending.insert(pending.end(), predecessors.begin(), predecessors.end());
    }
  }
  return component;
}

std::vector<bool> Graph::on_cycles() const {
  const std::vector<std::size_t> component = components();
  std::vector<bool> cyclic(successors_.size());
  for (std::size_t from = 0; from < successors_.size(); ++from) {
    for (const std::size_t to : successors_[from]) {
      if (component[from] == component[to]) cyclic[from] = true;
    }
  }
  return cyclic;
}

}  // namespace lqc::check
