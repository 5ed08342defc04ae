#include "observe/recorder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "runtime/group.hpp"

namespace lqc::observe {
namespace {

using runtime::Bytes;
using runtime::Communicator;
using runtime::MutableBytes;
using runtime::Request;
using runtime::SendMode;
using runtime::Tag;
using Kind = Event::Kind;

/// Of all ranks together. It keeps a trace to a size that a browser opens.
constexpr std::size_t kMostEvents = 250'000;
constexpr std::size_t kFewestEventsOfARank = 32;

/// A hash of `seed` and `number`, by SplitMix64's finaliser. It is never 0.
std::uint64_t mixed(std::uint64_t seed, std::int64_t number) {
  std::uint64_t bits = seed + 0x9E3779B97F4A7C15U * (static_cast<std::uint64_t>(number) + 1);
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return (bits ^ (bits >> 31U)) | 1U;
}

/// Messages of one sender, receiver and tag keep their order, and so do the collectives of one set.
/// So both ends of an arrow can name it by counting, and nothing is added to a message.
class RecordingTransport final : public runtime::Transport {
 public:
  RecordingTransport(Transport& inner, Timeline& timeline)
      : inner_(inner), timeline_(timeline), rank_(inner.rank()) {
    remember(inner.whole(), core::RankSet::range(0, inner.size()));
  }

  Rank rank() const override { return rank_; }
  Rank size() const override { return inner_.size(); }
  std::int64_t now() override { return inner_.now(); }
  /// A timeline is one thread's.
  runtime::Threads threads() const override {
    return std::min(inner_.threads(), runtime::Threads::One);
  }
  void rest(std::int64_t waited) override {
    timeline_.pause();
    inner_.rest(waited);
    timeline_.resume_after_poll();
  }

  void send(Rank to, Tag tag, Bytes data, SendMode mode) override {
    timed(sending(to, tag, data), [&] { inner_.send(to, tag, data, mode); });
  }
  void receive(Rank from, Tag tag, MutableBytes data) override {
    timed(receiving(from, tag, data), [&] { inner_.receive(from, tag, data); });
  }
  void exchange(Rank to, Bytes sent, Rank from, MutableBytes received) override {
    Event event = to == runtime::kNoRank ? Event{} : sending(to, Tag::Value, sent);
    event.kind = Kind::Exchange;
    if (from != runtime::kNoRank) event.link = next_message(from, rank_, Tag::Value);
    timed(event, [&] { inner_.exchange(to, sent, from, received); });
  }
  runtime::Envelope probe(Rank from, Tag tag) override {
    timeline_.pause();
    const runtime::Envelope envelope = inner_.probe(from, tag);
    timeline_.resume({.kind = Kind::Wait, .peer = envelope.source});
    return envelope;
  }
  std::optional<runtime::Envelope> try_probe(Rank from, Tag tag) override {
    timeline_.pause();
    const std::optional<runtime::Envelope> envelope = inner_.try_probe(from, tag);
    timeline_.resume_after_poll();
    return envelope;
  }

  Request start_send(Rank to, Tag tag, Bytes data, SendMode mode) override {
    Request request{};
    timed(sending(to, tag, data), [&] { request = inner_.start_send(to, tag, data, mode); });
    return request;
  }
  Request start_receive(Rank from, Tag tag, MutableBytes data) override {
    timeline_.pause();
    const Request request = inner_.start_receive(from, tag, data);
    timeline_.resume_after_poll();
    arrivals_[request] = receiving(from, tag, data);
    return request;
  }
  bool test(Request request) override {
    timeline_.pause();
    const bool is_done = inner_.test(request);
    if (is_done && arrivals_.contains(request)) {
      timeline_.resume(completion_of(request));
    } else {
      timeline_.resume_after_poll();
    }
    return is_done;
  }
  void wait(Request request) override {
    timed(completion_of(request), [&] { inner_.wait(request); });
  }

  Communicator whole() override { return inner_.whole(); }
  Communicator open(const core::RankSet& members) override {
    Communicator opened{};
    timed({.kind = Kind::Open}, [&] { opened = inner_.open(members); });
    remember(opened, members);
    return opened;
  }
  void close(Communicator communicator) noexcept override {
    // When a simulation fails, ranks are unwound from the middle of a pause.
    const bool is_unwinding = timeline_.is_paused();
    if (!is_unwinding) timeline_.pause();
    inner_.close(communicator);
    if (!is_unwinding) timeline_.resume_unseen();
    parties_.erase(communicator);
  }

  void barrier(Communicator communicator) override {
    if (group_of(communicator).position() == 0) ++timeline_.figures().barriers;
    timed({.kind = Kind::Barrier}, [&] { inner_.barrier(communicator); });
  }
  void broadcast(Communicator communicator, int root, MutableBytes data) override {
    const runtime::Group& group = group_of(communicator);
    const std::size_t messages = group.position() == root ? others_in(group) : 0;
    timed(collective(Kind::Broadcast, communicator, root, messages, messages * data.size()),
          [&] { inner_.broadcast(communicator, root, data); });
  }
  void scatter(Communicator communicator, int root, const std::byte* all,
               const runtime::Layout* layout, MutableBytes mine) override {
    const runtime::Group& group = group_of(communicator);
    const bool gives = group.position() == root;
    timed(collective(Kind::Scatter, communicator, root, gives ? others_in(group) : 0,
                     gives ? bytes_for_others(group, layout, mine.size()) : 0),
          [&] { inner_.scatter(communicator, root, all, layout, mine); });
  }
  void gather(Communicator communicator, int root, Bytes mine, std::byte* all,
              const runtime::Layout* layout) override {
    timed(contribution(Kind::Gather, communicator, root, mine),
          [&] { inner_.gather(communicator, root, mine, all, layout); });
  }
  void all_to_all(Communicator communicator, Bytes sent, const runtime::Layout* sent_layout,
                  MutableBytes received, const runtime::Layout* received_layout) override {
    const runtime::Group& group = group_of(communicator);
    const std::size_t block = sent.size() / (others_in(group) + 1);
    timed(collective(Kind::AllToAll, communicator, runtime::kEveryMember, others_in(group),
                     bytes_for_others(group, sent_layout, block)),
          [&] { inner_.all_to_all(communicator, sent, sent_layout, received, received_layout); });
  }
  void reduce(Communicator communicator, int root, runtime::Operation operation, Bytes mine,
              std::byte* result) override {
    timed(contribution(Kind::Reduce, communicator, root, mine),
          [&] { inner_.reduce(communicator, root, operation, mine, result); });
  }
  void scan(Communicator communicator, runtime::Operation operation, Bytes mine,
            std::byte* result) override {
    timed(contribution(Kind::Scan, communicator, runtime::kEveryMember, mine),
          [&] { inner_.scan(communicator, operation, mine, result); });
  }
  /// It counts as computing, as any other work on files does.
  void write_file(Communicator communicator, const os::FilePart& part) override {
    inner_.write_file(communicator, part);
  }

  /// It is not one of the program's barriers, so what it costs counts as waiting.
  Request start_barrier(Communicator communicator) override {
    timeline_.pause();
    const Request request = inner_.start_barrier(communicator);
    timeline_.resume_after_poll();
    return request;
  }
  Request start_parcel(Communicator communicator, int to, Tag tag, Bytes data) override {
    Request request{};
    timed(sending(group_of(communicator).member(to), tag, data),
          [&] { request = inner_.start_parcel(communicator, to, tag, data); });
    return request;
  }
  std::optional<runtime::Envelope> await_parcel(Communicator communicator, Tag tag,
                                                Request until) override {
    std::optional<runtime::Envelope> envelope;
    timed({.kind = Kind::Wait}, [&] { envelope = inner_.await_parcel(communicator, tag, until); });
    return envelope;
  }
  void receive_parcel(Communicator communicator, const runtime::Envelope& envelope,
                      MutableBytes data) override {
    timed(receiving(group_of(communicator).member(envelope.source), envelope.tag, data),
          [&] { inner_.receive_parcel(communicator, envelope, data); });
  }

 private:
  struct Party {
    runtime::Group group;
    std::uint64_t name;  ///< The same on every member, which the handle is not.
  };

  template <class Call>
  void timed(const Event& event, const Call& call) {
    timeline_.pause();
    call();
    timeline_.resume(event);
  }

  void remember(Communicator communicator, const core::RankSet& members) {
    std::uint64_t name = 0;
    for (const auto& [begin, end] : members.intervals()) name = mixed(mixed(name, begin), end);
    parties_.insert_or_assign(communicator, Party{runtime::Group(members, rank_), name});
  }
  const runtime::Group& group_of(Communicator communicator) const {
    return parties_.at(communicator).group;
  }
  static std::size_t others_in(const runtime::Group& group) {
    return static_cast<std::size_t>(group.size() - 1);
  }
  static std::size_t bytes_for_others(const runtime::Group& group, const runtime::Layout* layout,
                                      std::size_t block) {
    if (layout == nullptr) return others_in(group) * block;
    const std::vector<int>& sizes = layout->sizes;
    const int own = sizes[static_cast<std::size_t>(group.position())];
    return static_cast<std::size_t>(
        std::accumulate(sizes.begin(), sizes.end(), -std::int64_t{own}));
  }

  /// 0 if nobody will draw it, so that the counts take no more memory than the events.
  std::uint64_t next_in(std::uint64_t stream) {
    return timeline_.has_room() ? mixed(stream, counts_[stream]++) : 0;
  }
  std::uint64_t next_message(Rank from, Rank to, Tag tag) {
    return next_in(mixed(mixed(mixed(1, from), to), static_cast<std::int64_t>(tag)));
  }
  void count(std::size_t messages, std::size_t bytes) {
    timeline_.figures().messages += messages;
    timeline_.figures().bytes += bytes;
  }

  Event sending(Rank to, Tag tag, Bytes data) {
    count(1, data.size());
    if (tag == Tag::Order || tag == Tag::Steal) timeline_.figures().is_farm = true;
    return {.kind = Kind::Send,
            .peer = to,
            .bytes = data.size(),
            .anchor = next_message(rank_, to, tag)};
  }
  Event receiving(Rank from, Tag tag, Bytes data) {
    return {.kind = Kind::Receive,
            .peer = from,
            .bytes = tag == Tag::FaceHeader ? 0 : data.size(),  // Its buffer is only a bound.
            .link = next_message(from, rank_, tag)};
  }
  Event completion_of(Request request) {
    const auto arrival = arrivals_.extract(request);
    return arrival.empty() ? Event{.kind = Kind::Wait} : arrival.mapped();
  }

  Event collective(Kind kind, Communicator communicator, int root, std::size_t messages,
                   std::size_t bytes) {
    count(messages, bytes);
    Event event{.kind = kind, .bytes = bytes};
    if (root == runtime::kEveryMember) return event;
    const Party& party = parties_.at(communicator);
    event.peer = party.group.member(root);
    (event.peer == rank_ ? event.anchor : event.link) = next_in(party.name);
    return event;
  }
  /// One message from each member but the root.
  Event contribution(Kind kind, Communicator communicator, int root, Bytes mine) {
    const runtime::Group& group = group_of(communicator);
    const std::size_t messages = group.position() == root || group.size() == 1 ? 0 : 1;
    return collective(kind, communicator, root, messages, messages * mine.size());
  }

  Transport& inner_;
  Timeline& timeline_;
  Rank rank_;
  std::unordered_map<Communicator, Party> parties_;
  std::unordered_map<Request, Event> arrivals_;
  std::unordered_map<std::uint64_t, std::int64_t> counts_;
};

}  // namespace

runtime::Transport& Recorder::intercept(runtime::Transport& transport) {
  transport_ = std::make_unique<RecordingTransport>(transport, timeline_);
  return *transport_;
}

runtime::StepObserver& Recorder::steps(const Sources& sources, CompileMeter& compiling,
                                       const Settings& settings, Rank ranks) {
  const std::size_t share = kMostEvents / static_cast<std::size_t>(ranks);
  timeline_.prepare(sources, compiling,
                    settings.trace_file ? std::max(share, kFewestEventsOfARank) : 0);
  return timeline_;
}

void add_hot_code(Record& record, const local::Code& code, const Sources& sources) {
  for (const auto& [span, count, bytes] : code.copies()) {
    record.copies.push_back(
        {{span.file, sources.line_number(span.file, span.begin)}, count, bytes});
  }
  for (const local::HotFunction& function : code.hot_functions()) {
    record.header.compile_seconds += function.compile_seconds;
    if (function.is_native) continue;
    record.interpreted += fmt::format("{}: `{}` is hot, and stayed interpreted: {}\n",
                                      sources.describe(function.span), function.name,
                                      function.reason.substr(0, function.reason.find('\n')));
  }
}

}  // namespace lqc::observe
