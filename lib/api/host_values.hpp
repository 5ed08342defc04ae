#pragma once

// From the views of lqc.h to local values. Every shape here has a host spelling.

#include <lqc/lqc.h>

#include <stdexcept>
#include <vector>

#include "api/peers.hpp"
#include "local/machine/machine.hpp"
#include "runtime/fibre.hpp"

namespace lqc::api {

/// A host's value does not fit its type. The message reads "expected `int`, found a string".
class MisfitError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What the arguments of a call are made with.
struct Borrower {
  std::vector<local::Loan>& loans;
  /// The library's own code makes a map. It needs these two.
  local::Machine* machine;
  runtime::Fibre& stack;
};

/// For an argument of a call: dense arrays of numbers are lent, and objects are copied.
local::Value borrow_value(const local::Shape& shape, const lqc_value& value,
                          const Borrower& borrower);
/// For what a callback gives: arrays are copied, and objects are taken over.
local::Value take_value(const local::Shape& shape, const lqc_value& value, local::Machine& machine);

/// By bits and not by `==`, because a program can tell 0.0 from -0.0.
void add_value(Digest& digest, const local::Value& value);

}  // namespace lqc::api
