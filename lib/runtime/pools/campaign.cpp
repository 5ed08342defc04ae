#include "runtime/pools/campaign.hpp"

#include <cstring>

#include "journal/digest.hpp"

namespace lqc::runtime {

Campaign::Campaign(Workspace& work, Parties& parties, core::CollectiveOp op, Span call,
                   const local::Shape* result)
    : work(work),
      members(parties.members),
      manager(parties.root),
      op(op),
      mailbox(work.mailbox),
      codec(work.channel.codec()),
      deputy(work.deputy),
      count{manager, op} {
  if (manager == work.machine.rank()) {
    task_shape = work.operands[0].shape()->element();
    result_shape = result;
    count.tasks = static_cast<std::int64_t>(work.operands[0].size());
  } else {
    task_shape = work.operands[1].shape()->parameters().front();
    result_shape = work.operands[1].shape()->result();
  }
  if (is_journalled(call, work.team_farms > 0)) {
    open_journal(parties.all, call,
                 members.has_self() ? work.journal->digest_of_function(work.operands[1]) : "");
  }
  if (work.farm_observer != nullptr) work.farm_observer->begin_farm(count);
}

Campaign::Campaign(Workspace& work, Parties& parties, Crew& crew, Span call)
    : work(work),
      members(parties.root == work.machine.rank() ? crew.leaders() : parties.members),
      manager(parties.root),
      op(core::CollectiveOp::Farm),
      crew(&crew),
      mailbox(crew.mailbox),
      codec(crew.codec),
      deputy(crew.deputy),
      report_tag(crew.report_tag()),
      task_shape(crew.job().task),
      result_shape(crew.job().results->element()),
      count{manager, op} {
  if (manager == work.machine.rank())
    count.tasks = static_cast<std::int64_t>(crew.job().tasks.size());
  if (is_journalled(call, crew.is_nested())) {
    open_journal(parties.all, call, crew.digest(*work.journal));
  }
  if (work.farm_observer != nullptr) work.farm_observer->begin_farm(count);
}

Campaign::~Campaign() {
  if (work.farm_observer != nullptr) work.farm_observer->end_farm(count);
}

bool Campaign::is_journalled(Span call, bool is_in_task) const {
  if (work.journal == nullptr) return false;
  const std::optional<std::string> obstacle =
      is_in_task || work.journal->is_in_team(call)
          ? "a team can run it"
          : work.journal->obstacle(*task_shape, *result_shape);
  if (obstacle && manager == work.machine.rank()) work.journal->warn_of_unrecorded(call, *obstacle);
  return !obstacle;
}

void Campaign::open_journal(Group& all, Span call, const std::string& digest) {
  journal::Journal& journal = *work.journal;
  if (!digest.empty()) scribe.emplace(journal, digest);
  // Each rank gives its digest or blanks, and the lowest then says which run this is.
  const std::int64_t run = all.position() == 0 ? journal.count_run(call, all.member(0)) : 0;
  std::string own = digest;
  own.resize(journal::kDigestLength, ' ');
  own.append(reinterpret_cast<const char*>(&run), sizeof run);
  const std::string gathered = gather_text(work.channel.endpoint(), all, manager, own);
  if (manager != work.machine.rank()) return;

  journal::Ledger::Pool pool{call, spelling(op), static_cast<std::size_t>(count.tasks), task_shape,
                             result_shape};
  for (std::size_t at = 0; at < gathered.size(); at += own.size()) {
    pool.function_digests.insert(gathered.substr(at, journal::kDigestLength));
  }
  pool.lowest_rank = all.member(0);
  std::memcpy(&pool.run, &gathered[journal::kDigestLength], sizeof pool.run);
  ledger.emplace(journal, work.machine, pool);
}

}  // namespace lqc::runtime
