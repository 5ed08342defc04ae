#pragma once

#include <algorithm>
#include <limits>

#include "local/values/error.hpp"
#include "local/values/number.hpp"
#include "local/values/value.hpp"

namespace lqc::local {

/// The ints of a `Range` or a `StepRange`, for a choreographic `for`.
class Steps {
 public:
  /// Throws RunError if the step is 0.
  explicit Steps(const Value& range)
      : start_(range.words()[0]),
        end_(range.words()[1]),
        step_(range.shape()->words > 2 ? range.words()[2] : 1) {
    if (step_ == 0) throw RunError("the step of a range cannot be 0");
  }

  /// At most INT_MAX.
  Word count() const {
    if (int_of(end_) <= int_of(start_)) return 0;
    const Word later = (end_ - start_ - 1) / (int_of(step_) < 0 ? -step_ : step_);
    return std::min<Word>(later, std::numeric_limits<std::int64_t>::max() - 1) + 1;
  }
  Word at(Word round) const { return (int_of(step_) < 0 ? end_ - 1 : start_) + round * step_; }

 private:
  Word start_;
  Word end_;
  Word step_;
};

}  // namespace lqc::local
