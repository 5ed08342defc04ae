#pragma once

// Finding the constructor that a name means, for expressions and patterns of both levels.

#include <optional>
#include <vector>

#include "check/context.hpp"

namespace lqc::check {

/// The constructors of one level that `name` can mean. Reports nothing.
std::vector<Constructor> constructors_named(const Context& context, const syntax::Name* qualifier,
                                            const syntax::Name& name, bool is_chor);

/// Picks among them, by the type that the context wants if that is known.
std::optional<Constructor> resolve_constructor(Context& context, const syntax::Name* qualifier,
                                               const syntax::Name& name, bool is_chor,
                                               const TypeRef& expected);

/// Whether a lone name in a pattern is meant as a constructor. Against an enum, a capital letter
/// says so, or a misspelt variant would quietly match everything.
bool names_constructor(const Context& context, const syntax::Name& name, bool is_chor,
                       const TypeRef& scrutinee);

/// For each argument or subpattern, the field that it gives. `labels` has null where there is none.
std::optional<std::vector<std::size_t>> match_fields(const Context& context,
                                                     Constructor constructor,
                                                     const std::vector<const syntax::Name*>& labels,
                                                     Span span, bool may_omit);

template <class Item>
std::vector<const syntax::Name*> labels_of(const std::vector<Item>& items) {
  std::vector<const syntax::Name*> labels;
  labels.reserve(items.size());
  for (const Item& item : items) labels.push_back(item.label ? &*item.label : nullptr);
  return labels;
}

/// The index of a struct's field that code at the name's place may use.
std::optional<std::size_t> find_field(const Context& context, const core::DataType& data,
                                      const syntax::Name& name);

}  // namespace lqc::check
