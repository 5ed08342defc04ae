#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "check/context.hpp"

namespace lqc::check {

/// What a local or choreographic pattern covers.
struct Coverage {
  enum class Form : std::uint8_t {
    Anything,
    Literal,  ///< One of too many values to list.
    Bool,
    Tuple,
    Data,
    Alternatives
  };
  Form form = Form::Anything;
  std::uint32_t variant = 0;  ///< Of a Data or a Bool.
  const core::DataType* data = nullptr;
  std::vector<Coverage> parts;
};

/// Reports a value that none of `patterns` covers, if there is one. `subject` begins the message.
void check_exhaustive(const Context& context, const std::vector<Coverage>& patterns, Span span,
                      std::string_view subject);

}  // namespace lqc::check
