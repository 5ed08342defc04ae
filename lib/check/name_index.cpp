#include "check/name_index.hpp"

#include "check/context.hpp"

namespace lqc::check {
namespace {

template <class Key, class Entry>
void record_declarations(const Context& context, const Table<Key, Entry>& table) {
  for (Key id; id.index < table.size(); ++id.index) {
    if (!table[id].name.empty()) context.record(table[id].span, {id});
  }
}

}  // namespace

void Context::record(Span name, NameUse use) const {
  if (index != nullptr && !symbols.in_library(name)) index->uses[name] = std::move(use);
}

void Context::record_symbol(Span name, const ValueSymbol& symbol) const {
  std::visit(
      [&]<class Symbol>(const Symbol& meant) {
        if constexpr (std::is_same_v<Symbol, Overloads>) {
          record(name, {meant.front()});
        } else {
          record(name, {meant});
        }
      },
      symbol);
}

void Context::complete_index() {
  for (const auto& [id, signature] : signatures) {
    record(program.functions[id].span, {id});
    index->effects[id] = signature.effect;
  }
  for (RanksId id; id.index < program.declared.size(); ++id.index) {
    record(program.declared[id.index].span, {id});
  }
  record_declarations(*this, program.variables);
  // A `var` shares its span with the constant copies that closures capture.
  for (core::VariableId id; id.index < program.variables.size(); ++id.index) {
    if (program.variables[id].is_mutable) record(program.variables[id].span, {id});
  }
  record_declarations(*this, program.type_variables);
  record_declarations(*this, program.data_types);
  record_declarations(*this, program.globals);
  record_declarations(*this, program.chors);
  for (auto& [span, use] : index->uses) {
    if (use.type) use.type = inference.resolve(use.type);
  }
}

}  // namespace lqc::check
