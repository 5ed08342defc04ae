#pragma once

// A second family of programs, for overlap and fusion. They are long runs of transfers and local
// work that seldom depend on each other, with a few side effects and failures. Most messages are
// only tokens: what they bring is not used until much later, or never.

#include <cstdint>
#include <string>

#include "property/order.hpp"

namespace lqc::property {

struct TokenProgram {
  std::string text;
  int ranks = 0;
  Order order;  ///< From the generator's own picture of each statement.
};

TokenProgram generate_tokens(std::uint64_t seed);

}  // namespace lqc::property
