// The steps that make and call functions, local and choreographic.

#include "local/short_call.hpp"
#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

class RunStep final : public Step {
 public:
  RunStep(const network::Run& node, std::vector<Variable> inputs)
      : node_(node), routine_(node.types), inputs_(std::move(inputs)) {
    for (const network::Run::Input& input : node.inputs) {
      const bool last = input.access == network::Run::Input::Access::Value && input.value.last;
      arguments_.push_back({nullptr, last});
    }
  }

  Step* run(State& state, Slot* frame) override {
    if (short_ == nullptr) return run_in_full(state, frame);
    local::Value value = local::ShortCall::run(
        state.machine.context(), *short_,
        [&](std::size_t i) -> local::Value& { return frame[inputs_[i].resolve(frame)].value; });
    for (const std::uint32_t reg : released_) frame[reg].value.reset();
    return finish(frame, std::move(value));
  }

 private:
  [[gnu::noinline]] Step* run_in_full(State& state, Slot* frame) {
    local::Routine& routine = *routine_.get(frame, [&] { return find_routine(state, frame); });
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      arguments_[i].value = &frame[inputs_[i].resolve(frame)].value;
    }
    local::Value value = state.machine.call(routine, arguments_);
    for (const local::Argument& argument : arguments_) {
      if (argument.last) argument.value->reset();
    }
    if (!std::exchange(has_run_, true)) consider_short_call(routine);
    return finish(frame, std::move(value));
  }

  void consider_short_call(local::Routine& routine) {
    if (!node_.types.empty() || !local::ShortCall::suits(routine)) return;
    short_ = &routine;
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      if (arguments_[i].last && routine.parameters[i].shape->has_objects())
        released_.push_back(inputs_[i].reg);
    }
  }

  local::Routine* find_routine(State& state, const Slot* frame) const {
    std::vector<const local::Shape*> types;
    for (const network::Register reg : node_.types) {
      const local::Value& type = frame[reg.index].value;
      if (type.empty()) throw_bad_program("uses a type that this rank was not told");
      types.push_back(type.as_type());
    }
    return &state.machine.code().routine(node_.code, types);
  }

  const network::Run& node_;
  Memo<local::Routine*> routine_;
  std::vector<Variable> inputs_;
  std::vector<local::Argument> arguments_;
  bool has_run_ = false;
  local::Routine* short_ = nullptr;
  std::vector<std::uint32_t> released_;  ///< What a short call only borrows, and is then dead.
};

/// A function value that is the same each time.
class KnownFunctionStep final : public Step {
 public:
  explicit KnownFunctionStep(Compound function) : function_(std::move(function)) {}

  Step* run(State& /*state*/, Slot* frame) override { return finish(frame, Compound(function_)); }

 private:
  Compound function_;
};

class ClosureStep final : public Step {
 public:
  explicit ClosureStep(const network::Closure& node) : node_(node) {}

  Step* run(State& /*state*/, Slot* frame) override {
    Compound closure(Compound::Kind::Closure, node_.function.index, node_.captures.size());
    for (std::size_t i = 0; i < node_.captures.size(); ++i) {
      closure.fields()[i] = take(frame, node_.captures[i]);
    }
    return finish(frame, std::move(closure));
  }

 private:
  const network::Closure& node_;
};

class InstantiateStep final : public Step {
 public:
  explicit InstantiateStep(const network::Instantiate& node) : node_(node) {}

  Step* run(State& /*state*/, Slot* frame) override {
    Compound instance = spare_.empty() || !spare_.is_unshared()
                            ? Compound(Compound::Kind::Instance, 0, node_.types.size() + 1)
                            : std::move(spare_);
    const std::span<Slot> fields = instance.fields();
    fields[0] = take(frame, node_.function);
    for (std::size_t i = 0; i < node_.types.size(); ++i)
      fields[i + 1] = take(frame, node_.types[i]);
    // It is used again once its call is over, unless it would keep captured values alive till then.
    const Compound& closure = fields[0].compound;
    if (!closure.empty() && closure.fields().empty()) spare_ = instance;
    return finish(frame, std::move(instance));
  }

 private:
  const network::Instantiate& node_;
  Compound spare_;
};

void fill_registers(Slot* frame, const std::vector<network::Register>& registers,
                    std::span<const Slot> values) {
  if (registers.size() != values.size()) throw_bad_program("calls a function that does not fit");
  for (std::size_t i = 0; i < values.size(); ++i) frame[registers[i].index] = values[i];
}

class CallStep final : public Step {
 public:
  explicit CallStep(const network::Call& node) : node_(node) {}

  Step* run(State& state, Slot* frame) override {
    const Compound callee = take(frame, node_.function).compound;
    const bool is_instance = callee.is(Compound::Kind::Instance);
    const Compound& closure = is_instance ? callee.fields().front().compound : callee;
    if (!closure.is(Compound::Kind::Closure)) throw_bad_program("calls what is not a function");

    const PreparedFunction& function = state.prepared({closure.tag()});
    const network::Function& source = *function.source;
    Slot* const opened = state.open_frame(function, node_.arguments);
    fill_registers(opened, source.captures, closure.fields());
    fill_registers(opened, source.type_parameters,
                   is_instance ? callee.fields().subspan(1) : std::span<Slot>());
    if (source.self) opened[source.self->index].compound = closure;
    return node_.tail ? state.enter_in_place(this, function) : state.enter(this, function);
  }

 private:
  const network::Call& node_;
};

/// A Closure without captures and the Call of it, in one.
class DirectCallStep final : public Step {
 public:
  DirectCallStep(const network::Call& node, network::FunctionId callee)
      : arguments_(node.arguments),
        tail_(node.tail),
        closure_(Compound::Kind::Closure, callee.index, 0) {}

  Step* run(State& state, Slot* /*frame*/) override {
    if (function_ == nullptr) function_ = &state.prepared({closure_.tag()});
    Slot* const opened = state.open_frame(*function_, arguments_);
    if (const auto& self = function_->source->self) opened[self->index].compound = closure_;
    return tail_ ? state.enter_in_place(this, *function_) : state.enter(this, *function_);
  }

 private:
  std::span<const network::Operand> arguments_;
  bool tail_;
  Compound closure_;
  const PreparedFunction* function_ = nullptr;
};

class ReturnStep final : public Step {
 public:
  explicit ReturnStep(std::optional<network::Register> value) : value_(value) {}

  Step* run(State& state, Slot* frame) override {
    if (value_) return state.leave(frame[value_->index]);
    Slot unit{local::Value::unit(state.machine.shapes())};
    return state.leave(unit);
  }

 private:
  std::optional<network::Register> value_;
};

}  // namespace

Step* Builder::build(const network::Run& node, const Place& place) {
  std::vector<Variable> inputs;
  for (const network::Run::Input& input : node.inputs) {
    const bool names_a_var = input.access != network::Run::Input::Access::Value;
    inputs.push_back(names_a_var ? variable(input.value.reg) : Variable{input.value.reg.index});
  }
  return add<RunStep>(place, node, std::move(inputs));
}

Step* Builder::build(const network::Closure& node, const Place& place) {
  if (!node.captures.empty()) return add<ClosureStep>(place, node);
  return add<KnownFunctionStep>(place, Compound(Compound::Kind::Closure, node.function.index, 0));
}

Step* Builder::build(const network::Instantiate& node, const Place& place) {
  if (const auto known = known_instances_.find(&node); known != known_instances_.end()) {
    return add<KnownFunctionStep>(place, known->second);
  }
  return add<InstantiateStep>(place, node);
}

Step* Builder::build(const network::Call& node, const Place& place) {
  if (const auto known = known_callees_.find(&node); known != known_callees_.end()) {
    return add<DirectCallStep>(place, node, known->second);
  }
  return add<CallStep>(place, node);
}

Step* Builder::build_return(const network::Function& function) {
  return add<ReturnStep>({function.span}, function.result);
}

}  // namespace lqc::runtime
