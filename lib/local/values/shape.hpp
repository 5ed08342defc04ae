#pragma once

// Run-time types. A value is a short sequence of 64-bit words, and its shape says what they mean:
//
//   an integer, bool or loc   one word, sign- or zero-extended
//   float, f32                one word with the IEEE bits (an f32 in the low half)
//   tyrep                     one word, the address of a Shape
//   tuple, struct             the words of the fields in order
//   enum                      the variant, then words that the variants share; unused ones are 0
//   anything else             one word, the address of an Object (see object.hpp)

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/ids.hpp"
#include "core/type.hpp"

namespace lqc::core {
struct Program;
struct DataType;
class Twins;
}  // namespace lqc::core

namespace lqc::local {

class Heap;
class Shapes;
class Value;
struct Object;
struct Routine;
struct Shape;

using Word = std::uint64_t;
using ShapeList = std::span<const Shape* const>;

enum class ShapeKind : std::uint8_t {
#define LQC_NUMBER(kind, name, type) kind,
#include "support/numbers.def"
#undef LQC_NUMBER
  Bool,
  Loc,
  TypeRep,
  String,
  Locs,
  Array,     ///< `parts[0]` is the element.
  Function,  ///< `parts` are the parameters, then the result. `id` counts its type parameters.
  Tuple,     ///< `parts` are the elements.
  Struct,    ///< For these three, `id` is the core::DataId and `parts` are the type arguments.
  Enum,
  Host,      ///< An `extern type`.
  Variable,  ///< Only inside a polymorphic Function. `id` is a de Bruijn index.
};

enum class WordKind : std::uint8_t { Integer, Float, F32, Object };

/// How C holds a number or a bool, as an argument or as an element of an array.
constexpr const NumberTraits& storage_of(ShapeKind scalar) {
  return traits_of(scalar == ShapeKind::Bool ? ShapeKind::U8 : scalar);
}

struct Layout {
  std::vector<WordKind> words;
  std::vector<std::uint32_t> objects;  ///< The positions of the Object words, which may be null.
};

/// What the host can do with the objects of an `extern type`.
class HostType {
 public:
  virtual ~HostType() = default;
  virtual void destroy(void* object) const noexcept = 0;
  virtual void* clone(const void* object) const = 0;
  virtual std::string save(const void* object) const = 0;
  virtual void* load(std::string_view bytes) const = 0;
  /// What objects are compared and hashed by. Equal ones need not be saved as the same bytes.
  virtual std::string key(const void* object) const { return save(object); }
};

/// Makes a library struct print as `{a, b}` or `{k: v}`, and compare and hash by its entries in
/// sorted order, whatever its fields are.
struct Collection {
  /// An array, in printing order. A map's elements are (key, value) tuples.
  std::function<Value(const Value&)> entries;
  bool is_map = true;

  enum class LineUp : std::uint8_t { Done, Unequal, Unknown };
  /// It may be empty. Replaces two collections by arrays that are equal just if they are, without
  /// the cost of sorting them.
  std::function<LineUp(Value&, Value&)> line_up;
};

/// A monomorphic type without location bounds and effects. Equal shapes have equal addresses.
struct Shape {
  struct Field {
    const Shape* shape = nullptr;
    std::uint32_t offset = 0;  ///< In words: of the value, or of its Box if `is_boxed`.
  };

  ShapeKind kind = ShapeKind::Tuple;
  bool is_boxed = false;  ///< An enum that contains itself. Its words are in a Box.
  /// It holds no address, so its words, or an array's bytes, mean the same on every rank.
  bool is_plain = false;
  bool is_trivial = false;  ///< It has at most one word, and no object.
  std::uint32_t words = 0;
  /// The bytes of one array element. Numbers and bools are packed as in C, and the rest are words.
  std::uint32_t stride = 0;
  std::uint32_t id = 0;
  Layout layout;
  Layout box_layout;
  std::vector<const Shape*> parts;
  std::vector<bool> inout;  ///< One for each parameter of a Function.
  /// The fields of each variant. A tuple or struct has one variant.
  std::vector<std::vector<Field>> variants;
  const core::DataType* data = nullptr;  ///< The names of a Struct, Enum or Host.
  std::uint64_t hash = 0;                ///< The same on every rank.
  Shapes* owner = nullptr;
  Heap* heap = nullptr;

  bool is(ShapeKind other) const { return kind == other; }
  bool is_unit() const { return is(ShapeKind::Tuple) && parts.empty(); }
  bool is_number() const { return is_number_kind(kind); }
  bool is_integer() const { return is_number() && !number().is_real; }
  bool is_real() const { return is_number() && number().is_real; }
  bool exceeds_int() const { return is_number() && number().exceeds_int(); }
  /// The library's struct of two floats, which is not a number to the engines.
  bool is_complex() const;
  /// N for an `ArrayN`, and else 0. Its words are a `[T]` of `element()`, and then the extents.
  std::size_t axes() const;
  /// A number or a bool.
  bool is_scalar() const { return is_number() || is(ShapeKind::Bool); }
  bool has_objects() const { return !layout.objects.empty(); }

  const NumberTraits& number() const { return traits_of(kind); }
  const Shape* element() const { return parts.front(); }
  ShapeList parameters() const { return {parts.data(), parts.size() - 1}; }
  const Shape* result() const { return parts.back(); }
  const std::vector<Field>& fields(std::uint32_t variant = 0) const { return variants[variant]; }
};

/// As a program would write it: `[(int, string)]`. A very long one ends in `...`.
std::string to_string(const Shape& shape);

/// A function with its type arguments: the code part of a function value. Interned.
struct Instance {
  core::FunctionId function;
  /// For the function's outer_types, then for its type_parameters unless it is still polymorphic.
  std::vector<const Shape*> types;
  const Shape* captures = nullptr;  ///< A tuple.
  const Shape* shape = nullptr;     ///< The Function shape of its values.
  /// What a call through a function value runs, once that has happened.
  mutable Routine* routine = nullptr;
};

struct TypeBinding {
  core::TypeVariableId variable;
  const Shape* shape = nullptr;
};

/// The shapes of one program, and the heap of their values, which must not outlive it. For one
/// thread at a time. A type past the limits below is a RunError.
class Shapes {
 public:
  static constexpr std::uint32_t kMaxWords = 1U << 14U;
  static constexpr std::uint32_t kMaxDepth = 2000;

  explicit Shapes(const core::Program& program);
  Shapes(const Shapes&) = delete;
  Shapes& operator=(const Shapes&) = delete;
  ~Shapes();

  const core::Program& program() const { return *program_; }

  /// Of a local type, whose free variables of kind Type are all in `bindings`. It walks the type,
  /// so keep the answer.
  const Shape* of(const core::TypeRef& type, std::span<const TypeBinding> bindings = {});
  /// A kind without parts: Int to Locs.
  const Shape* simple(ShapeKind kind) const { return simple_[static_cast<std::size_t>(kind)]; }
  const Shape* unit() const { return unit_; }
  const Shape* array(const Shape* element);
  const Shape* tuple(ShapeList elements);
  const Shape* data(core::DataId data, ShapeList arguments = {});
  /// `fn(parameter) -> result`
  const Shape* arrow(const Shape* parameter, const Shape* result);

  /// Throws RunError if there is no such function or the number of types is wrong, so the
  /// arguments may come from a message.
  const Instance& instance(core::FunctionId function, ShapeList types);

  /// What function values are compared, hashed and printed by. It is made on first use.
  const core::Twins& twins();

  /// A form of `shape` that `rebuild` understands on every rank that has the same program.
  static std::vector<std::uint32_t> describe(const Shape& shape);
  /// Throws RunError if the description is malformed.
  const Shape* rebuild(std::span<const std::uint32_t> description);

  void set_collection(core::DataId data, Collection collection);
  /// Null if `shape` is not one.
  const Collection* collection(const Shape& shape) const;
  void set_host_type(core::DataId data, std::shared_ptr<const HostType> type);
  /// Null if none was set.
  const HostType* host_type(const Shape& shape) const;

  /// The number of heap objects that exist.
  std::size_t live_objects() const;

 private:
  struct Tables;

  const core::Program* program_;
  std::unique_ptr<Tables> tables_;
  std::vector<const Shape*> simple_;
  const Shape* unit_ = nullptr;
};

}  // namespace lqc::local
