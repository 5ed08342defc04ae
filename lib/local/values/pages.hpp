#pragma once

// Memory straight from the system, for large arrays. It changes size without a copy. Each function
// gives null if there is no memory.

#include <cstddef>

namespace lqc::local {

std::byte* map_pages(std::size_t bytes);
/// The memory may move. After a failure it is as it was.
std::byte* remap_pages(std::byte* memory, std::size_t old_bytes, std::size_t bytes);
void unmap_pages(std::byte* memory, std::size_t bytes) noexcept;
/// Of a whole mapping, which must stay in one piece to be remapped.
void ask_for_huge_pages(std::byte* memory, std::size_t bytes) noexcept;

}  // namespace lqc::local
