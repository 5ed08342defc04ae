#pragma once

// What to say of code that would be right in another language.

#include <optional>
#include <string>

#include "check/context.hpp"

namespace lqc::check {

bool is_map(const Context& context, const core::Type& type);

/// If a value that is no array has elements, this says how to list them. `element` is the type that
/// they should have, and may be null.
void advise_listing(const Context& context, Diagnostic& report, const TypeRef& found,
                    const TypeRef& element = nullptr);

/// How to write `base.name(...)`, if `name` is a function. `call` is null for a plain `base.name`.
std::optional<std::string> advice_on_method(const Context& context, Span base,
                                            const syntax::Name& name, const syntax::Call* call);

/// Reports `[0] * n` and `"ab" * n`, in either order. False for any other product.
bool refuse_repetition(Context& context, const core::Expr& left, const core::Expr& right,
                       Span span);

}  // namespace lqc::check
