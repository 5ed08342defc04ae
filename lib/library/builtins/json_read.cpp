#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>

#include "core/program.hpp"
#include "library/builtins/json.hpp"
#include "library/builtins/numeric_arrays.hpp"
#include "library/formats/error.hpp"
#include "library/formats/json.hpp"
#include "library/formats/table/reader.hpp"
#include "library/formats/table/writer.hpp"
#include "library/frequent/map.hpp"

namespace lqc::library {
namespace {

using local::Shape;
using local::ShapeKind;
using JsonArray = JsonDocument::Array;
using JsonObject = JsonDocument::Object;
using JsonText = JsonDocument::Text;

/// The bits of a whole number that `type` can hold.
std::optional<local::Word> integer_in(const JsonDocument::Node& node, const NumberTraits& type) {
  if (const auto* natural = std::get_if<std::uint64_t>(&node)) {
    return *natural <= type.greatest() ? std::optional(*natural) : std::nullopt;
  }
  std::int64_t value = 0;
  if (const auto* negative = std::get_if<std::int64_t>(&node)) {
    value = *negative;
  } else if (const auto* real = std::get_if<double>(&node);
             real != nullptr && std::abs(*real) < 0x1p53 && *real == std::trunc(*real)) {
    // 12.0 and 1e3 are whole too, as far as a float holds every whole number.
    value = static_cast<std::int64_t>(*real);
  } else {
    return std::nullopt;
  }
  const auto word = static_cast<local::Word>(value);
  return (value < 0 ? value >= type.least() : word <= type.greatest()) ? std::optional(word)
                                                                       : std::nullopt;
}

std::optional<double> real_in(const JsonDocument& document, std::size_t at) {
  if (const auto* real = std::get_if<double>(&document[at])) return *real;
  if (const auto* natural = std::get_if<std::uint64_t>(&document[at]))
    return static_cast<double>(*natural);
  if (const auto* negative = std::get_if<std::int64_t>(&document[at]))
    return static_cast<double>(*negative);
  const std::string_view word =
      std::holds_alternative<JsonText>(document[at]) ? document.text(at) : "";
  if (word == "NaN") return std::numeric_limits<double>::quiet_NaN();
  if (word == "Infinity" || word == "-Infinity") return word[0] == '-' ? -HUGE_VAL : HUGE_VAL;
  return std::nullopt;
}

/// No field can be called `type`, so `type_` stands for it, unless that is a key too. Gives the
/// number of fields if there is none for the key.
std::size_t field_for(std::string_view key, const std::vector<core::DataType::Field>& fields,
                      const std::vector<std::string_view>& keys) {
  auto found = std::ranges::find(fields, key, &core::DataType::Field::name);
  if (found == fields.end()) {
    found = std::ranges::find_if(fields, [&](const core::DataType::Field& field) {
      return field.name.size() == key.size() + 1 && field.name.starts_with(key) &&
             field.name.ends_with('_') && std::ranges::count(keys, field.name) == 0;
    });
  }
  return static_cast<std::size_t>(found - fields.begin());
}

template <class Names>
std::string listed(const Names& names) {
  constexpr std::size_t kMostListed = 20;
  std::string list;
  for (std::size_t i = 0; i < std::min(names.size(), kMostListed); ++i) {
    list += (i == 0 ? "" : ", ") + excerpt(names[i]);
  }
  return names.size() > kMostListed ? list + " and more" : list;
}

/// `at` is always the index of a node in the document.
class JsonReader {
 public:
  JsonReader(std::string_view text, std::string_view source)
      : document_(text, source), source_(source) {}

  Value read(std::size_t at, const Shape* shape) {
    require_json_form(*shape);
    if (shape->is_scalar() || shape->is(ShapeKind::String)) return read_simple(at, shape);
    if (shape->is(ShapeKind::Array) || shape->axes() > 0) return read_array(at, shape);
    if (shape->is(ShapeKind::Tuple)) return read_fields(at, shape, 0);
    if (is_library_type(*shape, "Option")) return read_option(at, shape);
    if (shape->is(ShapeKind::Enum)) return read_variant(at, shape);
    if (is_library_type(*shape, "Map")) return read_map(at, shape);
    if (is_library_type(*shape, "Table")) return read_table(at, shape);
    return read_struct(at, shape);
  }

 private:
  std::string place() const {
    return path_.depth() == 0 ? std::string(source_)
                              : fmt::format("{}, at {}", source_, path_.to_string());
  }

  [[noreturn]] void refuse(std::string_view problem) const {
    throw Error(fmt::format("{}: {}", place(), problem));
  }

  [[noreturn]] void mismatch(std::size_t at, const Shape* wanted,
                             std::string_view detail = {}) const {
    refuse(fmt::format("expected `{}`{}, found {}", to_string(*wanted), detail,
                       document_.describe(at)));
  }

  template <class Node>
  const Node& expect(std::size_t at, const Shape* wanted) const {
    const auto* node = std::get_if<Node>(&document_[at]);
    if (node == nullptr) mismatch(at, wanted);
    return *node;
  }

  template <class Step>
  Value read_inside(Step step, std::size_t at, const Shape* shape) {
    path_.enter(step);
    Value value = read(at, shape);
    path_.leave();
    return value;
  }

  Value read_simple(std::size_t at, const Shape* shape) const {
    if (shape->is(ShapeKind::Bool)) return Value::of_bool(*shape->owner, expect<bool>(at, shape));
    if (shape->is(ShapeKind::String)) {
      expect<JsonText>(at, shape);
      return Value::of_string(*shape->owner, document_.text(at));
    }
    if (shape->is_integer()) {
      if (const auto word = integer_in(document_[at], shape->number()))
        return Value::from_word(shape, *word);
    } else if (const auto real = real_in(document_, at)) {
      Value value = Value::from_real(shape, *real);
      if (std::isinf(value.as_float()) == std::isinf(*real)) return value;
    }
    mismatch(at, shape);
  }

  Value read_array(std::size_t at, const Shape* shape) {
    FlatArray array{Value::array(shape_of_elements(shape))};
    const std::size_t axes = std::max<std::size_t>(shape->axes(), 1);
    read_axis(at, shape, 0, array);
    // The axes inside an empty one have no length to go by.
    array.extents.resize(axes);
    return array_from(shape, std::move(array));
  }

  void read_axis(std::size_t at, const Shape* shape, std::size_t axis, FlatArray& into) {
    const std::size_t size = expect<JsonArray>(at, shape).size;
    if (axis == into.extents.size()) into.extents.push_back(static_cast<std::int64_t>(size));
    if (into.extents[axis] != static_cast<std::int64_t>(size)) {
      refuse(
          fmt::format("expected an array of {}, like the first on this axis of the `{}`, found {}",
                      into.extents[axis], to_string(*shape), document_.describe(at)));
    }
    for (std::size_t i = 0, item = at + 1; i < size; ++i, item = document_.after(item)) {
      path_.enter(i);
      if (axis + 1 < shape->axes()) {
        read_axis(item, shape, axis + 1, into);
      } else {
        into.elements.push(read(item, into.elements.shape()->element()));
      }
      path_.leave();
    }
  }

  /// The fields of a tuple or of a variant, from an array.
  Value read_fields(std::size_t at, const Shape* shape, std::uint32_t variant) {
    const std::vector<Shape::Field>& fields = shape->fields(variant);
    const auto* array = std::get_if<JsonArray>(&document_[at]);
    if (array == nullptr || array->size != fields.size()) {
      mismatch(at, shape, fmt::format(" as an array of {}", fields.size()));
    }
    std::vector<Value> values;
    for (std::size_t item = at + 1; item < array->end; item = document_.after(item)) {
      values.push_back(read_inside(values.size(), item, fields[values.size()].shape));
    }
    return Value::construct(shape, variant, values);
  }

  // `None` is variant 0, and `Some` is 1.
  Value read_option(std::size_t at, const Shape* shape) {
    if (std::holds_alternative<std::nullptr_t>(document_[at])) return Value::construct(shape, 0);
    if (is_library_type(*shape->parts[0], "Option")) return read_fields(at, shape, 1);
    std::array fields{read(at, shape->parts[0])};
    return Value::construct(shape, 1, fields);
  }

  Value read_variant(std::size_t at, const Shape* shape) {
    const auto* object = std::get_if<JsonObject>(&document_[at]);
    const bool has_fields = object != nullptr && object->size == 1;
    if (!has_fields) expect<JsonText>(at, shape);
    const std::string_view name = document_.text(has_fields ? at + 1 : at);
    std::vector<std::string_view> names;
    names.reserve(shape->data->variants.size());
    for (const auto& variant : shape->data->variants) names.push_back(variant.name);
    const auto variant = static_cast<std::uint32_t>(std::ranges::find(names, name) - names.begin());
    if (variant == names.size()) {
      refuse(fmt::format("`{}` has no variant {}; it has {}", to_string(*shape), excerpt(name),
                         listed(names)));
    }
    const std::vector<Shape::Field>& fields = shape->fields(variant);
    if (fields.empty() == has_fields) {
      mismatch(at, shape,
               fmt::format(" as {}", has_fields ? excerpt(name) : '{' + excerpt(name) + ": ...}"));
    }
    if (!has_fields) return Value::construct(shape, variant);
    if (fields.size() == 1) {
      std::array values{read_inside(name, at + 2, fields[0].shape)};
      return Value::construct(shape, variant, values);
    }
    path_.enter(name);
    Value value = read_fields(at + 2, shape, variant);
    path_.leave();
    return value;
  }

  /// The index of each key. Its value is at the next.
  std::vector<std::size_t> keys_of(std::size_t at, const Shape* shape) const {
    const std::size_t end = expect<JsonObject>(at, shape).end;
    std::vector<std::size_t> keys;
    for (std::size_t key = at + 1; key < end; key = document_.after(key + 1)) keys.push_back(key);
    return keys;
  }

  [[noreturn]] void refuse_repeated(std::size_t key) const {
    refuse(fmt::format("the key {} is there twice", excerpt(document_.text(key))));
  }

  Value read_struct(std::size_t at, const Shape* shape) {
    const auto& fields = shape->data->variants[0].fields;
    std::vector<Value> values(fields.size());
    std::vector<std::string_view> seen;
    const std::vector<std::size_t> keys = keys_of(at, shape);
    seen.reserve(keys.size());
    for (const std::size_t key : keys) seen.push_back(document_.text(key));
    for (const std::size_t key : keys) {
      const std::string_view name = document_.text(key);
      const std::size_t i = field_for(name, fields, seen);
      if (i == fields.size()) continue;
      if (!values[i].empty()) refuse_repeated(key);
      values[i] = read_inside(name, key + 1, shape->fields()[i].shape);
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Shape* field = shape->fields()[i].shape;
      if (!values[i].empty()) continue;
      if (!is_library_type(*field, "Option")) {
        refuse(fmt::format("the key {} is missing, for the `{}` in `{}`; the object has {}",
                           excerpt(fields[i].name), to_string(*field), to_string(*shape),
                           seen.empty() ? "no keys" : listed(seen)));
      }
      values[i] = Value::construct(field, 0);
    }
    return Value::aggregate(shape, values);
  }

  Value read_key(std::size_t key, const Shape* shape) {
    const std::string_view text = document_.text(key);
    if (shape->is(ShapeKind::String) || (is_json_key_as_it_is(*shape) && !text.starts_with('{'))) {
      return read(key, shape);
    }
    return value_from_json(text, shape, fmt::format("{}, in the key {}", place(), excerpt(text)));
  }

  Value read_map(std::size_t at, const Shape* shape) {
    const std::vector<std::size_t> keys = keys_of(at, shape);
    MapBuilder map(shape);
    for (const std::size_t key : keys) {
      const Value name = read_key(key, shape->parts[0]);
      if (!map.add(name, read_inside(document_.text(key), key + 1, shape->parts[1])))
        refuse_repeated(key);
    }
    return std::move(map).finish();
  }

  /// It goes through the CSV reader, which alone decides what a table's cells mean.
  Value read_table(std::size_t at, const Shape* shape) {
    const Shape* texts = shape->owner->array(shape->owner->simple(ShapeKind::String));
    std::vector<std::string_view> names;
    std::vector<Value> columns;
    for (const std::size_t key : keys_of(at, shape)) {
      columns.push_back(read_inside(names.emplace_back(document_.text(key)), key + 1, texts));
      if (columns.back().size() != columns[0].size())
        refuse("the columns of a `Table` must be equally long");
    }
    if (names.empty()) refuse("a `Table` needs a column");
    CsvWriter writer(source_, names);
    for (std::size_t row = 0; row < columns[0].size(); ++row) {
      for (const Value& column : columns) writer.add_text(column.at(row).as_string());
      writer.end_row();
    }
    return table_value(
        shape, read_csv(std::move(writer).finish(), place(), "delimiter=comma header=1 footer=0"));
  }

  JsonDocument document_;
  std::string_view source_;
  JsonPath path_;
};

}  // namespace

Value value_from_json(std::string_view text, const local::Shape* shape, std::string_view source) {
  return JsonReader(text, source).read(0, shape);
}

}  // namespace lqc::library
