#pragma once

// From an address in native code back to the source, at no cost to the code. Each place gets a
// number, which LLVM carries through its passes as if it were a line number.

#include <llvm-c/Types.h>
#include <llvm/IR/DebugLoc.h>
#include <llvm/IR/Module.h>

#include <atomic>
#include <cstdint>
#include <deque>
#include <string_view>
#include <vector>

#include "local/bytecode/bytecode.hpp"

namespace lqc::jit {

/// Numbers the places of one module.
class PlaceNumbers {
 public:
  explicit PlaceNumbers(llvm::Module& module);
  PlaceNumbers(const PlaceNumbers&) = delete;
  PlaceNumbers& operator=(const PlaceNumbers&) = delete;
  ~PlaceNumbers();

  /// Gives the routine's first place. The library's routines have none, so that where one is
  /// inlined it counts as its call.
  llvm::DebugLoc start(llvm::Function& function, const local::Routine& routine);
  /// `function` must have been started, and `place` must outlive the native code.
  llvm::DebugLoc at(llvm::Function& function, const Span& place);
  void finish();

  /// Null for 0, which LLVM gives to code that it has merged from several places.
  const Span* operator[](std::uint32_t number) const { return places_.at(number); }

 private:
  unsigned number_of(const Span& place);

  LLVMDIBuilderRef builder_;
  LLVMMetadataRef file_;
  std::vector<const Span*> places_{nullptr};
};

/// The code from `offset` up to the next row's. Offsets are from the unit's entry.
struct PlaceRow {
  std::int64_t offset = 0;
  const Span* place = nullptr;
};

/// Reads the line table of an object file, in order of offset.
std::vector<PlaceRow> read_places(std::string_view object, std::string_view entry_name,
                                  const PlaceNumbers& numbers);

/// The places of all the native code of a process.
class PlaceMap {
 public:
  void add(std::uintptr_t entry, std::vector<PlaceRow> rows);
  /// A signal handler may call this, even one that has interrupted `add`.
  const Span* find(std::uintptr_t address) const;

 private:
  struct Table {
    std::uintptr_t entry;
    std::vector<PlaceRow> rows;
    const Table* older;
  };

  std::deque<Table> tables_;
  std::atomic<const Table*> newest_ = nullptr;
};

}  // namespace lqc::jit
