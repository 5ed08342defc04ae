#include "runtime/transfers/reductions.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "local/values/number.hpp"
#include "runtime/collectives/combine.hpp"

namespace lqc::runtime {
namespace {

constexpr unsigned kRankBits = 32;

/// In rank order, `min` and `max` keep a NaN only if it comes first. So on the later members it is
/// replaced by what never wins, and the numbers can then be combined in any grouping.
void drop_nan(Operation operation, local::Word& word) {
  const bool compares =
      operation.op == Operation::Operator::Min || operation.op == Operation::Operator::Max;
  if (!operation.is_real() || !compares) return;
  const double infinity = std::numeric_limits<double>::infinity();
  const double loser = operation.op == Operation::Operator::Min ? infinity : -infinity;
  if (operation.number == NumberKind::Float) {
    if (std::isnan(local::float_of(word))) word = local::word_of(loser);
  } else if (std::isnan(local::f32_of(word))) {
    word = local::word_of(static_cast<float>(loser));
  }
}

}  // namespace

void Reductions::open(const Parties& parties) {
  parties_ = &parties;
  results_.clear();
  operations_.clear();
  totals_.assign(1, 0);
}

void Reductions::add(const local::Value& value, const local::Shape* shape,
                     core::Reduction reduction, std::uint32_t result, std::size_t later) {
  const Operation operation = operation_for(*shape, reduction);
  const std::size_t first = totals_.size();
  operations_.insert(operations_.end(), shape->words, operation);
  totals_.resize(first + shape->words);
  results_.push_back({shape, result});
  later_ = later;
  if (!members().has_self()) return;
  local::store_element(*shape, value.words(), reinterpret_cast<std::byte*>(&totals_[first]));
  if (members().position() > 0) drop_nan(operation, totals_[first]);
}

void Reductions::add_move(Move::Kind kind, int position) {
  moves_.push_back({kind, members().member(position)});
}

// The first members pair off until a power of two is left. It is the order in which Open MPI and
// MPICH most often add one number, so a result seldom depends on who does the reduction.
void Reductions::plan_doubling() {
  const int position = members().position();
  const int doublers = static_cast<int>(std::bit_floor(static_cast<unsigned>(members().size())));
  const int pairs = members().size() - doublers;
  const bool is_paired = position < 2 * pairs;
  if (is_paired && position % 2 == 0) {
    add_move(Move::Kind::Send, position + 1);
    return add_move(Move::Kind::TakeTotal, position + 1);
  }
  if (is_paired) add_move(Move::Kind::TakeEarlier, position - 1);
  const int own = is_paired ? position / 2 : position - pairs;
  for (int bit = 1; bit < doublers; bit *= 2) {
    const int other = own ^ bit;
    const int partner = other < pairs ? 2 * other + 1 : other + pairs;
    add_move(Move::Kind::Send, partner);
    add_move(other < own ? Move::Kind::TakeEarlier : Move::Kind::TakeLater, partner);
  }
  if (is_paired) add_move(Move::Kind::Send, position - 1);
}

// The simulator's own reductions add from left to right, as `lqc eval` does.
void Reductions::plan_rank_order() {
  const int position = members().position();
  if (position > 0) add_move(Move::Kind::TakeEarlier, position - 1);
  if (position + 1 < members().size()) {
    add_move(Move::Kind::Send, position + 1);
    add_move(Move::Kind::TakeTotal, position + 1);
  }
  if (position > 0) add_move(Move::Kind::Send, position - 1);
}

void Reductions::close() {
  totals_[0] = (operations_.size() << kRankBits) | static_cast<local::Word>(endpoint_.rank());
  totals_.resize(totals_.size() + later_);
  moves_.clear();
  if (!members().has_self()) {
    add_move(Move::Kind::TakeTotal, 0);
  } else {
    is_in_rank_order_ ? plan_rank_order() : plan_doubling();
    if (members().position() == 0 && !parties_->other_within_members()) {
      moves_.push_back({Move::Kind::Send, parties_->root});
    }
  }

  next_move_ = moves_to_last_send_ = 0;
  messages_.resize(moves_.size() * totals_.size());
  receives_.resize(moves_.size());
  // All are posted now, so that no probe for a later message finds one of these.
  for (std::size_t i = 0; i < moves_.size(); ++i) {
    if (moves_[i].kind == Move::Kind::Send) {
      moves_to_last_send_ = i + 1;
    } else {
      receives_[i].receive(endpoint_, moves_[i].peer, Tag::Partial,
                           std::as_writable_bytes(message_of(i)));
    }
  }
}

std::span<local::Word> Reductions::message_of(std::size_t move) {
  return std::span(messages_).subspan(move * totals_.size(), totals_.size());
}

bool Reductions::advance(Pace pace) {
  for (; next_move_ < moves_.size(); ++next_move_) {
    const auto [kind, peer] = moves_[next_move_];
    const std::span<local::Word> message = message_of(next_move_);
    if (kind == Move::Kind::Send) {
      std::ranges::copy(totals_, message.begin());
      sends_.send(endpoint_, peer, Tag::Partial, std::as_bytes(message));
    } else if (receives_[next_move_].end(endpoint_, pace)) {
      take(kind, message);
    } else {
      return false;
    }
  }
  return sends_.end(endpoint_, pace);
}

void Reductions::take(Move::Kind kind, std::span<local::Word> message) {
  if (kind != Move::Kind::TakeEarlier) std::ranges::swap_ranges(totals_, message);
  if (kind == Move::Kind::TakeTotal) return;
  totals_[0] = std::min(totals_[0], message[0]);
  for (std::size_t i = 0; i < operations_.size(); ++i) {
    operations_[i].apply(bytes_of(message[i + 1]).data(), mutable_bytes_of(totals_[i + 1]).data(),
                         operations_[i].width());
  }
}

void Reductions::deliver(Slot* frame) {
  if (totals_[0] >> kRankBits < operations_.size()) {
    // That rank failed before it came to one of these reductions, and is about to end the job.
    const auto failed = static_cast<Rank>(static_cast<std::uint32_t>(totals_[0]));
    const Endpoint::Waiting waiting(endpoint_, failed);
    endpoint_.transport().probe(failed, Tag::Partial);
    throw TransportError("a rank went on after it had failed");
  }
  const local::Word* total = totals_.data() + 1;
  for (const auto& [shape, reg] : results_) {
    if (reg != Step::kNoResult) {
      local::Value& value = frame[reg].value = local::Value::zeroed(shape);
      local::load_element(*shape, bytes_of(*total).data(), value.words());
    }
    total += shape->words;
  }
}

bool Reductions::writes(std::uint32_t reg) const {
  return std::ranges::find(results_, reg, &Result::reg) != results_.end();
}

bool Reductions::needs_attention() const {
  const bool has_ended = next_move_ == moves_.size() && sends_.empty();
  return has_more_to_start() || (!has_ended && totals_.size() * sizeof(local::Word) > kEagerBytes);
}

Rank Reductions::awaited() const {
  return next_move_ < moves_.size() ? moves_[next_move_].peer : sends_.peer();
}

}  // namespace lqc::runtime
