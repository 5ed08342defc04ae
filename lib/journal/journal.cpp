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
  encode(function, forms_, places_, text);
  return digest_of(text);
}

const Contents& Journal::contents() {
  if (file_) return contents_;
  file_ = std::make_unique<File>(path_, File::Use::Append);
  contents_ = read_contents(file_->text(), path_);
  // On a node with a disk of its own, the path may lead to another file than the one claimed.
  require_same_job(contents_.job, job_, path_);
  return contents_;
}

void Scribe::begin(std::int64_t index, const local::Value& task) {
  notes_.append(function_).append(1, '\t').append(std::to_string(index)).append(1, '\t');
  encode(task, journal_.forms_, journal_.places_, notes_);
  notes_ += '\t';
}

void Scribe::end(const local::Value& result) {
  encode(result, journal_.forms_, journal_.places_, notes_);
  notes_ += '\n';
}

Ledger::Ledger(Journal& journal, local::Machine& machine, const Pool& pool)
    : journal_(journal),
      machine_(machine),
      result_(pool.result),
      key_(fmt::format("{}/{}/{}", journal.places_.of_pool(pool.call),
                       ++journal.runs_[{pool.call, machine.rank()}], machine.rank())) {
  const Contents& contents = journal.contents();
  if (const auto found = contents.pool_by_key.find(key_); found != contents.pool_by_key.end()) {
    index_records(contents.pools[found->second], pool);
  }
  const std::string description =
      fmt::format(R"({{"kind":"{}","tasks":{},"task_type":{},"result_type":{}}})", pool.kind,
                  pool.tasks, in_quotes(type_name(*pool.task)), in_quotes(type_name(*pool.result)));
  if (records_ != nullptr && records_->description == description) return;
  append_pool_record(unwritten_, key_, description);
  flush();
}

void Ledger::index_records(const PoolRecords& records, const Pool& pool) {
  records_ = &records;
  first_of_task_.reserve(records.done.size());
  next_of_task_.assign(records.done.size(), kNone);
  for (std::size_t i = records.done.size(); i-- > 0;) {
    if (!pool.function_digests.contains(records.done[i].function)) continue;
    const auto [entry, is_new] = first_of_task_.try_emplace(records.done[i].task, i);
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
    auto result = decode(records_->done[order].result, *result_, journal_.forms_, machine_);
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
