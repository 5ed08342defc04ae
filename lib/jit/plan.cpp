#include "jit/plan.hpp"

#include <algorithm>
#include <set>
#include <vector>

namespace lqc::jit {
namespace {

using local::Op;
using local::Routine;

// In bytecode instructions. LLVM's own estimate would count each bounds check's failure as a call.
constexpr std::size_t kMaxInlinedSize = 400;
constexpr std::size_t kMaxInlinedGrowth = 1500;
constexpr std::size_t kMaxUnfoldedSize = 250;
constexpr std::size_t kMaxInlinedLevels = 3;

struct CallEdge {
  const Routine* callee = nullptr;  ///< Null if it is outside the unit.
  bool is_tail = false;
};

class Planner {
 public:
  explicit Planner(const local::CompileUnit& unit) : unit_(unit) {
    for (const Routine* routine : unit.routines) plan_[routine];
    for (const Routine* routine : unit.routines) find_edges(*routine);
  }

  UnitPlan run() && {
    find_cycles();
    while (spread_bouncing()) {
    }
    for (const Routine* routine : unit_.routines) inlined_size(routine);
    for (const Routine* routine : unit_.routines) unfold(routine);
    return std::move(plan_);
  }

 private:
  void find_edges(const Routine& caller) {
    for (const local::Instruction& instruction : caller.code) {
      if (instruction.op != Op::Call && instruction.op != Op::TailCall) continue;
      const bool is_tail = instruction.op == Op::TailCall;
      const Routine* callee = caller.calls[instruction.a].callee;
      if (is_tail && callee == &caller) continue;  // It becomes a loop.
      if (!plan_.contains(callee)) callee = nullptr;
      edges_[&caller].push_back({callee, is_tail});
      ++call_sites_[callee];
      if (is_tail && callee != nullptr) {
        plan_[&caller].has_tail_calls = plan_[callee].has_tail_calls = true;
      }
    }
  }

  std::set<const Routine*> reachable_from(const Routine* start) {
    std::set<const Routine*> reached;
    for (std::vector pending{start}; !pending.empty();) {
      const Routine* next = pending.back();
      pending.pop_back();
      for (const CallEdge& edge : edges_[next]) {
        if (edge.callee != nullptr && reached.insert(edge.callee).second) {
          pending.push_back(edge.callee);
        }
      }
    }
    return reached;
  }

  void find_cycles() {
    // Two recursive routines are in one cycle exactly if they reach the same routines.
    std::map<std::set<const Routine*>, std::size_t> cycles;
    for (auto& [routine, plan] : plan_) {
      std::set<const Routine*> reached = reachable_from(routine);
      plan.is_recursive = reached.contains(routine);
      if (plan.is_recursive) {
        plan.cycle = cycles.try_emplace(std::move(reached), cycles.size() + 1).first->second;
      }
    }
  }

  bool spread_bouncing() {
    bool changed = false;
    for (auto& [routine, plan] : plan_) {
      for (const CallEdge& edge : edges_[routine]) {
        if (plan.may_bounce || !edge.is_tail) continue;
        plan.may_bounce = edge.callee == nullptr || plan_[edge.callee].may_bounce;
        changed = changed || plan.may_bounce;
      }
    }
    return changed;
  }

  /// What a call of `routine` adds to its caller.
  std::size_t inlined_size(const Routine* routine) {
    if (routine == nullptr || plan_[routine].is_recursive) return 0;
    if (const auto known = sizes_.find(routine); known != sizes_.end()) return known->second;
    std::size_t size = routine->code.size();
    for (const CallEdge& edge : edges_[routine]) size += inlined_size(edge.callee);
    const std::size_t copies = std::max<std::size_t>(call_sites_[routine], 1) - 1;
    const bool is_inlined = size <= kMaxInlinedSize && size * copies <= kMaxInlinedGrowth;
    plan_[routine].is_inlined = is_inlined;
    return sizes_[routine] = is_inlined ? size : 0;
  }

  void unfold(const Routine* routine) {
    std::size_t size = routine->code.size();
    std::size_t self_calls = 0;
    for (const CallEdge& edge : edges_[routine]) {
      size += inlined_size(edge.callee);
      self_calls += edge.callee == routine ? 1 : 0;
    }
    RoutinePlan& plan = plan_[routine];
    // Where there is a loop, the calls are not what takes the time.
    if (self_calls == 0 || plan.has_tail_calls || !routine->loops.empty()) return;
    std::size_t total = size;
    for (; plan.inlined_levels < kMaxInlinedLevels; ++plan.inlined_levels) {
      size *= self_calls;
      total += size;
      if (total > kMaxUnfoldedSize) break;
    }
  }

  const local::CompileUnit& unit_;
  UnitPlan plan_;
  std::map<const Routine*, std::vector<CallEdge>> edges_;
  std::map<const Routine*, std::size_t> call_sites_;
  std::map<const Routine*, std::size_t> sizes_;
};

}  // namespace

UnitPlan plan_unit(const local::CompileUnit& unit) {
  return Planner(unit).run();
}

}  // namespace lqc::jit
