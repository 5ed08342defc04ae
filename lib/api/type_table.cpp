#include "api/type_table.hpp"

#include <utility>

#include "api/host_array.hpp"
#include "api/host_types.hpp"
#include "core/program.hpp"

namespace lqc::api {
namespace {

using local::Shape;
using local::ShapeKind;

lqc_kind kind_of_type(const Shape& shape) {
  if (const lqc_kind element = element_kind(shape); element != LQC_NONE) return element;
  if (shape.axes() > 0) return LQC_ARRAY;
  if (is_map(shape)) return LQC_MAP;
  switch (shape.kind) {
    case ShapeKind::String:
      return LQC_STRING;
    case ShapeKind::Array:
      return LQC_LIST;
    case ShapeKind::Struct:
      return LQC_STRUCT;
    case ShapeKind::Enum:
      return shape.data->is_library && shape.data->name == "Option" ? LQC_OPTION : LQC_ENUM;
    case ShapeKind::Host:
      return LQC_OBJECT;
    default:
      return LQC_TUPLE;
  }
}

}  // namespace

const lqc_type& TypeTable::of(const Shape& shape) {
  if (const auto found = known_.find(&shape); found != known_.end()) return *found->second;
  const lqc_type& type =
      add({.kind = kind_of_type(shape), .dimensions = static_cast<std::int32_t>(shape.axes())},
          local::to_string(shape), members_of(shape));
  known_.emplace(&shape, &type);
  return type;
}

const lqc_type& TypeTable::of_extern(const core::Function& function, const Shape& shape) {
  std::vector<lqc_member> members = members_of(shape);
  for (std::size_t index = 0; index < shape.parameters().size(); ++index) {
    members[index].is_inout = shape.inout[index] ? 1 : 0;
  }
  return add({.kind = LQC_FUNCTION, .is_pure = function.is_io ? 0 : 1}, function.name,
             std::move(members));
}

const lqc_type& TypeTable::add(lqc_type type, std::string name, std::vector<lqc_member> members) {
  Node& node = nodes_.emplace_front(Node{type, std::move(name), std::move(members)});
  node.type.name = node.name.c_str();
  node.type.size = node.members.size();
  node.type.members = node.members.data();
  return node.type;
}

std::vector<lqc_member> TypeTable::members_of(const Shape& shape) {
  const lqc_kind kind = kind_of_type(shape);
  if (kind == LQC_STRUCT) return fields_of(shape, 0);
  std::vector<lqc_member> members;
  if (shape.is(ShapeKind::Enum)) {
    for (std::uint32_t variant = 0; variant < shape.variants.size(); ++variant) {
      const std::string& name = shape.data->variants[variant].name;
      members.push_back({name.c_str(), &add({.kind = LQC_TUPLE}, name, fields_of(shape, variant))});
    }
  } else if (kind != LQC_OBJECT) {
    for (const Shape* part : shape.parts) members.push_back({"", &of(*part)});
  }
  return members;
}

std::vector<lqc_member> TypeTable::fields_of(const Shape& shape, std::uint32_t variant) {
  const auto& declared = shape.data->variants[variant].fields;
  std::vector<lqc_member> members;
  members.reserve(declared.size());
  for (std::size_t index = 0; index < declared.size(); ++index) {
    members.push_back({declared[index].name.c_str(), &of(*shape.fields(variant)[index].shape)});
  }
  return members;
}

}  // namespace lqc::api
