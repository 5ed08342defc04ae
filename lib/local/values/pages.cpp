#include "local/values/pages.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>

namespace lqc::local {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20U;

/// An end that would fill most of a huge page gets all of one.
std::size_t in_whole_pages(std::size_t bytes) {
  const std::size_t page = bytes % kHugePage > kHugePage / 2
                               ? kHugePage
                               : static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  return (bytes + page - 1) / page * page;
}

/// Huge pages survive a move only if both places are aligned to them.
std::byte* map_aligned(std::size_t bytes) {
  void* const mapped =
      mmap(nullptr, bytes + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return nullptr;
  const std::size_t before = -reinterpret_cast<std::uintptr_t>(mapped) % kHugePage;
  std::byte* const aligned = static_cast<std::byte*>(mapped) + before;
  if (before > 0) munmap(mapped, before);
  munmap(aligned + bytes, kHugePage - before);
  return aligned;
}

}  // namespace

std::byte* map_pages(std::size_t bytes) {
  bytes = in_whole_pages(bytes);
  std::byte* const memory = map_aligned(bytes);
  // The advice stays with the mapping when that is resized or moved.
  if (memory != nullptr) madvise(memory, bytes, MADV_HUGEPAGE);
  return memory;
}

std::byte* remap_pages(std::byte* memory, std::size_t old_bytes, std::size_t bytes) {
  old_bytes = in_whole_pages(old_bytes);
  bytes = in_whole_pages(bytes);
  if (mremap(memory, old_bytes, bytes, 0) != MAP_FAILED) return memory;
  // MREMAP_FIXED could pick an aligned place, but UCX before 1.15 hooks the call and loses the
  // address. Recent kernels align a mapping of whole huge pages themselves.
  const std::size_t padded = (bytes + kHugePage - 1) / kHugePage * kHugePage;
  void* const moved = mremap(memory, old_bytes, padded, MREMAP_MAYMOVE);
  if (moved == MAP_FAILED) return nullptr;
  auto* const place = static_cast<std::byte*>(moved);
  if (padded > bytes) munmap(place + bytes, padded - bytes);
  return place;
}

void unmap_pages(std::byte* memory, std::size_t bytes) noexcept {
  munmap(memory, in_whole_pages(bytes));
}

}  // namespace lqc::local
