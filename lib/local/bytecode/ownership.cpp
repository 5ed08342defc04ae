// Reference counting, from liveness. An Owned register holds one reference from its definition to
// its last use, where it is handed on or released. So an array is unshared as soon as the program
// has no further use for the other copies, and `return`, `break` and `match` need no care.

#include <algorithm>
#include <utility>

#include "local/bytecode/builder.hpp"

namespace lqc::local {
namespace {

/// Of the registers that hold objects, sorted. Few are live at once, however long the routine.
using LiveSet = std::vector<Register>;

bool has(const LiveSet& set, Register value) {
  return std::binary_search(set.begin(), set.end(), value);
}

void add(LiveSet& set, Register value) {
  const auto at = std::lower_bound(set.begin(), set.end(), value);
  if (at == set.end() || *at != value) set.insert(at, value);
}

/// What one instruction does with the registers that hold objects.
struct Access {
  Registers used;
  Registers consumed;
  Registers defined;
  Registers modified;
};

class ReferenceCounter {
 public:
  explicit ReferenceCounter(Builder& builder) : builder_(builder), facts_(builder.facts) {}

  void run(std::uint32_t inputs) {
    decide_borrows();
    track_lenders_ = true;
    find_liveness();
    rewrite(inputs);
  }

 private:
  bool is(Register value, Ownership ownership) const {
    return facts_[value].ownership == ownership;
  }
  bool has_source(Register value) const {
    return is(value, Ownership::Borrowed) || is(value, Ownership::Undecided);
  }
  /// The Owned register that keeps `value` alive. It may be `value` itself.
  Register lender(Register value) const {
    while (has_source(value)) value = facts_[value].source;
    return value;
  }

  Access access_of(const Instruction& instruction) const {
    Access access;
    const auto note = [&](Registers& list, Register value) {
      if (builder_.kinds[value] == WordKind::Object) list.push_back(value);
    };
    const std::string_view roles = info(instruction.op).roles;
    for (std::size_t i = 0; i < roles.size(); ++i) {
      const std::uint32_t operand = instruction.operands()[i];
      const bool hands_over = instruction.op == Op::Move && is(instruction.a, Ownership::Owned);
      if (roles[i] == 'U') note(hands_over ? access.consumed : access.used, operand);
      if (roles[i] == 'C') note(access.consumed, operand);
      if (roles[i] == 'D') note(access.defined, operand);
      if (roles[i] == 'M') note(access.modified, operand);
      if (roles[i] != 'L') continue;
      const Call& call = builder_.calls[operand];
      for (std::size_t j = 0; j < call.inputs.size(); ++j) {
        note(call.consumed[j] ? access.consumed : access.used, call.inputs[j]);
      }
      for (const Register output : call.outputs) note(access.defined, output);
    }
    return access;
  }

  /// Turns what is live after an instruction into what is live before it.
  void step_back(const Access& access, LiveSet& live) const {
    for (const Register value : access.defined) std::erase(live, value);
    for (const Registers* list : {&access.used, &access.consumed, &access.modified}) {
      for (const Register value : *list) {
        const Register tracked = track_lenders_ ? lender(value) : value;
        if (!is(tracked, Ownership::Lasting)) add(live, tracked);
      }
    }
  }

  /// Goes backwards over the code, calling `visit` with each instruction, its access and what is
  /// live after it. Gives whether what is live at some label grew.
  template <class Visit>
  bool sweep(Visit visit) {
    bool grew = false;
    LiveSet live;
    for (std::size_t at = builder_.code.size(); at-- > 0;) {
      const Instruction& instruction = builder_.code[at];
      if (!falls_through(instruction.op)) live.clear();
      const Access access = access_of(instruction);
      visit(instruction, access, live);
      if (is_jump(instruction.op)) {
        for (const Register value : live_at_label_[instruction.d]) add(live, value);
      }
      step_back(access, live);
      if (instruction.op == Op::Label && live_at_label_[instruction.a] != live) {
        live_at_label_[instruction.a] = live;
        grew = true;
      }
    }
    live_at_entry_ = live;
    return grew;
  }

  void find_liveness() {
    live_at_label_.assign(builder_.label_count, {});
    while (sweep([](const Instruction&, const Access&, const LiveSet&) {})) {
    }
  }

  bool descends_from(Register value, Register ancestor, const std::vector<bool>& derived) const {
    while (derived[value]) {
      value = facts_[value].source;
      if (value == ancestor) return true;
    }
    return false;
  }

  void decide_borrows() {
    std::vector<bool> derived(facts_.size());
    for (Register value = 0; value < facts_.size(); ++value) derived[value] = has_source(value);
    const auto make_owned = [&](Register value) {
      if (is(value, Ownership::Undecided)) facts_[value].ownership = Ownership::Owned;
    };
    for (const Instruction& instruction : builder_.code) {
      if (instruction.op == Op::Move) continue;
      for (const Register value : access_of(instruction).consumed) make_owned(value);
    }

    find_liveness();
    sweep([&](const Instruction&, const Access& access, const LiveSet& live) {
      Registers disturbed = access.modified;
      disturbed.insert(disturbed.end(), access.defined.begin(), access.defined.end());
      for (const Register value : access.consumed) {
        if (!has(live, value)) disturbed.push_back(value);
      }
      for (const Register source : disturbed) {
        for (const Registers* list : {&live, &access.used, &access.consumed}) {
          for (const Register value : *list) {
            if (descends_from(value, source, derived)) make_owned(value);
          }
        }
      }
    });
    for (RegisterFacts& facts : facts_) {
      if (facts.ownership == Ownership::Undecided) facts.ownership = Ownership::Borrowed;
    }
  }

  static Instruction counting(Op op, Register value) { return {op, WordKind::Object, value}; }

  /// The instruction with its retains before it and its releases after it.
  std::vector<Instruction> expand(const Instruction& instruction, const Access& access,
                                  const LiveSet& live) const {
    LiveSet held;  // The references that must last until the instruction is over.
    for (const Register value : access.used) add(held, lender(value));
    for (const Register value : access.modified) add(held, value);

    std::vector<Instruction> code;
    LiveSet handed_over;
    LiveSet ending;
    for (const Register value : access.consumed) {
      if (is(value, Ownership::Owned) && !has(live, value) && !has(held, value) &&
          !has(handed_over, value)) {
        add(handed_over, value);
      } else {
        code.push_back(counting(Op::Retain, value));
        add(ending, lender(value));
      }
    }
    code.push_back(instruction);

    const bool only_looks = instruction.op == Op::Load || instruction.op == Op::Field;
    for (const Register value : access.defined) {
      if (!only_looks) add(ending, value);
      if (only_looks && has(live, value)) code.push_back(counting(Op::Retain, value));
    }
    for (const Register value : held) add(ending, value);
    for (const Register value : ending) {
      if (is(value, Ownership::Owned) && !has(live, value) && !has(handed_over, value)) {
        code.push_back(counting(Op::Release, value));
      }
    }
    return code;
  }

  static void release_difference(const LiveSet& before, const LiveSet& after,
                                 std::vector<Instruction>& code) {
    for (const Register value : before) {
      if (!has(after, value)) code.push_back(counting(Op::Release, value));
    }
  }

  /// Each way out of a branch releases what only the other way needs.
  std::vector<Instruction> expand_branch(Instruction branch, const LiveSet& live_if_not_taken) {
    const LiveSet& live_if_taken = live_at_label_[branch.d];
    std::vector<Instruction> if_taken;
    release_difference(live_if_not_taken, live_if_taken, if_taken);
    if (!if_taken.empty()) {
      const Label detour = builder_.new_label();
      detours_.push_back({.op = Op::Label, .a = detour.index});
      detours_.insert(detours_.end(), if_taken.begin(), if_taken.end());
      detours_.push_back({.op = Op::Jump, .d = std::exchange(branch.d, detour.index)});
    }
    std::vector<Instruction> code{branch};
    release_difference(live_if_taken, live_if_not_taken, code);
    return code;
  }

  void rewrite(std::uint32_t inputs) {
    std::vector<Instruction> reversed;
    sweep([&](const Instruction& instruction, const Access& access, const LiveSet& live) {
      const bool is_branch = is_jump(instruction.op) && falls_through(instruction.op);
      const auto code =
          is_branch ? expand_branch(instruction, live) : expand(instruction, access, live);
      reversed.insert(reversed.end(), code.rbegin(), code.rend());
    });
    for (Register input = 0; input < inputs; ++input) {
      if (builder_.kinds[input] == WordKind::Object && is(input, Ownership::Owned) &&
          !has(live_at_entry_, input)) {
        reversed.push_back(counting(Op::Release, input));
      }
    }
    builder_.code.assign(reversed.rbegin(), reversed.rend());
    builder_.code.insert(builder_.code.end(), detours_.begin(), detours_.end());
  }

  Builder& builder_;
  std::vector<RegisterFacts>& facts_;
  /// Whether a use of a Borrowed register counts as a use of its lender instead.
  bool track_lenders_ = false;
  std::vector<LiveSet> live_at_label_;
  LiveSet live_at_entry_;
  std::vector<Instruction> detours_;
};

}  // namespace

void count_references(Builder& builder, std::uint32_t inputs) {
  ReferenceCounter(builder).run(inputs);
}

}  // namespace lqc::local
