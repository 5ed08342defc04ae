#include "core/receivers_fix.hpp"

#include <fmt/format.h>

#include "core/print.hpp"

namespace lqc::core {
namespace {

/// `{A, B}` gives `A, B`.
std::string without_braces(std::string_view set) {
  if (!set.starts_with('{')) return std::string(set);
  const std::size_t first = set.find_first_not_of("{ \t\r\n");
  return std::string(set.substr(first, set.find_last_not_of("}, \t\r\n") + 1 - first));
}

/// Looks through the conversions that the checker put round a term.
const Term* as_written(const Term* value) {
  const auto* narrow = std::get_if<term::Narrow>(&value->node);
  if (narrow == nullptr || !std::holds_alternative<term::Send>(narrow->value->node)) return value;
  return narrow->value.get();
}

}  // namespace

std::optional<Fix> add_receivers(const Term& value, const LocationSet& missing,
                                 const Program& program, const Sources& sources) {
  const Term& written = *as_written(&value);
  std::vector<std::string> names = covering_names(missing, program);
  if (!written.type->is(TypeTag::At) || names.empty()) return std::nullopt;
  const std::string description = fmt::format("send it to {} too", set_of(names));

  if (const auto* send = std::get_if<term::Send>(&written.node)) {
    if (send->inferred) return std::nullopt;
    names.insert(names.begin(), without_braces(sources.text(send->receivers_span)));
    return Fix{description, send->receivers_span, set_of(names)};
  }
  const auto sender = nameable_location(written.type->set, program);
  if (!sender) return std::nullopt;
  const bool is_sole = as_location(written.type->set, program.type_variables).has_value();
  const Span end{written.span.file, written.span.end, written.span.end};
  return Fix{description, end,
             fmt::format("{} ~> {}", is_sole ? "" : " from " + *sender, set_of(names))};
}

}  // namespace lqc::core
