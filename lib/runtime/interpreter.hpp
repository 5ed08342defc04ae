#pragma once

// Runs one rank's network program:
//
//   auto transport = mpi::make_transport(comm);
//   runtime::Endpoint endpoint(*transport, options);
//   local::Machine machine(code, endpoint.rank());
//   runtime::Interpreter interpreter(program, machine, endpoint);
//   runtime::Slot result = interpreter.call(chor, arguments);
//
// A rank outside the program's locations has no network program, and needs only the transport.

#include <memory>
#include <optional>
#include <span>

#include "local/machine/machine.hpp"
#include "network/program.hpp"
#include "runtime/endpoint.hpp"
#include "runtime/failure.hpp"
#include "runtime/observer.hpp"
#include "runtime/slot.hpp"

namespace lqc::runtime {

class State;

/// What a rank is doing.
struct Activity {
  std::optional<Span> span;  ///< Of the statement that is running. None outside a call.
  Wait wait;
  const RunningTask* task = nullptr;
};

class Interpreter {
 public:
  /// It keeps the three references, and tells the machine its stack. It does not communicate.
  Interpreter(const network::Program& program, local::Machine& machine, Endpoint& endpoint);
  Interpreter(const Interpreter&) = delete;
  Interpreter& operator=(const Interpreter&) = delete;
  ~Interpreter();

  /// Calls a top-level `chor` that has no type parameters. Every rank of its conclave does so, and
  /// entering is not a synchronized step. It moves from the arguments, which may be empty where
  /// this rank does not hold them. Only the parts of the result that this rank holds are good.
  ///
  /// Any std::exception from the program becomes a Failure, after which the endpoint is of no more
  /// use. Calls on one endpoint do not nest: trying is a std::logic_error.
  Slot call(core::ChorId chor, std::span<Slot> arguments = {});

  /// At most once, before any call, and after the machine has its `print`.
  void observe(Observers observers);

  /// A signal handler or a Transport may call this.
  Activity activity() const;

 private:
  std::unique_ptr<State> state_;
};

}  // namespace lqc::runtime
