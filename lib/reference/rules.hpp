#pragma once

// The rules that reduce a node whose operands are values. order.hpp has those that find the node.

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "reference/world.hpp"

namespace lqc::reference {

// clang-format off
enum class Rule : std::uint8_t {
  // The paper's. Case is C-UnfoldFold with C-CaseInl or C-CaseInr, and Split is C-FstPair with
  // C-SndPair.
  Done, App, TApp, Case, Split, LetV, TyLetV, SendV, Sync, IfT, IfF,
  // For the forms that lqc adds.
  Var, Read, Assign, LoopNext, LoopEnd, Collective, Teams, Deal,
  // The paper's out-of-order rules.
  LetI, TyLetI, SyncI, IfI, AppI, PairI,
};

inline constexpr std::array<std::string_view, 25> kRuleNames{
    "C-Done", "C-App", "C-TApp", "C-Case", "C-Split", "C-LetV", "C-TyLetV", "C-SendV", "C-Sync",
    "C-IfT", "C-IfF",
    "C-Var", "C-Read", "C-Assign", "C-LoopNext", "C-LoopEnd", "C-Collective", "C-Teams", "C-Deal",
    "C-LetI", "C-TyLetI", "C-SyncI", "C-IfI", "C-AppI", "C-PairI"};
// clang-format on

constexpr std::string_view spelling(Rule rule) {
  return kRuleNames[static_cast<std::size_t>(rule)];
}

/// The paper's R.
struct Redex {
  Rule rule = Rule::Done;
  core::RankSet locations;  ///< rloc(R)
};

/// Whether the run will come to a node. C-IfI looks into both branches of an `if`.
enum class Reach : std::uint8_t { Certain, Doubtful };

/// Unfolds a node, and makes one change that the paper needs no step for, if there is one: it
/// substitutes a variable, sees that the node is a value, or drops a value that is not used.
bool settle(Node& node, World& world, Reach reach = Reach::Certain);

/// The redex that a settled node is, if its operands are values and the rule's premises hold.
std::optional<Redex> redex_of(const Node& node, const World& world);

/// Given two nodes with one rule and one rloc, whether the rest of their redexes is the same too.
bool is_same_redex(Rule rule, const Node& a, const Node& b, World& world);

/// For the body of a `chor` value: all that was substituted into it, and the function itself.
std::shared_ptr<Scope> scope_within(const ValuePtr& function,
                                    std::shared_ptr<const Activation> activation);

/// Takes a step. There is more than one site if C-IfI takes it in several branches, and then its
/// effects happen once.
void contract(Rule rule, std::span<Node* const> sites, World& world);

}  // namespace lqc::reference
