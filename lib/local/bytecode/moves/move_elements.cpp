// A place is dead where every path assigns it, or fails, before anything could read it. The pass
// goes back from each assignment to where that begins, and vacates the place there. It never has to
// prove that two indices are equal.

#include "local/bytecode/moves/move_elements.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "local/bytecode/moves/overwrite.hpp"

namespace lqc::local {
namespace {

/// How many instructions before an assignment are looked at. It keeps the pass linear.
constexpr std::size_t kFarthestMove = 600;

using Positions = std::vector<std::size_t>;

/// Where the place of one Overwrite dies.
class DeathSearch {
 public:
  DeathSearch(const Builder& builder, Quiet& quiet, const Overwrite& overwrite)
      : builder_(builder),
        code_(builder.code),
        quiet_(quiet),
        overwrite_(overwrite),
        begin_(overwrite.at - std::min(overwrite.at, kFarthestMove)),
        needed_(overwrite.keys) {}

  /// The instructions to vacate it before, where that may save a copy.
  Positions run() {
    while (begin_ < overwrite_.at && !overwrite_.is_read_by(code_[begin_], builder_)) ++begin_;
    std::size_t last_taker = overwrite_.at;
    while (last_taker > begin_ && !may_write_object(code_[last_taker - 1])) --last_taker;
    if (last_taker == begin_) return {};
    Positions deaths = search();
    std::erase_if(deaths, [&](std::size_t at) { return at >= last_taker; });
    return deaths;
  }

  /// The instructions from `at` on that compute the keys, in order.
  std::vector<Instruction> recipe_from(std::size_t at) const {
    std::vector<Instruction> steps;
    for (const std::size_t step : recipe_) {
      if (step >= at) steps.insert(steps.begin(), code_[step]);
    }
    return steps;
  }

 private:
  /// In `rows[k & 7] = row`, the index is computed after `row` was written, and so must be computed
  /// ahead as well. That is tried only for the run of instructions that the assignment ends.
  Positions search() {
    std::size_t at = overwrite_.at;
    for (; at > begin_ && !ends_run(code_[at - 1]); --at) {
      const Instruction& i = code_[at - 1];
      if (needs_place(i)) return {at};
      if (!changes_keys(i)) continue;
      if (!can_run_ahead(i)) return {at};
      recipe_.push_back(at - 1);
      std::erase(needed_, i.a);
      append(needed_, registers_in(i, "U", builder_));
    }
    return search_branches(at);
  }

  /// The place is dead at `end`.
  Positions search_branches(std::size_t end) {
    for (std::size_t at = begin_; at < end; ++at) {
      if (code_[at].op == Op::Label) labels_[code_[at].a] = at;
    }
    const std::vector<bool> arrives = solve(end, false, [](std::size_t) { return true; });
    // A path that fails may be all that keeps a null object from being looked at.
    const bool needs_objects = std::ranges::any_of(
        needed_, [&](Register word) { return builder_.kinds[word] == WordKind::Object; });
    const std::vector<bool> is_dead = solve(end, true, [&](std::size_t at) {
      const Instruction& i = code_[at];
      return (arrives[at - begin_] || !needs_objects) && i.op != Op::Return &&
             i.op != Op::TailCall && !changes_keys(i) && !needs_place(i);
    });

    Positions deaths;
    const auto go_on_to = [&](std::size_t at, bool by_jump) {
      if (!is_dead[at - begin_] || !arrives[at - begin_]) return;
      // Paths that meet share the code, but nothing may come between a loop and its label.
      while (code_[at].op == Op::Label && code_[at + 1].op != Op::Loop) ++at;
      if (!by_jump || code_[at].op != Op::Label) deaths.push_back(at);
    };
    for (std::size_t at = begin_; at < end; ++at) {
      const Instruction& i = code_[at];
      if (is_dead[at - begin_]) continue;
      if (falls_through(i.op)) go_on_to(at + 1, false);
      if (is_jump(i.op) && labels_.contains(i.d)) go_on_to(labels_.at(i.d), true);
    }
    return deaths;
  }

  /// From `begin_` to `end`: whether all paths, or else some, lead to `end` through instructions
  /// that are allowed.
  template <class Allows>
  std::vector<bool> solve(std::size_t end, bool on_all, Allows allows) const {
    std::vector<bool> holds(end - begin_ + 1, on_all);
    holds.back() = true;
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for (std::size_t at = end; at-- > begin_;) {
        const Instruction& i = code_[at];
        bool now = falls_through(i.op) ? static_cast<bool>(holds[at + 1 - begin_]) : on_all;
        if (is_jump(i.op)) {
          const auto target = labels_.find(i.d);
          const bool there = target != labels_.end() && holds[target->second - begin_];
          now = on_all ? now && there : now || there;
        }
        now = now && allows(at);
        has_changed = has_changed || now != holds[at - begin_];
        holds[at - begin_] = now;
      }
    }
    return holds;
  }

  bool needs_place(const Instruction& i) const {
    return overwrite_.is_read_by(i, builder_) || overwrite_.is_noticed_by(i, builder_);
  }

  bool changes_keys(const Instruction& i) const {
    Registers changed = registers_in(i, "DM", builder_);
    if (i.op == Op::Store || i.op == Op::Initialize || i.op == Op::Take) {
      Register array = i.b;
      while (builder_.facts[array].ownership == Ownership::Borrowed)
        array = builder_.facts[array].source;
      changed.push_back(array);
    }
    return share_a_register(changed, needed_);
  }

  bool can_run_ahead(const Instruction& i) const {
    if (i.op == Op::Global) return quiet_.is_quiet(i.pointer<GlobalSlot>()->id);
    return i.op <= Op::FromReal || i.op == Op::Length || i.op == Op::Load;
  }

  bool may_write_object(const Instruction& i) const {
    if (i.op == Op::Unshare || i.op == Op::Grow) return i.a != overwrite_.roots.front();
    if (i.op != Op::Call && i.op != Op::Service) return false;
    const Call& call = builder_.calls[i.a];
    for (std::size_t k = 0; k < call.inputs.size(); ++k) {
      const Register input = call.inputs[k];
      if (call.consumed[k] && builder_.kinds[input] == WordKind::Object &&
          builder_.facts[input].ownership != Ownership::Lasting) {
        return true;
      }
    }
    return false;
  }

  const Builder& builder_;
  const std::vector<Instruction>& code_;
  Quiet& quiet_;
  const Overwrite& overwrite_;
  std::size_t begin_;  ///< The first instruction that reads the place.
  Registers needed_;   ///< What the keys are computed from.
  Positions recipe_;   ///< Backwards.
  std::map<std::uint32_t, std::size_t> labels_;
};

struct Vacancy {
  Overwrite overwrite;
  std::vector<Instruction> recipe;
};

/// Computes the keys ahead, in new registers. Where that would fail, it jumps to `skip`.
Registers compute_keys(Builder& builder, const Vacancy& vacancy, Label skip) {
  std::map<Register, Register> copies;
  const auto copy_of = [&](Register value) {
    return copies.try_emplace(value, value).first->second;
  };
  for (Instruction i : vacancy.recipe) {
    const std::array operands{&i.a, &i.b, &i.c, &i.d};
    for (std::size_t k = 1; k < operands.size(); ++k) {
      if (info(i.op).roles[k] == 'U') *operands[k] = copy_of(*operands[k]);
    }
    Register& result = copies[i.a];
    if (i.op == Op::Move) {
      result = i.b;
      continue;
    }
    if (i.op == Op::Divide || i.op == Op::Remainder || i.op == Op::UnsignedDivide ||
        i.op == Op::UnsignedRemainder) {
      builder.jump_if(i.c, false, skip);
    } else if (i.op == Op::Load) {
      const Register length = builder.length(i.b, i.pointer<const Shape>());
      builder.jump_if(builder.compute(Op::Below, WordKind::Integer, i.c, length), false, skip);
    }
    const WordKind kind = builder.kinds[i.a];
    result = i.a = i.op == Op::Load ? builder.derived(kind, i.b) : builder.fresh(kind);
    if (i.op == Op::Constant || i.op == Op::Global)
      builder.facts[i.a].ownership = Ownership::Lasting;
    builder.emit(i);
  }
  Registers keys = vacancy.overwrite.keys;
  for (Register& key : keys) key = copy_of(key);
  return keys;
}

void vacate_entry(Builder& builder, const Overwrite& overwrite, const Registers& key) {
  Routine& callee = *overwrite.vacate_entry;
  Call call{.callee = &callee,
            .inputs = flatten({overwrite.roots, key}),
            .outputs = builder.fresh(callee.outputs)};
  for (const Routine::Parameter& parameter : callee.parameters) {
    call.consumed.insert(call.consumed.end(), parameter.shape->words, parameter.is_owned);
  }
  builder.emit_call(Op::Call, call);
  builder.move(overwrite.roots, call.outputs);
}

void emit_vacancy(Builder& builder, const Vacancy& vacancy) {
  const Label skip = builder.new_label();
  const Registers keys = compute_keys(builder, vacancy, skip);
  if (vacancy.overwrite.vacate_entry != nullptr) {
    vacate_entry(builder, vacancy.overwrite, keys);
  } else {
    ElementPath path = vacancy.overwrite.path;
    for (std::size_t i = 0; i < keys.size(); ++i) path.steps[i].index = keys[i];
    vacate(builder, path);
  }
  builder.place(skip);
}

}  // namespace

void move_elements(Builder& builder, Code::State& state) {
  // By where they go, and then by their assignment. The words of one element share the tests.
  std::map<std::pair<std::size_t, std::size_t>, Vacancy> vacancies;
  for (const Overwrite& overwrite : find_overwrites(builder, state)) {
    DeathSearch search(builder, state.quiet, overwrite);
    for (const std::size_t at : search.run()) {
      const auto [entry, is_new] =
          vacancies.try_emplace({at, overwrite.at}, Vacancy{overwrite, search.recipe_from(at)});
      std::vector<std::uint32_t>& words = entry->second.overwrite.path.words;
      if (!is_new && !words.empty() && words.back() != overwrite.path.words.front()) {
        words.push_back(overwrite.path.words.front());
      }
    }
  }
  if (vacancies.empty()) return;
  const std::vector<Instruction> code = std::exchange(builder.code, {});
  auto next = vacancies.begin();
  for (std::size_t at = 0; at < code.size(); ++at) {
    for (; next != vacancies.end() && next->first.first == at; ++next) {
      emit_vacancy(builder, next->second);
    }
    builder.code.push_back(code[at]);
  }
}

}  // namespace lqc::local
