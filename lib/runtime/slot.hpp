#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "local/values/value.hpp"

namespace lqc::runtime {

struct Slot;

/// A choreographic value that is not located, or nothing. It is immutable, and copies share.
class Compound {
 public:
  enum class Kind : std::uint8_t {
    Data,      ///< A tuple or an enum value. The tag is its variant.
    Closure,   ///< The tag is its network function, and the fields are its captures.
    Instance,  ///< The first field is a Closure, and the rest are its type arguments.
  };

  Compound() = default;
  /// Its fields are empty, and are filled in before it is shared.
  Compound(Kind kind, std::uint32_t tag, std::size_t field_count);
  Compound(const Compound& other) : node_(other.node_) {
    if (node_ != nullptr) ++node_->references;
  }
  Compound(Compound&& other) noexcept : node_(std::exchange(other.node_, nullptr)) {}
  Compound& operator=(Compound other) noexcept {
    std::swap(node_, other.node_);
    return *this;
  }
  ~Compound() { reset(); }

  void reset() noexcept {
    if (node_ != nullptr && --node_->references == 0) destroy(node_);
    node_ = nullptr;
  }
  bool empty() const { return node_ == nullptr; }
  bool is(Kind kind) const { return node_ != nullptr && node_->kind == kind; }
  bool is_unshared() const { return node_->references == 1; }
  std::uint32_t tag() const { return node_->tag; }
  inline std::span<Slot> fields() const;

 private:
  /// The fields follow it.
  struct Node {
    std::size_t references = 1;
    Node* next_to_free = nullptr;
    std::size_t field_count = 0;
    std::uint32_t tag = 0;
    Kind kind = Kind::Data;
  };

  /// Needs no stack, however long a list is.
  static void destroy(Node* node) noexcept;

  Node* node_ = nullptr;
};

/// A choreographic value as one rank has it: the content of a register. Its type says which part
/// counts. Where the rank does not hold a located value, `value` is empty or stale.
struct Slot {
  local::Value value;
  Compound compound;

  void reset() noexcept {
    value.reset();
    compound.reset();
  }
  bool is_trivial() const { return value.is_trivial() && compound.empty(); }
  /// If it is the `last` use of `from`, that no longer keeps anything alive afterwards.
  void assign(Slot& from, bool last) {
    if (!try_assign(from)) assign_in_full(from, last);
  }
  /// The same if both are trivial. Otherwise it gives false.
  [[gnu::always_inline]] bool try_assign(const Slot& from) {
    if (!from.is_trivial() || !is_trivial()) [[unlikely]] {
      return false;
    }
    value.overwrite(from.value.shape(), from.value.word());
    return true;
  }

 private:
  void assign_in_full(Slot& from, bool last);
};

std::span<Slot> Compound::fields() const {
  return {reinterpret_cast<Slot*>(node_ + 1), node_->field_count};
}

}  // namespace lqc::runtime
