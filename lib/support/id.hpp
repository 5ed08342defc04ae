#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <utility>

namespace lqc {

/// An index into one kind of table. The tag keeps indices of different tables apart.
template <class Tag>
struct Id {
  std::uint32_t index = 0;
  friend auto operator<=>(Id, Id) = default;
};

/// A growing table. References to its entries stay valid as it grows.
template <class Key, class Entry>
class Table {
 public:
  Key add(Entry entry) {
    const Key key = next_id();
    entries_.push_back(std::move(entry));
    return key;
  }
  /// Removes the entries from `first` on.
  void truncate(Key first) { entries_.resize(first.index); }
  Key next_id() const { return Key{static_cast<std::uint32_t>(entries_.size())}; }
  Entry& operator[](Key key) { return entries_[key.index]; }
  const Entry& operator[](Key key) const { return entries_[key.index]; }
  std::size_t size() const { return entries_.size(); }
  auto begin() { return entries_.begin(); }
  auto end() { return entries_.end(); }
  auto begin() const { return entries_.begin(); }
  auto end() const { return entries_.end(); }

 private:
  std::deque<Entry> entries_;
};

}  // namespace lqc

template <class Tag>
struct std::hash<lqc::Id<Tag>> {
  std::size_t operator()(lqc::Id<Tag> id) const noexcept { return id.index; }
};
