#include "reference/free_variables.hpp"

#include "reference/locations.hpp"
#include "support/overloaded.hpp"

namespace lqc::reference {
namespace {

namespace term = core::term;

/// Binders are unique, so the free variables are those that are used and nowhere bound.
class Occurrences {
 public:
  explicit Occurrences(const core::Program& program) : program_(&program) {}

  void visit(const core::Term& it) {
    use(it.type);
    use(rloc(it, 0, *program_));
    std::visit([&](const auto& form) { visit_form(form, it); }, it.node);
    core::for_each_child(it, [&](const core::Term& child) { visit(child); });
  }

  FreeVariables free() && {
    std::erase_if(used_.values, [&](core::VariableId it) { return bound_.values.contains(it); });
    std::erase_if(used_.types, [&](core::TypeVariableId it) { return bound_.types.contains(it); });
    return std::move(used_);
  }

 private:
  void use(core::VariableId variable) { used_.values.insert(variable); }
  void use(const core::LocationSet& set) {
    used_.types.insert(set.variables.begin(), set.variables.end());
  }
  void use(const core::TypeRef& type) {
    core::for_each_free_variable(*type, [&](core::TypeVariableId it) { used_.types.insert(it); });
  }
  void bind(core::VariableId variable) {
    bound_.values.insert(variable);
    use(program_->variables[variable].type);
  }
  void bind(const term::Pattern& pattern) {
    if (pattern.form == term::Pattern::Form::Bind) bind(pattern.variable);
    for (const term::Pattern& part : pattern.parts) bind(part);
  }

  /// These use only their type, their rloc and their parts.
  void visit_form(
      const OneOf<term::Nothing, term::ChorRef, term::Call, term::Tuple, term::Construct,
                  term::Send, term::Narrow, term::If, term::While, term::Collective> auto& /*form*/,
      const core::Term& /*whole*/) {}
  void visit_form(const term::Variable& it, const core::Term& /*whole*/) { use(it.variable); }
  void visit_form(const term::Assign& it, const core::Term& /*whole*/) { use(it.variable); }
  void visit_form(const term::Conclave& it, const core::Term& /*whole*/) { use(it.members); }
  void visit_form(const term::For& it, const core::Term& /*whole*/) { bind(it.element); }
  void visit_form(const term::ForLoc& it, const core::Term& /*whole*/) {
    bound_.types.insert(it.member);
    use(it.members);
  }
  void visit_form(const term::OnTeams& it, const core::Term& /*whole*/) {
    bound_.types.insert(it.team);
    bind(it.key);
  }
  void visit_form(const term::Local& it, const core::Term& /*whole*/) {
    for (const core::TypeRef& type : it.types) use(type);
    for (const term::Local::Input& input : it.inputs) {
      std::visit([&](const auto& source) { use(source); }, input.source);
    }
  }
  void visit_form(const term::Instantiate& it, const core::Term& /*whole*/) {
    for (const core::TypeRef& type : it.types) use(type);
  }
  void visit_form(const term::Lambda& it, const core::Term& whole) {
    for (const core::Binder& binder : whole.type->binders) bound_.types.insert(binder.variable);
    for (const core::VariableId parameter : it.parameters) bind(parameter);
    if (it.self) bind(*it.self);
  }
  void visit_form(const term::Match& it, const core::Term& /*whole*/) {
    for (const term::Match::Arm& arm : it.arms) bind(arm.pattern);
  }
  void visit_form(const term::Block& block, const core::Term& whole) {
    for (std::size_t i = 0; i < block.statements.size(); ++i) {
      use(rloc(whole, i, *program_));
      std::visit(Overloaded{[&](const term::Let& it) { bind(it.variable); },
                            [&](const term::Destructure& it) { bind(it.pattern); },
                            [&](const term::Pick& it) { bound_.types.insert(it.variable); },
                            [](const OneOf<term::Select, term::Discard> auto&) {}},
                 block.statements[i].node);
    }
  }

  const core::Program* program_;
  FreeVariables used_;
  FreeVariables bound_;
};

}  // namespace

FreeVariables free_variables(const core::Term& term, const core::Program& program) {
  Occurrences occurrences(program);
  occurrences.visit(term);
  return std::move(occurrences).free();
}

}  // namespace lqc::reference
