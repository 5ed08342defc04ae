#include <alloca.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "local/bytecode/lowering.hpp"
#include "local/bytecode/state.hpp"
#include "local/machine/batch.hpp"
#include "local/machine/copy_meter.hpp"
#include "local/machine/execute.hpp"
#include "local/machine/simple_ops.hpp"

namespace lqc::local {
namespace {

[[noreturn, gnu::noinline]] void throw_fault(Fault fault, std::int64_t index = 0,
                                             std::int64_t length = 0) {
  throw error_for(fault, index, length);
}

[[gnu::noinline]] Buffer* copy_of(Context& context, const std::optional<Span>& site, Buffer* shared,
                                  std::int64_t extra) {
  if (!context.code->state().counts_copies) return make_writable(shared, extra);
  if (site) context.place = &*site;
  const CopyMeter meter(context);
  return make_writable(shared, extra);
}

[[gnu::noinline]] void run_counted(Context& context, const Call& call, Word* in) {
  const CopyMeter meter(context);
  call.service->run(context, in, in + call.inputs.size());
}

void note_rounds(Routine::Loop& loop, Word rounds) {
  loop.repeats = rounds == loop.rounds ? loop.repeats + 1 : 1;
  loop.rounds = rounds;
  ++loop.entries;
}

/// One call of a routine. The registers are followed by room for the operands of its calls.
class Frame {
 public:
  Frame(Context& context, Routine& routine, Word* registers, Word* out)
      : context_(context), routine_(routine), r_(registers), out_(out) {}

  [[gnu::always_inline]] Status run() {
    const Instruction* next = routine_.code.data();
    Status status = Status::Failed;
    try {
      status = run_from(next);
      if (status != Status::Failed) return status;
    } catch (...) {
      capture_failure(context_);
    }
    // Native code that took over at a loop has said where it failed.
    if (next[-1].op == Op::Loop) return status;
    if (const auto& site = routine_.sites[next[-1].site]) add_to_trace(context_, *site);
    return status;
  }

 private:
  [[gnu::always_inline]] Status run_from(const Instruction*& next) {
    const Instruction* const code = next;
    for (;;) {
      const Instruction& i = *next++;
      if (run_simply(i, r_, code, next)) continue;
      switch (i.op) {
        case Op::LoopEnd:
          r_[i.a] = r_[i.c];
          note_rounds(routine_.loops[i.d], r_[i.c] - r_[i.b]);
          if (routine_.loops[i.d].is_sweep) next = run_in_batches(context_, routine_, i, r_);
          break;
        case Op::Loop:
          mark_place(i);
          routine_.heat += i.b;
          if (routine_.heat < routine_.threshold) break;
          if (const NativeEntry entry = entry_at_loop(i.a)) return entry(&context_, r_, out_, true);
          break;
        case Op::Call: {
          mark_place(i);
          const Call& call = routine_.calls[i.a];
          Word* in = gather(call, operands());
          Word* out = in + call.inputs.size();
          Routine& callee = callee_of(context_, call.callee, in);
          const std::int64_t heat_before = callee.heat;
          if (invoke(context_, callee, in, out) == Status::Failed) return Status::Failed;
          share_heat(callee, callee.heat - heat_before);
          scatter(call, out);
          break;
        }
        case Op::TailCall: {
          mark_place(i);
          const Call& call = routine_.calls[i.a];
          return request_tail_call(context_, call.callee, gather(call, operands()));
        }
        case Op::Return:
          gather(routine_.calls[i.a], out_);
          return Status::Done;
        default:
          compute(i);
      }
    }
  }

  /// What `compute_simply` leaves of the instructions that do not affect control, but for failing.
  [[gnu::always_inline]] void compute(const Instruction& i) {
    Word* const r = r_;
    if (compute_slowly(i, r)) return;
    // clang-format off
    switch (i.op) {
      case Op::Global: r[i.a] = force(context_, *i.pointer<GlobalSlot>()).words()[i.b]; break;

      case Op::Divide:
      case Op::Remainder:
      case Op::UnsignedDivide:
      case Op::UnsignedRemainder: throw_fault(Fault::DivisionByZero);
      case Op::Check: throw_fault(Fault::BadIndex, int_of(r[i.c]), array_of(i, r).length);
      case Op::Load: load_element(element(i), element_address(i, r), &r[i.a]); break;
      case Op::Take: r[i.a] = std::exchange(word_in_element(i, r), 0); break;
      case Op::Store: store(i); break;
      case Op::Initialize: initialize(i); break;
      case Op::Unshare: r[i.a] = unshared(i, r[i.a]); break;
      case Op::UnshareElement:
        r[i.a] = word_in_element(i, r) = unshared(i, word_in_element(i, r));
        break;
      case Op::Grow: grow(i); break;
      case Op::Shrink: shrink(i); break;
      case Op::Retract: as_object<Buffer>(r[i.a])->length -= int_of(r[i.b]); break;

      case Op::NewBox: r[i.a] = to_word(new_box(i.pointer<const Shape>(), i.b)); break;
      case Op::NewClosure: r[i.a] = to_word(new_closure(*i.pointer<const Instance>())); break;
      case Op::TakeField: r[i.a] = std::exchange(as_object<Word>(r[i.b])[i.c], 0); break;
      case Op::SetField: as_object<Word>(r[i.b])[i.c] = r[i.a]; break;
      case Op::Retain: retain(as_object(r[i.a])); break;
      case Op::Release: release(as_object(r[i.a])); break;
      case Op::Require:
      case Op::Service: mark_place(i); run_service(routine_.calls[i.a]); break;
      default: throw std::logic_error("internal error: unreachable code was reached");
    }
    // clang-format on
  }

  /// So a loop gets hot before the short functions that it calls, and takes them along.
  void share_heat(const Routine& callee, std::int64_t gained) {
    constexpr std::int64_t kShortCall = 400;
    if (gained > 0 && gained <= kShortCall && &callee != &routine_) routine_.heat += gained;
  }

  /// Whatever takes long is a loop or a call, so only those pay for being found by a signal.
  void mark_place(const Instruction& i) {
    if (i.site != 0) context_.place = &*routine_.sites[i.site];
  }

  const std::optional<Span>& site_of(const Instruction& i) const { return routine_.sites[i.site]; }

  static const Shape& element(const Instruction& i) { return *i.pointer<const Shape>(); }

  void initialize(const Instruction& i) {
    if (is_packed(i)) return store_element(element(i), &r_[i.a], element_address(i, r_));
    word_in_element(i, r_) = r_[i.a];
  }
  void store(const Instruction& i) {
    if (i.kind != WordKind::Object) return initialize(i);
    release(as_object(std::exchange(word_in_element(i, r_), r_[i.a])));
  }
  Word unshared(const Instruction& i, Word array) {
    auto* buffer = as_object<Buffer>(array);
    return buffer->references == 1 ? array : to_word(copy_of(context_, site_of(i), buffer, 0));
  }
  void grow(const Instruction& i) {
    auto* buffer = as_object<Buffer>(r_[i.a]);
    buffer = buffer->references == 1 ? make_writable(buffer, 1)
                                     : copy_of(context_, site_of(i), buffer, 1);
    r_[i.a] = to_word(buffer);
    r_[i.b] = word_of(buffer->length++);
  }
  void shrink(const Instruction& i) {
    auto* buffer = as_object<Buffer>(r_[i.a]);
    if (buffer->length == 0) throw_fault(Fault::EmptyArray);
    r_[i.b] = word_of(--buffer->length);
  }

  Word* operands() const { return r_ + routine_.registers.size(); }
  Word* gather(const Call& call, Word* to) const {
    for (std::size_t i = 0; i < call.inputs.size(); ++i) to[i] = r_[call.inputs[i]];
    return to;
  }
  void scatter(const Call& call, const Word* from) {
    for (const Register output : call.outputs) r_[output] = *from++;
  }
  void run_service(const Call& call) {
    Word* in = gather(call, operands());
    if (context_.code->state().counts_copies) {
      run_counted(context_, call, in);
    } else {
      call.service->run(context_, in, in + call.inputs.size());
    }
    scatter(call, in + call.inputs.size());
  }

  /// Resuming at a loop hides from the optimiser how that loop starts. So an inner loop waits a
  /// little, in the hope that an outer one comes round or the call ends. So does an outermost one,
  /// if the calls have been short.
  NativeEntry entry_at_loop(std::uint32_t index) {
    constexpr std::int64_t kShares = 4;
    constexpr std::uint32_t kMaxWait = 3;
    const Routine::Loop& loop = routine_.loops[index];
    const std::uint32_t hopes = loop.depth + (routine_.entries > kShares ? 1 : 0);
    const std::int64_t wait = routine_.threshold / kShares * std::min(hopes, kMaxWait);
    if (loop.resume == nullptr && routine_.heat - wait >= routine_.threshold) {
      compile_hot(context_, routine_, index);
    }
    return loop.resume;
  }

  Context& context_;
  Routine& routine_;
  Word* r_;
  Word* out_;
};

/// Makes the bytecode, and native code if the routine is hot. False if it failed.
[[gnu::noinline]] bool prepare_routine(Context& context, Routine& routine) {
  try {
    lower(context.code->state(), routine);
    if (!routine.has_run) fit_threshold(routine);
    routine.has_run = true;
    if (routine.heat >= routine.threshold) compile_hot(context, routine, std::nullopt);
    return true;
  } catch (...) {
    capture_failure(context);
    return false;
  }
}

}  // namespace

[[gnu::noinline]] Status overflow_stack(Context& context) {
  native_support().fail(&context, nullptr, static_cast<Word>(Fault::StackOverflow), 0, 0);
  return Status::Failed;
}

[[gnu::noinline]] Status interpret(Context& context, Routine& routine, const Word* in, Word* out) {
  routine.heat += routine.weight;
  ++routine.entries;
  if (!routine.has_run || routine.heat >= routine.threshold) {
    if (!prepare_routine(context, routine)) return Status::Failed;
    if (routine.native != nullptr) return routine.native(&context, in, out, false);
  }
  const std::size_t bytes = (routine.registers.size() + routine.call_words) * sizeof(Word);
  if (lacks_stack(context, bytes)) return overflow_stack(context);
  auto* registers = static_cast<Word*>(alloca(bytes));
  for (std::size_t i = 0; i < routine.input_words; ++i) registers[i] = in[i];
  return Frame(context, routine, registers, out).run();
}

bool is_interpreter(std::uintptr_t function) {
  return function == reinterpret_cast<std::uintptr_t>(&interpret);
}

Routine& routine_of(Context& context, const Instance& instance) {
  return context.code->state().routine_of(instance);
}

}  // namespace lqc::local
