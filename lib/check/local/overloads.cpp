// Which form of a library function a call means. The form that is declared first is meant wherever
// the types leave a choice, so a form that is added later never changes what a program means.

#include <fmt/format.h>

#include <algorithm>

#include "check/local/local_checker.hpp"
#include "check/local/slips.hpp"
#include "check/types/grids.hpp"

namespace lqc::check {
namespace {

bool have_one_head(const core::Type& a, const core::Type& b) {
  return a.tag == b.tag && a.id == b.id;
}

/// How many nodes of `given` the pattern spells out. None if the two differ.
std::optional<int> likeness(const Inference& inference, const core::Type& pattern,
                            const TypeRef& given) {
  if (pattern.is(TypeTag::Variable)) return 0;
  const TypeRef known = inference.head(given);
  if (!have_one_head(pattern, *known) || pattern.parts.size() != known->parts.size()) return {};
  int total = 1;
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    const auto part = likeness(inference, *pattern.parts[i], known->parts[i]);
    if (!part) return {};
    total += *part;
  }
  return total;
}

/// `[complex]` suits a `[complex]` better than `[T]` does, and that better than `T`.
std::optional<int> suitability(const Inference& inference, const core::Type& parameter,
                               const TypeRef& given) {
  if (parameter.is(TypeTag::Variable)) return 0;
  if (!have_one_head(parameter, *given)) return {};
  return 1 + likeness(inference, parameter, given).value_or(0);
}

}  // namespace

std::optional<core::FunctionId> LocalChecker::choose_overload(const Overloads& functions,
                                                              std::size_t arity,
                                                              const TypeRef& first,
                                                              const syntax::Name& name) {
  if (functions.size() == 1) return functions.front();
  const TypeRef given = head(first);
  std::optional<core::FunctionId> best;
  std::optional<int> best_suitability;
  for (const core::FunctionId id : functions) {
    const auto parameters = context_.signatures.at(id).type->parameters();
    if (parameters.size() != arity) continue;
    if (!given || given->is(TypeTag::Unknown) || given->is(TypeTag::Error)) return id;
    const auto how_well = suitability(context_.inference, *parameters.front(), given);
    if (how_well <= best_suitability) continue;
    best = id;
    best_suitability = how_well;
  }
  if (best) return best;
  Diagnostic& report = context_.error(
      Code::TypeMismatch, name.span,
      given ? fmt::format("`{}` does not apply to {}", name.text, context_.show(given))
            : fmt::format("`{}` does not take {} arguments", name.text, arity));
  for (const core::FunctionId id : functions) {
    report.note("it can be " + context_.show(context_.signatures.at(id).type));
  }
  const auto takes_array = [&](core::FunctionId id) {
    const auto parameters = context_.signatures.at(id).type->parameters();
    return parameters.size() == arity && parameters.front()->is(TypeTag::Array);
  };
  if (given && arity > 0 && std::ranges::any_of(functions, takes_array))
    advise_listing(context_, report, given);
  return std::nullopt;
}

/// Among the forms whose first parameter is that of `chosen`, such as the `locs` of `cartesian`.
core::FunctionId LocalChecker::form_by_second(const Overloads& rivals, core::FunctionId chosen,
                                              const syntax::Call& call,
                                              std::vector<ExprPtr>& arguments) {
  const auto parameter = [&](core::FunctionId id, std::size_t i) {
    return context_.signatures.at(id).type->parts[i];
  };
  if (arguments.size() < 2 || parameter(chosen, 0)->has_variables) return chosen;
  Overloads alike = rivals;
  std::erase_if(alike, [&](core::FunctionId id) {
    return !context_.inference.could_fit(parameter(id, 0), parameter(chosen, 0));
  });
  if (alike.size() < 2) return chosen;
  const TypeRef usual = parameter(chosen, 1);
  if (!arguments[1])
    arguments[1] = argument(call.arguments[1], usual->has_variables ? nullptr : usual);
  const TypeRef given = head(arguments[1]->type);
  // The first of the best, which is `chosen` if none suits.
  return *std::ranges::max_element(alike, {}, [&](core::FunctionId id) {
    return suitability(context_.inference, *parameter(id, 1), given).value_or(-1);
  });
}

/// Forms that take equally many arguments are told apart by the first, or else by the second, which
/// this then checks.
std::optional<core::FunctionId> LocalChecker::called_form(const Overloads& functions,
                                                          const syntax::NameExpr& name,
                                                          const syntax::Call& call,
                                                          const TypeRef& expected,
                                                          std::vector<ExprPtr>& arguments) {
  Overloads rivals = functions;
  std::erase_if(rivals, [&](core::FunctionId id) {
    return context_.program.functions[id].parameters.size() != arguments.size();
  });
  if (rivals.size() <= 1) return choose_overload(functions, arguments.size(), nullptr, name.name);

  TypeRef usual = context_.signatures.at(rivals.front()).type;
  const syntax::Call::Argument& first = call.arguments.front();
  // In `max(0, x)` it is x that says what the 0 is.
  if (usual->parts.front()->is(TypeTag::Variable) && is_flexible_number(*first.value)) {
    return rivals.front();
  }
  if (name.type_arguments.empty()) {
    const bool is_known = expected && !context_.inference.resolve(expected)->has_unknowns;
    usual = guided_instance(usual, is_known ? expected : nullptr);
  } else if (name.type_arguments.size() == usual->binders.size()) {
    // Only the form that is chosen makes demands on them.
    const std::size_t demands = context_.requirements.size();
    const auto types = type_arguments(usual->binders, name.type_arguments, name.name);
    context_.requirements.resize(demands);
    if (!types) return std::nullopt;
    usual = core::instantiate(usual, *types);
  }
  if (!arguments.front()) {
    arguments.front() = argument(first, usual->binders.empty() ? usual->parts.front() : nullptr);
  }
  if (selects_form(array_form_of(functions, arguments.size()), *arguments.front(), 0))
    return rivals.front();
  const auto id = choose_overload(functions, arguments.size(), arguments.front()->type, name.name);
  return id ? std::optional(form_by_second(rivals, *id, call, arguments)) : id;
}

/// The form that a name means as a value.
std::optional<core::FunctionId> LocalChecker::named_form(const Overloads& functions,
                                                         const syntax::Name& name,
                                                         const TypeRef& expected) {
  if (makes_grid(context_, functions.front())) {
    context_.error(Code::TypeMismatch, name.span, "`cartesian` can only be called")
        .note("the type of a grid depends on the set that the call names");
    return std::nullopt;
  }
  if (expected && expected->is(TypeTag::Function)) {
    const std::size_t arity = expected->parameters().size();
    return choose_overload(functions, arity, arity > 0 ? expected->parts[0] : nullptr, name);
  }
  const auto arity_of = [&](core::FunctionId id) {
    return context_.program.functions[id].parameters.size();
  };
  const auto is_like_first = [&](core::FunctionId id) {
    return arity_of(id) == arity_of(functions.front());
  };
  if (std::all_of(functions.begin(), functions.end(), is_like_first)) return functions.front();
  context_
      .error(Code::TypeMismatch, name.span,
             fmt::format("`{}` has several forms, and nothing here says which is meant", name.text))
      .note(fmt::format("write a closure with types, such as `|x: [int]| {}(x)`", name.text));
  return std::nullopt;
}

}  // namespace lqc::check
