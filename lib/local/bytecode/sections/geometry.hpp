#pragma once

#include <deque>
#include <initializer_list>

#include "local/bytecode/builder.hpp"
#include "local/bytecode/sections/failures.hpp"
#include "local/bytecode/sections/section.hpp"

namespace lqc::local {

/// Emits the arithmetic and the checks that say where the elements of a section are.
class Geometry {
 public:
  Geometry(Builder& builder, std::deque<Service>& services)
      : builder_(builder), services_(services) {}

  Section section(const HeldArray& array);
  /// All of `data`, which has as many elements as `extents` say.
  Section whole(const Shape* shape, Register data, Registers extents);
  static Registers pack(const Section& section);
  /// The same in registers that no assignment changes.
  Section stable(Section section);

  /// Checks each index against its extent, and gives the element's position in the data.
  Register locate(const Section& section, const Registers& indices);
  Section slice(const Section& section, const Subscripts& subscripts, const Shape* result);
  /// Axis i of the result is axis `order[i]` of `section`.
  Section permute(const Section& section, const Registers& order);
  Register count(const Section& section);

  void require_same_shape(const Section& a, const Section& b, Misfit misfit);
  /// `failure` gets `inputs`, and throws.
  void require(Register condition, Service failure, Registers inputs);

  // These leave out what adds 0 or multiplies by 1.
  Register add(Register a, Register b);
  Register subtract(Register a, Register b);
  Register multiply(Register a, Register b);
  Register apply(Op op, Register a, Register b) {
    return builder_.compute(op, WordKind::Integer, a, b);
  }
  bool is(Register value, std::int64_t constant) const {
    return builder_.facts[value].constant == static_cast<Word>(constant);
  }

 private:
  /// A subscript with nothing left out. An index has no `end`.
  struct Bounds {
    Register begin = 0;
    std::optional<Register> end;
    Register step = 0;
  };

  std::vector<Bounds> checked_bounds(const Section& section, const Subscripts& subscripts);
  void add_axis(Section& result, const Bounds& bounds, Register stride);
  Spacing spacing_of(const Section& section, const Subscripts& subscripts) const;
  Register choose(const Registers& choices, Register position);
  Register all_of(const Registers& conditions);
  std::uint32_t add_failure(Service failure, Registers inputs);

  Builder& builder_;
  std::deque<Service>& services_;
};

}  // namespace lqc::local
