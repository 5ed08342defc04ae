#pragma once

// Programs are small, since compiling them is what takes the time. Each has only a few types, so
// that its variables often meet, and its arrays are usually `n` long, so that it seldom fails.

#include <optional>
#include <string>
#include <vector>

#include "local_programs/generator/dense.hpp"
#include "local_programs/generator/model.hpp"
#include "local_programs/generator/program.hpp"
#include "property/random.hpp"

namespace lqc::local_programs {

using property::DeadEnd;
using property::Random;
using property::require;
using Kind = Type::Kind;
using Role = Function::Parameter::Role;

/// A variable, or a part of one.
struct Place {
  struct Step {
    std::size_t field = 0;
    std::optional<Expr> index;
  };
  /// The values of the indices, and then of the ends of the slice.
  using Indices = std::vector<Wide>;

  /// As an expression, which checks each index before it evaluates the next.
  Expr read() const;
  Indices evaluate(Frame& frame) const;
  Datum load(Frame& frame, const Indices& indices) const;
  void store(Frame& frame, const Indices& indices, Datum value) const;

  /// The checker refuses to pass both of two places that are sure to overlap.
  bool plainly_overlaps(const Place& other) const;

  std::string text;
  const Type* type = nullptr;
  std::size_t slot = 0;
  std::vector<Step> steps;
  std::vector<Expr> slice;  ///< Both ends, or none.
};

/// The length of an axis of a numeric array: `n`, `n - 1`, or half of `n` rounded up.
enum class Extent : std::uint8_t { Whole, OneLess, Half };
using Extents = std::vector<Extent>;

/// A numeric array in a variable, or a slice or an element of one.
struct Section {
  struct Axis {
    std::string text;
    Expr begin;  ///< Or the index.
    bool is_range = false;
    std::optional<Expr> end;
    int step = 1;
  };
  std::string text;
  std::size_t slot = 0;
  std::vector<Axis> axes;  ///< None for the whole variable.
};

struct DenseExpr {
  std::string text;
  std::function<Dense(Frame&)> run;
};

Expr constant(const Type& type, const Datum& value);
/// `text` has a `{}` for each operand. They are evaluated from left to right.
Expr combine(const std::string& text, std::vector<Expr> operands,
             std::function<Datum(Frame&, Data&)> meaning);
/// An operator or a function that `operate` knows.
Expr operation(const std::string& name, const Type& type, std::vector<Expr> operands);
Statement sequence(std::vector<Statement> statements);
std::string braced(const std::string& lines);

/// A production throws DeadEnd if what is in scope does not allow it.
class Generator {
 public:
  Generator(Program& program, Random& random) : program_(program), random_(random) {}

  /// Throws DeadEnd or OutOfFuel if the program would not be worth running.
  void run();

 private:
  using Wanted = std::function<bool(const Type&)>;

  struct Variable {
    enum class Use : std::uint8_t {
      Fixed,
      Mutable,
      Counter,       ///< In `0..n`.
      InnerCounter,  ///< In `1..n - 1`.
    };
    std::string name;
    const Type* type = nullptr;
    std::size_t slot = 0;
    Use use = Use::Fixed;
    Extents extents;  ///< Of a numeric array.
  };
  using Use = Variable::Use;

  /// What the code that is being made may see and do.
  struct Scope {
    std::vector<Variable> variables;  ///< `n` is the first.
    const Type* result = nullptr;     ///< Null if it may not return.
    std::optional<Variable> total;    ///< A checksum of what the function has seen.
    int loops = 0;
    bool may_break = false;
    bool may_continue = false;
    bool may_assign = true;
  };
  /// Puts the scope back when it goes.
  class Nested {
   public:
    explicit Nested(Generator& generator) : scope_(generator.scope_), outer_(scope_) {}
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;
    ~Nested() { scope_ = std::move(outer_); }

   private:
    Scope& scope_;
    Scope outer_;
  };

  template <class Made>
  struct Choice {
    std::size_t weight;
    std::function<Made()> make;
  };
  /// Tries them at random, by weight, until one is no dead end.
  template <class Made>
  Made choose(std::vector<Choice<Made>> choices) {
    for (;;) {
      std::size_t total = 0;
      for (const Choice<Made>& choice : choices) total += choice.weight;
      auto chosen = choices.begin();
      for (std::size_t left = random_.below(total); left >= chosen->weight; ++chosen) {
        left -= chosen->weight;
      }
      const std::size_t visible = scope_.variables.size();
      try {
        return chosen->make();
      } catch (const DeadEnd&) {
        scope_.variables.resize(visible);
        chosen->weight = 0;
      }
    }
  }

  /// The weight of a production that only Family::Sequences has.
  std::size_t for_sequences(std::size_t weight) const {
    return program_.family == Family::Sequences ? weight : 0;
  }

  // types.cpp
  void choose_types();
  const Type* add_type(Type type);
  const Type* array_of(const Type* element);
  const Type* record_of(const std::vector<const Type*>& fields);
  const Type* pair_of(const Type* first, const Type* second);
  const Type* enum_of(const Type* first, const Type* second);
  const Type* closure_of(const Type* parameter, const Type* result);
  const Type& some_type(const Wanted& wanted);
  Datum some_number(const Type& type, bool is_tame);
  Datum some_datum(const Type& type, std::size_t n, bool is_ragged, const Frame& meter);

  // places.cpp
  Variable declare(const Type& type, Use use);
  static Place place_of(const Variable& variable);
  Place some_place(const Wanted& wanted, bool is_written);
  Place some_place(const Type& type, bool is_written);
  Place part_of(const std::vector<Variable>& roots, const Wanted& wanted);
  Place sliced(Place array, Expr begin, Expr end) const;
  Expr size() const;
  Expr integer(Wide value) const;
  Expr some_index();

  // expressions.cpp
  Expr expression(const Type& type, int depth);
  Expr construction(const Type& type, int depth);
  Expr arithmetic(const Type& type, int depth);
  Expr right_operand(const std::string& name, const Type& type, int depth);
  Expr conversion(const Type& type, int depth);
  Expr comparison(int depth);
  Expr logic(int depth);
  Expr conditional(const Type& type, int depth);
  Expr block_expression(const Type& type, int depth);
  Expr overtaken_operand(const Type& type, int depth);
  Expr joining(const Type& type, int depth);
  Expr interpolation();

  // library.cpp
  Expr length();
  Expr mapping(const Type& type, int depth);
  Expr rearrangement(const Type& type, int depth);
  Expr reduction(const Type& type);
  Expr search(int depth);
  Statement push();
  Statement pop();
  Statement swap();

  // pipelines.cpp
  const Type& some_element();
  Expr pipeline(const Type& element, int stages);
  Expr parts_of_text(bool are_bytes);
  Expr consumed_pipeline(const Type& type);
  Expr pipeline_search(const Type& type, const Type& element, const Expr& array);
  Statement loop_over_pipeline();

  // moves.cpp
  Expr written_array(const Type& element);
  Statement replacement();
  Expr array_tail(const Type& type);
  Statement rows_replacement();
  Statement small_array();
  Statement unlinking();
  Expr grouping(const Type& type);
  Expr queueing(const Type& type);

  // calls.cpp
  struct Argument {
    std::optional<Expr> value;
    std::optional<Place> place;
  };
  static Expr call_with(const Function& function, const std::vector<Argument>& arguments);
  Expr call(const Function& function, int depth, std::optional<Expr> depth_left = {});
  Expr call_of_helper(const Type& type, int depth);
  Expr call_of_closure(const Type& type, int depth);
  /// If it `spreads`, its parameter is a pair, and it is written with one for each half.
  Expr closure(const Type& type, int depth, bool spreads = false);

  // statements.cpp
  Statement statement();
  Statement block(std::size_t count);
  Statement binding(const Type& type, Expr value, Use use);
  Statement declaration();
  Statement written_copy();
  Statement destructuring();
  Statement assignment(const Place& place);
  static Statement assigned(const Place& place, const std::string& name, Expr value);
  Statement slice_assignment();
  Statement call_statement();
  Statement branch();
  Statement match();
  Statement early_exit();
  Statement observation(const std::vector<Variable>& roots);

  // loops.cpp
  Statement loop();
  Statement counted_loop(bool is_while);
  Statement loop_over_array();
  Statement loop_over(const Type& type, const Expr& array);
  Statement loop_body(bool may_continue);

  // sections.cpp
  const Type* dense_of(std::size_t axes);
  Datum some_dense(const Type& type, std::size_t n, bool is_ragged, const Frame& meter);
  Extents some_extents();
  Section::Axis some_range(Extent extent);
  Section some_section(const Extents& extents, bool is_written);
  DenseExpr dense_expression(const Extents& extents, int depth);
  DenseExpr dense_operand(const Extents& extents, int depth);
  Expr dense_scalar();
  Statement dense_assignment();
  Statement dense_declaration();
  Statement dense_call();
  const Function& dense_helper();

  // program.cpp
  Function& start_function(const std::vector<Function::Parameter>& parameters, const Type* result);
  void finish_function(Function& function, const Statement& body, const Expr& result);
  Statement start_total();
  const Function& helper();
  const Function& kernel();
  const Function& driver(const Function& kernel);
  Trial trial(std::size_t n, Wide rounds, bool is_ragged);

  Program& program_;
  Random& random_;
  const Type* int_ = nullptr;
  const Type* bool_ = nullptr;
  std::vector<const Type*> palette_;  ///< Each as often as it is to be chosen.
  std::vector<const Function*> helpers_;
  const Type* element_ = nullptr;  ///< Of the numeric arrays. Null if the program has none.
  std::vector<const Function*> dense_helpers_;

  Scope scope_;
  std::size_t slots_ = 0;
  int statements_left_ = 0;
};

}  // namespace lqc::local_programs
