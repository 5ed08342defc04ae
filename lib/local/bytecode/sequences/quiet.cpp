#include "local/bytecode/sequences/quiet.hpp"

#include <algorithm>
#include <array>

#include "support/overloaded.hpp"

namespace lqc::local {

namespace expr = core::expr;

namespace {

// clang-format off
constexpr auto kQuietBuiltins = std::to_array<std::string_view>({
    "len", "push", "swap", "hash", "sort", "argsort", "min", "max", "abs",
    "count_ones", "leading_zeros", "trailing_zeros", "rotate_left", "rotate_right",
    "sqrt", "cbrt", "floor", "ceil", "trunc", "round", "fma", "copysign", "hypot",
    "exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "erf", "erfc",
    "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh",
    "_find", "starts_with", "ends_with", "words", "lines", "chars", "bytes", "join",
    "trim", "trim_start", "trim_end", "to_lowercase", "to_uppercase", "is_alphabetic", "is_digit"});
// clang-format on

/// An integer that is written out, here or in a `const`.
const expr::Integer* written_integer(const core::Program& program, const core::Expr& value) {
  if (!value.type->is_integer()) return nullptr;
  const auto* name = std::get_if<expr::Global>(&value.node);
  if (name == nullptr) return std::get_if<expr::Integer>(&value.node);
  const core::Global& global = program.globals[name->global];
  if (global.is_param || !global.value) return nullptr;
  return std::get_if<expr::Integer>(&program.functions[*global.value].body->node);
}

}  // namespace

bool Quiet::is_quiet(core::FunctionId function) {
  constexpr int kMaxDepth = 8;
  const core::Function& code = program_.functions[function];
  if (!code.body) {
    return code.origin == core::Function::Origin::Builtin &&
           std::ranges::find(kQuietBuiltins, code.name) != kQuietBuiltins.end();
  }
  if (depth_ == kMaxDepth) return false;
  // A function that is met again while it is searched is recursive, and may never end.
  const auto [entry, is_new] = functions_.try_emplace(function, false);
  if (is_new) {
    ++depth_;
    entry->second = search(*code.body, true);
    --depth_;
  }
  return entry->second;
}

// A job does not start without the params that it requires.
bool Quiet::is_quiet(core::GlobalId global) {
  const std::optional<core::FunctionId> value = program_.globals[global].value;
  return !value || is_quiet(*value);
}

bool Quiet::search(const core::Expr& expr, bool may_jump) {
  bool quiet = std::visit(
      Overloaded{
          [&](const expr::Global& node) { return is_quiet(node.global); },
          [&](const expr::Call& node) { return is_quiet_call(node); },
          [&](const expr::Binary& node) { return !may_divide_by_zero(node.op, *node.right); },
          [&](const expr::Assign& node) {
            return !node.op || !may_divide_by_zero(*node.op, *node.value);
          },
          [&]<class Node>(const Node&) {
            if (kIsOneOf<Node, expr::Return, expr::Break, expr::Continue>) return may_jump;
            return kIsOneOf<Node, expr::Integer, expr::Real, expr::String, expr::Ranks,
                            expr::TypeRep, expr::Variable, expr::Unary, expr::Cast, expr::Aggregate,
                            expr::Construct, expr::Field, expr::Interpolate, expr::Closure,
                            expr::Instantiate, expr::Let, expr::Block, expr::If, expr::Match,
                            expr::ForRange, expr::ForEach>;
          },
      },
      expr.node);
  core::for_each_child(expr,
                       [&](const core::Expr& child) { quiet = quiet && search(child, may_jump); });
  return quiet;
}

bool Quiet::is_quiet_call(const expr::Call& call) {
  const core::Function& callee = program_.functions[call.function];
  if (callee.origin != core::Function::Origin::Builtin || callee.name != "pow") {
    return is_quiet(call.function);
  }
  const core::Expr& exponent = *call.arguments.back();
  const expr::Integer* written = written_integer(program_, exponent);
  return exponent.type->is_real() || (written != nullptr && written->value >= 0);
}

bool Quiet::may_divide_by_zero(BinaryOp op, const core::Expr& right) const {
  if ((op != BinaryOp::Divide && op != BinaryOp::Remainder) || right.type->is_real()) return false;
  const expr::Integer* written = written_integer(program_, right);
  return written == nullptr || written->value == 0;
}

}  // namespace lqc::local
