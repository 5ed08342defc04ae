#include "property/generator/generate.hpp"

namespace lqc::property {

std::vector<std::string_view> all_constructs() {
  // clang-format off
  return {
      "alltoall", "assignment", "assignment of a share", "bare value", "bounded generic", "call",
      "chained send", "conclave call", "conclave function", "const", "discarded value", "do",
      "each", "enum value", "farm", "farm of a shipped function", "for loc", "for over a range",
      "for over an array", "from", "function in a branch", "gather", "generic chor", "generic loc",
      "generic locs", "generic type", "if in one branch only", "if known to all",
      "if with bystanders", "if without else", "if ~> _", "import", "inferred type arguments",
      "instance as a value", "lambda", "let", "let at named holders", "let loc", "let locs",
      "let type", "let with a type", "local assignment", "local code", "local statements",
      "location as a value", "loop in a branch", "match", "multicast", "named binders",
      "named chor in a block", "narrowing", "nested pattern", "on block", "one name in two places",
      "param", "per-rank var", "pick among variables", "pick in a branch", "polymorphic value",
      "private statements", "recursion", "recursion over an enum", "reduce",
      "reduction by a function", "replicated code", "rotate", "scan", "scatter",
      "select after actions", "select first", "select in an inner block", "self", "send",
      "send of an abstract type", "send with other receivers", "shift", "shipped function",
      "tail call", "tuple", "tuple pattern", "var", "var in a branch", "while", "while ~> _",
      "dropped value", "narrowing of parts or shares", "select anywhere",
      "statements in another order", "steer", "explore", "exact_sum", "reduction by an operator",
      "halo", "halo in a branch", "halo of an earlier var", "redistribute", "scatter on a grid",
      "gather on a grid",
      "inout argument", "inout argument for some members", "inout argument in a branch",
      "inout in a recursion", "farm over teams", "farm over teams of a closure",
      "teams", "kept teams", "on teams", "result of teams", "teams in a branch", "teams in a team",
      "assignment in a conclave", "exchange", "exchange of archives",
  };
  // clang-format on
}

}  // namespace lqc::property
