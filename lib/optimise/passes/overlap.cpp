// A transfer starts where it is written, and is waited for where its value is needed, or where the
// rank next blocks or touches the world.
//
//   x = recv ...            x = start recv ...
//   y = ret work()          attend
//   ret use(x, y)           y = ret work()
//                           wait
//                           ret use(x, y)
//
// The messages are the same, so no other rank need know. A transfer with nothing to overlap stays
// as it is. The choice of what to start affects only speed: the waits make any choice safe.

#include <span>
#include <utility>

#include "network/flight.hpp"
#include "network/registers.hpp"
#include "optimise/hazards.hpp"
#include "optimise/pass.hpp"
#include "optimise/usage.hpp"

namespace lqc::optimise {
namespace {

using network::Statement;
using network::Timing;

void set_started(Statement& statement) {
  if (auto* send = std::get_if<network::Send>(&statement.node)) {
    send->timing = Timing::Started;
  } else if (auto* receive = std::get_if<network::Receive>(&statement.node)) {
    receive->timing = Timing::Started;
  } else {
    std::get<network::Collective>(statement.node).timing = Timing::Started;
  }
}

/// The results of fused reductions all come with the last of them.
class HeldResults {
 public:
  /// What comes when the statement's transfer ends.
  Registers take(const Statement& statement) {
    const bool is_in_row = is_one_of<network::Collective>(statement);
    Registers results = is_in_row ? std::exchange(held_, {}) : Registers();
    if (statement.result) results.insert(*statement.result);
    if (network::timing_of(statement) == Timing::Held) std::swap(results, held_);
    return results;
  }

 private:
  Registers held_;
};

/// Looks at what follows a transfer, for something that it could overlap.
class Lookahead {
 public:
  enum class Finding : std::uint8_t { Nothing, Overlap, Wait };

  /// With no `transfer`, only local code counts.
  Lookahead(const Hazards& hazards, const Statement* transfer, Registers results, Registers sources)
      : hazards_(hazards),
        transfer_(transfer),
        results_(std::move(results)),
        sources_(std::move(sources)) {}

  Finding through(std::span<const Statement> statements) {
    for (const Statement& statement : statements) {
      if (const Finding finding = at(statement); finding != Finding::Nothing) return finding;
    }
    return Finding::Nothing;
  }
  Finding into_next_round(const network::Block& body) {
    transfer_ = nullptr;
    return through(body);
  }

 private:
  Finding at(const Statement& statement) {
    if (--budget_ < 0 || hazards_.is_wall(statement) || Hazards::changes(statement, sources_) ||
        !hazards_.needs(statement, results_).empty()) {
      return Finding::Wait;
    }
    if (const auto* branch = std::get_if<network::Branch>(&statement.node)) {
      const Finding first = through(branch->then_block);
      if (first == Finding::Overlap) return first;
      const Finding second = through(branch->else_block);
      return second == Finding::Nothing ? first : second;
    }
    if (const auto* loop = std::get_if<network::Loop>(&statement.node)) {
      return hazards_.can_pass(*loop, results_, sources_) ? Finding::Overlap : Finding::Wait;
    }
    if (!network::can_be_started(statement)) {
      return hazards_.takes_long(statement) ? Finding::Overlap : Finding::Nothing;
    }
    if (transfer_ != nullptr && gain_together(*transfer_, statement)) return Finding::Overlap;
    // Transfers end in order, so to wait for this one is to wait for the first.
    if (statement.result) results_.insert(*statement.result);
    return Finding::Nothing;
  }

  static bool gain_together(const Statement& first, const Statement& second) {
    const auto* receive = std::get_if<network::Receive>(&first.node);
    const auto* send = std::get_if<network::Send>(&second.node);
    if (receive != nullptr && send != nullptr) {
      // See Transfers::before_sending_to.
      const network::Set& from = receive->route.sender;
      const network::Set& to = send->route.receivers;
      return !from.variables.empty() || !to.variables.empty() || from.ranks == to.ranks;
    }
    const auto* later = std::get_if<network::Receive>(&second.node);
    if (later == nullptr) return true;
    // What comes after a send is most often its answer.
    if (const auto* sent = std::get_if<network::Send>(&first.node)) return sent->is_crossed;
    // One rank's messages come in turn in any case.
    if (receive != nullptr && receive->route.sender.ranks == later->route.sender.ranks &&
        receive->route.sender.variables == later->route.sender.variables) {
      return false;
    }
    return !later->type || !network::is_short(*later->type->type);
  }

  const Hazards& hazards_;
  const Statement* transfer_;
  Registers results_;
  Registers sources_;
  int budget_ = 64;  ///< Of statements.
};

/// Starts the transfers that have something to overlap.
class Starter {
 public:
  explicit Starter(const Hazards& hazards) : hazards_(hazards) {}

  /// What follows a statement in its own block, and then in those around it.
  struct Rest {
    network::Block& block;
    bool is_loop_body;
    const Rest* outer;
    std::size_t next = 0;
  };

  void run(Rest rest) {
    for (Statement& statement : rest.block) {
      ++rest.next;
      if (auto* branch = std::get_if<network::Branch>(&statement.node)) {
        run({branch->then_block, false, &rest});
        run({branch->else_block, false, &rest});
      } else if (auto* loop = std::get_if<network::Loop>(&statement.node)) {
        run({loop->body, true, nullptr});
      } else if (network::can_be_started(statement) && has_overlap(statement, rest)) {
        set_started(statement);
      }
    }
  }

 private:
  bool has_overlap(const Statement& transfer, const Rest& start) {
    Registers results = held_.take(transfer);
    const auto* send = std::get_if<network::Send>(&transfer.node);
    if (network::timing_of(transfer) == Timing::Held || (send != nullptr && send->is_short)) {
      return false;
    }
    Registers sources;
    hazards_.add_sources(transfer, sources);
    Lookahead ahead(hazards_, &transfer, std::move(results), std::move(sources));
    auto finding = Lookahead::Finding::Nothing;
    for (const Rest* rest = &start; rest != nullptr; rest = rest->outer) {
      finding = ahead.through(std::span(rest->block).subspan(rest->next));
      if (finding != Lookahead::Finding::Nothing) break;
      if (rest->is_loop_body && send != nullptr) finding = ahead.into_next_round(rest->block);
    }
    return finding == Lookahead::Finding::Overlap;
  }

  const Hazards& hazards_;
  HeldResults held_;
};

/// Follows what may be in flight, and puts in the waits.
class Waiter {
 public:
  explicit Waiter(const Hazards& hazards) : hazards_(hazards) {}

  void run(network::Function& function) {
    rewrite(function.body);
    wait_for_all(function.body);
  }

 private:
  struct Flight {
    bool any = false;
    bool wants_attention = false;
    Registers results;
    Registers latest;  ///< The results of the last to start.
    Registers sources;
    Span span;  ///< Of the last to start.

    void join(const Flight& other) {
      if (!any) span = other.span;
      any = any || other.any;
      wants_attention = wants_attention || other.wants_attention;
      results.insert(other.results.begin(), other.results.end());
      latest.insert(other.latest.begin(), other.latest.end());
      sources.insert(other.sources.begin(), other.sources.end());
    }
  };

  void rewrite(network::Block& block) {
    for (Statement& statement : std::exchange(block, {})) {
      if (flight_.any) wait_before(statement, block);
      if (auto* branch = std::get_if<network::Branch>(&statement.node)) {
        Flight other_side = flight_;
        rewrite(branch->then_block);
        std::swap(flight_, other_side);
        rewrite(branch->else_block);
        flight_.join(other_side);
      } else if (auto* loop = std::get_if<network::Loop>(&statement.node)) {
        enter(*loop, statement.span, block);
      } else if (is_one_of<network::Exit>(statement)) {
        end_round(block);
      } else if (is_one_of<network::Post>(statement)) {
        flight_.wants_attention = true;
        ++posts_;
      } else if (network::can_be_started(statement)) {
        start(statement);
      } else if (flight_.wants_attention && hazards_.takes_long(statement)) {
        attend(statement.span, block);
      }
      block.push_back(std::move(statement));
    }
  }

  void wait_before(const Statement& statement, network::Block& block) {
    if (hazards_.is_wall(statement) || Hazards::changes(statement, flight_.sources)) {
      return wait_for_all(block);
    }
    wait_for(hazards_.needs(statement, flight_.results), block);
  }

  void wait_for(const Registers& results, network::Block& block) {
    if (results.empty()) return;
    for (const network::Register reg : results) {
      if (flight_.latest.contains(reg)) return wait_for_all(block);
    }
    block.push_back({flight_.span, std::nullopt, network::Wait{{results.begin(), results.end()}}});
    std::erase_if(flight_.results, [&](network::Register reg) { return results.contains(reg); });
    flight_.wants_attention = true;
  }

  void wait_for_all(network::Block& block) {
    if (flight_.any) block.push_back({flight_.span, std::nullopt, network::Wait{}});
    flight_ = {.wants_attention = posts_ > 0};
  }

  void attend(Span span, network::Block& block) {
    if (std::exchange(flight_.wants_attention, false)) {
      block.push_back({span, std::nullopt, network::Attend{}});
    }
  }

  void start(Statement& transfer) {
    const auto* receive = std::get_if<network::Receive>(&transfer.node);
    if (receive != nullptr && receive->is_posted) flight_.wants_attention = --posts_ > 0;
    Registers results = held_.take(transfer);
    if (network::timing_of(transfer) == Timing::Held) return;
    // To block in it would be to leave the earlier ones unattended.
    if (flight_.any) set_started(transfer);
    if (network::timing_of(transfer) != Timing::Started) return;
    flight_.any = flight_.wants_attention = true;
    flight_.span = transfer.span;
    flight_.results.insert(results.begin(), results.end());
    flight_.latest = std::move(results);
    hazards_.add_sources(transfer, flight_.sources);
  }

  /// A loop that communicates starts afresh. Only its own sends go on into its next round.
  void enter(network::Loop& loop, Span span, network::Block& block) {
    if (flight_.any && hazards_.can_pass(loop, flight_.results, flight_.sources)) {
      return attend(span, block);
    }
    wait_for_all(block);
    const Flight at_head = flight_ = sends_into_next_round(loop);
    const bool outer = std::exchange(keeps_sends_, at_head.any);
    rewrite(loop.body);
    end_round(loop.body);
    keeps_sends_ = outer;
    flight_ = at_head;
  }

  Flight sends_into_next_round(const network::Loop& loop) const {
    Flight sends;
    network::for_each_statement(loop.body, [&](const Statement& statement) {
      const auto* send = std::get_if<network::Send>(&statement.node);
      if (send == nullptr || send->timing != Timing::Started) return;
      sends.any = sends.wants_attention = true;
      sends.span = statement.span;
      hazards_.add_sources(statement, sends.sources);
    });
    const bool gains =
        sends.any && Lookahead(hazards_, nullptr, {}, sends.sources).through(loop.body) ==
                         Lookahead::Finding::Overlap;
    return gains ? sends : Flight();
  }

  void end_round(network::Block& block) {
    keeps_sends_ ? wait_for(Registers(flight_.results), block) : wait_for_all(block);
  }

  const Hazards& hazards_;
  HeldResults held_;
  Flight flight_;
  int posts_ = 0;             ///< Whose receives are still to come.
  bool keeps_sends_ = false;  ///< Of the innermost loop.
};

}  // namespace

void overlap_transfers(Context& context) {
  for (network::Function& function : context.program.functions) {
    const Hazards hazards(function, context.effects);
    Starter(hazards).run({function.body, false, nullptr});
    Waiter(hazards).run(function);
  }
}

}  // namespace lqc::optimise
