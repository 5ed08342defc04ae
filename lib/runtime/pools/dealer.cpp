#include "runtime/pools/dealer.hpp"

namespace lqc::runtime {

Dealer::Dealer(Campaign& campaign, Agenda& agenda, BatchSizer::Manager manager)
    : sizer(campaign.members.size(), manager),
      campaign_(campaign),
      mailbox_(campaign.mailbox),
      agenda_(agenda),
      pool_(agenda.undealt),
      // Idle workers must have their batches before a manager with no deputy starts what may be a
      // long task. The limit is for one that has not yet come to the pool.
      longest_seeing_off_(manager == BatchSizer::Manager::Deaf ? 200'000'000 : 200'000),
      is_alone_(campaign.members.has_self() && campaign.members.size() == 1),
      workers_(static_cast<std::size_t>(campaign.members.size())) {
  const Group& members = campaign.members;
  for (int position = 0; position < members.size(); ++position) {
    worker_at(position).rank = members.member(position);
    if (position != members.position()) idle_.push_back(&worker_at(position));
  }
}

TaskRange Dealer::deal(bool wants_own) {
  const std::uint64_t earlier = mailbox_.posted();
  for (; !idle_.empty() && !pool_.empty(); idle_.pop_front()) give_batch(*idle_.front());
  if (wants_own) mailbox_.see_off(earlier, longest_seeing_off_);
  const TaskRange own = wants_own && !pool_.empty() ? take_own() : TaskRange{};
  for (; !low_.empty() && !pool_.empty() && sizer.sends_ahead(pool_.size()); low_.pop_front()) {
    Worker& worker = *low_.front();
    if (worker.batches == 1) give_batch(worker);
    worker.is_listed_as_low = false;
  }
  if (own.count == 0 && pool_.empty() && (wants_own || !idle_.empty())) recall();
  return own;
}

TaskRange Dealer::take_own() {
  // A `steer` hears of each result before its next task. Alone, a farm keeps to the tasks' order.
  if (campaign_.op == core::CollectiveOp::Steer) return pool_.take(1);
  return is_alone_ ? pool_.take_first_run() : take_batch();
}

void Dealer::give_batch(Worker& worker) {
  TaskRange rest = take_batch();
  FarmHeader header{.kind = FarmHeader::Kind::Batch, .tasks = rest.take_front(0)};
  ByteBuffer letter = FarmHeader::blank_letter();
  for (; rest.count > 0 && letter.size() < kLongestLetter; ++header.tasks.count) {
    const local::View task = agenda_.task(rest.take_front(1).first);
    campaign_.codec.encode(task.shape, task.words ? task.words : &task.word, letter);
  }
  pool_.put_back(rest);
  mailbox_.post(worker.rank, Tag::Order, header.seal(std::move(letter)));
  ++worker.batches;
  worker.tasks += header.tasks.count;
  update_lists(worker);
}

void Dealer::recall() {
  for (Worker* worker : to_recall_) {
    worker->is_listed_for_recall = false;
    if (worker->tasks > 1) order(*worker, FarmHeader::Kind::Recall);
  }
  to_recall_.clear();
}

void Dealer::order(const Worker& worker, FarmHeader::Kind kind) {
  mailbox_.post(worker.rank, Tag::Order, FarmHeader{kind}.seal());
}

void Dealer::update_lists(Worker& worker) {
  if (worker.batches == 1 && !std::exchange(worker.is_listed_as_low, true)) low_.push_back(&worker);
  if (worker.tasks > 1 && !std::exchange(worker.is_listed_for_recall, true)) {
    to_recall_.push_back(&worker);
  }
}

void Dealer::read(Mailbox::Letter letter) {
  Bytes content = letter.content.bytes();
  const FarmHeader header = FarmHeader::read(content);
  Worker& worker = worker_at(campaign_.members.position_of(letter.source));
  worker.tasks -= header.tasks.count;
  worker.batches -= header.batches_ended;
  if (header.batches_ended > 0 && worker.batches == 0) idle_.push_back(&worker);
  update_lists(worker);
  if (header.kind == FarmHeader::Kind::Returned) return pool_.put_back(header.tasks);

  sizer.record(header.tasks.count, header.time);
  campaign_.count.add_done(header.tasks.count);
  if (campaign_.ledger) campaign_.ledger->add(read_notes(content));
  results.push_back(std::move(letter.content));
}

bool Dealer::collect() {
  // One round at most, so that reports which keep coming cannot hold up the record of the first.
  std::size_t letters = 0;
  for (; !is_alone_ && letters < 2 * workers_.size(); ++letters) {
    std::optional<Mailbox::Letter> letter = mailbox_.poll(kAnyRank, campaign_.report_tag);
    if (!letter) break;
    read(std::move(*letter));
  }
  if (campaign_.ledger) campaign_.ledger->flush();
  return letters > 0;
}

void Dealer::wait() {
  read(mailbox_.wait(kAnyRank, campaign_.report_tag));
  // On a slow file system, one write then serves all who are waiting.
  if (campaign_.ledger) collect();
}

void Dealer::stop_workers() {
  for (const Worker& worker : workers_) {
    if (worker.rank != campaign_.manager) order(worker, FarmHeader::Kind::Stop);
  }
  mailbox_.flush();
}

}  // namespace lqc::runtime
