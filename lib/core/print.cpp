#include "core/print.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace lqc::core {
namespace {

/// Takes the largest declarations that lie within `ranks`, and leaves in `ranks` what they miss.
std::vector<std::string> take_declared(RankSet& ranks, const Program& program) {
  std::vector<const NamedRanks*> within;
  for (const NamedRanks& named : program.declared) {
    if (ranks.includes(named.ranks)) within.push_back(&named);
  }
  std::stable_sort(within.begin(), within.end(), [](const NamedRanks* a, const NamedRanks* b) {
    return std::pair(a->ranks.size(), a->is_location) > std::pair(b->ranks.size(), b->is_location);
  });
  std::vector<const NamedRanks*> taken;
  for (const NamedRanks* named : within) {
    if ((ranks & named->ranks).empty()) continue;
    ranks = ranks - named->ranks;
    taken.push_back(named);
  }
  std::sort(taken.begin(), taken.end(),
            [](const NamedRanks* a, const NamedRanks* b) { return a->ranks < b->ranks; });
  std::vector<std::string> names;
  names.reserve(taken.size());
  for (const NamedRanks* named : taken) names.push_back(named->name);
  return names;
}

std::string interval_text(RankSet::Interval interval) {
  if (interval.end == RankSet::kOpenEnd) return fmt::format("{}..", interval.begin);
  if (interval.end == interval.begin + 1) return std::to_string(interval.begin);
  return fmt::format("{}..{}", interval.begin, interval.end);
}

void add_variables(std::vector<std::string>& names, const LocationSet& set,
                   const Program& program) {
  for (const TypeVariableId id : set.variables) names.push_back(program.type_variables[id].name);
}

std::string list_text(std::span<const TypeRef> types, const Program& program) {
  std::vector<std::string> items;
  for (const TypeRef& type : types) items.push_back(to_string(*type, program));
  return comma_separated(items);
}

std::string binders_text(const Type& function, const Program& program) {
  std::vector<std::string> items;
  for (const Binder& binder : function.binders) {
    const TypeVariable& variable = program.type_variables[binder.variable];
    std::string text = variable.name;
    if (is_location_kind(variable.kind)) {
      text += variable.kind == Kind::Loc ? ": loc" : ": locs";
      if (binder.bound.ranks != program.everyone) text += " in " + to_string(binder.bound, program);
    } else if (function.is(TypeTag::ChorFunction)) {
      text += variable.kind == Kind::Type ? ": type" : ": chor";
    }
    items.push_back(text);
  }
  return items.empty() ? "" : "<" + comma_separated(items) + ">";
}

/// A function type needs parentheses before `@` and `on`.
std::string closed_text(const Type& type, const Program& program) {
  const bool open = type.is(TypeTag::Function) || type.is(TypeTag::ChorFunction);
  return open ? "(" + to_string(type, program) + ")" : to_string(type, program);
}

std::string function_text(const Type& type, const Program& program) {
  const bool is_chor = type.is(TypeTag::ChorFunction);
  std::vector<std::string> parameters;
  for (std::size_t i = 0; i < type.parameters().size(); ++i) {
    parameters.push_back((type.inout[i] ? "inout " : "") + to_string(*type.parts[i], program));
  }
  std::string text = fmt::format("{}{}{}({})", type.io ? "io " : "", is_chor ? "chor" : "fn",
                                 binders_text(type, program), comma_separated(parameters));
  const bool is_conclave = is_chor && type.set.ranks != program.everyone;
  const Type& result = *type.result();
  if (!result.is_unit() && !result.is(TypeTag::Nothing)) {
    text += " -> " + (is_conclave ? closed_text(result, program) : to_string(result, program));
  }
  return is_conclave ? text + " on " + to_string(type.set, program) : text;
}

std::string bounded_text(std::string_view name, const Type& type, const Program& program) {
  return fmt::format("{}<{}>", name, to_string(type.set, program));
}

}  // namespace

std::string comma_separated(const std::vector<std::string>& items) {
  std::string text;
  for (const std::string& item : items) text += (&item == items.data() ? "" : ", ") + item;
  return text;
}

std::string one_line(std::string_view source) {
  constexpr std::size_t kLongest = 72;
  std::string text;
  for (const char c : source) {
    const auto byte = static_cast<unsigned char>(c);
    if (text.size() >= kLongest && (byte & 0xC0U) != 0x80U) return text + " ...";
    if (std::isspace(byte) == 0) {
      text += c;
    } else if (!text.ends_with(' ')) {
      text += ' ';
    }
  }
  return text;
}

std::string set_of(const std::vector<std::string>& names) {
  return names.size() == 1 ? names.front() : "{" + comma_separated(names) + "}";
}

std::vector<std::string> names_of(const RankSet& ranks, const Program& program) {
  RankSet rest = ranks;
  std::vector<std::string> names = take_declared(rest, program);
  for (const auto& interval : rest.intervals()) names.push_back(interval_text(interval));
  return names;
}

std::vector<std::string> covering_names(const LocationSet& set, const Program& program) {
  RankSet rest = set.ranks;
  std::vector<std::string> names = take_declared(rest, program);
  while (!rest.empty()) {
    const NamedRanks* named = program.declaration_of(rest.intervals().front().begin);
    if (named == nullptr) break;
    names.push_back(named->name);
    rest = rest - named->ranks;
  }
  add_variables(names, set, program);
  return names;
}

std::optional<std::string> nameable_location(const LocationSet& set, const Program& program) {
  for (const NamedRanks& named : program.declared) {
    if (named.is_location && set.ranks.includes(named.ranks)) return named.name;
  }
  for (const TypeVariableId id : set.variables) {
    if (program.type_variables[id].kind == Kind::Loc) return program.type_variables[id].name;
  }
  return std::nullopt;
}

std::string in_words(const LocationSet& set, const Program& program) {
  RankSet rest = set.ranks;
  std::vector<std::string> names = take_declared(rest, program);
  for (const auto& interval : rest.intervals()) {
    const NamedRanks* named = program.declaration_of(interval.begin);
    names.push_back(fmt::format("{} {}{}", interval.end == interval.begin + 1 ? "rank" : "ranks",
                                interval_text(interval),
                                named == nullptr ? "" : " of " + named->name));
  }
  add_variables(names, set, program);
  if (names.size() < 2) return comma_separated(names);
  const std::string last = names.back();
  names.pop_back();
  return comma_separated(names) + " and " + last;
}

std::string to_string(const LocationSet& set, const Program& program) {
  std::vector<std::string> names = names_of(set.ranks, program);
  add_variables(names, set, program);
  return set_of(names);
}

std::string to_string(const Type& type, const Program& program) {
  switch (type.tag) {
#define LQC_NUMBER(kind, name, type) case TypeTag::kind:
#include "support/numbers.def"
#undef LQC_NUMBER
    return std::string(type.number().name);
    case TypeTag::Bool:
      return "bool";
    case TypeTag::String:
      return "string";
    case TypeTag::TypeRep:
      return "tyrep";
    case TypeTag::Tuple:
    case TypeTag::ChorTuple:
      return "(" + list_text(type.parts, program) + (type.parts.size() == 1 ? ",)" : ")");
    case TypeTag::Array:
      return "[" + to_string(*type.element(), program) + "]";
    case TypeTag::Function:
    case TypeTag::ChorFunction:
      return function_text(type, program);
    case TypeTag::Loc:
      return bounded_text("loc", type, program);
    case TypeTag::Locs:
      return bounded_text("locs", type, program);
    case TypeTag::Teams:
      return bounded_text("Teams", type, program);
    case TypeTag::Nothing:
      return "()";
    case TypeTag::At:
    case TypeTag::Each:
      return closed_text(*type.element(), program) + (type.is(TypeTag::Each) ? "@each " : "@") +
             to_string(type.set, program);
    case TypeTag::Data:
      return program.data_types[type.data()].name +
             (type.parts.empty() ? "" : "<" + list_text(type.parts, program) + ">");
    case TypeTag::Variable:
      return program.type_variables[type.variable()].name;
    case TypeTag::Set:
      return to_string(type.set, program);
    case TypeTag::Unknown:
    case TypeTag::Error:
      break;
  }
  return "_";
}

}  // namespace lqc::core
