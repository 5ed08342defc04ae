// Drops each Unshare of an array that is known not to be shared.
//
//   Unshare u; u[i] = 0; Unshare u; u[j] = 1;   becomes   Unshare u; u[i] = 0; u[j] = 1;
//
// The test costs little. But the copy that it leads to would hide from LLVM that both writes are to
// one array, whose length and data need be loaded only once.

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "local/bytecode/builder.hpp"

namespace lqc::local {
namespace {

/// The registers that hold the only reference to an array, and have lent it to no other register.
using Sole = std::set<Register>;

/// References have been counted, so whatever else could share an array names its register.
void step_over(const Builder& builder, const Instruction& i, Sole& sole) {
  const bool is_handed_over =
      i.op == Op::Move && sole.contains(i.b) && builder.facts[i.a].ownership == Ownership::Owned;
  const std::string_view roles = info(i.op).roles;
  for (std::size_t k = 0; k < roles.size(); ++k) {
    const char role = roles[k];
    const bool is_used = role == 'U' || role == 'M';
    if (role == 'D' || role == 'C' || (is_used && !stays_within_array(i.op))) {
      sole.erase(i.operands()[k]);
    }
  }
  if (roles[0] == 'L') {
    const Call& call = builder.calls[i.a];
    for (const Register word : flatten({call.inputs, call.outputs})) sole.erase(word);
    if (i.op == Op::Service && call.service->maker) sole.insert(call.outputs.front());
  }
  if (is_handed_over || i.op == Op::Unshare || i.op == Op::Grow) sole.insert(i.a);
}

class SoleSearch {
 public:
  explicit SoleSearch(const Builder& builder) : builder_(builder), at_label_(builder.label_count) {}

  /// The code without the instructions that are not needed.
  std::vector<Instruction> run() && {
    do {
      sweep();
    } while (std::exchange(has_changed_, false));
    return std::move(kept_);
  }

 private:
  void sweep() {
    kept_.clear();
    std::optional<Sole> sole = Sole();  // Nothing where no path is known to lead.
    for (const Instruction& i : builder_.code) {
      if (i.op == Op::Label) {
        if (sole) arrive_at(i.a, *sole);
        sole = at_label_[i.a];
      }
      if (i.op != Op::Unshare || !sole || !sole->contains(i.a)) kept_.push_back(i);
      if (!sole) continue;
      step_over(builder_, i, *sole);
      if (is_jump(i.op)) has_changed_ = arrive_at(i.d, *sole) || has_changed_;
      if (!falls_through(i.op)) sole.reset();
    }
  }

  /// Gives whether that was news.
  bool arrive_at(std::uint32_t label, const Sole& sole) {
    std::optional<Sole>& known = at_label_[label];
    if (known) return std::erase_if(*known, [&](Register r) { return !sole.contains(r); }) > 0;
    known = sole;
    return true;
  }

  const Builder& builder_;
  std::vector<std::optional<Sole>> at_label_;
  std::vector<Instruction> kept_;
  bool has_changed_ = false;
};

}  // namespace

void drop_unshares(Builder& builder) {
  if (std::ranges::count(builder.code, Op::Unshare, &Instruction::op) == 0) return;
  builder.code = SoleSearch(builder).run();
}

}  // namespace lqc::local
