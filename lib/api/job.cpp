#include "api/job.hpp"

#include <fmt/format.h>

#include <utility>

#include "driver/early_exit.hpp"

namespace lqc::api {

using driver::Rejection;

namespace {

Rejection in_words_of_hosts(const Rejection& rejection) {
  constexpr std::string_view kFlag = "`--journal-accept-edits`";
  std::string text = rejection.what();
  if (const std::size_t at = text.find(kFlag); at != std::string::npos) {
    text.replace(at, kFlag.size(), "`accept_edits`");
  }
  return Rejection::relayed(rejection.code(), text);
}

}  // namespace

Job::Job(std::shared_ptr<Session> session, std::unique_ptr<driver::Compilation> compilation,
         const Params& params)
    : session_(std::move(session)) {
  store_->compilation = std::move(compilation);
  const os::ExitWatch watch = watch_for_exit();
  store_->compilation->require_ranks(session_->peers().size());
  session_->peers().agree_on([&] { return prepare(params); });
  number_ = session_->next_program_number();

  const core::Rank rank = session_->peers().rank();
  if (const network::Program* program = store_->compilation->program_of(rank)) {
    machine_.emplace(code(), rank).print = driver::print_line;
    interpreter_.emplace(*program, *machine_, session_->endpoint());
  }
}

os::ExitWatch Job::watch_for_exit() const {
  return os::ExitWatch([this](std::optional<int> status) {
    session_->fail(
        driver::describe_early_exit(store_->engine ? &*store_->engine : nullptr, status));
  });
}

std::vector<Wording> Job::prepare(const Params& params) {
  const std::vector<driver::ParamValue> values = params(compilation());
  driver::Engine& engine =
      store_->engine.emplace(compilation(), session_->peers().size(), session_->options(), values);
  engine.resolve_externs(session_->definitions.supply(engine, types_));

  std::vector<Wording> facts = {{kNextStep, "the setting of params"}};
  const core::Program& program = compilation().program;
  auto value = values.begin();
  for (core::GlobalId id; id.index < program.globals.size(); ++id.index) {
    if (!program.globals[id].is_param) continue;
    const bool is_set = value != values.end() && value->param == id;
    facts.push_back({fmt::format("the param `{}`", program.globals[id].name),
                     is_set ? local::to_quoted_string(engine.value_of(*value++)) : "its default"});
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
    session_->fail(runtime::render(failure, compilation().program, compilation().sources));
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

void Job::open_journal(const std::function<driver::JournalOptions()>& options) {
  const os::ExitWatch watch = watch_for_exit();
  observe({});
  journalling_.reset();
  Peers& peers = session_->peers();
  driver::JournalOptions chosen;
  // No file is made unless the ranks mean the same one.
  peers.agree_on([&]() -> std::vector<Wording> {
    chosen = options();
    return {{kNextStep, fmt::format("the opening of a journal for program {}", number_)},
            {"the journal", *chosen.path},
            {"`accept_edits`", chosen.accepts_edits ? "true" : "false"}};
  });
  std::unique_ptr<driver::Journalling> opened;
  peers.agree_on([&]() -> std::vector<Wording> {
    try {
      opened =
          std::make_unique<driver::Journalling>(chosen, compilation(), code(), peers.rank() == 0);
    } catch (const Rejection& rejection) {
      throw in_words_of_hosts(rejection);
    }
    return {};
  });
  journalling_ = std::move(opened);
  observe({.journal = journalling_->journal()});
}

Entry& Job::entry_named(std::string_view name) {
  if (const auto found = entries_.find(name); found != entries_.end()) return found->second;
  const std::string key(name);
  return entries_.try_emplace(key, key, code().shapes(), session_->peers()).first->second;
}

Entry& Job::accept(const Call& call) {
  if (call.name == nullptr || (call.arguments.data() == nullptr && !call.arguments.empty())) {
    throw Rejection(kBadCall, "the name or the arguments are a null pointer");
  }
  Entry& entry = entry_named(call.name);
  entry.check_result_type(call.result_type);
  arguments_.facts.push_back({.digest = Digest().add(number_).add(entry.chor().index)});
  arguments_.origins.emplace_back();
  // An idle rank holds no argument.
  const Borrower borrower{arguments_.loans, machine_ ? &*machine_ : nullptr,
                          session_->endpoint().stack()};
  entry.take_arguments(call.arguments, session_->options().check_calls, borrower, arguments_);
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
