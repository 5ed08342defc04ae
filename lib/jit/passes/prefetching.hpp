#pragma once

// A processor fetches ahead of a loop that goes through memory in order, but it falls behind in two
// cases: a loop of vectors with several such streams, and a loop that also looks elements up by an
// index that it has loaded, as in `total += values[k] * x[columns[k]]`.

#include <llvm/IR/Function.h>

#include <cstddef>

namespace lqc::jit {

/// Less data than this stay in the caches, where a prefetch only takes the place of a load.
inline constexpr std::size_t kLeastPrefetchedBytes = std::size_t{2} << 20U;

/// Makes each round of such a loop ask for the memory that its streams will come to soon.
void prefetch_streams(llvm::Function& function);

}  // namespace lqc::jit
