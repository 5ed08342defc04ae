#pragma once

#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "check/context.hpp"

namespace lqc::check {

/// The `chor` bodies and conclaves around the code being checked, and the rules for reaching
/// through them to an outer variable.
class Enclosure {
 public:
  /// A closure captures by value, so it reads `copy`, which is made from `original` with it.
  struct Copy {
    core::VariableId original;
    core::VariableId copy;
  };

  explicit Enclosure(Context& context) : context_(context) {
    conclaves_.push_back({context.everyone(), {}});
  }

  void enter_conclave(LocationSet members, Span span) {
    conclaves_.push_back({std::move(members), span});
  }
  void leave_conclave() { conclaves_.pop_back(); }
  void enter_function() { functions_.emplace_back(); }
  std::vector<Copy> leave_function();

  /// Who takes part in the code here.
  const LocationSet& conclave() const { return conclaves_.back().members; }
  /// Reports the part of `set` that is outside the conclave. `advice` replaces the usual note.
  bool check_inside(const LocationSet& set, Span span, const std::string& advice = "") const;
  /// Reports a type that may not pass into or out of the conclave.
  bool check_crosses(const TypeRef& type, Span span, const std::string& subject) const;

  /// Adds a variable to the program and to the scope.
  core::VariableId declare(const syntax::Name& name, TypeRef type, bool is_mutable);
  core::VariableId declare_parameter(const syntax::Name& name, TypeRef type, bool is_inout);
  /// The variable that code here reads for `binding`.
  core::VariableId reach(const ChorBinding& binding);
  /// The type that `binding` has here, with only the holders inside the conclave.
  TypeRef type_here(const ChorBinding& binding, const syntax::Name& use) const;
  bool check_assignable(const ChorBinding& binding, const syntax::Name& use) const;
  /// Reports that a team assigns a located `var` from outside it.
  bool check_kept_equal(core::VariableId variable, const syntax::Name& use) const;

  /// Notes the term that gave a variable its holders, so that an error can offer to add one.
  void set_origin(core::VariableId variable, const core::Term& value) {
    origins_[variable] = &value;
  }
  /// Reports that `missing` use `value` without holding it.
  void report_not_held(const core::Term& value, const LocationSet& missing) const;
  void report_not_held(core::VariableId variable, Span use, const LocationSet& missing) const;

  void set_binders(core::TypeVariableId picked, LocationSet binders) {
    binders_[picked] = std::move(binders);
  }
  /// Who knows the value of every variable in `set`.
  LocationSet knowers(const LocationSet& set) const;

 private:
  struct Conclave {
    LocationSet members;
    Span span;
  };

  /// The innermost team that the code here is in. Null if there is none.
  const Conclave* team() const;
  bool crosses(const TypeRef& type) const;
  Diagnostic& not_held(Span span, const std::string& subject, const LocationSet& missing) const;

  Context& context_;
  std::vector<Conclave> conclaves_;
  std::vector<std::vector<Copy>> functions_;
  std::unordered_set<core::VariableId> parameters_;
  std::unordered_map<core::VariableId, const core::Term*> origins_;
  std::unordered_map<core::TypeVariableId, LocationSet> binders_;
};

}  // namespace lqc::check
