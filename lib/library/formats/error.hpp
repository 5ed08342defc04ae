#pragma once

#include "os/error.hpp"

namespace lqc::library {

// Bad input is reported in the same way as a refusal by the system.
using os::Error;
using os::excerpt;

}  // namespace lqc::library
