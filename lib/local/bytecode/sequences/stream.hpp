#pragma once

// A stream is an array that has not been made: what `map(zip(xs, ys), f)` is until a loop goes over
// it. Its operands have been evaluated, into registers that no assignment changes.
//
// The program says that each stage is finished before the next begins, but the loop takes each
// element through all of them. Nothing can tell so long as only one stage is not quiet. Where a
// second would join, the stream so far is made into an array.

#include <vector>

#include "local/bytecode/sections/section.hpp"
#include "local/bytecode/sequences/library_calls.hpp"

namespace lqc::local {

/// A function value that is called with each element.
struct ElementFunction {
  Register value = 0;
  const Shape* shape = nullptr;
  Span span;  ///< Of the library call that it was given to.
  bool is_quiet = true;
};

struct Stream {
  SequenceCall stage = SequenceCall::None;  ///< None for the elements of `array`.
  const Shape* element = nullptr;
  Register rounds = 0;
  bool is_filtered = false;  ///< A round may give no element.
  bool is_quiet = true;
  std::vector<Stream> inputs;

  Section array;
  /// Each element is taken out of `array` if that is not shared, for the next stage to write to.
  bool is_drained = false;
  Register number = 0;  ///< The start of a Range, or the count so far of a filtered Enumerate.
  ElementFunction function;
  /// Of Characters: the string, and whether `array` is the table of ASCII, which its bytes index.
  Register text = 0;
  Register is_ascii = 0;
};

}  // namespace lqc::local
