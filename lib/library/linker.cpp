#include "library/linker.hpp"

#include <fmt/format.h>

#include "library/builtins/builtins.hpp"
#include "library/builtins/file_shares.hpp"
#include "library/formats/error.hpp"
#include "library/frequent/frequent.hpp"
#include "library/frequent/map.hpp"
#include "library/native/c_call.hpp"
#include "library/native/shared_library.hpp"
#include "os/standard_input.hpp"

namespace lqc::library {
namespace {

local::Binding bind_builtin(const core::Function& function, const local::Instance& instance,
                            MathSource math) {
  const std::string& name = function.name;
  if (auto binding = bind_math(name, instance, math)) return std::move(*binding);
  if (auto service = frequent_builtin(name, *instance.shape))
    return {.service = std::move(service)};
  for (const auto group :
       {system_builtins, process_builtins, location_builtins, grid_builtins, string_builtins,
        file_builtins, array_file_builtins, json_builtins, table_builtins, exact_sum_builtins}) {
    for (const Builtin& builtin : group()) {
      if (builtin.name != name) continue;
      return {[run = builtin.run, is_io = function.is_io, result = instance.shape->result()](
                  local::Machine& machine, std::span<local::Value> arguments) {
        if (is_io) os::read_as_rank(machine.rank());
        return run(Call{machine, arguments, result});
      }};
    }
  }
  throw Error(fmt::format("the library has no builtin `{}`", name));
}

}  // namespace

void Linker::add_plugin(const std::string& path) {
  plugins_.push_back(load_library(path, "./", foreign_state_.library_modes));
}

void Linker::define(std::string name, void (*c_function)()) {
  host_functions_.erase(name);
  c_functions_[std::move(name)] = c_function;
}

void Linker::define(std::string name, HostFunction function) {
  host_functions_[std::move(name)] = std::move(function);
}

Linker::Address Linker::find(const core::Function& function, std::string_view source_name) {
  if (function.library) {
    const std::string_view folder = source_name.substr(0, source_name.rfind('/') + 1);
    void* library = load_library(*function.library, folder.empty() ? "./" : folder,
                                 foreign_state_.library_modes);
    if (const Address address = find_function(library, function.name)) return address;
    throw Error(fmt::format("{} has no function of that name", *function.library));
  }
  if (const auto found = c_functions_.find(function.name); found != c_functions_.end()) {
    return found->second;
  }
  for (void* plugin : plugins_) {
    if (const Address address = find_function(plugin, function.name)) return address;
  }
  throw Error(plugins_.empty() ? "it names no library, and no host or --plugin supplies it"
                               : "no plugin has a function of that name");
}

void Linker::resolve(const core::Program& program, const Sources& sources,
                     Diagnostics& diagnostics) {
  for (const core::Function& function : program.functions) {
    if (function.origin != core::Function::Origin::Extern) continue;
    if (!function.library && host_functions_.contains(function.name)) continue;
    try {
      resolved_[&function] = find(function, sources[function.span.file].name);
    } catch (const Error& error) {
      diagnostics
          .error(Code::MissingExtern, function.span,
                 fmt::format("cannot find extern `{}`: {}", function.name, error.what()))
          .note("name its library, as in `extern \"libm.so.6\" fn`, or pass `--plugin=LIB`")
          .note("a C++ function must be `extern \"C\"`, and Fortran adds `_` to a name");
      continue;
    }
    if (const auto problem = c_signature_problem(function, program)) {
      diagnostics
          .error(Code::MissingExtern, function.span,
                 fmt::format("extern `{}` cannot be called as C: {}", function.name, *problem))
          .note(
              "C takes numbers, bools, strings, and `[T]` or `Array1` to `Array4` of numbers or "
              "bools")
          .note("it returns a number, a bool, a string or nothing, and can fill `inout` arrays");
    }
  }
  os::find_foreign_buffers();
}

void Linker::prepare(local::Shapes& shapes) {
  core::DataId id;
  for (const core::DataType& type : shapes.program().data_types) {
    if (type.is_library && type.name == "Map") shapes.set_collection(id, map_collection());
    if (type.is_library && type.name == "Table") shapes.set_collection(id, {table_entries});
    ++id.index;
  }
}

local::Binding Linker::bind(const core::Function& function, const local::Instance& instance) {
  if (function.origin == core::Function::Origin::Builtin) {
    return bind_builtin(function, instance, math_);
  }
  using Owner = ForeignFunction::Owner;
  const auto host = function.library ? host_functions_.end() : host_functions_.find(function.name);
  const bool is_hosts =
      host != host_functions_.end() || (!function.library && c_functions_.contains(function.name));
  const ForeignFunction& foreign = foreign_functions_.emplace_back(
      function, is_hosts ? Owner::Host : Owner::Library, foreign_state_);
  if (host != host_functions_.end()) return host->second(foreign, instance);
  try {
    const core::Program& program = instance.shape->owner->program();
    if (const auto problem = c_signature_problem(function, program)) throw Error(*problem);
    const auto found = resolved_.find(&function);
    return bind_c_function(foreign, found != resolved_.end() ? found->second : find(function, {}),
                           *instance.shape);
  } catch (const Error& error) {
    throw Error(fmt::format("cannot call extern `{}`: {}", function.name, error.what()));
  }
}

std::unique_ptr<os::FileShare> Linker::share_of_file(local::Machine& machine, core::CollectiveOp op,
                                                     std::span<const local::Value> operands) {
  return make_file_share(machine, op, operands);
}

}  // namespace lqc::library
