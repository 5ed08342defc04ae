#pragma once

// The paper's network programs E, as statements over the registers of one call's frame.
//
// A register is empty, or holds a local value (also a `loc`, `locs` or `tyrep`, which is how
// location and type variables are kept), a choreographic tuple or enum value, or a `chor`. Where
// the paper has (), because a rank does not hold a value, the register is empty or stale, and only
// ever copied.
//
// Projection makes these programs and the optimiser rewrites them. The runtime runs either form.

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/collective.hpp"
#include "core/type.hpp"

namespace lqc::network {

using Register = Id<struct RegisterTag>;
using FunctionId = Id<struct NetworkFunctionTag>;

/// A use of a register. On the last use its value may be moved out, so that arrays stay unshared.
struct Operand {
  Register reg;
  bool last = false;
};

/// Declared ranks, joined with the `loc` and `locs` values in some registers.
struct Set {
  core::RankSet ranks;
  std::vector<Register> variables;
};

/// A local type whose free variables of kind Type are `tyrep`s in registers.
struct Type {
  struct Variable {
    core::TypeVariableId variable;
    Register reg;
  };
  core::TypeRef type;
  std::vector<Variable> variables;
};

/// A decision graph, entered at its first node. A test of an empty register is false.
struct Condition {
  static constexpr std::int32_t kTrue = -1;
  static constexpr std::int32_t kFalse = -2;
  struct Node {
    /// The paper's AmI and AmIIn of a `loc` or `locs`, or else the value of a `bool`.
    bool is_membership = false;
    Register reg;
    std::int32_t if_true = kTrue;  ///< The next node, or a verdict.
    std::int32_t if_false = kFalse;
  };
  std::vector<Node> nodes;
};

/// How a value or a label travels. All of its parties agree.
struct Route {
  Set sender;  ///< One location.
  /// The sender may be among them, and skips itself. A receiver sees them only in a broadcast.
  Set receivers;
  /// One broadcast among the sender and the receivers. Otherwise one message for each receiver.
  bool broadcast = false;
};

/// When a transfer ends. It always starts where it stands, and sends the same bytes.
enum class Timing : std::uint8_t {
  Blocking,
  /// It is *in flight* until a Wait, and its result is written then. Meanwhile a rank runs only
  /// quiet statements and other started transfers: see flight.hpp.
  Started,
  /// A fused reduction. It starts, and ends, with the next reduction that is not held.
  Held,
};

/// Marks a reduction that goes by the runtime's own messages, and not by the transport's
/// collective. Any of its parties may then start it and not wait. All of them agree on this.
struct Fusible {
  /// Of the reductions after this one that may be fused with it.
  std::uint32_t later_numbers = 0;
  /// Whether it or one of those adds or multiplies floats, so that the order counts.
  bool rounds = false;
};

struct Statement;
using Block = std::vector<Statement>;

// Statements write Statement::result, if it is present.

struct Copy {
  Operand value;
};
/// Sets the result to `()`.
struct Unit {};
/// Makes a `loc`, if `is_location`, or else a `locs`.
struct MakeSet {
  Set set;
  bool is_location = false;
};
/// Makes a `tyrep`.
struct MakeType {
  Type type;
};

/// A `var` is the result of a Copy. After a merge, one `var` can have two names: the result of
/// Alias stands for `variable`, which may itself be an alias, until it is next written as a result.
struct Alias {
  Register variable;
};
/// Copies a `var`.
struct Load {
  Register variable;
  bool last = false;  ///< As in Operand. The `var` is then empty until it is assigned.
};
struct Store {
  Register variable;
  Operand value;
};

/// ret(e): calls a Fragment.
struct Run {
  struct Input {
    /// Read and Update name a `var`. Update is for an `inout` parameter.
    enum class Access : std::uint8_t { Value, Read, Update };
    Operand value;
    Access access = Access::Value;
  };
  core::FunctionId code;
  std::vector<Type> types;  ///< For the code's outer_types.
  std::vector<Input> inputs;
};

/// send E to ρ
struct Send {
  Route route;
  Operand value;
  /// The receivers may not know the type, so it travels with the value.
  bool described = false;
  /// The route suits a message of one word. A send has no type, so the runtime looks at the value.
  bool by_word = false;
  Timing timing = Timing::Blocking;
  // These two are only hints.
  bool is_short = false;    ///< See network::is_short.
  bool is_crossed = false;  ///< Its receiver next sends something back that is no answer to it.
};
/// recv from ℓ
struct Receive {
  Route route;
  std::optional<Type> type;  ///< None if it travels with the value.
  bool by_word = false;      ///< The value is one word, and a broadcast's parties are declared.
  Timing timing = Timing::Blocking;
  bool is_posted = false;  ///< By the oldest Post that has not had its Receive.
};
/// Lets the message for a later Receive of this block come now.
struct Post {
  Route route;
  std::optional<Type> type;
};
/// Ends the transfers in flight, oldest first: those that write these registers, and all before
/// them. With no registers it ends all.
struct Wait {
  std::vector<Register> results;
};
/// Long local code follows. Transfers are to be kept moving until the next one starts or ends.
struct Attend {};
/// choose d for ρ
struct Choose {
  Route route;
  bool left = true;
  bool by_word = false;  ///< See Send.
};
/// allow ℓ choice: receives a label as a `bool`, true for left. A Branch follows if there are two
/// arms.
struct Allow {
  Route route;
  bool by_word = false;  ///< See Receive.
};
/// The ι-sync label: a barrier, unless synchronization is relaxed.
struct Synchronize {
  Set participants;
};
/// See core::CollectiveOp. It is run by `members` and `other`. An operand or a result is good only
/// on the ranks that hold it.
struct Collective {
  core::CollectiveOp op;
  core::Reduction reduction = core::Reduction::Function;
  Set members;
  Set other;
  std::vector<Operand> operands;
  Type result_type;
  /// Of the function that a ShipFarm sends, or of the tasks of a TeamFarm.
  std::optional<Type> function_type;
  /// It reduces one word by a built-in operation, among declared ranks, to some of them.
  bool by_word = false;
  Timing timing = Timing::Blocking;
  std::optional<Fusible> fusible;
};
/// For `--check-replicas`: those of the parties that hold a value compare it, and the job fails if
/// it differs. The other parties learn what they need in order to take the same path.
struct Compare {
  enum class Subject : std::uint8_t {
    Condition,  ///< The result is the `bool`.
    Sequence,   ///< The result is its length as an `int`, for a Loop.
    Pick,
    Distance,  ///< Of a `shift` or a `rotate`, or the width of a `halo`.
    Grid,
  };
  Subject subject = Subject::Condition;
  Set parties;
  /// On a holder. Only the others have a result, which is false or 0 if there is no holder.
  std::optional<Operand> value;
};

/// A tuple, which has variant 0, or an enum value.
struct Construct {
  std::uint32_t variant = 0;
  std::vector<Operand> fields;
  std::string name;  ///< The constructor's, for printing.
};
/// Field `index` of a tuple or enum value. Empty if `value` is not one or has no such field.
struct Extract {
  Operand value;
  std::uint32_t index = 0;
};
/// Whether `value` is an enum value of this variant, as a `bool`.
struct IsVariant {
  Operand value;
  std::uint32_t variant = 0;
  std::string name;  ///< The constructor's, for printing.
};
/// A `chor` value.
struct Closure {
  FunctionId function;
  std::vector<Operand> captures;
};
/// E t: a copy of `function` with its type parameters set. Arguments of kind Chor are left out.
struct Instantiate {
  Operand function;
  std::vector<Operand> types;
};
/// A tail call replaces the frame, and so has no result of its own.
enum class Tail : std::uint8_t {
  None,
  Result,  ///< What it gives is the function's result.
  Unit,    ///< What it gives is dropped, and the function's result is `()`.
};
/// Some positions among arguments or parameters, in increasing order.
using Positions = std::vector<std::size_t>;
/// E E. Its Synchronize comes just before it.
struct Call {
  Operand function;
  std::vector<Operand> arguments;
  Tail tail = Tail::None;
  /// These arguments name a `var`, which moves into the call, and back before the result is
  /// written.
  Positions in_place;
};
/// A Call of a function that captures nothing, with no `chor` value in between.
struct DirectCall {
  FunctionId function;
  std::vector<Operand> types;
  std::vector<Operand> arguments;
  Tail tail = Tail::None;
  Positions in_place;
};
/// Empties registers. It ends an inlined call, as leaving its frame would.
struct Clear {
  std::vector<Register> registers;
};

/// if, AmI and AmIIn
struct Branch {
  Condition condition;
  Block then_block;
  Block else_block;
};
/// Repeats `body`, with `element` set to each part of `sequence` in turn: the elements of an array,
/// the ints of a range (with or without a step), or the members of a `locs`. An `int` only counts
/// the rounds. Without a sequence it repeats until an Exit.
struct Loop {
  std::optional<Operand> sequence;
  std::optional<Register> element;
  Block body;
};
/// Leaves the innermost Loop if the `bool` is false.
struct Exit {
  Register unless;
};

struct Statement {
  Span span;
  std::optional<Register> result;
  std::variant<Copy, Unit, MakeSet, MakeType, Alias, Load, Store, Run, Send, Receive, Choose, Allow,
               Synchronize, Collective, Compare, Construct, Extract, IsVariant, Closure,
               Instantiate, Call, DirectCall, Clear, Branch, Loop, Exit, Post, Wait, Attend>
      node;
  /// The call that it and the blocks within it were inlined at, which a failure names.
  std::optional<Span> inlined_at;
};

/// A call starts with an empty frame, fills these registers, runs the body and returns `result`.
struct Function {
  std::string name;
  Span span;
  std::vector<Register> captures;
  /// The `chor` value that was called, as it was before any Instantiate.
  std::optional<Register> self;
  std::vector<Register> type_parameters;
  std::vector<Register> parameters;
  std::optional<Register> result;
  Block body;
  std::vector<std::string> register_names;  ///< One for each register. Empty for a temporary.
  /// The `inout` parameters. Each is a `var`, which is read when the body ends or makes a tail
  /// call.
  Positions in_place;
};

/// What one class of ranks runs. A top-level `chor` has the function with its ChorId's index.
struct Program {
  core::RankSet ranks;
  Table<FunctionId, Function> functions;
};

}  // namespace lqc::network
