#include "check/local/site.hpp"

#include <fmt/format.h>

namespace lqc::check {
namespace {

TypeRef declared_type(const Context& context, core::VariableId variable) {
  return context.inference.head(context.program.variables[variable].type);
}

/// `e` becomes `S.e`, with parentheses unless it is a single call.
Fix locate(const Site& site, const std::string& prefix) {
  const Span span = site.span;
  const std::string_view text = site.context.sources.text(span);
  if (site.is_assignment)
    return {"say where it runs", span, fmt::format("{}.{{ {}; }}", prefix, text)};
  const bool is_call = text.ends_with(')') && text.find('(') < text.find_first_of(" +-*/");
  return {"say where it runs", span,
          is_call ? fmt::format("{}.{}", prefix, text) : fmt::format("{}.({})", prefix, text)};
}

}  // namespace

bool Site::admit(core::VariableId variable) {
  const TypeRef type = declared_type(context, variable);
  if (!type->is_located()) return type->is(TypeTag::Error);
  if (is_open) {
    const LocationSet common = context.meet(where, type->set);
    if (common.empty()) return false;
    where = common;
    each = each || type->is(TypeTag::Each);
  }
  return context.is_subset(where, type->set) && (type->is(TypeTag::At) || is_solitary());
}

void Site::admit(const LocationSet& set) {
  if (!is_open) return;
  const LocationSet common = context.meet(where, enclosure.knowers(set));
  if (!common.empty()) where = common;
}

void Site::report_unreadable(core::VariableId variable, const syntax::Name& use) const {
  const TypeRef type = declared_type(context, variable);
  const Span declared = context.program.variables[variable].span;
  if (!type->is_located()) {
    Diagnostic& report = context.error(
        Code::TypeMismatch, use.span,
        fmt::format("local code cannot use `{}`, which is not a located value", use.text));
    report.label(declared, type->is(TypeTag::Nothing) ? "this is given no value"
                                                      : "this has type " + context.show(type));
    if (type->is(TypeTag::Teams)) {
      report.note(fmt::format(
          "inside `on Team, key in {} {{ }}`, local code can use `Team` and `key`", use.text));
    }
  } else if (!context.is_subset(where, type->set)) {
    enclosure.report_not_held(variable, use.span, context.outside(where, type->set));
  } else {
    context
        .error(Code::NotHeld, use.span,
               fmt::format("`{}` is per-rank, so it has no one value for all of {}", use.text,
                           context.in_words(where)))
        .label(declared, "this has type " + context.show(type))
        .suggest(Fix{"let each rank use its own", {span.file, span.begin, span.begin}, "each "});
  }
}

void Site::report_needs_location(core::VariableId variable, const syntax::Name& use,
                                 const Effect& effect) const {
  const TypeRef type = declared_type(context, variable);
  if (!type->is_located()) {
    if (!type->is(TypeTag::Error)) report_unreadable(variable, use);
    return;
  }
  const std::string holders = context.show(type->set);
  Diagnostic& report =
      context.error(Code::TypeMismatch, use.span,
                    fmt::format("code that computes with `{}` needs a location", use.text));
  if (type->is(TypeTag::At)) {
    const bool needs_each = effect.io && !context.as_location(type->set);
    report.suggest(locate(*this, needs_each ? "each " + holders : holders));
    return;
  }
  report
      .note(fmt::format("it is per-rank: compute with it in `each {0}.( )`, and branch on it in "
                        "`each {0}.{{ if ... }}`",
                        holders))
      .note("for what only one rank does, no test is needed: name the rank, as in `A.print(x)`");
}

bool Site::check_assignable(const ChorBinding& binding, const syntax::Name& use) const {
  if (!enclosure.check_assignable(binding, use) ||
      !enclosure.check_kept_equal(binding.variable, use)) {
    return false;
  }
  const TypeRef type = declared_type(context, binding.variable);
  if (!type->is(TypeTag::At)) return true;
  const LocationSet others = context.outside(type->set, where);
  if (others.empty() && !each) return true;
  const std::string message =
      each ? fmt::format("code under `each` cannot assign `{}`, which is not per-rank", use.text)
           : fmt::format("{} cannot assign `{}` without {}", context.in_words(where), use.text,
                         context.in_words(others));
  context.error(Code::NotHeld, use.span, message)
      .label(context.program.variables[binding.variable].span,
             "this has type " + context.show(type))
      .note(fmt::format("all copies must stay the same, so the code must run at exactly {}",
                        context.show(type->set)));
  return false;
}

void Site::check_effect(const Effect& effect) const {
  if (!effect.io || (is_solitary() && !is_bare)) return;
  const std::string cause = context.quote(*effect.io, "this");
  if (is_bare) {
    const auto& declared = context.program.declared;
    context
        .error(Code::ImpureReplica, *effect.io,
               fmt::format("{} is `io`, so it needs a location to run at", cause))
        .suggest(locate(*this, declared.empty() ? "A" : declared.front().name));
    return;
  }
  context
      .error(Code::ImpureReplica, *effect.io,
             fmt::format("{} is `io`, so {} could get different results", cause,
                         context.in_words(where)))
      .note("ranks that disagree could take different branches and deadlock")
      .note(fmt::format("run it at one location and send the result, or write `each {}.` for a "
                        "result on each rank",
                        context.show(where)));
}

}  // namespace lqc::check
