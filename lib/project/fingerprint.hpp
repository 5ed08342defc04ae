#pragma once

#include <string>
#include <unordered_map>

#include "core/program.hpp"

namespace lqc::project {

/// Numbers local functions so that two get one number if they differ only in source positions, in
/// the names of variables, and in what is erased at run time: `loc` bounds and effects.
class Fingerprints {
 public:
  explicit Fingerprints(const core::Program& program) : program_(program) {}

  std::size_t of(core::FunctionId id);

 private:
  class Writer;

  const core::Program& program_;
  std::unordered_map<core::FunctionId, std::size_t> numbers_;
  std::unordered_map<std::string, std::size_t> texts_;
};

}  // namespace lqc::project
