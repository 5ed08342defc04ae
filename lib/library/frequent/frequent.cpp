#include "library/frequent/frequent.hpp"

namespace lqc::library {

std::shared_ptr<const local::Service> frequent_builtin(std::string_view name,
                                                       const local::Shape& signature) {
  for (const auto group : {map_builtins, sort_builtins, text_builtins}) {
    for (const FrequentBuiltin& builtin : group()) {
      if (builtin.name != name) continue;
      auto service = std::make_shared<local::Service>(builtin.make(signature));
      service->name = name;
      service->taken = service->taken.value_or(0);
      return service;
    }
  }
  return nullptr;
}

}  // namespace lqc::library
