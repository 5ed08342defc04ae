#include "journal/journal.hpp"

#include <fmt/format.h>

#include "journal/digest.hpp"
#include "journal/json_text.hpp"
#include "journal/values.hpp"

namespace lqc::journal {

Journal::Journal(std::string path, Identity job, const core::Program& program,
                 const Sources& sources)
    : path_(std::move(path)), job_(std::move(job)), sources_(sources), places_(program, sources) {}

const std::optional<std::string>& Journal::obstacle(const local::Shape& task,
                                                    const local::Shape& result) {
  const auto [entry, is_new] = obstacles_.try_emplace({&task, &result});
  if (!is_new) return entry->second;
  if (const auto part = obstacle_to_storing(result)) entry->second = "its results contain " + *part;
  if (const auto part = obstacle_to_storing(task)) entry->second = "its tasks contain " + *part;
  return entry->second;
}

void Journal::warn_of_unrecorded(Span call, std::string_view reason) {
  if (!warned_.insert(call).second) return;
  fmt::print(stderr, "{}: warning: this pool is not journalled, because {}\n",
             sources_.describe(call), reason);
}

std::string Journal::digest_of_function(const local::Value& function) {
  std::string text = type_name(*function.shape()) + '\t';
  encode(function, digest_forms_, places_, text);
  return digest_of(text);
}

std::string Journal::digest_of_chor(Span lambda, const local::Shape& task,
                                    const local::Shape& result, const Captures& captures) {
  std::string text = fmt::format("chor({}) -> {}\t{{\"chor\":{}", type_name(task),
                                 type_name(result), in_quotes(places_.of_chor(lambda)));
  for (const auto& [name, value] : captures) {
    text += ',' + in_quotes(name) + ':';
    encode(value, digest_forms_, places_, text);
  }
  return digest_of(text + '}');
}

const Contents& Journal::contents() {
  if (file_) return contents_;
  file_ = std::make_unique<File>(path_, File::Use::Append);
  contents_ = read_contents(file_->text(), path_);
  // On a node with a disk of its own, the path may lead to another file than the one claimed.
  require_same_job(contents_.job, job_, path_);
  for (const PoolRecords& pool : contents_.pools) {
    const PoolKey key(pool.key);
    History& history = histories_[key.place];
    if (key.run == "1") history.first_runs.push_back(&pool);
    if (key.counter != "0" && !pool.description.empty() &&
        member_of(pool.description, "manager").empty()) {
      history.is_counted_by_managers = true;
    }
  }
  return contents_;
}

void Scribe::begin(std::int64_t index, const local::Value& task) {
  notes_.append(function_).append(1, '\t').append(std::to_string(index)).append(1, '\t');
  encode(task, journal_.forms_, journal_.places_, notes_);
  notes_ += '\t';
}

void Scribe::end(const local::Value& result) {
  encode_result(result, journal_.forms_, journal_.places_, notes_);
  notes_ += '\n';
}

Ledger::Ledger(Journal& journal, local::Machine& machine, const Pool& pool)
    : journal_(journal), machine_(machine), result_(pool.result) {
  journal.contents();
  const Journal::History& history = journal.histories_[journal.places_.of_pool(pool.call)];
  const std::vector<const PoolRecords*> recorded = find_records(pool, history);
  index_records(recorded, pool);
  const bool manager_counts =
      history.is_counted_by_managers || (machine.rank() == 0 && PoolKey(key_).counter == "0");
  const std::string description =
      fmt::format(R"({{"kind":"{}","tasks":{},"task_type":{},"result_type":{}{}}})", pool.kind,
                  pool.tasks, in_quotes(type_name(*pool.task)), in_quotes(type_name(*pool.result)),
                  manager_counts ? "" : fmt::format(R"(,"manager":{})", machine.rank()));
  if (!recorded.empty() && recorded.back()->description == description) return;
  append_pool_record(unwritten_, key_, description);
  flush();
}

std::vector<const PoolRecords*> Ledger::find_records(const Pool& pool,
                                                     const Journal::History& history) {
  // No other run could own them, whichever rank counted.
  if (journal_.places_.runs_once(pool.call) && !history.first_runs.empty()) {
    key_ = history.first_runs.back()->key;
    return history.first_runs;
  }
  const std::string& place = journal_.places_.of_pool(pool.call);
  const core::Rank manager = machine_.rank();
  key_ =
      history.is_counted_by_managers
          ? fmt::format("{}/{}/{}", place, ++journal_.managed_runs_[{pool.call, manager}], manager)
          : fmt::format("{}/{}/{}", place, pool.run, pool.lowest_rank);
  const Contents& contents = journal_.contents();
  const auto found = contents.pool_by_key.find(key_);
  if (found == contents.pool_by_key.end()) return {};
  return {&contents.pools[found->second]};
}

void Ledger::index_records(const std::vector<const PoolRecords*>& recorded, const Pool& pool) {
  std::vector<std::string_view> tasks;
  for (const PoolRecords* records : recorded) {
    for (const Done& done : records->done) {
      if (!pool.function_digests.contains(done.function)) continue;
      tasks.push_back(done.task);
      results_.push_back(done.result);
    }
  }
  first_of_task_.reserve(tasks.size());
  next_of_task_.assign(tasks.size(), kNone);
  for (std::size_t i = tasks.size(); i-- > 0;) {
    const auto [entry, is_new] = first_of_task_.try_emplace(tasks[i], i);
    if (!is_new) next_of_task_[i] = std::exchange(entry->second, i);
  }
}

std::optional<Ledger::Recorded> Ledger::reuse(const local::Value& task) {
  if (first_of_task_.empty()) return std::nullopt;
  spelling_.clear();
  encode(task, journal_.forms_, journal_.places_, spelling_);
  const auto found = first_of_task_.find(spelling_);
  while (found != first_of_task_.end() && found->second != kNone) {
    const std::size_t order = std::exchange(found->second, next_of_task_[found->second]);
    auto result = decode(results_[order], *result_, journal_.forms_, machine_);
    if (result) return Recorded{order, std::move(*result)};
    if (std::exchange(has_warned_, true)) continue;
    fmt::print(stderr, "{}: warning: some results do not fit `{}` as it is now, and do not count\n",
               journal_.path_, type_name(*result_));
  }
  return std::nullopt;
}

void Ledger::add(std::string_view notes) {
  for (std::size_t end = 0; (end = notes.find('\n')) != notes.npos; notes.remove_prefix(end + 1)) {
    append_done_record(unwritten_, key_, notes.substr(0, end));
  }
}

void Ledger::flush() {
  if (unwritten_.empty()) return;
  journal_.file_->append(unwritten_);
  unwritten_.clear();
}

}  // namespace lqc::journal
