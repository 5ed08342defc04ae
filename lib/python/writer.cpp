#include "python/writer.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>

#include "python/program.hpp"

namespace lqc::python {
namespace {

[[noreturn]] void refuse(const lqc_type& type, py::handle value) {
  throw Misfit(std::string("expected `") + type.name + "`, found " +
               support.describe(value).cast<std::string>());
}

bool is_element(const lqc_type& type) {
  return type.kind <= LQC_COMPLEX && support.dtypes[static_cast<std::size_t>(type.kind)];
}

/// The library checks the range of the narrower types.
std::optional<lqc_value> view_integer(PyObject* integer) {
  int overflow = 0;
  const std::int64_t small = PyLong_AsLongLongAndOverflow(integer, &overflow);
  if (overflow == 0) return lqc_int(small);
  const std::uint64_t large = PyLong_AsUnsignedLongLong(integer);
  if (PyErr_Occurred() == nullptr) return lqc_u64(large);
  PyErr_Clear();
  return std::nullopt;
}

/// Of Python's own bool, int, float or complex. A number may widen, but a bool is no number.
std::optional<lqc_value> view_number(std::int32_t kind, PyObject* number) {
  if (PyBool_Check(number) != (kind == LQC_BOOL)) return std::nullopt;
  if (kind == LQC_BOOL) return lqc_bool(number == Py_True ? 1 : 0);
  if (kind != LQC_FLOAT && kind != LQC_F32 && kind != LQC_COMPLEX) {
    return PyLong_Check(number) ? view_integer(number) : std::nullopt;
  }
  if (kind == LQC_COMPLEX && PyComplex_Check(number)) {
    return lqc_complex(PyComplex_RealAsDouble(number), PyComplex_ImagAsDouble(number));
  }
  if (!PyFloat_Check(number) && !PyLong_Check(number)) return std::nullopt;
  const double real = PyFloat_AsDouble(number);
  if (real == -1 && PyErr_Occurred() != nullptr) throw py::error_already_set();
  return kind == LQC_COMPLEX ? lqc_complex(real, 0) : lqc_float(real);
}

lqc_value write_number(const lqc_type& type, py::handle value) {
  std::optional<lqc_value> view = view_number(type.kind, value.ptr());
  if (!view) view = view_number(type.kind, support.plain_number(value).ptr());
  if (!view) refuse(type, value);
  return *view;
}

/// A list is copied, since converting one element may run code that changes it.
py::object items_in(const lqc_type& type, py::handle value) {
  const bool is_plain = PyTuple_Check(value.ptr()) || PyList_Check(value.ptr());
  py::object items = is_plain ? checked(PySequence_Tuple(value.ptr())) : support.items_of(value);
  if (items.is_none()) refuse(type, value);
  return items;
}

py::handle item_at(py::handle tuple, std::size_t index) {
  return PyTuple_GetItem(tuple.ptr(), static_cast<Py_ssize_t>(index));
}

py::object dtype_of(py::handle array) {
  return checked(PyObject_GetAttr(array.ptr(), support.dtype_name.ptr()));
}

}  // namespace

lqc_value Writer::write(const lqc_type& type, py::handle value) {
  try {
    return write_any(type, value);
  } catch (const py::error_already_set& error) {
    if (!error.matches(PyExc_Exception)) throw;
    throw Misfit(support.describe_misfit(type.name, error.value()).cast<std::string>());
  }
}

lqc_value Writer::write_any(const lqc_type& type, py::handle value) {
  switch (type.kind) {
    case LQC_NONE:
      return lqc_none();
    case LQC_STRING:
      return write_string(type, value);
    case LQC_OBJECT:
      return write_object(type, value);
    case LQC_LIST:
    case LQC_ARRAY:
      return write_array(type, value);
    case LQC_MAP:
      return write_map(type, value);
    case LQC_STRUCT:
      return write_struct(type, value);
    case LQC_OPTION:
      return write_option(type, value);
    case LQC_ENUM:
      return write_enum(type, value);
    case LQC_TUPLE: {
      if (type.size == 0 && value.is_none()) return lqc_tuple(nullptr, 0);
      const py::object items = items_in(type, value);
      if (py::len(items) != type.size) refuse(type, value);
      return lqc_tuple(write_fields(type, items), type.size);
    }
    default:
      return write_number(type, value);
  }
}

lqc_value Writer::write_part(const char* noun, std::size_t index, const lqc_member& member,
                             py::handle value) {
  try {
    return write(*member.type, value);
  } catch (const Misfit& misfit) {
    const std::string which =
        *member.name == '\0' ? std::to_string(index) : '`' + std::string(member.name) + '`';
    throw Misfit(noun + (' ' + which) + ": " + misfit.what());
  }
}

lqc_value Writer::write_string(const lqc_type& type, py::handle value) {
  if (!PyUnicode_Check(value.ptr())) refuse(type, value);
  Py_ssize_t size = 0;
  const char* text = PyUnicode_AsUTF8AndSize(value.ptr(), &size);
  if (text == nullptr) throw py::error_already_set();
  texts_.push_back(py::reinterpret_borrow<py::object>(value));
  return lqc_bytes(text, static_cast<std::size_t>(size));
}

lqc_value Writer::write_object(const lqc_type& type, py::handle value) {
  const py::handle required = program_.class_of(type);
  if (!required.is_none() && !py::isinstance(value, required)) refuse(type, value);
  const std::array arguments{value.ptr(), support.protocol.ptr()};
  const std::string_view bytes = text_in(texts_.emplace_back(checked(
      PyObject_Vectorcall(support.pickled.ptr(), arguments.data(), arguments.size(), nullptr))));
  return lqc_bytes(bytes.data(), bytes.size());
}

lqc_value Writer::write_array(const lqc_type& type, py::handle value) {
  const lqc_member& element = type.members[0];
  const bool is_flat_list =
      (PyList_Check(value.ptr()) || PyTuple_Check(value.ptr())) && type.dimensions <= 1;
  if (is_element(*element.type) && !is_flat_list) {
    const auto kind = static_cast<lqc_kind>(element.type->kind);
    const py::handle dtype = support.dtypes[kind];
    if (py::type::handle_of(value).is(support.ndarray) && dtype_of(value).is(dtype)) {
      return lend(kind, py::reinterpret_borrow<py::object>(value));
    }
    if (py::object array = support.as_numbers(value, dtype, type.dimensions); !array.is_none()) {
      const py::object given = dtype_of(array);
      const lqc_kind widest = given.equal(support.dtypes[LQC_U64]) ? LQC_U64 : LQC_INT;
      return lend(given.equal(dtype) ? kind : widest, std::move(array));
    }
  }
  const py::object items = items_in(type, value);
  std::vector<lqc_value>& parts = lists_.emplace_front(py::len(items));
  for (std::size_t index = 0; index < parts.size(); ++index) {
    parts[index] = write_part("element", index, element, item_at(items, index));
  }
  return lqc_list(parts.data(), parts.size());
}

lqc_value Writer::lend(lqc_kind element, py::object array) {
  Py_buffer buffer{};
  if (PyObject_GetBuffer(array.ptr(), &buffer, PyBUF_STRIDES) != 0) throw py::error_already_set();
  // NumPy's arrays keep their memory for as long as anything refers to them.
  const std::unique_ptr<Py_buffer, void (*)(Py_buffer*)> release(&buffer, PyBuffer_Release);
  if (buffer.ndim == 0) throw Misfit("expected an array, found one with no axes");
  const auto alignment = std::min(static_cast<std::size_t>(buffer.itemsize), alignof(double));
  if (reinterpret_cast<std::uintptr_t>(buffer.buf) % alignment != 0) {
    return lend(element, array.attr("copy")());
  }
  std::vector<std::int64_t>& axes = axes_.emplace_front(buffer.shape, buffer.shape + buffer.ndim);
  axes.insert(axes.end(), buffer.strides, buffer.strides + buffer.ndim);
  arrays_.emplace_back(buffer.buf, std::move(array));
  are_arrays_sorted_ = false;
  return lqc_strided(element, buffer.buf, axes.size() / 2, axes.data());
}

py::handle Writer::lender_of(const void* data) {
  const auto address = [](const auto& entry) { return entry.first; };
  if (!std::exchange(are_arrays_sorted_, true)) std::ranges::sort(arrays_, {}, address);
  const auto found = std::ranges::lower_bound(arrays_, data, {}, address);
  return found != arrays_.end() && found->first == data ? py::handle(found->second) : py::handle();
}

lqc_value Writer::write_map(const lqc_type& type, py::handle value) {
  const py::object entries = support.entries_of(value);
  if (entries.is_none()) refuse(type, value);
  const std::size_t count = py::len(entries);
  std::vector<lqc_value>& pairs = lists_.emplace_front(count);
  std::vector<lqc_value>& fields = lists_.emplace_front(2 * count);
  for (std::size_t index = 0; index < count; ++index) {
    const py::handle entry = item_at(entries, index);
    fields[2 * index] = write_part("key", index, type.members[0], item_at(entry, 0));
    fields[2 * index + 1] = write_part("value", index, type.members[1], item_at(entry, 1));
    pairs[index] = lqc_tuple(&fields[2 * index], 2);
  }
  return lqc_list(pairs.data(), count);
}

lqc_value Writer::write_struct(const lqc_type& type, py::handle value) {
  const py::handle own_class = program_.class_of(type);
  const bool is_in_order =
      PyTuple_CheckExact(value.ptr()) || py::type::handle_of(value).is(own_class);
  const py::object fields =
      is_in_order ? py::reinterpret_borrow<py::object>(value) : support.fields_of(value, own_class);
  if (fields.is_none() || py::len(fields) != type.size) refuse(type, value);
  return lqc_tuple(write_fields(type, fields), type.size);
}

lqc_value Writer::write_option(const lqc_type& type, py::handle value) {
  if (value.is_none()) return lqc_enum(0, nullptr, 0);
  if (payload_of(type).kind == LQC_OPTION) return write_enum(type, value);
  return lqc_enum(1, lists_.emplace_front(1, write(payload_of(type), value)).data(), 1);
}

lqc_value Writer::write_enum(const lqc_type& type, py::handle value) {
  const py::object parts = support.variant_of(value);
  if (parts.is_none()) refuse(type, value);
  const std::string name = py::str(item_at(parts, 0));
  const py::handle fields = item_at(parts, 1);
  std::string names;
  for (const lqc_member& variant : members_of(type)) {
    if (name == variant.name) {
      const std::size_t size = variant.type->size;
      if (py::len(fields) != size) {
        throw Misfit('`' + name + "` has " + std::to_string(size) +
                     (size == 1 ? " field" : " fields") + ", not " +
                     std::to_string(py::len(fields)));
      }
      return lqc_enum(static_cast<std::int32_t>(&variant - type.members),
                      write_fields(*variant.type, fields), size);
    }
    names += (names.empty() ? "" : ", ") + std::string(variant.name);
  }
  throw Misfit('`' + std::string(type.name) + "` has no variant `" + name + "`, only " + names);
}

const lqc_value* Writer::write_fields(const lqc_type& type, py::handle fields) {
  std::vector<lqc_value>& parts = lists_.emplace_front(type.size);
  for (std::size_t index = 0; index < type.size; ++index) {
    parts[index] = write_part("field", index, type.members[index], item_at(fields, index));
  }
  return parts.data();
}

}  // namespace lqc::python
