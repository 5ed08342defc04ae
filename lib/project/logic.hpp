#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <optional>
#include <unordered_map>
#include <vector>

#include "support/id.hpp"

namespace lqc::project {

/// Holds a value during projection. One that holds a location, a set or a bool is also an atom of
/// the logic: "I am in it", or "it is true".
using Slot = Id<struct SlotTag>;

class Logic;

/// A statement about the rank that runs the code, as a reduced ordered decision diagram. Equal
/// formulas are the same node, so atoms that do not interact are never enumerated.
class Formula {
 public:
  Formula() = default;
  static Formula always() { return {nullptr, 1}; }

  bool is_false() const { return node_ == 0; }
  bool is_true() const { return node_ == 1; }
  bool is_constant() const { return node_ < 2; }
  /// The atom tested first, and the rest of the formula for each of its values.
  Slot atom() const;
  Formula when(bool value) const;
  std::uint32_t id() const { return node_; }

  static Formula choose(Formula test, Formula then, Formula otherwise);
  friend Formula operator&(Formula a, Formula b) { return choose(a, b, {}); }
  friend Formula operator|(Formula a, Formula b) { return choose(a, always(), b); }
  friend Formula operator-(Formula a, Formula b) { return choose(b, {}, a); }
  Formula operator!() const { return always() - *this; }
  Formula& operator&=(Formula other) { return *this = *this & other; }
  Formula& operator|=(Formula other) { return *this = *this | other; }
  Formula& operator-=(Formula other) { return *this = *this - other; }
  friend bool operator==(Formula a, Formula b) { return a.node_ == b.node_; }

  bool implies(Formula other) const { return (*this - other).is_false(); }
  /// A formula, usually smaller and with no new atoms, that agrees with this one wherever `care`
  /// holds.
  Formula given(Formula care) const;
  /// Whether it holds for some values of the chosen atoms.
  Formula for_some(const std::function<bool(Slot)>& is_chosen) const;
  /// Replaces atoms, of which none has a later position than `last`.
  Formula replace(const std::function<std::optional<Formula>(Slot)>& replacement,
                  std::uint64_t last) const;
  std::vector<Slot> atoms() const;

 private:
  friend class Logic;
  using Rebuild = std::function<Formula(Formula node, Formula if_true, Formula if_false)>;
  Formula(Logic* logic, std::uint32_t node) : logic_(logic), node_(node) {}
  Formula fold(const Rebuild& rebuild, std::uint64_t last,
               std::unordered_map<std::uint32_t, Formula>& done) const;
  Formula given(Formula care, std::unordered_map<std::uint64_t, Formula>& done) const;

  Logic* logic_ = nullptr;
  std::uint32_t node_ = 0;
};

/// Thrown when a program would take unreasonable time or memory to project.
struct TooComplex : std::exception {};

/// Owns the nodes of formulas.
class Logic {
 public:
  Logic();
  Logic(const Logic&) = delete;
  Logic& operator=(const Logic&) = delete;
  ~Logic() = default;

  /// Makes `slot` an atom. Atoms are tested by tier, and within a tier by slot. A diagram stays
  /// small when atoms that depend on each other are close.
  void add_atom(Slot slot, std::uint32_t tier);
  Formula atom(Slot slot) { return {this, node(slot, 1, 0)}; }
  /// Where an atom comes in the order of testing.
  std::uint64_t position(Slot atom) const {
    return (std::uint64_t{tiers_[atom.index]} << 32U) | atom.index;
  }
  /// The last tier that `formula` tests.
  std::uint32_t last_tier(Formula formula) const;
  /// Counts work against the limit.
  void spend(std::size_t work);
  /// Raises the limit, so that it grows with the size of the program.
  void allow(std::size_t work) { allowance_ += work; }

 private:
  friend class Formula;
  struct Node {
    Slot atom;
    std::uint32_t if_true = 0;
    std::uint32_t if_false = 0;
  };
  struct Choice {
    std::uint32_t test = 0;
    std::uint32_t then = 0;
    std::uint32_t otherwise = 0;
    std::uint32_t result = 0;
  };

  std::uint64_t order(std::uint32_t node) const;
  std::uint32_t node(Slot atom, std::uint32_t if_true, std::uint32_t if_false);
  std::uint32_t& bucket(const Node& wanted);
  void grow();
  std::uint32_t choose(std::uint32_t test, std::uint32_t then, std::uint32_t otherwise);

  std::vector<std::uint32_t> tiers_;
  std::vector<Node> nodes_;
  std::vector<std::uint32_t> buckets_;  ///< Open addressing over nodes_, with 0 for empty.
  std::vector<Choice> recent_;
  std::size_t work_ = 0;
  std::size_t allowance_ = 0;
};

}  // namespace lqc::project
