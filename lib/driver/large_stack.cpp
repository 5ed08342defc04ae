#include "driver/large_stack.hpp"

#include "os/float_state.hpp"
#include "runtime/fibre.hpp"
#include "support/limits.hpp"

namespace lqc::driver {

void on_large_stack(const std::function<void()>& work) {
  // Enough for the largest frames of a build with sanitizers. Only what is used takes memory.
  constexpr std::size_t kBytesPerLevel = std::size_t{128} << 10U;
  // A library that was linked with -Ofast may have changed the state before `main` began.
  const os::DefaultFloats floats;
  auto job = [&] { work(); };
  runtime::Fibre(kMaxNesting * kBytesPerLevel).start(job);
}

}  // namespace lqc::driver
