#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "api/host_classes.hpp"
#include "api/type_table.hpp"
#include "driver/engine.hpp"

namespace lqc::api {

/// The `extern`s that the host supplies, by name.
struct Definitions {
  std::map<std::string, HostFunction> functions;
  std::map<std::string, std::shared_ptr<const HostClass>> classes;
  /// If present, it supplies every other `extern type`.
  std::optional<SerializedClass::Keying> serialized;

  /// Gives the engine those that its program declares. Returns an error for each whose type is not
  /// the declared one. `types` must last while the engine runs.
  Diagnostics supply(driver::Engine& engine, TypeTable& types) const;
};

}  // namespace lqc::api
