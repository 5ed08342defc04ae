#pragma once

// From local values to the views of lqc.h. Every shape here has a host spelling.

#include <lqc/lqc.h>

#include <forward_list>
#include <span>
#include <vector>

#include "local/values/walk.hpp"

namespace lqc::api {

/// Makes views, which are good while both it and the values live.
class Views {
 public:
  /// The program goes on reading it.
  lqc_value of_argument(const local::Value& value) { return of(local::View::of(value), false); }
  /// The program has finished with it, though perhaps not with its parts.
  lqc_value of_result(const local::Value& value) { return of(local::View::of(value), true); }
  std::span<lqc_value> new_parts(std::size_t count) { return lists_.emplace_front(count); }

  struct Origin {
    local::Value array;  ///< The `[T]` that has the elements.
    bool is_writable = false;
  };
  /// Of an LQC_NUMBERS or LQC_ARRAY that was made here. Only the first to ask may write.
  static Origin origin_of(const lqc_value& view);

 private:
  /// `is_given`: nothing can reach the value but through the result that it is part of.
  lqc_value of(const local::View& value, bool is_given);
  lqc_value of_array(const local::View& array, bool is_given);
  lqc_value of_shaped(const local::View& array, bool is_given);
  std::span<lqc_value> of_parts(const local::View& whole, bool is_given);

  std::forward_list<std::vector<std::int64_t>> axes_;
  std::forward_list<std::vector<lqc_value>> lists_;
};

}  // namespace lqc::api
