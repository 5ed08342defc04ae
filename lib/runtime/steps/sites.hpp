#pragma once

// The sets and types of a statement may depend on registers. A site remembers what it made of each
// combination of their values, so that running the statement again does no set arithmetic and
// allocates nothing.

#include <map>
#include <span>
#include <vector>

#include "network/program.hpp"
#include "runtime/group.hpp"
#include "runtime/slot.hpp"
#include "runtime/transport.hpp"

namespace lqc::runtime {

/// Registers that hold `loc`, `locs` and `tyrep` values, and what they held when last read.
class Watch {
 public:
  using Key = std::vector<local::Word>;

  explicit Watch(const std::vector<network::Register>& registers);

  /// It goes by identity, so its cost does not grow with the size of a set.
  bool unchanged(const Slot* frame) const {
    for (const Watched& watched : watched_) {
      const local::Value& now = frame[watched.reg].value;
      if (now.shape() != watched.seen.shape() || now.word() != watched.seen.word()) return false;
    }
    return true;
  }
  /// Equal values give equal keys.
  const Key& read(const Slot* frame);

 private:
  static void add_to_key(const local::Value& value, Key& key);

  struct Watched {
    std::uint32_t reg = 0;
    local::Value seen;  ///< While it is kept, no other set can have its address.
  };

  std::vector<Watched> watched_;
  Key key_;
};

template <class Entry>
class Memo {
 public:
  explicit Memo(const std::vector<network::Register>& registers) : watch_(registers) {}

  /// The entry is good until the next call.
  template <class Make>
  [[gnu::always_inline]] Entry& get(const Slot* frame, const Make& make) {
    if (last_ == nullptr || !watch_.unchanged(frame)) [[unlikely]] {
      find(frame, make);
    }
    return *last_;
  }

 private:
  /// Picked sets are without number, so a full memo starts afresh.
  static constexpr std::size_t kCapacity = 1024;

  template <class Make>
  [[gnu::noinline]] void find(const Slot* frame, const Make& make) {
    last_ = nullptr;
    const Watch::Key& key = watch_.read(frame);
    auto found = entries_.find(key);
    if (found == entries_.end()) {
      if (entries_.size() == kCapacity) entries_.clear();
      found = entries_.emplace(key, make()).first;
    }
    last_ = &found->second;
  }

  Entry* last_ = nullptr;
  Watch watch_;
  std::map<Watch::Key, Entry> entries_;
};

inline bool names_ranks(const local::Value& value) {
  return !value.empty() &&
         (value.shape()->is(local::ShapeKind::Loc) || value.shape()->is(local::ShapeKind::Locs));
}

/// The members of `set` in a launch of `ranks`.
core::RankSet evaluate(const network::Set& set, const Slot* frame, Rank ranks);
/// Null on a rank that was not told one of its variables.
const local::Shape* evaluate(const network::Type& type, const Slot* frame, local::Shapes& shapes);
network::Set join(const network::Set& a, const network::Set& b);

/// How often a network::Loop goes round, or INT64_MAX if that is less. It is in control.cpp.
std::int64_t rounds_over(const local::Value& sequence);

class GroupSite {
 public:
  GroupSite(network::Set set, Rank self, Rank ranks)
      : memo_(set.variables), set_(std::move(set)), self_(self), ranks_(ranks) {
    if (set_.variables.empty()) declared_ = set_.ranks.single().value_or(kNoRank);
  }

  /// The member, if the set is one declared rank or one `loc` variable, or else kNoRank. A worker
  /// that is picked anew each round would miss the memo each time.
  Rank only_member(const Slot* frame) const {
    if (declared_ != kNoRank) return declared_;
    if (set_.variables.size() != 1 || !set_.ranks.empty()) return kNoRank;
    const local::Value& picked = frame[set_.variables.front().index].value;
    return !picked.empty() && picked.shape()->is(local::ShapeKind::Loc) ? picked.as_loc() : kNoRank;
  }

  [[gnu::always_inline]] Group& get(const Slot* frame) {
    return memo_.get(frame, [&] { return Group(evaluate(set_, frame, ranks_), self_); });
  }

 private:
  Memo<Group> memo_;
  network::Set set_;
  Rank declared_ = kNoRank;
  Rank self_;
  Rank ranks_;
};

/// A set that has one member. It needs no memo.
class RankSite {
 public:
  explicit RankSite(const network::Set& set);

  Rank get(const Slot* frame) const {
    if (fixed_ >= 0) return fixed_;
    const local::Value& value = frame[reg_].value;
    if (!value.empty() && value.shape()->is(local::ShapeKind::Loc)) return value.as_loc();
    return only_member(value);
  }

 private:
  static Rank only_member(const local::Value& locs);

  Rank fixed_ = -1;
  std::uint32_t reg_ = 0;
};

class TypeSite {
 public:
  /// It keeps the references.
  TypeSite(const network::Type& type, local::Shapes& shapes);

  /// See `evaluate`.
  const local::Shape* get(const Slot* frame) {
    return memo_.get(frame, [&] { return evaluate(type_, frame, shapes_); });
  }

 private:
  Memo<const local::Shape*> memo_;
  const network::Type& type_;
  local::Shapes& shapes_;
};

/// For what a projected program never does.
[[noreturn]] void throw_bad_program(const char* problem);

}  // namespace lqc::runtime
