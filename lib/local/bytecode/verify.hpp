#pragma once

// The invariants of bytecode. Neither engine checks them as it runs. These throw BrokenCode.

#include <vector>

#include "local/bytecode/builder.hpp"

namespace lqc::local {

/// Operands are in range and of the right kinds, calls suit their callees, control never runs off
/// the end, and a register that native code takes for a constant has one definition.
void verify_operands(const Routine& routine);

/// On every path, a register is defined before it is used.
void verify_definitions(const Routine& routine);

/// That too, and on every path each reference is given up exactly once, and no object is used after
/// the reference that kept it alive has gone.
void verify_references(const Routine& routine, const std::vector<RegisterFacts>& facts);

/// Reports the instruction at `position` unless `holds`.
void expect(bool holds, const Routine& routine, std::size_t position, const char* problem);

}  // namespace lqc::local
