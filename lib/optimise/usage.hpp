#pragma once

#include <cstddef>
#include <vector>

#include "network/program.hpp"

namespace lqc::optimise {

/// How many statements of a function use each register. An input is not written, and the result and
/// each `inout` parameter are read once more.
class Usage {
 public:
  struct Counts {
    std::size_t reads = 0;
    std::size_t last_uses = 0;
    std::size_t writes = 0;
    bool is_alias = false;
  };

  explicit Usage(const network::Function& function);

  const Counts& operator[](network::Register reg) const { return counts_[reg.index]; }

 private:
  std::vector<Counts> counts_;
};

template <class... Nodes>
bool is_one_of(const network::Statement& statement) {
  return (std::holds_alternative<Nodes>(statement.node) || ...);
}

/// `t = ...; x := t` and `t = ...; x = t`: has `previous` write straight to `x`, if it can.
bool take_over_move(network::Statement& previous, const network::Statement& move,
                    const Usage& usage);

}  // namespace lqc::optimise
