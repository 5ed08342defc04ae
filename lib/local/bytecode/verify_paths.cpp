// Follows every path forwards, and so shares no reasoning with ownership.cpp, which goes backwards.

#include <map>
#include <set>

#include "local/bytecode/verify.hpp"

namespace lqc::local {
namespace {

/// What holds at one place, whichever path led there.
struct PathState {
  std::vector<bool> is_usable;
  std::map<Register, int> references;  ///< Those that each register has to give up. Never 0.
};

class PathVerifier {
 public:
  /// Without `facts`, references are not counted.
  PathVerifier(const Routine& routine, const std::vector<RegisterFacts>* facts)
      : routine_(routine), facts_(facts), is_target_(routine.code.size()) {
    for (const Instruction& i : routine.code) {
      if (is_jump(i.op)) is_target_[i.d] = true;
    }
    for (Register value = 0; value < routine.registers.size(); ++value) {
      if (is(value, Ownership::Borrowed)) borrowers_[(*facts)[value].source].push_back(value);
    }
  }

  void run() {
    state_.is_usable.resize(routine_.registers.size());
    for (Register input = 0; input < routine_.input_words; ++input) define(input, true);
    arrive_at(0);
    while (!pending_.empty()) {
      at_ = pending_.extract(pending_.begin()).value();
      state_ = states_.at(at_);
      while (step(routine_.code[at_])) ++at_;
    }
  }

 private:
  void require(bool holds, const char* problem) const { expect(holds, routine_, at_, problem); }

  bool is_counted(Register value) const {
    return facts_ != nullptr && routine_.registers[value] == WordKind::Object;
  }
  bool is(Register value, Ownership ownership) const {
    return is_counted(value) && (*facts_)[value].ownership == ownership;
  }

  /// Gives whether the path goes on, in a place that no other path leads to.
  bool step(const Instruction& i) {
    apply(i);
    if (i.op == Op::Return || i.op == Op::TailCall) {
      require(state_.references.empty(), "a reference is never given up");
    }
    if (is_jump(i.op)) arrive_at(i.d);
    if (!falls_through(i.op)) return false;
    if (is_target_[at_ + 1]) arrive_at(at_ + 1);
    return !is_target_[at_ + 1];
  }

  void arrive_at(std::size_t target) {
    const auto [entry, is_new] = states_.try_emplace(target, state_);
    PathState& known = entry->second;
    require(known.references == state_.references, "paths meet with different references");
    bool has_changed = is_new;
    for (std::size_t value = 0; !is_new && value < known.is_usable.size(); ++value) {
      if (!known.is_usable[value] || state_.is_usable[value]) continue;
      known.is_usable[value] = false;
      has_changed = true;
    }
    if (has_changed) pending_.insert(target);
  }

  /// The registers that have this role, with the operands of a call as 'U', 'C' and 'D'.
  Registers with_role(const Instruction& i, char wanted) const {
    Registers found;
    const std::string_view roles = info(i.op).roles;
    const bool gives_up = i.op == Op::Release || (i.op == Op::Move && is(i.a, Ownership::Owned));
    for (std::size_t k = 0; k < roles.size(); ++k) {
      const char role = gives_up && roles[k] == 'U' ? 'C' : roles[k];
      if (role == wanted) found.push_back(i.operands()[k]);
    }
    if (roles[0] != 'L') return found;
    const Call& call = routine_.calls[i.a];
    for (std::size_t k = 0; k < call.inputs.size(); ++k) {
      if ((call.consumed[k] ? 'C' : 'U') == wanted) found.push_back(call.inputs[k]);
    }
    return wanted == 'D' ? call.outputs : found;
  }

  void apply(const Instruction& i) {
    if (i.op == Op::Retain) {
      // What was only just loaded has no reference until this gives it one.
      const Instruction* last = at_ > 0 && !is_target_[at_] ? &i - 1 : nullptr;
      if (last == nullptr || !only_looks(last->op) || last->a != i.a) use(i.a);
      if (is_counted(i.a)) ++state_.references[i.a];
      return;
    }
    // What an instruction borrows must outlast what it consumes.
    for (const Register value : with_role(i, 'C')) consume(value);
    for (const Register value : with_role(i, 'U')) use(value);
    for (const Register value : with_role(i, 'M')) {
      use(value);
      require(!is_counted(value) || is(value, Ownership::Owned), "it changes what it borrows");
      forget_borrowers(value);
    }
    for (const Register value : with_role(i, 'D')) define(value, !only_looks(i.op));
  }

  static bool only_looks(Op op) { return op == Op::Load || op == Op::Field; }

  void use(Register value) const {
    require(state_.is_usable[value], "it uses a register that has no value");
    require(!is(value, Ownership::Owned) || state_.references.contains(value),
            "it uses an object that was given up");
  }

  void consume(Register value) {
    use(value);
    if (!is_counted(value)) return;
    const auto held = state_.references.find(value);
    require(held != state_.references.end(), "it gives up a reference that it does not have");
    if (--held->second > 0) return;
    state_.references.erase(held);
    if (is(value, Ownership::Owned)) forget_borrowers(value);
  }

  void define(Register value, bool gets_reference) {
    require(!state_.references.contains(value), "it overwrites a reference");
    forget_borrowers(value);
    state_.is_usable[value] = true;
    if (gets_reference && is(value, Ownership::Owned)) state_.references[value] = 1;
  }

  void forget_borrowers(Register lender) {
    const auto found = borrowers_.find(lender);
    if (found == borrowers_.end()) return;
    for (const Register borrower : found->second) {
      state_.is_usable[borrower] = false;
      forget_borrowers(borrower);
    }
  }

  const Routine& routine_;
  const std::vector<RegisterFacts>* facts_;
  std::vector<bool> is_target_;
  std::map<Register, Registers> borrowers_;

  std::map<std::size_t, PathState> states_;
  std::set<std::size_t> pending_;
  PathState state_;
  std::size_t at_ = 0;
};

}  // namespace

void verify_definitions(const Routine& routine) {
  PathVerifier(routine, nullptr).run();
}

void verify_references(const Routine& routine, const std::vector<RegisterFacts>& facts) {
  PathVerifier(routine, &facts).run();
}

}  // namespace lqc::local
