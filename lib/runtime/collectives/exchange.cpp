// `exchange`, by the non-blocking consensus of Hoefler, Siebert and Lumsdaine.
//
// A member sends one parcel to each member that it has values for, and takes whatever comes. The
// sends are synchronous, so once they have ended its parcels have all been taken, and it enters a
// barrier that does not block. When that ends, everybody's have.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "runtime/collectives/collective.hpp"
#include "runtime/lease.hpp"

namespace lqc::runtime {
namespace {

using local::Value;
using local::Word;

/// A letter is a pair of an address and a value. A parcel has the values alone: their words if they
/// have a fixed size, and otherwise an archive of an array of them.
class SparseExchange {
 public:
  SparseExchange(Workspace& work, Group& members)
      : channel_(work.channel),
        shapes_(work.machine.shapes()),
        members_(members),
        sent_(work.operands[0]),
        letter_(sent_.shape()->element()),
        value_words_(letter_->is_plain ? letter_->words - 1 : 0) {}

  Value run() {
    sort_by_address();
    value_words_ > 0 ? pack_words() : pack_archives();
    if (members_.size() > 1) trade();
    const std::vector<Arrival> arrivals = in_order();
    Value received = value_words_ > 0 ? unpack_words(arrivals) : unpack_archives(arrivals);
    channel_.outgoing().clear();
    channel_.incoming().clear();
    return received;
  }

 private:
  /// Where some bytes lie in the channel's outgoing or incoming buffer.
  struct Stretch {
    std::size_t offset = 0;
    std::size_t size = 0;
  };
  struct Parcel {
    std::size_t count = 0;
    Stretch bytes;
    Value values;  ///< Until they are archived.
  };
  struct Piece {
    int sender = 0;
    Stretch bytes;
  };
  struct Arrival {
    Rank sender = 0;
    Bytes bytes;
  };

  const Word* letter_at(std::size_t index) const {
    return reinterpret_cast<const Word*>(sent_.buffer()->data) + index * letter_->words;
  }

  /// Visits each letter with its parcel. Neighbouring letters often share one.
  template <class Visit>
  void for_each_letter(const Visit& visit) {
    auto parcel = parcels_.end();
    for (std::size_t i = 0, count = sent_.size(); i < count; ++i) {
      const Word* letter = letter_at(i);
      const auto to = static_cast<Rank>(letter[0]);
      if (parcel == parcels_.end() || parcel->first != to) parcel = parcels_.try_emplace(to).first;
      visit(letter, parcel->second);
    }
  }

  void sort_by_address() {
    for_each_letter([](const Word* /*letter*/, Parcel& parcel) { ++parcel.count; });
    for (const auto& [to, parcel] : parcels_) {
      if (members_.position_of(to) >= 0) continue;
      throw local::RunError(
          fmt::format("`exchange` has a value for rank {}, which is no member", to));
    }
  }

  void pack_words() {
    const std::size_t size = value_words_ * sizeof(Word);
    std::size_t total = 0;
    for (auto& [to, parcel] : parcels_)
      parcel.bytes.offset = std::exchange(total, total + parcel.count * size);
    std::byte* const all = channel_.outgoing().extend(total).data();
    for_each_letter([&](const Word* letter, Parcel& parcel) {
      std::memcpy(all + parcel.bytes.offset + parcel.bytes.size, letter + 1, size);
      parcel.bytes.size += size;
    });
  }

  void pack_archives() {
    const local::Shape* array = shapes_.array(letter_->parts[1]);
    for (auto& [to, parcel] : parcels_) parcel.values = Value::array(array, parcel.count);
    for_each_letter([&](const Word* letter, Parcel& parcel) {
      parcel.values.push(Value::copy_of(array->element(), letter + 1));
    });
    ByteBuffer& archives = channel_.outgoing();
    for (auto& [to, parcel] : parcels_) {
      parcel.bytes.offset = archives.size();
      channel_.codec().encode(parcel.values, archives);
      parcel.bytes.size = archives.size() - parcel.bytes.offset;
    }
  }

  static Bytes part_of(const ByteBuffer& buffer, Stretch stretch) {
    return buffer.bytes().subspan(stretch.offset, stretch.size);
  }

  void trade() {
    Endpoint& endpoint = channel_.endpoint();
    Lease lease(endpoint, members_);
    Transport& transport = lease.transport();
    const Tag tag = lease.next_parcel_tag();
    std::vector<Request> sends;
    for (const auto& [to, parcel] : parcels_) {
      if (to == endpoint.rank()) continue;
      const int position = members_.position_of(to);
      endpoint.for_each_piece(part_of(channel_.outgoing(), parcel.bytes), [&](Bytes piece) {
        sends.push_back(transport.start_parcel(lease.handle(), position, tag, piece));
      });
    }
    const auto receive_until = [&](Request request) {
      while (const auto envelope = transport.await_parcel(lease.handle(), tag, request)) {
        pieces_.push_back({envelope->source, {channel_.incoming().size(), envelope->size}});
        transport.receive_parcel(lease.handle(), *envelope,
                                 channel_.incoming().extend(envelope->size));
      }
    };
    for (const Request send : sends) receive_until(send);
    receive_until(transport.start_barrier(lease.handle()));
    lease.synchronized();
  }

  /// One for each sender, this rank included, in rank order.
  std::vector<Arrival> in_order() {
    std::ranges::stable_sort(pieces_, {}, &Piece::sender);
    std::vector<Arrival> arrivals;
    for (auto first = pieces_.begin(), last = first; first != pieces_.end(); first = last) {
      last = std::find_if(first, pieces_.end(),
                          [&](const Piece& it) { return it.sender != first->sender; });
      arrivals.push_back({members_.member(first->sender), joined({first, last})});
    }
    const Rank self = channel_.endpoint().rank();
    if (const auto own = parcels_.find(self); own != parcels_.end()) {
      arrivals.insert(std::ranges::lower_bound(arrivals, self, {}, &Arrival::sender),
                      {self, part_of(channel_.outgoing(), own->second.bytes)});
    }
    return arrivals;
  }

  /// The pieces of a very long parcel may have come among those of others.
  Bytes joined(std::span<const Piece> pieces) {
    if (pieces.size() == 1) return part_of(channel_.incoming(), pieces.front().bytes);
    ByteBuffer& whole = long_parcels_.emplace_back();
    for (const Piece& piece : pieces) whole.append(part_of(channel_.incoming(), piece.bytes));
    return whole.bytes();
  }

  Value unpack_words(const std::vector<Arrival>& arrivals) const {
    const std::size_t size = value_words_ * sizeof(Word);
    std::size_t count = 0;
    for (const Arrival& arrival : arrivals) count += arrival.bytes.size() / size;
    Value received = Value::uninitialized(sent_.shape(), count);
    auto* letter = reinterpret_cast<Word*>(received.mutable_bytes().data());
    for (const auto& [sender, bytes] : arrivals) {
      for (std::size_t at = 0; at + size <= bytes.size(); at += size, letter += letter_->words) {
        letter[0] = static_cast<Word>(sender);
        std::memcpy(letter + 1, bytes.data() + at, size);
      }
    }
    return received;
  }

  Value unpack_archives(const std::vector<Arrival>& arrivals) {
    Value received = Value::array(sent_.shape());
    for (const auto& [sender, bytes] : arrivals) {
      const Value values = channel_.codec().decode_all(shapes_.array(letter_->parts[1]), bytes);
      for (std::size_t i = 0; i < values.size(); ++i) {
        std::array fields{Value::of_loc(shapes_, sender), values.at(i)};
        received.push(Value::aggregate(letter_, fields));
      }
    }
    return received;
  }

  Channel& channel_;
  local::Shapes& shapes_;
  Group& members_;
  const Value& sent_;
  const local::Shape* letter_;
  std::size_t value_words_;  ///< 0 if the values are archived.
  std::map<Rank, Parcel> parcels_;
  std::vector<Piece> pieces_;
  std::vector<ByteBuffer> long_parcels_;
};

}  // namespace

Value exchange(Workspace& work, Parties& parties) {
  return SparseExchange(work, parties.members).run();
}

}  // namespace lqc::runtime
