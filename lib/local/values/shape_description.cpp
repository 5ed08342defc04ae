// A shape as text for people, and as numbers for other ranks.

#include <fmt/format.h>

#include <array>
#include <unordered_map>

#include "core/program.hpp"
#include "local/values/error.hpp"
#include "local/values/shape_table.hpp"

namespace lqc::local {
namespace {

class ShapePrinter {
 public:
  std::string print(const Shape& shape) {
    add(shape);
    if (text_.size() <= kMaxLength) return text_;
    return text_.substr(0, kMaxLength) + "...";
  }

 private:
  static constexpr std::size_t kMaxLength = 400;

  void add(const Shape& shape) {
    constexpr std::array<std::string_view, 5> kSimple{"bool", "loc", "tyrep", "string", "locs"};
    if (text_.size() > kMaxLength) return;
    if (shape.is_number()) {
      text_ += shape.number().name;
    } else if (shape.kind <= ShapeKind::Locs) {
      text_ += kSimple[static_cast<std::size_t>(shape.kind) - kNumbers.size()];
    } else if (shape.is(ShapeKind::Array)) {
      add_list("[", shape.parts, "]");
    } else if (shape.is(ShapeKind::Tuple)) {
      add_list("(", shape.parts, shape.parts.size() == 1 ? ",)" : ")");
    } else if (shape.is(ShapeKind::Function)) {
      add_function(shape);
    } else if (shape.is(ShapeKind::Variable)) {
      text_ += fmt::format("T{}", binders_ - shape.id);
    } else {
      text_ += shape.data->name;
      if (!shape.parts.empty()) add_list("<", shape.parts, ">");
    }
  }

  void add_list(std::string_view open, ShapeList parts, std::string_view close,
                const std::vector<bool>& inout = {}) {
    text_ += open;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (i > 0) text_ += ", ";
      if (i < inout.size() && inout[i]) text_ += "inout ";
      add(*parts[i]);
    }
    text_ += close;
  }

  void add_function(const Shape& shape) {
    text_ += "fn";
    for (std::uint32_t i = 0; i < shape.id; ++i) {
      text_ += fmt::format("{}T{}", i == 0 ? "<" : ", ", ++binders_);
    }
    add_list(shape.id > 0 ? ">(" : "(", shape.parameters(), ")", shape.inout);
    if (!shape.result()->is_unit()) {
      text_ += " -> ";
      add(*shape.result());
    }
    binders_ -= shape.id;
  }

  std::string text_;
  std::uint32_t binders_ = 0;
};

using ShapeNumbers = std::unordered_map<const Shape*, std::uint32_t>;

/// Each distinct shape is listed once, after its parts: its kind, its id, the number of its parts,
/// and for each part twice its place in the list, plus one if it is `inout`.
std::uint32_t list_shape(const Shape& shape, ShapeNumbers& numbers,
                         std::vector<std::uint32_t>& out) {
  if (const auto known = numbers.find(&shape); known != numbers.end()) return known->second;
  std::vector<std::uint32_t> entry{static_cast<std::uint32_t>(shape.kind), shape.id,
                                   static_cast<std::uint32_t>(shape.parts.size())};
  for (std::size_t i = 0; i < shape.parts.size(); ++i) {
    const bool is_inout = i < shape.inout.size() && shape.inout[i];
    entry.push_back(2 * list_shape(*shape.parts[i], numbers, out) + (is_inout ? 1 : 0));
  }
  out.insert(out.end(), entry.begin(), entry.end());
  return numbers.emplace(&shape, numbers.size()).first->second;
}

void require_description(bool condition) {
  if (!condition) throw RunError("the description of a type is malformed");
}

bool is_well_formed(const core::Program& program, ShapeKind kind, std::uint32_t id,
                    std::size_t parts) {
  using Form = core::DataType::Form;
  const auto declares = [&](Form form) {
    return id < program.data_types.size() && program.data_types[{id}].form == form &&
           program.data_types[{id}].parameters.size() == parts;
  };
  switch (kind) {
    case ShapeKind::Array:
      return id == 0 && parts == 1;
    case ShapeKind::Function:
      return id <= program.type_variables.size() && parts > 0;
    case ShapeKind::Tuple:
      return id == 0;
    case ShapeKind::Struct:
      return declares(Form::Struct);
    case ShapeKind::Enum:
      return declares(Form::Enum);
    case ShapeKind::Host:
      return declares(Form::Extern);
    case ShapeKind::Variable:
      return id < program.type_variables.size() && parts == 0;
    default:
      return id == 0 && parts == 0;
  }
}

}  // namespace

std::string to_string(const Shape& shape) {
  return ShapePrinter().print(shape);
}

std::vector<std::uint32_t> Shapes::describe(const Shape& shape) {
  ShapeNumbers numbers;
  std::vector<std::uint32_t> description;
  list_shape(shape, numbers, description);
  return description;
}

const Shape* Shapes::rebuild(std::span<const std::uint32_t> description) {
  const auto next = [&] {
    require_description(!description.empty());
    const std::uint32_t number = description.front();
    description = description.subspan(1);
    return number;
  };
  std::vector<const Shape*> listed;
  const auto read_shape = [&] {
    const std::uint32_t number = next();
    require_description(number <= static_cast<std::uint32_t>(ShapeKind::Variable));
    const auto kind = static_cast<ShapeKind>(number);
    const std::uint32_t id = next();
    std::vector<const Shape*> parts;
    std::vector<bool> inout;
    for (std::uint32_t left = next(); left > 0; --left) {
      const std::uint32_t part = next();
      require_description(part / 2 < listed.size());
      parts.push_back(listed[part / 2]);
      if (kind == ShapeKind::Function && left > 1) inout.push_back(part % 2 != 0);
    }
    require_description(is_well_formed(*program_, kind, id, parts.size()));
    return tables_->intern(kind, id, parts, inout);
  };
  return tables_->finish([&] {
    while (!description.empty()) listed.push_back(read_shape());
    require_description(!listed.empty() && node_of(listed.back()).free_variables == 0);
    return listed.back();
  });
}

}  // namespace lqc::local
