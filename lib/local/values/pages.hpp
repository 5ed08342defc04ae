#pragma once

// Memory straight from the system, for large arrays. It changes size without a copy. Each function
// gives null if there is no memory. It comes in huge pages where the system allows: to touch small
// ones for the first time takes longer than most of what is then done with them.

#include <cstddef>

namespace lqc::local {

/// Less than this is better taken from malloc.
inline constexpr std::size_t kMinMappedBytes = std::size_t{4} << 20U;

std::byte* map_pages(std::size_t bytes);
/// The memory may move. After a failure it is as it was.
std::byte* remap_pages(std::byte* memory, std::size_t old_bytes, std::size_t bytes);
void unmap_pages(std::byte* memory, std::size_t bytes) noexcept;

}  // namespace lqc::local
