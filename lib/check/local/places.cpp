// Ranges, indexing and fields, and which of them can be assigned.

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "check/local/local_checker.hpp"
#include "check/local/slips.hpp"
#include "check/types/constructors.hpp"
#include "support/limits.hpp"

namespace lqc::check {

namespace expr = core::expr;

ExprPtr LocalChecker::range_end(const syntax::Range& range) {
  if (!range.end) return nullptr;
  ExprPtr end = check(*range.end, int_type());
  if (!range.inclusive) return end;
  const Span span = end->span;
  std::vector<ExprPtr> last;
  last.push_back(std::move(end));
  return call_library("_end_after", int_type(), span, std::move(last));
}

/// No Range value can include INT_MAX. So where `a..=b` is used on the spot, this takes a and b
/// out.
std::vector<ExprPtr> LocalChecker::take_inclusive_ends(core::Expr& range) const {
  std::vector<ExprPtr> ends;
  auto* fields = std::get_if<expr::Aggregate>(&range.node);
  if (fields == nullptr || !context_.is_range(*head(range.type))) return ends;
  auto* end = std::get_if<expr::Call>(&fields->elements.back()->node);
  if (end == nullptr || end->function != context_.library_function("_end_after")) return ends;
  ends.push_back(std::move(fields->elements.front()));
  ends.push_back(std::move(end->arguments.front()));
  return ends;
}

ExprPtr LocalChecker::visit(const syntax::Range& node, Span span, const TypeRef& /*expected*/) {
  if (!node.begin || !node.end) {
    context_.error(Code::TypeMismatch, span, "only a slice may leave out an end of its range");
    return error_expr(span);
  }
  expr::Aggregate range;
  range.elements.push_back(check(*node.begin, int_type()));
  range.elements.push_back(range_end(node));
  if (node.step) range.elements.push_back(check(*node.step, int_type()));
  return make_expr(span, node.step ? context_.step_range_type() : context_.range_type(),
                   std::move(range));
}

ExprPtr LocalChecker::visit(const syntax::Index& node, Span span, const TypeRef& /*expected*/) {
  const bool is_name = std::holds_alternative<syntax::NameExpr>(node.base->node);
  // A location that is indexed is a set of one.
  const TypeRef hint = is_name ? set_type(TypeTag::Locs, context_.everyone()) : nullptr;
  return index(infer(*node.base, hint), node, span);
}

ExprPtr LocalChecker::index(ExprPtr base, const syntax::Index& node, Span span) {
  const std::size_t count = node.indices.size();
  if (head(base->type)->is(TypeTag::Unknown)) {
    const TypeRef element = context_.inference.fresh();
    context_.inference.unify(base->type,
                             count == 1 ? core::array_type(element)
                                        : context_.array_of(std::min(count, kMaxAxes), element));
  }
  const TypeRef type = head(base->type);
  if (type->is(TypeTag::Array) || type->is(TypeTag::String) || context_.axes_of(type) > 0) {
    return index_array(std::move(base), node, span);
  }
  if (type->is(TypeTag::Locs)) {
    if (count != 1) return wrong_index_count(type, node, span);
    std::vector<ExprPtr> arguments;
    arguments.push_back(std::move(base));
    arguments.push_back(check(*node.indices.front(), int_type()));
    return call_library("_member", set_type(TypeTag::Loc, type->set), span, std::move(arguments));
  }
  if (type->is(TypeTag::Error)) return error_expr(span);
  Diagnostic& report =
      context_.error(Code::TypeMismatch, span,
                     fmt::format("a value of type {} cannot be indexed", context_.show(type)));
  if (type->is(TypeTag::Tuple)) report.note("the parts of a tuple are `t.0`, `t.1` and so on");
  if (is_map(context_, *type)) {
    report
        .note("read a map with `get(m, key)`, which gives an `Option`, or `get(m, key, otherwise)`")
        .note("change it with `insert(&m, key, value)` or `update(&m, key, initial, f)`");
  }
  return error_expr(span);
}

ExprPtr LocalChecker::visit(const syntax::Field& node, Span span, const TypeRef& /*expected*/) {
  return field(infer(*node.base, nullptr), node.name, span);
}

ExprPtr LocalChecker::field(ExprPtr base, const syntax::Name& name, Span span,
                            const syntax::Call* call) {
  const TypeRef type = head(base->type);
  if (type->is(TypeTag::Error)) return error_expr(span);
  if (type->is(TypeTag::Tuple)) {
    std::uint32_t position = 0;
    const char* end = name.text.data() + name.text.size();
    const auto parsed = std::from_chars(name.text.data(), end, position);
    if (parsed.ec == std::errc() && parsed.ptr == end && position < type->parts.size()) {
      return make_expr(span, type->parts[position], expr::Field{std::move(base), position});
    }
  } else if (type->is(TypeTag::Data) &&
             context_.program.data_types[type->data()].form == core::DataType::Form::Struct) {
    const core::DataType& data = context_.program.data_types[type->data()];
    if (call != nullptr && !context_.field_positions.contains({&data, name.text}) &&
        std::get_if<Overloads>(context_.symbols.value(name)) != nullptr) {
      return no_such_field(*base, name, span, call);
    }
    const auto position = find_field(context_, data, name);
    if (!position) return error_expr(span);
    const TypeRef& declared = data.variants.front().fields[*position].type;
    return make_expr(span, substitute(declared, bind_all(data.parameters, type->parts)),
                     expr::Field{std::move(base), static_cast<std::uint32_t>(*position)});
  } else if (type->is(TypeTag::Unknown)) {
    context_.error(Code::TypeMismatch, base->span, "the type of this is not known yet")
        .note("write its type where it is declared");
    return error_expr(span);
  }
  return no_such_field(*base, name, span, call);
}

ExprPtr LocalChecker::no_such_field(const core::Expr& base, const syntax::Name& name, Span span,
                                    const syntax::Call* call) {
  const TypeRef type = head(base.type);
  Diagnostic& report = context_.error(
      Code::TypeMismatch, name.span,
      fmt::format("a value of type {} has no field `{}`", context_.show(type), name.text));
  if (type->is(TypeTag::Loc) || type->is(TypeTag::Locs)) {
    report.note("this is already local code, in which a location does not start more of it");
  } else if (auto advice = advice_on_method(context_, base.span, name, call)) {
    report.note(std::move(*advice));
  }
  return error_expr(span);
}

ExprPtr LocalChecker::place(const syntax::Expr& target, bool is_outermost) {
  const auto* name = std::get_if<syntax::NameExpr>(&target.node);
  if (name != nullptr && !name->qualifier && name->type_arguments.empty()) {
    return assignable(name->name);
  }
  if (const auto* part = std::get_if<syntax::Field>(&target.node)) {
    return field(place(*part->base, false), part->name, target.span);
  }
  if (const auto* element = std::get_if<syntax::Index>(&target.node)) {
    ExprPtr result = index(place(*element->base, false), *element, target.span);
    const bool is_array_slice = std::holds_alternative<expr::Slice>(result->node) &&
                                !head(result->type)->is(TypeTag::String);
    if (std::holds_alternative<expr::Index>(result->node) || (is_array_slice && is_outermost) ||
        result->type->is(TypeTag::Error)) {
      return result;
    }
  }
  if (std::holds_alternative<syntax::Tuple>(target.node) && is_outermost) {
    context_
        .error(Code::NotAssignable, target.span,
               "cannot change " + context_.quote(target.span, "this tuple") + " in place")
        .note("a tuple of places can stand only before a plain `=`");
    return error_expr(target.span);
  }
  context_
      .error(Code::NotAssignable, target.span,
             fmt::format("cannot assign {}", context_.quote(target.span, "this")))
      .note(
          "only a `var`, a field or element of one, or a whole slice of an array can be assigned");
  return error_expr(target.span);
}

}  // namespace lqc::check
