#include "check/declarations/revise.hpp"

namespace lqc::check {
namespace {

/// A check finds what is wrong with many guesses, but an error can hide those that depend on it.
constexpr int kMostChecks = 16;

template <class Entry>
void erase_within(std::map<Span, Entry>& entries, Span body) {
  entries.erase(entries.lower_bound({body.file, body.begin, 0}),
                entries.lower_bound({body.file, body.end, 0}));
}

/// The state of a context before a declaration is checked.
class Savepoint {
 public:
  explicit Savepoint(const Context& context)
      : functions_(context.program.functions.next_id()),
        variables_(context.program.variables.next_id()),
        type_variables_(context.program.type_variables.next_id()),
        suggestions_left_(context.suggestions_left) {}

  void restore(Context& context, Span body) const {
    context.program.functions.truncate(functions_);
    context.program.variables.truncate(variables_);
    context.program.type_variables.truncate(type_variables_);
    context.suggestions_left = suggestions_left_;
    context.inference.guesses().track(type_variables_);
    if (context.index == nullptr) return;
    erase_within(context.index->uses, body);
    erase_within(context.index->sites, body);
  }

 private:
  core::FunctionId functions_;
  core::VariableId variables_;
  core::TypeVariableId type_variables_;
  int suggestions_left_;
};

bool may_come_from_guesses(const Diagnostics& errors) {
  return errors.count(Code::TypeMismatch) > 0 && errors.count(Code::Limit) == 0;
}

std::pair<std::size_t, std::size_t> badness(const Diagnostics& errors) {
  return {errors.size(), errors.count(Code::TypeMismatch)};
}

}  // namespace

void check_with_revisions(Context& context, Span body, const std::function<void()>& check) {
  Diagnostics* const sink = context.diagnostics;
  const auto errors_of_check = [&] {
    Diagnostics errors;
    context.diagnostics = &errors;
    check();
    context.diagnostics = sink;
    return errors;
  };
  const Savepoint start(context);
  // If no guesses will do, the fewest errors are likeliest to be the programmer's.
  Diagnostics fewest = errors_of_check();
  for (int checks = 1; checks < kMostChecks && may_come_from_guesses(fewest); ++checks) {
    start.restore(context, body);
    Diagnostics errors = errors_of_check();
    if (badness(errors) < badness(fewest)) fewest = std::move(errors);
    if (!context.inference.guesses().was_revised()) break;
  }
  context.inference.guesses().reset();
  sink->append(std::move(fewest));
}

}  // namespace lqc::check
