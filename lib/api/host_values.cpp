#include "api/host_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "api/host_array.hpp"
#include "api/host_classes.hpp"
#include "api/host_types.hpp"
#include "journal/forms.hpp"
#include "library/native/elements.hpp"
#include "support/utf8.hpp"

namespace lqc::api {
namespace {

using local::Shape;
using local::ShapeKind;
using local::Value;

bool has_axes(const lqc_value& value) {
  return value.kind == LQC_ARRAY || value.kind == LQC_STRIDED;
}

/// Elements are converted only within one of these families.
std::string_view family_of(std::int32_t element) {
  if (element == LQC_FLOAT || element == LQC_F32) return "floats";
  if (element == LQC_COMPLEX) return "complex numbers";
  return element == LQC_BOOL ? "bools" : "integers";
}

/// A host's `true` may be any byte but 0, and a program's is 1.
bool needs_no_conversion(const Shape& element, std::int32_t kind, const HostArray& array) {
  if (kind != element_kind(element) || array.size() == 0) return false;
  if (kind != LQC_BOOL) return true;
  const auto* bytes = static_cast<const std::uint8_t*>(array.dense_data());
  return bytes != nullptr && *std::max_element(bytes, bytes + array.size()) <= 1;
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
      return fmt::format("an array of {}", family_of(value.element));
    case LQC_ARRAY:
    case LQC_STRIDED:
      return fmt::format("a {}-dimensional array of {}", value.size, family_of(value.element));
    case LQC_COMPLEX:
      return "a complex number";
    case LQC_LIST:
      return "an array";
    case LQC_TUPLE:
      return fmt::format("a tuple of {}", value.size);
    case LQC_ENUM:
      return fmt::format("variant {} of an enum, with {} fields", value.element, value.size);
    case LQC_OBJECT:
      return fmt::format("an object of the type `{}`", readable_type(value.as.object.type));
    default:
      return fmt::format("something of the unknown kind {}", value.kind);
  }
}

void check_pointers(const lqc_value& value) {
  if (has_axes(value)) return;  // HostArray does it.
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
  /// With no `borrower` it takes.
  Importer(local::Machine& machine, const Borrower* borrower)
      : machine_(machine), borrower_(borrower) {}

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
        if (shape.is(ShapeKind::Host)) return convert_serialized(shape, value);
        return shape.is(ShapeKind::String) ? convert_string(shape, value) : Value();
      case LQC_COMPLEX:
        return convert_complex(shape, value);
      case LQC_NUMBERS:
      case LQC_LIST:
      case LQC_ARRAY:
      case LQC_STRIDED:
        if (shape.axes() > 0) return convert_with_shape(shape, value);
        if (is_map(shape)) return convert_map(shape, value);
        return shape.is(ShapeKind::Array) ? convert_flat(shape, value) : Value();
      case LQC_TUPLE:
        if (shape.axes() > 0 || is_map(shape)) return {};
        return shape.is(ShapeKind::Tuple) || shape.is(ShapeKind::Struct)
                   ? convert_fields(shape, 0, value)
                   : Value();
      case LQC_ENUM:
        return shape.is(ShapeKind::Enum)
                   ? convert_fields(shape, static_cast<std::uint32_t>(value.element), value)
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

  /// A C++ host may have made `std::complex<double>` an `extern type`.
  static bool is_hosts_complex(const Shape& shape) {
    return shape.is(ShapeKind::Host) && !class_of(shape)->is_serialized() &&
           class_of(shape)->id() == "complex";
  }

  static Value convert_complex(const Shape& shape, const lqc_value& value) {
    if (is_hosts_complex(shape)) return Value::host(&shape, class_of(shape)->clone(&value.as.z));
    if (!shape.is_complex()) return {};
    std::array parts{Value::of_float(*shape.owner, value.as.z.re),
                     Value::of_float(*shape.owner, value.as.z.im)};
    return Value::aggregate(&shape, parts);
  }

  Value convert_with_shape(const Shape& shape, const lqc_value& value) {
    if (shape.axes() != (has_axes(value) ? value.size : 1)) return {};
    Value elements = convert_flat(*shape.fields()[0].shape, value);
    if (elements.empty()) return {};
    std::vector<Value> extents;
    extents.reserve(shape.axes());
    for (std::size_t axis = 0; axis < shape.axes(); ++axis) {
      extents.push_back(Value::of_int(*shape.owner, shape.axes() == 1
                                                        ? static_cast<std::int64_t>(elements.size())
                                                        : value.as.array.axes[axis]));
    }
    std::array fields{
        std::move(elements),
        shape.axes() == 1 ? extents.front() : Value::aggregate(shape.fields()[1].shape, extents)};
    return Value::aggregate(&shape, fields);
  }

  /// To a `[T]`, from an array of any number of dimensions.
  Value convert_flat(const Shape& shape, const lqc_value& value) {
    if (value.kind == LQC_LIST) {
      return convert_each(shape, value.size, [&](std::size_t i) { return value.as.parts[i]; });
    }
    const Shape& element = *shape.element();
    const HostArray given(value);
    const lqc_kind wanted = is_hosts_complex(element) ? LQC_COMPLEX : element_kind(element);
    if (!element.is_number() && wanted == LQC_NONE) return {};
    if (family_of(wanted) != family_of(value.element)) return {};
    if (!needs_no_conversion(element, value.element, given)) {
      return convert_each(shape, given.size(), [&](std::size_t i) { return given.at(i); });
    }
    if (borrower_ != nullptr && given.dense_data() != nullptr) {
      return borrower_->loans.emplace_back(&shape, given.dense_data(), given.size()).value();
    }
    Value array = Value::uninitialized(&shape, given.size());
    given.copy_to(array.mutable_bytes().data());
    return array;
  }

  template <class ElementAt>
  Value convert_each(const Shape& shape, std::size_t count, const ElementAt& element_at) {
    Value array = Value::array(&shape, count);
    for (std::size_t index = 0; index < count; ++index) {
      array.push(convert_part("element", index, *shape.element(), element_at(index)));
    }
    return array;
  }

  Value convert_map(const Shape& shape, const lqc_value& value) {
    Value entries = convert_flat(*shape.owner->array(shape.owner->tuple(shape.parts)), value);
    if (entries.empty()) return {};
    Value map;
    auto assemble = [&] { map = *journal::assemble(machine_, shape, 0, {&entries, 1}); };
    borrower_ == nullptr ? assemble() : borrower_->stack.start(assemble);
    return map;
  }

  Value convert_fields(const Shape& shape, std::uint32_t variant, const lqc_value& value) {
    if (variant >= shape.variants.size() || value.size != shape.fields(variant).size()) return {};
    std::vector<Value> fields;
    fields.reserve(value.size);
    for (std::size_t index = 0; index < value.size; ++index) {
      fields.push_back(
          convert_part("field", index, *shape.fields(variant)[index].shape, value.as.parts[index]));
    }
    return Value::construct(&shape, variant, fields);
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
    if (host_class.is_serialized() || host_class.id() != value.as.object.type) return {};
    void* object = value.as.object.pointer;
    return Value::host(&shape, borrower_ == nullptr ? object : host_class.clone(object));
  }

  static Value convert_serialized(const Shape& shape, const lqc_value& value) {
    const HostClass& host_class = *class_of(shape);
    if (!host_class.is_serialized()) return {};
    return Value::host(&shape, host_class.load({value.as.text, value.size}));
  }

  local::Machine& machine_;
  const Borrower* borrower_;
};

}  // namespace

Value borrow_value(const Shape& shape, const lqc_value& value, const Borrower& borrower) {
  return Importer(*borrower.machine, &borrower).convert(shape, value);
}

Value take_value(const Shape& shape, const lqc_value& value, local::Machine& machine) {
  return Importer(machine, nullptr).convert(shape, value);
}

void add_value(Digest& digest, const Value& value) {
  const Shape& shape = *value.shape();
  if (shape.is_scalar()) {
    digest.add(value.word());
  } else if (shape.is(ShapeKind::Host)) {
    digest.add(class_of(shape)->key(value.host_object()));
  } else if (!shape.variants.empty()) {
    if (shape.is(ShapeKind::Enum)) digest.add(value.variant());
    for (std::size_t index = 0; index < shape.fields(value.variant()).size(); ++index) {
      add_value(digest, value.field(index));
    }
  } else if (shape.is(ShapeKind::String) || library::is_c_element(*shape.element())) {
    digest.add({reinterpret_cast<const char*>(value.bytes().data()), value.bytes().size()});
  } else {
    digest.add(value.size());
    for (std::size_t index = 0; index < value.size(); ++index) add_value(digest, value.at(index));
  }
}

}  // namespace lqc::api
