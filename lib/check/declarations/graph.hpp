#pragma once

#include <cstddef>
#include <vector>

namespace lqc::check {

/// A directed graph, for finding definitions that depend on themselves.
class Graph {
 public:
  explicit Graph(std::size_t nodes) : successors_(nodes) {}

  void add_edge(std::size_t from, std::size_t to) { successors_[from].push_back(to); }

  /// Numbers the strongly connected components: nodes that reach each other get one number. Edges
  /// lead to the same or a higher number.
  std::vector<std::size_t> components() const;
  std::vector<bool> on_cycles() const;

 private:
  std::vector<std::size_t> finishing_order() const;

  std::vector<std::vector<std::size_t>> successors_;
};

}  // namespace lqc::check
