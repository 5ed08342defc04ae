#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "local/checked.hpp"
#include "local_programs/generator/program.hpp"

namespace lqc::local_programs {

struct Counts {
  std::size_t calls = 0;
  std::size_t failing_calls = 0;  ///< Those that had to fail, with the right message.
  std::size_t resumed = 0;        ///< Programs that changed tier inside a loop.
  std::size_t entered = 0;        ///< Those that changed between two calls.
};

/// Runs generated programs, which were all checked together with the library, in each tier.
class Tiers {
 public:
  /// With a null `compiler`, they are only interpreted.
  Tiers(const local::test::Checked& checked, const std::shared_ptr<local::Compiler>& compiler,
        Counts& counts);

  /// Throws a std::exception at the first difference from the oracle.
  void run(const Program& program);

 private:
  void run_trial(const Program& program, const Trial& trial, const std::string& tier);
  void teach_counts(const Program& program);
  void change_tier(const Program& program, local::Routine& hot, std::int64_t heat);
  void compile_everything(const Program& program);
  /// It also discards the native code.
  void check_leaks(const std::string& tier);

  const local::test::Checked& checked_;
  const bool has_compiler_;
  Counts& counts_;
  library::Linker linker_;
  local::Code code_;
  local::Machine machine_;
  local::Routine* driver_ = nullptr;
  std::size_t leaks_ = 0;  ///< What failures have abandoned so far, as they may.
};

}  // namespace lqc::local_programs
