#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "local/values/error.hpp"
#include "local/values/shape_table.hpp"

namespace lqc::local {
namespace {

/// Whether `shape` is among its own fields, at any depth, with no array or function between.
bool contains_itself(const Shape& shape) {
  std::vector<const Shape*> pending{&shape};
  std::unordered_set<const Shape*> seen;
  while (!pending.empty()) {
    const Shape* next = pending.back();
    pending.pop_back();
    for (const auto& fields : next->variants) {
      for (const Shape::Field& field : fields) {
        if (field.shape == &shape) return true;
        if (seen.insert(field.shape).second) pending.push_back(field.shape);
      }
    }
  }
  return false;
}

using WordTypes = std::vector<ShapeNode::WordType>;

/// Puts `field` at the first offset from `from` where each word keeps one type in all variants.
/// Then references can be counted, and an array's length read, without a look at the variant.
std::uint32_t place_field(WordTypes& words, std::size_t from, const WordTypes& field) {
  for (;; ++from) {
    const auto shared = static_cast<std::ptrdiff_t>(std::min(field.size(), words.size() - from));
    const auto start = words.begin() + static_cast<std::ptrdiff_t>(from);
    if (!std::equal(start, start + shared, field.begin())) continue;
    words.insert(words.end(), field.begin() + shared, field.end());
    return static_cast<std::uint32_t>(from);
  }
}

Layout layout_from(const WordTypes& words) {
  Layout layout;
  for (std::uint32_t at = 0; at < words.size(); ++at) {
    layout.words.push_back(words[at].kind);
    if (words[at].kind == WordKind::Object) layout.objects.push_back(at);
  }
  return layout;
}

WordTypes lay_out_fields(ShapeNode& node) {
  WordTypes words;
  if (node.is(ShapeKind::Enum)) words.push_back({WordKind::Integer});
  const std::size_t first = words.size();
  for (auto& fields : node.variants) {
    std::size_t next = first;
    for (Shape::Field& field : fields) {
      // The table owns its nodes, and one without a layout has not been handed out yet.
      auto& inner = const_cast<ShapeNode&>(node_of(field.shape));
      lay_out(inner);
      field.offset = place_field(words, next, inner.word_types);
      next = field.offset + inner.words;
      node.is_plain = node.is_plain && inner.is_plain;
      if (words.size() > Shapes::kMaxWords) {
        throw RunError(fmt::format("the type {} is too large: a value may have {} fields in all",
                                   to_string(node), Shapes::kMaxWords));
      }
    }
  }
  return words;
}

WordKind only_word(ShapeKind kind) {
  if (kind == ShapeKind::Float) return WordKind::Float;
  if (kind == ShapeKind::F32) return WordKind::F32;
  return kind <= ShapeKind::TypeRep ? WordKind::Integer : WordKind::Object;
}

void set_layout(ShapeNode& shape, WordTypes words) {
  shape.layout = layout_from(words);
  shape.word_types = std::move(words);
  shape.words = static_cast<std::uint32_t>(shape.layout.words.size());
  shape.is_trivial = shape.words <= 1 && !shape.has_objects();
  shape.stride = shape.is_scalar() ? storage_of(shape.kind).bytes : shape.words * sizeof(Word);
}

}  // namespace

void lay_out(ShapeNode& node) {
  if (node.has_layout || node.free_variables > 0) return;
  const bool has_fields =
      node.is(ShapeKind::Tuple) || node.is(ShapeKind::Struct) || node.is(ShapeKind::Enum);
  node.is_boxed = node.is(ShapeKind::Enum) && contains_itself(node);
  if (has_fields && !node.is_boxed) {
    node.is_plain = true;
    set_layout(node, lay_out_fields(node));
  } else {
    node.is_plain = node.is_scalar() || node.is(ShapeKind::Loc);
    const WordKind kind = only_word(node.kind);
    set_layout(node, {{kind, kind == WordKind::Object ? &node : nullptr}});
  }
  node.has_layout = true;
}

void lay_out_box(ShapeNode& node) {
  if (node.is_boxed) node.box_layout = layout_from(lay_out_fields(node));
}

}  // namespace lqc::local
