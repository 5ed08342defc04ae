#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace lqc::local {

/// A verifier found a fault in what one of our passes made.
struct BrokenCode : std::logic_error {
  explicit BrokenCode(const std::string& what) : std::logic_error("internal error: " + what) {}
};

/// What tests and people want to know of local code between the passes that make it.
struct Inspection {
  enum class Form : std::uint8_t {
    Bytecode,
    Llvm,
    Outline,  ///< Of the LLVM IR: its loops, and the checks that are left in them.
  };

  static constexpr std::array<std::string_view, 4> kBytecodePasses{
      "lower", "move-elements", "count-references", "drop-unshares"};
  static constexpr std::array<std::string_view, 7> kLlvmPasses{
      "translate",     "inline", "keep-closures-local", "pin-usual-counts", "unroll-short-loops",
      "version-loops", "llvm"};
  static constexpr std::string_view kLastLlvmPass = kLlvmPasses.back();

  /// Each pass is followed by a verifier, and a fault in native code is then an error too.
  bool verifies = false;

  Form form = Form::Bytecode;
  std::string after;  ///< The pass whose result is shown. If empty, each is.
  std::function<void(std::string_view pass, const std::string& text)> show;

  bool wants(Form made, std::string_view pass) const {
    return show && form == made && (after.empty() || after == pass);
  }
};

}  // namespace lqc::local
