#pragma once

// Who may touch the library, and when. Python frees objects at any time and on any thread, but one
// thread at a time may use a runtime, its programs and their values.

#include <functional>
#include <vector>

#include "python/interrupts.hpp"
#include "python/support.hpp"

namespace lqc::python {

class Program;

/// What a runtime, its programs and their arrays share. The GIL guards it.
class Host {
 public:
  explicit Host(int rank) : rank_(rank) {}

  /// The right to use the library. A second one, from a callback or another thread, is refused.
  class Turn {
   public:
    explicit Turn(Host& host);
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn();

   private:
    Host& host_;
  };

  /// Within a Turn, runs a collective function of the library without the GIL, and raises its
  /// error. `program` is null while there is none yet.
  void run(Program* program, const std::function<int()>& function);

  /// Spans a callback, and holds the GIL.
  class Visit {
   public:
    explicit Visit(Host& host);
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;
    ~Visit();

    Program& program() const { return *host_.program_; }
    void give_way_to_failure() const { host_.watch_->give_way(); }

   private:
    Host& host_;
    bool is_nested_;
    PyGILState_STATE gil_;
  };

  // These two wait until it is safe.

  void free(lqc_kept* kept);
  void free(lqc_program* program);

  py::object failure_handler;

 private:
  void free_waiting_arrays();

  int rank_;
  bool is_busy_ = false;
  bool is_in_library_ = false;
  Program* program_ = nullptr;
  InterruptWatch* watch_ = nullptr;
  std::vector<lqc_kept*> waiting_arrays_;
  std::vector<lqc_program*> waiting_programs_;
};

}  // namespace lqc::python
