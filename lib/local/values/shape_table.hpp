#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/fingerprint.hpp"
#include "local/values/heap.hpp"
#include "local/values/shape.hpp"

namespace lqc::local {

/// Every Shape is one of these.
struct ShapeNode : Shape {
  struct WordType {
    WordKind kind = WordKind::Integer;
    const Shape* object = nullptr;
    friend bool operator==(const WordType&, const WordType&) = default;
  };

  std::vector<WordType> word_types;
  std::uint32_t depth = 1;
  /// How many enclosing binders it needs. If any, it has no values, and so no fields or layout.
  std::uint32_t free_variables = 0;
  bool has_layout = false;
};

inline const ShapeNode& node_of(const Shape* shape) {
  return *static_cast<const ShapeNode*>(shape);
}

struct Shapes::Tables {
  explicit Tables(Shapes& owner) : shapes(owner) {}

  /// The shape with these parts. A new one is unfinished until `finish`.
  const Shape* intern(ShapeKind kind, std::uint32_t id = 0, ShapeList parts = {},
                      const std::vector<bool>& inout = {});
  /// `bound` lists the variables of the enclosing polymorphic function types, outermost first.
  const Shape* translate(const core::Type& type, std::span<const TypeBinding> bindings,
                         std::vector<core::TypeVariableId>& bound);
  /// Calls `build`, then gives the new shapes their fields and layouts. If that fails, none is
  /// kept.
  const Shape* finish(const std::function<const Shape*()>& build);

  Shapes& shapes;
  std::vector<std::unique_ptr<ShapeNode>> nodes;
  std::unordered_multimap<std::uint64_t, const ShapeNode*> by_hash;
  std::map<std::pair<core::FunctionId, std::vector<const Shape*>>, Instance> instances;
  std::map<std::uint32_t, Collection> collections;
  std::map<std::uint32_t, std::shared_ptr<const HostType>> host_types;
  std::optional<core::Twins> twins;
  Heap heap;

 private:
  void find_fields(ShapeNode& node);
};

/// Sets the layout of a shape whose fields are known, as are those of every shape it contains.
void lay_out(ShapeNode& node);
/// Sets Shape::box_layout, once every shape has its own layout.
void lay_out_box(ShapeNode& node);

// The finaliser of SplitMix64. Lowering writes it out too.
inline constexpr std::uint64_t kHashIncrement = 0x9e3779b97f4a7c15;
struct HashStep {
  std::uint64_t shift;
  std::uint64_t factor;
};
inline constexpr std::array<HashStep, 3> kHashSteps{
    {{30, 0xbf58476d1ce4e5b9}, {27, 0x94d049bb133111eb}, {31, 1}}};

/// One step of the hash that shapes and values share.
constexpr std::uint64_t mix_hash(std::uint64_t state, std::uint64_t word) {
  std::uint64_t bits = state + word + kHashIncrement;
#pragma GCC unroll 3
  for (const HashStep step : kHashSteps) bits = (bits ^ (bits >> step.shift)) * step.factor;
  return bits;
}

}  // namespace lqc::local
