#pragma once

#include <lqc/lqc.h>

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "api/entry.hpp"
#include "api/session.hpp"
#include "driver/engine.hpp"
#include "driver/journalling.hpp"
#include "os/exit.hpp"
#include "runtime/interpreter.hpp"

namespace lqc::api {

struct Call {
  const char* name = nullptr;
  std::span<const lqc_value> arguments;
  const char* result_type = nullptr;
};

/// One rank's part of an lqc::Program. Its members are collective. They throw a Rejection on every
/// rank or on none, and a failure of the program ends the job.
class Job {
 public:
  using Params = std::function<std::vector<driver::ParamValue>(const driver::Compilation&)>;

  Job(std::shared_ptr<Session> session, std::unique_ptr<driver::Compilation> compilation,
      const Params& params);

  Session& session() const { return *session_; }
  const driver::Compilation& compilation() const { return *store_->compilation; }

  /// Finding the place within local code means walking the stack.
  enum class Depth : std::uint8_t { Statement, LocalCode };
  /// For a signal handler on the thread that runs the job.
  runtime::Activity activity(Depth depth = Depth::LocalCode) const;

  local::Code& code() { return store_->engine->code(); }
  /// See runtime::Interpreter::observe.
  void observe(runtime::Observers observers) {
    if (interpreter_) interpreter_->observe(observers);
  }

  /// Runs a `chor` without parameters, which the ranks are known to agree on.
  void run(core::ChorId chor);
  /// See lqc_call.
  void call(const Call& call, lqc_value* result);
  /// See lqc_open_journal.
  void open_journal(const std::function<driver::JournalOptions()>& options);

  // These two are not collective.

  const lqc_type& type_of_chor(std::string_view name) { return entry_named(name).type(types_); }
  /// While a copy of it lives, the program's values may outlive the job.
  std::shared_ptr<const void> memory() const { return store_; }

 private:
  struct Store {
    std::unique_ptr<driver::Compilation> compilation;
    std::optional<driver::Engine> engine;
  };

  /// Spans all that may run a host's or a library's code.
  os::ExitWatch watch_for_exit() const;
  std::vector<Wording> prepare(const Params& params);
  Entry& entry_named(std::string_view name);
  Entry& accept(const Call& call);
  Wording word_fact(const Call& call, const Entry& entry, std::size_t index) const;
  runtime::Slot run(core::ChorId chor, std::span<runtime::Slot> arguments);

  std::shared_ptr<Session> session_;
  std::shared_ptr<Store> store_ = std::make_shared<Store>();
  TypeTable types_;
  std::unique_ptr<driver::Journalling> journalling_;
  std::uint64_t number_ = 0;

  // An idle rank has neither.
  std::optional<local::Machine> machine_;
  std::optional<runtime::Interpreter> interpreter_;

  std::map<std::string, Entry, std::less<>> entries_;
  Arguments arguments_;
  runtime::Slot result_;
  Views result_views_;
};

}  // namespace lqc::api
