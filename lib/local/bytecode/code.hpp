#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/ids.hpp"
#include "local/bytecode/inspection.hpp"
#include "local/values/value.hpp"
#include "support/source.hpp"

namespace lqc::local {

class Compiler;
class Linker;

/// Starts a native compiler, or throws a std::exception that says why it cannot.
using CompilerFactory = std::function<std::shared_ptr<Compiler>()>;

struct CodeOptions {
  static constexpr std::int64_t kDefaultThreshold = 2'000'000;

  core::Rank ranks = 1;  ///< The size of the launch.
  /// `jit::load`, or empty to interpret everything. It is called when code first gets hot.
  CompilerFactory compiler;
  /// A function is hot after about this many interpreted instructions. With 0, every function is
  /// compiled before it first runs.
  std::int64_t threshold = kDefaultThreshold;
  Inspection inspection;
};

/// What became of a function that got hot.
struct HotFunction {
  std::string name;  ///< `map<int, float>`, `closure` or `local code`.
  Span span;
  bool is_native = false;
  std::string reason;          ///< Why it stayed interpreted.
  double compile_seconds = 0;  ///< Its callees included.
};

/// The copies that one place in the user's code has made: of an array or a string that it changed
/// while it was shared, or of a slice that it kept.
struct Copies {
  Span span;
  std::uint64_t count = 0;
  std::uint64_t bytes = 0;
};

/// The local code of one program in one process: its shapes, bytecode, native code and globals. Any
/// number of Machines on one thread may share it. It must outlive them and every Value.
class Code {
 public:
  /// It keeps the three references.
  Code(const core::Program& program, const Sources& sources, Linker& linker,
       CodeOptions options = {});
  Code(const Code&) = delete;
  Code& operator=(const Code&) = delete;
  ~Code();

  const core::Program& program() const { return shapes_.program(); }
  Shapes& shapes() { return shapes_; }
  core::Rank ranks() const;
  Linker& linker();

  /// A handle for Machine::call, good for as long as this object. `function` has no captures.
  /// `types` are for its outer_types, then its type_parameters. It is a search, so keep the answer.
  Routine& routine(core::FunctionId function, ShapeList types = {});

  /// Not while a call is running. A change discards the consts and the native code.
  void set_param(core::GlobalId param, Value value);

  std::vector<HotFunction> hot_functions() const;
  /// Native code that exists already goes on without counting.
  void count_copies();
  /// Several may be of one place.
  std::vector<Copies> copies() const;
  /// The bytecode, for people.
  std::string disassemble(Routine& routine);
  /// The heap objects that exist, apart from those that globals and constants hold. It forgets the
  /// consts to find out, so it is for tests, and not while a call is running.
  std::size_t count_leaks();

  /// The inside, for this library and the native compiler.
  struct State;
  State& state() { return *state_; }

 private:
  Shapes shapes_;
  std::unique_ptr<State> state_;
};

}  // namespace lqc::local
