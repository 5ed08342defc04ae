#pragma once

#include <deque>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/program.hpp"
#include "library/math/functions.hpp"
#include "library/native/foreign_function.hpp"
#include "local/bytecode/linker.hpp"
#include "support/diagnostic.hpp"

namespace lqc::library {

/// Supplies a program's functions that have no body: the library's builtins, and the user's
/// `extern`s. Printing goes to local::Machine::print.
class Linker : public local::Linker {
 public:
  /// The binding calls the host's code through ForeignFunction::run.
  using HostFunction =
      std::function<local::Binding(const ForeignFunction&, const local::Instance&)>;

  explicit Linker(MathSource math = MathSource::System) : math_(math) {}

  /// For an `extern` that names no library, the host's definitions come first, and then the plugins
  /// in the order they were added. Throws std::runtime_error if the library cannot be loaded.
  void add_plugin(const std::string& path);
  /// A C function, which is called as one from a shared library is.
  void define(std::string name, void (*c_function)());
  /// A function of any signature. Checking that is the host's task.
  void define(std::string name, HostFunction function);

  /// Loads the libraries that `program` names. Reports `missing-extern` for each `extern` that is
  /// not found, or whose signature C cannot take. Call it before the program runs, on every rank:
  /// the answer may differ between nodes.
  void resolve(const core::Program& program, const Sources& sources, Diagnostics& diagnostics);

  void prepare(local::Shapes& shapes) override;
  local::Binding bind(const core::Function& function, const local::Instance& instance) override;
  std::unique_ptr<os::FileShare> share_of_file(local::Machine& machine, core::CollectiveOp op,
                                               std::span<const local::Value> operands) override;

  const ForeignState& foreign_state() const { return foreign_state_; }

 private:
  using Address = void (*)();

  /// Throws Error, saying why there is none.
  Address find(const core::Function& function, std::string_view source_name);

  MathSource math_;
  std::vector<void*> plugins_;
  std::map<std::string, Address> c_functions_;
  std::map<std::string, HostFunction> host_functions_;
  std::map<const core::Function*, Address> resolved_;
  ForeignState foreign_state_;
  std::deque<ForeignFunction> foreign_functions_;
};

}  // namespace lqc::library
