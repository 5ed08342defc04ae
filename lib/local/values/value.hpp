#pragma once

#include <bit>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "core/rank_set.hpp"
#include "local/values/object.hpp"
#include "local/values/shape.hpp"
#include "support/format_spec.hpp"

namespace lqc::local {

/// A local value, or nothing. Copies are cheap and share until one is written. An accessor must
/// suit the shape: that is not checked.
class Value {
 public:
  Value() = default;
  Value(const Value& other) : shape_(other.shape_), payload_(other.payload_) {
    if (!is_trivial()) finish_copy();
  }
  Value(Value&& other) noexcept
      : shape_(std::exchange(other.shape_, nullptr)), payload_(other.payload_) {}
  Value& operator=(const Value& other) { return *this = Value(other); }
  Value& operator=(Value&& other) noexcept {
    const Shape* shape = std::exchange(other.shape_, nullptr);
    const Payload payload = other.payload_;
    reset();
    shape_ = shape;
    payload_ = payload;
    return *this;
  }
  ~Value() { reset(); }

  [[gnu::always_inline]] void reset() noexcept {
    if (!is_trivial()) drop();
    shape_ = nullptr;
  }
  bool empty() const { return shape_ == nullptr; }
  const Shape* shape() const { return shape_; }
  bool is_trivial() const { return shape_ == nullptr || shape_->is_trivial; }

  // Words. See shape.hpp.

  /// Every word is zero. That is safe to destroy, and is a value if the shape is plain.
  static Value zeroed(const Shape* shape) {
    Value value;
    if (shape->words > kInlineWords) value.payload_.spilled = new Word[shape->words]();
    value.shape_ = shape;
    return value;
  }
  /// Of a shape with one word. It takes over the reference, if the word is an object.
  static Value from_word(const Shape* shape, Word word) {
    Value value;
    value.shape_ = shape;
    value.payload_.words[0] = word;
    return value;
  }
  /// Assigns one trivial value over another. It moves just the one word: a wider load of a word
  /// that was only now stored would wait for every earlier store, such as a message's.
  void overwrite(const Shape* shape, Word word) {
    shape_ = shape;
    payload_.words[0] = word;
  }
  /// Becomes a value of a trivial shape, and gives its word to be filled in.
  Word& make_word(const Shape* shape) {
    if (!is_trivial()) drop();
    shape_ = shape;
    return payload_.words[0];
  }
  /// Takes over the references in `words`.
  static Value adopt(const Shape* shape, const Word* words);
  /// Adds references of its own.
  static Value copy_of(const Shape* shape, const Word* words);
  /// Hands the words and their references to the caller, and becomes empty.
  void move_to(Word* destination) noexcept;
  const Word* words() const { return is_spilled() ? payload_.spilled : payload_.words; }
  Word* words() { return is_spilled() ? payload_.spilled : payload_.words; }
  Word word() const { return payload_.words[0]; }

  // Scalars.

  static Value unit(const Shapes& shapes) { return from_word(shapes.unit(), 0); }
  static Value of_int(const Shapes& shapes, std::int64_t value) {
    return from_word(shapes.simple(ShapeKind::Int), static_cast<Word>(value));
  }
  static Value of_float(const Shapes& shapes, double value) {
    return from_word(shapes.simple(ShapeKind::Float), std::bit_cast<Word>(value));
  }
  static Value of_bool(const Shapes& shapes, bool value) {
    return from_word(shapes.simple(ShapeKind::Bool), value ? 1 : 0);
  }
  static Value of_loc(const Shapes& shapes, core::Rank rank) {
    return from_word(shapes.simple(ShapeKind::Loc), static_cast<Word>(rank));
  }
  static Value of_type(const Shape* type) {
    return from_word(type->owner->simple(ShapeKind::TypeRep), to_word(type));
  }
  /// Convert to any number shape, as `as` does.
  static Value from_integer(const Shape* shape, std::int64_t value);
  static Value from_real(const Shape* shape, double value);

  /// Of any integer.
  std::int64_t as_int() const { return static_cast<std::int64_t>(word()); }
  /// Of a float or f32.
  double as_float() const {
    if (shape_->is(ShapeKind::F32)) return std::bit_cast<float>(static_cast<std::uint32_t>(word()));
    return std::bit_cast<double>(word());
  }
  bool as_bool() const { return word() != 0; }
  core::Rank as_loc() const { return static_cast<core::Rank>(word()); }
  const Shape* as_type() const { return std::bit_cast<const Shape*>(word()); }

  // Strings and sets of ranks.

  /// `text` must be UTF-8.
  static Value of_string(const Shapes& shapes, std::string_view text);
  std::string_view as_string() const {
    return {reinterpret_cast<const char*>(buffer()->data), size()};
  }
  /// `ranks` must be clipped to the launch: see core::RankSet::below.
  static Value of_locs(const Shapes& shapes, const core::RankSet& ranks);
  /// Of a `locs`, or of a `loc` as a set of one.
  core::RankSet as_ranks() const;
  /// Of a `locs`.
  core::RankRuns intervals() const { return core::RankRuns(elements<core::RankRun>()); }
  /// Of a `loc` or a `locs`.
  bool has_rank(core::Rank rank) const;

  // Arrays. `shape` is the array's. What deals in bytes also works on a string.

  /// Empty, with room for `capacity` elements.
  static Value array(const Shape* shape, std::size_t capacity = 0);
  /// To be filled through `mutable_bytes`, `mutable_elements` or `set`.
  static Value uninitialized(const Shape* shape, std::size_t length);
  /// A copy of C data, such as the `double`s of a `[float]`.
  template <class T>
  static Value array_of(const Shape* shape, std::span<const T> elements) {
    return from_bytes(shape, elements.data(), elements.size());
  }
  std::size_t size() const { return static_cast<std::size_t>(buffer()->length); }
  Value at(std::size_t index) const;
  void set(std::size_t index, Value element);
  void push(Value element);
  /// Adds the elements of an array or string of the same shape.
  void append(const Value& other);
  Value slice(std::size_t begin, std::size_t end) const;
  /// `T` has the element's Shape::stride.
  template <class T>
  std::span<const T> elements() const {
    return {reinterpret_cast<const T*>(buffer()->data), size()};
  }
  std::span<const std::byte> bytes() const;
  /// These two first copy the array if it is shared.
  template <class T>
  std::span<T> mutable_elements() {
    return {reinterpret_cast<T*>(mutable_bytes().data()), size()};
  }
  std::span<std::byte> mutable_bytes();
  /// Whether a write would copy nothing.
  bool is_unshared() const { return buffer()->references == 1; }
  Buffer* buffer() const { return as_object<Buffer>(word()); }

  // Tuples, structs and enums. The builders move from `fields`.

  static Value aggregate(const Shape* shape, std::span<Value> fields) {
    return construct(shape, 0, fields);
  }
  static Value construct(const Shape* shape, std::uint32_t variant, std::span<Value> fields = {});
  /// 0 for a tuple or struct.
  std::uint32_t variant() const {
    return shape_->is(ShapeKind::Enum) ? static_cast<std::uint32_t>(contents()[0]) : 0;
  }
  Value field(std::size_t index) const;
  /// The words that Shape::Field::offset counts in.
  const Word* contents() const {
    return shape_->is_boxed ? as_object<Box>(word())->words() : words();
  }

  // Functions.

  /// `captures` has the shape Instance::captures.
  static Value closure(const Instance& instance, Value captures);
  const Instance& instance() const { return *as_object<Closure>(word())->instance; }
  Value captures() const;

  // Objects of an `extern type`, whose HostType must have been set.

  /// Takes over `object`.
  static Value host(const Shape* shape, void* object);
  const void* host_object() const { return as_object<HostObject>(word())->pointer; }
  /// First clones the object if it is shared.
  void* mutable_host_object();

 private:
  static constexpr std::uint32_t kInlineWords = 3;
  union Payload {
    Word words[kInlineWords];
    Word* spilled;
  };

  static Value from_bytes(const Shape* shape, const void* data, std::size_t length);
  bool is_spilled() const { return shape_->words > kInlineWords; }
  void finish_copy();
  void drop() noexcept;

  const Shape* shape_ = nullptr;
  Payload payload_{};
};

/// Lends outside memory to a program as an array of plain elements, without a copy. The program
/// never writes to it. If the array is still in use when the loan ends, it gets a copy then.
class Loan {
 public:
  Loan(const Shape* array, const void* data, std::size_t length);
  Loan(Loan&&) noexcept = default;
  Loan& operator=(Loan&&) = delete;
  ~Loan();

  Value value() const { return array_; }

 private:
  Value array_;
};

// These go by structure, never by address, and need no stack however deep the value is. Both
// operands have one shape. Floats compare as IEEE says, and sequences as in a dictionary.

bool operator==(const Value& a, const Value& b);
std::partial_ordering operator<=>(const Value& a, const Value& b);
/// As `<=>`, but a NaN equals a NaN and follows every other number. Fit for sorting.
std::weak_ordering total_order(const Value& a, const Value& b);
/// Equal values have equal hashes, on every rank and in every run.
std::uint64_t hash(const Value& value);

/// Appends what `"{value:spec}"` gives.
void format_to(std::string& out, const Value& value, const FormatSpec& spec = {});
std::string to_string(const Value& value, const FormatSpec& spec = {});
/// As an element of an array is shown: a string has quotes and escapes.
std::string to_quoted_string(const Value& value);

}  // namespace lqc::local
