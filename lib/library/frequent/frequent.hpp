#pragma once

// The builtins that inner loops call. To make a Value of each argument would cost more than most of
// them do, so each is a service of its own, which works on words and borrows what it only reads.

#include <memory>
#include <span>
#include <string_view>

#include "local/bytecode/bytecode.hpp"

namespace lqc::library {

struct FrequentBuiltin {
  std::string_view name;
  /// `signature` is that of one instance. Unless it sets Service::taken, all inputs are borrowed.
  local::Service (*make)(const local::Shape& signature);
};

std::span<const FrequentBuiltin> map_builtins();
std::span<const FrequentBuiltin> sort_builtins();
std::span<const FrequentBuiltin> text_builtins();

/// Null if `name` is not one of them.
std::shared_ptr<const local::Service> frequent_builtin(std::string_view name,
                                                       const local::Shape& signature);

}  // namespace lqc::library
