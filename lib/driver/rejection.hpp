#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "support/diagnostic.hpp"

namespace lqc::driver {

/// Why something was refused before it ran. The tools exit with status 2, and hosts get it as their
/// error. `what()` has no colour and no last line break.
class Rejection : public std::runtime_error {
 public:
  /// `diagnostics` has an error.
  Rejection(const Diagnostics& diagnostics, const Sources& sources);
  /// For a mistake that is not in a source file.
  Rejection(std::string_view code, std::string_view message);

  /// As it was rendered on another rank.
  static Rejection relayed(std::string code, const std::string& text);

  /// Of the first error.
  const std::string& code() const { return code_; }
  /// Writes it to standard error, in colour if that is a terminal and NO_COLOR is not set.
  void report() const;

 private:
  Rejection(std::string code, const std::string& plain, std::string colored);

  std::string code_;
  std::string colored_;
};

/// The code of a wrong command line, option or use of the embedding API.
inline constexpr std::string_view kUsage = "usage";

}  // namespace lqc::driver
