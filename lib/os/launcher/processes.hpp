#pragma once

#include <sys/types.h>

#include <initializer_list>
#include <string_view>

namespace lqc::os {

/// Whether the file that the process runs has this name, once links are followed. It is false when
/// the process has exited. A signal handler may call this.
bool runs_program(pid_t process, std::string_view name);

/// The nearest ancestor of this process that runs one of these, or 0.
pid_t find_ancestor(std::initializer_list<std::string_view> names);

}  // namespace lqc::os
