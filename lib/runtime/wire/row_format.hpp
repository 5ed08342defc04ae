#pragma once

#include <optional>
#include <vector>

#include "local/values/shape.hpp"
#include "runtime/wire/byte_buffer.hpp"

namespace lqc::runtime {

/// The archive of an array element that holds nothing but plain fields, strings and flat arrays, as
/// in `[string]`, `[[float]]` or an array of records. Such arrays are the usual large archives, so
/// they go through one tight loop, to the same bytes that a walk of each element would give.
class RowFormat {
 public:
  /// Nothing if the element holds anything else.
  static std::optional<RowFormat> of(const local::Shape& element);

  void encode(const local::Word* rows, std::size_t count, ByteBuffer& out) const;
  /// Fills in zeroed rows from the front of `in`, and returns the rest. If it throws, what it has
  /// made is in the rows.
  Bytes decode(local::Word* rows, std::size_t count, Bytes in, Rank ranks) const;

 private:
  /// Some plain words, then perhaps a string or an array.
  struct Piece {
    std::size_t plain_words = 0;
    const local::Shape* flat = nullptr;
    std::size_t stride = 1;
    bool is_text = false;
    bool is_checked = false;  ///< An array whose elements may be malformed.
  };

  bool add(const local::Shape& shape, std::uint32_t offset);
  template <class Pieces>
  static void encode_rows(Pieces pieces, const local::Word* rows, std::size_t count,
                          ByteBuffer& out);
  template <class Pieces>
  Bytes decode_rows(Pieces pieces, local::Word* rows, std::size_t count, Bytes in,
                    Rank ranks) const;

  std::vector<Piece> pieces_;
  std::vector<local::Shape::Field> checked_;  ///< The plain fields that may be malformed.
};

}  // namespace lqc::runtime
