#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "core/program.hpp"

namespace lqc::core {

/// Numbers local functions so that two get one number if they differ only in source positions, in
/// the names of variables, and in what is erased at run time: `loc` bounds and effects.
class Fingerprints {
 public:
  explicit Fingerprints(const Program& program) : program_(program) {}

  std::size_t of(FunctionId id);

 private:
  class Writer;

  const Program& program_;
  std::unordered_map<FunctionId, std::size_t> numbers_;
  std::unordered_map<std::string, std::size_t> texts_;
};

/// Branches merge if their closures have one fingerprint, and the holders of one value may then
/// have made it from different ones. So at run time such twins must count as one function.
class Twins {
 public:
  explicit Twins(const Program& program);

  /// The same for all twins. What is not a closure has none.
  FunctionId first_of(FunctionId id) const { return firsts_[id.index]; }
  /// Empty unless the function and all of its twins have the same.
  const std::string& name_of(FunctionId id) const { return names_[first_of(id).index]; }

 private:
  std::vector<FunctionId> firsts_;
  std::vector<std::string> names_;
};

}  // namespace lqc::core
