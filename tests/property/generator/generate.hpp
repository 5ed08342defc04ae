#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lqc::property {

/// A rule that the generator breaks now and then. The program is usually still well typed, so this
/// damage reaches projection.
enum class Slip : std::uint8_t {
  None,
  UninformedActor,   ///< A location acts in a branch or loop that it is not told of.
  DivergentReplica,  ///< Code differs between two branches, for one that cannot tell them apart.
  UselessSelection,  ///< Both branches select one label.
  UnknownLocation,   ///< A location acts on a pick that it was not told.
  UntoldCandidate,   ///< A pick leaves a candidate out of its binders.
  DivergentBound,    ///< A pick has other candidates in the other branch.
  ImpureReplica,
  PartialAssignment,  ///< Only some of the holders of a `var` assign it.
  UnheldGrid,         ///< A grid is held by others than its members.
  StrayGrid,          ///< A grid is of another set than its blocks.
  LeakyConclave,
  TeamAssignsReplica,  ///< A team assigns a located `var` from outside it.
  PartialArgument,     ///< A located `var` is passed with `&` for only some of its holders.
  SharedArgument,      ///< One `var` is passed with `&` twice.
  NarrowSolver,        ///< The function of a farm over teams has a bound that they may lie outside.
  StrayAddress,        ///< An `exchange` has a value for a rank outside its set.
  /// Not quite a mistake: a value differs between two branches, and a selection comes before its
  /// use.
  LatentValue,
};
inline constexpr int kSlipCount = static_cast<int>(Slip::LatentValue);

struct GeneratorOptions {
  bool paper_only = false;  ///< Leaves out the forms that lqc adds to the calculus.
  Slip slip = Slip::None;
};

struct Generated {
  std::string text;  ///< It imports helpers.chor. Without a slip, it is correct and cannot fail.
  std::vector<std::string> constructs;  ///< One for each occurrence.
  bool has_slip = false;                ///< It may have one.
};

inline constexpr int kFewestRanks = 5;

Generated generate(std::uint64_t seed, const GeneratorOptions& options = {});

/// Everything that `Generated::constructs` can hold.
std::vector<std::string_view> all_constructs();

}  // namespace lqc::property
