#include "python/reader.hpp"

#include "python/program.hpp"

namespace lqc::python {
namespace {

std::size_t bytes_of_element(std::int32_t kind) {
  if (kind == LQC_BOOL || kind == LQC_U8) return 1;
  if (kind == LQC_I32 || kind == LQC_U32 || kind == LQC_F32) return sizeof(float);
  return kind == LQC_COMPLEX ? 2 * sizeof(double) : sizeof(double);
}

py::object read_object(const lqc_value& pickle) {
  // Up to here, a copy is quicker to make than a view.
  constexpr std::size_t kMostCopied = 400;
  const py::object bytes =
      pickle.size <= kMostCopied
          ? py::object(py::bytes(pickle.as.text, pickle.size))
          : py::memoryview::from_memory(pickle.as.text, static_cast<py::ssize_t>(pickle.size));
  return checked(PyObject_CallOneArg(support.unpickled.ptr(), bytes.ptr()));
}

class Reader {
 public:
  Reader(Program& program, Access access) : program_(program), access_(access) {}

  py::object read(const lqc_type& type, const lqc_value& value) const {
    switch (value.kind) {
      case LQC_BOOL:
        return py::bool_(value.as.integer != 0);
      case LQC_INT:
        return py::int_(value.as.integer);
      case LQC_U64:
        return py::int_(value.as.u64);
      case LQC_FLOAT:
        return py::float_(value.as.real);
      case LQC_COMPLEX:
        return checked(PyComplex_FromDoubles(value.as.z.re, value.as.z.im));
      case LQC_STRING:
        if (type.kind == LQC_STRING) return py::str(value.as.text, value.size);
        return read_object(value);
      case LQC_NUMBERS:
      case LQC_ARRAY:
        return read_array(value);
      case LQC_LIST:
        return type.kind == LQC_MAP ? read_map(type, value) : read_list(type, value);
      case LQC_TUPLE:
        if (type.kind == LQC_TUPLE) return read_fields(type, value);
        return checked(
            PyObject_CallObject(program_.class_of(type).ptr(), read_fields(type, value).ptr()));
      case LQC_ENUM:
        return read_enum(type, value);
      default:
        return py::none();
    }
  }

 private:
  py::object read_array(const lqc_value& value) const {
    const bool is_flat = value.kind == LQC_NUMBERS;
    const py::tuple shape(is_flat ? 1 : value.size);
    std::size_t bytes = bytes_of_element(value.element);
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      const auto extent =
          is_flat ? value.size : static_cast<std::size_t>(value.as.array.axes[axis]);
      shape[axis] = extent;
      bytes *= extent;
    }
    auto memory = std::make_unique<Memory>(is_flat ? value.as.numbers : value.as.array.data, bytes);
    memory->keep(program_, value);
    if (access_ != Access::Own) memory->is_writable = access_ == Access::InPlace;
    const bool needs_copy = access_ == Access::Own && !memory->is_writable;
    py::object array =
        support.ndarray(shape, support.dtypes[static_cast<std::size_t>(value.element)],
                        py::cast(std::move(memory)));
    if (access_ == Access::Key) return py::tuple(array.attr("tolist")());
    return needs_copy ? array.attr("copy")() : array;
  }

  py::object read_list(const lqc_type& type, const lqc_value& value) const {
    py::list elements(value.size);
    for (std::size_t index = 0; index < value.size; ++index) {
      elements[index] = read(*type.members[0].type, value.as.parts[index]);
    }
    if (access_ == Access::Key) return py::tuple(elements);
    return elements;
  }

  py::object read_map(const lqc_type& type, const lqc_value& value) const {
    py::dict map;
    for (const lqc_value& entry : std::span(value.as.parts, value.size)) {
      const py::object key =
          Reader(program_, Access::Key).read(*type.members[0].type, entry.as.parts[0]);
      map[key] = read(*type.members[1].type, entry.as.parts[1]);
    }
    if (map.size() == value.size) return map;
    throw py::value_error(std::string("Python takes two keys of a `") + type.name +
                          "` to be equal");
  }

  /// It leaves `before` places empty at the start.
  py::tuple read_fields(const lqc_type& type, const lqc_value& value,
                        std::size_t before = 0) const {
    py::tuple fields(before + value.size);
    for (std::size_t index = 0; index < value.size; ++index) {
      fields[before + index] = read(*type.members[index].type, value.as.parts[index]);
    }
    return fields;
  }

  py::object read_enum(const lqc_type& type, const lqc_value& value) const {
    if (type.kind == LQC_OPTION) {
      if (value.size == 0) return py::none();
      if (payload_of(type).kind != LQC_OPTION) return read(payload_of(type), value.as.parts[0]);
    }
    const lqc_member& variant = type.members[value.element];
    if (value.size == 0) return py::str(variant.name);
    py::tuple parts = read_fields(*variant.type, value, 1);
    parts[0] = py::str(variant.name);
    return parts;
  }

  Program& program_;
  Access access_;
};

}  // namespace

py::object read(Program& program, const lqc_type& type, const lqc_value& value, Access access) {
  return Reader(program, access).read(type, value);
}

Memory::~Memory() {
  if (kept_ != nullptr) host_->free(kept_);
}

void Memory::keep(Program& program, const lqc_value& array) {
  lender_ = py::reinterpret_borrow<py::object>(program.lender_of(data_));
  if (lender_) return;
  host_ = program.host();
  int may_write = 0;
  check(lqc_keep(program.handle(), &array, &kept_, &may_write));
  is_writable = may_write != 0;
}

py::buffer_info Memory::buffer() const {
  return {const_cast<void*>(data_), 1, "B", static_cast<py::ssize_t>(bytes_), !is_writable};
}

}  // namespace lqc::python
