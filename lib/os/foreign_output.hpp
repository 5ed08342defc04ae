#pragma once

// lqc writes each line at once. Hosts and externs print through the buffers of C, C++ and Fortran,
// where a line would be overtaken, or lost when the job is aborted.

#include <string_view>

namespace lqc::os {

/// For lqc's own tools, before they print, start a thread or load a library.
void unbuffer_foreign_output();
/// Whether that put this `NAME=value` in the environment. It is not meant for children.
bool is_unbuffering_variable(std::string_view entry);

/// After libraries have been loaded: looks for Fortran's among them.
void find_foreign_buffers();

/// After foreign code has run: sends its output on its way. With none, it takes a few nanoseconds.
void release_foreign_output();
/// Before lqc prints: returns when that output has been written.
void flush_foreign_output();
/// Before the process is cut short: the same for every open file of C and Fortran. The latter
/// are closed.
void flush_foreign_files();
/// Only `std::cout` and `std::clog`. It takes no lock, so the report of a crash may try it.
void flush_cpp_streams();

}  // namespace lqc::os
