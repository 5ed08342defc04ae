#pragma once

// The order that messages put on side effects. A message comes after all that its sender has done,
// and before all that its receiver goes on to do. Here every side effect is a printed line.

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace lqc::property {

/// It is told what a program does, in program order, and keeps a vector clock for each rank.
class Order {
 public:
  /// A sender and a receiver.
  using Message = std::pair<std::size_t, std::size_t>;

  Order() = default;
  explicit Order(std::size_t ranks);

  void print(std::size_t rank);
  /// They are sent at once, so that none passes on what another brings.
  void send(const std::vector<Message>& messages);
  /// Nothing that would come after this happens.
  void fail(std::size_t rank, const std::string& message);

  bool has_failure() const { return !failures_.empty(); }
  /// How a run breaks the order, if it does. `printers` has the rank of each line, as they came.
  std::optional<std::string> find_breach(const std::vector<std::size_t>& printers,
                                         const std::string& failure) const;

 private:
  struct Clock {
    std::vector<std::size_t> lines;  ///< How many of each rank's come before.
    bool follows_failure = false;
  };

  std::vector<Clock> now_;
  std::vector<std::vector<Clock>> lines_;  ///< By rank.
  std::vector<std::pair<std::string, Clock>> failures_;
};

}  // namespace lqc::property
