#pragma once

// The form in which programs are projected and merged.
//
// The paper projects once for each location, and doubles the program at each location variable.
// Here all ranks share one flat list of steps, and each step has a guard: a formula that says who
// runs it. A rank's network program is what is left when the guards are specialised to its class.
// Along any one run, each slot is written once, apart from a `var`.

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/program.hpp"
#include "network/program.hpp"
#include "project/logic.hpp"

namespace lqc::project {

/// Who keeps a value. A tuple's parts each have their own.
struct Demand {
  Formula kept;
  std::vector<Demand> parts;
  friend bool operator==(const Demand&, const Demand&) = default;
};

using Access = network::Run::Input::Access;

struct Operand {
  Slot slot;
  Demand demand;
  Access access = Access::Value;
  bool last = false;  ///< Set only on the way to a network program.
};

enum class Op : std::uint8_t {
  // Values. Nothing shows whether a rank made one, so they count for merging only where they are
  // used.
  Copy,
  Alias,  ///< A second name for a `var`.
  Unit,
  MakeSet,   ///< Of `sets[0]`. `flag`: as a location.
  MakeType,  ///< Of `types[0]`.
  Load,
  Value,      ///< As Run, of code that is a value.
  Construct,  ///< Variant `id`. `flag`: a tuple.
  Extract,    ///< Field `id`.
  IsVariant,  ///< Variant `id`.
  ChorRef,    ///< Chor `id`.
  Lambda,     ///< `body`, on the conclave `sets[0]`. The other sets bound its parameters.
  Instantiate,

  // Bindings. A merge pairs them where it can, and does not insist.
  Test,     ///< Makes a bool an atom.
  Pick,     ///< Binds a location, set or type variable.
  Declare,  ///< Makes a `var`.

  // Actions. A rank that does not know the branch must meet the same ones in both.
  Store,
  Run,          ///< Code `id`. The operands are its types, then its inputs.
  Send,         ///< These four: route `id`, from `sets[0]` to `sets[1]`.
  Receive,      ///< Of `types[0]`. `flag`, here and in Send: the type travels too.
  Choose,       ///< `flag`: left.
  Allow,        ///< The result is an atom, true for left.
  Synchronize,  ///< Of `sets[0]`.
  Conclave,     ///< Enters `sets[0]`, which takes no work.
  Collective,   ///< `id` is the operation and `reduction` its function.
  Compare,      ///< Among `sets[0]`. `id` is the subject. Only a holder has the operand.
  Call,         ///< `id` is a network::Tail.
  Loop,         ///< `body`, over the operand if there is one.
  Exit,
};

constexpr bool is_value(Op op) {
  return op < Op::Test;
}
constexpr bool is_action(Op op) {
  return op >= Op::Store;
}

constexpr bool has_route(Op op) {
  return op >= Op::Send && op <= Op::Allow;
}

struct Step;

/// A branch, or the body of a loop or a function.
struct Body {
  std::vector<Step> steps;
  Operand value;
  Span span;
  /// A loop's element. A function's self, then its type parameters, then its parameters.
  std::vector<Slot> parameters;
  std::size_t type_parameter_count = 0;
  Formula context;  ///< Of a function: who runs it.
  Slot first_slot;  ///< Of a branch: earlier slots were made outside it.
  /// Slots that are only other names for a value, and share its register. Set by specialisation.
  std::map<Slot, Slot> synonyms;
};

struct Step {
  Op op = Op::Copy;
  Span span;
  Formula guard;
  std::optional<Slot> result;
  std::vector<Operand> operands;
  std::vector<core::LocationSet> sets;
  std::vector<core::TypeRef> types;
  std::uint32_t id = 0;
  bool flag = false;
  core::Reduction reduction = core::Reduction::Function;
  /// What is certain about the atom that this step defines: a selection's label, or that a rank
  /// outside a pick's bound is not picked. A rank that sees otherwise is in the other branch.
  Formula certain = Formula::always();
  std::string name;        ///< For printing.
  std::vector<Body> body;  ///< None or one.
  /// Of a value: a follower may make it only if the other branch does too. See defer.hpp.
  bool insists = false;
  bool is_bare = false;  ///< Of a Run: the code has no location. See excuse.hpp.
  /// Of a reduction: its entry in Routes, which says what merges have tied it to.
  std::optional<std::uint32_t> tie;
  // As in network::Collective and network::Send. Merges do not compare them.
  std::optional<network::Fusible> fusible;
  bool is_short = false;
  bool is_crossed = false;
};

/// Whether it may assign a `var`.
bool may_assign(const Step& step);

/// Rewrites every formula in a step, and in its body.
void rewrite_formulas(Step& step, const std::function<Formula(Formula)>& rewrite);
void rewrite_formulas(Demand& demand, const std::function<Formula(Formula)>& rewrite);

}  // namespace lqc::project
