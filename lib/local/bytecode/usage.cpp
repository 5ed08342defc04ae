#include "local/bytecode/usage.hpp"

#include <algorithm>
#include <set>

#include "support/overloaded.hpp"

namespace lqc::local {

namespace expr = core::expr;

namespace {

bool holds_array(const core::Program& program, const core::Type& type) {
  if (type.is(core::TypeTag::Array)) return true;
  const bool is_struct = type.is(core::TypeTag::Data) &&
                         program.data_types[type.data()].form == core::DataType::Form::Struct;
  if (!is_struct && !type.is(core::TypeTag::Tuple)) return false;
  return std::ranges::any_of(
      is_struct ? program.field_types(type, 0) : type.parts,
      [&](const core::TypeRef& part) { return holds_array(program, *part); });
}

}  // namespace

/// Marks the variables whose values are consumed. It goes backwards, so that it meets the uses of a
/// variable before its binding.
class Usage::ConsumerSearch {
 public:
  ConsumerSearch(Usage& usage, const core::Function& function, std::vector<bool>& marks)
      : usage_(usage), function_(function), marks_(marks) {}

  void visit(const core::Expr& parent, bool is_kept) {
    is_kept = is_kept && !parent.type->is_number() && !parent.type->is(core::TypeTag::Bool);
    const auto all = [&](bool keeps) {
      core::for_each_child(parent, [&](const core::Expr& child) { visit(child, keeps); });
    };
    std::visit(
        Overloaded{
            [&](const expr::Variable& node) {
              if (is_kept) marks_[node.local.index] = true;
            },
            [&](const expr::Field&) { all(is_kept); },
            [&](const expr::If&) { all(is_kept); },
            [&](const expr::Aggregate&) { all(true); },
            [&](const expr::Construct&) { all(true); },
            [&](const expr::Closure&) { all(true); },
            [&](const expr::Assign& node) { all(!node.op); },
            [&](const expr::CallValue&) { all(holds_array(usage_.program_, *parent.type)); },
            [&](const expr::Return&) { all(true); },
            [&](const expr::Binary& node) {
              visit(*node.left, node.op == BinaryOp::Add);
              visit(*node.right, false);
            },
            [&](const expr::Call& node) { visit_call(node, usage_.writes_elements(parent)); },
            [&](const expr::ForEach& node) {
              visit(*node.body, false);
              visit(*node.array, keeps_array(node.pattern));
            },
            [&](const expr::Let& node) { visit(*node.value, keeps_part(node.pattern)); },
            [&](const expr::Block& node) { visit_block(node, is_kept); },
            [&](const expr::Match& node) { visit_match(node, is_kept); },
            [&](const auto&) { all(false); },
        },
        parent.node);
  }

  bool keeps_array(const expr::Pattern& pattern) const {
    if (pattern.form == expr::Pattern::Form::Bind) {
      return keeps_part(pattern) && holds_array(usage_.program_, *function_[pattern.local].type);
    }
    return std::ranges::any_of(pattern.parts,
                               [&](const expr::Pattern& part) { return keeps_array(part); });
  }

 private:
  bool keeps_part(const expr::Pattern& pattern) const {
    if (pattern.form == expr::Pattern::Form::Bind) {
      const core::LocalVariable& local = function_[pattern.local];
      return marks_[pattern.local.index] || (local.is_mutable && !local.type->is_number());
    }
    return std::any_of(pattern.parts.begin(), pattern.parts.end(),
                       [&](const expr::Pattern& part) { return keeps_part(part); });
  }

  void visit_call(const expr::Call& call, bool keeps_first) {
    for (std::size_t i = 0; i < call.arguments.size(); ++i) {
      visit(*call.arguments[i], (i == 0 && keeps_first) || usage_.consumes(call.function, i));
    }
  }

  void visit_block(const expr::Block& block, bool is_kept) {
    if (block.result) visit(*block.result, is_kept);
    for (std::size_t i = block.statements.size(); i-- > 0;) visit(*block.statements[i], false);
  }

  void visit_match(const expr::Match& match, bool is_kept) {
    bool keeps_scrutinee = false;
    for (const expr::Match::Arm& arm : match.arms) {
      visit(*arm.body, is_kept);
      if (arm.guard) visit(*arm.guard, false);
      keeps_scrutinee = keeps_scrutinee || keeps_part(arm.pattern);
    }
    visit(*match.scrutinee, keeps_scrutinee);
  }

  Usage& usage_;
  const core::Function& function_;
  std::vector<bool>& marks_;
};

bool Usage::consumes(core::FunctionId function, std::size_t parameter) {
  const core::Function& code = program_.functions[function];
  const core::LocalId local = code.parameters[parameter];
  if (!code.body) {
    // A builtin that makes an array, as `sort` does, may reuse the one that it is given.
    return code[local].type->is(core::TypeTag::Array) && code.result->is(core::TypeTag::Array);
  }
  return consumes_variable(function, local);
}

bool Usage::consumes_variable(core::FunctionId function, core::LocalId local) {
  const std::vector<bool>* marks = consumed_in(function);
  return marks != nullptr && (*marks)[local.index];
}

bool Usage::writes_elements(const core::Expr& expr) {
  if (library_.sequence_call(expr) != SequenceCall::Map) return false;
  const auto& arguments = std::get<expr::Call>(expr.node).arguments;
  const auto* closure = std::get_if<expr::Closure>(&arguments.back()->node);
  if (closure == nullptr) return false;
  const core::Function& code = program_.functions[closure->function];
  return holds_array(program_, *code[code.parameters.front()].type) &&
         consumes(closure->function, 0);
}

bool Usage::writes_elements(core::FunctionId function, const expr::ForEach& loop) {
  std::vector<bool>* marks = consumed_in(function);
  return marks != nullptr &&
         ConsumerSearch(*this, program_.functions[function], *marks).keeps_array(loop.pattern);
}

std::vector<bool>* Usage::consumed_in(core::FunctionId function) {
  // Past this depth of calls, a guess is better than a deep recursion.
  constexpr int kMaxSearchDepth = 8;
  auto found = consumed_.find(function);
  if (found == consumed_.end()) {
    if (search_depth_ == kMaxSearchDepth) return nullptr;
    const core::Function& code = program_.functions[function];
    found = consumed_.emplace(function, std::vector<bool>(code.locals.size())).first;
    ++search_depth_;
    // What a function passes to itself depends on marks that may be made only later.
    for (std::vector<bool> before; before != found->second;) {
      before = found->second;
      ConsumerSearch(*this, code, found->second).visit(*code.body, true);
    }
    --search_depth_;
  }
  return &found->second;
}

const Usage::TailCalls& Usage::tail_calls(core::FunctionId function) {
  const auto [entry, is_new] = tail_calls_.try_emplace(function);
  TailCalls& found = entry->second;
  const core::ExprPtr& body = program_.functions[function].body;
  if (!is_new || !body) return found;

  std::vector<std::pair<const core::Expr*, bool>> pending{{body.get(), true}};
  while (!pending.empty()) {
    const core::Expr& parent = *pending.back().first;
    const bool is_tail = pending.back().second;
    pending.pop_back();
    const auto* call = std::get_if<expr::Call>(&parent.node);
    if (is_tail && call != nullptr) found.callees.push_back(call->function);
    if (is_tail && std::holds_alternative<expr::CallValue>(parent.node)) found.calls_value = true;

    const auto stays_tail = [&](const core::Expr* child) {
      return std::visit(
          Overloaded{
              [&](const expr::Return&) { return true; },
              [&](const expr::If& node) { return is_tail && child != node.condition.get(); },
              [&](const expr::Match& node) { return is_tail && child != node.scrutinee.get(); },
              [&](const expr::Binary& node) {
                return is_tail && node.op >= BinaryOp::And && child == node.right.get();
              },
              [&](const expr::Block& node) {
                return is_tail &&
                       child == (node.result ? node.result : node.statements.back()).get();
              },
              [&](const auto&) { return false; },
          },
          parent.node);
    };
    core::for_each_child(
        parent, [&](const core::Expr& child) { pending.emplace_back(&child, stays_tail(&child)); });
  }
  return found;
}

bool Usage::may_recur(core::FunctionId caller, core::FunctionId callee) {
  std::vector<core::FunctionId> pending{callee};
  std::set<core::FunctionId> seen{callee};
  while (!pending.empty()) {
    const core::FunctionId next = pending.back();
    pending.pop_back();
    const TailCalls& calls = tail_calls(next);
    if (next == caller || calls.calls_value) return true;
    for (const core::FunctionId further : calls.callees) {
      if (seen.insert(further).second) pending.push_back(further);
    }
  }
  return false;
}

bool Usage::assigns(const core::Expr& expr) {
  if (const auto known = assigns_.find(&expr); known != assigns_.end()) return known->second;
  bool result = std::holds_alternative<expr::Assign>(expr.node);
  if (const auto* call = std::get_if<expr::Call>(&expr.node)) {
    const core::Function& callee = program_.functions[call->function];
    result = std::any_of(callee.parameters.begin(), callee.parameters.end(),
                         [&](core::LocalId local) { return callee[local].is_mutable; });
  } else if (const auto* value_call = std::get_if<expr::CallValue>(&expr.node)) {
    const std::vector<bool>& inout = value_call->function->type->inout;
    result = std::find(inout.begin(), inout.end(), true) != inout.end();
  }
  core::for_each_child(expr, [&](const core::Expr& child) { result = result || assigns(child); });
  return assigns_[&expr] = result;
}

}  // namespace lqc::local
