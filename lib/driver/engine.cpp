#include "driver/engine.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "driver/back_end.hpp"
#include "jit/jit.hpp"
#include "os/descriptor.hpp"
#include "os/foreign_output.hpp"
#include "support/overloaded.hpp"

namespace lqc::driver {
namespace {

local::Inspection inspection_from_environment() {
  using local::Inspection;
  Inspection inspection{.verifies = verifies_by_default()};
  const char* dump = std::getenv("LQC_DUMP_NATIVE");
  if (dump == nullptr) return inspection;
  const bool is_outline = std::string_view(dump) == "loops";
  inspection.form = is_outline ? Inspection::Form::Outline : Inspection::Form::Llvm;
  inspection.after = is_outline ? "version-loops" : Inspection::kLastLlvmPass;
  inspection.show = [](std::string_view, const std::string& text) {
    fmt::print(stderr, "{}", text);
  };
  return inspection;
}

local::CodeOptions code_options(core::Rank ranks, const RunOptions& options) {
  local::CodeOptions result{.ranks = ranks};
  if (options.jit && !jit::llvm_version().empty()) result.compiler = jit::load;
  if (options.jit_threshold) result.threshold = *options.jit_threshold;
  result.inspection = inspection_from_environment();
  return result;
}

}  // namespace

Engine::Engine(const Compilation& compilation, core::Rank ranks, const RunOptions& options,
               std::span<const ParamValue> params)
    : compilation_(compilation),
      linker_(options.portable_math ? library::MathSource::Portable : library::MathSource::System),
      code_(compilation.program, compilation.sources, linker_, code_options(ranks, options)) {
  for (const ParamValue& param : params) code_.set_param(param.param, value_of(param));
  for (const std::string& plugin : options.plugins) {
    try {
      linker_.add_plugin(plugin);
    } catch (const std::runtime_error& error) {
      throw Rejection(spelling(Code::MissingExtern), fmt::format("plugin: {}", error.what()));
    }
  }
}

void Engine::resolve_externs(Diagnostics diagnostics) {
  const core::Program& program = compilation_.program;
  local::Shapes& shapes = code_.shapes();
  for (core::DataId id; id.index < program.data_types.size(); ++id.index) {
    const core::DataType& type = program.data_types[id];
    if (type.form != core::DataType::Form::Extern || shapes.host_type(*shapes.data(id))) continue;
    diagnostics
        .error(Code::MissingExtern, type.span,
               fmt::format("cannot find extern type `{}`: no host supplies it", type.name))
        .note("a program that embeds lqc supplies it with `define_type`, before it loads this one");
  }
  // Without its type, a function that uses one would be reported for the wrong reason.
  if (diagnostics.empty()) linker_.resolve(program, compilation_.sources, diagnostics);
  if (!diagnostics.empty()) throw Rejection(diagnostics, compilation_.sources);
}

local::Value Engine::value_of(const ParamValue& param) {
  using local::Value;
  const local::Shapes& shapes = code_.shapes();
  return std::visit(
      Overloaded{[&](std::int64_t integer) { return Value::of_int(shapes, integer); },
                 [&](double real) { return Value::of_float(shapes, real); },
                 [&](bool truth) { return Value::of_bool(shapes, truth); },
                 [&](const std::string& text) { return Value::of_string(shapes, text); }},
      param.value);
}

void print_line(std::string_view line) {
  os::flush_foreign_output();
  if (!os::write_fully(STDOUT_FILENO, std::string(line) + '\n')) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

}  // namespace lqc::driver
