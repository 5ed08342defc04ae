#include "local/bytecode/sequences/library_calls.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

#include "support/overloaded.hpp"

namespace lqc::local {

namespace expr = core::expr;

namespace {

struct SequenceForm {
  std::string_view name;
  /// A letter for each parameter: an array, an int, a string, a function, or `_` for any type.
  std::string_view parameters;
  SequenceCall call;
};

constexpr auto kSequenceForms = std::to_array<SequenceForm>({
    {"range", "i", SequenceCall::Range},
    {"range", "ii", SequenceCall::Range},
    {"chars", "s", SequenceCall::Characters},
    {"bytes", "s", SequenceCall::Bytes},
    {"tabulate", "if", SequenceCall::Tabulate},
    {"map", "af", SequenceCall::Map},
    {"filter", "af", SequenceCall::Filter},
    {"enumerate", "a", SequenceCall::Enumerate},
    {"zip", "aa", SequenceCall::Zip},
    {"reverse", "a", SequenceCall::Reverse},
    {"len", "a", SequenceCall::Length},
    {"sum", "a", SequenceCall::Sum},
    {"product", "a", SequenceCall::Product},
    {"min", "a", SequenceCall::Min},
    {"max", "a", SequenceCall::Max},
    {"argmin", "a", SequenceCall::ArgMin},
    {"argmax", "a", SequenceCall::ArgMax},
    {"fold", "a_f", SequenceCall::Fold},
    {"all", "a", SequenceCall::All},
    {"all", "af", SequenceCall::All},
    {"any", "a", SequenceCall::Any},
    {"any", "af", SequenceCall::Any},
    {"contains", "a_", SequenceCall::Contains},
    {"position", "af", SequenceCall::Position},
});

bool has_parameters(const core::Function& function, std::string_view letters) {
  return std::ranges::equal(function.parameters, letters, [&](core::LocalId local, char letter) {
    const core::Type& type = *function[local].type;
    if (letter == 'a') return type.is(core::TypeTag::Array);
    if (letter == 'i') return type.is(core::TypeTag::Int);
    if (letter == 's') return type.is(core::TypeTag::String);
    return letter == '_' || type.is(core::TypeTag::Function);
  });
}

}  // namespace

bool LibraryCalls::is_named(core::FunctionId function, std::string_view name) const {
  using Origin = core::Function::Origin;
  const core::Function& code = program_.functions[function];
  return code.name == name && (code.origin == Origin::Declared || code.origin == Origin::Builtin) &&
         code.span.file.index < sources_.size() && sources_[code.span.file].is_library;
}

std::optional<core::FunctionId> LibraryCalls::find(std::string_view name) const {
  for (core::FunctionId id{0}; id.index < program_.functions.size(); ++id.index) {
    if (is_named(id, name)) return id;
  }
  return std::nullopt;
}

core::GlobalId LibraryCalls::constant(std::string_view name) const {
  for (core::GlobalId id{0}; id.index < program_.globals.size(); ++id.index) {
    const core::Global& global = program_.globals[id];
    if (global.name == name && sources_[global.span.file].is_library) return id;
  }
  throw std::logic_error("internal error: the library has no " + std::string(name));
}

SequenceCall LibraryCalls::sequence_call(const core::Expr& expr) const {
  const auto* call = std::get_if<expr::Call>(&expr.node);
  if (call == nullptr) return SequenceCall::None;
  const core::Function& function = program_.functions[call->function];
  const auto* form = std::ranges::find_if(kSequenceForms, [&](const SequenceForm& candidate) {
    return is_named(call->function, candidate.name) &&
           has_parameters(function, candidate.parameters);
  });
  if (form == kSequenceForms.end()) return SequenceCall::None;
  // Arithmetic on any other type is not an instruction.
  const bool is_arithmetic = form->call == SequenceCall::Sum || form->call == SequenceCall::Product;
  return is_arithmetic && expr.type->is(core::TypeTag::Data) ? SequenceCall::None : form->call;
}

bool LibraryCalls::is_visited_once(core::FunctionId function, core::LocalId local) {
  const core::Function& code = program_.functions[function];
  const auto [entry, is_new] = uses_.try_emplace(function, code.locals.size());
  if (is_new) note_uses(*code.body, false, 0, entry->second);
  const Uses& uses = entry->second[local.index];
  return uses.visits == 1 && !uses.has_others;
}

bool LibraryCalls::is_visited_at_once(core::FunctionId function, core::LocalId local) {
  return is_visited_once(function, local) && uses_.at(function)[local.index].is_used_next;
}

/// The innermost part that is known to come before all the rest.
const core::Expr& LibraryCalls::first_evaluated(const core::Expr& expr) const {
  const core::Expr* part = std::visit(
      Overloaded{
          [](const expr::Let& node) { return node.value.get(); },
          [](const expr::Return& node) { return node.value.get(); },
          [](const expr::Cast& node) { return node.value.get(); },
          [](const expr::Binary& node) { return node.left.get(); },
          [](const expr::If& node) { return node.condition.get(); },
          [](const expr::ForEach& node) { return node.array.get(); },
          [](const expr::Assign& node) {
            return std::holds_alternative<expr::Variable>(node.place->node) ? node.value.get()
                                                                            : nullptr;
          },
          [&](const expr::Call& node) {
            return arrays_taken(sequence_call(expr)) > 0 ? node.arguments.front().get() : nullptr;
          },
          [](const auto&) -> core::Expr* { return nullptr; },
      },
      expr.node);
  return part != nullptr ? first_evaluated(*part) : expr;
}

void LibraryCalls::note_neighbours(const core::Expr& block, std::vector<Uses>& uses) const {
  const expr::Let* last = nullptr;
  core::for_each_child(block, [&](const core::Expr& statement) {
    const auto* first = std::get_if<expr::Variable>(&first_evaluated(statement).node);
    if (last != nullptr && last->pattern.form == expr::Pattern::Form::Bind && first != nullptr &&
        first->local == last->pattern.local) {
      uses[first->local.index].is_used_next = true;
    }
    last = std::get_if<expr::Let>(&statement.node);
  });
}

void LibraryCalls::note_uses(const core::Expr& expr, bool is_visited, int loops,
                             std::vector<Uses>& uses) const {
  if (const auto* variable = std::get_if<expr::Variable>(&expr.node)) {
    Uses& own = uses[variable->local.index];
    ++own.visits;
    own.has_others = own.has_others || !is_visited || loops != own.loops_around_binding;
  }
  if (std::holds_alternative<expr::Block>(expr.node)) note_neighbours(expr, uses);
  const auto* let = std::get_if<expr::Let>(&expr.node);
  if (let != nullptr && let->pattern.form == expr::Pattern::Form::Bind) {
    uses[let->pattern.local.index].loops_around_binding = loops;
  }
  const auto* each = std::get_if<expr::ForEach>(&expr.node);
  const auto* range = std::get_if<expr::ForRange>(&expr.node);
  const bool repeats_all = std::holds_alternative<expr::While>(expr.node) ||
                           std::holds_alternative<expr::Elementwise>(expr.node);
  const std::size_t arrays = each != nullptr ? 1 : arrays_taken(sequence_call(expr));
  std::size_t position = 0;
  core::for_each_child(expr, [&](const core::Expr& child) {
    const bool repeats = repeats_all || (each != nullptr && &child == each->body.get()) ||
                         (range != nullptr && &child == range->body.get());
    note_uses(child, position++ < arrays, loops + (repeats ? 1 : 0), uses);
  });
}

}  // namespace lqc::local
