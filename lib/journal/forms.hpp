#pragma once

// How a value that has parts is spelt. The encoder writes these pieces and the decoder expects
// them, so the two cannot disagree.
//
// The library's types with private fields are stored by what they mean, as a stand-in made of
// ordinary values. So their fields may change, and only this file has to follow.

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "journal/type_names.hpp"
#include "local/machine/machine.hpp"

namespace lqc::journal {

/// Of a tuple, a struct or one variant: `{"x":` 1 `,"y":` 2 `}`.
struct Form {
  std::vector<std::string> before;  ///< Each part.
  std::vector<const local::Shape*> parts;
  std::string after;

  const std::string& start() const { return before.empty() ? after : before.front(); }
};

class Forms {
 public:
  /// A digest has only what `==` sees of a `Table`, and a type only by its usual name. A record
  /// must give the very same value back.
  enum class Use : std::uint8_t { Digests, Records };

  explicit Forms(Use use) : use_(use) {}

  Use use() const { return use_; }
  /// One for each variant.
  const std::vector<Form>& of(const local::Shape& shape);
  /// Those of its Form.
  std::vector<local::Value> parts_of(const local::Value& value) const;

 private:
  Use use_;
  std::unordered_map<const local::Shape*, std::vector<Form>> known_;
};

/// None if the parts make no value, like an array with too few elements for its shape.
std::optional<local::Value> assemble(local::Machine& machine, const local::Shape& shape,
                                     std::uint32_t variant, std::span<local::Value> parts);

/// What lies in values of this shape that cannot be stored, such as "a function".
std::optional<std::string> obstacle_to_storing(const local::Shape& shape);

}  // namespace lqc::journal
