#pragma once

#include <functional>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "core/local_code.hpp"
#include "local/bytecode/builder.hpp"
#include "local/bytecode/state.hpp"

namespace lqc::local {

inline Registers part_of(const Registers& whole, std::size_t offset, std::size_t count) {
  const auto begin = whole.begin() + static_cast<std::ptrdiff_t>(offset);
  return {begin, begin + static_cast<std::ptrdiff_t>(count)};
}

inline void append(Registers& to, const Registers& more) {
  to.insert(to.end(), more.begin(), more.end());
}

inline Registers flatten(const std::vector<Registers>& values) {
  Registers all;
  for (const Registers& value : values) append(all, value);
  return all;
}

/// Turns one instance of a function into bytecode. An expression becomes a list of registers, which
/// may be a variable's own. References are counted afterwards, in ownership.cpp.
class Lowerer {
 public:
  Lowerer(Code::State& state, Routine& routine);
  void run() &&;

 private:
  using Expr = core::Expr;
  using Values = std::vector<Registers>;

  /// Where the value of an expression goes.
  struct Destination {
    enum class Kind : std::uint8_t { Nowhere, Registers, Caller };
    Kind kind = Kind::Nowhere;
    Registers registers;
  };

  /// Something that can be assigned, with its indices evaluated.
  struct Place {
    struct Step {
      const Shape* element = nullptr;
      Register index = 0;
      std::uint32_t offset = 0;  ///< Of the next array, or of the value, in the element.
      Span span;
    };
    struct Slice {
      std::optional<Register> begin;
      std::optional<Register> end;
      Span span;
    };
    Registers root;  ///< Part of a variable: the value, or with `steps` the outermost array.
    std::vector<Step> steps;
    std::optional<Slice> slice;
    const Shape* shape = nullptr;
  };

  /// Makes the instructions that are emitted during its life report `span`.
  class At {
   public:
    At(Lowerer& lowerer, Span span);
    At(const At&) = delete;
    At& operator=(const At&) = delete;
    ~At() { builder_.span = outer_; }

   private:
    Builder& builder_;
    std::optional<Span> outer_;
  };

  // lowering.cpp
  Values bind_inputs();
  void bind_captures(std::optional<Register> value);
  const Shape* shape_of(const core::TypeRef& type);
  std::vector<const Shape*> shapes_of(const std::vector<core::TypeRef>& types);
  Register keep(Value constant);
  Registers run_service(const Service& service, Registers inputs, std::size_t consumed,
                        const std::vector<WordKind>& outputs);
  Register run_service(Service service, Registers inputs, std::size_t consumed, WordKind output);
  void emit_return(Registers result);

  // lower_expression.cpp
  Registers evaluate(const Expr& expr);
  Register evaluate_word(const Expr& expr) { return evaluate(expr).front(); }
  Values evaluate_all(const std::vector<const Expr*>& operands);
  Values evaluate_all(const std::vector<core::ExprPtr>& operands);
  Registers evaluate_part(const Expr& expr, std::uint32_t offset, std::uint32_t count);
  Registers global(core::GlobalId global, const Shape& shape);
  Register ranks(const core::RankSet& ranks, const Shape& shape);
  Register array_literal(const std::vector<core::ExprPtr>& elements, const Shape* shape);
  Registers construct(const core::expr::Construct& node, const Shape* shape);
  Register slice(const core::expr::Slice& node, const Shape& shape);
  Register interpolate(const core::expr::Interpolate& node);
  Register closure(const Instance& instance, const Values& captures);
  Register instantiate(Register function, std::vector<const Shape*> types);
  Registers fields_of(Register object, std::size_t header_bytes, const Shape::Field& field);

  // lower_operator.cpp
  Register unary(UnaryOp op, const Shape& shape, Register operand);
  Registers binary(BinaryOp op, const Shape& shape, const Registers& left, const Registers& right);
  Register integer_binary(BinaryOp op, const Shape& shape, Register left, Register right);
  Register comparison(BinaryOp op, const Shape& shape, const Registers& left,
                      const Registers& right);
  Register compare_words(BinaryOp op, const Registers& left, const Registers& right);
  Register cast(const Shape& from, const Shape& to, Register value);
  Register rotation(bool is_left, const Shape& shape, Register value, Register count);
  Register ordinal(const Shape& shape, Register value);
  Register wrapped(const Shape& shape, Register value);

  // lower_control.cpp
  void deliver(const Expr& expr, const Destination& destination);
  void deliver_value(Registers value, const Destination& destination);
  Registers evaluate_control(const Expr& expr);
  bool lower_statement(const Expr& expr);
  void lower_block(const core::expr::Block& node, const Expr& expr, const Destination& destination);
  void lower_if(const core::expr::If& node, const Destination& destination);
  void lower_match(const core::expr::Match& node, const Destination& destination);
  void lower_logic(const core::expr::Binary& node, const Destination& destination);
  void branch(const Expr& condition, bool wanted, Label target);
  void test_pattern(const core::expr::Pattern& pattern, const Shape& shape, const Registers& value,
                    std::optional<Label> mismatch);
  void bind(core::LocalId local, const Registers& value);
  void lower_while(const core::expr::While& node);
  void lower_for_each(const core::expr::ForEach& node);
  void count(Register begin, Register end, const std::function<void(Register)>& round);
  void lower_rounds(Label start, Label next, Label exit, const std::function<void()>& round);

  // lower_place.cpp
  Place evaluate_place(const Expr& expr, bool is_used_later);
  Register length(Register array, const Shape* element);
  void check_index(Register array, const Place::Step& step);
  Registers load(Register array, const Place::Step& step, std::uint32_t count);
  Registers read(const Place& place);
  Register open(const Place& place);
  Registers take(const Place& place, Register array);
  void put(const Place& place, Register array, const Registers& value);
  void store(Op op, Register array, const Place::Step& step, const Registers& value);
  void write(const Place& place, Registers value);
  Registers slice_bounds(const Place::Slice& slice, Register array, const Shape& shape);
  void assign(const core::expr::Assign& node);

  // lower_call.cpp
  struct Callee {
    const KnownFunction* known = nullptr;
    std::optional<Register> value;  ///< The function value, if there is one.
    const Shape* shape = nullptr;
    bool may_recur = true;
  };
  /// Gives nothing if it made a tail call.
  std::optional<Registers> lower_call(const Expr& expr, bool is_tail);
  Registers call_with_places(const Callee& callee, Values arguments,
                             const std::vector<Place>& places);
  bool forwards_places(const Callee& callee, const std::vector<Place>& places) const;
  Call prepare_call(const Callee& callee, const Values& arguments, bool is_tail);
  bool has_body(const Callee& callee) const;
  /// Gives the result, then the `inout` arguments.
  Registers apply(const Callee& callee, const Values& arguments);

  // intrinsics.cpp
  Registers intrinsic(std::string_view name, const Shape& signature, const Values& arguments);
  Register location(std::string_view name, const Registers& arguments);
  Register count_bits(Op op, const NumberTraits& number, Register value);
  Registers extreme(bool is_min, const Shape& shape, const Registers& a, const Registers& b);
  Registers push(const Shape* element, Register array, const Registers& value);
  Registers pop(const Shape* element, Register array);

  struct LoopLabels {
    Label next;
    Label exit;
    std::uint32_t index = 0;
  };

  Code::State& state_;
  Routine& routine_;
  const Instance& instance_;
  const core::Function& function_;
  Builder builder_;
  std::vector<TypeBinding> bindings_;
  std::unordered_map<const core::Type*, const Shape*> shapes_;
  Values locals_;  ///< By LocalId.
  Values inout_parameters_;
  std::vector<LoopLabels> loops_;
};

}  // namespace lqc::local
