#include "journal/type_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "core/program.hpp"
#include "journal/json_text.hpp"
#include "local/values/error.hpp"

namespace lqc::journal {
namespace {

using local::Shape;
using local::ShapeKind;

constexpr std::string_view kHiddenMark = "library::";

/// Of a kind without parts.
std::string_view simple_name(ShapeKind kind) {
  constexpr std::array<std::string_view, 5> kOthers{"bool", "loc", "tyrep", "string", "locs"};
  const auto index = static_cast<std::size_t>(kind);
  return index < kNumbers.size() ? kNumbers[index].name : kOthers[index - kNumbers.size()];
}

std::string exact_name_of(const core::DataType& data, const core::Program& program) {
  const auto hides = [&](const auto& other) {
    return !other.is_library && other.name == data.name;
  };
  const bool is_hidden =
      data.is_library && std::any_of(program.data_types.begin(), program.data_types.end(), hides);
  return std::string(is_hidden ? kHiddenMark : "") + data.name;
}

std::string spell_type(const Shape& shape, bool is_exact) {
  const auto list = [&](local::ShapeList parts) {
    std::string names;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const bool is_marked = is_exact && i < shape.inout.size() && shape.inout[i];
      names += fmt::format("{}{}{}", i == 0 ? "" : ", ", is_marked ? "inout " : "",
                           spell_type(*parts[i], is_exact));
    }
    return names;
  };
  if (shape.kind <= ShapeKind::Locs) return std::string(simple_name(shape.kind));
  if (shape.data != nullptr) {
    return (is_exact ? exact_name_of(*shape.data, shape.owner->program()) : shape.data->name) +
           (shape.parts.empty() ? "" : '<' + list(shape.parts) + '>');
  }
  if (shape.is(ShapeKind::Array)) return '[' + list(shape.parts) + ']';
  if (shape.is(ShapeKind::Tuple)) return '(' + list(shape.parts) + ')';
  if (shape.is(ShapeKind::Variable)) return is_exact ? fmt::format("_{}", shape.id) : "_";
  return fmt::format("fn{}({}) -> {}",
                     is_exact && shape.id > 0 ? fmt::format("<{}>", shape.id) : "",
                     list(shape.parameters()), spell_type(*shape.result(), is_exact));
}

/// Turns an exact name into a description for Shapes::rebuild, which checks it.
class TypeReader {
 public:
  TypeReader(std::string_view name, const core::Program& program)
      : rest_(name), program_(program) {}

  std::vector<std::uint32_t> run() && {
    type(0);
    require(rest_.empty());
    return std::move(description_);
  }

 private:
  using Parts = std::vector<std::uint32_t>;

  static void require(bool condition) {
    if (!condition) throw local::RunError("there is no such type");
  }
  bool take(std::string_view literal) { return take_literal(rest_, literal); }

  /// Gives twice its place in the description.
  std::uint32_t add(ShapeKind kind, std::uint32_t id, const Parts& parts = {}) {
    description_.insert(description_.end(), {static_cast<std::uint32_t>(kind), id,
                                             static_cast<std::uint32_t>(parts.size())});
    description_.insert(description_.end(), parts.begin(), parts.end());
    return 2 * count_++;
  }

  std::uint32_t number() {
    std::uint32_t read = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), read);
    require(error == std::errc());
    rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
    return read;
  }

  Parts list(std::string_view closing, std::uint32_t depth) {
    Parts parts;
    while (!take(closing)) {
      require(parts.empty() || take(", "));
      const std::uint32_t inout = take("inout ") ? 1 : 0;
      parts.push_back(type(depth + 1) + inout);
    }
    return parts;
  }

  std::uint32_t type(std::uint32_t depth) {
    require(depth <= local::Shapes::kMaxDepth);
    if (take("[")) return add(ShapeKind::Array, 0, list("]", depth));
    if (take("(")) return add(ShapeKind::Tuple, 0, list(")", depth));
    const std::string_view name = rest_.substr(0, rest_.find_first_of("<>()],"));
    if (name.size() > 1 && name.find_first_not_of("0123456789", 1) == name.npos && take("_")) {
      return add(ShapeKind::Variable, number());
    }
    rest_.remove_prefix(name.size());
    if (name == "fn") return function(depth);
    for (std::uint8_t kind = 0; kind <= static_cast<std::uint8_t>(ShapeKind::Locs); ++kind) {
      if (name == simple_name(ShapeKind{kind})) return add(ShapeKind{kind}, 0);
    }
    return declared(name, take("<") ? list(">", depth) : Parts());
  }

  std::uint32_t function(std::uint32_t depth) {
    const bool is_generic = take("<");
    const std::uint32_t binders = is_generic ? number() : 0;
    require(take(is_generic ? ">(" : "("));
    Parts parts = list(") -> ", depth);
    parts.push_back(type(depth + 1));
    return add(ShapeKind::Function, binders, parts);
  }

  std::uint32_t declared(std::string_view name, const Parts& arguments) {
    core::DataId id;
    for (;; ++id.index) {
      require(id.index < program_.data_types.size());
      const core::DataType& data = program_.data_types[id];
      if (name.ends_with(data.name) && name == exact_name_of(data, program_)) break;
    }
    const core::DataType::Form form = program_.data_types[id].form;
    if (form == core::DataType::Form::Extern) return add(ShapeKind::Host, id.index, arguments);
    return add(form == core::DataType::Form::Enum ? ShapeKind::Enum : ShapeKind::Struct, id.index,
               arguments);
  }

  std::string_view rest_;
  const core::Program& program_;
  std::vector<std::uint32_t> description_;
  std::uint32_t count_ = 0;
};

}  // namespace

std::string type_name(const Shape& shape) {
  return spell_type(shape, false);
}

std::string exact_type_name(const Shape& shape) {
  return spell_type(shape, true);
}

const Shape* type_named(std::string_view name, local::Shapes& shapes) {
  try {
    return shapes.rebuild(TypeReader(name, shapes.program()).run());
  } catch (const local::RunError&) {
    return nullptr;
  }
}

}  // namespace lqc::journal
