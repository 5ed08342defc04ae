#include "library/native/c_call.hpp"

#include <ffi.h>
#include <fmt/format.h>

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <forward_list>
#include <memory>
#include <vector>

#include "core/program.hpp"
#include "library/formats/error.hpp"
#include "library/formats/text.hpp"
#include "library/native/elements.hpp"
#include "os/descriptor.hpp"

namespace lqc::library {
namespace {

using local::Shape;
using local::ShapeKind;
using local::Value;

ffi_type* ffi_type_of(const Shape& shape) {
  if (shape.is_complex()) return &ffi_type_complex_double;
  if (!shape.is_scalar()) return shape.is_unit() ? &ffi_type_void : &ffi_type_pointer;
  const NumberTraits& number = storage_of(shape.kind);
  if (number.is_real) return number.bytes == sizeof(double) ? &ffi_type_double : &ffi_type_float;
  if (number.bytes == 8) return number.is_signed ? &ffi_type_sint64 : &ffi_type_uint64;
  if (number.bytes == 4) return number.is_signed ? &ffi_type_sint32 : &ffi_type_uint32;
  if (number.bytes == 2) return number.is_signed ? &ffi_type_sint16 : &ffi_type_uint16;
  return number.is_signed ? &ffi_type_sint8 : &ffi_type_uint8;
}

class CCall {
 public:
  CCall(const ForeignFunction& function, CFunction address, const Shape& signature)
      : function_(function), address_(address), signature_(signature) {
    for (const Shape* parameter : signature.parameters()) {
      types_.push_back(signature.inout[types_.size()] ? &ffi_type_pointer
                                                      : ffi_type_of(*parameter));
    }
    if (ffi_prep_cif(&interface_, FFI_DEFAULT_ABI, static_cast<unsigned>(types_.size()),
                     ffi_type_of(*signature.result()), types_.data()) != FFI_OK) {
      throw Error("libffi does not support its signature");
    }
  }
  CCall(const CCall&) = delete;
  CCall& operator=(const CCall&) = delete;

  Value operator()(const local::Machine& machine, std::span<Value> arguments) {
    constexpr std::size_t kUsualCount = 16;
    boost::container::small_vector<Slot, kUsualCount> slots(arguments.size());
    boost::container::small_vector<void*, kUsualCount> addresses(arguments.size());
    std::forward_list<std::string> strings;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      addresses[i] = pass(arguments[i], signature_.inout[i], slots[i], strings);
    }
    Returned returned{};
    function_.run(machine, [&] { ffi_call(&interface_, address_, &returned, addresses.data()); });
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      if (!signature_.inout[i] || !is_c_element(*arguments[i].shape())) continue;
      local::load_element(*arguments[i].shape(), slots[i].scalar.data(), arguments[i].words());
    }
    return result(returned);
  }

 private:
  struct Slot {
    alignas(8) std::array<std::byte, 2 * sizeof(double)> scalar;
    const void* pointer;
  };
  /// libffi widens every integer result to a whole register.
  union Returned {
    ffi_sarg integer;
    double real;
    float single;
    std::array<local::Word, 2> complex;
    const char* text;
  };

  /// The address of the argument as C takes it.
  static void* pass(Value& argument, bool inout, Slot& slot,
                    std::forward_list<std::string>& strings) {
    const Shape& shape = *argument.shape();
    if (is_c_element(shape)) {
      local::store_element(shape, argument.words(), slot.scalar.data());
      if (!inout) return slot.scalar.data();
      slot.pointer = slot.scalar.data();
    } else if (shape.is(ShapeKind::String)) {
      slot.pointer = strings.emplace_front(os::c_string(argument.as_string())).c_str();
    } else {
      slot.pointer = inout ? writable_elements_in(argument).data() : elements_in(argument).data();
    }
    return static_cast<void*>(&slot.pointer);
  }

  Value result(const Returned& returned) const {
    const Shape* shape = signature_.result();
    if (shape->is_unit()) return {};
    if (shape->is_integer()) return Value::from_integer(shape, returned.integer);
    if (shape->is(ShapeKind::Bool)) return Value::of_bool(*shape->owner, returned.integer != 0);
    if (shape->is(ShapeKind::Float)) return Value::from_real(shape, returned.real);
    if (shape->is(ShapeKind::F32)) return Value::from_real(shape, returned.single);
    if (shape->is_complex()) return Value::adopt(shape, returned.complex.data());
    if (returned.text == nullptr) {
      throw Error(
          fmt::format("extern `{}` returned a null pointer, not a string", function_.name()));
    }
    return Value::of_string(*shape->owner, repair_utf8(returned.text));
  }

  const ForeignFunction& function_;
  CFunction address_;
  const Shape& signature_;
  std::vector<ffi_type*> types_;
  ffi_cif interface_{};
};

}  // namespace

std::optional<std::string> c_signature_problem(const core::Function& function,
                                               const core::Program& program) {
  using core::TypeTag;
  const auto is_c_scalar = [&](const core::Type& type) {
    return type.is_number() || type.is(TypeTag::Bool) ||
           (type.is(TypeTag::Data) && program.data_types[type.data()].is_complex());
  };
  for (const core::LocalId id : function.parameters) {
    const core::LocalVariable& parameter = function[id];
    const core::Type& type = *parameter.type;
    const bool is_array = type.is(TypeTag::Array) ||
                          (type.is(TypeTag::Data) && program.data_types[type.data()].axes() > 0);
    if (is_c_scalar(is_array ? *type.element() : type)) continue;
    if (type.is(TypeTag::String) && !parameter.is_mutable) continue;
    return fmt::format("the parameter `{}` has no C type", parameter.name);
  }
  const core::Type& result = *function.result;
  if (is_c_scalar(result) || result.is_unit() || result.is(TypeTag::String)) return std::nullopt;
  return "its result has no C type";
}

local::Binding bind_c_function(const ForeignFunction& function, CFunction address,
                               const Shape& signature) {
  local::Binding binding;
  binding.call = [call = std::make_shared<CCall>(function, address, signature)](
                     local::Machine& machine, std::span<Value> arguments) {
    return (*call)(machine, arguments);
  };
  const auto is_scalar = [](const Shape* shape) { return shape->is_scalar(); };
  if (std::ranges::all_of(signature.parameters(), is_scalar) &&
      std::find(signature.inout.begin(), signature.inout.end(), true) == signature.inout.end() &&
      (signature.result()->is_scalar() || signature.result()->is_unit())) {
    binding.direct = address;
    binding.guard = function.guard();
  }
  return binding;
}

}  // namespace lqc::library
