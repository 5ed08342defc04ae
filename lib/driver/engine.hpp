#pragma once

#include <span>
#include <string_view>

#include "driver/compile.hpp"
#include "driver/options.hpp"
#include "driver/params.hpp"
#include "library/linker.hpp"
#include "local/bytecode/code.hpp"

namespace lqc::driver {

/// A program's local code in one process, with its params set and its library linked. Every way of
/// running a program makes its local::Machines on one of these.
class Engine {
 public:
  /// It keeps the compilation. Throws a Rejection if a plugin cannot be loaded.
  Engine(const Compilation& compilation, core::Rank ranks, const RunOptions& options,
         std::span<const ParamValue> params);

  /// Where a host's functions go, before `resolve_externs`.
  library::Linker& linker() { return linker_; }
  const library::Linker& linker() const { return linker_; }
  /// Throws `missing-extern` for each `extern` that nothing supplies, along with `diagnostics`.
  void resolve_externs(Diagnostics diagnostics = {});

  const Compilation& compilation() const { return compilation_; }
  local::Code& code() { return code_; }
  local::Value value_of(const ParamValue& param);

 private:
  const Compilation& compilation_;
  library::Linker linker_;
  local::Code code_;
};

/// For local::Machine::print. A line goes to standard output at once and in one write, so that it
/// is neither lost in a crash nor mixed with another's. Throws std::system_error if it cannot.
void print_line(std::string_view line);

}  // namespace lqc::driver
