#include "sim/network.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <memory>

#include "runtime/limits.hpp"
#include "sim/messages.hpp"

namespace lqc::sim {
namespace {

using runtime::Bytes;
using runtime::Communicator;
using runtime::Envelope;
using runtime::Layout;
using runtime::MutableBytes;
using runtime::Operation;
using runtime::Request;
using runtime::SendMode;
using runtime::Tag;

struct World {
  explicit World(const NetworkOptions& options)
      : options(options),
        scheduler(std::make_unique<Scheduler>(options.ranks, options.seed, runtime::kStackBytes)),
        messages(*scheduler, traffic, options.ranks),
        collectives(*scheduler, traffic, options.ranks, options.collectives) {
    scheduler->laggard = options.laggard;
    traffic.by_rank.resize(static_cast<std::size_t>(options.ranks));
  }
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  // Ranks close their communicators as the scheduler unwinds them, so it goes first.
  ~World() { scheduler.reset(); }

  NetworkOptions options;
  Traffic traffic;
  std::unique_ptr<Scheduler> scheduler;
  Messages messages;
  Collectives collectives;
};

class SimTransport final : public runtime::Transport {
 public:
  SimTransport(World& world, Rank rank)
      : world_(world), scheduler_(*world.scheduler), rank_(rank) {}

  Rank rank() const override { return rank_; }
  Rank size() const override { return world_.options.ranks; }

  /// Seeds differ in the usual length of a step, and a few steps are very long, so that between
  /// them they take a farm through all of its moods.
  std::int64_t now() override {
    constexpr std::array<std::uint64_t, 3> kUsualStep{400, 20'000, 2'000'000};
    const std::uint64_t usual = kUsualStep[world_.options.seed % kUsualStep.size()];
    const std::uint64_t longest = scheduler_.random(256) == 0 ? usual * 1000 : usual;
    return clock_ += static_cast<std::int64_t>(scheduler_.random(longest));
  }

  runtime::Threads threads() const override { return runtime::Threads::Simulated; }
  void rest(std::int64_t /*waited*/) override {}

  void send(Rank to, Tag tag, Bytes data, SendMode mode) override {
    wait(start_send(to, tag, data, mode));
  }
  void receive(Rank from, Tag tag, MutableBytes data) override {
    wait(start_receive(from, tag, data));
  }
  void exchange(Rank to, Bytes sent, Rank from, MutableBytes received) override {
    std::optional<Request> sending;
    if (to != runtime::kNoRank) sending = start_send(to, Tag::Value, sent, SendMode::Standard);
    if (from != runtime::kNoRank) receive(from, Tag::Value, received);
    if (sending) wait(*sending);
  }

  Envelope probe(Rank from, Tag tag) override {
    scheduler_.maybe_yield();
    return world_.messages.probe(rank_, from, tag);
  }
  // A rank that polls in vain gives way, or nothing could ever come.
  std::optional<Envelope> try_probe(Rank from, Tag tag) override {
    const std::optional<Envelope> found = world_.messages.find(rank_, from, tag);
    if (!found) scheduler_.yield();
    return found;
  }
  bool test(Request request) override {
    if (scheduler_.random(4) != 0 && has_ended(request)) return true;
    scheduler_.yield();
    return false;
  }

  Request start_send(Rank to, Tag tag, Bytes data, SendMode mode) override {
    enter(data.size());
    own_traffic().bytes += data.size();
    return world_.messages.start_send(rank_, to, tag, data, mode);
  }
  Request start_receive(Rank from, Tag tag, MutableBytes data) override {
    enter(data.size());
    own_traffic().bytes += data.size();
    return world_.messages.start_receive(rank_, from, tag, data);
  }
  void wait(Request request) override {
    scheduler_.wait_until([&] { return has_ended(request); }, [&] { return describe(request); });
  }

  Communicator whole() override { return Collectives::whole(); }
  Communicator open(const core::RankSet& members) override {
    enter(0);
    return world_.collectives.open(rank_, members);
  }
  void close(Communicator communicator) noexcept override {
    world_.collectives.close(rank_, communicator);
  }

  void write_file(Communicator /*communicator*/, const os::FilePart& part) override {
    scheduler_.maybe_yield();
    os::write_part(part);
  }

  void barrier(Communicator communicator) override {
    take_part(communicator, {.signature = {.kind = Kind::Barrier}});
  }

  void broadcast(Communicator communicator, int root, MutableBytes data) override {
    take_part(communicator, {.signature = {Kind::Broadcast, root, data.size()},
                             .sent = is_root(communicator, root) ? Bytes(data) : Bytes(),
                             .received = data.data(),
                             .received_size = data.size()});
  }

  void scatter(Communicator communicator, int root, const std::byte* all, const Layout* layout,
               MutableBytes mine) override {
    Contribution part{.signature = {Kind::Scatter, root, block_size(layout, mine.size())},
                      .received = mine.data(),
                      .received_size = mine.size()};
    if (is_root(communicator, root)) {
      part.sent = Bytes(all, layout == nullptr ? mine.size() * world_.collectives.size(communicator)
                                               : extent(*layout));
      part.sent_layout = layout;
    }
    take_part(communicator, part);
  }

  void gather(Communicator communicator, int root, Bytes mine, std::byte* all,
              const Layout* layout) override {
    take_part(communicator, {.signature = {Kind::Gather, root, block_size(layout, mine.size())},
                             .sent = mine,
                             .received = all,
                             .received_size = mine.size(),
                             .received_layout = layout});
  }

  void all_to_all(Communicator communicator, Bytes sent, const Layout* sent_layout,
                  MutableBytes received, const Layout* received_layout) override {
    const std::size_t block = received.size() / world_.collectives.size(communicator);
    take_part(communicator,
              {.signature = {.kind = Kind::AllToAll, .size = block_size(sent_layout, block)},
               .sent = sent,
               .sent_layout = sent_layout,
               .received = received.data(),
               .received_size = block,
               .received_layout = received_layout});
  }

  void reduce(Communicator communicator, int root, Operation operation, Bytes mine,
              std::byte* result) override {
    combine(communicator, {Kind::Reduce, root, mine.size(), operation}, mine, result);
  }
  void scan(Communicator communicator, Operation operation, Bytes mine,
            std::byte* result) override {
    combine(communicator, {Kind::Scan, runtime::kEveryMember, mine.size(), operation}, mine,
            result);
  }

  Request start_barrier(Communicator communicator) override {
    enter(0);
    world_.collectives.start_barrier(rank_, communicator);
    return kBarrier;
  }

  Request start_parcel(Communicator communicator, int to, Tag tag, Bytes data) override {
    enter(data.size());
    own_traffic().bytes += data.size();
    return world_.messages.start_send(rank_, world_.collectives.member(communicator, to), tag, data,
                                      SendMode::Synchronous, communicator);
  }
  // A parcel counts first. So a rank that is slow to leave one exchange sees those of the next,
  // if anything lets it.
  std::optional<Envelope> await_parcel(Communicator communicator, Tag tag, Request until) override {
    scheduler_.maybe_yield();
    std::optional<Envelope> found;
    const auto is_over = [&] {
      found = world_.messages.find(rank_, runtime::kAnyRank, tag, communicator);
      return found || has_ended(until);
    };
    scheduler_.wait_until(is_over, [&] { return describe(until); });
    if (found) found->source = world_.collectives.position(found->source, communicator);
    return found;
  }
  void receive_parcel(Communicator communicator, const Envelope& envelope,
                      MutableBytes data) override {
    enter(data.size());
    own_traffic().bytes += data.size();
    const Rank from = world_.collectives.member(communicator, envelope.source);
    wait(world_.messages.start_receive(rank_, from, envelope.tag, data, communicator));
  }

 private:
  using Kind = Contribution::Kind;

  /// The request of this rank's barrier. All others are those of messages.
  static constexpr Request kBarrier{~std::uintptr_t{0}};

  bool has_ended(Request request) {
    return request == kBarrier ? world_.collectives.test_barrier(rank_)
                               : world_.messages.test(request);
  }
  std::string describe(Request request) {
    return request == kBarrier ? world_.collectives.describe_barrier(rank_)
                               : world_.messages.describe(request);
  }

  static std::optional<std::size_t> block_size(const Layout* layout, std::size_t size) {
    return layout == nullptr ? std::optional(size) : std::nullopt;
  }

  static std::size_t extent(const Layout& layout) {
    int end = 0;
    for (std::size_t i = 0; i < layout.sizes.size(); ++i) {
      end = std::max(end, layout.offsets[i] + layout.sizes[i]);
    }
    return static_cast<std::size_t>(end);
  }

  bool is_root(Communicator communicator, int root) const {
    return world_.collectives.position(rank_, communicator) == root;
  }

  RankTraffic& own_traffic() { return world_.traffic.by_rank[static_cast<std::size_t>(rank_)]; }

  void enter(std::size_t buffer_size) {
    Traffic& traffic = world_.traffic;
    traffic.most_calls = std::max(traffic.most_calls, ++own_traffic().calls);
    traffic.longest_buffer = std::max<std::uint64_t>(traffic.longest_buffer, buffer_size);
    scheduler_.maybe_yield();
  }

  void take_part(Communicator communicator, const Contribution& part) {
    enter(std::max(part.sent.size(), part.received_size));
    const std::size_t received = world_.collectives.take_part(rank_, communicator, part);
    own_traffic().bytes += part.sent.size() + received;
  }

  void combine(Communicator communicator, const Contribution::Signature& signature, Bytes mine,
               std::byte* result) {
    take_part(
        communicator,
        {.signature = signature, .sent = mine, .received = result, .received_size = mine.size()});
  }

  World& world_;
  Scheduler& scheduler_;
  Rank rank_;
  std::int64_t clock_ = 0;
};

std::string describe_deadlock(const World& world, const RankNamer& name) {
  constexpr std::size_t kListed = 16;
  std::string lines;
  std::size_t stuck = 0;
  for (Rank rank = 0; rank < world.options.ranks; ++rank) {
    if (!world.scheduler->fibre(rank).busy() || ++stuck > kListed) continue;
    lines += fmt::format("\n{} {}", name(rank), world.scheduler->wait_of(rank).value_or("waits"));
  }
  if (stuck == 0) return "";
  if (stuck > kListed) lines += fmt::format("\nand {} more", stuck - kListed);
  return fmt::format("deadlock: {} of {} ranks cannot go on{}", stuck, world.options.ranks, lines);
}

std::string find_fault(const World& world, const RankNamer& name) {
  if (const auto& halt = world.scheduler->halted()) {
    return fmt::format("operations do not match: {}\n{} found it", halt->reason, name(halt->rank));
  }
  if (std::string deadlock = describe_deadlock(world, name); !deadlock.empty()) return deadlock;
  return world.messages.leftover().value_or(world.collectives.leftover().value_or(""));
}

}  // namespace

NetworkOutcome run_network(const NetworkOptions& options, const RankBody& body,
                           const RankNamer& name) {
  World world(options);
  world.scheduler->run([&](Rank rank) {
    SimTransport transport(world, rank);
    body(transport, world.scheduler->fibre(rank));
  });
  const RankNamer by_number = [](Rank rank) { return fmt::format("rank {}", rank); };
  return {world.traffic, find_fault(world, name ? name : by_number)};
}

}  // namespace lqc::sim
