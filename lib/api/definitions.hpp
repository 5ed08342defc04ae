#pragma once

#include <map>
#include <memory>
#include <string>

#include "api/callbacks.hpp"
#include "driver/engine.hpp"

namespace lqc::api {

/// The `extern`s that the host supplies, by name.
struct Definitions {
  std::map<std::string, HostFunction> functions;
  std::map<std::string, std::shared_ptr<const HostClass>> classes;

  /// Gives the engine those that its program declares. Returns an error for each whose type is not
  /// the declared one.
  Diagnostics supply(driver::Engine& engine) const;
};

}  // namespace lqc::api
