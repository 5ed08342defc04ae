#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "local/values/leaves.hpp"
#include "local/values/shape_table.hpp"
#include "local/values/short_text.hpp"
#include "local/values/walk.hpp"

namespace lqc::local {
namespace {

enum class Relation : std::uint8_t { Equality, Partial, Total };

std::strong_ordering compare_shapes(const Shape* a, const Shape* b) {
  if (a == b) return std::strong_ordering::equal;
  if (const auto order = std::tie(a->kind, a->id) <=> std::tie(b->kind, b->id); order != 0) {
    return order;
  }
  const auto order = std::lexicographical_compare_three_way(
      a->parts.begin(), a->parts.end(), b->parts.begin(), b->parts.end(), compare_shapes);
  if (order != 0) return order;
  return a->inout < b->inout ? std::strong_ordering::less : std::strong_ordering::greater;
}

core::FunctionId identity_of(const Instance& instance) {
  return instance.shape->owner->twins().first_of(instance.function);
}

std::strong_ordering compare_instances(const Instance& a, const Instance& b) {
  if (identity_of(a) != identity_of(b)) return identity_of(a) <=> identity_of(b);
  return std::lexicographical_compare_three_way(a.types.begin(), a.types.end(), b.types.begin(),
                                                b.types.end(), compare_shapes);
}

std::vector<core::RankInterval> intervals_in(const View& locs) {
  const Value value = locs.to_value();
  return {value.intervals().begin(), value.intervals().end()};
}

/// As the lists of their members would compare.
std::strong_ordering compare_locs(const View& left, const View& right) {
  if (left.bytes() == right.bytes()) return std::strong_ordering::equal;
  const auto a = intervals_in(left);
  const auto b = intervals_in(right);
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    if (a[i].begin != b[i].begin) return a[i].begin <=> b[i].begin;
    if (a[i].end == b[i].end) continue;
    // The shorter interval is followed by a greater member than the longer has, or by none.
    const bool is_last = i + 1 == (a[i].end < b[i].end ? a : b).size();
    return is_last ? a[i].end <=> b[i].end : b[i].end <=> a[i].end;
  }
  return a.size() <=> b.size();
}

bool has_parts(const Shape& shape) {
  return shape.kind >= ShapeKind::Array && shape.kind <= ShapeKind::Enum;
}

std::partial_ordering compare_leaves(const View& a, const View& b, Relation relation) {
  switch (a.shape->kind) {
    case ShapeKind::Float:
    case ShapeKind::F32: {
      const auto order = a.real() <=> b.real();
      if (relation != Relation::Total || order != std::partial_ordering::unordered) return order;
      return std::isnan(a.real()) <=> std::isnan(b.real());
    }
    case ShapeKind::TypeRep:
      return compare_shapes(as_object<Shape>(a.word), as_object<Shape>(b.word));
    case ShapeKind::String:
      return a.bytes() <=> b.bytes();
    case ShapeKind::Locs:
      return compare_locs(a, b);
    case ShapeKind::Host:
      return a.key_of_host_object() <=> b.key_of_host_object();
    default:
      return a.shape->exceeds_int() ? a.word <=> b.word : int_of(a.word) <=> int_of(b.word);
  }
}

bool is_array_of_scalars(const Shape& shape) {
  return shape.is(ShapeKind::Array) && shape.element()->is_scalar();
}

std::partial_ordering compare_scalars(const View& a, const View& b, Relation relation) {
  const auto lengths = a.buffer().length <=> b.buffer().length;
  if (relation == Relation::Equality && lengths != 0) return lengths;
  const std::int64_t count = std::min(a.buffer().length, b.buffer().length);
  const NumberKind kind = storage_of(a.shape->element()->kind).kind;
  return with_number_type(kind, [&]<class T>(T) -> std::partial_ordering {
    const auto* xs = reinterpret_cast<const T*>(a.buffer().data);
    const auto* ys = reinterpret_cast<const T*>(b.buffer().data);
    for (std::int64_t i = 0; i < count; ++i) {
      if (xs[i] == ys[i]) continue;
      const std::partial_ordering order = xs[i] <=> ys[i];
      if (relation != Relation::Total || order != std::partial_ordering::unordered) return order;
      if (std::isnan(xs[i]) != std::isnan(ys[i])) return std::isnan(xs[i]) <=> std::isnan(ys[i]);
    }
    return lengths;
  });
}

std::partial_ordering compare_views(const View& a, const View& b, Relation relation);

const Collection* collection_of(const Shape& shape) {
  return shape.is(ShapeKind::Struct) ? shape.owner->collection(shape) : nullptr;
}

View kept(Value array, std::vector<Value>& keep) {
  const View view{array.shape(), nullptr, array.word()};
  keep.push_back(std::move(array));
  return view;
}

/// Shows a collection as its sorted entries, which `keep` holds. Leaves anything else alone.
View canonical(const View& view, std::vector<Value>& keep) {
  const Collection* collection = collection_of(*view.shape);
  if (collection == nullptr) return view;
  const Value entries = collection->entries(view.to_value());
  const Parts parts(View::of(entries));
  std::vector<std::size_t> order(parts.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
    return compare_views(parts[a], parts[b], Relation::Total) < 0;
  });
  Value sorted = Value::array(entries.shape(), order.size());
  for (const std::size_t index : order) sorted.push(entries.at(index));
  return kept(std::move(sorted), keep);
}

class Comparison {
 public:
  explicit Comparison(Relation relation) : relation_(relation) {}

  std::partial_ordering run(const View& a, const View& b) {
    const auto [left, right] = comparable(a, b);
    if (!has_parts(*left.shape)) return compare_leaves(left, right, relation_);
    if (is_array_of_scalars(*left.shape)) return compare_scalars(left, right, relation_);
    std::partial_ordering order = compare_heads(left, right);
    if (order != 0) return order;
    Frame frame{Parts(left), Parts(right)};
    while (order == 0) {
      if (frame.next < std::min(frame.a.size(), frame.b.size())) {
        order = step(frame);
        continue;
      }
      order = frame.a.size() <=> frame.b.size();
      if (outer_.empty()) break;
      frame = outer_.back();
      outer_.pop_back();
    }
    return order;
  }

 private:
  struct Frame {
    Parts a;
    Parts b;
    std::size_t next = 0;
  };

  /// Shows collections as arrays, or as two bools if they are known to be unequal.
  std::pair<View, View> comparable(const View& a, const View& b) {
    const Collection* collection = collection_of(*a.shape);
    if (collection == nullptr) return {a, b};
    if (relation_ == Relation::Equality && collection->line_up) {
      Value left = a.to_value();
      Value right = b.to_value();
      const Collection::LineUp outcome = collection->line_up(left, right);
      if (outcome == Collection::LineUp::Unequal) {
        const Shape* flag = a.shape->owner->simple(ShapeKind::Bool);
        return {View{flag, nullptr, 0}, View{flag, nullptr, 1}};
      }
      if (outcome == Collection::LineUp::Done) {
        return {kept(std::move(left), keep_), kept(std::move(right), keep_)};
      }
    }
    return {canonical(a, keep_), canonical(b, keep_)};
  }

  /// What can be told without a look at the parts.
  std::partial_ordering compare_heads(const View& a, const View& b) const {
    if (a.shape->is(ShapeKind::Function)) return compare_instances(a.instance(), b.instance());
    if (a.shape->is(ShapeKind::Array) && relation_ == Relation::Equality) {
      return a.buffer().length <=> b.buffer().length;
    }
    return a.variant() <=> b.variant();
  }

  std::partial_ordering step(Frame& frame) {
    const auto [a, b] = comparable(frame.a[frame.next], frame.b[frame.next]);
    ++frame.next;
    if (!has_parts(*a.shape)) return compare_leaves(a, b, relation_);
    if (is_array_of_scalars(*a.shape)) return compare_scalars(a, b, relation_);
    if (const auto order = compare_heads(a, b); order != 0) return order;
    // The tail of a list needs no frame.
    if (frame.next < std::max(frame.a.size(), frame.b.size())) outer_.push_back(frame);
    frame = {Parts(a), Parts(b)};
    return std::partial_ordering::equivalent;
  }

  Relation relation_;
  std::vector<Frame> outer_;
  std::vector<Value> keep_;
};

std::partial_ordering compare_views(const View& a, const View& b, Relation relation) {
  if (is_array_of_scalars(*a.shape)) return compare_scalars(a, b, relation);
  return has_parts(*a.shape) ? Comparison(relation).run(a, b) : compare_leaves(a, b, relation);
}

std::uint64_t hash_bytes(std::uint64_t state, std::string_view bytes) {
  state = mix_hash(state, bytes.size());
  for (std::size_t at = 0; at < bytes.size(); at += sizeof(Word)) {
    state = mix_hash(state, word_of_bytes(bytes.substr(at, sizeof(Word))));
  }
  return state;
}

/// Adds all of `view` but its parts.
std::uint64_t hash_head(std::uint64_t state, const View& view) {
  switch (view.shape->kind) {
    case ShapeKind::Float:
    case ShapeKind::F32:
      // Adding zero makes -0.0 positive. The bits of a NaN depend on how it was computed.
      return mix_hash(state, std::isnan(view.real()) ? 1 : word_of(view.real() + 0.0));
    case ShapeKind::TypeRep:
      return mix_hash(state, as_object<Shape>(view.word)->hash);
    case ShapeKind::String:
      return hash_bytes(state, view.bytes());
    case ShapeKind::Locs: {
      // Programs can see a hash, so it does not depend on how a set is stored.
      const auto intervals = intervals_in(view);
      return hash_bytes(state, {reinterpret_cast<const char*>(intervals.data()),
                                std::span(intervals).size_bytes()});
    }
    case ShapeKind::Host:
      return hash_bytes(state, view.key_of_host_object());
    case ShapeKind::Array:
      return mix_hash(state, word_of(view.buffer().length));
    case ShapeKind::Function:
      return mix_hash(state, identity_of(view.instance()).index);
    case ShapeKind::Enum:
      return mix_hash(state, view.variant());
    case ShapeKind::Tuple:
    case ShapeKind::Struct:
      return state;
    default:
      return mix_hash(state, view.word);
  }
}

void add_leaves(const Shape& shape, std::uint32_t offset, std::vector<Shape::Field>& leaves) {
  const bool is_aggregate = shape.is(ShapeKind::Tuple) || shape.is(ShapeKind::Struct);
  if (!is_aggregate || shape.owner->collection(shape) != nullptr) {
    leaves.push_back({&shape, offset});
    return;
  }
  if (shape.words == 0) return;
  for (const Shape::Field& field : shape.fields()) {
    add_leaves(*field.shape, offset + field.offset, leaves);
  }
}

}  // namespace

std::vector<Shape::Field> leaves_of(const Shape& shape) {
  std::vector<Shape::Field> leaves;
  add_leaves(shape, 0, leaves);
  return leaves;
}

bool is_whole_word(const Shape& leaf) {
  if (!leaf.is(ShapeKind::Enum)) {
    return leaf.is_integer() || leaf.is(ShapeKind::Bool) || leaf.is(ShapeKind::Loc);
  }
  return leaf.words == 1 &&
         std::ranges::all_of(leaf.variants, [](const auto& fields) { return fields.empty(); });
}

bool equal(const View& a, const View& b) {
  if (a.shape->is(ShapeKind::String)) return a.bytes() == b.bytes();
  return compare_views(a, b, Relation::Equality) == 0;
}

std::partial_ordering compare(const View& a, const View& b) {
  return compare_views(a, b, Relation::Partial);
}

std::weak_ordering total_order(const View& a, const View& b) {
  const auto order = compare_views(a, b, Relation::Total);
  if (order == 0) return std::weak_ordering::equivalent;
  return order < 0 ? std::weak_ordering::less : std::weak_ordering::greater;
}

std::uint64_t hash(const View& view) {
  if (!has_parts(*view.shape)) return hash_head(0, view);
  std::vector<Value> keep;
  std::vector<std::pair<Parts, std::size_t>> outer;
  const View whole = canonical(view, keep);
  std::uint64_t state = hash_head(0, whole);
  Parts parts(whole);
  for (std::size_t next = 0; next < parts.size() || !outer.empty();) {
    if (next == parts.size()) {
      std::tie(parts, next) = outer.back();
      outer.pop_back();
    }
    const View part = canonical(parts[next++], keep);
    state = hash_head(state, part);
    if (!has_parts(*part.shape)) continue;
    if (next < parts.size()) outer.emplace_back(parts, next);
    parts = Parts(part);
    next = 0;
  }
  return state;
}

bool operator==(const Value& a, const Value& b) {
  if (a.empty() || a.shape() != b.shape()) return a.shape() == b.shape();
  return equal(View::of(a), View::of(b));
}

std::partial_ordering operator<=>(const Value& a, const Value& b) {
  return compare(View::of(a), View::of(b));
}

std::weak_ordering total_order(const Value& a, const Value& b) {
  return total_order(View::of(a), View::of(b));
}

std::uint64_t hash(const Value& value) {
  return hash(View::of(value));
}

}  // namespace lqc::local
