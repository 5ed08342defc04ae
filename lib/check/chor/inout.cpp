// The arguments for a `chor`'s `inout` parameters: the premises that T-App has for `&x`.

#include <fmt/format.h>

#include <map>

#include "check/chor/chor_checker.hpp"

namespace lqc::check {

namespace {

constexpr const char* kCopiesNote =
    "all copies of a `var` must stay the same, so a `chor` changes all of them or none. A per-rank "
    "`var` can be passed for some of its members";

const syntax::Name* plain_name(const syntax::Expr& argument) {
  const auto* name = std::get_if<syntax::NameExpr>(&argument.node);
  if (name == nullptr || name->qualifier || !name->type_arguments.empty()) return nullptr;
  return &name->name;
}

bool check_mark(Context& context, const syntax::Call::Argument& argument, bool is_inout,
                const std::string& callee) {
  const Span at = argument.value->span;
  if (argument.label) {
    context.error(Code::TypeMismatch, at, "a choreographic argument takes no name");
  } else if (argument.inout && !is_inout) {
    context
        .error(Code::TypeMismatch, at,
               fmt::format("{} does not change this argument, so it takes no `&`", callee))
        .note("a `chor` changes its caller's `var` through a parameter `inout x: T@S`");
  } else if (!argument.inout && is_inout) {
    Diagnostic& report = context.error(
        Code::TypeMismatch, at, fmt::format("{} changes this argument, so it needs `&`", callee));
    if (plain_name(*argument.value) != nullptr) {
      report.suggest(Fix{"pass it in place", {at.file, at.begin, at.begin}, "&"});
    } else {
      report.note("put the value in a `var`, and pass that as `&x`");
    }
  }
  return !argument.label && argument.inout == is_inout;
}

}  // namespace

bool ChorChecker::check_marks(const Arguments& arguments, const core::Type& function,
                              const std::string& callee) const {
  std::map<core::VariableId, Span> passed;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (!check_mark(context_, arguments[i], function.inout[i], callee)) return false;
    const syntax::Name* name = arguments[i].inout ? plain_name(*arguments[i].value) : nullptr;
    const auto binding = name != nullptr ? find_variable(*name) : std::nullopt;
    if (!binding) continue;
    const auto [first, is_new] = passed.emplace(binding->variable, name->span);
    if (is_new) continue;
    context_
        .error(Code::NotAssignable, name->span,
               fmt::format("`{}` is passed in place twice", name->text))
        .label(first->second, "first here")
        .note("each `inout` parameter needs a `var` of its own, even for different members");
    return false;
  }
  return true;
}

TermPtr ChorChecker::in_place(const syntax::Expr& argument) {
  const syntax::Name* name = plain_name(argument);
  const auto binding = name != nullptr ? find_variable(*name) : std::nullopt;
  if (!binding) {
    // A name that means nothing has a better message of its own.
    if (name == nullptr || !infer(argument, nullptr)->type->is(TypeTag::Error)) {
      context_
          .error(Code::NotAssignable, argument.span, "a `chor` takes only a whole `var` with `&`")
          .note("name the `var` alone, as in `step(&u)`. For a part of one, use a `fn`");
    }
    return error_term(argument.span);
  }
  context_.record(name->span, {binding->variable});
  if (!enclosure_.check_assignable(*binding, *name) ||
      !enclosure_.check_kept_equal(binding->variable, *name)) {
    return error_term(argument.span);
  }
  const Span declared = context_.program.variables[binding->variable].span;
  TypeRef type = head(context_.program.variables[binding->variable].type);
  if (type->is(TypeTag::Each)) type = enclosure_.type_here(*binding, *name);
  if (type->is(TypeTag::Error)) return error_term(argument.span);
  if (const LocationSet absent = context_.outside(type->set, enclosure_.conclave());
      !absent.empty()) {
    context_
        .error(Code::OutsideConclave, argument.span,
               fmt::format("the conclave {} cannot pass `{}` with `&` without {}",
                           context_.show(enclosure_.conclave()), name->text,
                           context_.in_words(absent)))
        .label(declared, "this has type " + context_.show(type))
        .note(kCopiesNote);
    return error_term(argument.span);
  }
  return make_term(argument.span, type, core::term::Variable{binding->variable, true});
}

TermPtr ChorChecker::fit_in_place(TermPtr argument, const TypeRef& parameter) {
  const TypeRef given = argument->type;
  const TypeRef wanted = head(parameter);
  if (given->is(TypeTag::Error) || wanted->is(TypeTag::Error)) return error_term(argument->span);
  if (given->tag != wanted->tag || !context_.inference.unify(given->element(), wanted->element())) {
    Diagnostic& report = context_.mismatch(argument->span, wanted, given);
    report.fix.reset();
    report.note("a `var` is not converted on its way to an `inout` parameter");
    return error_term(argument->span);
  }
  const bool covers = context_.is_subset(wanted->set, given->set);
  if (covers && (given->is(TypeTag::Each) || context_.is_subset(given->set, wanted->set))) {
    argument->type = wanted;
    return argument;
  }
  const core::Variable& variable =
      context_.program.variables[std::get<core::term::Variable>(argument->node).variable];
  const std::string message =
      covers
          ? fmt::format("{} would change `{}` without {}", context_.in_words(wanted->set),
                        variable.name, context_.in_words(context_.outside(given->set, wanted->set)))
          : fmt::format("`{}` is not held by {}", variable.name,
                        context_.in_words(context_.outside(wanted->set, given->set)));
  Diagnostic& report = context_.error(Code::NotHeld, argument->span, message);
  report.label(variable.span, "this has type " + context_.show(variable.type))
      .label(argument->span, "the parameter has type " + context_.show(wanted));
  if (covers) report.note(kCopiesNote);
  return error_term(argument->span);
}

}  // namespace lqc::check
