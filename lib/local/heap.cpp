#include "local/heap.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <new>

#include "local/error.hpp"

namespace lqc::local {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kPage = 4096;
constexpr std::size_t kChunkBytes = std::size_t{64} << 10U;
/// Below this, malloc reuses memory well by itself.
constexpr std::size_t kMinSpareBytes = std::size_t{32} << 10U;
constexpr std::size_t kMaxSpareBlocks = 32;
/// Spare blocks raise the peak memory of a job by no more than this.
constexpr std::size_t kSpareSlack = std::size_t{32} << 20U;
constexpr std::size_t kMinHugeBytes = std::size_t{4} << 20U;

std::byte* align_up(std::byte* address, std::size_t alignment) {
  return address + (-reinterpret_cast<std::uintptr_t>(address) & (alignment - 1));
}

void ask_for_huge_pages([[maybe_unused]] std::byte* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  madvise(align_up(memory, kPage), (bytes - kPage) & ~(kPage - 1), MADV_HUGEPAGE);
#endif
}

}  // namespace

Heap::~Heap() {
  while (!spare_.empty()) evict_oldest();
  while (blocks_ != nullptr) {
    void* base = blocks_->base;
    blocks_ = blocks_->next;
    std::free(base);
  }
}

void* Heap::carve(std::size_t bytes) {
  if (chunk_left_ < bytes) {
    chunk_ = static_cast<std::byte*>(allocate_block(kChunkBytes));
    chunk_left_ = kChunkBytes;
    poison(chunk_, kChunkBytes);
  }
  std::byte* memory = chunk_;
  chunk_ += bytes;
  chunk_left_ -= bytes;
  unpoison(memory, bytes);
  return memory;
}

void* Heap::allocate_block(std::size_t bytes) {
  Block* block = bytes >= kMinSpareBytes ? reuse_block(bytes) : nullptr;
  if (block == nullptr) block = new_block(bytes);
  block->previous = nullptr;
  block->next = blocks_;
  if (blocks_ != nullptr) blocks_->previous = block;
  blocks_ = block;
  used_bytes_ += block->bytes;
  peak_bytes_ = std::max(peak_bytes_, used_bytes_);
  return block + 1;
}

Heap::Block* Heap::reuse_block(std::size_t bytes) {
  // The newest is the likeliest to be in the processor's cache.
  const auto found = std::find_if(spare_.rbegin(), spare_.rend(), [&](const Block* block) {
    return block->bytes >= bytes && block->bytes - bytes <= bytes / 4;
  });
  if (found == spare_.rend()) return nullptr;
  Block* block = *found;
  spare_.erase(std::next(found).base());
  spare_bytes_ -= block->bytes;
  unpoison(block + 1, block->bytes);
  return block;
}

Heap::Block* Heap::new_block(std::size_t bytes) {
  const std::size_t needed = used_bytes_ + bytes;
  const std::size_t allowed = std::max(peak_bytes_, needed) + kSpareSlack;
  while (!spare_.empty() && needed + spare_bytes_ > allowed) evict_oldest();
  spare_.reserve(kMaxSpareBlocks);

  // Large arrays that all start at one offset in a page would compete for the same cache sets.
  std::size_t offset = sizeof(Block);
  if (bytes >= kMinSpareBytes) offset += (stagger_++ * 9 * kCacheLine) % kPage;
  const std::size_t total = offset + kCacheLine + bytes;
  auto* base = static_cast<std::byte*>(std::malloc(total));
  if (base == nullptr) {
    while (!spare_.empty()) evict_oldest();
    base = static_cast<std::byte*>(std::malloc(total));
  }
  if (base == nullptr) {
    throw RunError(fmt::format("out of memory: cannot allocate {} bytes", bytes));
  }
  std::byte* memory = align_up(base + offset, kCacheLine);
  if (bytes >= kMinHugeBytes) ask_for_huge_pages(memory, bytes);
  return new (memory - sizeof(Block)) Block{nullptr, nullptr, base, bytes};
}

void Heap::free_block(void* memory) noexcept {
  Block* block = static_cast<Block*>(memory) - 1;
  (block->previous != nullptr ? block->previous->next : blocks_) = block->next;
  if (block->next != nullptr) block->next->previous = block->previous;
  used_bytes_ -= block->bytes;
  if (block->bytes < kMinSpareBytes) return std::free(block->base);
  if (spare_.size() == kMaxSpareBlocks) evict_oldest();
  spare_.push_back(block);
  spare_bytes_ += block->bytes;
  poison(memory, block->bytes);
}

void Heap::evict_oldest() noexcept {
  spare_bytes_ -= spare_.front()->bytes;
  std::free(spare_.front()->base);
  spare_.erase(spare_.begin());
}

}  // namespace lqc::local
