#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/term.hpp"
#include "local/values/value.hpp"

namespace lqc::reference {

struct Value;
/// Values are shared and never change, except the one that is a `var`'s cell.
using ValuePtr = std::shared_ptr<Value>;

/// The paper's V. The tag of its type says which form it has.
struct Value {
  /// A `chor` value: a Lambda, and what was substituted into it. The values are in `parts`.
  struct Function {
    const core::Term* lambda = nullptr;
    std::vector<core::VariableId> variables;
    core::Substitution types;
  };

  Value() = default;
  Value(const Value&) = default;
  Value& operator=(const Value&) = delete;
  /// Needs no stack, however long a list is.
  ~Value();

  core::TypeRef type;  ///< Closed.
  /// The one v of ρ.v, or one for each member of a per-rank value, in rank order. Teams have each
  /// member's key.
  std::vector<local::Value> shares;
  std::vector<ValuePtr> parts;  ///< Of a tuple, an enum value or a function.
  std::uint32_t variant = 0;
  Function function;
  core::RankSet locations;  ///< cloc(V): the holders, or those of all the parts.

  bool is_per_rank() const { return type->is(core::TypeTag::Each); }
  /// What `rank`, which is one of `locations`, has of a located or per-rank value.
  local::Value& share(core::Rank rank);
};

ValuePtr nothing();
/// `type` is an At, an Each or a Teams.
ValuePtr located(core::TypeRef type, std::vector<local::Value> shares);
/// A tuple or an enum value.
ValuePtr compound(core::TypeRef type, std::uint32_t variant, std::vector<ValuePtr> parts);

/// Whether two values are known to be the same to the last bit. It may miss some that are.
bool is_same_value(const ValuePtr& a, const ValuePtr& b);

/// The members of `set` that a launch of `count` ranks has, in order.
std::vector<core::Rank> members_of(const core::RankSet& set, core::Rank count);

}  // namespace lqc::reference
