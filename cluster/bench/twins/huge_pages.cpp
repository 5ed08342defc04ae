// lqc asks for huge pages for an array of 4 MiB or more. An executable that links this file does
// the same for every container.

#include <sys/mman.h>

#include <cstdlib>
#include <new>

namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20U;

void* in_huge_pages(std::size_t bytes) {
  const std::size_t whole = (bytes + kHugePage - 1) / kHugePage * kHugePage;
  void* memory = std::aligned_alloc(kHugePage, whole);
  if (memory != nullptr) madvise(memory, whole, MADV_HUGEPAGE);
  return memory;
}

}  // namespace

// Out of line, as the standard library's are.
[[gnu::noinline]] void* operator new(std::size_t bytes) {
  void* memory = bytes < 2 * kHugePage ? std::malloc(bytes == 0 ? 1 : bytes) : in_huge_pages(bytes);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

[[gnu::noinline]] void operator delete(void* memory) noexcept {
  std::free(memory);
}

[[gnu::noinline]] void operator delete(void* memory, std::size_t) noexcept {
  std::free(memory);
}
