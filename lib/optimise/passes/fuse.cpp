// Independent reductions in a row become one. Projection has found the rows, since all of their
// parties must agree. Each reduction but the last now only adds its value to what the last sends.

#include "network/registers.hpp"
#include "optimise/pass.hpp"

namespace lqc::optimise {

void fuse_reductions(Context& context) {
  for (network::Function& function : context.program.functions) {
    network::rewrite_statements(function.body, [](network::Statement& statement) {
      auto* collective = std::get_if<network::Collective>(&statement.node);
      if (collective != nullptr && collective->fusible && collective->fusible->later_numbers > 0) {
        collective->timing = network::Timing::Held;
      }
    });
  }
}

}  // namespace lqc::optimise
