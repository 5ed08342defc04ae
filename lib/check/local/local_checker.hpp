#pragma once

#include <map>
#include <optional>
#include <vector>

#include "check/arrays/array_forms.hpp"
#include "check/context.hpp"
#include "check/local/site.hpp"
#include "check/types/exhaustive.hpp"

namespace lqc::check {

using core::ExprPtr;

template <class Node>
ExprPtr make_expr(Span span, TypeRef type, Node node) {
  auto expr = std::make_unique<core::Expr>();
  expr->span = span;
  expr->type = std::move(type);
  expr->node = std::move(node);
  return expr;
}

/// Stands for an expression that was reported as wrong.
inline ExprPtr error_expr(Span span) {
  return make_expr(span, error_type(), core::expr::Aggregate{});
}

/// Whether an expression is only number literals, so that its context chooses its type.
bool is_flexible_number(const syntax::Expr& expr);

/// Checks the body of one local function, closure or fragment, and elaborates it. An expected type
/// is a hint, and may be null: only `check` and `coerce` insist on it.
class LocalChecker {
 public:
  LocalChecker(Context& context, core::FunctionId function, LocalChecker* parent, Site* site)
      : context_(context),
        function_(context.program.functions[function]),
        parent_(parent),
        site_(site) {}

  /// Each of these is the whole job of one checker. The first three give the body's effect.
  Effect check_declared(const syntax::Function& written, const TypeRef& type);
  Effect check_fragment(const syntax::Expr& code, const TypeRef& expected, bool insist);
  /// A fragment that makes the closure of a `fn` in a choreographic block.
  Effect check_fragment(const syntax::Function& written);
  /// A fragment that makes the function by which `collective` combines two values with an operator.
  void check_fragment(BinaryOp op, const TypeRef& type, std::string_view collective);

 private:
  /// What a name means in local code.
  struct Meaning {
    ExprPtr value;
    const Overloads* functions = nullptr;
    bool is_constructor = false;
  };
  /// An operation on arrays, while its operands are collected.
  struct Lifting {
    core::expr::Elementwise node;
    TypeRef array;  ///< Of the first operand that is one.
  };
  /// How the checking of a call's arguments ended.
  enum class Arguments : std::uint8_t { Checked, Wrong, HaveArray };
  /// What became of a pattern.
  struct Bindings {
    bool is_mutable = false;
    std::vector<const syntax::Name*> names;
    bool failed = false;
  };

  // expr.cpp
  ExprPtr infer(const syntax::Expr& expr, const TypeRef& expected);
  ExprPtr check(const syntax::Expr& expr, const TypeRef& expected);
  ExprPtr coerce(ExprPtr value, const TypeRef& expected);
  TypeRef head(const TypeRef& type) const { return context_.inference.head(type); }
  TypeRef hint_part(const TypeRef& expected, TypeTag tag, std::size_t index) const;
  /// The type that all of `values` fit, or `expected` if they fit that.
  TypeRef common_type(const std::vector<ExprPtr*>& values, const TypeRef& expected);
  void require(Requirement::Need need, const TypeRef& type, Span span, std::string subject);
  ExprPtr integer(const syntax::IntLiteral& literal, bool negated, Span span,
                  const TypeRef& expected);
  ExprPtr visit(const syntax::IntLiteral& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::FloatLiteral& node, Span span, const TypeRef& expected);
  static ExprPtr visit(const syntax::BoolLiteral& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::StringLiteral& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::TypeRep& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Tuple& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Array& node, Span span, const TypeRef& expected);
  ExprPtr choreographic(Span span);

  // operators.cpp
  ExprPtr visit(const syntax::Unary& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Binary& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Cast& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Assign& node, Span span, const TypeRef& expected);
  void require_operand(BinaryOp op, const TypeRef& type, Span span);
  /// These two apply an operator, built in or defined, to operands that have been checked.
  ExprPtr apply_binary(BinaryOp op, ExprPtr left, ExprPtr right, Span span);
  ExprPtr apply_negation(ExprPtr operand, Span span);
  ExprPtr apply_not(ExprPtr operand, Span span);
  ExprPtr apply_cast(ExprPtr value, const TypeRef& target, Span span);
  TypeRef arithmetic_hint(const TypeRef& expected) const;

  // defined_operators.cpp
  bool is_declared_type(const TypeRef& type) const;
  Overloads suitable_operators(std::string_view symbol, const std::vector<TypeRef>& operands);
  /// What the definitions of `op` expect of `operand`, beside one of the declared type `other`.
  TypeRef operand_hint(BinaryOp op, const TypeRef& other, const syntax::Expr& operand,
                       bool is_left);
  ExprPtr call_operator(std::string_view symbol, std::vector<ExprPtr> operands, Span span);
  void report_no_operator(std::string_view symbol, const std::vector<TypeRef>& operands, Span span);
  ExprPtr record_operator(ExprPtr use, Span symbol) const;
  ExprPtr assign_by_operator(const syntax::Assign& node, ExprPtr target, ExprPtr value, Span span);
  ExprPtr hold(ExprPtr& value, std::vector<ExprPtr>& statements);
  ExprPtr copy_place(core::Expr& place, std::vector<ExprPtr>& statements);
  ExprPtr combine_elements(BinaryOp op, const TypeRef& type, std::string_view collective);
  ExprPtr combining_function(BinaryOp op, const TypeRef& type, std::string_view collective);

  // places.cpp
  ExprPtr visit(const syntax::Range& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Index& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Field& node, Span span, const TypeRef& expected);
  ExprPtr range_end(const syntax::Range& range);
  /// Gives nothing, and leaves `range` alone, unless it is written `a..=b`.
  std::vector<ExprPtr> take_inclusive_ends(core::Expr& range) const;
  ExprPtr index(ExprPtr base, const syntax::Index& node, Span span);
  /// `call` is the call of which the field is the function, if there is one.
  ExprPtr field(ExprPtr base, const syntax::Name& name, Span span,
                const syntax::Call* call = nullptr);
  ExprPtr no_such_field(const core::Expr& base, const syntax::Name& name, Span span,
                        const syntax::Call* call);
  ExprPtr place(const syntax::Expr& target, bool is_outermost = true);

  // tuple_assignment.cpp
  ExprPtr assign_tuple(const syntax::Assign& node, Span span);
  ExprPtr tuple_of_places(const syntax::Expr& target);
  ExprPtr hold_parts(ExprPtr value, const core::Expr& places, std::vector<ExprPtr>& statements);
  static void assign_parts(ExprPtr places, ExprPtr values, std::vector<ExprPtr>& statements);

  // arrays/subscripts.cpp
  core::expr::Slice::Axis subscript(const syntax::Expr& written, std::size_t axes_left);
  ExprPtr index_array(ExprPtr base, const syntax::Index& node, Span span);
  ExprPtr wrong_index_count(const TypeRef& array, const syntax::Index& node, Span span);
  ExprPtr slice_string(core::expr::Slice slice, bool is_range, Span span);
  ExprPtr count_in_steps(const syntax::For& loop, ExprPtr range, Span span);

  // arrays/elementwise.cpp
  TypeRef element_or_self(const TypeRef& type) const;
  TypeRef element_guide(const TypeRef& type);
  ExprPtr add_operand(Lifting& lifting, ExprPtr value);
  ExprPtr lift(Lifting lifting, ExprPtr body, Span span);
  ExprPtr lift_unary(ExprPtr array, Span span, const std::function<ExprPtr(ExprPtr)>& apply);
  bool is_elementwise(BinaryOp op, const TypeRef& left, const TypeRef& right);
  ExprPtr combine_elements(BinaryOp op, ExprPtr x, ExprPtr y, Span span);
  ExprPtr lift_binary(BinaryOp op, ExprPtr left, ExprPtr right, Span span);
  bool refuse_array_order(BinaryOp op, const TypeRef& left, const TypeRef& right, Span span) const;
  bool assigns_elements(const syntax::Assign& node, const core::Expr& target, const TypeRef& value);
  ExprPtr assign_elements(const syntax::Assign& node, ExprPtr target, ExprPtr value, Span span);

  // arrays/functions.cpp
  ArrayForm array_form_of(const Overloads& functions, std::size_t arity) const;
  bool selects_form(ArrayForm form, const core::Expr& argument, std::size_t position) const;
  ExprPtr call_on_array(ArrayForm form, const Overloads& functions, const syntax::NameExpr& name,
                        const syntax::Call& call, Span span, std::vector<ExprPtr> arguments);
  ExprPtr lift_call(const Overloads& functions, const syntax::NameExpr& name,
                    const syntax::Call& call, Span span, std::vector<ExprPtr> arguments);
  ExprPtr ask_array(const std::string& builtin, const TypeRef& result, ExprPtr& array,
                    Span span) const;
  ExprPtr elements_of(ExprPtr array) const;
  ExprPtr map_array(ExprPtr array, ExprPtr function, const TypeRef& wanted, Span span);
  ExprPtr transpose(ExprPtr array, ExprPtr order, Span span);
  ExprPtr reshape(ExprPtr array, ExprPtr shape, Span span);
  ExprPtr array_function(const Overloads& functions, const syntax::Name& name,
                         const TypeRef& expected);

  // names.cpp
  ExprPtr visit(const syntax::NameExpr& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Self& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Set& node, Span span, const TypeRef& expected);
  Meaning look_up(const syntax::NameExpr& name, const TypeRef& expected, bool is_callee);
  Meaning look_up_global(const syntax::Name& name, const TypeRef& expected);
  bool shows_through(core::VariableId hidden, const syntax::Name& name, bool is_callee) const;
  ExprPtr assignable(const syntax::Name& name);
  ExprPtr set_value(const LocationSet& set, bool as_location, Span span);
  ExprPtr read(const ChorBinding& binding, const syntax::Name& name);
  core::LocalId input(core::term::Local::Input source, const std::string& name, TypeRef type);
  core::LocalId reach(const LocalBinding& binding, Span span);
  core::LocalId add_local(const std::string& name, TypeRef type, bool is_mutable);
  core::LocalId declare(const syntax::Name& name, TypeRef type, bool is_mutable);
  ExprPtr variable(core::LocalId local, Span span) const;
  void record(const Binding& binding, Span name) const;
  LocalChecker& root() { return parent_ == nullptr ? *this : parent_->root(); }

  // calls.cpp
  ExprPtr visit(const syntax::Call& node, Span span, const TypeRef& expected);
  ExprPtr call_function(const Overloads& functions, const syntax::NameExpr& name,
                        const syntax::Call& call, Span span, const TypeRef& expected,
                        std::vector<ExprPtr> arguments);
  ExprPtr call_value(ExprPtr callee, const syntax::Call& call, Span span, const TypeRef& expected);
  ExprPtr call_library(const std::string& name, TypeRef result, Span span,
                       std::vector<ExprPtr> arguments, std::vector<TypeRef> types = {}) const;
  TypeRef guided_instance(const TypeRef& function, const TypeRef& expected);
  ExprPtr argument(const syntax::Call::Argument& written, const TypeRef& expected);
  Arguments check_arguments(const syntax::Call& call, const TypeRef& function, TypeRef guided,
                            Span span, std::vector<ExprPtr>& arguments,
                            ArrayForm form = ArrayForm::None);
  void check_exclusive(const syntax::Call& call) const;
  std::vector<std::size_t> checking_order(const syntax::Call& call) const;
  std::optional<std::vector<TypeRef>> type_arguments(std::span<const core::Binder> binders,
                                                     const std::vector<syntax::TypePtr>& written,
                                                     const syntax::Name& subject);
  ExprPtr instantiate(ExprPtr function, const std::vector<syntax::TypePtr>& written);
  ExprPtr construct(const syntax::NameExpr& name, const syntax::Call* call, Span span,
                    const TypeRef& expected);
  ExprPtr in_field_order(std::vector<ExprPtr> values, const std::vector<std::size_t>& fields,
                         const TypeRef& type, Span span);

  // overloads.cpp
  std::optional<core::FunctionId> choose_overload(const Overloads& functions, std::size_t arity,
                                                  const TypeRef& first, const syntax::Name& name);
  core::FunctionId form_by_second(const Overloads& rivals, core::FunctionId chosen,
                                  const syntax::Call& call, std::vector<ExprPtr>& arguments);
  std::optional<core::FunctionId> called_form(const Overloads& functions,
                                              const syntax::NameExpr& name,
                                              const syntax::Call& call, const TypeRef& expected,
                                              std::vector<ExprPtr>& arguments);
  std::optional<core::FunctionId> named_form(const Overloads& functions, const syntax::Name& name,
                                             const TypeRef& expected);

  // functions.cpp
  ExprPtr visit(const syntax::Closure& node, Span span, const TypeRef& expected);
  ExprPtr function_value(const Overloads& functions, const syntax::Name& name,
                         const TypeRef& expected);
  ExprPtr constructor_function(const TypeRef& type, std::uint32_t variant, Span span);
  ExprPtr nested_function(const syntax::Function& written);
  void check_body(const syntax::Function& written, const TypeRef& type);
  ExprPtr close(LocalChecker& inner, core::FunctionId id, TypeRef type, Span span);
  /// What calling the function value would do.
  Effect latent_effect(const core::Expr& function) const;

  // control.cpp
  ExprPtr visit(const syntax::Block& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::If& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Match& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::While& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::For& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Return& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Break& node, Span span, const TypeRef& expected);
  ExprPtr visit(const syntax::Continue& node, Span span, const TypeRef& expected);
  ExprPtr statement(const syntax::Statement& written);
  ExprPtr let(const syntax::Let& written, Span span);
  ExprPtr loop_body(const syntax::Expr& body);
  ExprPtr count(const syntax::For& loop, ExprPtr begin, ExprPtr end, Span span);
  ExprPtr count_through(const syntax::For& loop, std::vector<ExprPtr> ends, Span span);
  bool check_in_loop(std::string_view keyword, Span span) const;
  bool never_finishes(const core::Expr& expr) const;

  // patterns.cpp
  core::expr::Pattern irrefutable(const syntax::Pattern& written, const TypeRef& type,
                                  bool is_mutable);
  /// Gives no coverage if the pattern was reported as wrong.
  core::expr::Pattern whole_pattern(const syntax::Pattern& written, const TypeRef& type,
                                    bool is_mutable, std::optional<Coverage>& coverage);
  core::expr::Pattern pattern(const syntax::Pattern& written, const TypeRef& type,
                              Bindings& bindings, Coverage& coverage);
  core::expr::Pattern tuple_pattern(const syntax::TuplePattern& written, Span span,
                                    const TypeRef& type, Bindings& bindings, Coverage& coverage);
  core::expr::Pattern constructor_pattern(const syntax::ConstructorPattern& written, Span span,
                                          const TypeRef& type, Bindings& bindings,
                                          Coverage& coverage);

  Context& context_;
  core::Function& function_;
  LocalChecker* parent_;
  Site* site_;
  Effect effect_;
  int loop_depth_ = 0;
  bool uses_self_ = false;
  std::map<core::LocalId, core::LocalId> captured_;  ///< From the parent's variable to this one's.
  std::vector<ExprPtr> capture_values_;
  std::map<core::LocalId, Effect> latent_effects_;
  std::map<core::FunctionId, Effect> closure_effects_;
};

}  // namespace lqc::check
