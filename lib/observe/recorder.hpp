#pragma once

#include <memory>

#include "local/bytecode/code.hpp"
#include "observe/settings.hpp"
#include "observe/timeline.hpp"
#include "runtime/transport.hpp"

namespace lqc::observe {

/// Measures one rank. The rank must use the transport that it gives, and tell `steps` of each step.
class Recorder {
 public:
  /// The result lives as long as this object.
  runtime::Transport& intercept(runtime::Transport& transport);
  /// `ranks` share the room for events.
  runtime::StepObserver& steps(const Sources& sources, CompileMeter& compiling,
                               const Settings& settings, Rank ranks);

  Record take_record() { return timeline_.take_record(); }

 private:
  Timeline timeline_;
  std::unique_ptr<runtime::Transport> transport_;
};

/// Adds what became of the hot functions of a process, and what its local code copied.
void add_hot_code(Record& record, const local::Code& code, const Sources& sources);

}  // namespace lqc::observe
