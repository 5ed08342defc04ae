#include <fmt/format.h>

#include <algorithm>

#include "local/bytecode/state.hpp"
#include "local/bytecode/verify.hpp"

namespace lqc::local {
namespace {

class OperandVerifier {
 public:
  explicit OperandVerifier(const Routine& routine)
      : routine_(routine), definitions_(routine.registers.size()) {}

  void run() {
    require(!routine_.code.empty() && routine_.input_words <= routine_.registers.size(),
            "the routine has no code, or too few registers for its inputs");
    std::fill_n(definitions_.begin(), routine_.input_words, 1);
    for (at_ = 0; at_ < routine_.code.size(); ++at_) {
      check_ranges(routine_.code[at_]);
      check_kinds(routine_.code[at_]);
    }
    for (at_ = 0; at_ < routine_.code.size(); ++at_) {
      const Instruction& i = routine_.code[at_];
      if (i.op != Op::Constant && i.op != Op::Global) continue;
      require(definitions_[i.a] == 1, "a constant's register is assigned elsewhere");
    }
    at_ = routine_.code.size() - 1;
    require(!falls_through(routine_.code.back().op), "control runs off the end");
  }

 private:
  void require(bool holds, const char* problem) const { expect(holds, routine_, at_, problem); }

  WordKind kind_of(Register value) const {
    require(value < routine_.registers.size(), "there is no such register");
    return routine_.registers[value];
  }
  std::vector<WordKind> kinds_of(const Registers& values) const {
    std::vector<WordKind> kinds;
    kinds.reserve(values.size());
    for (const Register value : values) kinds.push_back(kind_of(value));
    return kinds;
  }
  void require_kind(Register value, WordKind kind) const {
    require(kind_of(value) == kind, "an operand is of the wrong kind");
  }

  void check_ranges(const Instruction& i) {
    require(i.op != Op::Label, "a label is left");
    require(i.site < routine_.sites.size(), "there is no such site");
    const std::string_view roles = info(i.op).roles;
    for (std::size_t k = 0; k < roles.size(); ++k) {
      const std::uint32_t operand = i.operands()[k];
      if (roles[k] == 'N' || roles[k] == '-') continue;
      if (roles[k] == 'J') {
        require(operand < routine_.code.size(), "it jumps out of the routine");
      } else if (roles[k] == 'L') {
        require(operand < routine_.calls.size(), "there is no such call");
        check_call(i.op, routine_.calls[operand]);
      } else {
        kind_of(operand);
        if (roles[k] == 'D' || roles[k] == 'M') ++definitions_[operand];
      }
    }
    if (i.op == Op::LoopEnd) require(i.d < routine_.loops.size(), "there is no such loop");
    if (i.op == Op::Loop) {
      require(i.a < routine_.loops.size() && routine_.loops[i.a].start == at_,
              "the loop starts elsewhere");
    }
  }

  void check_call(Op op, const Call& call) {
    const std::vector<WordKind> inputs = kinds_of(call.inputs);
    const std::vector<WordKind> outputs = kinds_of(call.outputs);
    for (const Register output : call.outputs) ++definitions_[output];
    require(call.consumed.size() == inputs.size(), "it does not say which inputs it consumes");
    require(inputs.size() + outputs.size() <= routine_.call_words, "its operands have no room");
    const bool has_service = op == Op::Service || op == Op::Require;
    require(has_service == (call.service != nullptr), "only a Service has a service");
    if (op == Op::Return) require(inputs == routine_.outputs, "it returns the wrong words");
    if (op != Op::Call && op != Op::TailCall) return;
    if (call.callee == nullptr) {
      return require(!inputs.empty() && inputs[0] == WordKind::Object, "it calls no function");
    }
    std::vector<WordKind> wanted;
    std::vector<bool> owned;
    for (const Routine::Parameter& parameter : call.callee->parameters) {
      const std::vector<WordKind>& words = parameter.shape->layout.words;
      wanted.insert(wanted.end(), words.begin(), words.end());
      owned.insert(owned.end(), words.size(), parameter.is_owned);
    }
    require(inputs == wanted, "the callee takes other words");
    require(call.consumed == owned, "the callee takes other references");
    require(call.callee->outputs == (op == Op::Call ? outputs : routine_.outputs),
            "the callee gives other words");
  }

  void require_uses(const Instruction& i, WordKind kind) const {
    const std::string_view roles = info(i.op).roles;
    for (std::size_t k = 0; k < roles.size(); ++k) {
      if (roles[k] == 'U' || roles[k] == 'M') require_kind(i.operands()[k], kind);
    }
  }

  void check_kinds(const Instruction& i) const {
    if (i.op >= Op::Add && i.op <= Op::Wrap) {
      require_uses(i, WordKind::Integer);
      return require_kind(i.a, WordKind::Integer);
    }
    if (i.op >= Op::RealAdd && i.op <= Op::RealLessEqual) {
      require(i.kind == WordKind::Float || i.kind == WordKind::F32, "it is not on reals");
      require_uses(i, i.kind);
      return require_kind(i.a, i.op >= Op::RealEqual ? WordKind::Integer : i.kind);
    }
    switch (i.op) {
      case Op::Constant:
        return require_kind(i.a, i.kind);
      case Op::Move:
        return require_kind(i.a, kind_of(i.b));
      case Op::FromInteger:
      case Op::FromUnsigned:
      case Op::FromReal:
        return require_kind(i.b, i.kind);
      case Op::Load:
      case Op::Take:
      case Op::Store:
      case Op::Initialize:
      case Op::UnshareElement:
        check_element(i);
        [[fallthrough]];
      case Op::Check:
        require_kind(i.c, WordKind::Integer);
        [[fallthrough]];
      case Op::Length:
      case Op::IsShared:
      case Op::Field:
      case Op::TakeField:
      case Op::SetField:
        return require_kind(i.b, WordKind::Object);
      case Op::Retract:
        require_kind(i.b, WordKind::Integer);
        [[fallthrough]];
      case Op::Unshare:
      case Op::Grow:
      case Op::Shrink:
      case Op::NewBox:
      case Op::NewClosure:
      case Op::Retain:
      case Op::Release:
        return require_kind(i.a, WordKind::Object);
      case Op::Require:
      case Op::JumpIf:
      case Op::JumpUnless:
      case Op::Next:
      case Op::LoopEnd:
        return require_uses(i, WordKind::Integer);
      default:
        return;
    }
  }

  void check_element(const Instruction& i) const {
    const std::vector<WordKind>& words = i.pointer<const Shape>()->layout.words;
    require(i.d < words.size() && words[i.d] == i.kind, "the element has no such word");
    require_kind(i.a, i.kind);
  }

  const Routine& routine_;
  std::vector<int> definitions_;  ///< By register.
  std::size_t at_ = 0;
};

}  // namespace

void expect(bool holds, const Routine& routine, std::size_t position, const char* problem) {
  if (holds) return;
  throw BrokenCode(fmt::format("instruction {} of `{}`: {}", position, name_of(routine), problem));
}

void verify_operands(const Routine& routine) {
  OperandVerifier(routine).run();
}

}  // namespace lqc::local
