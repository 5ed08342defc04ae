#pragma once

#include <array>
#include <cstddef>
#include <vector>

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(memory, bytes)
#define ASAN_UNPOISON_MEMORY_REGION(memory, bytes)
#endif

namespace lqc::local {

/// The memory of one program's values. Whatever is still allocated goes when the heap does, which
/// is why a failure need not release what it abandons.
class Heap {
 public:
  static constexpr std::size_t kGranule = 16;
  static constexpr std::size_t kMaxSmall = 512;

  Heap() = default;
  Heap(const Heap&) = delete;
  Heap& operator=(const Heap&) = delete;
  ~Heap();

  static constexpr std::size_t round_up(std::size_t bytes) {
    return (bytes + kGranule - 1) & ~(kGranule - 1);
  }

  /// `bytes` is not 0. Throws RunError if there is no memory.
  void* allocate(std::size_t bytes) {
    if (bytes > kMaxSmall) return allocate_block(bytes);
    FreeCell*& list = free_lists_[round_up(bytes) / kGranule];
    if (list == nullptr) return carve(round_up(bytes));
    FreeCell* cell = list;
    unpoison(cell, round_up(bytes));
    list = cell->next;
    // After a large structure has been freed, its cells come back in no order. To prefetch null
    // would walk the page tables each time.
    __builtin_prefetch(list != nullptr ? list : cell);
    return cell;
  }

  /// `bytes` is the size that was asked for, or any other above kMaxSmall if that was.
  void free(void* memory, std::size_t bytes) noexcept {
    if (bytes > kMaxSmall) return free_block(memory);
    FreeCell*& list = free_lists_[round_up(bytes) / kGranule];
    auto* cell = static_cast<FreeCell*>(memory);
    cell->next = list;
    list = cell;
    poison(cell, round_up(bytes));
  }

  /// For what is likely to be resized. A very large one gets the start of the largest spare block,
  /// and so grows into pages that the system need not supply again.
  void* allocate_to_grow(std::size_t bytes);

  /// Changes the size of an allocation without copying it, or gives null and changes nothing. Only
  /// very large ones can. `old_bytes` is as for `free`.
  void* try_resize(void* memory, std::size_t old_bytes, std::size_t bytes);

  /// The most that has been in use at once.
  std::size_t peak_bytes() const { return peak_bytes_; }

  std::size_t live_objects = 0;
  /// Of arrays and strings that were written while shared, and of slices. `--stats` reads it.
  std::size_t copied_bytes = 0;

 private:
  struct FreeCell {
    FreeCell* next;
  };
  /// It lies just before the memory of each large allocation.
  struct Block {
    Block* previous;
    Block* next;
    std::byte* base;  ///< From map_pages if `bytes` is large enough, and else from malloc.
    std::size_t bytes;
    std::size_t room =
        0;  ///< The last of `bytes`, which are there to grow into, and count as spare.

    std::size_t offset() const {
      return static_cast<std::size_t>(reinterpret_cast<const std::byte*>(this + 1) - base);
    }
  };

  static void poison([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
    ASAN_POISON_MEMORY_REGION(memory, bytes);
  }
  static void unpoison([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
    ASAN_UNPOISON_MEMORY_REGION(memory, bytes);
  }

  void* carve(std::size_t bytes);
  void* allocate_block(std::size_t bytes);
  void free_block(void* memory) noexcept;
  Block* reuse_block(std::size_t bytes);
  Block* new_block(std::size_t bytes);
  Block* make_room_for(std::size_t bytes, bool may_take);
  void set_room(Block* block, std::size_t room) noexcept;
  void give_back_room() noexcept;
  void add_to_use(Block* block) noexcept;
  void remove_from_use(Block* block) noexcept;
  Block* take_spare(std::ptrdiff_t position) noexcept;
  Block* take_oldest_spare() noexcept { return take_spare(0); }
  static Block* try_remap(Block* block, std::size_t bytes);
  static void give_back(Block* block) noexcept;

  std::array<FreeCell*, kMaxSmall / kGranule + 1> free_lists_{};
  std::byte* chunk_ = nullptr;
  std::size_t chunk_left_ = 0;
  std::size_t chunks_ = 0;

  Block* blocks_ = nullptr;    ///< Those in use.
  std::vector<Block*> spare_;  ///< Freed but kept, so that their pages stay mapped. Oldest first.
  std::vector<Block*> roomy_;  ///< Those in use that have room.
  std::size_t used_bytes_ = 0;
  std::size_t spare_bytes_ = 0;
  std::size_t peak_bytes_ = 0;
  std::size_t stagger_ = 0;
};

}  // namespace lqc::local
