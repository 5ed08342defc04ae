#pragma once

// Between the views of lqc.h and local values. Every shape here has a host spelling.

#include <lqc/lqc.h>

#include <forward_list>
#include <stdexcept>
#include <vector>

#include "api/peers.hpp"
#include "local/values/value.hpp"

namespace lqc::api {

/// A host's value does not fit its type. The message reads "expected `int`, found a string".
class MisfitError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// For an argument of a call: dense arrays of numbers are lent, and objects are copied.
local::Value borrow_value(const local::Shape& shape, const lqc_value& value,
                          std::vector<local::Loan>& loans);
/// For what a callback gives: arrays are copied, and objects are taken over.
local::Value take_value(const local::Shape& shape, const lqc_value& value);

/// Makes views, which are good while both it and the values live.
class Views {
 public:
  lqc_value of(const local::Value& value);
  std::span<lqc_value> new_parts(std::size_t count) { return lists_.emplace_front(count); }

 private:
  lqc_value of_shaped(const local::Value& array);

  std::forward_list<std::vector<std::int64_t>> axes_;
  std::forward_list<std::vector<lqc_value>> lists_;
};

/// By bits and not by `==`, because a program can tell 0.0 from -0.0.
void add_value(Digest& digest, const local::Value& value);

}  // namespace lqc::api
