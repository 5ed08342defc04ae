#include "runtime/leads.hpp"

#include <utility>

namespace lqc::runtime {

Leads::Lead& Leads::probe(Rank receiver) {
  std::size_t at = home_of(receiver);
  while (table_[at].receiver != receiver && table_[at].receiver != kNoRank) {
    at = (at + 1) & (table_.size() - 1);
  }
  return table_[at];
}

Leads::Lead& Leads::find(Rank receiver) {
  if (Lead& known = probe(receiver); known.receiver == receiver) return known;
  if (++receivers_ > table_.size() / 2) {
    --shift_;
    for (const Lead& lead : std::exchange(table_, std::vector<Lead>(2 * table_.size()))) {
      if (lead.receiver != kNoRank) probe(lead.receiver) = lead;
    }
  }
  return probe(receiver) = {receiver};
}

}  // namespace lqc::runtime
