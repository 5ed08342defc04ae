#include "property/order.hpp"

#include <algorithm>
#include <functional>

namespace lqc::property {

Order::Order(std::size_t ranks) : now_(ranks, {std::vector<std::size_t>(ranks)}), lines_(ranks) {}

void Order::print(std::size_t rank) {
  if (now_[rank].follows_failure) return;
  lines_[rank].push_back(now_[rank]);
  ++now_[rank].lines[rank];
}

void Order::send(const std::vector<Message>& messages) {
  const std::vector<Clock> before = now_;
  for (const auto& [from, to] : messages) {
    Clock& clock = now_[to];
    clock.follows_failure = clock.follows_failure || before[from].follows_failure;
    std::ranges::transform(clock.lines, before[from].lines, clock.lines.begin(), std::ranges::max);
  }
}

void Order::fail(std::size_t rank, const std::string& message) {
  if (!now_[rank].follows_failure) failures_.emplace_back(message, now_[rank]);
  now_[rank].follows_failure = true;
}

std::optional<std::string> Order::find_breach(const std::vector<std::size_t>& printers,
                                              const std::string& failure) const {
  std::vector<std::size_t> printed(now_.size());
  const auto is_due = [&](const Clock& clock) {
    return std::ranges::equal(clock.lines, printed, std::less_equal());
  };
  for (const std::size_t rank : printers) {
    const auto name = [&] {
      return "line " + std::to_string(printed[rank] + 1) + " of rank " + std::to_string(rank);
    };
    if (printed[rank] == lines_[rank].size()) return name() + " should never be printed";
    if (!is_due(lines_[rank][printed[rank]])) return name() + " comes before one that it follows";
    ++printed[rank];
  }
  const auto explains = [&](const auto& each) {
    return each.first == failure && is_due(each.second);
  };
  if (!has_failure() || std::ranges::any_of(failures_, explains)) return std::nullopt;
  return "it ends with `" + failure + "`, which follows another failure or a line that is missing";
}

}  // namespace lqc::property
