#pragma once

// What the translator writes into the IR for LLVM's alias analysis and for loop versioning.

#include <llvm/IR/Instructions.h>

#include <cstdint>
#include <optional>

namespace lqc::jit {

/// Accesses of different regions never overlap.
struct Region {
  enum class Part : std::uint8_t { References, Length, Data, Capacity, Element, Field };

  Part part = Part::References;
  /// The address of the element's Shape. Arrays of different shapes share nothing.
  std::uint64_t shape = 0;
  std::uint64_t word = 0;    ///< Which word of an Element.
  std::uint64_t stride = 0;  ///< Of an Element.

  friend bool operator==(const Region&, const Region&) = default;
};

/// Where a part is in a local::Buffer, in words.
constexpr std::size_t header_word(Region::Part part) {
  return part == Region::Part::References ? 0 : static_cast<std::size_t>(part) + 1;
}

void set_region(llvm::Instruction& access, const Region& region);
std::optional<Region> region_of(const llvm::Instruction& access);
/// For a length, a capacity or a number of references, which is far from overflowing.
void set_count_range(llvm::LoadInst& load, std::uint64_t least);

/// Calls on paths that a well-behaved loop does not take.
enum class ColdCall : std::uint8_t {
  Fault,     ///< Reports a bad index or the like.
  Copy,      ///< Copies a shared array.
  Counting,  ///< Frees its argument, and changes the reference counts of what that held.
  NewClosure,
  NewArray,  ///< A call of NativeSupport::new_array.
};

void mark(llvm::CallInst& call, ColdCall kind);
void unmark(llvm::CallInst& call, ColdCall kind);
bool is_marked(const llvm::Instruction& instruction, ColdCall kind);
/// The array that the instruction makes a copy of, or null.
const llvm::Value* copied_array(const llvm::Instruction& instruction);

}  // namespace lqc::jit
