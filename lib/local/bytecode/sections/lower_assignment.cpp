// Assignments that write the elements of an array where they are.

#include <algorithm>

#include "local/bytecode/lowerer.hpp"
#include "local/bytecode/sections/storage.hpp"
#include "support/overloaded.hpp"

namespace lqc::local {

namespace expr = core::expr;

namespace {

/// Whether evaluating it twice in a row is the same as evaluating it once.
bool is_repeatable(const core::Expr& expr) {
  bool repeatable = std::visit(
      []<class Node>(const Node&) {
        return kIsOneOf<Node, expr::Integer, expr::Variable, expr::Global, expr::Unary,
                        expr::Binary, expr::Cast, expr::Aggregate, expr::Field, expr::Index>;
      },
      expr.node);
  core::for_each_child(
      expr, [&](const core::Expr& child) { repeatable = repeatable && is_repeatable(child); });
  return repeatable;
}

}  // namespace

bool Lowerer::is_array_assignment(const expr::Assign& node) {
  const Expr& value = *node.value;
  if (node.op) return false;
  if (std::holds_alternative<expr::Elementwise>(value.node)) return true;
  return is_section(value) && (shape_of(value.type)->axes() > 0 ||
                               std::holds_alternative<expr::Slice>(node.place->node));
}

void Lowerer::assign_array(const Place& place, Formula value) {
  // In `a = a + b` the shape cannot change.
  const bool keeps_shape = std::ranges::any_of(value.leaves, [&](const Section& leaf) {
    return leaf.is_whole && place.steps.empty() && leaf.data == place.root.front() &&
           leaf.shape == place.shape;
  });
  if (place.slice || value.target || keeps_shape) return write_in_place(place, std::move(value));
  if (place.shape->element()->has_objects()) return write(place, materialise(value, place.shape));

  // A leaf that shares the old elements then has a reference to them, and they are not reused.
  for (Section& leaf : value.leaves) leaf.data = builder_.stable(leaf.data);
  const Section& first = value.leaves.front();
  const Slot slot = open(place);
  const Register data =
      run_service(reuse_service(state_.shapes.array(place.shape->element())),
                  {take(place, slot).front(), geometry_.count(first)}, 1, WordKind::Object);
  write_elements(value, geometry_.whole(place.shape, data, first.extents), Op::Initialize);
  put(place, slot, flatten({{data}, first.extents}));
}

/// A leaf in the target's own array is read where it is after the array has been unshared. If it
/// had a reference of its own, unsharing would copy the whole array.
void Lowerer::write_in_place(const Place& place, Formula value) {
  const auto is_read_again = [&](const Section& leaf) {
    return !place.steps.empty() && leaf.source != nullptr && is_repeatable(*leaf.source) &&
           leaf.shape->element() == place.shape->element() &&
           !leaf.shape->element()->has_objects() &&
           share_a_register(storage_of(*leaf.source), place.root);
  };
  std::vector<Section*> relatives;
  for (std::size_t i = 0; i < value.leaves.size(); ++i) {
    Section& leaf = value.leaves[i];
    if (i == value.target) continue;
    if ((place.steps.empty() && leaf.data == place.root.front()) || is_read_again(leaf)) {
      relatives.push_back(&leaf);
    } else {
      leaf.data = builder_.stable(leaf.data);
    }
  }

  const Section target = part_of_place(place, open_array(place));
  const auto source = std::ranges::find_if(value.leaves, [](const Section& s) { return s.shape; });
  if (source != value.leaves.end()) {
    geometry_.require_same_shape(*source, target, Misfit::Assignment);
  }
  if (value.target) value.leaves[*value.target] = target;
  Registers suspects = Geometry::pack(target);
  std::size_t suspect_count = 0;
  for (Section* leaf : relatives) {
    if (!place.steps.empty()) leaf->data = evaluate(*leaf->source).front();
    if (leaf->is_whole && target.is_whole) continue;
    append(suspects, Geometry::pack(*leaf));
    ++suspect_count;
  }
  if (suspect_count == 0) return write_elements(value, target, Op::Store);
  write_with_detour(value, target,
                    run_service(overlap_service(target.extents.size(), suspect_count), suspects, 0,
                                WordKind::Integer));
}

/// Writes to a temporary array first if `overlaps`. One loop serves both cases.
void Lowerer::write_with_detour(const Formula& value, const Section& target, Register overlaps) {
  const Label direct = builder_.new_label();
  const Label chosen = builder_.new_label();
  const Label done = builder_.new_label();
  const Registers words = builder_.fresh(packed_shape(*target.shape)->layout.words);
  builder_.jump_if(overlaps, false, direct);
  const Register temporary = new_elements(*target.shape, geometry_.count(target));
  builder_.move(words, Geometry::pack(geometry_.whole(target.shape, temporary, target.extents)));
  builder_.jump(chosen);
  builder_.place(direct);
  builder_.move(words, Geometry::pack(target));
  builder_.place(chosen);

  const Section written = geometry_.section({target.shape, words, target.spacing});
  write_elements(value, written, Op::Store);
  builder_.jump_if(overlaps, false, done);
  write_elements(Formula::of(geometry_.whole(target.shape, written.data, target.extents)), target,
                 Op::Store);
  builder_.place(done);
}

}  // namespace lqc::local
