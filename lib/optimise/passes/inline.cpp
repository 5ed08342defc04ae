// In a loop, a call of a short `chor` that calls no other becomes a copy of that function's body,
// in registers of the caller's frame. Its barrier stays.

#include <algorithm>
#include <set>
#include <utility>

#include "network/registers.hpp"
#include "optimise/optimise.hpp"
#include "optimise/pass.hpp"
#include "optimise/usage.hpp"
#include "support/invariant.hpp"

namespace lqc::optimise {
namespace {

constexpr std::size_t kMostInlinedStatements = 32;

struct Size {
  std::size_t statements = 0;
  /// At most this many are added by the runtime, for its own use.
  std::size_t hidden_registers = 0;
  bool has_calls = false;
};

Size size_of(const network::Function& function) {
  Size size;
  network::for_each_statement(function.body, [&](const network::Statement& statement) {
    ++size.statements;
    size.has_calls = size.has_calls || is_one_of<network::Call, network::DirectCall>(statement);
    const bool needs_a_result =
        !statement.result &&
        is_one_of<network::Receive, network::Choose, network::Allow>(statement);
    if (needs_a_result || is_one_of<network::Alias>(statement)) size.hidden_registers += 1;
    if (is_one_of<network::Loop>(statement)) size.hidden_registers += 2;
  });
  return size;
}

class Inliner {
 public:
  /// `sizes` are from before any inlining, so that what is inlined has nothing inlined in it.
  Inliner(network::Program& program, network::FunctionId caller, const std::vector<Size>& sizes)
      : program_(program),
        caller_(program.functions[caller]),
        usage_(caller_),
        sizes_(sizes),
        hidden_registers_(sizes[caller.index].hidden_registers) {}

  void run(network::Block& block, bool is_in_loop) {
    for (network::Statement& statement : std::exchange(block, {})) {
      const auto* call = std::get_if<network::DirectCall>(&statement.node);
      if (is_in_loop && call != nullptr && !passes_alias(*call) && make_room_for(call->function)) {
        std::ranges::move(expand(statement, *call), std::back_inserter(block));
        continue;
      }
      if (auto* branch = std::get_if<network::Branch>(&statement.node)) {
        run(branch->then_block, is_in_loop);
        run(branch->else_block, is_in_loop);
      } else if (auto* loop = std::get_if<network::Loop>(&statement.node)) {
        run(loop->body, true);
      }
      block.push_back(std::move(statement));
    }
  }

 private:
  /// The callee may write a result to its parameter, which would end an alias.
  bool passes_alias(const network::DirectCall& call) const {
    return std::ranges::any_of(call.in_place, [&](std::size_t position) {
      return usage_[call.arguments[position].reg].is_alias;
    });
  }

  /// False if the call is to stay one.
  bool make_room_for(network::FunctionId id) {
    const network::Function& callee = program_.functions[id];
    const Size& size = sizes_[id.index];
    const std::size_t shared = std::max(shared_.size(), callee.register_names.size());
    const std::size_t frame = caller_.register_names.size() - shared_.size() + shared +
                              hidden_registers_ + size.hidden_registers;
    if (callee.self || size.has_calls || size.statements > kMostInlinedStatements ||
        frame > kLargestFrame) {
      return false;
    }
    hidden_registers_ += size.hidden_registers;
    while (shared_.size() < shared) {
      shared_.push_back({static_cast<std::uint32_t>(caller_.register_names.size())});
      caller_.register_names.emplace_back();
    }
    return true;
  }

  network::Block expand(const network::Statement& statement, const network::DirectCall& call) {
    invariant(call.tail == network::Tail::None, "no call in a loop is a tail call");
    const network::Function& callee = program_.functions[call.function];
    const Usage usage(callee);
    std::vector<network::Register> names = shared_;
    std::set<network::Register> used;
    network::Block block = pass_arguments(statement.span, call, usage, names, used);

    network::Block body = callee.body;
    network::rename_registers(body, names);
    std::ranges::move(body, std::back_inserter(block));
    if (statement.result) {
      network::Statement giving{statement.span, statement.result, network::Unit{}};
      if (callee.result) giving.node = network::Copy{{names[callee.result->index], true}};
      if (block.empty() || !take_over_move(block.back(), giving, usage)) block.push_back(giving);
    }
    for (network::Statement& each : block) each.inlined_at = statement.span;

    network::for_each_statement(block, [&](const network::Statement& each) {
      if (const auto written = network::written_by(each)) used.insert(*written);
    });
    if (statement.result) used.erase(*statement.result);
    for (const std::size_t position : call.in_place) used.erase(call.arguments[position].reg);
    if (!used.empty()) {
      block.push_back({statement.span, std::nullopt, network::Clear{{used.begin(), used.end()}}});
    }
    return block;
  }

  /// An argument that the caller is done with stays in its register, which joins `used`. A `var`
  /// that is passed in place stays in its register too.
  network::Block pass_arguments(Span span, const network::DirectCall& call, const Usage& usage,
                                std::vector<network::Register>& names,
                                std::set<network::Register>& used) const {
    const network::Function& callee = program_.functions[call.function];
    std::vector<network::Operand> arguments = call.arguments;
    arguments.insert(arguments.end(), call.types.begin(), call.types.end());
    std::vector<network::Register> parameters = callee.parameters;
    parameters.insert(parameters.end(), callee.type_parameters.begin(),
                      callee.type_parameters.end());
    invariant(arguments.size() == parameters.size(), "a call has an argument for each parameter");

    network::Block copies;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      const network::Operand argument = arguments[i];
      network::Register& name = names[parameters[i].index];
      if (std::ranges::binary_search(call.in_place, i)) {
        name = argument.reg;
      } else if (argument.last && usage[parameters[i]].writes == 0 &&
                 std::ranges::count(arguments, argument.reg, &network::Operand::reg) == 1) {
        name = argument.reg;
        used.insert(name);
      } else if (argument.last || usage[parameters[i]].reads > 0) {
        copies.push_back({span, name, network::Copy{argument}});
      }
    }
    return copies;
  }

  network::Program& program_;
  network::Function& caller_;
  Usage usage_;  ///< Of the caller, before any inlining.
  const std::vector<Size>& sizes_;
  std::size_t hidden_registers_;
  /// Inlined calls never overlap, so they all use these.
  std::vector<network::Register> shared_;
};

}  // namespace

void inline_calls(Context& context) {
  auto& functions = context.program.functions;
  std::vector<Size> sizes;
  sizes.reserve(functions.size());
  for (const network::Function& function : functions) sizes.push_back(size_of(function));
  for (network::FunctionId id; id.index < functions.size(); ++id.index) {
    if (sizes[id.index].has_calls)
      Inliner(context.program, id, sizes).run(functions[id].body, false);
  }
}

}  // namespace lqc::optimise
