#pragma once

namespace llvm {
class Function;
}

namespace lqc::jit {

/// Gives innermost loops a fast version, without the checks that can be made once beforehand:
///
///   for j in 0..n { out[i][j] = row[j + 1]; }
///
/// becomes "if `out` and `out[i]` are unshared, and i, 0..n and 1..n + 1 are in range, then a loop
/// with no checks, else the loop as it was". LLVM can vectorise the first. The second keeps the
/// meaning exact: a bad index fails in the right round, and nothing is copied until it is written.
void version_loops(llvm::Function& function);

inline constexpr unsigned kMaxShortCount = 16;

/// Asks for loops of a fixed count up to kMaxShortCount to be unrolled, as over the radius of a
/// stencil, so that the loop round them becomes the innermost.
void mark_short_loops(llvm::Function& function);

/// Starts innermost loops on a cache line, from LLVM 18 on. A short loop that straddles two lines
/// can take twice as long.
void align_inner_loops(llvm::Function& function);

}  // namespace lqc::jit
