#include "api/definitions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "api/host_types.hpp"

namespace lqc::api {
namespace {

bool lacks_class(const local::Shape& shape) {
  if (shape.is(local::ShapeKind::Host)) return class_of(shape) == nullptr;
  return std::any_of(shape.parts.begin(), shape.parts.end(),
                     [](const local::Shape* part) { return lacks_class(*part); });
}

bool takes_as_many(const HostFunction& host, std::size_t parameters) {
  return parameters >= host.fewest_parameters && parameters <= host.most_parameters;
}

std::string describe_count(const HostFunction& host) {
  const std::size_t fewest = host.fewest_parameters;
  const std::size_t most = host.most_parameters;
  if (fewest != most && most != SIZE_MAX) return fmt::format("{} to {} arguments", fewest, most);
  return fmt::format("{}{} argument{}", fewest == most ? "" : "at least ", fewest,
                     fewest == 1 ? "" : "s");
}

void check_type(core::FunctionId id, const HostFunction& host, local::Shapes& shapes,
                Diagnostics& diagnostics) {
  const core::Function& function = shapes.program().functions[id];
  const auto refuse = [&](const std::string& reason) -> Diagnostic& {
    return diagnostics.error(Code::TypeMismatch, function.span,
                             fmt::format("extern `{}` {}", function.name, reason));
  };
  if (!function.type_parameters.empty()) {
    refuse("has type parameters, which a host's function cannot have");
    return;
  }
  const local::Shape& shape = *shapes.instance(id, {}).shape;
  if (lacks_class(shape)) return;  // The missing type is reported instead.
  const std::optional<std::string> signature = host_signature(shape);
  if (!signature) {
    refuse(fmt::format("is a `{}`, which a host cannot supply", local::to_string(shape)))
        .note(std::string(kWhatCanPass));
  } else if (!takes_as_many(host, shape.parameters().size())) {
    refuse(fmt::format("is declared as `{}`, but the host's function takes {}",
                       local::to_string(shape), describe_count(host)));
  } else if (host.type && *signature != normalize_type(*host.type)) {
    refuse(fmt::format("is declared as `{}`, but the host's function is a `{}`{}",
                       local::to_string(shape), readable_type(*host.type),
                       width_hint(*signature, *host.type)));
  }
}

}  // namespace

Diagnostics Definitions::supply(driver::Engine& engine, TypeTable& types) const {
  local::Shapes& shapes = engine.code().shapes();
  const core::Program& program = shapes.program();
  for (core::DataId id; id.index < program.data_types.size(); ++id.index) {
    const core::DataType& type = program.data_types[id];
    if (type.form != core::DataType::Form::Extern) continue;
    if (classes.contains(type.name)) {
      shapes.set_host_type(id, classes.at(type.name));
    } else if (serialized) {
      shapes.set_host_type(id, std::make_shared<SerializedClass>(type.name, *serialized));
    }
  }

  Diagnostics diagnostics;
  for (core::FunctionId id; id.index < program.functions.size(); ++id.index) {
    const core::Function& function = program.functions[id];
    const std::string& name = function.name;
    const bool is_open = function.origin == core::Function::Origin::Extern && !function.library;
    if (!is_open || !functions.contains(name)) continue;
    const HostFunction& host = functions.at(name);
    check_type(id, host, shapes, diagnostics);
    if (host.function != nullptr) {
      engine.linker().define(name, host.function);
    } else {
      engine.linker().define(
          name, [host, &function, &types](const library::ForeignFunction& foreign,
                                          const local::Instance& instance) {
            const local::Shape& shape = *instance.shape;
            return bind_callback(foreign, host, shape, types.of_extern(function, shape));
          });
    }
  }
  return diagnostics;
}

}  // namespace lqc::api
