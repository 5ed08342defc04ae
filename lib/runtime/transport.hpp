#pragma once

// All that the runtime asks of a network: a small part of MPI, in bytes, with MPI's rules. Messages
// from one rank to another do not overtake each other, a send may block until it is received, and
// a collective may or may not wait for the other members.
//
// Every message and barrier of a job passes through this interface. To measure or trace a job,
// wrap its Transport in another, and ask the Interpreter which source line is running.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "core/rank_set.hpp"
#include "os/parts/file_part.hpp"
#include "runtime/operation.hpp"

namespace lqc::runtime {

using core::Rank;
using Bytes = std::span<const std::byte>;
using MutableBytes = std::span<std::byte>;

/// As the source of a probe.
inline constexpr Rank kAnyRank = -1;
/// As either side of an exchange, which then does not happen.
inline constexpr Rank kNoRank = -2;
/// As the root of a gather or a reduction: every member gets the result.
inline constexpr int kEveryMember = -1;

enum class Tag : std::uint8_t {
  Value,   ///< A value, or a piece of one.
  Length,  ///< The length of a value that follows in pieces.
  Order,   ///< From the manager of a pool to a worker.
  Report,  ///< From a worker to the manager. It is taken from any rank.
  Steal,   ///< Among the members of an `explore`. It is taken from any rank.
  Piece,   ///< Part of a long Order, Report or Steal.
  /// The first message of a `halo` to a neighbour. It alone may be shorter than its receive.
  FaceHeader,
  Face,  ///< The others, for plain elements.
  /// For other elements. It is received while earlier halos may have yet to receive a Face.
  FaceArchive,
  /// Of an `exchange`. Those on one communicator use the two in turn.
  EvenParcel,
  OddParcel,
  Partial,  ///< Of fused reductions.
  Any,      ///< For probes.
  /// The Report of a farm over teams. One within k others of those uses the k-th tag after this.
  TeamReport,
};

enum class SendMode : std::uint8_t { Standard, Synchronous };

/// Which threads of a rank may use its transport.
enum class Threads : std::uint8_t {
  Simulated,  ///< The rank has no thread of its own, and its clock is not the real one.
  One,
  InTurn,  ///< Any, but no two may be in the library below at once.
  AtOnce,  ///< Any, in turn, while others use the library below for their own ends.
};

/// These two mean something only to the transport that gave them out.
enum class Communicator : std::uintptr_t {};
enum class Request : std::uintptr_t {};

struct Envelope {
  Rank source = 0;
  Tag tag = Tag::Value;
  std::size_t size = 0;
};

/// Where each member's block lies in a buffer, in bytes.
struct Layout {
  std::vector<int> sizes;
  std::vector<int> offsets;
};

/// The network itself failed.
class TransportError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// No buffer is longer than INT_MAX bytes. A `root` is a position among the members in rank order.
class Transport {
 public:
  Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  virtual ~Transport() = default;

  virtual Rank rank() const = 0;
  virtual Rank size() const = 0;
  /// Nanoseconds since some fixed time. It is all that a farm knows of how long its tasks take.
  virtual std::int64_t now() = 0;
  virtual Threads threads() const = 0;
  /// Whether another thread may move transfers on while the rank's own stays out of the transport.
  virtual bool may_change_threads() const { return threads() >= Threads::InTurn; }
  /// For a rank that has polled in vain for so many nanoseconds. It may sleep a little.
  virtual void rest(std::int64_t waited) = 0;

  virtual void send(Rank to, Tag tag, Bytes data, SendMode mode) = 0;
  /// The message has exactly the size of `data`.
  virtual void receive(Rank from, Tag tag, MutableBytes data) = 0;
  /// Sends and receives a Tag::Value at once.
  virtual void exchange(Rank to, Bytes sent, Rank from, MutableBytes received) = 0;
  virtual Envelope probe(Rank from, Tag tag) = 0;
  virtual std::optional<Envelope> try_probe(Rank from, Tag tag) = 0;

  /// The buffer is in use until `wait` returns or `test` is true, which also ends the request.
  virtual Request start_send(Rank to, Tag tag, Bytes data, SendMode mode) = 0;
  virtual Request start_receive(Rank from, Tag tag, MutableBytes data) = 0;
  virtual bool test(Request request) = 0;
  virtual void wait(Request request) = 0;

  /// The communicator of all ranks, which is always open.
  virtual Communicator whole() = 0;
  /// Opening and closing are collective over the members, and involve nobody else.
  virtual Communicator open(const core::RankSet& members) = 0;
  virtual void close(Communicator communicator) noexcept = 0;

  virtual void barrier(Communicator communicator) = 0;
  virtual void broadcast(Communicator communicator, int root, MutableBytes data) = 0;
  /// In these three, blocks are of one size if the layout is null. All members agree on whether it
  /// is, but only those that have `all` fill it in.
  virtual void scatter(Communicator communicator, int root, const std::byte* all,
                       const Layout* layout, MutableBytes mine) = 0;
  virtual void gather(Communicator communicator, int root, Bytes mine, std::byte* all,
                      const Layout* layout) = 0;
  virtual void all_to_all(Communicator communicator, Bytes sent, const Layout* sent_layout,
                          MutableBytes received, const Layout* received_layout) = 0;
  /// `result` is as long as `mine` where it is written, and may be the same memory.
  virtual void reduce(Communicator communicator, int root, Operation operation, Bytes mine,
                      std::byte* result) = 0;
  virtual void scan(Communicator communicator, Operation operation, Bytes mine,
                    std::byte* result) = 0;
  /// Each member writes its part, of any length, of a file that all can open. The part is on the
  /// disk when this returns. A member that fails throws os::Error, and holds up no other.
  virtual void write_file(Communicator communicator, const os::FilePart& part) = 0;

  /// A barrier that does not block. A rank has one at a time.
  virtual Request start_barrier(Communicator communicator) = 0;

  // A parcel is a message that its receiver does not expect. It travels on a communicator, so no
  // operation of another set can take it, and its ends are positions among the members.

  /// The request ends only when the parcel has been received.
  virtual Request start_parcel(Communicator communicator, int to, Tag tag, Bytes data) = 0;
  /// Blocks until there is a parcel from any member. Gives none if `until` ends first.
  virtual std::optional<Envelope> await_parcel(Communicator communicator, Tag tag,
                                               Request until) = 0;
  virtual void receive_parcel(Communicator communicator, const Envelope& envelope,
                              MutableBytes data) = 0;
};

template <class T>
Bytes bytes_of(const T& object) {
  return std::as_bytes(std::span(&object, 1));
}

template <class T>
MutableBytes mutable_bytes_of(T& object) {
  return std::as_writable_bytes(std::span(&object, 1));
}

}  // namespace lqc::runtime
