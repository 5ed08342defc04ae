#include "local/checked.hpp"

#include <pthread.h>

#include <exception>
#include <functional>
#include <stdexcept>
#include <utility>

#include "check/check.hpp"
#include "jit/jit.hpp"
#include "library/sources.hpp"
#include "support/render.hpp"
#include "support/sanitizer.hpp"
#include "syntax/parse.hpp"

namespace lqc::local::test {
namespace {

constexpr std::size_t kStackBytes = (std::size_t{256} << 20U) * kStackScale;

CodeOptions options_for(Engine engine) {
  CodeOptions options{.ranks = 4, .inspection = {.verifies = true}};
  if (engine == Engine::Interpreter) return options;
  options.compiler = jit::load;
  options.threshold = engine == Engine::Native ? 0 : (engine == Engine::Warm ? 4000 : 100);
  return options;
}

void on_large_stack(std::function<void()> work) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  const auto start = [](void* argument) -> void* {
    (*static_cast<std::function<void()>*>(argument))();
    return nullptr;
  };
  pthread_t thread{};
  if (pthread_create(&thread, &attributes, start, &work) != 0)
    throw std::runtime_error("no thread");
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
}

}  // namespace

Checked::Checked(std::string text) {
  Diagnostics diagnostics;
  std::vector<FileId> ids = library::add_sources(sources);
  ids.push_back(sources.add("test.chor", std::move(text)));
  std::vector<syntax::File> files;
  files.reserve(ids.size());
  for (const FileId id : ids) files.push_back(syntax::parse(sources, id, diagnostics));
  auto checked =
      diagnostics.empty() ? check::check_program(files, sources, diagnostics) : std::nullopt;
  if (!checked) throw std::runtime_error(render(diagnostics, sources));
  program = std::move(*checked);
}

core::FunctionId Checked::function(std::string_view name) const {
  for (core::FunctionId id; id.index < program.functions.size(); ++id.index) {
    const core::Function& candidate = program.functions[id];
    if (candidate.name == name && !sources[candidate.span.file].is_library) return id;
  }
  throw std::runtime_error("no function is called " + std::string(name));
}

std::vector<Engine> engines() {
  if (jit::llvm_version().empty()) return {Engine::Interpreter};
  return {Engine::Interpreter, Engine::Native, Engine::Mixed, Engine::Warm};
}

std::string_view name_of(Engine engine) {
  return std::array{"interpreter", "native", "mixed", "warm"}[static_cast<std::size_t>(engine)];
}

Session::Session(const Checked& program, Engine engine)
    : checked(program),
      code(program.program, program.sources, linker, options_for(engine)),
      machine(code, 1) {
  machine.print = [this](std::string_view line) { (output += line) += '\n'; };
}

Value Session::call(std::string_view function, std::vector<Argument> arguments) {
  Value result;
  std::exception_ptr failure;
  on_large_stack([&] {
    // The top of a thread's stack also holds its thread-local variables.
    machine.set_stack(static_cast<std::byte*>(__builtin_frame_address(0)) - kStackBytes / 16 * 15);
    try {
      result = machine.call(code.routine(checked.function(function)), arguments);
    } catch (...) {
      failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
  return result;
}

std::string Session::refusals() const {
  std::string text;
  for (const HotFunction& hot : code.hot_functions()) {
    if (!hot.is_native) text += hot.name + ": " + hot.reason + "\n";
  }
  return text;
}

}  // namespace lqc::local::test
