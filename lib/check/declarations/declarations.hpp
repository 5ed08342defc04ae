#pragma once

// The passes over top-level declarations, in the order that check_program runs them.

#include <span>
#include <utility>
#include <vector>

#include "check/context.hpp"

namespace lqc::check {

/// Calls `visit(node, declaration)` for each declaration that is a `Node`.
template <class Node, class Visit>
void for_each_declaration(std::span<const syntax::File> files, Visit visit) {
  for (const syntax::File& file : files) {
    for (const syntax::Declaration& declaration : file.declarations) {
      if (const auto* node = std::get_if<Node>(&declaration.node)) visit(*node, declaration);
    }
  }
}

/// Enters a value's name, or reports that it is taken.
void declare_value(Context& context, const syntax::Name& name, const ValueSymbol& symbol);

/// Enters a definition of an operator, or reports what is wrong with its header.
void declare_operator(Context& context, const syntax::Function& written, core::FunctionId id);

void declare_locations(Context& context, std::span<const syntax::File> files);
void declare_data_types(Context& context, std::span<const syntax::File> files);

/// The declarations whose bodies are still to be checked.
struct Bodies {
  std::vector<std::pair<core::FunctionId, const syntax::Function*>> functions;
  std::vector<std::pair<core::GlobalId, const syntax::Expr*>> globals;
  std::vector<std::pair<core::ChorId, const syntax::Function*>> chors;
};
Bodies declare_values(Context& context, std::span<const syntax::File> files);

/// Also infers which of them are `io`.
void check_functions(Context& context, const Bodies& bodies);
void check_operators_are_pure(const Context& context);
void check_globals(Context& context, const Bodies& bodies);

}  // namespace lqc::check
