#include "check/types/resolve_types.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "support/overloaded.hpp"

namespace lqc::check {
namespace {

constexpr auto kPrimitiveTypes = std::to_array<std::pair<std::string_view, TypeTag>>({
#define LQC_NUMBER(kind, name, type) {name, TypeTag::kind},
#include "support/numbers.def"
#undef LQC_NUMBER
    {"bool", TypeTag::Bool},
    {"string", TypeTag::String},
    {"tyrep", TypeTag::TypeRep},
    {"loc", TypeTag::Loc},
    {"locs", TypeTag::Locs},
    {"Teams", TypeTag::Teams},
});

std::optional<core::TypeVariableId> find_variable(const Context& context, const std::string& name,
                                                  bool of_location_kind) {
  for (const Binding& binding : context.scope.find(name)) {
    const auto* id = std::get_if<core::TypeVariableId>(&binding);
    if (id != nullptr && is_location_kind(context.kind_of(*id)) == of_location_kind) return *id;
  }
  return std::nullopt;
}

std::vector<std::string> set_names(const Context& context) {
  std::vector<std::string> candidates;
  candidates.reserve(context.program.declared.size());
  for (const core::NamedRanks& named : context.program.declared) candidates.push_back(named.name);
  for (std::string& local : context.scope.names()) {
    if (find_variable(context, local, true)) candidates.push_back(std::move(local));
  }
  return candidates;
}

std::vector<std::string> type_names(const Context& context) {
  std::vector<std::string> candidates = context.symbols.type_names();
  for (const auto& primitive : kPrimitiveTypes) candidates.emplace_back(primitive.first);
  return candidates;
}

void report_unknown_set(const Context& context, const syntax::Name& name) {
  Diagnostic& report =
      context.unknown_name(name, "location or set", [&] { return set_names(context); });
  if (!context.scope.find(name.text).empty()) {
    report.note(fmt::format(
        "`{0}` is a variable. Use its value in local code, as in `A.({0}.field)`, or turn a `loc` "
        "value into a location with `let loc W = {0};`",
        name.text));
  }
}

/// Whether a type argument is written as a set. A type hides a set of the same name.
bool is_written_as_set(const Context& context, const syntax::Type& type) {
  const auto* named = std::get_if<syntax::NamedType>(&type.node);
  if (named == nullptr) return std::holds_alternative<syntax::Set>(type.node);
  const syntax::Name& name = named->name;
  const auto is_spelled = [&](const auto& primitive) { return primitive.first == name.text; };
  return !find_variable(context, name.text, false) && !context.symbols.type(name) &&
         std::ranges::none_of(kPrimitiveTypes, is_spelled) && find_set(context, name);
}

class TypeResolver {
 public:
  explicit TypeResolver(Context& context) : context_(context) {}

  TypeRef resolve(const syntax::Type& type, Kind kind) {
    if (is_location_kind(kind)) return set_argument(type, kind);
    TypeRef resolved = std::visit(
        Overloaded{
            [&](const syntax::NamedType& named) { return name(named); },
            [&](const syntax::TupleType& tuple) { return tuple_of(tuple, kind); },
            [&](const syntax::ArrayType& array) {
              return core::array_type(resolve(*array.element, Kind::Type));
            },
            [&](const syntax::FunctionType& function) { return function_of(function); },
            [&](const syntax::LocatedType& located) { return located_at(located); },
            [&](const syntax::Set&) { return wrong(type.span, "expected a type, found a set"); },
        },
        type.node);
    if (resolved->is(TypeTag::Error) || is_choreographic(*resolved) == (kind == Kind::Chor)) {
      return resolved;
    }
    if (kind == Kind::Type) {
      return wrong(type.span, fmt::format("{} is a choreographic type, but a local one is needed",
                                          context_.show(resolved)));
    }
    context_
        .error(Code::TypeMismatch, type.span,
               fmt::format("the local type {} needs a location here", context_.show(resolved)))
        .note("write `T@A` for a value that A holds, or `T@each S` for a per-rank value");
    return error_type();
  }

  /// K-Arrow under K-All. `parameters` have a `type` and an `inout`.
  template <class Header>
  TypeRef function_of(const Header& header) {
    const Scope::Block block(context_.scope);
    const Kind kind = header.is_chor ? Kind::Chor : Kind::Type;
    core::Type function{header.is_chor ? TypeTag::ChorFunction : TypeTag::Function};
    function.binders = declare_binders(context_, header.type_parameters, header.is_chor);
    for (const auto& parameter : header.parameters) {
      function.parts.push_back(resolve(*parameter.type, kind));
      function.inout.push_back(parameter.inout);
      if (parameter.inout && header.is_chor) {
        function.parts.back() = of_a_var(function.parts.back(), parameter.type->span);
      }
    }
    const TypeRef none = header.is_chor ? nothing_type() : unit_type();
    function.parts.push_back(header.result ? resolve(*header.result, kind) : none);
    if (header.is_chor) {
      const auto on = header.on ? resolve_set(context_, *header.on) : std::nullopt;
      function.set = on.value_or(context_.everyone());
    } else if (header.on) {
      wrong(header.on->span, "only a `chor` can have `on`");
    }
    if constexpr (std::is_same_v<Header, syntax::FunctionType>) function.io = header.io;
    return core::make_type(std::move(function));
  }

 private:
  TypeRef wrong(Span span, std::string message) const {
    context_.error(Code::TypeMismatch, span, std::move(message));
    return error_type();
  }

  /// The type of an `inout` parameter of a `chor`.
  TypeRef of_a_var(const TypeRef& type, Span span) const {
    if (type->is_located() || type->is(TypeTag::Error)) return type;
    context_
        .error(Code::TypeMismatch, span,
               fmt::format("an `inout` parameter must be located or per-rank, and {} is neither",
                           context_.show(type)))
        .note("it stands for a `var`, whose type is `T@S` or `T@each S`. Return any other value");
    return error_type();
  }

  bool is_choreographic(const core::Type& type) const {
    if (type.is(TypeTag::Variable)) return context_.kind_of(type.variable()) == Kind::Chor;
    if (type.is(TypeTag::Data)) {
      return context_.program.data_types[type.data()].form == core::DataType::Form::ChorEnum;
    }
    return type.tag >= TypeTag::Nothing;
  }

  TypeRef set_argument(const syntax::Type& type, Kind kind) {
    std::optional<LocationSet> set;
    const auto* named = std::get_if<syntax::NamedType>(&type.node);
    if (const auto* braces = std::get_if<syntax::Set>(&type.node)) {
      set = resolve_set(context_, *braces);
    } else if (named != nullptr && named->arguments.empty()) {
      set = resolve_set(context_, {type.span, {named->name}});
    } else {
      return wrong(type.span, "expected a location or a set, found a type");
    }
    if (!set) return error_type();
    if (kind == Kind::Locs) return set_type(TypeTag::Set, *set);
    if (const auto one = context_.as_location(*set)) return set_type(TypeTag::Set, *one);
    return wrong(type.span, "expected one location, found the set " + context_.show(*set));
  }

  /// K-Prod
  TypeRef tuple_of(const syntax::TupleType& tuple, Kind kind) {
    if (kind == Kind::Chor && tuple.elements.empty()) return nothing_type();
    core::Type type{kind == Kind::Chor ? TypeTag::ChorTuple : TypeTag::Tuple};
    for (const auto& element : tuple.elements) type.parts.push_back(resolve(*element, kind));
    return core::make_type(std::move(type));
  }

  /// K-At
  TypeRef located_at(const syntax::LocatedType& located) {
    const TypeRef local = resolve(*located.type, Kind::Type);
    const auto where = resolve_set(context_, located.where);
    return where ? core::located_type(local, *where, located.each) : error_type();
  }

  /// K-Var, K-Local, K-Rec
  TypeRef name(const syntax::NamedType& named) {
    if (const auto id = find_variable(context_, named.name.text, false)) {
      context_.record(named.name.span, {*id});
      return resolve_arguments(context_, {}, named.arguments, named.name) ? variable_type(*id)
                                                                          : error_type();
    }
    if (const auto data = context_.symbols.type(named.name)) {
      context_.record(named.name.span, {*data});
      if (context_.program.data_types[*data].grid_axes() > 0) return grid(named, *data);
      const auto arguments = resolve_arguments(
          context_, context_.program.data_types[*data].parameters, named.arguments, named.name);
      return arguments ? core::data_type(*data, *arguments) : error_type();
    }

    for (const auto& [spelling, tag] : kPrimitiveTypes) {
      if (spelling == named.name.text) return primitive(named, tag);
    }
    if (find_set(context_, named.name)) {
      return wrong(named.name.span,
                   fmt::format("expected a type, found the location `{}`", named.name.text));
    }
    context_.unknown_name(named.name, "type", [&] { return type_names(context_); });
    return error_type();
  }

  /// Local code has no set parameters, so a type parameter can stand for the set.
  TypeRef grid(const syntax::NamedType& named, core::DataId data) {
    if (named.arguments.size() != 1) {
      return wrong(named.name.span, fmt::format("`{0}` takes its set of ranks, as in `{0}<World>`",
                                                named.name.text));
    }
    const syntax::Type& written = *named.arguments.front();
    const auto* word = std::get_if<syntax::NamedType>(&written.node);
    const bool is_generic = word != nullptr && find_variable(context_, word->name.text, false);
    const TypeRef set = resolve(written, is_generic ? Kind::Type : Kind::Locs);
    return set->is(TypeTag::Error) ? set : core::data_type(data, {set});
  }

  TypeRef primitive(const syntax::NamedType& named, TypeTag tag) {
    if (tag != TypeTag::Loc && tag != TypeTag::Locs && tag != TypeTag::Teams) {
      return resolve_arguments(context_, {}, named.arguments, named.name) ? core::simple_type(tag)
                                                                          : error_type();
    }
    if (named.arguments.empty()) return set_type(tag, context_.everyone());
    if (named.arguments.size() > 1) {
      return wrong(named.name.span,
                   fmt::format("`{0}` takes one set, as in `{0}<{{A, B}}>`", named.name.text));
    }
    const TypeRef bound = set_argument(*named.arguments.front(), Kind::Locs);
    return bound->is(TypeTag::Error) ? bound : set_type(tag, bound->set);
  }

  Context& context_;
};

std::optional<core::Constraint> constraint_named(std::string_view word) {
  if (word == "number") return core::Constraint::Number;
  if (word == "arithmetic") return core::Constraint::Arithmetic;
  if (word == "real") return core::Constraint::Real;
  if (word == "integer") return core::Constraint::Integer;
  if (word == "element") return core::Constraint::Element;
  if (word == "array") return core::Constraint::Array;
  if (word == "json") return core::Constraint::Json;
  return std::nullopt;
}

Requirement::Need need_of(core::Constraint constraint) {
  if (constraint == core::Constraint::Arithmetic) return Requirement::Need::Arithmetic;
  if (constraint == core::Constraint::Element) return Requirement::Need::FileElement;
  if (constraint == core::Constraint::Array) return Requirement::Need::FileArray;
  if (constraint == core::Constraint::Json) return Requirement::Need::Json;
  if (constraint == core::Constraint::Real) return Requirement::Need::Real;
  return constraint == core::Constraint::Integer ? Requirement::Need::Integer
                                                 : Requirement::Need::Number;
}

void read_kind(const Context& context, const syntax::Name& word, bool is_chor,
               core::TypeVariable& variable) {
  if (word.text == "type") return;
  if (const auto constraint = constraint_named(word.text);
      constraint && context.symbols.in_library(word.span)) {
    variable.constraint = *constraint;
  } else if (!is_chor) {
    context.error(Code::TypeMismatch, word.span, "the parameters of local code can only be types")
        .note(fmt::format("write `<{}>`", variable.name));
  } else if (word.text == "loc") {
    variable.kind = Kind::Loc;
  } else if (word.text == "locs") {
    variable.kind = Kind::Locs;
  } else if (word.text == "chor") {
    variable.kind = Kind::Chor;
  } else {
    context
        .unknown_name(word, "kind",
                      [] { return std::vector<std::string>{"loc", "locs", "type", "chor"}; })
        .note("the kinds are `loc`, `locs`, `type` and `chor`");
  }
}

}  // namespace

std::optional<LocationSet> find_set(const Context& context, const syntax::Name& name) {
  if (const auto id = find_variable(context, name.text, true)) {
    context.record(name.span, {*id});
    return LocationSet::of(*id);
  }
  if (const auto* ranks = std::get_if<RanksId>(context.symbols.value(name))) {
    context.record(name.span, {*ranks});
    return LocationSet{context.program.declared[ranks->index].ranks};
  }
  return std::nullopt;
}

std::optional<LocationSet> resolve_set(Context& context, const syntax::Set& set) {
  LocationSet all;
  bool complete = true;
  for (const syntax::Name& name : set.names) {
    if (const auto part = find_set(context, name)) {
      all = all | *part;
    } else {
      report_unknown_set(context, name);
      complete = false;
    }
  }
  return complete ? std::optional(all) : std::nullopt;
}

std::optional<LocationSet> resolve_location(Context& context, const syntax::Name& name) {
  const TypeRef one = resolve_type(context, {name.span, syntax::NamedType{name}}, Kind::Loc);
  return one->is(TypeTag::Error) ? std::nullopt : std::optional(one->set);
}

TypeRef resolve_type(Context& context, const syntax::Type& type, Kind kind) {
  TypeRef resolved = TypeResolver(context).resolve(type, kind);
  context.limit_size(resolved, type.span);
  return resolved;
}

std::optional<std::vector<TypeRef>> resolve_arguments(Context& context,
                                                      std::span<const core::Binder> binders,
                                                      const std::vector<syntax::TypePtr>& arguments,
                                                      const syntax::Name& subject) {
  if (binders.size() != arguments.size()) {
    context.wrong_count(subject.span, "`" + subject.text + "`", "type argument", binders.size(),
                        arguments.size());
    return std::nullopt;
  }
  std::vector<TypeRef> types;
  types.reserve(binders.size());
  for (std::size_t i = 0; i < binders.size(); ++i) {
    const core::TypeVariableId parameter = binders[i].variable;
    const bool is_set =
        context.grid_sets.contains(parameter) && is_written_as_set(context, *arguments[i]);
    types.push_back(
        resolve_type(context, *arguments[i], is_set ? Kind::Locs : context.kind_of(parameter)));
  }
  const auto is_error = [](const TypeRef& type) { return type->is(TypeTag::Error); };
  if (std::any_of(types.begin(), types.end(), is_error)) return std::nullopt;
  if (!check_bounds(context, binders, types, subject)) return std::nullopt;
  return types;
}

bool check_bounds(Context& context, std::span<const core::Binder> binders,
                  std::span<const TypeRef> arguments, const syntax::Name& subject) {
  const core::Substitution substitution = bind_all(binders, arguments);
  bool within = true;
  for (std::size_t i = 0; i < binders.size(); ++i) {
    const core::TypeVariable& variable = context.program.type_variables[binders[i].variable];
    if (variable.constraint != core::Constraint::None) {
      context.requirements.push_back(
          {need_of(variable.constraint), arguments[i], subject.span, "`" + subject.text + "`"});
    }
    const LocationSet bound = substitute(binders[i].bound, substitution);
    if (!is_location_kind(variable.kind) || context.is_subset(arguments[i]->set, bound)) continue;
    within = false;
    context
        .error(Code::TypeMismatch, subject.span,
               fmt::format("{} is not known to lie in {}, as `{}` of `{}` must",
                           context.in_words(context.outside(arguments[i]->set, bound)),
                           context.show(bound), variable.name, subject.text))
        .label(variable.span, "the bound is declared here");
  }
  return within;
}

std::vector<core::Binder> declare_binders(Context& context,
                                          const std::vector<syntax::TypeParameter>& parameters,
                                          bool is_chor) {
  std::vector<core::Binder> binders;
  std::vector<const syntax::Name*> names;
  for (const syntax::TypeParameter& parameter : parameters) {
    core::TypeVariable variable{parameter.name.text, parameter.name.span};
    if (parameter.kind) read_kind(context, *parameter.kind, is_chor, variable);
    if (is_location_kind(variable.kind)) {
      const auto bound = parameter.bound ? resolve_set(context, *parameter.bound) : std::nullopt;
      variable.bound = bound.value_or(context.everyone());
    } else if (parameter.bound) {
      context.error(Code::TypeMismatch, parameter.bound->span,
                    "only a `loc` or `locs` parameter can have a bound");
    }
    binders.push_back({context.program.type_variables.add(variable), variable.bound});
    context.scope.bind(variable.name, binders.back().variable);
    names.push_back(&parameter.name);
  }
  check_distinct(context, names);
  return binders;
}

void enter_binders(Context& context, std::span<const core::Binder> binders) {
  for (const core::Binder& binder : binders) {
    context.scope.bind(context.program.type_variables[binder.variable].name, binder.variable);
  }
}

TypeRef resolve_header(Context& context, const syntax::Function& function) {
  std::vector<const syntax::Name*> names;
  names.reserve(function.parameters.size());
  for (const syntax::Parameter& parameter : function.parameters) names.push_back(&parameter.name);
  check_distinct(context, names);
  return TypeResolver(context).function_of(function);
}

void check_distinct(const Context& context, const std::vector<const syntax::Name*>& names) {
  std::map<std::string_view, Span> seen;
  for (const syntax::Name* name : names) {
    const auto [first, is_new] = seen.emplace(name->text, name->span);
    if (!is_new && name->text != "_") context.duplicate_name(*name, first->second);
  }
}

}  // namespace lqc::check
