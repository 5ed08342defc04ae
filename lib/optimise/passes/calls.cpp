// A function that is made only to be called needs no `chor` value.
//
//   t = f; u = t<W>; call u(x)   becomes   call f<W>(x)

#include <algorithm>
#include <map>

#include "network/registers.hpp"
#include "optimise/pass.hpp"
#include "optimise/usage.hpp"

namespace lqc::optimise {
namespace {

class CalleeFinder {
 public:
  CalleeFinder(network::Block& block, const Usage& usage) : block_(block), usage_(usage) {}

  void run() {
    for (std::size_t i = 0; i < block_.size(); ++i) {
      network::Statement& statement = block_[i];
      if (is_one_of<network::Call>(statement)) make_direct(statement);
      if (statement.result) makers_[*statement.result] = i;
    }
    network::Block kept;
    for (std::size_t i = 0; i < block_.size(); ++i) {
      if (!is_unneeded_[i]) kept.push_back(std::move(block_[i]));
    }
    block_ = std::move(kept);
  }

 private:
  /// The statement of this block that writes `reg`, if no other does and only one reads it.
  template <class Node>
  const Node* only_maker_of(network::Register reg) const {
    const auto found = makers_.find(reg);
    if (usage_[reg].reads != 1 || usage_[reg].writes != 1 || found == makers_.end()) return nullptr;
    return std::get_if<Node>(&block_[found->second].node);
  }

  /// The call will read it later than the Instantiate did, so nothing else may empty it.
  bool lasts(network::Operand type) const {
    return usage_[type.reg].last_uses == (type.last ? 1 : 0);
  }

  void make_direct(network::Statement& statement) {
    auto& call = std::get<network::Call>(statement.node);
    const auto* instance = only_maker_of<network::Instantiate>(call.function.reg);
    const network::Register made = instance != nullptr ? instance->function.reg : call.function.reg;
    const auto* closure = only_maker_of<network::Closure>(made);
    if (closure == nullptr || !closure->captures.empty()) return;
    std::vector<network::Operand> types;
    if (instance != nullptr) types = instance->types;
    if (!std::ranges::all_of(types, [&](network::Operand type) { return lasts(type); })) return;

    is_unneeded_[makers_[made]] = true;
    is_unneeded_[makers_[call.function.reg]] = true;
    statement.node =
        network::DirectCall{closure->function, std::move(types), std::move(call.arguments),
                            call.tail, std::move(call.in_place)};
  }

  network::Block& block_;
  const Usage& usage_;
  std::map<network::Register, std::size_t> makers_;
  std::vector<bool> is_unneeded_ = std::vector<bool>(block_.size());
};

}  // namespace

void make_calls_direct(Context& context) {
  for (network::Function& function : context.program.functions) {
    const Usage usage(function);
    network::for_each_block(function.body,
                            [&](network::Block& block) { CalleeFinder(block, usage).run(); });
  }
}

}  // namespace lqc::optimise
