#pragma once

// The C++ behind the library's `extern "builtin"` functions. To add one, declare it in chor/, put
// it in one of these tables, and describe it in docs/library.md. Those that inner loops call are
// in ../frequent.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "library/math/functions.hpp"
#include "local/bytecode/linker.hpp"
#include "local/machine/machine.hpp"
#include "os/byte_source.hpp"

namespace lqc::library {

using local::Value;

/// One call of a builtin. The checker has made sure that the arguments have their declared types.
struct Call {
  local::Machine& machine;
  std::span<Value> arguments;
  const local::Shape* result;

  std::string_view text(std::size_t i) const { return arguments[i].as_string(); }
  std::int64_t integer(std::size_t i) const { return arguments[i].as_int(); }
  /// Of a call whose arguments 1 and 2 are `index(s)` and `size(s)`.
  os::Share share() const { return {arguments[1].word(), arguments[2].word()}; }

  Value of_text(std::string_view text) const { return Value::of_string(*result->owner, text); }
  Value of_bool(bool value) const { return Value::of_bool(*result->owner, value); }
  Value of_int(std::int64_t value) const { return Value::of_int(*result->owner, value); }
};

struct Builtin {
  std::string_view name;
  Value (*run)(const Call&);
};

std::span<const Builtin> system_builtins();
std::span<const Builtin> process_builtins();
std::span<const Builtin> location_builtins();
std::span<const Builtin> grid_builtins();
std::span<const Builtin> exact_sum_builtins();
std::span<const Builtin> string_builtins();
std::span<const Builtin> file_builtins();
std::span<const Builtin> array_file_builtins();
std::span<const Builtin> json_builtins();
std::span<const Builtin> table_builtins();
/// Native code calls these directly. None if `name` is not a math function.
std::optional<local::Binding> bind_math(std::string_view name, const local::Instance& instance,
                                        MathSource source);

/// What a `Table` prints as, and is compared by: (name, cells) pairs.
Value table_entries(const Value& table);

struct TableData;
/// `shape` is that of `Table`.
Value table_value(const local::Shape* shape, TableData table);

bool is_library_type(const local::Shape& shape, std::string_view name);

/// Writes a text file, gzipped if `path` ends in `.gz`. Standard output goes through the machine's
/// sink.
void write_output(const Call& call, std::string_view path, std::string_view text);

/// The same for bytes that are to stay as they are.
void write_or_print(local::Machine& machine, std::string_view path, std::string_view bytes);
/// Each line of a `[string]`, with a line break after it.
std::string text_of_lines(const Value& lines);

/// The elements of a `[string]`, which keeps them alive.
std::vector<std::string_view> texts_in(const Value& array);

/// A `[string]` of any sequence of texts.
template <class Texts>
Value array_of_texts(local::Shapes& shapes, const Texts& texts) {
  Value array =
      Value::uninitialized(shapes.array(shapes.simple(local::ShapeKind::String)), texts.size());
  local::Word* next = array.mutable_elements<local::Word>().data();
  for (const auto& text : texts) Value::of_string(shapes, text).move_to(next++);
  return array;
}

inline std::string_view bytes_in(const Value& flat_array) {
  const auto bytes = flat_array.bytes();
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace lqc::library
