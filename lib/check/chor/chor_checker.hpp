#pragma once

#include <optional>
#include <vector>

#include "check/local/site.hpp"
#include "check/types/exhaustive.hpp"
#include "check/types/type_arguments.hpp"

namespace lqc::check {

using core::TermPtr;

template <class Node>
TermPtr make_term(Span span, TypeRef type, Node node) {
  auto term = std::make_unique<core::Term>();
  term->span = span;
  term->type = std::move(type);
  term->node = std::move(node);
  return term;
}

/// Stands for a term that was reported as wrong.
inline TermPtr error_term(Span span) {
  return make_term(span, error_type(), core::term::Nothing{});
}

/// Checks one top-level `chor` by the paper's typing rules, and elaborates it. An expected type is
/// a hint, and may be null, or located with no holders. Only `check` and `convert` insist on it.
class ChorChecker {
 public:
  explicit ChorChecker(Context& context) : context_(context), enclosure_(context) {}

  TermPtr check_declared(const syntax::Function& written, const TypeRef& type) {
    return lambda(written, type, false);
  }

 private:
  using Statements = std::vector<core::term::Statement>;
  using Arguments = std::vector<syntax::Call::Argument>;

  // expr.cpp
  TermPtr infer(const syntax::Expr& expr, const TypeRef& expected);
  TermPtr check(const syntax::Expr& expr, const TypeRef& expected);
  TypeRef head(const TypeRef& type) const { return context_.inference.head(type); }
  TermPtr name(const syntax::NameExpr& node, const syntax::Expr& expr, const TypeRef& expected);
  std::optional<ChorBinding> find_variable(const syntax::Name& name) const;
  TermPtr variable(const ChorBinding& binding, const syntax::Name& name);
  TermPtr tuple(const syntax::Tuple& node, Span span, const TypeRef& expected);
  TermPtr send(const syntax::Send& node, Span span, const TypeRef& expected, bool may_infer);
  std::optional<LocationSet> sender_of(const syntax::Send& node, const core::Term& value);
  TermPtr assign(const syntax::Assign& node, const syntax::Expr& expr);
  /// A set that code here may use.
  std::optional<LocationSet> participants(const syntax::Set& set);
  std::optional<LocationSet> participant(const syntax::Name& name);

  // convert.cpp
  /// `advice` is a note for a value of another type.
  TermPtr convert(TermPtr value, const TypeRef& expected, const std::string& advice = "");
  TermPtr narrow(TermPtr value, const TypeRef& type) const;
  void report_misfit(const core::Term& value, const TypeRef& expected,
                     const std::string& advice = "");
  /// Converts the branches to one type, and gives it.
  TypeRef join(const std::vector<TermPtr*>& branches, const TypeRef& expected);
  /// Reports a value that is not held in common by some set. `role` is what it was meant for.
  bool check_located(const core::Term& value, std::string_view role);
  TypeRef located_hint(const TypeRef& element, LocationSet where = {}) const;

  // located.cpp
  TermPtr located(const syntax::Located& node, Span span, const TypeRef& expected);
  TermPtr bare(const syntax::Expr& code, const TypeRef& expected);
  TermPtr local_function(const syntax::Function& written);
  TermPtr fragment(Site& site, const syntax::Expr& code, const TypeRef& expected);
  TermPtr run(Site& site, core::FunctionId code);
  /// Local code that the checker writes itself. It runs wherever its one input is.
  using Derivation = std::function<core::ExprPtr(core::ExprPtr input)>;
  TermPtr derive(core::VariableId input, Span span, const Derivation& code);
  TermPtr derive(TermPtr input, Span span, const Derivation& code);
  TermPtr tuple_part(core::VariableId whole, std::uint32_t index, Span span);
  bool is_value(const core::Expr& code, bool is_bare) const;

  // block.cpp
  TermPtr block(const syntax::Block& node, Span span, const TypeRef& expected);
  TermPtr leave_scope(TermPtr result, const std::vector<core::TypeVariableId>& picked);
  void let(const syntax::Let& node, Span span, Statements& statements);
  void bind(const syntax::Pattern& pattern, TermPtr value, bool is_var, Statements& statements);
  TermPtr at_holders(TermPtr value, const syntax::Set& written);
  core::VariableId bind_name(const syntax::Name& name, TermPtr value, bool is_var,
                             Statements& statements);
  core::TypeVariableId pick(const syntax::Pick& node, Span span, Statements& statements);
  std::optional<LocationSet> binders_of(const syntax::Pick& node, const core::Term& value);
  void check_candidates(const syntax::Pick& node, const core::Term& value,
                        const LocationSet& candidates, const LocationSet& binders);
  void select(const syntax::Select& node, Span span, Statements& statements);

  // control.cpp
  TermPtr condition(const syntax::Expr& expr);
  TermPtr branch(const syntax::If& node, Span span, const TypeRef& expected);
  TermPtr loop(const syntax::While& node, Span span);
  TermPtr loop(const syntax::For& node, Span span);
  TermPtr loop(const syntax::ForLoc& node, Span span);
  TermPtr conclave(const syntax::Conclave& node, Span span, const TypeRef& expected);

  // match.cpp
  struct Bindings {
    std::vector<const syntax::Name*> names;
    std::vector<core::VariableId> variables;
    bool failed = false;
  };
  TermPtr match(const syntax::Match& node, Span span, const TypeRef& expected);
  void destructure(const syntax::Pattern& written, TermPtr value, bool is_var,
                   Statements& statements);
  core::term::Pattern pattern(const syntax::Pattern& written, const TypeRef& type,
                              Bindings& bindings, Coverage& coverage);
  core::term::Pattern name_pattern(const syntax::NamePattern& written, const TypeRef& type,
                                   Bindings& bindings);
  core::term::Pattern constructor_pattern(const syntax::ConstructorPattern& written, Span span,
                                          const TypeRef& type, Bindings& bindings,
                                          Coverage& coverage);

  // calls.cpp
  TermPtr lambda(const syntax::Function& written, const TypeRef& type, bool may_recurse);
  TermPtr call(const syntax::Call& node, const syntax::Expr& expr, const TypeRef& expected);
  TermPtr apply(TermPtr callee, const syntax::Call& node, Span span, const TypeRef& expected);
  TermPtr construct(const syntax::NameExpr& name, const Arguments& arguments, Span span,
                    const TypeRef& expected);
  std::vector<TermPtr> infer_arguments(const Arguments& arguments,
                                       std::span<const TypeRef> parameters, TypeArguments& types);
  bool needs_context(const syntax::Expr& argument) const;
  bool check_plain(const Arguments& arguments, bool first_is_inout = false) const;
  TermPtr instantiate(TermPtr function, std::vector<TypeRef> types) const;
  TermPtr with_arguments(TermPtr function, const syntax::NameExpr& name);
  TermPtr instantiate_to(TermPtr function, const TypeRef& expected);
  TermPtr instantiate_located(TermPtr function, const TypeRef& expected);
  syntax::Name subject_of(const core::Term& function) const;

  // inout.cpp
  /// Reports a name, a `&` that is missing or needless, and a `var` that is passed twice.
  bool check_marks(const Arguments& arguments, const core::Type& function,
                   const std::string& callee) const;
  /// `&x`, with all the holders or members that it has here.
  TermPtr in_place(const syntax::Expr& argument);
  TermPtr fit_in_place(TermPtr argument, const TypeRef& parameter);

  // collectives.cpp
  TermPtr collective(core::CollectiveOp op, const Arguments& arguments, Span span,
                     const TypeRef& expected);
  TermPtr scatter(const Arguments& arguments, Span span, const TypeRef& expected);
  /// What to do about a `value` that is no `[T]`, where `role` needs one. It may be empty.
  std::string array_advice(const core::Term& value, std::string_view role) const;
  TermPtr exchange(const syntax::Expr& argument, Span span);
  TermPtr at_root(const syntax::Expr& argument, const TypeRef& element, std::string_view role);
  TermPtr at_root(TermPtr value, const TypeRef& array, std::string_view role);
  TermPtr per_rank(const syntax::Expr& argument, const TypeRef& element, std::string_view role);
  bool check_per_rank(const core::Term& value, std::string_view role);
  TermPtr on_members(const syntax::Expr& argument, const TypeRef& element,
                     const LocationSet& members);
  std::optional<LocationSet> set_argument(const syntax::Expr& argument);

  // grids.cpp
  bool may_be_grid(const syntax::Expr& argument) const;
  TermPtr grid_operand(const syntax::Expr& argument, std::string_view role);
  TypeRef array_on(const core::Term& grid, const TypeRef& hint) const;
  TermPtr blocks_on(TermPtr blocks, const core::Term& grid, const TypeRef& array,
                    std::string_view role);
  bool check_axes(const core::Term& array, const core::Term& grid);
  TermPtr grid_scatter(const Arguments& arguments, Span span, const TypeRef& hint);
  TermPtr move_blocks(core::CollectiveOp op, const Arguments& arguments, Span span,
                      const TypeRef& hint);
  TermPtr halo(const Arguments& arguments, Span span);

  // pools.cpp
  std::optional<core::term::Collective> pool(core::CollectiveOp op, const Arguments& arguments,
                                             const TypeRef& task, const TypeRef& answer);
  TermPtr farm(const Arguments& arguments, Span span);
  /// `hint` is for the local type of the result, and may be null.
  TermPtr steer(const Arguments& arguments, Span span, const TypeRef& hint);
  TermPtr explore(const Arguments& arguments, Span span, const TypeRef& hint);

  // reductions.cpp
  void add_reduction(const syntax::Expr& argument, const TypeRef& element,
                     core::term::Collective& collective);
  std::optional<core::Reduction> builtin_reduction(const syntax::Expr& argument) const;
  TermPtr operator_function(BinaryOp op, const TypeRef& element,
                            const core::term::Collective& collective, Span span);
  TermPtr exact_sum(const Arguments& arguments, Span span);

  // saving.cpp
  TermPtr save_lines(const Arguments& arguments, Span span);
  TermPtr save_blocks(const Arguments& arguments, Span span);
  TermPtr saving(core::CollectiveOp op, const Arguments& arguments, const LocationSet& members,
                 std::vector<TermPtr> rest, Span span);

  // teams.cpp
  TermPtr teams(const syntax::Expr& keys, Span span);
  TermPtr on_teams(const syntax::OnTeams& node, Span span, const TypeRef& expected);
  TermPtr leave_team(TermPtr result, core::TypeVariableId team);

  // team_farm.cpp
  /// Whether a pool's second argument is meant as teams, and not as a set.
  bool may_be_teams(const syntax::Expr& argument) const;
  TermPtr farm_of_teams(const Arguments& arguments, Span span);
  /// What `solve` makes of a task in any team of `members`, as a local function type. Null if it
  /// was reported as wrong.
  TypeRef in_a_team(const core::Term& solve, const LocationSet& members);

  Context& context_;
  Enclosure enclosure_;
};

}  // namespace lqc::check
