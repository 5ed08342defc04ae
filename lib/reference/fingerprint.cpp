#include "reference/fingerprint.hpp"

#include <bit>
#include <cstdint>
#include <map>

#include "support/overloaded.hpp"

namespace lqc::reference {
namespace {

namespace expr = core::expr;

/// Writes out local code. Variables are numbered in the order they are met.
class Spelling {
 public:
  explicit Spelling(const core::Program& program) : program_(&program) {}

  std::string of(core::FunctionId code) && {
    function((*program_).functions[code]);
    return std::move(out_);
  }

 private:
  void number(auto value) { out_ += std::to_string(static_cast<std::uint64_t>(value)) + ','; }
  void text(const std::string& value) {
    number(value.size());
    out_ += value;
  }
  void local(core::LocalId it) { number(locals_.emplace(it, locals_.size()).first->second); }
  void variable(core::TypeVariableId it) {
    number(variables_.emplace(it, variables_.size()).first->second);
  }

  void type(const core::TypeRef& it) {
    number(it->tag);
    for (const core::Binder& binder : it->binders) variable(binder.variable);
    if (it->is(core::TypeTag::Variable)) variable(it->variable());
    if (it->is(core::TypeTag::Data)) number(it->id);
    types(it->parts);
  }
  void types(const std::vector<core::TypeRef>& all) {
    number(all.size());
    for (const core::TypeRef& it : all) type(it);
  }

  void function(const core::Function& it) {
    std::map<core::LocalId, std::size_t> outer;
    std::swap(outer, locals_);
    for (const core::TypeVariableId outer_type : it.outer_types) variable(outer_type);
    for (const core::LocalId capture : it.captures) local(capture);
    for (const core::LocalId parameter : it.parameters) local(parameter);
    number(it.parameters.size());
    if (it.self) local(*it.self);
    expression(*it.body);
    std::swap(outer, locals_);
  }

  void pattern(const expr::Pattern& it) {
    number(it.form);
    number(it.variant);
    if (it.form == expr::Pattern::Form::Bind) local(it.local);
    if (it.constant) expression(*it.constant);
    number(it.parts.size());
    for (const expr::Pattern& part : it.parts) pattern(part);
  }

  void expression(const core::Expr& it) {
    out_ += '(';
    number(it.node.index());
    type(it.type);
    std::visit([&](const auto& form) { details(form); }, it.node);
    core::for_each_child(it, [&](const core::Expr& child) { expression(child); });
    out_ += ')';
  }

  // What a node has besides its type and its operands.

  void details(const OneOf<expr::Cast, expr::Aggregate, expr::Index, expr::CallValue, expr::If,
                           expr::While, expr::Return, expr::Break, expr::Continue> auto& /*form*/) {
  }
  void details(const expr::Integer& it) { number(it.value); }
  void details(const expr::Real& it) { number(std::bit_cast<std::uint64_t>(it.value)); }
  void details(const expr::String& it) { text(it.value); }
  void details(const expr::TypeRep& it) { type(it.type); }
  void details(const expr::Variable& it) { local(it.local); }
  void details(const expr::Global& it) { number(it.global.index); }
  void details(const expr::Unary& it) { number(it.op); }
  void details(const expr::Binary& it) { number(it.op); }
  void details(const expr::Construct& it) { number(it.variant); }
  void details(const expr::Field& it) { number(it.index); }
  void details(const expr::Slice& it) {
    for (const expr::Slice::Axis& axis : it.axes) {
      number(axis.is_written_range);
      for (const auto* part : {&axis.begin, &axis.end, &axis.step}) number(*part != nullptr);
    }
  }
  void details(const expr::Elementwise& it) {
    for (const expr::Elementwise::Operand& operand : it.operands) {
      local(operand.local);
      number(operand.value != nullptr);
      number(operand.is_array);
    }
  }
  void details(const expr::Instantiate& it) { types(it.types); }
  void details(const expr::Let& it) { pattern(it.pattern); }
  void details(const expr::Block& it) { number(it.statements.size()); }
  void details(const expr::ForRange& it) { local(it.counter); }
  void details(const expr::ForEach& it) { pattern(it.pattern); }
  void details(const expr::Assign& it) {
    if (it.op) number(*it.op);
  }
  void details(const expr::Ranks& it) {
    for (const auto [begin, end] : it.ranks.intervals()) {
      number(begin);
      number(end);
    }
  }
  void details(const expr::Call& it) {
    number(it.function.index);
    types(it.types);
  }
  void details(const expr::Closure& it) {
    const core::Function& code = program_->functions[it.function];
    // A `fn` in a block names itself through `self`, so this ends.
    if (code.origin == core::Function::Origin::Closure) {
      function(code);
    } else {
      number(it.function.index);
    }
    types(it.outer_types);
  }
  void details(const expr::Match& it) {
    for (const expr::Match::Arm& arm : it.arms) {
      pattern(arm.pattern);
      number(arm.guard != nullptr);
    }
  }
  void details(const expr::Interpolate& it) {
    for (const auto& [literal, value, format] : it.parts) {
      text(literal);
      text(format.fill + format.align + format.style);
      for (const int field : {int{value != nullptr}, int{format.plus}, int{format.zero},
                              format.width, format.precision.value_or(-1)}) {
        number(field);
      }
    }
  }

  const core::Program* program_;
  std::string out_;
  std::map<core::LocalId, std::size_t> locals_;
  std::map<core::TypeVariableId, std::size_t> variables_;
};

}  // namespace

std::string fingerprint(core::FunctionId code, const core::Program& program) {
  return Spelling(program).of(code);
}

}  // namespace lqc::reference
