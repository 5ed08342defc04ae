// What names mean in local code, and how variables reach closures and fragments.

#include <fmt/format.h>

#include "check/local/local_checker.hpp"
#include "check/types/constructors.hpp"
#include "check/types/resolve_types.hpp"

namespace lqc::check {

namespace expr = core::expr;

namespace {

bool wants_set(const TypeRef& expected) {
  return expected && expected->is(TypeTag::Locs);
}

std::string how_to_call(core::CollectiveOp op, const std::string& name) {
  if (op == core::CollectiveOp::Halo || op == core::CollectiveOp::SaveBlocks ||
      op == core::CollectiveOp::SaveLines) {
    return fmt::format(
        "call it as a statement of a `chor`, with no location or `each` before it: `{}(...);`",
        name);
  }
  return fmt::format("call it with no location before it, as in `let x = {}(...);`, and use x here",
                     name);
}

}  // namespace

ExprPtr LocalChecker::visit(const syntax::NameExpr& node, Span span, const TypeRef& expected) {
  Meaning meaning = look_up(node, expected, false);
  if (meaning.is_constructor) return construct(node, nullptr, span, expected);
  ExprPtr value = meaning.functions != nullptr
                      ? function_value(*meaning.functions, node.name, expected)
                      : std::move(meaning.value);
  if (node.type_arguments.empty()) {
    const TypeRef type = head(value->type);
    if (type->binders.empty()) return value;
    if (const TypeRef generic = context_.inference.guesses().generic(type)) {
      value->type = generic;
      return value;
    }
  }
  return instantiate(std::move(value), node.type_arguments);
}

ExprPtr LocalChecker::visit(const syntax::Self& /*node*/, Span span, const TypeRef& /*expected*/) {
  effect_.add({span});
  // A function can be sent anywhere, but a fragment runs where it stands.
  const bool stays = site_ != nullptr && parent_ == nullptr;
  return call_library("_self", set_type(TypeTag::Loc, stays ? site_->where : context_.everyone()),
                      span, {});
}

ExprPtr LocalChecker::visit(const syntax::Set& node, Span span, const TypeRef& /*expected*/) {
  const auto set = resolve_set(context_, node);
  return set ? set_value(*set, false, span) : error_expr(span);
}

LocalChecker::Meaning LocalChecker::look_up(const syntax::NameExpr& name, const TypeRef& expected,
                                            bool is_callee) {
  if (name.qualifier) return {.is_constructor = true};
  const Span span = name.name.span;
  std::optional<core::VariableId> hidden;
  for (const Binding& binding : context_.scope.find(name.name.text)) {
    if (const auto* local = std::get_if<LocalBinding>(&binding)) {
      record(binding, span);
      return {variable(reach(*local, span), span)};
    }
    if (const auto* chor = std::get_if<ChorBinding>(&binding)) {
      if (site_->is_bare && parent_ == nullptr) {
        if (is_callee && shows_through(chor->variable, name.name, true)) continue;
        record(binding, span);
        site_->unlocated.emplace_back(chor->variable, name.name);
        return {error_expr(span)};
      }
      if (site_->admit(chor->variable)) return {read(*chor, name.name)};
      if (!hidden) hidden = chor->variable;
    } else if (const auto id = std::get<core::TypeVariableId>(binding);
               is_location_kind(context_.kind_of(id))) {
      record(binding, span);
      const bool is_one = context_.kind_of(id) == Kind::Loc && !wants_set(expected);
      return {set_value(LocationSet::of(id), is_one, span)};
    }
  }
  if (hidden && !shows_through(*hidden, name.name, is_callee)) {
    context_.record(span, {*hidden});
    site_->report_unreadable(*hidden, name.name);
    return {error_expr(span)};
  }
  return look_up_global(name.name, expected);
}

/// A variable that the site does not hold hides nothing. But after `let sum = A.1;`, the mistake in
/// `B.print(sum)` is that B lacks the variable: nobody means the function.
bool LocalChecker::shows_through(core::VariableId hidden, const syntax::Name& name,
                                 bool is_callee) const {
  const ValueSymbol* symbol = context_.symbols.value(name);
  if (symbol == nullptr) return !constructors_named(context_, nullptr, name, false).empty();
  if (!std::holds_alternative<Overloads>(*symbol)) {
    return !std::holds_alternative<core::ChorId>(*symbol);
  }
  const TypeRef type = head(context_.program.variables[hidden].type);
  const bool is_function = type->is_located() && head(type->element())->is(TypeTag::Function);
  return is_function ? context_.symbols.user().values.contains(name.text) : is_callee;
}

LocalChecker::Meaning LocalChecker::look_up_global(const syntax::Name& name,
                                                   const TypeRef& expected) {
  const ValueSymbol* symbol = context_.symbols.value(name);
  if (symbol != nullptr) context_.record_symbol(name.span, *symbol);
  if (const auto* functions = std::get_if<Overloads>(symbol)) return {.functions = functions};
  if (const auto* global = std::get_if<core::GlobalId>(symbol)) {
    return {make_expr(name.span, context_.program.globals[*global].type, expr::Global{*global})};
  }
  if (const auto* ranks = std::get_if<RanksId>(symbol)) {
    const core::NamedRanks& named = context_.program.declared[ranks->index];
    return {set_value({named.ranks}, named.is_location && !wants_set(expected), name.span)};
  }
  if (symbol != nullptr) {
    context_
        .error(Code::TypeMismatch, name.span,
               fmt::format("`{}` is a `chor`, which local code cannot use", name.text))
        .note("call it with no location before it");
  } else if (context_.symbols.is_constructor(name)) {
    return {.is_constructor = true};
  } else if (const auto op = collective_named(name.text)) {
    context_
        .error(Code::UnknownName, name.span,
               fmt::format("`{}` is a collective, which local code cannot use", name.text))
        .note(how_to_call(*op, name.text));
  } else {
    context_.unknown_name(name, "variable or function", [&] {
      std::vector<std::string> candidates = context_.scope.names();
      for (std::string& global : context_.symbols.value_names()) {
        candidates.push_back(std::move(global));
      }
      return candidates;
    });
  }
  return {error_expr(name.span)};
}

ExprPtr LocalChecker::assignable(const syntax::Name& name) {
  const auto refuse = [&](std::string_view why) -> Diagnostic& {
    return context_.error(Code::NotAssignable, name.span,
                          fmt::format("cannot assign `{}`: {}", name.text, why));
  };
  constexpr std::string_view kCaptured = "a closure captures it by value";
  for (const Binding& binding : context_.scope.find(name.text)) {
    record(binding, name.span);
    if (const auto* local = std::get_if<LocalBinding>(&binding)) {
      const bool is_var = local->owner->function_[local->local].is_mutable;
      if (is_var && local->owner == this) return variable(local->local, name.span);
      refuse(is_var ? kCaptured : "it is not a `var` or an `inout` parameter");
      return error_expr(name.span);
    }
    const auto* chor = std::get_if<ChorBinding>(&binding);
    if (chor == nullptr) break;
    if (site_->is_bare && parent_ == nullptr) break;
    if (!site_->admit(chor->variable)) continue;
    if (parent_ != nullptr) {
      refuse(kCaptured);
    } else if (site_->check_assignable(*chor, name)) {
      ExprPtr target = read(*chor, name);
      if (const auto* parameter = std::get_if<expr::Variable>(&target->node)) {
        function_.locals[parameter->local.index].is_mutable = true;
      }
      return target;
    }
    return error_expr(name.span);
  }
  const Meaning meaning = look_up({nullptr, name}, nullptr, false);
  if (!meaning.value || !meaning.value->type->is(TypeTag::Error)) refuse("it is not a `var`");
  return error_expr(name.span);
}

ExprPtr LocalChecker::set_value(const LocationSet& set, bool as_location, Span span) {
  const TypeRef type = set_type(as_location ? TypeTag::Loc : TypeTag::Locs, set);
  if (set.variables.empty()) return make_expr(span, type, expr::Ranks{set.ranks});
  site_->admit(set);
  const core::LocalId parameter = root().input({set, span}, context_.show(set), type);
  return variable(reach({&root(), parameter}, span), span);
}

ExprPtr LocalChecker::read(const ChorBinding& binding, const syntax::Name& name) {
  record(binding, name.span);
  const TypeRef type = head(context_.program.variables[binding.variable].type);
  if (type->is(TypeTag::Error)) return error_expr(name.span);
  const core::LocalId parameter =
      root().input({site_->enclosure.reach(binding), name.span}, name.text, type->element());
  return variable(reach({&root(), parameter}, name.span), name.span);
}

/// The parameter of this fragment that carries `source`.
core::LocalId LocalChecker::input(core::term::Local::Input source, const std::string& name,
                                  TypeRef type) {
  const bool is_set = std::holds_alternative<LocationSet>(source.source);
  for (std::size_t i = 0; i < site_->inputs.size(); ++i) {
    const core::LocalId parameter = function_.parameters[i];
    if (site_->inputs[i].source == source.source &&
        (!is_set || function_[parameter].type->tag == type->tag)) {
      return parameter;
    }
  }
  site_->inputs.push_back(std::move(source));
  return function_.parameters.emplace_back(add_local(name, std::move(type), false));
}

/// Captures the variable in each closure between its owner and this one.
core::LocalId LocalChecker::reach(const LocalBinding& binding, Span span) {
  if (binding.owner == this) {
    uses_self_ = uses_self_ || binding.local == function_.self;
    return binding.local;
  }
  const core::LocalId outer = parent_->reach(binding, span);
  const auto [entry, is_new] = captured_.try_emplace(outer);
  if (is_new) {
    const core::LocalVariable& original = parent_->function_[outer];
    entry->second = add_local(original.name, original.type, false);
    function_.captures.push_back(entry->second);
    capture_values_.push_back(parent_->variable(outer, span));
    if (const auto latent = parent_->latent_effects_.find(outer);
        latent != parent_->latent_effects_.end()) {
      latent_effects_[entry->second] = latent->second;
    }
  }
  return entry->second;
}

core::LocalId LocalChecker::add_local(const std::string& name, TypeRef type, bool is_mutable) {
  function_.locals.push_back({name, std::move(type), is_mutable});
  return {static_cast<std::uint32_t>(function_.locals.size() - 1)};
}

core::LocalId LocalChecker::declare(const syntax::Name& name, TypeRef type, bool is_mutable) {
  const core::LocalId local = add_local(name.text, std::move(type), is_mutable);
  const LocalBinding binding{this, local, name.span};
  context_.scope.bind(name.text, binding);
  record(binding, name.span);
  return local;
}

ExprPtr LocalChecker::variable(core::LocalId local, Span span) const {
  return make_expr(span, function_[local].type, expr::Variable{local});
}

void LocalChecker::record(const Binding& binding, Span name) const {
  const auto site = site_ != nullptr ? std::optional(site_->span) : std::nullopt;
  if (const auto* local = std::get_if<LocalBinding>(&binding)) {
    const core::LocalVariable& declared = local->owner->function_[local->local];
    context_.record(name,
                    {LocalName{local->declaration, declared.is_mutable}, declared.type, site});
  } else if (const auto* chor = std::get_if<ChorBinding>(&binding)) {
    context_.record(name, {chor->variable, nullptr, site});
  } else {
    context_.record(name, {std::get<core::TypeVariableId>(binding)});
  }
}

}  // namespace lqc::check
