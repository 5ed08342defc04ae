#include "api/job.hpp"

#include <fmt/format.h>

#include <utility>

#include "driver/early_exit.hpp"

namespace lqc::api {

using driver::Rejection;

Job::Job(std::shared_ptr<Session> session, std::unique_ptr<driver::Compilation> compilation,
         const Params& params)
    : session_(std::move(session)), compilation_(std::move(compilation)) {
  const os::ExitWatch watch = watch_for_exit();
  compilation_->require_ranks(session_->peers().size());
  session_->peers().agree_on([&] { return prepare(params); });
  number_ = session_->next_program_number();

  const core::Rank rank = session_->peers().rank();
  if (const network::Program* program = compilation_->program_of(rank)) {
    machine_.emplace(engine_->code(), rank).print = driver::print_line;
    interpreter_.emplace(*program, *machine_, session_->endpoint());
  }
}

os::ExitWatch Job::watch_for_exit() const {
  return os::ExitWatch([this](std::optional<int> status) {
    session_->fail(driver::describe_early_exit(engine_ ? &*engine_ : nullptr, status));
  });
}

std::vector<Wording> Job::prepare(const Params& params) {
  const std::vector<driver::ParamValue> values = params(*compilation_);
  engine_.emplace(*compilation_, session_->peers().size(), session_->options(), values);
  engine_->resolve_externs(session_->definitions.supply(*engine_));

  std::vector<Wording> facts = {{kNextStep, "the setting of params"}};
  const core::Program& program = compilation_->program;
  auto value = values.begin();
  for (core::GlobalId id; id.index < program.globals.size(); ++id.index) {
    if (!program.globals[id].is_param) continue;
    const bool is_set = value != values.end() && value->param == id;
    facts.push_back(
        {fmt::format("the param `{}`", program.globals[id].name),
         is_set ? local::to_quoted_string(engine_->value_of(*value++)) : "its default"});
  }
  return facts;
}

runtime::Activity Job::activity(Depth depth) const {
  if (!interpreter_ || !machine_) return {};
  runtime::Activity activity = interpreter_->activity();
  if (depth == Depth::Statement || !activity.span) return activity;
  if (const Span* place = machine_->interrupted_place()) activity.span = *place;
  return activity;
}

void Job::run(core::ChorId chor) {
  const os::ExitWatch watch = watch_for_exit();
  run(chor, {});
}

runtime::Slot Job::run(core::ChorId chor, std::span<runtime::Slot> arguments) {
  try {
    return interpreter_ ? interpreter_->call(chor, arguments) : runtime::Slot();
  } catch (const runtime::Failure& failure) {
    session_->fail(runtime::render(failure, compilation_->program, compilation_->sources));
  } catch (const os::ExitRequest& request) {
    session_->exit(request.status);
  }
}

void Job::call(const Call& call, lqc_value* result) {
  const os::ExitWatch watch = watch_for_exit();
  Entry* entry = nullptr;
  std::optional<Rejection> fault;
  try {
    entry = &accept(call);
  } catch (const Rejection& rejection) {
    fault = rejection;
  }

  if (session_->options().check_calls) {
    const auto word = [&](std::size_t index) { return word_fact(call, *entry, index); };
    try {
      session_->peers().agree(arguments_.facts, std::cref(word), fault);
    } catch (const Rejection&) {
      arguments_.clear();
      throw;
    }
  } else if (fault) {
    session_->fail(fmt::format("{} (on rank {})", fault->what(), session_->peers().rank()));
  }

  runtime::Slot value = run(entry->chor(), arguments_.slots);
  if (result == nullptr) value.reset();
  // In this order, because an argument may be a view of the last result, and the new result may be
  // an argument, which gets memory of its own when the loan ends.
  arguments_.clear();
  result_ = std::move(value);
  result_views_ = {};
  if (result != nullptr) *result = entry->view_result(result_, result_views_);
}

Entry& Job::accept(const Call& call) {
  if (call.name == nullptr || (call.arguments.data() == nullptr && !call.arguments.empty())) {
    throw Rejection(kBadCall, "the name or the arguments are a null pointer");
  }
  auto found = entries_.find(std::string_view(call.name));
  if (found == entries_.end()) {
    found = entries_.try_emplace(call.name, call.name, engine_->code().shapes(), session_->peers())
                .first;
  }
  Entry& entry = found->second;
  entry.check_result_type(call.result_type);
  arguments_.facts.push_back({.digest = Digest().add(number_).add(entry.chor().index)});
  arguments_.origins.emplace_back();
  entry.take_arguments(call.arguments, session_->options().check_calls, arguments_);
  return entry;
}

Wording Job::word_fact(const Call& call, const Entry& entry, std::size_t index) const {
  if (index == 0)
    return {kNextStep, fmt::format("a call of `{}` in program {}", call.name, number_)};
  const auto [parameter, value] = arguments_.origins[index];
  constexpr std::size_t kLongestShown = 16;
  const local::Value flat = value->shape()->axes() > 0 ? value->field(0) : *value;
  const bool is_long = flat.shape()->is(local::ShapeKind::Array) && flat.size() > kLongestShown;
  return {entry.describe_parameter(parameter), is_long ? "" : local::to_quoted_string(*value)};
}

}  // namespace lqc::api
