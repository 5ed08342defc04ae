#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace lqc::library {

/// Levels of arrays and objects, in what is read and in what is written.
inline constexpr std::size_t kMaxJsonNesting = 1000;

/// A parsed text, flat: each array or object is followed by its items, and each key by its value.
/// A tree of nodes would take several times the memory, and recursion to free.
class JsonDocument {
 public:
  struct Text {
    std::size_t offset = 0;
    std::size_t length = 0;
  };
  struct Array {
    std::size_t size = 0;
    std::size_t end = 0;  ///< The index after its last item.
  };
  struct Object : Array {};
  /// A whole number that is not negative is a std::uint64_t.
  using Node =
      std::variant<std::nullptr_t, bool, std::int64_t, std::uint64_t, double, Text, Array, Object>;

  /// Takes RFC 8259, and Python's bare `NaN` and `Infinity` as those strings. Throws Error, which
  /// starts with `name`.
  JsonDocument(std::string_view text, std::string_view name);

  /// The whole value has index 0.
  const Node& operator[](std::size_t index) const { return nodes_[index]; }
  /// The index after the value at `index` and all that is in it.
  std::size_t after(std::size_t index) const;
  /// Of a Text.
  std::string_view text(std::size_t index) const;
  /// For a message, such as `the string "x"` or `an array of 3`.
  std::string describe(std::size_t index) const;

 private:
  class Builder;

  std::vector<Node> nodes_;
  std::string texts_;
};

/// `text` in quotes, with JSON's escapes.
std::string json_string(std::string_view text);

/// Where in a document a reader or writer is, for messages.
class JsonPath {
 public:
  void enter(std::string_view key) { steps_.emplace_back(key); }
  void enter(std::size_t index) { steps_.emplace_back(index); }
  void leave() { steps_.pop_back(); }
  std::size_t depth() const { return steps_.size(); }

  /// Such as `runs[2].dt`. The middle of a very long one is left out.
  std::string to_string() const;

 private:
  std::vector<std::variant<std::string_view, std::size_t>> steps_;
};

}  // namespace lqc::library
