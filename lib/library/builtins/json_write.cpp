#include <fmt/format.h>

#include <cmath>

#include "core/program.hpp"
#include "library/builtins/json.hpp"
#include "library/builtins/numeric_arrays.hpp"
#include "library/formats/error.hpp"
#include "library/formats/json.hpp"
#include "library/formats/number.hpp"

namespace lqc::library {
namespace {

using local::ShapeKind;

std::string json_of_real(const Value& value) {
  const double real = value.as_float();
  if (std::isnan(real)) return "\"NaN\"";
  if (std::isinf(real)) return real > 0 ? "\"Infinity\"" : "\"-Infinity\"";
  std::string text = to_string(value);
  // Readers round to a float first, and for a rare f32 the shortest spelling then gives a
  // neighbour.
  if (value.shape()->is(ShapeKind::F32) &&
      static_cast<float>(parse_real(text).value_or(0)) != real) {
    return fmt::format("{}", real);
  }
  return text;
}

class JsonWriter {
 public:
  explicit JsonWriter(std::size_t depth) : depth_(depth) {}

  std::string text_of(const Value& value) && {
    write(value);
    return std::move(text_);
  }

 private:
  /// Writes `count` items between `brackets`.
  template <class WriteItem>
  void write_items(std::string_view brackets, std::size_t count, WriteItem write_item) {
    if (++depth_ > kMaxJsonNesting) {
      throw Error(
          fmt::format("the value is nested more than {} levels deep, which is too deep for JSON",
                      kMaxJsonNesting));
    }
    text_ += brackets[0];
    for (std::size_t i = 0; i < count; ++i) {
      if (i > 0) text_ += ',';
      write_item(i);
    }
    text_ += brackets[1];
    --depth_;
  }

  void write(const Value& value) {
    const local::Shape& shape = *value.shape();
    require_json_form(shape);
    if (shape.is_scalar()) {
      text_ += shape.is_real() ? json_of_real(value) : to_string(value);
    } else if (shape.is(ShapeKind::String)) {
      text_ += json_string(value.as_string());
    } else if (shape.is(ShapeKind::Array) || shape.axes() > 0) {
      std::size_t next = 0;
      write_axis(flat_array_of(value), 0, next);
    } else if (shape.is(ShapeKind::Tuple)) {
      write_fields(value);
    } else if (shape.is(ShapeKind::Enum)) {
      is_library_type(shape, "Option") ? write_option(value) : write_variant(value);
    } else if (const local::Collection* collection = shape.owner->collection(shape)) {
      write_entries(collection->entries(value));
    } else {
      const auto& fields = shape.data->variants[0].fields;
      write_items("{}", fields.size(), [&](std::size_t i) {
        text_ += json_string(fields[i].name) + ':';
        write(value.field(i));
      });
    }
  }

  void write_axis(const FlatArray& array, std::size_t axis, std::size_t& next) {
    if (axis == array.extents.size()) return write(array.elements.at(next++));
    write_items("[]", static_cast<std::size_t>(array.extents[axis]),
                [&](std::size_t) { write_axis(array, axis + 1, next); });
  }

  void write_fields(const Value& value) {
    write_items("[]", value.shape()->fields(value.variant()).size(),
                [&](std::size_t i) { write(value.field(i)); });
  }

  void write_option(const Value& option) {
    if (option.shape()->fields(option.variant()).empty()) {
      text_ += "null";
    } else if (is_library_type(*option.shape()->parts[0], "Option")) {
      // The brackets tell `Some(None)` from `None`.
      write_fields(option);
    } else {
      write(option.field(0));
    }
  }

  void write_variant(const Value& value) {
    const core::DataType::Variant& variant = value.shape()->data->variants[value.variant()];
    if (variant.fields.empty()) {
      text_ += json_string(variant.name);
      return;
    }
    write_items("{}", 1, [&](std::size_t) {
      text_ += json_string(variant.name) + ':';
      variant.fields.size() == 1 ? write(value.field(0)) : write_fields(value);
    });
  }

  void write_entries(const Value& entries) {
    write_items("{}", entries.size(), [&](std::size_t i) {
      const Value entry = entries.at(i);
      const Value key = entry.field(0);
      const std::string spelled = JsonWriter(depth_).text_of(key);
      const bool is_string = is_json_key_as_it_is(*key.shape()) && spelled.starts_with('"');
      text_ += (is_string ? spelled : json_string(spelled)) + ':';
      write(entry.field(1));
    });
  }

  std::string text_;
  std::size_t depth_;
};

}  // namespace

std::string json_of_value(const Value& value) {
  return JsonWriter(0).text_of(value);
}

}  // namespace lqc::library
