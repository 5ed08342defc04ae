#include "mpi/transport.hpp"

#include <bit>
#include <cstring>
#include <utility>

#include "mpi/check.hpp"
#include "mpi/file_write.hpp"
#include "mpi/owned.hpp"
#include "mpi/patience.hpp"
#include "mpi/reductions.hpp"

namespace lqc::mpi {
namespace {

using namespace runtime;

int count_of(Bytes data) {
  return static_cast<int>(data.size());
}

int count_of(Bytes numbers, Operation operation) {
  return count_of(numbers) >> std::countr_zero(operation.width());
}

int mpi_tag(Tag tag) {
  return tag == Tag::Any ? MPI_ANY_TAG : static_cast<int>(tag);
}

int mpi_rank(Rank rank) {
  if (rank == kNoRank) return MPI_PROC_NULL;
  return rank == kAnyRank ? MPI_ANY_SOURCE : rank;
}

Envelope envelope_of(const MPI_Status& status) {
  int size = 0;
  check(MPI_Get_count(&status, MPI_BYTE, &size));
  return {status.MPI_SOURCE, static_cast<Tag>(status.MPI_TAG), static_cast<std::size_t>(size)};
}

// An MPI_Request is a pointer in some libraries and an int in others.
union RequestBits {
  Request ours;
  MPI_Request theirs;
};
static_assert(sizeof(RequestBits) == sizeof(Request));

Request wrap_request(MPI_Request request) {
  const RequestBits bits{.theirs = request};
  Request wrapped{};
  std::memcpy(&wrapped, &bits, sizeof bits);
  return wrapped;
}

MPI_Request unwrap_request(Request request) {
  RequestBits bits{};
  std::memcpy(&bits, &request, sizeof bits);
  return bits.theirs;
}

const Owned& owned(Communicator communicator) {
  return *reinterpret_cast<const Owned*>(static_cast<std::uintptr_t>(communicator));
}

Communicator handle_of(const Owned* communicator) {
  return static_cast<Communicator>(reinterpret_cast<std::uintptr_t>(communicator));
}

/// About how much a scatter or a gather moves through this rank.
std::size_t extent_of(Communicator communicator, const Layout* layout, std::size_t mine) {
  if (layout == nullptr) return mine * static_cast<std::size_t>(owned(communicator).size);
  if (layout->sizes.empty() || layout->offsets.empty()) return mine;
  return mine + static_cast<std::size_t>(layout->offsets.back()) + layout->sizes.back();
}

#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION == 4
constexpr bool kIsOpenMpi4 = true;
#else
constexpr bool kIsOpenMpi4 = false;
#endif

class MpiTransport final : public Transport {
 public:
  MpiTransport(MPI_Comm parent, bool is_alone)
      : messages_(parent, Owned::By::Duplicating),
        creation_(messages_.handle, Owned::By::Duplicating),
        patience_(messages_.size),
        is_alone_(is_alone) {}

  Rank rank() const override { return messages_.position; }
  Rank size() const override { return messages_.size; }

  std::int64_t now() override { return steady_nanoseconds(); }
  void rest(std::int64_t waited) override { patience_.rest(waited); }

  Threads threads() const override {
    int level = MPI_THREAD_SINGLE;
    check(MPI_Query_thread(&level));
    if (level == MPI_THREAD_MULTIPLE) return Threads::AtOnce;
    return level == MPI_THREAD_SERIALIZED ? Threads::InTurn : Threads::One;
  }

  // Open MPI 4 keeps nothing by thread. At any level but the lowest it takes locks, which calls in
  // turn do not need and which slow every message, so lqc-run does not ask it for more.
  bool may_change_threads() const override {
    return (is_alone_ && kIsOpenMpi4) || Transport::may_change_threads();
  }

  void send(Rank to, Tag tag, Bytes data, SendMode mode) override {
    const Patience::Wait waiting(patience_, data.size());
    const auto call = mode == SendMode::Standard ? MPI_Send : MPI_Ssend;
    check(call(data.data(), count_of(data), MPI_BYTE, to, mpi_tag(tag), messages_.handle));
  }

  void receive(Rank from, Tag tag, MutableBytes data) override {
    const Patience::Wait waiting(patience_, data.size());
    check(MPI_Recv(data.data(), count_of(data), MPI_BYTE, from, mpi_tag(tag), messages_.handle,
                   MPI_STATUS_IGNORE));
  }

  void exchange(Rank to, Bytes sent, Rank from, MutableBytes received) override {
    const Patience::Wait waiting(patience_, sent.size() + received.size());
    const int tag = mpi_tag(Tag::Value);
    check(MPI_Sendrecv(sent.data(), count_of(sent), MPI_BYTE, mpi_rank(to), tag, received.data(),
                       count_of(received), MPI_BYTE, mpi_rank(from), tag, messages_.handle,
                       MPI_STATUS_IGNORE));
  }

  Envelope probe(Rank from, Tag tag) override {
    const Patience::Wait waiting(patience_);
    MPI_Status status;
    check(MPI_Probe(mpi_rank(from), mpi_tag(tag), messages_.handle, &status));
    return envelope_of(status);
  }

  std::optional<Envelope> try_probe(Rank from, Tag tag) override {
    MPI_Status status;
    int found = 0;
    // Open MPI looks before it reads the network, so the first probe misses what has just come.
    for (int attempt = 0; attempt < 2 && found == 0; ++attempt) {
      check(MPI_Iprobe(mpi_rank(from), mpi_tag(tag), messages_.handle, &found, &status));
    }
    return found == 0 ? std::nullopt : std::optional(envelope_of(status));
  }

  Request start_send(Rank to, Tag tag, Bytes data, SendMode mode) override {
    note_start(data.size());
    const auto call = mode == SendMode::Standard ? MPI_Isend : MPI_Issend;
    MPI_Request request{};
    check(
        call(data.data(), count_of(data), MPI_BYTE, to, mpi_tag(tag), messages_.handle, &request));
    return wrap_request(request);
  }

  Request start_receive(Rank from, Tag tag, MutableBytes data) override {
    note_start(data.size());
    MPI_Request request{};
    check(MPI_Irecv(data.data(), count_of(data), MPI_BYTE, from, mpi_tag(tag), messages_.handle,
                    &request));
    return wrap_request(request);
  }

  bool test(Request request) override {
    MPI_Request pending = unwrap_request(request);
    int done = 0;
    check(MPI_Test(&pending, &done, MPI_STATUS_IGNORE));
    has_waited = has_waited || done != 0;
    return done != 0;
  }

  void wait(Request request) override {
    const Patience::Wait waiting(patience_, started_bytes);
    has_waited = true;
    MPI_Request pending = unwrap_request(request);
    check(MPI_Wait(&pending, MPI_STATUS_IGNORE));
  }

  Communicator whole() override { return handle_of(&messages_); }

  Communicator open(const core::RankSet& members) override {
    const Patience::Wait waiting(patience_);
    std::vector<int> ranges;  // The first rank, the last and the stride of each.
    for (const core::RankSet::Interval interval : members.intervals()) {
      ranges.insert(ranges.end(), {interval.begin, interval.end - 1, 1});
    }
    MPI_Group everyone{};
    MPI_Group group{};
    MPI_Comm made{};
    check(MPI_Comm_group(creation_.handle, &everyone));
    check(MPI_Group_range_incl(everyone, static_cast<int>(ranges.size() / 3),
                               reinterpret_cast<int(*)[3]>(ranges.data()), &group));
    const int outcome = MPI_Comm_create_group(creation_.handle, group, 0, &made);
    MPI_Group_free(&group);
    MPI_Group_free(&everyone);
    check(outcome);
    return handle_of(new Owned(made, Owned::By::Taking));
  }

  void close(Communicator communicator) noexcept override { delete &owned(communicator); }

  void barrier(Communicator communicator) override {
    const Patience::Wait waiting(patience_);
    check(MPI_Barrier(owned(communicator).handle));
  }

  void broadcast(Communicator communicator, int root, MutableBytes data) override {
    const Patience::Wait waiting(patience_, data.size());
    check(MPI_Bcast(data.data(), count_of(data), MPI_BYTE, root, owned(communicator).handle));
  }

  void scatter(Communicator communicator, int root, const std::byte* all, const Layout* layout,
               MutableBytes mine) override {
    const Patience::Wait waiting(patience_, extent_of(communicator, layout, mine.size()));
    MPI_Comm comm = owned(communicator).handle;
    const int size = count_of(mine);
    check(layout == nullptr
              ? MPI_Scatter(all, size, MPI_BYTE, mine.data(), size, MPI_BYTE, root, comm)
              : MPI_Scatterv(all, layout->sizes.data(), layout->offsets.data(), MPI_BYTE,
                             mine.data(), size, MPI_BYTE, root, comm));
  }

  void gather(Communicator communicator, int root, Bytes mine, std::byte* all,
              const Layout* layout) override {
    const Patience::Wait waiting(patience_, extent_of(communicator, layout, mine.size()));
    MPI_Comm comm = owned(communicator).handle;
    const int size = count_of(mine);
    if (layout == nullptr) {
      check(root == kEveryMember
                ? MPI_Allgather(mine.data(), size, MPI_BYTE, all, size, MPI_BYTE, comm)
                : MPI_Gather(mine.data(), size, MPI_BYTE, all, size, MPI_BYTE, root, comm));
      return;
    }
    const int* sizes = layout->sizes.data();
    const int* offsets = layout->offsets.data();
    check(
        root == kEveryMember
            ? MPI_Allgatherv(mine.data(), size, MPI_BYTE, all, sizes, offsets, MPI_BYTE, comm)
            : MPI_Gatherv(mine.data(), size, MPI_BYTE, all, sizes, offsets, MPI_BYTE, root, comm));
  }

  void all_to_all(Communicator communicator, Bytes sent, const Layout* sent_layout,
                  MutableBytes received, const Layout* received_layout) override {
    const Patience::Wait waiting(patience_, sent.size() + received.size());
    const Owned& comm = owned(communicator);
    if (sent_layout == nullptr) {
      const int block = count_of(sent) / comm.size;
      check(MPI_Alltoall(sent.data(), block, MPI_BYTE, received.data(), block, MPI_BYTE,
                         comm.handle));
      return;
    }
    check(MPI_Alltoallv(sent.data(), sent_layout->sizes.data(), sent_layout->offsets.data(),
                        MPI_BYTE, received.data(), received_layout->sizes.data(),
                        received_layout->offsets.data(), MPI_BYTE, comm.handle));
  }

  void reduce(Communicator communicator, int root, Operation operation, Bytes mine,
              std::byte* result) override {
    const Patience::Wait waiting(patience_, mine.size());
    const Owned& comm = owned(communicator);
    const bool gets_result = root == kEveryMember || root == comm.position;
    const void* input = gets_result && mine.data() == result ? MPI_IN_PLACE : mine.data();
    std::vector<std::byte> copy;
    if (!kAnyRootReducesInPlace && root > 0 && input == MPI_IN_PLACE) {
      copy.assign(mine.begin(), mine.end());
      input = copy.data();
    }
    const int count = count_of(mine, operation);
    MPI_Datatype type = datatype_of(operation);
    check(root == kEveryMember
              ? MPI_Allreduce(input, result, count, type, op_of(operation), comm.handle)
              : MPI_Reduce(input, gets_result ? result : nullptr, count, type, op_of(operation),
                           root, comm.handle));
  }

  void scan(Communicator communicator, Operation operation, Bytes mine,
            std::byte* result) override {
    const Patience::Wait waiting(patience_, mine.size());
    const void* input = mine.data() == result ? MPI_IN_PLACE : mine.data();
    check(MPI_Scan(input, result, count_of(mine, operation), datatype_of(operation),
                   op_of(operation), owned(communicator).handle));
  }

  void write_file(Communicator communicator, const os::FilePart& part) override {
    write_file_part(owned(communicator).handle, part);
  }

  Request start_barrier(Communicator communicator) override {
    MPI_Request request{};
    check(MPI_Ibarrier(owned(communicator).handle, &request));
    return wrap_request(request);
  }

  Request start_parcel(Communicator communicator, int to, Tag tag, Bytes data) override {
    note_start(data.size());
    MPI_Request request{};
    check(MPI_Issend(data.data(), count_of(data), MPI_BYTE, to, mpi_tag(tag),
                     owned(communicator).handle, &request));
    return wrap_request(request);
  }

  std::optional<Envelope> await_parcel(Communicator communicator, Tag tag, Request until) override {
    const Patience::Wait waiting(patience_, started_bytes);
    MPI_Status status;
    for (int found = 0; found == 0;) {
      if (test(until)) return std::nullopt;
      check(MPI_Iprobe(MPI_ANY_SOURCE, mpi_tag(tag), owned(communicator).handle, &found, &status));
    }
    return envelope_of(status);
  }

  void receive_parcel(Communicator communicator, const Envelope& envelope,
                      MutableBytes data) override {
    const Patience::Wait waiting(patience_, data.size());
    check(MPI_Recv(data.data(), count_of(data), MPI_BYTE, envelope.source, mpi_tag(envelope.tag),
                   owned(communicator).handle, MPI_STATUS_IGNORE));
  }

 private:
  static void note_start(std::size_t bytes) {
    started_bytes = (std::exchange(has_waited, false) ? 0 : started_bytes) + bytes;
  }

  MPI_Op op_of(Operation operation) const { return operators_.of(operation); }

  Owned messages_;
  /// Open MPI makes a communicator by messages on the parent, which a wildcard probe could see.
  Owned creation_;
  Patience patience_;
  bool is_alone_;
  /// Of the latest transfers that were started together, which is what a `wait` is taken to move.
  /// A deputy has its own.
  static inline thread_local std::size_t started_bytes = 0;
  static inline thread_local bool has_waited = false;
  Operators operators_;
};

}  // namespace

std::unique_ptr<runtime::Transport> make_transport(MPI_Comm parent, bool is_alone) {
  if (!is_running()) throw TransportError("lqc can start only between MPI_Init and MPI_Finalize");
  if (parent == MPI_COMM_NULL) throw TransportError("the communicator is MPI_COMM_NULL");
  int is_inter = 0;
  check(MPI_Comm_test_inter(parent, &is_inter));
  if (is_inter != 0) throw TransportError("the communicator is an intercommunicator");
  return std::make_unique<MpiTransport>(parent, is_alone);
}

}  // namespace lqc::mpi
