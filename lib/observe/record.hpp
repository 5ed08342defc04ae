#pragma once

// What one rank measured. Lines, figures and events are plain bytes, so that they can be sent.

#include <cstdint>
#include <string>
#include <vector>

#include "core/rank_set.hpp"
#include "support/source.hpp"

namespace lqc::observe {

using core::Rank;
using Nanoseconds = std::int64_t;

/// The steady clock. A simulated Transport's own is virtual.
Nanoseconds clock_now();

struct Line {
  FileId file;
  std::uint32_t number = 0;
  friend auto operator<=>(const Line&, const Line&) = default;
};

/// A message is counted by its sender and a barrier by its first member, so figures add up.
struct Figures {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
  std::uint64_t barriers = 0;
  Nanoseconds computing = 0;
  Nanoseconds waiting = 0;
  Nanoseconds in_barriers = 0;
  bool is_farm = false;

  Nanoseconds time() const { return computing + waiting + in_barriers; }
  Figures& operator+=(const Figures& other);
};

struct LineFigures {
  Line line;
  Figures figures;
};

/// See local::Copies.
struct LineCopies {
  Line line;
  std::uint64_t count = 0;
  std::uint64_t bytes = 0;
};

struct Event {
  // clang-format off
  enum class Kind : std::uint8_t {
    Compute, Send, Receive, Exchange, Wait, Open, Barrier,
    Broadcast, Scatter, Gather, AllToAll, Reduce, Scan,
    Unrecorded,  ///< All that followed the last event that there was room for.
  };
  // clang-format on

  Kind kind = Kind::Compute;
  Rank peer = -1;  ///< The other end, or a collective's root. Negative if there is none.
  Line line;
  Nanoseconds begin = 0;
  Nanoseconds end = 0;
  std::uint64_t bytes = 0;  ///< Sent, or for a Receive, received.
  /// An arrow joins each event that has a `link` to the one with that `anchor`: a send, or the
  /// root's part in a collective. Both ranks work the number out alone. 0 is none.
  std::uint64_t anchor = 0;
  std::uint64_t link = 0;
};

struct Record {
  struct Header {
    Nanoseconds begin = 0;
    Nanoseconds end = 0;
    std::uint64_t dropped_events = 0;
    double compile_seconds = 0;
  };

  Header header;
  std::vector<LineFigures> lines;  ///< Empty on an idle rank.
  std::vector<Event> events;
  std::vector<LineCopies> copies;  ///< Of the process. A line may come several times.
  /// A line of text for each hot function that stayed interpreted.
  std::string interpreted;
};

}  // namespace lqc::observe
