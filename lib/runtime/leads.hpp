#pragma once

#include <cstdint>
#include <vector>

#include "runtime/transport.hpp"

namespace lqc::runtime {

/// How far a sender may be ahead of each receiver. Now and then a send is synchronous, so that the
/// receiver catches up before its memory fills. It takes room only for the ranks that it sends to.
class Leads {
 public:
  explicit Leads(bool is_always_synchronous) : most_(is_always_synchronous ? 0 : kMaxLead) {}

  [[gnu::always_inline]] SendMode next_mode(Rank to, std::size_t size) {
    Lead* lead = &table_[home_of(to)];
    if (lead->receiver != to) [[unlikely]] {
      lead = &find(to);
    }
    const std::size_t units = lead->units + 1 + size / kLeadUnit;
    if (units >= most_) [[unlikely]] {
      lead->units = 0;
      return SendMode::Synchronous;
    }
    lead->units = static_cast<std::uint32_t>(units);
    return SendMode::Standard;
  }

 private:
  /// A sender gets at most kMaxLead units ahead. A message is one, and one more for each kLeadUnit
  /// bytes.
  static constexpr std::size_t kLeadUnit = 512;
  static constexpr std::size_t kMaxLead = 1024;
  static constexpr std::uint32_t kFirstBits = 3;

  struct Lead {
    Rank receiver = kNoRank;
    std::uint32_t units = 0;
  };

  /// Fibonacci hashing, since neighbours are often a power of two apart.
  std::size_t home_of(Rank receiver) const {
    return (static_cast<std::uint32_t>(receiver) * 0x9E3779B9U) >> shift_;
  }
  /// Adds it if it is new.
  Lead& find(Rank receiver);
  /// Its entry, or the free one that it would take.
  Lead& probe(Rank receiver);

  std::vector<Lead> table_ = std::vector<Lead>(std::size_t{1} << kFirstBits);  ///< Half free.
  std::uint32_t shift_ = 32 - kFirstBits;
  std::uint32_t receivers_ = 0;
  std::size_t most_;
};

}  // namespace lqc::runtime
