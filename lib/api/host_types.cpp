#include "api/host_types.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <vector>

#include "api/host_classes.hpp"
#include "core/program.hpp"
#include "library/native/elements.hpp"

namespace lqc::api {
namespace {

using local::Shape;
using local::ShapeKind;

class Speller {
 public:
  std::string text;

  bool write(const Shape& shape) {
    if (library::is_c_element(shape) || shape.is(ShapeKind::String)) {
      text += local::to_string(shape);
      return true;
    }
    if (shape.is(ShapeKind::Host)) {
      const HostClass* host_class = class_of(shape);
      if (host_class != nullptr) text += host_class->id();
      return host_class != nullptr;
    }
    if (shape.axes() > 0) {
      text += local::to_string(shape);
      return library::is_c_element(*shape.element());
    }
    if (shape.is(ShapeKind::Array)) {
      text += '[';
      const bool can_pass = write(*shape.element());
      text += ']';
      return can_pass;
    }
    if (is_map(shape)) return write(*shape.owner->array(shape.owner->tuple(shape.parts)));
    if (shape.is(ShapeKind::Enum)) return write_enum(shape);
    const bool is_opaque = shape.data != nullptr && shape.data->is_library;
    return (shape.is(ShapeKind::Tuple) || shape.is(ShapeKind::Struct)) && !is_opaque &&
           write_fields(shape, 0);
  }

 private:
  /// Each struct can double the length.
  static constexpr std::size_t kLongest = 1U << 16U;

  /// It goes by its name, but all of its fields must be able to pass.
  bool write_enum(const Shape& shape) {
    const std::size_t start = text.size();
    for (std::uint32_t variant = 0; variant < shape.variants.size(); ++variant) {
      if (!write_fields(shape, variant)) return false;
    }
    erased_ += text.size() - start;
    text.resize(start);
    text += local::to_string(shape);
    return true;
  }

  bool write_fields(const Shape& shape, std::uint32_t variant) {
    const bool contains_itself = std::find(open_.begin(), open_.end(), &shape) != open_.end();
    if (contains_itself || text.size() + erased_ > kLongest) return false;
    open_.push_back(&shape);
    text += '(';
    for (const Shape::Field& field : shape.fields(variant)) {
      if (&field != shape.fields(variant).data()) text += ", ";
      if (!write(*field.shape)) return false;
    }
    text += ')';
    open_.pop_back();
    return true;
  }

  std::vector<const Shape*> open_;
  std::size_t erased_ = 0;
};

bool is_word_character(char character) {
  return std::isalnum(static_cast<unsigned char>(character)) != 0 || character == '_' ||
         character == '.' || character == '$' || static_cast<unsigned char>(character) > 0x7F;
}

std::string demangled(const std::string& word) {
  // A lone letter, such as `f`, would come back as a built-in type.
  if (word.find_first_of("0123456789NSZ") != 0) return word;
  char* name = abi::__cxa_demangle(word.c_str(), nullptr, nullptr, nullptr);
  std::string result = name == nullptr ? word : name;
  std::free(name);
  return result;
}

std::string respell(std::string_view written, bool demangle) {
  std::string text;
  while (!written.empty()) {
    std::size_t length = 0;
    while (length < written.size() && is_word_character(written[length])) ++length;
    const std::string token(
        written.substr(0, written.starts_with("->") ? 2 : std::max(length, 1UL)));
    written.remove_prefix(token.size());
    if (token == "->") {
      text += " -> ";
    } else if (token == "," || token == "inout") {
      text += token + ' ';
    } else if (std::isspace(static_cast<unsigned char>(token.front())) == 0) {
      text += demangle ? demangled(token) : token;
    }
  }
  if (text.starts_with("fn(") && text.find("->") == std::string::npos) text += " -> ()";
  return text;
}

}  // namespace

bool is_map(const Shape& shape) {
  return shape.data != nullptr && shape.data->is_library && shape.data->name == "Map";
}

std::optional<std::string> host_spelling(const Shape& shape) {
  Speller speller;
  return speller.write(shape) ? std::optional(speller.text) : std::nullopt;
}

std::optional<std::string> host_signature(const Shape& function) {
  Speller speller;
  speller.text = "fn(";
  for (std::size_t index = 0; index < function.parameters().size(); ++index) {
    if (index > 0) speller.text += ", ";
    if (function.inout[index]) speller.text += "inout ";
    if (!speller.write(*function.parts[index])) return std::nullopt;
  }
  speller.text += ") -> ";
  return speller.write(*function.result()) ? std::optional(speller.text) : std::nullopt;
}

std::string normalize_type(std::string_view written) {
  return respell(written, false);
}

std::string readable_type(std::string_view written) {
  return respell(written, true);
}

std::string_view width_hint(std::string_view program_type, std::string_view host_type) {
  const auto has = [](std::string_view type, std::string_view word) {
    return type.find(word) != std::string_view::npos;
  };
  const bool is_narrow = (has(host_type, "i32") && !has(program_type, "i32")) ||
                         (has(host_type, "f32") && !has(program_type, "f32"));
  return is_narrow ? "; in C and C++, `int` is int64_t and `float` is double" : "";
}

}  // namespace lqc::api
