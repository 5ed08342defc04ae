#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "local/bytecode/bytecode.hpp"

namespace lqc::library {

/// How a map tells the keys of one type apart. Equal keys have equal *codes*, on every rank.
class MapKeys {
 public:
  explicit MapKeys(const local::Shape& key);

  /// Whether an index stores the codes.
  bool has_codes() const { return form_ != Form::Words; }
  /// A map with no more entries needs no index, and is searched from its start.
  std::size_t most_unindexed() const { return form_ == Form::Other ? 0 : 8; }

  /// Whether they are compared without a walk over their parts.
  bool are_flat() const;

  local::Word code_at(const local::Buffer& keys, std::size_t entry) const;
  /// What to link a new entry by. A key with a NaN is never found, so each gets a code of its own:
  /// otherwise they would all be in one another's way.
  local::Word code_to_link(const local::Word* key, local::Word code, std::size_t entry) const {
    return has_reals_ && !are_equal(key, key) ? code_apart(entry) : code;
  }
  /// The entry of `key`. If it has none, the answer is negative: with an index, it is `~code`.
  std::int64_t find(const local::Buffer& keys, const local::Buffer& index,
                    const local::Word* key) const;
  /// The same as a C function of those two and the words of the key, for the usual types.
  std::optional<local::Service::Direct> direct_find() const;

 private:
  enum class Form : std::uint8_t {
    Words,  ///< A few words, which are equal if the keys are.
    Text,
    Other,
  };
  struct Leaf {
    enum class Kind : std::uint8_t { Word, Bytes, Other };
    Kind kind;
    const local::Shape* shape;
    std::uint32_t offset;
  };

  static local::Word code_apart(std::size_t entry);
  local::Word code_of(const local::Word* key) const;
  bool are_equal(const local::Word* a, const local::Word* b) const;

  const local::Shape* shape_;
  std::vector<Leaf> leaves_;
  Form form_ = Form::Other;
  bool has_reals_ = false;
};

}  // namespace lqc::library
