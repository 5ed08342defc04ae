// `exchange`, by the non-blocking consensus of Hoefler, Siebert and Lumsdaine.
//
// A member sends one parcel to each member that it has values for, and takes whatever comes. The
// sends are synchronous, so once they have ended its parcels have all been taken, and it enters a
// barrier that does not block. When that ends, everybody's have.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <memory_resource>

#include "runtime/collectives/collective.hpp"
#include "runtime/lease.hpp"
#include "support/known_size.hpp"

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
    const std::pmr::vector<Arrival> arrivals = in_order();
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
    std::byte* next = nullptr;  ///< Where the next value's words go.
    Value values;               ///< Until they are archived.
  };
  struct Piece {
    int sender = 0;
    Stretch bytes;
  };
  struct Arrival {
    Rank sender = 0;
    Bytes bytes;
  };

  /// Visits each letter with its parcel. Most find it among the recent ones, with no search.
  template <class Visit>
  void for_each_letter(const Visit& visit) {
    const std::size_t words = letter_->words;
    const auto* letter = reinterpret_cast<const Word*>(sent_.buffer()->data);
    for (const Word* const end = letter + sent_.size() * words; letter != end; letter += words) {
      const auto to = static_cast<Rank>(letter[0]);
      auto*& entry = recent_[letter[0] % recent_.size()];
      if (entry == nullptr || entry->first != to) [[unlikely]] {
        entry = &*parcels_.try_emplace(to).first;
      }
      visit(letter, entry->second);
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
    std::byte* const all = channel_.outgoing().extend(sent_.size() * size).data();
    std::size_t total = 0;
    for (auto& [to, parcel] : parcels_) {
      parcel.bytes = {total, parcel.count * size};
      parcel.next = all + total;
      total += parcel.bytes.size;
    }
    with_known_size(size, [&](auto known) {
      for_each_letter([known](const Word* letter, Parcel& parcel) {
        std::memcpy(std::exchange(parcel.next, parcel.next + known), letter + 1, known);
      });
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
    std::pmr::vector<Request> sends(&memory_);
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
  std::pmr::vector<Arrival> in_order() {
    // Those of one sender keep the order that they came in.
    std::ranges::sort(pieces_, {},
                      [](const Piece& it) { return std::pair(it.sender, it.bytes.offset); });
    std::pmr::vector<Arrival> arrivals(&memory_);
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

  /// Makes a letter of each value of a parcel. Returns their end.
  template <class Size>
  static Word* address(Arrival arrival, Size size, Word* letter) {
    for (std::size_t at = 0; at + size <= arrival.bytes.size(); at += size) {
      letter[0] = static_cast<Word>(arrival.sender);
      std::memcpy(letter + 1, arrival.bytes.data() + at, size);
      letter += 1 + size / sizeof(Word);
    }
    return letter;
  }

  Value unpack_words(const std::pmr::vector<Arrival>& arrivals) const {
    const std::size_t size = value_words_ * sizeof(Word);
    std::size_t count = 0;
    for (const Arrival& arrival : arrivals) count += arrival.bytes.size() / size;
    Value received = Value::uninitialized(sent_.shape(), count);
    auto* letter = reinterpret_cast<Word*>(received.mutable_bytes().data());
    for (const Arrival& arrival : arrivals) {
      with_known_size(size, [&](auto known) { letter = address(arrival, known, letter); });
    }
    return received;
  }

  Value unpack_archives(const std::pmr::vector<Arrival>& arrivals) {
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
  /// An exchange with a few neighbours keeps its lists here, and allocates only its result.
  std::array<std::byte, 2048> room_{};
  std::pmr::monotonic_buffer_resource memory_{room_.data(), room_.size()};
  std::pmr::map<Rank, Parcel> parcels_{&memory_};
  std::array<std::pair<const Rank, Parcel>*, 32> recent_{};  ///< By the low bits of the rank.
  std::pmr::vector<Piece> pieces_{&memory_};
  std::vector<ByteBuffer> long_parcels_;
};

}  // namespace

Value exchange(Workspace& work, Parties& parties) {
  return SparseExchange(work, parties.members).run();
}

}  // namespace lqc::runtime
