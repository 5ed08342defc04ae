#include <deque>

#include "runtime/collectives/farm_protocol.hpp"

namespace lqc::runtime {
namespace {

class FarmWorker {
 public:
  FarmWorker(Workspace& work, const Group& members, Rank holder)
      : work_(work),
        members_(members.size()),
        holder_(holder),
        task_shape_(work.operands[1].shape()->parameters().front()) {}

  void run() {
    while (!stopped_) {
      if (batches_.empty()) {
        read(work_.mailbox.wait(holder_, Tag::Order));
        continue;
      }
      work_for_a_while(batches_.front());
      while (!batches_.empty()) {
        std::optional<Mailbox::Letter> letter = work_.mailbox.poll(holder_, Tag::Order);
        if (!letter) break;
        read(std::move(*letter));
      }
    }
    work_.mailbox.flush();
  }

 private:
  /// The holder hears of results at least this often, so that its times are up to date.
  static constexpr std::int64_t kReportInterval = 100'000'000;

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
    Codec& codec = work_.channel.codec();
    Transport& clock = work_.channel.endpoint().transport();
    if (done_.tasks.count == 0) done_.tasks = batch.tasks.take_front(0);
    const std::int64_t start = clock.now();
    std::int64_t time = 0;
    while (batch.tasks.count > 0 && time < kMailInterval && results_.size() < kLongestLetter) {
      const std::int64_t index = batch.tasks.take_front(1).first;
      codec.encode(run_task(work_, codec.decode(task_shape_, batch.archives), index), results_);
      ++done_.tasks.count;
      time = clock.now() - start;
    }
    done_.time += time;
    if (batch.tasks.count == 0) {
      done_.batches_ended = 1;
      batches_.pop_front();
    } else if (done_.time < kReportInterval && results_.size() < kLongestLetter) {
      return;
    }
    report(done_.seal(std::exchange(results_, FarmHeader::blank_letter())));
    done_ = {FarmHeader::Kind::Results};
  }

  void report(ByteBuffer letter) { work_.mailbox.post(holder_, Tag::Report, std::move(letter)); }

  Workspace& work_;
  std::int64_t members_;
  Rank holder_;
  const local::Shape* task_shape_;
  std::deque<Batch> batches_;
  /// The tasks that are done and not yet reported.
  FarmHeader done_{FarmHeader::Kind::Results};
  ByteBuffer results_ = FarmHeader::blank_letter();
  bool stopped_ = false;
};

}  // namespace

void run_farm_worker(Workspace& work, const Group& members, Rank holder) {
  FarmWorker(work, members, holder).run();
}

}  // namespace lqc::runtime
