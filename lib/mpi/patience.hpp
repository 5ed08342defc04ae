#pragma once

// A rank that has waited in MPI for some milliseconds sleeps between looks.
//
// MPI has no portable way to ask for that, and to turn every call into a loop round MPI_Test would
// slow messages and lose the library's tuned collectives. But Open MPI lets a program add a
// function to the loop in which it waits, and this file is the only user of that. With another MPI
// a blocking call waits as that library sees fit.

#include <cstddef>
#include <cstdint>

namespace lqc::mpi {

/// Adds the function, for as long as any of these lives.
class Patience {
 public:
  explicit Patience(int ranks);
  Patience(const Patience&) = delete;
  Patience& operator=(const Patience&) = delete;
  ~Patience();

  /// Sleeps for as long as suits a wait that has lasted `waited` nanoseconds.
  void rest(std::int64_t waited) const;

  /// Marks one blocking call that moves about `bytes`. No other call is ever slowed.
  class Wait {
   public:
    explicit Wait(const Patience& patience, std::size_t bytes = 0) {
      current.patience = &patience;
      current.bytes = bytes;
      current.looks = 0;
    }
    Wait(const Wait&) = delete;
    Wait& operator=(const Wait&) = delete;
    ~Wait() { current.patience = nullptr; }
  };

 private:
  struct Current {
    const Patience* patience;
    std::size_t bytes;
    std::int64_t looks;
    std::int64_t start;
    std::int64_t awake_until;
  };
  // Not `initial-exec`: that would keep a host, such as Python, from loading the library late.
  static inline thread_local Current current{};

  static int on_look();
  void nap(std::int64_t waited, std::int64_t longest) const;

  std::int64_t wait_per_nap_;
};

std::int64_t steady_nanoseconds();

}  // namespace lqc::mpi
