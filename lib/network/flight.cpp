#include "network/flight.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "network/registers.hpp"
#include "support/overloaded.hpp"

namespace lqc::network {
namespace {

class FlightVerifier {
 public:
  FlightVerifier(const Function& function, core::Effects& effects)
      : effects_(effects), at_(function.span) {
    for_each_statement(function.body, [&](const Statement& statement) {
      if (std::holds_alternative<Alias>(statement.node)) aliases_.insert(*statement.result);
    });
    block(function.body);
    require(!flight_.any && held_.empty(), "a function ends with a transfer in flight");
  }

 private:
  /// What may be in flight.
  struct Flight {
    bool any = false;
    std::set<Register> results;

    void join(const Flight& other) {
      any = any || other.any;
      results.insert(other.results.begin(), other.results.end());
    }
    friend bool operator==(const Flight&, const Flight&) = default;
  };

  void require(bool holds, const char* rule) const {
    if (!holds) throw FlightFlaw{at_, rule};
  }

  void block(const Block& statements) {
    int posts = 0;
    for (const Statement& statement : statements) {
      at_ = statement.span;
      const auto* receive = std::get_if<Receive>(&statement.node);
      if (std::holds_alternative<Post>(statement.node)) {
        ++posts;
      } else if (receive != nullptr && receive->is_posted) {
        require(posts-- > 0, "a receive has not been posted");
      } else {
        require(posts == 0 || is_quiet(statement, effects_) || only_attends(statement),
                "a receive is posted before what it must follow");
      }
      check(statement);
    }
    require(posts == 0, "a receive is posted and never run");
  }

  static bool only_attends(const Statement& statement) {
    return std::holds_alternative<Wait>(statement.node) ||
           std::holds_alternative<Attend>(statement.node);
  }

  void check(const Statement& statement) {
    if (const auto* wait = std::get_if<Wait>(&statement.node)) {
      if (wait->results.empty()) flight_ = {};
      for (const Register reg : wait->results) flight_.results.erase(reg);
      return;
    }
    const auto use = [&](Register reg, Reading /*reading*/ = {}) {
      require(!flight_.results.contains(reg) && !held_.contains(reg) &&
                  (flight_.results.empty() || !aliases_.contains(reg)),
              "a register is used while its value may be in flight");
    };
    for_each_read(statement, use);
    if (const auto written = written_by(statement)) use(*written);

    if (const auto* branch = std::get_if<Branch>(&statement.node)) {
      Flight other_side = flight_;
      block(branch->then_block);
      std::swap(flight_, other_side);
      block(branch->else_block);
      flight_.join(other_side);
    } else if (const auto* loop = std::get_if<Loop>(&statement.node)) {
      check(*loop);
    } else if (std::holds_alternative<Exit>(statement.node)) {
      at_exits_.join(flight_);
    } else if (!only_attends(statement) && !std::holds_alternative<Post>(statement.node)) {
      check_action(statement);
    }
  }

  void check(const Loop& loop) {
    Flight outer_exits = std::exchange(at_exits_, {});
    Flight at_head;
    do {
      at_head = flight_;
      block(loop.body);
      flight_.join(at_head);
    } while (flight_ != at_head);
    flight_.join(std::exchange(at_exits_, std::move(outer_exits)));
  }

  // Fused reductions may each stand in a branch of their own, but always in one row of the text.
  void check_action(const Statement& statement) {
    const Timing timing = timing_of(statement);
    const auto* collective = std::get_if<Collective>(&statement.node);
    const bool is_fusible = collective != nullptr && collective->fusible;
    if (timing == Timing::Held) {
      require(is_fusible && collective->fusible->later_numbers > 0,
              "a reduction is held, and none follows");
      if (statement.result) held_.insert(*statement.result);
      is_in_row_ = true;
      return;
    }
    if ((!flight_.any && !is_in_row_ && timing == Timing::Blocking) ||
        is_quiet(statement, effects_)) {
      return;
    }
    require(!std::exchange(is_in_row_, false) || is_fusible, "fused reductions are not in a row");
    std::set<Register> results = std::exchange(held_, {});
    if (timing == Timing::Blocking) {
      require(!flight_.any, "a rank blocks, or touches the world, with a transfer in flight");
      return;
    }
    require(can_be_started(statement), "a statement is started that can only block");
    if (statement.result) results.insert(*statement.result);
    flight_.join({true, std::move(results)});
  }

  core::Effects& effects_;
  Span at_;
  std::set<Register> aliases_;
  Flight flight_;
  Flight at_exits_;  ///< Of the innermost loop.
  std::set<Register> held_;
  bool is_in_row_ = false;
};

}  // namespace

bool is_short(const core::Type& type) {
  if (type.is(core::TypeTag::Tuple)) {
    return std::ranges::all_of(type.parts, [](const auto& part) { return is_short(*part); });
  }
  return type.is_number() || type.is(core::TypeTag::Bool) || type.is(core::TypeTag::Loc);
}

bool can_be_started(const Statement& statement) {
  if (const auto* send = std::get_if<Send>(&statement.node)) {
    return !send->route.broadcast && !statement.result;
  }
  if (const auto* receive = std::get_if<Receive>(&statement.node)) return !receive->route.broadcast;
  const auto* collective = std::get_if<Collective>(&statement.node);
  return collective != nullptr && (collective->fusible || is_among_neighbours(collective->op));
}

Timing timing_of(const Statement& statement) {
  if (const auto* send = std::get_if<Send>(&statement.node)) return send->timing;
  if (const auto* receive = std::get_if<Receive>(&statement.node)) return receive->timing;
  const auto* collective = std::get_if<Collective>(&statement.node);
  return collective != nullptr ? collective->timing : Timing::Blocking;
}

// A kind of statement that is not listed stops all transfers, which is always safe.
bool is_quiet(const Statement& statement, core::Effects& effects) {
  if (const auto* run = std::get_if<Run>(&statement.node)) return !effects.touches_world(run->code);
  return std::visit(
      []<class Node>(const Node& /*node*/) {
        return kIsOneOf<Node, Copy, Unit, MakeSet, MakeType, Alias, Load, Store, Construct, Extract,
                        IsVariant, Closure, Instantiate, Clear>;
      },
      statement.node);
}

std::optional<FlightFlaw> find_flight_flaw(const Function& function, core::Effects& effects) {
  try {
    const FlightVerifier verifier(function, effects);
  } catch (const FlightFlaw& flaw) {
    return flaw;
  }
  return std::nullopt;
}

}  // namespace lqc::network
