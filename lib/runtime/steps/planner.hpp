#pragma once

// A step costs a few nanoseconds, and so does a tenth of a short message. So before a function
// becomes steps, the planner leaves out what can be decided once: the tests of location arguments
// that are known, the making of functions that are called at once, and moves between neighbours.

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "local/values/value.hpp"
#include "network/program.hpp"
#include "runtime/endpoint.hpp"

namespace lqc::runtime {

/// A call that needs no function value.
struct DirectCall {
  network::FunctionId callee;
  /// One for each type parameter: its value if that is the same in every call, or else nothing.
  std::vector<local::Value> known;
  std::vector<network::Operand> types;  ///< Those that are not known.
};

/// A statement as it will be built.
struct Planned {
  const network::Statement* statement = nullptr;
  std::optional<network::Register> result;
  std::optional<network::Register> sent_variable;  ///< For a Send, in place of its operand.
  std::optional<DirectCall> call;
};

class Planner {
 public:
  struct Usage {
    std::size_t reads = 0;
    std::size_t writes = 0;
    bool is_alias = false;
    bool is_needed = false;  ///< Otherwise `settle` removes all of its reads, if it is known.
  };

  /// See DirectCall::known, which may also be empty.
  Planner(const network::Function& function, std::span<const local::Value> known,
          local::Shapes& shapes, const Endpoint& endpoint);

  std::size_t statements() const { return statements_; }
  bool has_calls() const { return has_calls_; }
  const Usage& usage(network::Register reg) const { return usages_[reg.index]; }
  bool is_known(network::Register reg) const { return known_.contains(reg); }

  std::vector<Planned> plan(const network::Block& block) const;
  /// Puts in the variables that are known.
  network::Set settle(const network::Set& set) const;
  network::Route settle(const network::Route& route) const;
  /// Null unless all of its variables are known, and it can be made.
  const local::Shape* settle(const network::Type& type) const;
  /// Follows the tests of known registers from `node`, to another node or to a verdict.
  std::int32_t settle(const network::Condition& condition, std::int32_t node) const;

 private:
  class BlockPlan;

  void count_uses(const network::Block& block);
  /// Empty if it is not the same each time.
  local::Value constant_made_by(const network::Statement& statement) const;

  local::Shapes& shapes_;
  const Endpoint& endpoint_;
  std::size_t statements_ = 0;
  bool has_calls_ = false;
  std::vector<Usage> usages_;
  std::map<network::Register, local::Value> known_;
};

}  // namespace lqc::runtime
