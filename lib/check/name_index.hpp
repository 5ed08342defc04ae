#pragma once

// What each name in the user's files was resolved to. It is for editors, and no phase depends on
// it.

#include <cstddef>
#include <map>
#include <optional>
#include <variant>

#include "check/declarations/symbols.hpp"
#include "check/types/effect.hpp"
#include "core/collective.hpp"

namespace lqc::check {

/// A variable of local code.
struct LocalName {
  Span declaration;
  bool is_mutable = false;
};

struct FieldName {
  Span owner;  ///< The name of the struct, where it is declared.
  std::size_t index = 0;
};

using Referent = std::variant<LocalName, core::VariableId, core::TypeVariableId, core::FunctionId,
                              core::ChorId, core::GlobalId, RanksId, core::DataId, Constructor,
                              FieldName, core::CollectiveOp, core::Reduction>;

struct NameUse {
  Referent referent;
  core::TypeRef type;        ///< Of a LocalName or a FieldName. The program has the others'.
  std::optional<Span> site;  ///< Of a variable in an `S.e`: the key in NameIndex::sites.
};

struct NameIndex {
  /// Where a piece of local code runs.
  struct Placement {
    core::LocationSet where;
    bool each = false;
  };

  /// A declaration counts as a use. Where code is checked twice, the second time stands.
  std::map<Span, NameUse> uses;
  std::map<Span, Placement> sites;
  std::map<core::FunctionId, Effect> effects;  ///< Of top-level functions.
};

}  // namespace lqc::check
