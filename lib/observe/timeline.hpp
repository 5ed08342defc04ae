#pragma once

#include <cstddef>
#include <map>
#include <unordered_map>

#include "local/bytecode/code.hpp"
#include "observe/record.hpp"
#include "runtime/observer.hpp"

namespace lqc::observe {

/// The time that one process spends compiling. It is not counted as computing: simulated ranks
/// share their code, so it would look like an imbalance of whichever rank got there first.
class CompileMeter {
 public:
  explicit CompileMeter(const local::Code& code) : code_(&code) {}
  /// Since the last call.
  Nanoseconds take();

 private:
  const local::Code* code_;
  Nanoseconds taken_ = 0;
};

/// Charges each moment of a rank's run to one source line, as computing or as a pause in the
/// transport. Its memory goes with the length of the program and with `most_events`.
class Timeline final : public runtime::StepObserver {
 public:
  /// Before the first step. It keeps both references.
  void prepare(const Sources& sources, CompileMeter& compiling, std::size_t most_events);

  void begin_step(Span span) override;
  void end_steps() override;

  /// Both do nothing outside a run. `event` needs no line and no times.
  void pause();
  void resume(Event event);
  /// Ends a pause that only looked for a message. Those are many, so a short one is no event.
  void resume_after_poll();
  /// Ends a pause that is no event.
  void resume_unseen() noexcept;

  bool is_paused() const { return is_paused_; }
  bool has_room() const { return record_.events.size() < most_events_; }
  /// Of the line that is running.
  Figures& figures() { return current_ == nullptr ? outside_ : current_->second; }

  /// Ends the run, if a failure has left it open.
  Record take_record();

 private:
  using Entry = std::map<Line, Figures>::value_type;

  Entry* entry_of(Span span);
  /// Adds the time since the last call to `account`.
  void charge(Nanoseconds& account) noexcept;
  void charge_computing();
  void add_computation(Nanoseconds end);
  void add(const Event& event);

  const Sources* sources_ = nullptr;
  CompileMeter* compiling_ = nullptr;
  std::size_t most_events_ = 0;
  std::map<Line, Figures> lines_;
  std::unordered_map<std::uint64_t, Entry*> entries_by_place_;
  Entry* current_ = nullptr;
  Figures outside_;
  bool is_paused_ = false;
  Nanoseconds charged_until_ = 0;
  Nanoseconds traced_until_ = 0;
  Record record_;
};

}  // namespace lqc::observe
