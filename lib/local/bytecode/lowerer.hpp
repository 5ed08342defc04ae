#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "core/local_code.hpp"
#include "local/bytecode/builder.hpp"
#include "local/bytecode/sections/geometry.hpp"
#include "local/bytecode/sequences/stream.hpp"
#include "local/bytecode/state.hpp"

namespace lqc::local {

/// Turns one instance of a function into bytecode. An expression becomes a list of registers, which
/// may be a variable's own. References are counted afterwards, in ownership.cpp.
class Lowerer {
 public:
  Lowerer(Code::State& state, Routine& routine);
  void run() &&;

 private:
  using Expr = core::Expr;
  using Values = std::vector<Registers>;
  using Sections = std::vector<Section>;
  using RowVisitor = std::function<void(const Sections&)>;

  /// Where the value of an expression goes.
  struct Destination {
    enum class Kind : std::uint8_t { Nowhere, Registers, Caller };
    Kind kind = Kind::Nowhere;
    Registers registers;
  };

  /// Something that can be assigned, with its indices evaluated.
  struct Place {
    struct Step {
      const Shape* array = nullptr;
      Registers indices;
      std::uint32_t offset = 0;  ///< Of the next array, or of the value, in the element.
      Span span;
    };
    struct Slice {
      const Shape* shape = nullptr;
      Subscripts subscripts;
      Span span;
    };
    Registers root;  ///< Part of a variable: the value, or with `steps` the outermost array.
    std::optional<Spacing> spacing;  ///< If `root` is a section.
    std::vector<Step> steps;
    const Shape* shape = nullptr;  ///< Of what the steps lead to.
    std::optional<Slice> slice;    ///< Of that.

    /// `words` as the array that comes after `depth` steps.
    HeldArray array_at(std::size_t depth, Registers words) const {
      return {depth < steps.size() ? steps[depth].array : shape, std::move(words),
              depth == 0 ? spacing : std::nullopt};
    }
  };
  /// Part of an element, whose index has been checked.
  struct Slot {
    Register array = 0;
    const Shape* element = nullptr;
    Register index = 0;
    std::uint32_t offset = 0;  ///< In words.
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
  Registers evaluate_binary(const core::expr::Binary& node);
  Registers construct(const core::expr::Construct& node, const Shape* shape);
  Registers slice(const Expr& expr);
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

  // lower_key.cpp
  Register compare_parts(BinaryOp op, const Shape& shape, const Registers& left,
                         const Registers& right);
  Register variants_are_equal(const Shape& shape, const Registers& left, const Registers& right);
  Register strings_are_equal(const Shape& shape, Register left, Register right);

  // lower_control.cpp
  void deliver(const Expr& expr, const Destination& destination);
  void deliver_value(Registers value, const Destination& destination);
  Registers evaluate_control(const Expr& expr);
  bool lower_statement(const Expr& expr);
  void lower_block(const core::expr::Block& node, const Expr& expr, const Destination& destination);
  using Delivery = std::function<void(const Expr&, const Destination&)>;
  void lower_if(const core::expr::If& node, const Destination& destination,
                const Delivery& lower_branch);
  void lower_match(const core::expr::Match& node, const Destination& destination);
  void lower_logic(const core::expr::Binary& node, const Destination& destination);
  void branch(const Expr& condition, bool wanted, Label target);
  void test_pattern(const core::expr::Pattern& pattern, const Shape& shape, const Registers& value,
                    std::optional<Label> mismatch, bool may_unbox = true);
  void bind_pattern(const core::expr::Pattern& pattern, const Shape& shape, const Registers& value);
  void bind(core::LocalId local, const Registers& value);
  void lower_while(const core::expr::While& node);
  void count(Register begin, Register end, const std::function<void(Register)>& round);
  void lower_rounds(Label start, Label next, Label exit, const std::function<void()>& round);

  // moves/lower_unboxing.cpp
  /// A box that a `match` has emptied, unless it was shared.
  struct SpareBox {
    const Shape* shape = nullptr;
    Register box = 0;
    Register was_shared = 0;
    std::size_t loop_depth = 0;
  };
  bool try_to_unbox(const core::expr::Pattern& pattern, const Shape& shape, Register box);
  bool unboxes_late(const core::expr::Match::Arm& arm, const Shape& shape, const Registers& value);
  void deliver_unboxing(const core::expr::Pattern& pattern, const Shape& shape, Register box,
                        const Expr& body, const Destination& destination);
  Register box_to_fill(const Shape* shape, std::uint32_t variant);

  // lower_place.cpp
  Place evaluate_place(const Expr& expr, bool is_used_later);
  Slot locate(const HeldArray& array, const Place::Step& step);
  Registers load(const Slot& slot, std::uint32_t count);
  void store(Op op, const Slot& slot, const Registers& value);
  Registers read(const Place& place);
  Slot open(const Place& place);
  Registers unshare_array(const Place& place, std::size_t depth, const Slot& holder);
  Registers open_array(const Place& place);
  Registers take(const Place& place, const Slot& slot);
  void put(const Place& place, const Slot& slot, const Registers& value);
  void write(const Place& place, Registers value);
  Section part_of_place(const Place& place, const Registers& array);
  static bool has_plain_slice(const Place& place);
  Registers slice_bounds(const Subscript& range, Register array, const Shape& shape);
  void assign(const core::expr::Assign& node);

  // lower_call.cpp
  struct Callee {
    const KnownFunction* known = nullptr;
    std::optional<Register> value;  ///< The function value, if there is one.
    const Shape* shape = nullptr;
    bool may_recur = true;
    Spacings sections;  ///< One for each parameter, or none at all.

    bool takes_section(std::size_t i) const { return !sections.empty() && sections[i]; }
  };
  /// Gives nothing if it made a tail call.
  std::optional<Registers> lower_call(const Expr& expr, bool is_tail);
  Registers call_with_places(Callee callee, Values arguments, const std::vector<Place>& places);
  bool forwards_places(const Callee& callee, const std::vector<Place>& places) const;
  Call prepare_call(const Callee& callee, const Values& arguments, bool is_tail);
  bool has_body(const Callee& callee) const;
  /// Gives the result, then the `inout` arguments.
  Registers apply(const Callee& callee, const Values& arguments);

  // sections/lower_section.cpp
  bool is_section(const Expr& expr) const;
  Section section(const Expr& expr);
  Registers pack_section(const Expr& expr, std::optional<Spacing>& spacing);
  Subscripts evaluate_subscripts(const core::expr::Slice& node, bool is_used_later);
  const Expr* container_of(const Expr& expr) const;
  const Expr& outermost(const Expr& expr) const;
  Registers storage_of(const Expr& expr);
  bool mentions(const Expr& expr, const Registers& storage);
  bool may_write(const Expr& expr, const Registers& storage);
  bool is_lasting(const Expr& expr);
  bool try_to_bind_section(const core::expr::Let& node);
  bool passes_section(const core::expr::Call& call, std::size_t position);
  Section elements_to_visit(const Expr& array, const Expr* meanwhile);
  std::optional<Registers> lower_array_builtin(const Expr& expr);

  // sections/lower_sweep.cpp
  Formula formula(const Expr& expr);
  Formula::Term add_term(Formula& formula, const Expr& expr, const Expr& whole);
  Registers element_of(const Formula& formula, const Formula::Term& term,
                       const Registers& positions);
  void for_each_row(const Sections& sections, const RowVisitor& visit);
  void descend(Sections sections, const RowVisitor& visit);
  void for_each_tile(Sections sections, std::size_t axis, const RowVisitor& visit);
  void sweep(const Sections& rows, const std::function<void(const Registers&)>& visit);
  void write_elements(const Formula& formula, const Section& target, Op op);
  Register new_elements(const Shape& array, Register size);
  Registers materialise(const Formula& formula, const Shape* shape);
  Registers evaluate_array(const Expr& expr);

  // sections/lower_assignment.cpp
  bool is_array_assignment(const core::expr::Assign& node);
  void assign_array(const Place& place, Formula value);
  void write_in_place(const Place& place, Formula value);
  void write_with_detour(const Formula& value, const Section& target, Register overlaps);

  // sections/lower_reduction.cpp
  void for_each_element(const Formula& formula, const std::function<void(const Registers&)>& visit);
  Registers sum(const Formula& formula, const Shape& element);
  Registers sum_in_chunks(const Formula& formula, const Shape& element, Register size);
  Registers extreme_of(const Formula& formula, const Shape& element, bool is_min);

  // sequences/lower_stream.cpp
  using ElementVisitor = std::function<void(const Registers&)>;
  bool is_stream(const Expr& expr) const;
  Stream evaluate_stream(const Expr& expr, const Expr* meanwhile);
  static Stream stream_of(const Section& array);
  Stream range_stream(const Registers& ends);
  Stream tabulate_stream(const Expr& call);
  Stream characters_stream(const Expr& expr);
  Stream enumerated(Stream input);
  Stream indexable(Stream input);
  void settle(Stream& stream);
  void drain(Stream& stream);
  Registers operand_after(Stream& before, const Expr& operand);
  ElementFunction function_after(Stream& before, const Expr& call);
  Registers call_with(const ElementFunction& function, const Values& arguments);
  Registers element_at(const Stream& stream, Register round);
  void for_each_in(const Stream& stream, const ElementVisitor& visit);
  Register collect(const Stream& stream);
  Register sift(const Stream& filter);
  Registers accumulator(const Registers& initial);
  bool try_to_bind_stream(const core::expr::Let& node);
  void lower_for_each(const core::expr::ForEach& node);

  // sequences/lower_consumer.cpp
  using Ranking = std::function<Register(const Registers& value, const Registers& best)>;
  std::optional<Registers> lower_sequence_call(const Expr& expr);
  Register length_of(const Stream& stream);
  Registers total_of(const Stream& stream, BinaryOp op, std::int64_t initial);
  Registers extreme_in(const Stream& stream, bool is_min);
  Register real_extreme_in(const Stream& stream, bool is_min);
  Register index_of_extreme(Stream stream, bool is_min);
  Registers best_of(const Stream& stream, std::string_view name, const Ranking& is_better);
  Registers fold(Stream stream, const Expr& call);
  Registers search(Stream stream, SequenceCall which, const Expr& call);

  // sequences/lower_entry.cpp
  std::optional<Registers> entry_of_map(const core::expr::Index& node, Span span);

  // sequences/lower_literal.cpp
  /// What is to be joined to an array: a few elements, or a run of another's.
  struct Tail {
    Values elements;
    std::optional<Section> run;
  };
  bool add_written_words(const Expr& expr, std::vector<Word>& words);
  Register array_literal(const std::vector<core::ExprPtr>& elements, const Shape* shape);
  Register new_literal(const std::vector<core::ExprPtr>& elements, const Shape* shape);
  Registers initial_value(const core::expr::Let& node);
  bool joins_tail(const Expr& left, const Expr& right);
  Tail evaluate_tail(const Expr& right);
  Register join(const Shape& shape, Register left, Register right);
  std::optional<Register> join_to_literal(const core::expr::Binary& node);
  Register join_tail(Register array, const Shape& shape, const Tail& tail);

  // intrinsics.cpp
  Registers intrinsic(std::string_view name, const Shape& signature, const Values& arguments);
  Register location(std::string_view name, const Registers& arguments);
  Register power(const Shape& shape, Register base, Register exponent);
  Register hash_of(const Shape& shape, const Registers& words);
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
  Geometry geometry_{builder_, state_.services};
  std::vector<TypeBinding> bindings_;
  std::unordered_map<const core::Type*, const Shape*> shapes_;
  Values locals_;                            ///< By LocalId.
  Spacings spacings_;                        ///< By LocalId: of those that are sections.
  std::map<std::uint32_t, Stream> streams_;  ///< By LocalId: those that wait for their loop.
  Values inout_parameters_;
  std::vector<LoopLabels> loops_;
  std::vector<SpareBox> spare_boxes_;  ///< Those that the code from here on may fill again.
};

}  // namespace lqc::local
