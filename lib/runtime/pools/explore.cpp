// `explore`: each member works through a stack of its own, depth first.
//
// Sharing is by lifelines (Saraswat and others, 2011). A member's neighbours are those at a
// distance of a power of two, round the ring. One that runs dry tells them and waits, so an idle
// member sends nothing more and can sleep. A member with tasks to spare shares them among its
// hungry neighbours.
//
// The end is found as Dijkstra and Scholten do. Every gift of tasks is answered: at once if its
// receiver is already in debt to someone, and otherwise when the receiver has run dry and has had
// all its own answers. When that is true of the first member, no task is left anywhere.

#include <algorithm>

#include "runtime/collectives/combine.hpp"
#include "runtime/lease.hpp"
#include "runtime/pools/pools.hpp"
#include "runtime/pools/task.hpp"

namespace lqc::runtime {
namespace {

using local::Value;

struct ExploreHeader {
  enum class Kind : std::uint64_t { Hungry, Fed, Gift, Answer, Goodbye };
  Kind kind = Kind::Answer;
  /// Of a Gift, its tasks, which follow. Of an Answer, nothing. Otherwise it counts such letters to
  /// that neighbour, because the mailbox may give them out of order.
  std::uint64_t number = 0;
};

class Explorer {
 public:
  Explorer(Workspace& work, const Group& members, core::Reduction reduction, const Value& tasks)
      : work_(work),
        members_(members),
        reduction_(reduction),
        task_shape_(tasks.shape()->element()),
        total_(std::move(work.operands[2])) {
    push(tasks);
    const int count = members.size();
    const int own = members.position();
    for (int distance = 1; distance < count; distance *= 2) {
      add_neighbour(members.member((own + distance) % count));
      add_neighbour(members.member((own + count - distance) % count));
    }
    hungry_ = neighbours_.size();
    // The scatter counts as gifts down a binary tree.
    if (own > 0) creditor_ = members.member((own - 1) / 2);
    unanswered_ = std::clamp(count - (2 * own + 1), 0, 2);
  }

  Value run() {
    while (!is_over_) {
      if (!stack_.empty()) tell_neighbours(false);
      while (!stack_.empty()) work_for_a_while();
      tell_neighbours(true);
      wait_for_tasks();
    }
    part();
    return std::move(total_);
  }

 private:
  using Kind = ExploreHeader::Kind;

  /// All start as hungry, so that the first tasks are shared before any letter can have come.
  struct Neighbour {
    Rank rank = 0;
    bool is_hungry = true;
    bool thinks_us_hungry = true;
    std::uint64_t sent = 0;
    std::uint64_t received = 0;
    std::uint64_t latest = 0;
    bool has_left = false;
  };

  void add_neighbour(Rank rank) {
    if (neighbour(rank) == nullptr) neighbours_.push_back({rank});
  }
  Neighbour* neighbour(Rank rank) {
    const auto found = std::find_if(neighbours_.begin(), neighbours_.end(),
                                    [&](const Neighbour& each) { return each.rank == rank; });
    return found == neighbours_.end() ? nullptr : &*found;
  }
  void set_hungry(Neighbour& other, bool is_hungry) {
    hungry_ = hungry_ + (is_hungry ? 1 : 0) - (std::exchange(other.is_hungry, is_hungry) ? 1 : 0);
  }

  /// The first is then the next to run.
  void push(const Value& tasks) {
    for (std::size_t i = tasks.size(); i-- > 0;) stack_.push_back(tasks.at(i));
  }

  void run_one() {
    Value task = std::move(stack_.back());
    stack_.pop_back();
    const Value outcome = run_task(work_, core::CollectiveOp::Explore, std::move(task), -1);
    push(outcome.field(1));
    Value result = outcome.field(0);
    if (reduction_ != core::Reduction::Function) return combine_here(total_, result, reduction_);
    const std::array<local::Argument, 2> arguments{{{&total_, true}, {&result, true}}};
    total_ = work_.machine.call(work_.operands[3], arguments);
  }

  void work_for_a_while() {
    if (neighbours_.empty()) return run_one();
    Transport& clock = work_.channel.endpoint().transport();
    const std::int64_t start = clock.now();
    do {
      if (hungry_ > 0 && stack_.size() > 1) share();
      run_one();
    } while (!stack_.empty() && clock.now() - start < kMailInterval);
    while (const auto letter = work_.mailbox.poll(kAnyRank, Tag::Steal)) read(*letter);
  }

  void share() {
    // A gift must be on its way before the next task, which may be long.
    constexpr std::int64_t kLongestSeeingOff = 1'000'000;
    const std::uint64_t earlier = work_.mailbox.posted();
    for (Neighbour& other : neighbours_) {
      if (other.is_hungry && stack_.size() > 1) give(other, std::min(hungry_ + 1, stack_.size()));
    }
    work_.mailbox.see_off(earlier, kLongestSeeingOff);
  }

  /// One task in every `stride`, since the deeper ones in a stack tend to lead to more work.
  void give(Neighbour& other, std::size_t stride) {
    const ExploreHeader header{Kind::Gift, stack_.size() / stride};
    ByteBuffer letter;
    letter.append(bytes_of(header));
    for (std::size_t i = 0; i < header.number; ++i) {
      work_.channel.codec().encode(std::exchange(stack_[i * stride], Value()), letter);
    }
    std::erase_if(stack_, [](const Value& task) { return task.empty(); });
    work_.mailbox.post(other.rank, Tag::Steal, std::move(letter));
    set_hungry(other, false);
    ++unanswered_;
  }

  void post(Rank to, ExploreHeader header) {
    ByteBuffer letter;
    letter.append(bytes_of(header));
    work_.mailbox.post(to, Tag::Steal, std::move(letter));
  }

  void tell_neighbours(bool is_hungry) {
    for (Neighbour& other : neighbours_) {
      if (std::exchange(other.thinks_us_hungry, is_hungry) == is_hungry) continue;
      post(other.rank, {is_hungry ? Kind::Hungry : Kind::Fed, ++other.sent});
    }
  }

  void wait_for_tasks() {
    while (stack_.empty() && !is_over_) {
      if (unanswered_ == 0 && members_.position() == 0) {
        is_over_ = true;
        return;
      }
      if (unanswered_ == 0 && creditor_ != kNoRank)
        post(std::exchange(creditor_, kNoRank), {Kind::Answer});
      read(work_.mailbox.wait(kAnyRank, Tag::Steal));
    }
  }

  void read(const Mailbox::Letter& letter) {
    ExploreHeader header;
    const Bytes content = letter.content.bytes();
    if (content.size() < sizeof header) throw_malformed("it ends too soon");
    copy_bytes(content.first(sizeof header), mutable_bytes_of(header).data());
    if (header.kind == Kind::Answer) {
      --unanswered_;
      return;
    }
    Neighbour* const other = neighbour(letter.source);
    if (other == nullptr) throw_malformed("it is not from a neighbour");
    if (header.kind == Kind::Gift)
      return take(*other, header.number, content.subspan(sizeof header));
    ++other->received;
    if (header.number < other->latest) return;
    other->latest = header.number;
    set_hungry(*other, header.kind == Kind::Hungry);
    if (header.kind == Kind::Goodbye) is_over_ = other->has_left = true;
  }

  void take(Neighbour& giver, std::uint64_t count, Bytes archives) {
    while (count-- > 0) stack_.push_back(work_.channel.codec().decode(task_shape_, archives));
    giver.thinks_us_hungry = false;
    if (creditor_ != kNoRank || members_.position() == 0) return post(giver.rank, {Kind::Answer});
    creditor_ = giver.rank;
  }

  /// Passes on the news, and leaves no letter behind.
  void part() {
    for (Neighbour& other : neighbours_) post(other.rank, {Kind::Goodbye, ++other.sent});
    for (const Neighbour& other : neighbours_) {
      while (!other.has_left || other.received < other.latest) {
        read(work_.mailbox.wait(kAnyRank, Tag::Steal));
      }
    }
    work_.mailbox.flush();
  }

  Workspace& work_;
  const Group& members_;
  core::Reduction reduction_;
  const local::Shape* task_shape_;
  Value total_;
  std::vector<Value> stack_;
  std::vector<Neighbour> neighbours_;
  std::size_t hungry_ = 0;
  Rank creditor_ = kNoRank;  ///< Whose gift is still to be answered.
  std::int64_t unanswered_ = 0;
  bool is_over_ = false;
};

}  // namespace

Value explore(Workspace& work, Parties& parties, core::Reduction reduction,
              const local::Shape* result) {
  const bool is_member = parties.members.has_self();
  const local::Shape* array =
      is_member ? work.operands[1].shape()->result()->parts[1] : work.operands[0].shape();
  Value tasks = scatter(work, parties, array);
  work.operands[0].reset();
  if (is_member) {
    // Nobody may send a letter while another member is still reading those of an earlier pool.
    if (parties.members.size() > 1) Lease(work.channel.endpoint(), parties.members).catch_up();
    Explorer explorer(work, parties.members, reduction, std::exchange(tasks, Value()));
    work.operands[0] = explorer.run();
  }
  work.operands[1] = std::move(work.operands[3]);
  return reduce(work, parties, reduction, result);
}

}  // namespace lqc::runtime
