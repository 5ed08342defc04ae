// Narrowing, and what is said when a value does not fit.

#include <fmt/format.h>

#include "check/chor/chor_checker.hpp"

namespace lqc::check {

namespace {

/// Looks through blocks, so that an error marks the value and not all that comes before it.
const core::Term& last_value(const core::Term& term) {
  const auto* block = std::get_if<core::term::Block>(&term.node);
  return block == nullptr || block->result->type != term.type ? term : last_value(*block->result);
}

/// Of two equal types. {Pool, W} may have the members of Pool, but whoever uses it as written must
/// know W, and outside the scope of W it means nothing.
bool written_alike(const Inference& inference, const TypeRef& left, const TypeRef& right) {
  const TypeRef a = inference.head(left);
  const TypeRef b = inference.head(right);
  if (a == b) return true;
  if (a->set != b->set) return false;
  // Nothing converts the parts of a function, and a type that was reported as wrong has none.
  if (a->is(TypeTag::Function) || a->is(TypeTag::ChorFunction) ||
      a->parts.size() != b->parts.size()) {
    return true;
  }
  for (std::size_t i = 0; i < a->parts.size(); ++i) {
    if (!written_alike(inference, a->parts[i], b->parts[i])) return false;
  }
  return true;
}

}  // namespace

TypeRef ChorChecker::located_hint(const TypeRef& element, LocationSet where) const {
  return located_type(element ? element : context_.inference.fresh(), std::move(where));
}

TermPtr ChorChecker::narrow(TermPtr value, const TypeRef& type) const {
  if (value->type == type || value->type->is(TypeTag::Error)) return value;
  Inference& inference = context_.inference;
  if (inference.unify(value->type, type) && written_alike(inference, value->type, type))
    return value;
  const Span span = value->span;
  return make_term(span, type, core::term::Narrow{std::move(value)});
}

TermPtr ChorChecker::convert(TermPtr value, const TypeRef& expected, const std::string& advice) {
  const TypeRef wanted = head(expected);
  value = instantiate_to(std::move(value), wanted);
  const TypeRef type = head(value->type);
  if (context_.inference.fits(type, wanted)) return narrow(std::move(value), wanted);
  if (type->is(TypeTag::Nothing) && wanted->is_located() &&
      context_.inference.unify(wanted->element(), unit_type())) {
    enclosure_.check_inside(wanted->set, value->span);
    return narrow(std::move(value), wanted);
  }
  report_misfit(last_value(*value), wanted, advice);
  return error_term(value->span);
}

void ChorChecker::report_misfit(const core::Term& value, const TypeRef& expected,
                                const std::string& advice) {
  const TypeRef type = head(value.type);
  if (type->tag == expected->tag && type->is_located() &&
      context_.inference.fits(type->element(), expected->element())) {
    enclosure_.report_not_held(value, context_.outside(expected->set, type->set));
    return;
  }
  if (type->tag == expected->tag && type->is(TypeTag::ChorTuple) &&
      type->parts.size() == expected->parts.size()) {
    const auto* tuple = std::get_if<core::term::Tuple>(&value.node);
    for (std::size_t i = 0; i < type->parts.size(); ++i) {
      if (context_.inference.fits(type->parts[i], expected->parts[i])) continue;
      const core::Term part{value.span, type->parts[i], core::term::Nothing{}};
      report_misfit(tuple != nullptr ? *tuple->elements[i] : part, head(expected->parts[i]));
      return;
    }
  }
  Diagnostic& report = context_.mismatch(value.span, expected, type);
  if (!advice.empty()) {
    report.note(advice);
  } else if (type->is(TypeTag::Each) && expected->is(TypeTag::At)) {
    report.note("a per-rank value has no holders: bring it together with `gather` or `reduce`");
  } else if (type->is(TypeTag::At) && expected->is(TypeTag::Each)) {
    report.note(fmt::format("make a per-rank value with `each {}.`", context_.show(expected->set)));
  } else if (type->is(TypeTag::ChorFunction) && expected->is(TypeTag::ChorFunction) &&
             type->set != expected->set) {
    report.note("`on` is part of a function's type");
  } else if (type->is(TypeTag::ChorFunction) && expected->is(TypeTag::ChorFunction) &&
             type->parts.size() == expected->parts.size() && type->inout != expected->inout) {
    report.note("`inout` is part of a function's type");
  } else if (type->is(TypeTag::Teams) && expected->is(TypeTag::Teams)) {
    report.note("teams split exactly one set. To split another, call `teams` on that");
  }
}

TypeRef ChorChecker::join(const std::vector<TermPtr*>& branches, const TypeRef& expected) {
  const bool is_dropped = expected && expected->is(TypeTag::Nothing);
  TypeRef common = is_dropped ? expected : nullptr;
  // A plain local function in one branch says which instance a generic one in another is.
  TypeRef instance = expected;
  for (const TermPtr* branch : branches) {
    const TypeRef type = head((*branch)->type);
    const TypeRef local = type->is_located() ? head(type->element()) : nullptr;
    if (local && local->is(TypeTag::Function) && local->binders.empty()) {
      instance = located_type(local, {}, type->is(TypeTag::Each));
    }
  }
  for (std::size_t i = 0; i < branches.size() && !is_dropped; ++i) {
    TermPtr& branch = *branches[i];
    branch = instantiate_to(std::move(branch), instance);
    if (branch->type->is(TypeTag::Error)) return branch->type;
    TypeRef joined = common ? context_.inference.join(common, branch->type) : branch->type;
    if (!joined) {
      context_.inference.refute(common, branch->type);
      const core::Term& first = last_value(**branches.front());
      const core::Term& other = last_value(*branch);
      const bool apart = common->tag == branch->type->tag && common->is_located() &&
                         context_.meet(common->set, branch->type->set).empty();
      context_
          .error(Code::TypeMismatch, other.span,
                 fmt::format("the branches give {} and {}{}", context_.show(common),
                             context_.show(branch->type),
                             apart ? ", which have no common holder" : ""))
          .label(first.span, "this has type " + context_.show(first.type))
          .label(other.span, "this has type " + context_.show(other.type));
      return error_type();
    }
    common = std::move(joined);
  }
  if (!common) return error_type();
  for (TermPtr* branch : branches) *branch = narrow(std::move(*branch), common);
  return common;
}

bool ChorChecker::check_located(const core::Term& value, std::string_view role) {
  if (value.type->is(TypeTag::At)) return true;
  if (value.type->is(TypeTag::Error)) return false;
  const std::string subject = context_.quote(value.span, "this");
  if (value.type->is(TypeTag::Each)) {
    context_
        .error(Code::TypeMismatch, value.span,
               fmt::format("{} is per-rank, so it cannot be {}", subject, role))
        .note(
            "a per-rank value has no holders. Bring it together with `gather` or `reduce`, or "
            "read one member's share, as in `A.x`");
  } else {
    context_.error(
        Code::TypeMismatch, value.span,
        fmt::format("{} {}, and only a located value can be {}", subject,
                    value.type->is(TypeTag::Nothing) ? "gives no value"
                                                     : "has type " + context_.show(value.type),
                    role));
  }
  return false;
}

}  // namespace lqc::check
