#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/program.hpp"
#include "library/linker.hpp"
#include "local/machine/machine.hpp"

namespace lqc::local::test {

/// A program and the library, checked. Throws the diagnostics if it is rejected.
struct Checked {
  explicit Checked(std::string text);

  core::FunctionId function(std::string_view name) const;

  Sources sources;
  core::Program program;
};

enum class Engine : std::uint8_t {
  Interpreter,
  Native,
  Mixed,  ///< Code gets hot at once, so calls cross between the engines and loops are resumed.
  Warm,   ///< It gets hot once the interpreter has seen how many rounds its loops make.
};

/// Only the interpreter, in a build without LLVM.
std::vector<Engine> engines();
std::string_view name_of(Engine engine);

/// Runs the functions of a program on rank 1 of 4, on a stack as large as a rank's.
struct Session {
  Session(const Checked& program, Engine engine);

  Value call(std::string_view function, std::vector<Argument> arguments = {});
  /// The reasons why hot code was not compiled.
  std::string refusals() const;

  const Checked& checked;
  library::Linker linker;
  Code code;
  Machine machine;
  std::string output;
};

}  // namespace lqc::local::test
