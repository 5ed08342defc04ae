#include "check/context.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "check/library_names.hpp"
#include "check/local/slips.hpp"
#include "core/print.hpp"
#include "support/invariant.hpp"
#include "support/limits.hpp"
#include "support/suggest.hpp"

namespace lqc::check {

Diagnostic& Context::unknown_name(
    const syntax::Name& name, std::string_view what,
    const std::function<std::vector<std::string>()>& candidates) const {
  Diagnostic& report =
      error(Code::UnknownName, name.span, fmt::format("there is no {} `{}`", what, name.text));
  if (--suggestions_left < 0) return report;
  std::vector<std::string> names = candidates();
  std::erase(names, name.text);
  if (const auto closest = closest_name(name.text, names)) {
    report.suggest(Fix{fmt::format("did you mean `{}`?", *closest), name.span, *closest});
  }
  return report;
}

void Context::duplicate_name(const syntax::Name& name, Span first) const {
  error(Code::DuplicateName, name.span, fmt::format("`{}` is declared twice", name.text))
      .label(first, "first here")
      .label(name.span, "and again here");
}

Diagnostic& Context::mismatch(Span span, const TypeRef& expected, const TypeRef& found) {
  inference.refute(expected, found);
  const TypeRef want = inference.head(expected);
  const TypeRef have = inference.head(found);
  const auto words = [&](const TypeRef& type) {
    return type->is(TypeTag::Nothing) ? "no value" : show(type);
  };
  Diagnostic& report = error(Code::TypeMismatch, span,
                             fmt::format("expected {}, found {}", words(want), words(have)));
  if (want->is_number() && have->is_number()) {
    const std::string_view text = sources.text(span);
    if (want->is_real() && text.find_first_not_of("-0123456789_") == std::string_view::npos) {
      return report.suggest(Fix{"write it with a fraction", span, fmt::format("{}.0", text)});
    }
    const bool is_atom = text.find(' ') == std::string_view::npos;
    const std::string operand = is_atom ? std::string(text) : fmt::format("({})", text);
    report.suggest(Fix{"numbers are converted only with `as`", span,
                       operand + " as " + to_string(*want, program)});
  } else if (axes_of(want) > 0 && have->is(TypeTag::Array)) {
    report.note("`reshape(xs, shape)` makes a numeric array of a `[T]`");
  } else if (want->is(TypeTag::Array) && axes_of(have) > 0) {
    report.note("`flatten(a)` gives the elements of a numeric array as a `[T]`, with no copy");
  } else if (want->is(TypeTag::Array)) {
    advise_listing(*this, report, have, want->element());
  } else if (axes_of(want) > 0 && have->is_number()) {
    report.note("to set every element, assign a slice, as in `a[..] = 0.0`");
  } else if (want->is(TypeTag::String) && have->is_number()) {
    report.note("to put a value in a string, write it in braces: \"x = {x}\"");
  } else if (want->is(TypeTag::Function) && have->io && !want->io) {
    report.note("this function is `io`, and only a pure one is allowed here");
  }
  return report;
}

void Context::wrong_count(Span span, std::string_view subject, std::string_view noun,
                          std::size_t expected, std::size_t found) const {
  error(Code::TypeMismatch, span,
        fmt::format("{} takes {} {}{}, not {}", subject, expected, noun, expected == 1 ? "" : "s",
                    found));
}

void Context::limit_size(TypeRef& type, Span span) {
  if (!inference.take_overflow() && type->size <= kMaxTypeSize) return;
  error(Code::Limit, span, fmt::format("a type here has more than {} parts", kMaxTypeSize));
  type = error_type();
}

std::string Context::show(const TypeRef& type) {
  return "`" + to_string(*inference.resolve(type), program) + "`";
}

std::string Context::show(const LocationSet& set) const {
  return to_string(set, program);
}

std::string Context::in_words(const LocationSet& set) const {
  return core::in_words(set, program);
}

std::string Context::quote(Span span, std::string_view fallback) const {
  constexpr std::size_t kLongest = 40;
  const std::string_view text = sources.text(span);
  const bool fits = text.size() <= kLongest && text.find_first_of("\r\n") == std::string_view::npos;
  return fits ? fmt::format("`{}`", text) : std::string(fallback);
}

TypeRef Context::range_type() const {
  return core::data_type(symbols.library().types.at("Range"), {});
}

bool Context::is_range(const core::Type& type) const {
  return type.is(TypeTag::Data) && type.data() == symbols.library().types.at("Range");
}

TypeRef Context::step_range_type() const {
  return core::data_type(symbols.library().types.at("StepRange"), {});
}

bool Context::is_step_range(const core::Type& type) const {
  return type.is(TypeTag::Data) && type.data() == symbols.library().types.at("StepRange");
}

TypeRef Context::array_of(std::size_t axes, TypeRef element) const {
  return core::data_type(symbols.library().types.at(fmt::format("Array{}", axes)),
                         {std::move(element)});
}

std::size_t Context::axes_of(const TypeRef& type) const {
  const TypeRef known = inference.head(type);
  return known->is(TypeTag::Data) ? program.data_types[known->data()].axes() : 0;
}

core::FunctionId Context::library_function(const std::string& name) const {
  invariant(std::ranges::count(kImplicitFunctions, name) == 1, "an implicit function is listed");
  return std::get<Overloads>(symbols.library().values.at(name)).front();
}

}  // namespace lqc::check
