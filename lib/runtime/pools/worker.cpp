#include <deque>

#include "runtime/pools/campaign.hpp"
#include "runtime/pools/protocol.hpp"

namespace lqc::runtime {
namespace {

class PoolWorker {
 public:
  explicit PoolWorker(Campaign& campaign)
      : campaign_(campaign),
        work_(campaign.work),
        members_(campaign.members.size()),
        manager_(campaign.manager),
        report_interval_(campaign.scribe || campaign.op == core::CollectiveOp::Steer
                             ? kPromptReportInterval
                             : kReportInterval) {}

  void run() {
    while (!stopped_) {
      if (batches_.empty()) {
        read(campaign_.mailbox.wait(manager_, Tag::Order));
        continue;
      }
      work_for_a_while(batches_.front());
      while (!batches_.empty()) {
        std::optional<Mailbox::Letter> letter = campaign_.mailbox.poll(manager_, Tag::Order);
        if (!letter) break;
        read(std::move(*letter));
      }
    }
    campaign_.mailbox.flush();
  }

 private:
  /// The manager hears of results at least this often, so that its times are up to date.
  static constexpr std::int64_t kReportInterval = 100'000'000;
  /// For results that it must record or act on.
  static constexpr std::int64_t kPromptReportInterval = 500'000;
  static constexpr std::int64_t kLongestSeeingOff = 20'000'000;

  struct Batch {
    TaskRange tasks;  ///< Those not yet started. There is at least one.
    Bytes archives;   ///< Theirs.
    ByteBuffer letter;
  };

  void read(Mailbox::Letter letter) {
    Bytes content = letter.content.bytes();
    const FarmHeader header = FarmHeader::read(content);
    if (header.kind == FarmHeader::Kind::Batch) {
      batches_.push_back({header.tasks, content, std::move(letter.content)});
    } else if (header.kind == FarmHeader::Kind::Recall) {
      give_back();
    } else {
      stopped_ = true;
    }
  }

  /// Keeps one member's share of the batch that it is on.
  void give_back() {
    if (batches_.empty()) return;
    for (; batches_.size() > 1; batches_.pop_back()) {
      report(FarmHeader{FarmHeader::Kind::Returned, 1, batches_.back().tasks}.seal());
    }
    TaskRange rest = batches_.front().tasks;
    batches_.front().tasks = rest.take_front((rest.count + members_ - 1) / members_);
    if (rest.count > 0) report(FarmHeader{FarmHeader::Kind::Returned, 0, rest}.seal());
  }

  void work_for_a_while(Batch& batch) {
    Codec& codec = campaign_.codec;
    Transport& clock = work_.channel.endpoint().transport();
    if (done_.tasks.count == 0) done_.tasks = batch.tasks.take_front(0);
    const std::int64_t start = clock.now();
    std::int64_t time = 0;
    while (batch.tasks.count > 0 && time < kMailInterval && results_.size() < kLongestLetter) {
      const std::int64_t index = batch.tasks.take_front(1).first;
      codec.encode(campaign_.run(codec.decode(campaign_.task_shape, batch.archives), index),
                   results_);
      ++done_.tasks.count;
      time = clock.now() - start;
    }
    done_.time += time;
    if (batch.tasks.count == 0) {
      done_.batches_ended = 1;
      batches_.pop_front();
    } else if (done_.time < report_interval_ && results_.size() < kLongestLetter) {
      return;
    }
    report_results();
  }

  void report_results() {
    const std::uint64_t earlier = campaign_.mailbox.posted();
    if (campaign_.scribe) append_notes(results_, campaign_.scribe->take());
    report(done_.seal(std::exchange(results_, FarmHeader::blank_letter())));
    // A long letter would otherwise sit here through the next task, and be lost in a kill.
    if (campaign_.scribe && !batches_.empty())
      campaign_.mailbox.see_off(earlier, kLongestSeeingOff);
    done_ = {FarmHeader::Kind::Results};
  }

  void report(ByteBuffer letter) {
    campaign_.mailbox.post(manager_, campaign_.report_tag, std::move(letter));
  }

  Campaign& campaign_;
  Workspace& work_;
  std::int64_t members_;
  Rank manager_;
  std::int64_t report_interval_;
  std::deque<Batch> batches_;
  /// The tasks that are done and not yet reported.
  FarmHeader done_{FarmHeader::Kind::Results};
  ByteBuffer results_ = FarmHeader::blank_letter();
  bool stopped_ = false;
};

}  // namespace

void run_worker(Campaign& campaign) {
  PoolWorker(campaign).run();
}

}  // namespace lqc::runtime
