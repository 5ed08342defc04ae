#pragma once

#include <map>

#include "core/type.hpp"

namespace lqc::property {

/// The paper's ⊆, and the relations between types that rest on it.
class Subtyping {
 public:
  void assume_bound(core::TypeVariableId variable, core::LocationSet bound);

  bool subset(const core::LocationSet& part, const core::LocationSet& whole) const;
  /// The same holders. Local types may differ by narrower bounds and by purity.
  bool fits(const core::TypeRef& given, const core::TypeRef& wanted);
  /// As `fits`, but holders may be dropped.
  bool narrows(const core::TypeRef& given, const core::TypeRef& wanted);

 private:
  bool function_fits(const core::TypeRef& given, const core::TypeRef& wanted);

  std::map<core::TypeVariableId, core::LocationSet> bounds_;
  /// Stands for the binders of two polymorphic types that are being compared.
  std::uint32_t next_fresh_ = 1U << 30U;
};

}  // namespace lqc::property
