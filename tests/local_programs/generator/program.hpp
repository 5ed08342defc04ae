#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "local_programs/generator/model.hpp"

namespace lqc::local_programs {

enum class Family : std::uint8_t {
  General,
  NumericArrays,
  Sequences,  ///< General, with chains of `map` and the like, moves out of elements, and short
              ///< arrays.
};

struct Outcome {
  /// The manual does not say which of two faults in one statement on numeric arrays is reported.
  static constexpr const char* kAnyFailure = "with any message";

  std::string failure;  ///< The message. If it is empty, the rest is set.
  Datum result;
  Data inout;  ///< The `inout` arguments afterwards.
};

/// One call of a program's driver.
struct Trial {
  Data arguments;
  /// The caller keeps a copy of each argument, and equal elements of an array are one object.
  bool shares = false;
  Outcome expected;
};

/// Local functions, whose names no program of another seed has. `driver` calls `kernel` in a loop,
/// and `kernel` has loops of its own.
struct Program {
  std::uint64_t seed = 0;
  Family family = Family::General;
  std::string text;
  const Function* kernel = nullptr;
  const Function* driver = nullptr;
  std::vector<Trial> trials;  ///< The first does not fail.

  std::deque<Type> types;
  std::deque<Function> functions;
};

std::unique_ptr<Program> generate(std::uint64_t seed, Family family);

/// A job for `lqc sim`, which prints what each trial gives.
std::string as_job(const Program& program);
std::string to_string(const Program& program, const Outcome& outcome);

}  // namespace lqc::local_programs
