#pragma once

#include <string>

namespace lqc::os {

/// What a child of this thread would inherit and native code may change: the working directory, the
/// user, the group of processes, the umask, the limits, the priority and the processors. It is good
/// only for comparing.
std::string heritage();

}  // namespace lqc::os
