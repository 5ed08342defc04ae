// The numbers of ranks along the axes of a grid.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "library/builtins/builtins.hpp"
#include "library/formats/error.hpp"

namespace lqc::library {
namespace {

std::vector<std::int64_t> divisors_in_order(std::int64_t n) {
  std::vector<std::int64_t> divisors;
  for (std::int64_t d = 1; d * d <= n; ++d) {
    if (n % d != 0) continue;
    divisors.push_back(d);
    if (d * d != n) divisors.push_back(n / d);
  }
  std::ranges::sort(divisors);
  return divisors;
}

/// Fills `factors` with a product of `n`, in falling order, from among `candidates`. The first is
/// as small as it can be, then the second, and so on. MPI_Dims_create would vary with the library.
bool factor_evenly(std::int64_t n, std::span<const std::int64_t> candidates,
                   std::span<std::int64_t> factors) {
  if (factors.empty()) return n == 1;
  for (std::size_t i = 0; i < candidates.size() && candidates[i] <= n; ++i) {
    if (n % candidates[i] != 0) continue;
    factors.front() = candidates[i];
    if (factor_evenly(n / candidates[i], candidates.first(i + 1), factors.subspan(1))) return true;
  }
  return false;
}

Value fill_dims(const Call& call) {
  Value dims = call.arguments[1];
  const std::span<local::Word> axes(dims.words(), dims.shape()->words);
  const auto refuse = [&](std::string_view why) {
    return Error(fmt::format("a grid of {} rank{} cannot have the dims {}: {}", call.integer(0),
                             call.integer(0) == 1 ? "" : "s", to_string(dims), why));
  };
  std::vector<std::int64_t> factors(static_cast<std::size_t>(std::ranges::count(axes, 0U)));
  const std::string_view misfit = factors.empty()
                                      ? "their product must be the number of ranks"
                                      : "those that are given must divide the number of ranks";
  std::int64_t rest = call.integer(0);
  for (const local::Word word : axes) {
    const auto given = static_cast<std::int64_t>(word);
    if (given < 0) throw refuse("each must be positive, or 0 to be filled in");
    if (given > 0 && rest % given != 0) throw refuse(misfit);
    if (given > 0) rest /= given;
  }
  if (!factor_evenly(rest, divisors_in_order(rest), factors)) throw refuse(misfit);
  auto next = factors.begin();
  for (local::Word& word : axes) {
    if (word == 0) word = static_cast<local::Word>(*next++);
  }
  return dims;
}

}  // namespace

std::span<const Builtin> grid_builtins() {
  static constexpr auto kBuiltins = std::to_array<Builtin>({{"_fill_dims", fill_dims}});
  return kBuiltins;
}

}  // namespace lqc::library
