#pragma once

// The buffers of GNU Fortran. They are flushed from another thread, with a time limit, because the
// calling thread may hold a unit's lock: lqc may have been called from the list of a `print`.

namespace lqc::os::fortran {

/// Makes the next two do something, if Fortran is loaded and buffers standard output or error,
/// which it does only when they are regular files.
void watch_standard_units();
void start_flush();
/// Waits for the flushes that were started.
void finish_flush();

/// For a process that is about to end without `exit`.
void close_every_unit();

}  // namespace lqc::os::fortran
