#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lqc::observe {

/// `text` as a label that Mermaid shows as it is, on one line and cut short if it is long.
std::string mermaid_label(std::string_view text);

/// The statements of a sequence diagram. What repeats is folded into a `loop` as it is added, so a
/// long run takes little memory.
class Sequence {
 public:
  /// Statements that belong together, each with its line break.
  void add(std::string statements);
  /// So much has not folded that what follows could not be shown.
  bool is_full() const;

  struct Text {
    std::string statements;
    bool is_cut = false;
  };
  /// Indented, and of a length that Mermaid accepts.
  Text text() const;

 private:
  /// Either statements, or `times` rounds of `body`.
  struct Item {
    std::string statements;
    std::uint64_t times = 1;
    std::vector<Item> body;
    bool operator==(const Item& other) const;
  };

  bool fold_end();
  static void write(const std::vector<Item>& items, std::size_t depth, Text& text);

  std::vector<Item> items_;
};

}  // namespace lqc::observe
