#pragma once

// What the pools of a running job see of `--journal`. The rank that runs a task spells its record,
// with a Scribe. The manager only stores that text, through a Ledger, so its share of the work is
// small and touches no value.

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "journal/forms.hpp"
#include "journal/job.hpp"
#include "journal/places.hpp"
#include "journal/records.hpp"

namespace lqc::journal {

/// The values that a function has captured, by name.
using Captures = std::multimap<std::string, local::Value>;

/// One process's view. Only a manager opens the file, which some rank must have claimed by then.
class Journal {
 public:
  /// It keeps the references.
  Journal(std::string path, Identity job, const core::Program& program, const Sources& sources);

  const Identity& job() const { return job_; }

  /// Why a pool with these types cannot be recorded, if it cannot. Every rank finds the same.
  const std::optional<std::string>& obstacle(const local::Shape& task, const local::Shape& result);
  /// Such a pool has a manager in each team, and is not recorded either.
  bool is_in_team(Span call) const { return places_.is_in_team(call); }
  /// Once for each place.
  void warn_of_unrecorded(Span call, std::string_view reason);

  /// Of the function, its type and all that it has captured.
  std::string digest_of_function(const local::Value& function);
  /// The same for the `solve` of a farm over teams, which is written at `lambda`.
  std::string digest_of_chor(Span lambda, const local::Shape& task, const local::Shape& result,
                             const Captures& captures);

  /// The lowest rank that takes part in a run of a pool counts it, from 1. Unlike the manager, that
  /// is usually the same rank in a job of any size.
  std::int64_t count_run(Span call, core::Rank lowest) { return ++runs_[{call, lowest}]; }

 private:
  friend class Ledger;
  friend class Scribe;

  /// What the file had of one place when it was opened.
  struct History {
    std::vector<const PoolRecords*> first_runs;  ///< By any rank.
    /// It has a run that another rank than 0 counted as its manager. All must then go on so.
    bool is_counted_by_managers = false;
  };

  const Contents& contents();

  std::string path_;
  Identity job_;
  const Sources& sources_;
  Places places_;
  Forms forms_{Forms::Use::Records};
  Forms digest_forms_{Forms::Use::Digests};
  std::map<std::pair<const local::Shape*, const local::Shape*>, std::optional<std::string>>
      obstacles_;
  std::set<Span> warned_;
  std::map<std::pair<Span, core::Rank>, std::int64_t> runs_;
  std::map<std::pair<Span, core::Rank>, std::int64_t> managed_runs_;
  std::unique_ptr<File> file_;
  Contents contents_;
  std::map<std::string_view, History> histories_;
};

/// Spells the records of the tasks that one rank runs in one pool.
class Scribe {
 public:
  Scribe(Journal& journal, std::string function_digest)
      : journal_(journal), function_(std::move(function_digest)) {}

  /// Before the task runs, which may consume it.
  void begin(std::int64_t index, const local::Value& task);
  void end(const local::Value& result);
  /// The records since the last call, for Ledger::add.
  std::string take() { return std::exchange(notes_, {}); }

 private:
  Journal& journal_;
  std::string function_;
  std::string notes_;
};

/// One run of a pool, at its manager.
class Ledger {
 public:
  struct Pool {
    Span call;
    std::string_view kind;
    std::size_t tasks = 0;  ///< At its start.
    const local::Shape* task = nullptr;
    const local::Shape* result = nullptr;
    /// Of the members' functions. There are several if each has its own.
    std::set<std::string, std::less<>> function_digests;
    core::Rank lowest_rank = 0;
    std::int64_t run = 0;  ///< As that rank counts.
  };

  struct Recorded {
    std::size_t order = 0;  ///< Greater for a later record.
    local::Value result;
  };

  Ledger(Journal& journal, local::Machine& machine, const Pool& pool);

  /// The earliest record of an equal task that has not yet been given out.
  std::optional<Recorded> reuse(const local::Value& task);

  // These two touch no value, so another thread may call them while a task runs.

  void add(std::string_view notes);
  /// Puts what was added in the file.
  void flush();

 private:
  static constexpr std::size_t kNone = static_cast<std::size_t>(-1);

  /// Settles `key_`, and gives what is recorded of this run.
  std::vector<const PoolRecords*> find_records(const Pool& pool, const Journal::History& history);
  void index_records(const std::vector<const PoolRecords*>& recorded, const Pool& pool);

  Journal& journal_;
  local::Machine& machine_;
  const local::Shape* result_;
  std::string key_;
  std::vector<std::string_view> results_;  ///< Of the records that suit the function.
  std::unordered_map<std::string_view, std::size_t> first_of_task_;
  std::vector<std::size_t> next_of_task_;
  bool has_warned_ = false;
  std::string spelling_;
  std::string unwritten_;
};

}  // namespace lqc::journal
