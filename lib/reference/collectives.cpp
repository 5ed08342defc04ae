#include "reference/collectives.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <utility>

#include "local/bytecode/linker.hpp"
#include "os/parts/file_share.hpp"
#include "reference/grids.hpp"

namespace lqc::reference {
namespace {

using core::CollectiveOp;
using core::Reduction;
using Shares = std::vector<local::Value>;

template <class Number>
Number add_or_multiply(Reduction reduction, Number a, Number b) {
  return reduction == Reduction::Sum ? a + b : a * b;
}

local::Value combine_scalars(Reduction reduction, const local::Value& a, const local::Value& b) {
  switch (reduction) {
    case Reduction::Min:
    case Reduction::All:
      return b < a ? b : a;
    case Reduction::Max:
    case Reduction::Any:
      return b > a ? b : a;
    default:
      break;
  }
  if (a.shape()->is_complex()) {
    Shares parts{combine_scalars(reduction, a.field(0), b.field(0)),
                 combine_scalars(reduction, a.field(1), b.field(1))};
    return local::Value::aggregate(a.shape(), parts);
  }
  if (a.shape()->is_real()) {
    return local::Value::from_real(a.shape(),
                                   add_or_multiply(reduction, a.as_float(), b.as_float()));
  }
  const std::uint64_t wrapped = add_or_multiply(reduction, a.word(), b.word());
  return local::Value::from_integer(a.shape(), static_cast<std::int64_t>(wrapped));
}

/// One collective. Members are counted from 0, in rank order.
class Exchange {
 public:
  Exchange(const Node& node, const World& world)
      : node_(node),
        world_(world),
        form_(*node.as<core::term::Collective>()),
        ranks_(world.members(*node.scope->resolve(form_.members))) {}

  Shares run(const core::TypeRef& result) const {
    switch (form_.op) {
      case CollectiveOp::Scatter:
        return scatter();
      case CollectiveOp::Gather:
        return {gather()};
      case CollectiveOp::Reduce:
        return {reduce()};
      case CollectiveOp::SaveLines:
      case CollectiveOp::SaveBlocks:
        return {save()};
      case CollectiveOp::Scan:
        return scan();
      case CollectiveOp::Shift:
      case CollectiveOp::Rotate:
        return shift();
      case CollectiveOp::AllToAll:
        return transpose();
      case CollectiveOp::Steer:
      case CollectiveOp::ShipSteer:
        return {steer()};
      case CollectiveOp::Explore:
      case CollectiveOp::ShipExplore:
        return {explore()};
      case CollectiveOp::Teams:
        return node_.operands.front().value->shares;
      case CollectiveOp::Exchange:
        return post();
      case CollectiveOp::Halo:
        return fill_ghosts(shares_of(2), operand(0), operand(1).as_int(), ranks_);
      case CollectiveOp::Redistribute:
        return cut_into_blocks(whole_array(), operand(2));
      case CollectiveOp::GridScatter:
        return cut_into_blocks(operand(0), operand(1));
      case CollectiveOp::GridGather:
        return {whole_array()};
      case CollectiveOp::TeamFarm:
        throw Stuck("a farm over teams steps by C-Deal");
      case CollectiveOp::Farm:
      case CollectiveOp::ShipFarm:
        break;
    }
    return {farm(world_.shape(result->element()))};
  }

 private:
  std::size_t size() const { return ranks_.size(); }
  /// A member's share of an operand, or its one value.
  const local::Value& operand(std::size_t index, std::size_t member = 0) const {
    return node_.operands[index].value->share(ranks_[member]);
  }

  const Shares& shares_of(std::size_t index) const { return node_.operands[index].value->shares; }

  /// It is checked at the first receiver, or better the first that is a member.
  local::Value whole_array() const {
    std::vector<core::Rank> checkers = world_.members(*node_.scope->resolve(form_.other));
    std::ranges::stable_partition(
        checkers, [&](core::Rank rank) { return std::ranges::binary_search(ranks_, rank); });
    return on_rank((checkers.empty() ? ranks_ : checkers).front(), [&] {
      return join_blocks(shares_of(0), operand(1), ranks_, core::spelling(form_.op));
    });
  }

  Shares scatter() const {
    const local::Value& whole = operand(0);
    Shares blocks;
    for (std::size_t i = 0, begin = 0; i < size(); ++i) {
      const std::size_t length = whole.size() / size() + (i < whole.size() % size() ? 1 : 0);
      blocks.push_back(whole.slice(begin, begin + length));
      begin += length;
    }
    return blocks;
  }

  local::Value gather() const {
    local::Value whole = operand(0);
    for (std::size_t i = 1; i < size(); ++i) whole.append(operand(0, i));
    return whole;
  }

  /// `a` is the result for the members before `member`, and `b` is that member's own.
  local::Value combine(const local::Value& a, const local::Value& b, std::size_t member) const {
    if (form_.reduction == Reduction::Function) {
      return world_.apply(ranks_[member], operand(node_.operands.size() - 1, member), {a, b});
    }
    if (a.shape()->axes() > 0) return combine_dense(a, b, member);
    if (!a.shape()->is(local::ShapeKind::Array)) return combine_scalars(form_.reduction, a, b);
    if (a.size() != b.size()) {
      fail(ranks_[member],
           fmt::format("`{}` needs arrays of equal length, and got lengths from {} to {}",
                       core::spelling(form_.op), std::min(a.size(), b.size()),
                       std::max(a.size(), b.size())));
    }
    local::Value result = local::Value::array(a.shape(), a.size());
    for (std::size_t i = 0; i < a.size(); ++i) result.push(combine(a.at(i), b.at(i), member));
    return result;
  }

  local::Value combine_dense(const local::Value& a, const local::Value& b,
                             std::size_t member) const {
    for (std::size_t axis = 0; axis < a.shape()->axes(); ++axis) {
      const auto [least, most] = std::minmax(a.words()[1 + axis], b.words()[1 + axis]);
      if (least == most) continue;
      fail(ranks_[member],
           fmt::format(
               "`{}` needs arrays of equal shape, and got extents from {} to {} along axis {}",
               core::spelling(form_.op), least, most, axis));
    }
    Shares fields{combine(a.field(0), b.field(0), member), a.field(1)};
    return local::Value::aggregate(a.shape(), fields);
  }

  local::Value reduce() const {
    local::Value total = operand(0);
    for (std::size_t i = 1; i < size(); ++i) total = combine(total, operand(0, i), i);
    return total;
  }

  Shares scan() const {
    Shares totals{operand(0)};
    for (std::size_t i = 1; i < size(); ++i) {
      totals.push_back(combine(totals.back(), operand(0, i), i));
    }
    return totals;
  }

  Shares shift() const {
    const auto count = static_cast<std::int64_t>(size());
    const std::int64_t k = operand(1).as_int();
    const bool wraps = form_.op == CollectiveOp::Rotate;
    const std::int64_t distance = wraps ? k % count : std::clamp(k, -count, count);
    Shares shifted;
    for (std::int64_t i = 0; i < count; ++i) {
      const std::int64_t from = wraps ? (i - distance + count) % count : i - distance;
      const bool exists = from >= 0 && from < count;
      shifted.push_back(operand(exists ? 0 : 2, static_cast<std::size_t>(exists ? from : i)));
    }
    return shifted;
  }

  Shares transpose() const {
    Shares received(size(), local::Value::array(operand(0).shape()));
    for (std::size_t from = 0; from < size(); ++from) {
      const local::Value& sent = operand(0, from);
      if (sent.size() != size()) {
        fail(ranks_[from],
             fmt::format("`alltoall` needs an array of length {}, one element for each member, and "
                         "got length {}",
                         size(), sent.size()));
      }
      for (std::size_t to = 0; to < size(); ++to) received[to].push(sent.at(to));
    }
    return received;
  }

  Shares post() const {
    const local::Shape* letters = operand(0).shape();
    Shares received(size(), local::Value::array(letters));
    for (std::size_t from = 0; from < size(); ++from) {
      const local::Value& sent = operand(0, from);
      for (std::size_t i = 0; i < sent.size(); ++i) {
        const local::Value letter = sent.at(i);
        const auto to = std::ranges::lower_bound(ranks_, letter.field(0).as_loc());
        std::array fields{local::Value::of_loc(world_.shapes(), ranks_[from]), letter.field(1)};
        received.at(static_cast<std::size_t>(to - ranks_.begin()))
            .push(local::Value::aggregate(letters->element(), fields));
      }
    }
    return received;
  }

  /// The first member gathers the whole, and writes it as `write_lines` or `save` would.
  local::Value save() const {
    Shares operands;
    for (std::size_t i = 0; i < node_.operands.size(); ++i) operands.push_back(operand(i));
    const std::size_t own = form_.op == CollectiveOp::SaveLines ? 1 : operands.size() - 2;
    local::Machine& first = world_.machine(ranks_.front());
    try {
      if (operands[own].shape()->axes() > 0) {
        operands[own] = join_blocks(node_.operands[own].value->shares, operands.back(), ranks_,
                                    spelling(form_.op));
      } else {
        for (std::size_t i = 1; i < size(); ++i) operands[own].append(operand(own, i));
      }
      first.code().linker().share_of_file(first, form_.op, operands)->save_as_whole();
    } catch (const std::runtime_error& error) {
      fail(ranks_.front(), error.what());
    }
    return local::Value::unit(world_.shapes());
  }

  /// Any member may run any task. Here they take turns.
  local::Value farm(const local::Shape* shape) const {
    const local::Value& tasks = operand(0);
    local::Value results = local::Value::array(shape, tasks.size());
    for (std::size_t task = 0; task < tasks.size(); ++task) {
      const std::size_t member = task % size();
      results.push(world_.apply(ranks_[member], operand(1, member), {tasks.at(task)}));
    }
    return results;
  }

  /// The members take the oldest task in turn, and each result comes before the next task starts.
  local::Value steer() const {
    const core::Rank manager = world_.members(*node_.scope->resolve(form_.other)).front();
    std::deque<local::Value> tasks;
    add_tasks(operand(0), tasks);
    local::Value state = operand(2);
    for (std::size_t turn = 0; !tasks.empty(); ++turn, tasks.pop_front()) {
      const std::size_t member = turn % size();
      local::Value result = world_.apply(ranks_[member], operand(1, member), {tasks.front()});
      const std::array<local::Argument, 3> arguments{{{&state}, {&tasks.front()}, {&result}}};
      add_tasks(
          on_rank(manager, [&] { return world_.machine(manager).call(operand(3), arguments); }),
          tasks);
    }
    return state;
  }

  /// The members take the newest task in turn, so that a wide tree needs little memory.
  local::Value explore() const {
    std::deque<local::Value> tasks;
    add_tasks(operand(0), tasks);
    local::Value total = operand(2);
    for (std::size_t turn = 0; !tasks.empty(); ++turn) {
      const std::size_t member = turn % size();
      const local::Value outcome = world_.apply(ranks_[member], operand(1, member), {tasks.back()});
      tasks.pop_back();
      add_tasks(outcome.field(1), tasks);
      total = combine(total, outcome.field(0), member);
    }
    return total;
  }

  static void add_tasks(const local::Value& array, std::deque<local::Value>& tasks) {
    for (std::size_t i = 0; i < array.size(); ++i) tasks.push_back(array.at(i));
  }

  const Node& node_;
  const World& world_;
  const core::term::Collective& form_;
  std::vector<core::Rank> ranks_;
};

}  // namespace

ValuePtr run_collective(const Node& node, const World& world) {
  core::TypeRef type = node.scope->close(node.term->type);
  Shares shares = Exchange(node, world).run(type);
  return located(std::move(type), std::move(shares));
}

}  // namespace lqc::reference
