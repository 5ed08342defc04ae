#include "runtime/pools/campaign.hpp"

#include "journal/digest.hpp"
#include "runtime/lease.hpp"

namespace lqc::runtime {
namespace {

/// The root gets each distinct one. A rank that is no worker gives blanks.
std::set<std::string, std::less<>> gather_digests(Endpoint& endpoint, Group& all, Rank root,
                                                  std::string own) {
  own.resize(journal::kDigestLength, ' ');
  if (all.size() == 1) return {own};
  std::string gathered(root == endpoint.rank() ? own.size() * all.size() : 0, ' ');
  Lease lease(endpoint, all);
  lease.transport().gather(lease.handle(), all.position_of(root), std::as_bytes(std::span(own)),
                           reinterpret_cast<std::byte*>(gathered.data()), nullptr);
  lease.pace(own.size() * all.size());
  std::set<std::string, std::less<>> digests;
  for (std::size_t at = 0; at < gathered.size(); at += own.size()) {
    digests.insert(gathered.substr(at, own.size()));
  }
  return digests;
}

}  // namespace

Campaign::Campaign(Workspace& work, Parties& parties, core::CollectiveOp op, Span call,
                   const local::Shape* result)
    : work(work), members(parties.members), manager(parties.root), op(op), count{manager, op} {
  if (manager == work.machine.rank()) {
    task_shape = work.operands[0].shape()->element();
    result_shape = result;
    count.tasks = static_cast<std::int64_t>(work.operands[0].size());
  } else {
    task_shape = work.operands[1].shape()->parameters().front();
    result_shape = work.operands[1].shape()->result();
  }
  if (work.journal != nullptr) open_journal(*work.journal, parties.all, call);
  if (work.farm_observer != nullptr) work.farm_observer->begin_farm(count);
}

Campaign::~Campaign() {
  if (work.farm_observer != nullptr) work.farm_observer->end_farm(count);
}

void Campaign::open_journal(journal::Journal& journal, Group& all, Span call) {
  const bool is_manager = manager == work.machine.rank();
  if (journal.is_in_team(call)) {
    if (is_manager) journal.warn_of_unrecorded(call, "a team can run it");
    return;
  }
  if (const auto& obstacle = journal.obstacle(*task_shape, *result_shape)) {
    if (is_manager) journal.warn_of_unrecorded(call, *obstacle);
    return;
  }
  const std::string own = members.has_self() ? journal.digest_of_function(work.operands[1]) : "";
  if (members.has_self()) scribe.emplace(journal, own);
  auto digests = gather_digests(work.channel.endpoint(), all, manager, own);
  if (!is_manager) return;
  ledger.emplace(journal, work.machine,
                 journal::Ledger::Pool{call, spelling(op), work.operands[0].size(), task_shape,
                                       result_shape, std::move(digests)});
}

}  // namespace lqc::runtime
