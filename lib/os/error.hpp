#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace lqc::os {

/// Bad input, or a refusal by the system. The message is whole, and is meant for the user.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// `text` in double quotes, safe to show on one line of a terminal, and cut short if it is long.
std::string excerpt(std::string_view text);

}  // namespace lqc::os
