#pragma once

#include <cstdint>
#include <vector>

#include "local/bytecode/builder.hpp"

namespace lqc::local {

/// Some objects in an element of an array, which may itself lie in an element of another.
struct ElementPath {
  struct Step {
    const Shape* element = nullptr;
    Register index = 0;
    std::uint32_t word = 0;  ///< Of the next array. The last step has none.
  };
  Register root = 0;  ///< The outermost array. It must be Owned.
  std::vector<Step> steps;
  std::vector<std::uint32_t> words;

  static ElementPath whole(Register array, const Shape* element, Register index) {
    return {array, {{element, index}}, element->layout.objects};
  }
};

/// Releases the objects and leaves null in their place, so that whoever has read them holds the
/// only reference. Nothing may read the place again. It neither fails nor copies: if an index is
/// out of range, or an array on the way is shared, it does nothing.
void vacate(Builder& builder, const ElementPath& path);

}  // namespace lqc::local
