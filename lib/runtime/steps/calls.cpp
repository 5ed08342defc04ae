// The steps that make and call choreographic functions.

#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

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

Step* enter_call(State& state, const Step* call, const PreparedFunction& function,
                 network::Tail tail) {
  if (tail == network::Tail::None) return state.enter(call, function);
  return state.enter_in_place(call, function, tail == network::Tail::Unit);
}

class CallStep final : public Step {
 public:
  CallStep(const network::Call& node, Loans loans) : node_(node), loans_(std::move(loans)) {}

  Step* run(State& state, Slot* frame) override {
    const Compound callee = take(frame, node_.function).compound;
    const bool is_instance = callee.is(Compound::Kind::Instance);
    const Compound& closure = is_instance ? callee.fields().front().compound : callee;
    if (!closure.is(Compound::Kind::Closure)) throw_bad_program("calls what is not a function");

    const PreparedFunction& function = state.prepared({closure.tag()});
    const network::Function& source = *function.source;
    Slot* const opened = state.open_frame(function, node_.tail != network::Tail::None);
    for (std::size_t i = 0; i < node_.arguments.size(); ++i) {
      const network::Operand argument = node_.arguments[i];
      opened[source.parameters[i].index].assign(state.frame()[argument.reg.index], argument.last);
    }
    fill_registers(opened, source.captures, closure.fields());
    fill_registers(opened, source.type_parameters,
                   is_instance ? callee.fields().subspan(1) : std::span<Slot>());
    if (source.self) opened[source.self->index].compound = closure;
    if (!loans_.empty()) loans_.lend(state, source, opened);
    return enter_call(state, this, function, node_.tail);
  }

 private:
  const network::Call& node_;
  Loans loans_;
};

class DirectCallStep final : public Step {
 public:
  DirectCallStep(const network::DirectCall& node, const network::Function& callee, Loans loans)
      : node_(node), loans_(std::move(loans)) {
    pass(node.arguments, callee.parameters);
    pass(node.types, callee.type_parameters);
    if (callee.self) self_ = Compound(Compound::Kind::Closure, node.function.index, 0);
  }

  Step* run(State& state, Slot* frame) override {
    Slot* const opened = is_plain_ ? state.try_open_frame(*function_) : nullptr;
    if (opened == nullptr) return run_in_full(state);
    for (const Pass& pass : passes_) {
      const Slot& argument = frame[pass.from];
      if (!argument.is_trivial()) return run_in_full(state);
      opened[pass.to].value.overwrite(argument.value.shape(), argument.value.word());
    }
    return state.enter(this, *function_);
  }

 private:
  [[gnu::noinline]] Step* run_in_full(State& state) {
    if (function_ == nullptr) link(state);
    Slot* const opened = state.open_frame(*function_, node_.tail != network::Tail::None);
    Slot* const frame = state.frame();
    for (const Pass& pass : passes_) opened[pass.to].assign(frame[pass.from], pass.last);
    if (!self_.empty()) opened[function_->source->self->index].compound = self_;
    if (!loans_.empty()) loans_.lend(state, *function_->source, opened);
    return enter_call(state, this, *function_, node_.tail);
  }

  struct Pass {
    std::uint32_t to = 0;
    std::uint32_t from = 0;
    bool last = false;
  };

  void pass(const std::vector<network::Operand>& from, const std::vector<network::Register>& to) {
    if (from.size() != to.size()) throw_bad_program("calls a function that does not fit");
    for (std::size_t i = 0; i < to.size(); ++i) {
      passes_.push_back({to[i].index, from[i].reg.index, from[i].last});
    }
  }

  /// It waits for the first call, because a function may call itself.
  void link(State& state) {
    function_ = &state.prepared(node_.function);
    is_plain_ = node_.tail == network::Tail::None && self_.empty() && loans_.empty();
  }

  const network::DirectCall& node_;
  Loans loans_;
  bool is_plain_ = false;  ///< It is linked, and only passes arguments to a new frame.
  const PreparedFunction* function_ = nullptr;
  std::vector<Pass> passes_;
  Compound self_;  ///< For a callee that names itself.
};

/// Comes just before the ReturnStep of a function with `inout` parameters.
class GiveBackStep final : public Step {
 public:
  explicit GiveBackStep(const network::Function& function) : function_(function) {}

  Step* run(State& state, Slot* /*frame*/) override {
    give_back(state, function_);
    return next;
  }

 private:
  const network::Function& function_;
};

class ReturnStep final : public Step {
 public:
  ReturnStep(std::optional<network::Register> value, const local::Shapes& shapes)
      : value_(value), unit_{local::Value::unit(shapes)} {}

  Step* run(State& state, Slot* frame) override {
    return state.leave(value_ ? frame[value_->index] : unit_, value_.has_value());
  }

 private:
  std::optional<network::Register> value_;
  Slot unit_;
};

}  // namespace

Step* Builder::build(const network::Closure& node, const Place& place) {
  if (!node.captures.empty()) return add<ClosureStep>(place, node);
  return add<KnownFunctionStep>(place, Compound(Compound::Kind::Closure, node.function.index, 0));
}

Step* Builder::build(const network::Instantiate& node, const Place& place) {
  return add<InstantiateStep>(place, node);
}

Step* Builder::build(const network::Call& node, const Place& place) {
  return add<CallStep>(place, node, loans_of(node.arguments, node.in_place, node.tail));
}

Step* Builder::build(const network::DirectCall& node, const Place& place) {
  return add<DirectCallStep>(place, node, state_.program().functions[node.function],
                             loans_of(node.arguments, node.in_place, node.tail));
}

Step* Builder::build_return() {
  const network::Function& function = *prepared_.source;
  Step* const last = add<ReturnStep>({function.span}, function.result, state_.machine.shapes());
  if (function.in_place.empty()) return last;
  return add<GiveBackStep>({function.span, Step::kNoResult, last}, function);
}

Loans Builder::loans_of(const std::vector<network::Operand>& arguments,
                        const network::Positions& in_place, network::Tail tail) const {
  std::vector<Loans::Loan> loans;
  loans.reserve(in_place.size());
  for (const std::size_t position : in_place) {
    loans.push_back({position, variable(arguments[position].reg)});
  }
  return {*prepared_.source, std::move(loans), tail != network::Tail::None};
}

}  // namespace lqc::runtime
