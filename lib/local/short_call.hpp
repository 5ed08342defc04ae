#pragma once

#include <algorithm>
#include <array>

#include "local/execute.hpp"

namespace lqc::local {

/// Runs a routine for a caller that is not local code. Throws RunError.
inline void enter_from_outside(Context& context, Routine& routine, const Word* in, Word* out) {
  // Most of the cost of a short call from outside is not in its instructions, so native code would
  // gain little. Such calls add only this fraction of their weight to the heat.
  constexpr std::int64_t kDiscount = 32;
  if (routine.native == nullptr) routine.heat -= routine.weight - routine.weight / kDiscount;
  const Span* const outer_place = context.place;
  const Status status = invoke(context, routine, in, out);
  context.place = outer_place;
  if (status == Status::Failed) throw_failure(context);
}

/// Code such as `B.(y + 1)` costs less to run than to enter, and stands between the messages of
/// most loops. This is the entry for routines that need no reference counted on the way in or out.
class ShortCall {
 public:
  static constexpr std::size_t kMostParameters = 6;

  static bool suits(const Routine& routine) {
    const auto is_one_word = [](const Routine::Parameter& parameter) {
      const bool changes_hands = parameter.is_owned || parameter.is_inout;
      return parameter.shape->words == 1 && !(changes_hands && parameter.shape->has_objects());
    };
    return routine.parameters.size() <= kMostParameters && !routine.takes_closure &&
           routine.result->words <= 1 && !routine.result->has_objects() &&
           std::all_of(routine.parameters.begin(), routine.parameters.end(), is_one_word);
  }

  /// `argument(i)` gives a Value&. The machine must have made an ordinary call before.
  template <class GetArgument>
  static Value run(Context& context, Routine& routine, const GetArgument& argument) {
    std::array<Word, kMostParameters> in;
    std::array<Word, kMostParameters + 1> out;
    out[0] = 0;
    for (std::size_t i = 0; i < routine.input_words; ++i) in[i] = argument(i).word();
    enter_from_outside(context, routine, in.data(), out.data());
    for (std::size_t i = 0, next = routine.result->words; next < routine.outputs.size(); ++i) {
      if (routine.parameters[i].is_inout) *argument(i).words() = out[next++];
    }
    return Value::from_word(routine.result, routine.result->words == 0 ? 0 : out[0]);
  }
};

}  // namespace lqc::local
