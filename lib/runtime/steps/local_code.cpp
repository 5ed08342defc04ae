// The step that runs local code.

#include "local/machine/short_call.hpp"
#include "runtime/state.hpp"
#include "runtime/steps/builder.hpp"
#include "runtime/steps/sites.hpp"

namespace lqc::runtime {
namespace {

std::vector<network::Register> type_registers(const network::Run& node) {
  std::vector<network::Register> registers;
  for (const network::Type& type : node.types) {
    for (const network::Type::Variable& variable : type.variables)
      registers.push_back(variable.reg);
  }
  return registers;
}

class RunStep final : public Step {
 public:
  /// It `is_steady` if its routine and its input registers are the same each time.
  RunStep(const network::Run& node, std::vector<Variable> inputs, bool is_steady)
      : node_(node),
        routine_(type_registers(node)),
        inputs_(std::move(inputs)),
        may_shorten_(is_steady) {
    for (const network::Run::Input& input : node.inputs) {
      arguments_.push_back({nullptr, input.value.last});
    }
  }

  Step* run(State& state, Slot* frame) override {
    if (misses_left_ == 0) return run_in_full(state, frame);
    pass_inputs(frame);
    const local::Register* outputs = short_->try_simply();
    if (outputs == nullptr) [[unlikely]] {
      --misses_left_;
      return run_in_full(state, frame);
    }
    return take_outputs(frame, outputs);
  }

 private:
  [[gnu::always_inline]] void pass_inputs(const Slot* frame) {
    local::Word* word = short_->words();
    for (const Variable& input : inputs_) *word++ = frame[input.reg].value.word();
  }

  [[gnu::always_inline]] Step* take_outputs(Slot* frame, const local::Register* outputs) {
    if (has_effects_) return take_outputs_in_full(frame, outputs);
    return finish(frame, result_shape_, short_->words()[*outputs]);
  }

  [[gnu::noinline]] Step* take_outputs_in_full(Slot* frame, const local::Register* outputs) {
    const local::Word* words = short_->words();
    const local::Word value = result_shape_->words == 0 ? 0 : words[*outputs++];
    for (const std::uint32_t reg : updated_) *frame[reg].value.words() = words[*outputs++];
    for (const std::uint32_t reg : released_) frame[reg].value.reset();
    return finish(frame, result_shape_, value);
  }

  [[gnu::noinline]] Step* run_in_full(State& state, Slot* frame) {
    if (short_) {
      pass_inputs(frame);
      return take_outputs(frame, short_->run(state.machine.context()));
    }
    local::Routine& routine = *routine_.get(frame, [&] { return find_routine(state, frame); });
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      arguments_[i].value = &frame[inputs_[i].resolve(frame)].value;
    }
    local::Value value = state.machine.call(routine, arguments_);
    for (const local::Argument& argument : arguments_) {
      if (argument.last) argument.value->reset();
    }
    if (std::exchange(may_shorten_, false)) try_to_shorten(routine);
    return finish(frame, std::move(value));
  }

  void try_to_shorten(local::Routine& routine) {
    short_ = local::ShortCall::of(routine);
    if (!short_) return;
    if (short_->is_simple()) misses_left_ = kMostMisses;
    result_shape_ = routine.result;
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      const local::Routine::Parameter& parameter = routine.parameters[i];
      if (parameter.is_inout) updated_.push_back(inputs_[i].reg);
      if (arguments_[i].last && parameter.shape->has_objects()) released_.push_back(inputs_[i].reg);
    }
    has_effects_ = !updated_.empty() || !released_.empty();
  }

  local::Routine* find_routine(State& state, const Slot* frame) const {
    std::vector<const local::Shape*> types;
    for (const network::Type& type : node_.types) {
      if (types.emplace_back(evaluate(type, frame, state.machine.shapes())) == nullptr) {
        throw_bad_program("uses a type that this rank was not told");
      }
    }
    return &state.machine.code().routine(node_.code, types);
  }

  /// The first use of a `const` is a miss too, so one is not enough to give up on.
  static constexpr int kMostMisses = 8;

  const network::Run& node_;
  Memo<local::Routine*> routine_;
  std::vector<Variable> inputs_;
  std::vector<local::Argument> arguments_;
  bool may_shorten_;

  std::optional<local::ShortCall> short_;
  int misses_left_ = 0;  ///< Of ShortCall::try_simply.
  const local::Shape* result_shape_ = nullptr;
  bool has_effects_ = false;
  std::vector<std::uint32_t> updated_;
  std::vector<std::uint32_t> released_;  ///< What a short call only borrows, and is then dead.
};

}  // namespace

Step* Builder::build(const network::Run& node, const Place& place) {
  bool is_steady = type_registers(node).empty();
  std::vector<Variable> inputs;
  for (const network::Run::Input& input : node.inputs) {
    const bool names_a_var = input.access != network::Run::Input::Access::Value;
    inputs.push_back(names_a_var ? variable(input.value.reg) : Variable{input.value.reg.index});
    is_steady = is_steady && inputs.back().target == Variable::kNeverAlias;
  }
  return add<RunStep>(place, node, std::move(inputs), is_steady);
}

}  // namespace lqc::runtime
