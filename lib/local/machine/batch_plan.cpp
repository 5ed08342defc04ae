// Sorts the instructions of a sweep into those that are run once and those that are run on batches.

#include <algorithm>
#include <map>

#include "local/bytecode/lowering.hpp"
#include "local/machine/batch.hpp"

namespace lqc::local {

class Batch::Planner {
 public:
  Planner(Code::State& state, Batch& batch) : state_(state), batch_(batch) {}

  bool plan(const Routine& routine, const Routine::Loop& loop) {
    const auto body = routine.code.begin() + loop.start + 1;
    const auto next = std::find_if(body, routine.code.end(), [&](const Instruction& i) {
      return i.op == Op::Next && i.d == loop.start;
    });
    if (next == routine.code.end()) return false;
    batch_.exit_ = static_cast<std::uint32_t>(next + 1 - routine.code.begin());
    Scope scope{{next->a, {Value::Kind::Stepping, uniform(0), uniform(1)}}};
    if (!std::all_of(body, next, [&](const Instruction& i) { return add(routine, i, scope, 0); })) {
      return false;
    }
    assign_places();
    return true;
  }

 private:
  static constexpr int kMaxCallDepth = 4;
  static constexpr std::size_t kMaxActions = 2000;

  struct Value {
    enum class Kind : std::uint8_t { Uniform, Stepping, Varying };
    Kind kind = Kind::Uniform;
    std::uint32_t at = 0;  ///< Its Column, or else the uniform with its value in round 0.
    Register stride = 0;   ///< What a Stepping one gains in each round.
  };
  using Scope = std::map<Register, Value>;

  Register uniform(Word value = 0) {
    batch_.uniforms_.push_back(value);
    return static_cast<Register>(batch_.uniforms_.size() - 1);
  }
  Register once(Op op, Register b, Register c) {
    batch_.prologue_.push_back({op, WordKind::Integer, uniform(), b, c});
    return batch_.prologue_.back().a;
  }
  Column new_column() { return columns_++; }

  /// A register that the body has not defined was set before the loop.
  Value value_of(Register source, Scope& scope) {
    const auto [entry, is_new] = scope.try_emplace(source);
    if (is_new) {
      entry->second.at = uniform();
      batch_.inputs_.emplace_back(source, entry->second.at);
    }
    return entry->second;
  }

  bool add_input(Action& action, const Value& value) {
    if (value.kind == Value::Kind::Uniform) batch_.broadcasts_.emplace_back(value.at, new_column());
    action.inputs.push_back(value.kind == Value::Kind::Uniform ? columns_ - 1 : value.at);
    return value.kind != Value::Kind::Stepping;
  }

  /// A batch that fails is run again round by round, so it must fail before it changes anything.
  bool add_action(Action action) {
    const bool changes =
        action.kind == Action::Kind::Store || action.kind == Action::Kind::Accumulate;
    if (has_changed_ && !changes) return false;
    has_changed_ = changes;
    batch_.actions_.push_back(std::move(action));
    return batch_.actions_.size() <= kMaxActions;
  }
  bool define(Register target, Action action, Scope& scope) {
    action.output = new_column();
    scope[target] = {Value::Kind::Varying, action.output};
    return add_action(std::move(action));
  }

  bool add(const Routine& routine, const Instruction& i, Scope& scope, int depth) {
    switch (i.op) {
      case Op::Move:
        // A register that was read before it is written carries a value from round to round.
        if (scope.contains(i.a)) return false;
        scope[i.a] = value_of(i.b, scope);
        return true;
      case Op::Load:
      case Op::Store:
      case Op::Initialize:
        return add_access(i, scope);
      case Op::Service:
        return add_service(routine.calls[i.a], scope);
      case Op::Call:
        return add_call(routine.calls[i.a], scope, depth + 1);
      default:
        if (i.op == Op::Constant || i.op == Op::Global || i.op == Op::Field)
          return add_uniform(i, scope);
        return kernel_of(i) != nullptr && add_arithmetic(i, scope);
    }
  }

  /// False unless all that it uses is uniform.
  bool add_uniform(Instruction i, Scope& scope) {
    const std::array operands{&i.a, &i.b, &i.c, &i.d};
    for (std::size_t k = 1; k < operands.size(); ++k) {
      if (info(i.op).roles[k] != 'U') continue;
      const Value value = value_of(*operands[k], scope);
      if (value.kind != Value::Kind::Uniform) return false;
      *operands[k] = value.at;
    }
    const Register result = uniform();
    scope[std::exchange(i.a, result)] = {Value::Kind::Uniform, result};
    batch_.prologue_.push_back(i);
    return true;
  }

  bool add_arithmetic(const Instruction& i, Scope& scope) {
    if (i.a == i.b) {
      Action action{Action::Kind::Accumulate, i};
      return add_input(action, value_of(i.c, scope)) && add_action(std::move(action));
    }
    if (add_uniform(i, scope) || add_position(i, scope)) return true;
    Action action{.kind = Action::Kind::Compute, .instruction = i, .kernel = kernel_of(i)};
    for (std::size_t k = 1; k < i.operands().size(); ++k) {
      if (info(i.op).roles[k] == 'U' && !add_input(action, value_of(i.operands()[k], scope)))
        return false;
    }
    return define(i.a, std::move(action), scope);
  }

  /// The `offset + counter * stride` of a section.
  bool add_position(const Instruction& i, Scope& scope) {
    if (i.op != Op::Add && i.op != Op::Multiply) return false;
    Value stepping = value_of(i.b, scope);
    Value fixed = value_of(i.c, scope);
    if (fixed.kind == Value::Kind::Stepping) std::swap(stepping, fixed);
    if (stepping.kind != Value::Kind::Stepping || fixed.kind != Value::Kind::Uniform) return false;
    stepping.at = once(i.op, stepping.at, fixed.at);
    if (i.op == Op::Multiply) stepping.stride = once(i.op, stepping.stride, fixed.at);
    scope[i.a] = stepping;
    return true;
  }

  bool add_access(const Instruction& i, Scope& scope) {
    const Value array = value_of(i.b, scope);
    const Value index = value_of(i.c, scope);
    if (i.kind == WordKind::Object || index.kind != Value::Kind::Stepping) return false;
    Action action{.kind = i.op == Op::Load ? Action::Kind::Load : Action::Kind::Store,
                  .instruction = i,
                  .array = array.at,
                  .first = index.at,
                  .stride = index.stride};
    if (i.op == Op::Load) return define(i.a, std::move(action), scope);
    return add_input(action, value_of(i.a, scope)) && add_action(std::move(action));
  }

  /// Only a function of numbers that cannot fail.
  bool add_service(const Call& call, Scope& scope) {
    const std::optional<Service::Direct>& direct = call.service->direct;
    if (!direct || direct->effect != Service::Direct::Effect::None ||
        direct->guard.run != nullptr || call.outputs.size() != 1) {
      return false;
    }
    Action action{.kind = Action::Kind::Service, .service = call.service};
    for (const Register input : call.inputs) {
      if (!add_input(action, value_of(input, scope))) return false;
    }
    return define(call.outputs.front(), std::move(action), scope);
  }

  bool add_call(const Call& call, Scope& scope, int depth) {
    if (call.callee == nullptr || depth > kMaxCallDepth) return false;
    lower(state_, *call.callee);
    Scope inner;
    for (Register i = 0; i < call.inputs.size(); ++i) inner[i] = value_of(call.inputs[i], scope);
    for (const Instruction& i : call.callee->code) {
      if (i.op != Op::Return) {
        if (!add(*call.callee, i, inner, depth)) return false;
        continue;
      }
      const Registers& results = call.callee->calls[i.a].inputs;
      for (std::size_t k = 0; k < results.size(); ++k)
        scope[call.outputs[k]] = inner.at(results[k]);
      return true;
    }
    return false;
  }

  void assign_places() {
    std::vector<std::size_t> uses(columns_);
    for (const Action& action : batch_.actions_) {
      for (const Column input : action.inputs) ++uses[input];
    }
    batch_.places_.resize(columns_);
    std::size_t places = 0;
    for (const auto& [uniform, column] : batch_.broadcasts_) {
      batch_.places_[column] = places++;
      ++uses[column];  // It lasts from one batch to the next.
    }
    std::vector<std::size_t> spare;
    for (const Action& action : batch_.actions_) {
      if (action.kind == Action::Kind::Store || action.kind == Action::Kind::Accumulate) break;
      if (spare.empty()) spare.push_back(places++);
      batch_.places_[action.output] = spare.back();
      spare.pop_back();
      for (const Column input : action.inputs) {
        if (--uses[input] == 0) spare.push_back(batch_.places_[input]);
      }
    }
    batch_.columns_.resize(columns_);
    batch_.room_.resize(places * kRounds);
  }

  Code::State& state_;
  Batch& batch_;
  Column columns_ = 0;
  bool has_changed_ = false;
};

std::shared_ptr<Batch> Batch::plan(Code::State& state, const Routine& routine,
                                   const Routine::Loop& loop) {
  auto batch = std::make_shared<Batch>();
  return Planner(state, *batch).plan(routine, loop) ? batch : nullptr;
}

}  // namespace lqc::local
