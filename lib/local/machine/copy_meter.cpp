#include "local/machine/copy_meter.hpp"

#include <utility>

#include "local/bytecode/state.hpp"
#include "local/machine/compiler.hpp"

namespace lqc::local {

CopyMeter::CopyMeter(Context& context, const void* return_address)
    : context_(context),
      return_address_(return_address),
      heap_(*context.code->shapes().unit()->heap),
      before_(heap_.copied_bytes) {}

CopyMeter::~CopyMeter() {
  // The count is set back, so that a builtin which calls local code is not charged for that too.
  const std::size_t bytes = std::exchange(heap_.copied_bytes, before_) - before_;
  if (bytes == 0) return;
  Code::State& state = context_.code->state();
  const Span* place =
      return_address_ != nullptr ? state.compiler->place_of(to_word(return_address_) - 1) : nullptr;
  if (place == nullptr) place = context_.place;
  if (place == nullptr) return;
  Copies& copies = state.copies.try_emplace(place, Copies{*place}).first->second;
  ++copies.count;
  copies.bytes += bytes;
}

}  // namespace lqc::local
