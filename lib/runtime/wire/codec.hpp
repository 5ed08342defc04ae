#pragma once

#include <stdexcept>
#include <unordered_map>
#include <vector>

#include "local/values/value.hpp"
#include "runtime/wire/row_format.hpp"

namespace lqc::runtime {

/// How a value travels. Its type alone decides, so both ends agree.
enum class WireFormat : std::uint8_t {
  Fixed,    ///< Its own words. The receiver knows how many.
  Flat,     ///< The memory of a string, or of an array whose elements are Fixed.
  Archive,  ///< Through a Codec.
};

inline WireFormat wire_format(const local::Shape& shape) {
  if (shape.is_plain) return WireFormat::Fixed;
  if (shape.is(local::ShapeKind::String)) return WireFormat::Flat;
  // The bytes of a `[()]` do not tell its length.
  const bool is_flat =
      shape.is(local::ShapeKind::Array) && shape.element()->is_plain && shape.element()->stride > 0;
  return is_flat ? WireFormat::Flat : WireFormat::Archive;
}

class MalformedMessage : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

[[noreturn]] void throw_malformed(const char* reason);

/// Turns any value into bytes and back. Neither way recurses, so a list may be of any length.
/// Decoding trusts nothing: it gives a well-formed value of the shape, or throws a std::exception,
/// and the memory that it takes is in proportion to its input.
class Codec {
 public:
  Codec(local::Shapes& shapes, Rank ranks) : shapes_(shapes), ranks_(ranks) {}

  void encode(const local::Value& value, ByteBuffer& out) {
    encode(value.shape(), value.words(), out);
  }
  /// It only reads the value, and counts no reference.
  void encode(const local::Shape* shape, const local::Word* words, ByteBuffer& out);
  /// Reads one value off the front of `in`.
  local::Value decode(const local::Shape* shape, Bytes& in);
  /// The value is all of `in`.
  local::Value decode_all(const local::Shape* shape, Bytes in);

 private:
  class Encoder;
  class Decoder;

  /// The parts of a value that are still to be visited: elements, or else fields.
  struct Parts {
    local::Word* words = nullptr;
    std::size_t count = 0;
    const local::Shape* element = nullptr;
    const local::Shape::Field* field = nullptr;
  };

  template <class Visitor>
  void walk(const local::Shape* shape, local::Word* words, Visitor& visitor);

  /// Null if it has none.
  const RowFormat* row_format(const local::Shape& element);

  local::Shapes& shapes_;
  Rank ranks_;
  std::vector<Parts> pending_;
  std::unordered_map<const local::Shape*, std::optional<RowFormat>> row_formats_;
};

}  // namespace lqc::runtime
