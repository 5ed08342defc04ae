#include "optimise/optimise.hpp"

#include <array>

#include "local/values/error.hpp"
#include "optimise/pass.hpp"

namespace lqc::optimise {
namespace {

struct Pass {
  std::string_view name;
  void (*run)(Context&);
  bool overlaps = false;
};

constexpr std::array kPasses{
    Pass{"calls", make_calls_direct},
    Pass{"specialise", specialise_functions},
    Pass{"prune", prune_unused},
    Pass{"moves", shorten_moves},
    Pass{"last-uses", find_last_uses},
    // After the passes that make functions shorter, so that more of them are short enough.
    Pass{"inline", inline_calls},
    // After all that move values between registers, which know nothing of transfers in flight.
    Pass{"fuse", fuse_reductions, true},
    Pass{"post", post_receives, true},
    Pass{"overlap", overlap_transfers, true},
    // Last, so that it sees the sets and types that the others have settled.
    Pass{"words", mark_words},
};

}  // namespace

const local::Shape* fixed_shape(const network::Type& type, Context& context) {
  if (!type.variables.empty()) return nullptr;
  try {
    return context.shapes.of(type.type);
  } catch (const local::RunError&) {
    // It is too large. The error comes again if its statement ever runs.
    return nullptr;
  }
}

std::vector<std::string_view> pass_names() {
  std::vector<std::string_view> names;
  names.reserve(kPasses.size());
  for (const Pass& pass : kPasses) names.push_back(pass.name);
  return names;
}

void optimise(network::Program& program, const core::Program& checked, const Observer& observe,
              bool overlaps) {
  Context context{program, checked, local::Shapes(checked)};
  for (const Pass& pass : kPasses) {
    if (overlaps || !pass.overlaps) pass.run(context);
    if (observe) observe(pass.name, program);
  }
}

}  // namespace lqc::optimise
