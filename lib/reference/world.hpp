#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "reference/choreography.hpp"
#include "reference/evaluate.hpp"
#include "reference/free_variables.hpp"

namespace lqc::reference {

/// What the rules need besides the term: the program, the ranks, and the local language. A failure
/// is thrown as a Failure.
class World {
 public:
  explicit World(std::span<local::Machine> machines) : machines_(machines) {}

  const core::Program& program() const { return machines_.front().code().program(); }
  local::Shapes& shapes() const { return machines_.front().shapes(); }
  std::vector<core::Rank> members(const core::RankSet& set) const;
  local::Machine& machine(core::Rank rank) const {
    return machines_[static_cast<std::size_t>(rank)];
  }

  /// Of a closed local type.
  const local::Shape* shape(const core::TypeRef& type) const;
  /// The t of a representation ⌜t⌝. A program can do nothing with a picked type but pass it on, so
  /// a constant stands for it: a variable that the program does not have.
  core::TypeRef reify(const local::Shape* representation);
  /// ⌜ρ⌝, as a `loc` or a `locs`.
  local::Value represent(const core::RankSet& set, bool is_location) const;

  /// Calls a function value on `rank`.
  local::Value apply(core::Rank rank, const local::Value& function,
                     std::vector<local::Value> arguments) const;

  /// `value` as a value of the closed `type`, which has the same holders or fewer.
  ValuePtr narrow(const ValuePtr& value, const core::TypeRef& type) const;

  const FreeVariables& free_variables(const core::Term& lambda);
  bool is_same_code(core::FunctionId a, core::FunctionId b);

 private:
  std::span<local::Machine> machines_;
  std::map<const local::Shape*, core::TypeVariableId> picked_types_;
  std::vector<const local::Shape*> picked_shapes_;
  std::unordered_map<const core::Term*, FreeVariables> free_variables_;
  std::unordered_map<core::FunctionId, std::string> fingerprints_;
};

/// Ends the run. The evaluator adds the place.
[[noreturn]] void fail(core::Rank rank, const std::string& message);

/// Runs local code, and names `rank` in its failure.
template <class Work>
auto on_rank(core::Rank rank, const Work& work) {
  try {
    return work();
  } catch (const local::RunError& error) {
    throw Failure{rank, error};
  }
}

}  // namespace lqc::reference
