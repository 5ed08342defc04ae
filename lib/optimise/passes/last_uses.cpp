// A `var` gives up its value where nothing will read that value again.
//
//   t = u; u = call step(t)   becomes   t = move u; u = call step(t)
//
// So `step` has the only reference to the array, and can write in place.
// Projection has marked the last uses of the other registers, which are assigned only once.

#include <algorithm>
#include <ranges>
#include <set>
#include <utility>

#include "network/registers.hpp"
#include "optimise/pass.hpp"
#include "optimise/usage.hpp"

namespace lqc::optimise {
namespace {

using Variables = std::set<network::Register>;
using Access = network::Run::Input::Access;

/// The `var`s that something could take a value from. One that has two names is left alone.
Variables movable_variables(const network::Function& function) {
  Variables read;
  Variables aliased;
  network::for_each_statement(function.body, [&](const network::Statement& statement) {
    if (const auto* load = std::get_if<network::Load>(&statement.node)) {
      read.insert(load->variable);
    } else if (const auto* run = std::get_if<network::Run>(&statement.node)) {
      for (const network::Run::Input& input : run->inputs) {
        if (input.access == Access::Read) read.insert(input.value.reg);
      }
    } else if (const auto* alias = std::get_if<network::Alias>(&statement.node)) {
      aliased.insert({alias->variable, statement.result.value()});
    }
  });
  for (const network::Register reg : aliased) read.erase(reg);
  return read;
}

/// Goes backwards through a function, and keeps the set of the `var`s whose values may yet be read.
class LastUseFinder {
 public:
  LastUseFinder(network::Function& function, const core::Program& checked)
      : function_(function), checked_(checked), movable_(movable_variables(function)) {}

  void run() {
    if (function_.result) note_read(*function_.result);
    for (const std::size_t position : function_.in_place) note_read(function_.parameters[position]);
    walk(function_.body);
  }

 private:
  void note_read(network::Register reg) {
    if (movable_.contains(reg)) live_.insert(reg);
  }

  void walk(network::Block& block) {
    for (network::Statement& statement : std::views::reverse(block)) step_back(statement);
  }

  void step_back(network::Statement& statement) {
    if (const auto* store = std::get_if<network::Store>(&statement.node)) {
      live_.erase(store->variable);
      return note_read(store->value.reg);
    }
    if (statement.result) {
      live_.erase(*statement.result);
      // A receive fills the array that is there, which saves making one.
      if (is_one_of<network::Receive>(statement)) note_read(*statement.result);
    }
    if (auto* branch = std::get_if<network::Branch>(&statement.node)) walk(*branch);
    if (auto* loop = std::get_if<network::Loop>(&statement.node)) walk(*loop);
    if (is_one_of<network::Exit>(statement)) live_.insert(after_loop_.begin(), after_loop_.end());
    if (is_final_) mark(statement);
    network::for_each_read(statement, [&](network::Register reg, auto) { note_read(reg); });
  }

  void walk(network::Branch& branch) {
    Variables other = live_;
    walk(branch.then_block);
    std::swap(live_, other);
    walk(branch.else_block);
    live_.merge(other);
  }

  /// One walk finds what a round needs from the one before. A second can then mark the body.
  void walk(network::Loop& loop) {
    Variables outer = std::exchange(after_loop_, live_);
    if (!loop.sequence) live_.clear();
    const bool is_final = std::exchange(is_final_, false);
    Variables at_head = live_;
    walk(loop.body);
    at_head.merge(live_);
    is_final_ = is_final;
    if (is_final_) {
      live_ = at_head;
      walk(loop.body);
    }
    live_ = std::move(at_head);
    after_loop_ = std::move(outer);
  }

  bool is_last_use(network::Register reg, const network::Statement& statement) const {
    if (!movable_.contains(reg) || live_.contains(reg)) return false;
    std::size_t reads = 0;
    network::for_each_read(statement,
                           [&](network::Register read, auto) { reads += read == reg ? 1 : 0; });
    return reads == 1;
  }

  void mark(network::Statement& statement) const {
    if (auto* load = std::get_if<network::Load>(&statement.node)) {
      load->last = is_last_use(load->variable, statement);
    } else if (auto* run = std::get_if<network::Run>(&statement.node)) {
      const core::Function& code = checked_.functions[run->code];
      for (std::size_t i = 0; i < run->inputs.size(); ++i) {
        network::Run::Input& input = run->inputs[i];
        const core::Type& type = *code[code.parameters[i]].type;
        if (input.access != Access::Read || type.is_number() || type.is(core::TypeTag::Bool))
          continue;
        input.value.last = is_last_use(input.value.reg, statement);
      }
    }
  }

  network::Function& function_;
  const core::Program& checked_;
  Variables movable_;
  Variables live_;
  Variables after_loop_;  ///< What is live after the innermost loop.
  bool is_final_ = true;  ///< `live_` is complete, so statements can be marked.
};

}  // namespace

void find_last_uses(Context& context) {
  for (network::Function& function : context.program.functions) {
    LastUseFinder(function, context.checked).run();
  }
}

}  // namespace lqc::optimise
