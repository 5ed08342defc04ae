#pragma once

// Each limit is far above real use. It turns a crash or a hang into a quick error with code
// `limit`.

#include <cstddef>

namespace lqc {

/// Bytes of source in a program, with all its imports.
inline constexpr std::size_t kMaxSourceBytes = std::size_t{16} << 20U;

/// Source files in a program.
inline constexpr std::size_t kMaxSourceFiles = 4096;

/// Levels of expressions, patterns and types within one declaration. Each link of a chain such as
/// `a + b + c` or `else if` is a level, so a phase may recurse over the tree.
inline constexpr std::size_t kMaxNesting = 1000;

/// Nodes of one type, written out in full. Inference can double a type at each `let`.
inline constexpr std::size_t kMaxTypeSize = 10'000;

/// Decision-diagram nodes, and operations on them, in projecting one program. Deciding whether
/// branches merge is exponential at worst, when many picked locations all depend on each other.
inline constexpr std::size_t kMaxProjectionNodes = 4'000'000;
inline constexpr std::size_t kMaxProjectionWork = 30'000'000;
inline constexpr std::size_t kMaxProjectionWorkPerTerm = 1000;

/// The library has `Array1` to `Array4`.
inline constexpr std::size_t kMaxAxes = 4;

/// The width, and the precision, in a format such as `{x:8.3f}`.
inline constexpr int kMaxFormatWidth = 1000;

/// Errors after which the rest of a file is not read: it is probably not a program.
inline constexpr std::size_t kMaxSyntaxErrors = 100;

}  // namespace lqc
