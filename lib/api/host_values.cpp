#include "api/host_values.hpp"

#include <fmt/core.h>

#include <cstring>
#include <lqc/detail/values.hpp>
#include <string>
#include <utility>

#include "api/callbacks.hpp"
#include "api/host_types.hpp"
#include "support/utf8.hpp"

namespace lqc::api {
namespace {

using local::Shape;
using local::ShapeKind;
using local::Value;

/// LQC_NONE if hosts get arrays of this number as lists.
lqc_kind element_kind(NumberKind number) {
  return with_number_type(number, []<class T>(T) { return detail::number_kind<T>(); });
}

template <class T>
T element_at(const lqc_value& array, std::size_t index) {
  T element;
  std::memcpy(&element, static_cast<const char*>(array.as.numbers) + index * sizeof(T), sizeof(T));
  return element;
}

/// Of an LQC_LIST, or of LQC_NUMBERS.
lqc_value element_of(const lqc_value& array, std::size_t index) {
  if (array.kind == LQC_LIST) return array.as.parts[index];
  for (const NumberTraits& number : kNumbers) {
    if (array.element == LQC_NONE || array.element != element_kind(number.kind)) continue;
    return with_number_type(
        number.kind, [&]<class T>(T) { return detail::view_scalar(element_at<T>(array, index)); });
  }
  return lqc_error("the kind of the elements is not a number");
}

bool has_real_elements(const lqc_value& array) {
  return array.element == LQC_FLOAT || array.element == LQC_F32;
}

std::string what_is(const lqc_value& value) {
  switch (value.kind) {
    case LQC_NONE:
      return "no value";
    case LQC_BOOL:
      return "a bool";
    case LQC_INT:
      return fmt::format("the integer {}", value.as.integer);
    case LQC_U64:
      return fmt::format("the integer {}", value.as.u64);
    case LQC_FLOAT:
      return fmt::format("the float {}", value.as.real);
    case LQC_STRING:
      return "a string";
    case LQC_NUMBERS:
      return has_real_elements(value) ? "an array of floats" : "an array of integers";
    case LQC_LIST:
      return "an array";
    case LQC_TUPLE:
      return fmt::format("a tuple of {}", value.size);
    case LQC_OBJECT:
      return fmt::format("an object of the type `{}`", readable_type(value.as.object.type));
    default:
      return fmt::format("something of the unknown kind {}", value.kind);
  }
}

void check_pointers(const lqc_value& value) {
  const bool is_null = value.kind == LQC_OBJECT
                           ? value.as.object.pointer == nullptr || value.as.object.type == nullptr
                           : value.kind >= LQC_STRING && value.size > 0 && !value.as.numbers;
  if (is_null) throw MisfitError("it has a null pointer");
}

bool fits_integer(const Shape& shape, std::int64_t integer) {
  return shape.is_integer() && integer >= shape.number().least() &&
         std::cmp_less_equal(integer, shape.number().greatest());
}

class Importer {
 public:
  /// With no `loans` it takes, and otherwise it borrows.
  explicit Importer(std::vector<local::Loan>* loans) : loans_(loans) {}

  Value convert(const Shape& shape, const lqc_value& value) {
    check_pointers(value);
    if (value.kind == LQC_ERROR) throw MisfitError(std::string(value.as.text, value.size));
    Value result = convert_if_fit(shape, value);
    if (!result.empty()) return result;
    throw MisfitError(
        fmt::format("expected `{}`, found {}", local::to_string(shape), what_is(value)));
  }

 private:
  Value convert_if_fit(const Shape& shape, const lqc_value& value) {
    switch (value.kind) {
      case LQC_BOOL:
        return shape.is(ShapeKind::Bool) ? Value::of_bool(*shape.owner, value.as.integer != 0)
                                         : Value();
      case LQC_INT:
        return fits_integer(shape, value.as.integer) ? Value::from_integer(&shape, value.as.integer)
                                                     : Value();
      case LQC_U64:
        return shape.is_integer() && value.as.u64 <= shape.number().greatest()
                   ? Value::from_word(&shape, value.as.u64)
                   : Value();
      case LQC_FLOAT:
        return shape.is_real() ? Value::from_real(&shape, value.as.real) : Value();
      case LQC_STRING:
        return shape.is(ShapeKind::String) ? convert_string(shape, value) : Value();
      case LQC_NUMBERS:
        return shape.is(ShapeKind::Array) ? convert_numbers(shape, value) : Value();
      case LQC_LIST:
        return shape.is(ShapeKind::Array) ? convert_elements(shape, value) : Value();
      case LQC_TUPLE:
        return shape.is(ShapeKind::Tuple) || shape.is(ShapeKind::Struct)
                   ? convert_fields(shape, value)
                   : Value();
      case LQC_OBJECT:
        return shape.is(ShapeKind::Host) ? convert_object(shape, value) : Value();
      default:
        return {};
    }
  }

  static Value convert_string(const Shape& shape, const lqc_value& value) {
    const std::string_view text(value.as.text, value.size);
    if (const std::size_t valid = valid_utf8_length(text); valid < text.size()) {
      throw MisfitError(fmt::format("byte {} of the string is not UTF-8", valid));
    }
    return Value::of_string(*shape.owner, text);
  }

  Value convert_numbers(const Shape& shape, const lqc_value& value) {
    const Shape& element = *shape.element();
    if (!element.is_number() || element.is_real() != has_real_elements(value)) return {};
    if (value.element != element_kind(element.number().kind) || value.size == 0) {
      return convert_elements(shape, value);
    }
    if (loans_ != nullptr)
      return loans_->emplace_back(&shape, value.as.numbers, value.size).value();
    Value array = Value::uninitialized(&shape, value.size);
    std::memcpy(array.mutable_bytes().data(), value.as.numbers, value.size * element.stride);
    return array;
  }

  Value convert_elements(const Shape& shape, const lqc_value& value) {
    Value array = Value::array(&shape, value.size);
    for (std::size_t index = 0; index < value.size; ++index) {
      array.push(convert_part("element", index, *shape.element(), element_of(value, index)));
    }
    return array;
  }

  Value convert_fields(const Shape& shape, const lqc_value& value) {
    if (value.size != shape.fields().size()) return {};
    std::vector<Value> fields;
    fields.reserve(value.size);
    for (std::size_t index = 0; index < value.size; ++index) {
      fields.push_back(
          convert_part("field", index, *shape.fields()[index].shape, value.as.parts[index]));
    }
    return Value::aggregate(&shape, fields);
  }

  Value convert_part(std::string_view noun, std::size_t index, const Shape& shape,
                     const lqc_value& part) {
    try {
      return convert(shape, part);
    } catch (const MisfitError& error) {
      throw MisfitError(fmt::format("{} {}: {}", noun, index, error.what()));
    }
  }

  Value convert_object(const Shape& shape, const lqc_value& value) {
    const HostClass& host_class = *class_of(shape);
    if (host_class.id() != value.as.object.type) return {};
    void* object = value.as.object.pointer;
    return Value::host(&shape, loans_ == nullptr ? object : host_class.clone(object));
  }

  std::vector<local::Loan>* loans_;
};

}  // namespace

Value borrow_value(const Shape& shape, const lqc_value& value, std::vector<local::Loan>& loans) {
  return Importer(&loans).convert(shape, value);
}

Value take_value(const Shape& shape, const lqc_value& value) {
  return Importer(nullptr).convert(shape, value);
}

lqc_value Views::of(const Value& value) {
  const Shape& shape = *value.shape();
  if (shape.exceeds_int()) return lqc_u64(value.word());
  if (shape.is_integer()) return lqc_int(value.as_int());
  if (shape.is_real()) return lqc_float(value.as_float());
  if (shape.is(ShapeKind::Bool)) return lqc_bool(value.as_bool() ? 1 : 0);
  if (shape.is(ShapeKind::String)) return lqc_bytes(value.elements<char>().data(), value.size());
  if (shape.is(ShapeKind::Host)) {
    return lqc_object(class_of(shape)->id().c_str(), const_cast<void*>(value.host_object()));
  }
  const bool is_array = shape.is(ShapeKind::Array);
  if (is_array && shape.element()->is_number()) {
    const lqc_kind element = element_kind(shape.element()->number().kind);
    if (element != LQC_NONE) return lqc_numbers(element, value.bytes().data(), value.size());
  }
  const std::span<lqc_value> parts = new_parts(is_array ? value.size() : shape.fields().size());
  for (std::size_t index = 0; index < parts.size(); ++index) {
    parts[index] = of(is_array ? value.at(index) : value.field(index));
  }
  return is_array ? lqc_list(parts.data(), parts.size()) : lqc_tuple(parts.data(), parts.size());
}

void add_value(Digest& digest, const Value& value) {
  const Shape& shape = *value.shape();
  if (shape.is_scalar()) {
    digest.add(value.word());
  } else if (shape.is(ShapeKind::Host)) {
    digest.add(class_of(shape)->save(value.host_object()));
  } else if (shape.is(ShapeKind::Tuple) || shape.is(ShapeKind::Struct)) {
    for (std::size_t index = 0; index < shape.fields().size(); ++index) {
      add_value(digest, value.field(index));
    }
  } else if (shape.is(ShapeKind::String) || shape.element()->is_scalar()) {
    digest.add({reinterpret_cast<const char*>(value.bytes().data()), value.bytes().size()});
  } else {
    digest.add(value.size());
    for (std::size_t index = 0; index < value.size(); ++index) add_value(digest, value.at(index));
  }
}

}  // namespace lqc::api
