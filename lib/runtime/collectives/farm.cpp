#include <fmt/core.h>

#include "runtime/collectives/farm_protocol.hpp"

namespace lqc::runtime {

using local::Value;

namespace {

[[noreturn]] void fail_in_task(const local::RunError& error, const Value& task,
                               std::int64_t index) {
  constexpr std::size_t kLongestShown = 80;
  std::string shown = task.empty() ? "" : local::to_quoted_string(task);
  shown = shown.empty() || shown.size() > kLongestShown ? "" : ", which is " + shown;
  local::RunError named(fmt::format("{} (in task {} of the farm{})", error.what(), index, shown));
  named.span = error.span;
  named.calls = error.calls;
  named.has_more_calls = error.has_more_calls;
  throw local::RunError(std::move(named));
}

/// Shows a farm to the observer, if there is one, for as long as it runs.
class WatchedFarm {
 public:
  WatchedFarm(Workspace& work, Rank holder) : count{holder}, observer_(work.farm_observer) {
    if (holder == work.machine.rank())
      count.tasks = static_cast<std::int64_t>(work.operands[0].size());
    if (observer_ != nullptr) observer_->begin_farm(count);
  }
  WatchedFarm(const WatchedFarm&) = delete;
  WatchedFarm& operator=(const WatchedFarm&) = delete;
  ~WatchedFarm() {
    if (observer_ != nullptr) observer_->end_farm(count);
  }

  FarmCount count;

 private:
  FarmObserver* observer_;
};

Value farm_alone(Workspace& work, const local::Shape* shape, FarmCount& count) {
  const Value& tasks = work.operands[0];
  Value results = Value::uninitialized(shape, tasks.size());
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    results.set(i, run_task(work, tasks.at(i), static_cast<std::int64_t>(i)));
    count.done.store(static_cast<std::int64_t>(i) + 1, std::memory_order_relaxed);
  }
  return results;
}

}  // namespace

ByteBuffer FarmHeader::blank_letter() {
  ByteBuffer letter;
  letter.extend(sizeof(FarmHeader));
  return letter;
}

ByteBuffer FarmHeader::seal(ByteBuffer letter) const {
  copy_bytes(bytes_of(*this), letter.bytes().data());
  return letter;
}

FarmHeader FarmHeader::read(Bytes& letter) {
  FarmHeader header;
  if (letter.size() < sizeof header) throw_malformed("it ends too soon");
  copy_bytes(letter.first(sizeof header), mutable_bytes_of(header).data());
  letter = letter.subspan(sizeof header);
  return header;
}

Value run_task(Workspace& work, Value task, std::int64_t index) {
  // To keep an array for the message would make the function copy it before writing to it.
  const bool keep = task.shape()->is_plain || task.shape()->is(local::ShapeKind::String);
  const local::Argument argument{&task, !keep};
  try {
    return work.machine.call(work.operands[1], {&argument, 1});
  } catch (const local::RunError& error) {
    fail_in_task(error, keep ? task : Value(), index);
  }
}

Value farm(Workspace& work, Parties& parties, const local::Shape* results,
           const local::Shape* shipped) {
  WatchedFarm watched(work, parties.root);
  if (parties.all.size() == 1) return farm_alone(work, results, watched.count);
  Value& function = work.operands[1];
  if (parties.root == work.channel.endpoint().rank()) {
    if (shipped != nullptr) work.channel.broadcast(parties.all, function);
    return run_farm_holder(work, parties.members, results, watched.count);
  }
  if (shipped != nullptr) {
    work.channel.receive_broadcast(parties.all, parties.root, shipped, function);
  }
  run_farm_worker(work, parties.members, parties.root);
  return {};
}

}  // namespace lqc::runtime
