#include "core/fingerprint.hpp"

#include <algorithm>
#include <bit>

#include "support/overloaded.hpp"

namespace lqc::core {

/// Spells out one function. The checker numbers variables in order of appearance, so equal code has
/// equal LocalIds.
class Fingerprints::Writer {
 public:
  Writer(Fingerprints& owner, const Function& function)
      : owner_(owner), type_variables_(function.outer_types) {
    const auto& own = function.type_parameters;
    type_variables_.insert(type_variables_.end(), own.begin(), own.end());
    add(function.outer_types.size(), own.size(), function.self.has_value());
    for (const auto* locals : {&function.captures, &function.parameters}) {
      add(locals->size());
      for (const LocalId local : *locals) add(local.index);
    }
    add(function.locals.size());
    for (const LocalVariable& local : function.locals) {
      add(local.is_mutable);
      add_type(*local.type);
    }
    add_type(*function.result);
    add_expr(*function.body);
  }

  std::string take() { return std::move(text_); }

 private:
  template <class... Numbers>
  void add(Numbers... numbers) {
    ((text_ += std::to_string(static_cast<std::uint64_t>(numbers)) + ' '), ...);
  }

  void add_text(const std::string& text) {
    add(text.size());
    text_ += text;
  }

  void add_type(const Type& type) {
    for (const Binder& binder : type.binders) type_variables_.push_back(binder.variable);
    const auto position =
        std::find(type_variables_.begin(), type_variables_.end(), type.variable()) -
        type_variables_.begin();
    add(type.tag, type.is(TypeTag::Variable) ? position : type.id, type.binders.size());
    for (const bool inout : type.inout) add(inout);
    add_types(type.parts);
    type_variables_.resize(type_variables_.size() - type.binders.size());
  }

  void add_types(const std::vector<TypeRef>& types) {
    add(types.size());
    for (const TypeRef& type : types) add_type(*type);
  }

  void add_pattern(const expr::Pattern& pattern) {
    add(pattern.form, pattern.local.index, pattern.variant, pattern.parts.size());
    if (pattern.constant) add_expr(*pattern.constant);
    for (const expr::Pattern& part : pattern.parts) add_pattern(part);
  }

  void add_function(FunctionId id) {
    const bool is_closure = owner_.program_.functions[id].origin == Function::Origin::Closure;
    add(is_closure, is_closure ? owner_.of(id) : id.index);
  }

  void add_interpolation(const expr::Interpolate& node) {
    for (const auto& part : node.parts) {
      const FormatSpec& format = part.format;
      add_text(part.text);
      add_text(format.fill);
      add(part.value != nullptr, format.align, format.plus, format.zero, format.width,
          format.precision.value_or(-1), format.style);
    }
  }

  void add_expr(const Expr& code) {
    text_ += '(';
    add(code.node.index());
    add_type(*code.type);
    std::visit(
        Overloaded{
            [&](const expr::Integer& e) { add(e.value); },
            [&](const expr::Real& e) { add(std::bit_cast<std::uint64_t>(e.value)); },
            [&](const expr::String& e) { add_text(e.value); },
            [&](const expr::Ranks& e) {
              for (const auto& interval : e.ranks.intervals()) add(interval.begin, interval.end);
            },
            [&](const expr::TypeRep& e) { add_type(*e.type); },
            [&](const expr::Variable& e) { add(e.local.index); },
            [&](const expr::Global& e) { add(e.global.index); },
            [&](const expr::Unary& e) { add(e.op); },
            [&](const expr::Binary& e) { add(e.op); },
            [&](const expr::Construct& e) { add(e.variant); },
            [&](const expr::Field& e) { add(e.index); },
            [&](const expr::Slice& e) {
              for (const auto& [is_written_range, begin, end, step] : e.axes) {
                add(is_written_range, begin != nullptr, end != nullptr, step != nullptr);
              }
            },
            [&](const expr::Elementwise& e) {
              for (const auto& [local, value, is_array] : e.operands)
                add(local.index, value != nullptr, is_array);
            },
            [&](const expr::Interpolate& e) { add_interpolation(e); },
            [&](const expr::Closure& e) {
              add_function(e.function);
              add_types(e.outer_types);
            },
            [&](const expr::Instantiate& e) { add_types(e.types); },
            [&](const expr::Call& e) {
              add_function(e.function);
              add_types(e.types);
            },
            [&](const expr::Assign& e) { add(e.op.has_value(), e.op.value_or(BinaryOp::Add)); },
            [&](const expr::Let& e) { add_pattern(e.pattern); },
            [&](const expr::Block& e) { add(e.statements.size()); },
            [&](const expr::Match& e) {
              for (const auto& arm : e.arms) {
                add_pattern(arm.pattern);
                add(arm.guard != nullptr);
              }
            },
            [&](const expr::ForRange& e) { add(e.counter.index); },
            [&](const expr::ForEach& e) { add_pattern(e.pattern); },
            []<class Node>(const Node&) {
              // A node with more to it than its children needs a case above.
              static_assert(
                  kIsOneOf<Node, expr::Cast, expr::Aggregate, expr::Index, expr::CallValue,
                           expr::If, expr::While, expr::Return, expr::Break, expr::Continue>);
            },
        },
        code.node);
    for_each_child(code, [&](const Expr& child) { add_expr(child); });
    text_ += ')';
  }

  Fingerprints& owner_;
  std::vector<TypeVariableId> type_variables_;
  std::string text_;
};

std::size_t Fingerprints::of(FunctionId id) {
  if (const auto known = numbers_.find(id); known != numbers_.end()) return known->second;
  std::string text = Writer(*this, program_.functions[id]).take();
  const std::size_t number = texts_.try_emplace(std::move(text), texts_.size()).first->second;
  return numbers_[id] = number;
}

Twins::Twins(const Program& program) {
  Fingerprints fingerprints(program);
  std::unordered_map<std::size_t, FunctionId> seen;
  for (FunctionId id; id.index < program.functions.size(); ++id.index) {
    const Function& function = program.functions[id];
    const bool is_closure = function.origin == Function::Origin::Closure;
    firsts_.push_back(is_closure ? seen.try_emplace(fingerprints.of(id), id).first->second : id);
    names_.push_back(function.name);
    if (name_of(id) != function.name) names_[first_of(id).index].clear();
  }
}

}  // namespace lqc::core
