#include "check/local/slips.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lqc::check {

bool is_map(const Context& context, const core::Type& type) {
  if (!type.is(TypeTag::Data)) return false;
  const core::DataType& data = context.program.data_types[type.data()];
  return data.is_library && data.name == "Map";
}

void advise_listing(const Context& context, Diagnostic& report, const TypeRef& found,
                    const TypeRef& element) {
  const TypeRef type = context.inference.head(found);
  const TypeRef wanted = context.inference.head(element);
  const auto may_be = [&](TypeTag tag) {
    return !wanted || wanted->is(TypeTag::Unknown) || wanted->is(tag);
  };
  if (context.is_range(*type) && may_be(TypeTag::Int)) {
    report.note("`range(a, b)` gives the ints of `a..b` as an array");
  } else if (type->is(TypeTag::String) && may_be(TypeTag::String)) {
    report.note("`chars(s)` gives the characters of a string as an array");
  } else if (is_map(context, *type)) {
    report.note(
        "`entries(m)` gives a map's `(key, value)` pairs as an array. There are `keys(m)` and "
        "`values(m)` too");
  }
}

std::optional<std::string> advice_on_method(const Context& context, Span base,
                                            const syntax::Name& name, const syntax::Call* call) {
  const auto* forms = std::get_if<Overloads>(context.symbols.value(name));
  if (forms == nullptr) return std::nullopt;
  const bool changes_base = std::ranges::all_of(*forms, [&](core::FunctionId id) {
    const std::vector<bool>& inout = context.signatures.at(id).type->inout;
    return !inout.empty() && inout.front();
  });
  std::string arguments = fmt::format("{}{}", changes_base ? "&" : "", context.sources.text(base));
  for (std::size_t i = 0; call != nullptr && i < call->arguments.size(); ++i) {
    const syntax::Call::Argument& argument = call->arguments[i];
    const std::string_view text = context.sources.text(argument.value->span);
    arguments += fmt::format(", {}{}", argument.inout ? "&" : "",
                             text.find('\n') == std::string_view::npos ? text : "...");
  }
  return fmt::format("there are no methods: write `{}({})`", name.text, arguments);
}

bool refuse_repetition(Context& context, const core::Expr& left, const core::Expr& right,
                       Span span) {
  const bool is_count_first = context.inference.head(left.type)->is_integer();
  const core::Expr& count = is_count_first ? left : right;
  const core::Expr& repeated = is_count_first ? right : left;
  const TypeRef type = context.inference.head(repeated.type);
  if (!context.inference.head(count.type)->is_integer() ||
      !(type->is(TypeTag::Array) || type->is(TypeTag::String))) {
    return false;
  }
  Diagnostic& report =
      context.error(Code::TypeMismatch, span, "`*` does not apply to " + context.show(type));
  const auto text = [&](const core::Expr& part) { return context.sources.text(part.span); };
  const auto* literal = std::get_if<core::expr::Aggregate>(&repeated.node);
  if (type->is(TypeTag::String)) {
    report.note(fmt::format("to repeat it, write `repeat({}, {})`", text(repeated), text(count)));
  } else if (literal != nullptr && literal->elements.size() == 1) {
    report.note(fmt::format("for an array of copies, write `array({}, {})`", text(count),
                            text(*literal->elements.front())));
  } else {
    report.note(
        "`array(n, x)` gives n copies of x. To multiply each element, use `map` or a numeric "
        "array");
  }
  return true;
}

}  // namespace lqc::check
