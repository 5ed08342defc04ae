#include "core/effects.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "support/overloaded.hpp"

namespace lqc::core {
namespace {

std::optional<FunctionId> function_mentioned_by(const Expr& code, const Program& program) {
  if (const auto* call = std::get_if<expr::Call>(&code.node)) return call->function;
  if (const auto* closure = std::get_if<expr::Closure>(&code.node)) return closure->function;
  const auto* global = std::get_if<expr::Global>(&code.node);
  return global != nullptr ? program.globals[global->global].value : std::nullopt;
}

bool may_hold_io_function(const Type& type, const Program& program,
                          std::unordered_set<DataId>& seen) {
  const auto holds = [&](const TypeRef& part) {
    return may_hold_io_function(*part, program, seen);
  };
  if (type.io || std::ranges::any_of(type.parts, holds)) return true;
  if (!type.is(TypeTag::Data) || !seen.insert(type.data()).second) return false;
  return std::ranges::any_of(program.data_types[type.data()].variants, [&](const auto& variant) {
    return std::ranges::any_of(variant.fields, holds, &DataType::Field::type);
  });
}

}  // namespace

/// It keeps its own list of functions, since a chain of calls may be of any length.
class Effects::Search {
 public:
  Search(const Program& program, Inherited& property) : program_(program), property_(property) {}

  bool from(FunctionId root) {
    for (reach(root); !is_found_ && !waiting_.empty();) {
      current_ = waiting_.back();
      waiting_.pop_back();
      const Function& function = program_.functions[current_];
      is_found_ = property_.of_function(function);
      if (function.body != nullptr) visit(*function.body);
    }
    if (is_found_) return property_.known[root] = true;
    for (const FunctionId id : seen_) property_.known[id] = false;
    return false;
  }

 private:
  void reach(FunctionId id) {
    if (const auto known = property_.known.find(id); known != property_.known.end()) {
      is_found_ = is_found_ || known->second;
    } else if (seen_.insert(id).second) {
      waiting_.push_back(id);
    }
  }

  void visit(const Expr& code) {
    is_found_ = is_found_ || property_.of_expression(code);
    if (is_found_) return;
    if (const std::optional<FunctionId> id = function_mentioned_by(code, program_)) {
      is_found_ = property_.of_recursion && *id == current_;
      reach(*id);
    }
    for_each_child(code, [&](const Expr& part) { visit(part); });
  }

  const Program& program_;
  Inherited& property_;
  std::unordered_set<FunctionId> seen_;
  std::vector<FunctionId> waiting_;
  FunctionId current_;
  bool is_found_ = false;
};

bool Effects::is_worldly(const Function& function) {
  const bool names_the_rank = function.origin == Function::Origin::Builtin &&
                              (function.name == "index" || function.name == "_self");
  return function.is_io && !names_the_rank;
}

bool Effects::is_lengthy(const Function& function) {
  constexpr std::array<std::string_view, 8> kLoopingBuiltins{
      "sort", "argsort", "parse_json", "_sum", "_least", "_greatest", "_transpose", "_exact_row"};
  return function.origin == Function::Origin::Extern ||
         (function.origin == Function::Origin::Builtin &&
          std::ranges::count(kLoopingBuiltins, function.name) != 0);
}

bool Effects::is_loop(const Expr& code) {
  return std::visit(
      []<class Node>(const Node& /*node*/) {
        return kIsOneOf<Node, expr::While, expr::ForRange, expr::ForEach, expr::Elementwise,
                        expr::CallValue>;
      },
      code.node);
}

// A function value that the code calls was either made by code that it reaches, or given to it.
bool Effects::touches_world(FunctionId code) {
  const Function& function = program_.functions[code];
  std::unordered_set<DataId> seen;
  const auto brings_io = [&](LocalId input) {
    return may_hold_io_function(*function[input].type, program_, seen);
  };
  return std::ranges::any_of(function.parameters, brings_io) ||
         Search(program_, worldly_).from(code);
}

bool Effects::may_take_long(FunctionId code) {
  return Search(program_, lengthy_).from(code);
}

}  // namespace lqc::core
