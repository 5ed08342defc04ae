#include "local/values/heap.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <new>
#include <utility>

#include "local/values/error.hpp"
#include "local/values/pages.hpp"

namespace lqc::local {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kPage = 4096;
constexpr std::size_t kChunkBytes = std::size_t{64} << 10U;
constexpr std::size_t kSmallChunks = 16;
/// Below this, malloc reuses memory well by itself.
constexpr std::size_t kMinSpareBytes = std::size_t{32} << 10U;
constexpr std::size_t kSizesPerDoubling = 16;
constexpr std::size_t kMaxSpareBlocks = 32;
/// Spare blocks raise the peak memory of a job by no more than this.
constexpr std::size_t kSpareSlack = std::size_t{32} << 20U;

std::byte* align_up(std::byte* address, std::size_t alignment) {
  return address + (-reinterpret_cast<std::uintptr_t>(address) & (alignment - 1));
}

}  // namespace

Heap::~Heap() {
  while (!spare_.empty()) give_back(take_oldest_spare());
  while (blocks_ != nullptr) give_back(std::exchange(blocks_, blocks_->next));
}

void* Heap::carve(std::size_t bytes) {
  if (chunk_left_ < bytes) {
    // A program with many small objects gets huge pages for them.
    const std::size_t size = chunks_ < kSmallChunks ? kChunkBytes : kMinMappedBytes;
    chunk_ = static_cast<std::byte*>(allocate_block(size));
    chunk_left_ = size;
    ++chunks_;
    poison(chunk_, size);
  }
  std::byte* memory = chunk_;
  chunk_ += bytes;
  chunk_left_ -= bytes;
  unpoison(memory, bytes);
  return memory;
}

void* Heap::allocate_block(std::size_t bytes) {
  if (bytes >= kMinSpareBytes && bytes < kMinMappedBytes) {
    // Arrays that get a little longer each time can then use the same block.
    const std::size_t step = std::bit_floor(bytes) / kSizesPerDoubling;
    bytes = (bytes + step - 1) / step * step;
  }
  Block* block = bytes >= kMinSpareBytes ? reuse_block(bytes) : nullptr;
  if (block == nullptr) block = new_block(bytes);
  add_to_use(block);
  return block + 1;
}

void* Heap::allocate_to_grow(std::size_t bytes) {
  if (bytes < kMinMappedBytes) return allocate(bytes);
  const auto largest = std::ranges::max_element(spare_, {}, &Block::bytes);
  if (largest == spare_.end() || (*largest)->bytes <= bytes) return allocate(bytes);
  roomy_.reserve(roomy_.size() + 1);
  Block* block = take_spare(largest - spare_.begin());
  const std::size_t peak = std::max(peak_bytes_, used_bytes_ + bytes);
  add_to_use(block);
  set_room(block, block->bytes - bytes);
  peak_bytes_ = peak;
  return block + 1;
}

/// The block is in use. If it has no room yet, `roomy_` must have space for it.
void Heap::set_room(Block* block, std::size_t room) noexcept {
  if (block->room == 0 && room > 0) roomy_.push_back(block);
  if (block->room > 0 && room == 0) std::erase(roomy_, block);
  used_bytes_ += block->room - room;
  spare_bytes_ += room - block->room;
  block->room = room;
}

void Heap::give_back_room() noexcept {
  Block* block = roomy_.front();
  const std::size_t bytes = block->bytes - block->room;
  set_room(block, 0);
  remove_from_use(block);
  // A mapping that shrinks stays where it is.
  try_remap(block, bytes);
  add_to_use(block);
}

void* Heap::try_resize(void* memory, std::size_t old_bytes, std::size_t bytes) {
  if (old_bytes <= kMaxSmall) return nullptr;
  Block* block = static_cast<Block*>(memory) - 1;
  if (std::min(block->bytes, bytes) < kMinMappedBytes) return nullptr;
  if (block->room > 0 && bytes <= block->bytes) {
    set_room(block, block->bytes - bytes);
    peak_bytes_ = std::max(peak_bytes_, used_bytes_);
    return memory;
  }
  set_room(block, 0);
  remove_from_use(block);
  make_room_for(bytes, false);
  Block* resized = try_remap(block, bytes);
  add_to_use(resized != nullptr ? resized : block);
  return resized != nullptr ? resized + 1 : nullptr;
}

void Heap::add_to_use(Block* block) noexcept {
  block->previous = nullptr;
  block->next = blocks_;
  if (blocks_ != nullptr) blocks_->previous = block;
  blocks_ = block;
  used_bytes_ += block->bytes;
  peak_bytes_ = std::max(peak_bytes_, used_bytes_);
}

void Heap::remove_from_use(Block* block) noexcept {
  (block->previous != nullptr ? block->previous->next : blocks_) = block->next;
  if (block->next != nullptr) block->next->previous = block->previous;
  used_bytes_ -= block->bytes;
}

Heap::Block* Heap::reuse_block(std::size_t bytes) {
  // The newest is the likeliest to be in the processor's cache.
  const auto found = std::find_if(spare_.rbegin(), spare_.rend(), [&](const Block* block) {
    return block->bytes >= bytes && block->bytes - bytes <= bytes / 4;
  });
  if (found == spare_.rend()) return nullptr;
  return take_spare(std::next(found).base() - spare_.begin());
}

/// Gives up spare blocks until `bytes` more will not raise the peak by too much. If it `may_take`
/// the pages of one of those for the new block, which saves their being cleared, it returns that.
Heap::Block* Heap::make_room_for(std::size_t bytes, bool may_take) {
  const std::size_t needed = used_bytes_ + bytes;
  const std::size_t allowed = std::max(peak_bytes_, needed) + kSpareSlack;
  Block* kept = nullptr;
  while (!spare_.empty() && needed + spare_bytes_ > allowed) {
    Block* spare = take_oldest_spare();
    if (may_take && spare->bytes >= (kept != nullptr ? kept->bytes : kMinMappedBytes)) {
      std::swap(spare, kept);
    }
    if (spare != nullptr) give_back(spare);
  }
  while (!roomy_.empty() && needed + spare_bytes_ > allowed) give_back_room();
  if (kept == nullptr) return nullptr;
  Block* resized = try_remap(kept, bytes);
  if (resized == nullptr) give_back(kept);
  return resized;
}

Heap::Block* Heap::new_block(std::size_t bytes) {
  const bool is_mapped = bytes >= kMinMappedBytes;
  if (Block* taken = make_room_for(bytes, is_mapped)) return taken;
  spare_.reserve(kMaxSpareBlocks);

  // Large arrays that all start at one offset in a page would compete for the same cache sets.
  static_assert(sizeof(Block) <= kCacheLine);
  std::size_t offset = kCacheLine;
  if (bytes >= kMinSpareBytes) offset += (stagger_++ * 9 * kCacheLine) % kPage;
  const auto ask_system = [&] {
    return is_mapped ? map_pages(offset + bytes)
                     : static_cast<std::byte*>(std::malloc(offset + kCacheLine + bytes));
  };
  std::byte* base = ask_system();
  if (base == nullptr) {
    while (!spare_.empty()) give_back(take_oldest_spare());
    while (!roomy_.empty()) give_back_room();
    base = ask_system();
  }
  if (base == nullptr) {
    throw RunError(fmt::format("out of memory: cannot allocate {} bytes", bytes));
  }
  return new (align_up(base + offset, kCacheLine) - sizeof(Block))
      Block{nullptr, nullptr, base, bytes};
}

Heap::Block* Heap::try_remap(Block* block, std::size_t bytes) {
  const std::size_t offset = block->offset();
  std::byte* base = remap_pages(block->base, offset + block->bytes, offset + bytes);
  if (base == nullptr) return nullptr;
  return new (base + offset - sizeof(Block)) Block{nullptr, nullptr, base, bytes};
}

void Heap::free_block(void* memory) noexcept {
  Block* block = static_cast<Block*>(memory) - 1;
  set_room(block, 0);
  remove_from_use(block);
  if (block->bytes < kMinSpareBytes) return give_back(block);
  if (spare_.size() == kMaxSpareBlocks) give_back(take_oldest_spare());
  spare_.push_back(block);
  spare_bytes_ += block->bytes;
  poison(memory, block->bytes);
}

Heap::Block* Heap::take_spare(std::ptrdiff_t position) noexcept {
  Block* block = spare_.begin()[position];
  spare_.erase(spare_.begin() + position);
  spare_bytes_ -= block->bytes;
  unpoison(block + 1, block->bytes);
  return block;
}

void Heap::give_back(Block* block) noexcept {
  if (block->bytes < kMinMappedBytes) return std::free(block->base);
  unmap_pages(block->base, block->offset() + block->bytes);
}

}  // namespace lqc::local
