#include "local/machine/machine.hpp"

#include <alloca.h>
#include <fmt/format.h>
#include <pthread.h>
#include <unwind.h>

#include <algorithm>
#include <new>
#include <utility>

#include "local/bytecode/lowering.hpp"
#include "local/bytecode/state.hpp"
#include "local/machine/execute.hpp"

namespace lqc::local {
namespace {

const void* lowest_of_thread_stack() {
  pthread_attr_t attributes;
  void* lowest = nullptr;
  std::size_t size = 0;
  if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
    pthread_attr_getstack(&attributes, &lowest, &size);
    pthread_attr_destroy(&attributes);
  }
  // With no limit on the stack, endless recursion should still end before the memory does.
  constexpr std::size_t kMaxStack = std::size_t{1} << 30U;
  return static_cast<const std::byte*>(lowest) + (size - std::min(size, kMaxStack));
}

void pass_copy(const Value& value, bool is_owned, Word* to) {
  const Shape& shape = *value.shape();
  if (shape.words == 1) {
    *to = value.word();
  } else {
    std::copy_n(value.words(), shape.words, to);
  }
  if (is_owned) retain(shape.layout, to);
}

bool is_repeated(std::span<const Argument> arguments, const Value* value) {
  return std::count_if(arguments.begin(), arguments.end(),
                       [&](const Argument& other) { return other.value == value; }) > 1;
}

}  // namespace

Machine::Machine(Code& code, core::Rank rank) {
  context_.code = &code;
  context_.rank = rank;
}

void Machine::set_stack(const void* lowest) {
  context_.stack_limit = to_word(lowest) + kStackReserve;
}

void Machine::prepare() {
  context_.machine = this;
  if (context_.stack_limit == 0) set_stack(lowest_of_thread_stack());
}

Value Machine::call(Routine& routine, std::span<const Argument> arguments) {
  return enter(routine, nullptr, arguments);
}

Value Machine::call(const Value& function, std::span<const Argument> arguments) {
  return enter(code().state().routine_of(function.instance()), &function, arguments);
}

Value Machine::enter(Routine& routine, const Value* function, std::span<const Argument> arguments) {
  prepare();
  auto* const in =
      static_cast<Word*>(alloca((routine.input_words + routine.outputs.size()) * sizeof(Word)));
  Word* out = in;
  const Routine::Parameter* parameters = routine.parameters.data();
  if (function != nullptr) pass_copy(*function, (parameters++)->is_owned, out++);
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const Routine::Parameter& parameter = parameters[i];
    Value& value = *arguments[i].value;
    const bool may_move = parameter.is_inout || (parameter.is_owned && arguments[i].last);
    if (may_move && parameter.shape->has_objects() && &value != function &&
        !is_repeated(arguments, &value)) {
      value.move_to(out);
    } else if (parameter.shape->words > 0) {
      pass_copy(value, parameter.is_owned, out);
    }
    out += parameter.shape->words;
  }

  enter_from_outside(context_, routine, in, out);

  Value result = Value::adopt(routine.result, out);
  if (routine.outputs.size() == routine.result->words) return result;
  out += routine.result->words;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (!parameters[i].is_inout) continue;
    *arguments[i].value = Value::adopt(parameters[i].shape, out);
    out += parameters[i].shape->words;
  }
  return result;
}

const Value& Machine::global(core::GlobalId global) {
  prepare();
  return force(context_, code().state().globals[global.index]);
}

void Machine::compile(Routine& routine) {
  prepare();
  lower(code().state(), routine);
  compile_hot(context_, routine, std::nullopt);
}

// Native code marks no places. The innermost frame that is local code decides which engine to ask.
const Span* Machine::interrupted_place() const {
  struct Search {
    const Compiler* compiler;
    const Span* found = nullptr;
  } search{code().state().compiler.get()};
  const auto visit = [](_Unwind_Context* frame, void* erased) {
    auto& [compiler, found] = *static_cast<Search*>(erased);
    int is_exact = 0;
    const std::uintptr_t next = _Unwind_GetIPInfo(frame, &is_exact);
    found = compiler->place_of(is_exact != 0 ? next : next - 1);
    const bool is_local_code = found != nullptr || is_interpreter(_Unwind_GetRegionStart(frame));
    return is_local_code ? _URC_END_OF_STACK : _URC_NO_REASON;
  };
  if (search.compiler != nullptr) _Unwind_Backtrace(visit, &search);
  return search.found != nullptr ? search.found : context_.place;
}

const Value& force(Context& context, GlobalSlot& slot) {
  if (!slot.value.empty()) return slot.value;
  Code& code = *context.code;
  const core::Global& global = code.program().globals[slot.id];
  if (!global.value) throw RunError(fmt::format("the param `{}` has no value", global.name));
  slot.value = context.machine->call(code.routine(*global.value));
  return slot.value;
}

RunError error_for(Fault fault, std::int64_t index, std::int64_t length) {
  switch (fault) {
    case Fault::BadIndex:
      return RunError(fmt::format("index {} is out of range for length {}", index, length));
    case Fault::DivisionByZero:
      return RunError("division by zero");
    case Fault::EmptyArray:
      return RunError("cannot pop from an empty array");
    case Fault::StackOverflow:
      break;
  }
  return RunError("stack overflow: the recursion is too deep, or never ends");
}

Status capture_failure(Context& context) {
  context.failure = std::current_exception();
  context.trace.clear();
  return Status::Failed;
}

void add_to_trace(Context& context, Span span) {
  // One more than fits shows that there were more.
  if (context.trace.size() < RunError::kMaxCalls + 2) context.trace.push_back(span);
}

void throw_failure(Context& context) {
  const auto with_trace = [&](RunError error) {
    for (const Span span : context.trace) {
      if (!error.span) {
        error.span = span;
      } else if (error.calls.size() < RunError::kMaxCalls) {
        error.calls.push_back(span);
      } else {
        error.has_more_calls = true;
      }
    }
    return error;
  };
  try {
    std::rethrow_exception(std::exchange(context.failure, nullptr));
  } catch (const RunError& error) {
    throw with_trace(error);
  } catch (const std::bad_alloc&) {
    throw with_trace(RunError("out of memory"));
  } catch (const std::exception& error) {
    throw with_trace(RunError(error.what()));
  }
}

}  // namespace lqc::local
