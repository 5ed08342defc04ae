#include "library/builtins/json.hpp"

#include <fmt/format.h>

#include <array>

#include "core/program.hpp"
#include "library/formats/error.hpp"
#include "library/formats/text.hpp"
#include "os/files.hpp"

namespace lqc::library {
namespace {

Value read_json_file(const Call& call) {
  const std::string text = decode_file(os::read_file(call.text(0)), call.text(0));
  return value_from_json(text, call.result, call.text(0));
}

}  // namespace

bool is_json_key_as_it_is(const local::Shape& key) {
  return key.is(local::ShapeKind::String) ||
         (key.is(local::ShapeKind::Enum) && !is_library_type(key, "Option"));
}

void require_json_form(const local::Shape& shape) {
  using local::ShapeKind;
  const bool is_data = shape.is(ShapeKind::Struct) || shape.is(ShapeKind::Enum);
  if (is_data ? shape.data->grid_axes() == 0
              : shape.is_scalar() || shape.is(ShapeKind::String) || shape.is(ShapeKind::Array) ||
                    shape.is(ShapeKind::Tuple)) {
    return;
  }
  throw Error(fmt::format("JSON cannot hold a `{}`", to_string(shape)));
}

std::span<const Builtin> json_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({
      {"read_json", read_json_file},
      {"parse_json",
       [](const Call& c) { return value_from_json(c.text(0), c.result, "the text"); }},
      {"to_json", [](const Call& c) { return c.of_text(json_of_value(c.arguments[0])); }},
  });
  return kBuiltins;
}

}  // namespace lqc::library
