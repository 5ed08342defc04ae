#include "journal/forms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <unordered_set>

#include "core/program.hpp"
#include "journal/tables.hpp"
#include "local/values/extents.hpp"

namespace lqc::journal {
namespace {

using local::Shape;
using local::ShapeKind;
using local::Value;

enum class StandIn : std::uint8_t { None, Entries, Array, Rng, Table, Unknown };

StandIn stand_in_for(const Shape& shape, Forms::Use use = Forms::Use::Records) {
  if (!shape.is(ShapeKind::Struct) || !shape.data->is_library) return StandIn::None;
  if (shape.data->name == "Rng") return StandIn::Rng;
  if (shape.data->name == "Table" && use == Forms::Use::Records) return StandIn::Table;
  if (shape.axes() > 0) return StandIn::Array;
  if (shape.owner->collection(shape) != nullptr) return StandIn::Entries;
  const auto is_private = [](const auto& field) { return field.name.starts_with('_'); };
  const auto& fields = shape.data->variants.front().fields;
  return std::any_of(fields.begin(), fields.end(), is_private) ? StandIn::Unknown : StandIn::None;
}

const Shape* shape_of_sizes(const Shape& shape) {
  return shape.owner->array(shape.owner->simple(ShapeKind::Int));
}

Form form_of_fields(const Shape& shape, std::uint32_t variant) {
  Form form;
  for (const Shape::Field& field : shape.fields(variant)) form.parts.push_back(field.shape);
  form.before.assign(form.parts.size(), ",");
  std::string opening = "[";
  form.after = "]";
  if (shape.is(ShapeKind::Struct)) {
    const auto& fields = shape.data->variants.front().fields;
    for (std::size_t i = 0; i < fields.size(); ++i) form.before[i] += '"' + fields[i].name + "\":";
    opening = "{";
    form.after = "}";
  } else if (shape.is(ShapeKind::Enum)) {
    const std::string name = '"' + shape.data->variants[variant].name + '"';
    if (form.parts.empty()) return {.after = name};
    opening = '{' + name + (form.parts.size() == 1 ? ":" : ":[");
    form.after = form.parts.size() == 1 ? "}" : "]}";
  }
  if (form.parts.empty()) return {.after = opening + form.after};
  form.before.front().replace(0, 1, opening);
  return form;
}

Form form_of(const Shape& shape, std::uint32_t variant, Forms::Use use) {
  local::Shapes& shapes = *shape.owner;
  switch (stand_in_for(shape, use)) {
    case StandIn::Entries:
      return {{""}, {shapes.array(shapes.tuple(shape.parts))}, ""};
    case StandIn::Array:
      return {{R"({"shape":)", R"(,"elements":)"},
              {shape_of_sizes(shape), shapes.array(shape.parts.front())},
              "}"};
    case StandIn::Rng:
      return {{R"({"state":)"}, {shapes.simple(ShapeKind::Int)}, "}"};
    case StandIn::Table:
      return form_of_table(shapes);
    case StandIn::None:
    case StandIn::Unknown:
      break;
  }
  return form_of_fields(shape, variant);
}

// An ArrayN is `_elements`, then `_shape`, which is an int or a tuple of them.

std::vector<Value> parts_of_array(const Value& array) {
  const Value extents = array.field(1);
  Value sizes = Value::array(shape_of_sizes(*array.shape()));
  for (std::uint32_t axis = 0; axis < extents.shape()->words; ++axis) {
    sizes.push(Value::from_word(sizes.shape()->element(), extents.words()[axis]));
  }
  return {sizes, array.field(0)};
}

std::optional<Value> assemble_array(const Shape& shape, const Value& sizes, const Value& elements) {
  const Shape* extents = shape.fields()[1].shape;
  const auto words = sizes.elements<local::Word>();
  if (words.size() != shape.axes()) return std::nullopt;
  if (local::element_count(words) != static_cast<std::int64_t>(elements.size()))
    return std::nullopt;
  std::array fields{elements, Value::adopt(extents, words.data())};
  return Value::aggregate(&shape, fields);
}

/// By the library's own `to_map`, since the hashes in a map are this release's.
Value assemble_map(local::Machine& machine, const Shape& shape, Value& entries) {
  const core::Program& program = machine.code().program();
  core::FunctionId id{static_cast<std::uint32_t>(program.functions.size())};
  do {
    --id.index;
  } while (program.functions[id].name != "to_map" ||
           program.functions[id].span.file != shape.data->span.file);
  const local::Argument argument{&entries, true};
  return machine.call(machine.code().routine(id, shape.parts), {&argument, 1});
}

std::optional<std::string> obstacle_in(const Shape& shape, std::unordered_set<const Shape*>& seen) {
  if (!seen.insert(&shape).second) return std::nullopt;
  if (shape.is(ShapeKind::Loc) || shape.is(ShapeKind::Locs)) return "a location";
  if (shape.is(ShapeKind::Function)) return "a function";
  const StandIn stand_in = stand_in_for(shape);
  if (stand_in == StandIn::Unknown || (stand_in == StandIn::Entries && shape.data->name != "Map")) {
    return fmt::format("a `{}`", type_name(shape));
  }
  if (shape.is(ShapeKind::Array)) return obstacle_in(*shape.element(), seen);
  for (const auto& fields : shape.variants) {
    for (const Shape::Field& field : fields) {
      if (auto obstacle = obstacle_in(*field.shape, seen)) return obstacle;
    }
  }
  return std::nullopt;
}

}  // namespace

const std::vector<Form>& Forms::of(const Shape& shape) {
  std::vector<Form>& forms = known_[&shape];
  while (forms.size() < shape.variants.size()) {
    forms.push_back(form_of(shape, static_cast<std::uint32_t>(forms.size()), use_));
  }
  return forms;
}

std::vector<Value> Forms::parts_of(const Value& value) const {
  const Shape& shape = *value.shape();
  const StandIn stand_in = stand_in_for(shape, use_);
  if (stand_in == StandIn::Table) return parts_of_table(value);
  if (stand_in == StandIn::Entries) return {shape.owner->collection(shape)->entries(value)};
  if (stand_in == StandIn::Array) return parts_of_array(value);
  std::vector<Value> parts(shape.fields(value.variant()).size());
  for (std::size_t i = 0; i < parts.size(); ++i) parts[i] = value.field(i);
  return parts;
}

std::optional<Value> assemble(local::Machine& machine, const Shape& shape, std::uint32_t variant,
                              std::span<Value> parts) {
  const StandIn stand_in = stand_in_for(shape);
  if (stand_in == StandIn::Entries) return assemble_map(machine, shape, parts[0]);
  if (stand_in == StandIn::Array) return assemble_array(shape, parts[0], parts[1]);
  if (stand_in == StandIn::Table) return assemble_table(shape, parts);
  return Value::construct(&shape, variant, parts);
}

std::optional<std::string> obstacle_to_storing(const Shape& shape) {
  std::unordered_set<const Shape*> seen;
  return obstacle_in(shape, seen);
}

}  // namespace lqc::journal
