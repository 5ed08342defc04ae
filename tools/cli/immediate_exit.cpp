// The C library runs no handler for these two, so lqc's programs replace them, for every shared
// library that they load. A host's are its own affair.

#include <unistd.h>

#include <cstdlib>

#include "os/exit.hpp"

extern "C" {

[[gnu::visibility("default")]] void _exit(int status) {
  lqc::os::watched_exit(status);
}

[[gnu::visibility("default")]] void _Exit(int status) noexcept {
  lqc::os::watched_exit(status);
}
}
