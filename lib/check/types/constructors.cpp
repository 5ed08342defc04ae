#include "check/types/constructors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "check/types/resolve_types.hpp"

namespace lqc::check {
namespace {

bool may_use(const Context& context, const core::DataType& data, const std::string& member,
             Span from) {
  return !data.is_library || context.symbols.may_see(member, from);
}

std::optional<Constructor> constructor_in(const Context& context, core::DataId data,
                                          const syntax::Name& name, bool is_chor) {
  const auto form = context.program.data_types[data].form;
  if ((form == core::DataType::Form::ChorEnum) != is_chor) return std::nullopt;
  return context.symbols.constructor_of(data, name);
}

void report_unknown_constructor(const Context& context, const syntax::Name* qualifier,
                                const syntax::Name& name, bool is_chor, const TypeRef& expected) {
  if (!constructors_named(context, qualifier, name, !is_chor).empty()) {
    context.error(
        Code::TypeMismatch, name.span,
        fmt::format("`{}` belongs to a {} type, and this is {} code", name.text,
                    is_chor ? "local" : "choreographic", is_chor ? "choreographic" : "local"));
    return;
  }
  std::optional<core::DataId> owner;
  if (qualifier) {
    owner = context.symbols.type(*qualifier);
    if (!owner) {
      context.unknown_name(*qualifier, "type", [&] { return context.symbols.type_names(); });
      return;
    }
  } else if (expected && expected->is(TypeTag::Data)) {
    owner = expected->data();
  }
  std::vector<std::string> candidates;
  if (owner) {
    for (const auto& variant : context.program.data_types[*owner].variants) {
      candidates.push_back(variant.name);
    }
  }
  context.unknown_name(name, "constructor",
                       [&] { return owner ? candidates : context.symbols.value_names(); });
}

}  // namespace

std::vector<Constructor> constructors_named(const Context& context, const syntax::Name* qualifier,
                                            const syntax::Name& name, bool is_chor) {
  std::vector<Constructor> found = context.symbols.constructors(name);
  std::erase_if(found, [&](const Constructor& constructor) {
    const auto form = context.program.data_types[constructor.data].form;
    return (form == core::DataType::Form::ChorEnum) != is_chor ||
           (qualifier && context.symbols.type(*qualifier) != constructor.data);
  });
  return found;
}

std::optional<Constructor> resolve_constructor(Context& context, const syntax::Name* qualifier,
                                               const syntax::Name& name, bool is_chor,
                                               const TypeRef& expected) {
  const auto chosen = [&](Constructor constructor) {
    if (qualifier) context.record(qualifier->span, {constructor.data});
    context.record(name.span, {constructor});
    return constructor;
  };
  const TypeRef wanted = context.inference.head(expected);
  std::optional<core::DataId> owner;
  if (wanted && wanted->is(TypeTag::Data)) owner = wanted->data();
  if (qualifier) owner = context.symbols.type(*qualifier);
  if (const auto own = owner ? constructor_in(context, *owner, name, is_chor) : std::nullopt) {
    return chosen(*own);
  }
  const std::vector<Constructor> found = constructors_named(context, qualifier, name, is_chor);
  if (found.empty()) {
    report_unknown_constructor(context, qualifier, name, is_chor, wanted);
    return std::nullopt;
  }
  const core::DataType& first = context.program.data_types[found.front().data];
  if (found.size() == 1) return chosen(found.front());
  const core::DataType& second = context.program.data_types[found[1].data];
  if (second.is_library && !first.is_library) return chosen(found.front());
  const std::string qualified = first.name + "::" + name.text;
  context
      .error(Code::UnknownName, name.span,
             fmt::format("`{}` could be of `{}` or of `{}`", name.text, first.name, second.name))
      .suggest(Fix{"name the type", name.span, qualified});
  return std::nullopt;
}

bool names_constructor(const Context& context, const syntax::Name& name, bool is_chor,
                       const TypeRef& scrutinee) {
  const auto is_bare = [&](const Constructor& constructor) {
    const core::DataType& data = context.program.data_types[constructor.data];
    return data.form != core::DataType::Form::Struct &&
           data.variants[constructor.variant].fields.empty();
  };
  const TypeRef type = context.inference.head(scrutinee);
  if (type->is(TypeTag::Unknown)) {
    const auto found = constructors_named(context, nullptr, name, is_chor);
    return std::any_of(found.begin(), found.end(), is_bare);
  }
  if (!type->is(TypeTag::Data)) return false;
  const auto form = context.program.data_types[type->data()].form;
  if (form == core::DataType::Form::Struct || form == core::DataType::Form::Extern) return false;
  return (name.text.front() >= 'A' && name.text.front() <= 'Z') ||
         constructor_in(context, type->data(), name, is_chor).has_value();
}

std::optional<std::size_t> find_field(const Context& context, const core::DataType& data,
                                      const syntax::Name& name) {
  const auto& fields = data.variants.front().fields;
  const auto found = context.field_positions.find({&data, name.text});
  if (found != context.field_positions.end() && may_use(context, data, name.text, name.span)) {
    context.record(name.span, {FieldName{data.span, found->second}, fields[found->second].type});
    return found->second;
  }
  context.unknown_name(name, fmt::format("`{}` field", data.name), [&] {
    std::vector<std::string> candidates;
    for (const core::DataType::Field& field : fields) {
      if (may_use(context, data, field.name, name.span)) candidates.push_back(field.name);
    }
    return candidates;
  });
  return std::nullopt;
}

std::optional<std::vector<std::size_t>> match_fields(const Context& context,
                                                     Constructor constructor,
                                                     const std::vector<const syntax::Name*>& labels,
                                                     Span span, bool may_omit) {
  const core::DataType& data = context.program.data_types[constructor.data];
  const core::DataType::Variant& variant = data.variants[constructor.variant];
  const auto wrong = [&](const std::string& why) {
    context.error(Code::TypeMismatch, span, fmt::format("`{}` {}", variant.name, why));
    return std::nullopt;
  };
  for (const auto& field : variant.fields) {
    if (!may_use(context, data, field.name, span)) return wrong("is made only by the library");
  }
  std::vector<std::size_t> fields(labels.size());
  const auto unlabelled =
      static_cast<std::size_t>(std::count(labels.begin(), labels.end(), nullptr));
  if (unlabelled == labels.size()) {
    if (labels.size() != variant.fields.size()) {
      context.wrong_count(span, "`" + variant.name + "`", "field", variant.fields.size(),
                          labels.size());
      return std::nullopt;
    }
    std::iota(fields.begin(), fields.end(), 0);
    return fields;
  }
  if (data.form != core::DataType::Form::Struct) return wrong("has no named fields");
  if (unlabelled != 0) return wrong("needs all of its fields named, or none");

  std::vector<const syntax::Name*> given(variant.fields.size());
  for (std::size_t i = 0; i < labels.size(); ++i) {
    const auto field = find_field(context, data, *labels[i]);
    if (!field) return std::nullopt;
    if (given[*field] != nullptr) return wrong(fmt::format("is given `{}` twice", labels[i]->text));
    given[*field] = labels[i];
    fields[i] = *field;
  }
  const auto missing = std::find(given.begin(), given.end(), nullptr);
  if (may_omit || missing == given.end()) return fields;
  const auto index = static_cast<std::size_t>(missing - given.begin());
  return wrong(fmt::format("lacks its field `{}`", variant.fields[index].name));
}

}  // namespace lqc::check
