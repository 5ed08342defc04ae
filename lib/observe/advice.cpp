#include <fmt/format.h>

#include <algorithm>

#include "observe/profile.hpp"
#include "observe/units.hpp"
#include "runtime/failure.hpp"

namespace lqc::observe {
namespace {

using Advice = std::vector<std::string>;

/// Less than this is start-up and noise.
constexpr Nanoseconds kWorthSaving = 20'000'000;
/// Of barriers or messages: enough for their cost to be that of each, and not of one late rank.
constexpr std::uint64_t kMany = 100;

/// Whether `count` operations that took `time` in all are what holds the job back. A simulated rank
/// waits most of the time anyway, so there they must also come thick and fast.
bool dominate(const Profile& profile, std::uint64_t count, Nanoseconds time) {
  constexpr Nanoseconds kShortGap = 50'000;
  if (count == 0 || time * 4 < profile.total.time()) return false;
  if (!profile.run.is_simulated)
    return count >= kMany || time / profile.active_ranks > kWorthSaving;
  const Nanoseconds computing = profile.total.computing / profile.active_ranks;
  return count >= kMany && computing / static_cast<Nanoseconds>(count) < kShortGap;
}

void advise_on_barriers(const Profile& profile, Advice& advice) {
  const Figures& total = profile.total;
  if (!dominate(profile, total.barriers, total.in_barriers)) return;
  const Row& worst = *std::max_element(
      profile.rows.begin(), profile.rows.end(),
      [](const Row& a, const Row& b) { return a.sum.in_barriers < b.sum.in_barriers; });
  advice.push_back(fmt::format(
      "{}: barriers take {:.0f}% of the job's time, and most here. Try `--sync=relaxed`, or a "
      "conclave (`on {{A, B}}`) of the locations that take part.",
      profile.place(worst.line), 100 * seconds(total.in_barriers) / seconds(total.time())));
}

void advise_on_messages(const Profile& profile, const Row& row, Advice& advice) {
  constexpr std::uint64_t kShortMessage = 256;
  constexpr Nanoseconds kLatency = 20'000;
  const Figures& sum = row.sum;
  if (sum.is_farm || sum.messages < kMany * kMany || sum.bytes / sum.messages > kShortMessage ||
      !dominate(profile, sum.messages, sum.waiting) ||
      sum.waiting / static_cast<Nanoseconds>(sum.messages) > kLatency) {
    return;
  }
  advice.push_back(
      fmt::format("{}: {} messages have {} each on average. Try sending fewer, as arrays.",
                  profile.place(row.line), sum.messages, bytes_text(sum.bytes / sum.messages)));
}

/// `longest` is the computing of the busiest rank, which no number of processors would shorten.
void advise_on_balance(const Profile& profile, const Row& row, Nanoseconds longest,
                       Advice& advice) {
  if (row.sum.is_farm || profile.active_ranks == 1) return;
  const std::string who = runtime::describe_rank(row.slowest, profile.run.program);
  const std::string time = duration_text(seconds(row.most_computing));
  const Nanoseconds others = row.sum.computing - row.most_computing;
  const Nanoseconds excess = row.most_computing - row.mean_computing();
  if (row.ranks > 1 && excess > std::max(kWorthSaving, longest / 5) && others > excess / 100) {
    advice.push_back(fmt::format(
        "{}: {} computes for {}, {:.1f} times the mean. Try `farm`, which gives each task to a "
        "rank that is free.",
        profile.place(row.line), who, time, row.imbalance()));
  } else if (row.most_computing > std::max(kWorthSaving, profile.total.computing / 2) &&
             others <= row.most_computing / 100) {
    advice.push_back(fmt::format(
        "{}: {} computes for {} alone. Try sharing the work, with `scatter` and `each`, or `farm`.",
        profile.place(row.line), who, time));
  }
}

}  // namespace

std::vector<std::string> advise(const Profile& profile) {
  Nanoseconds longest = 0;
  for (const Figures& rank : profile.by_rank) longest = std::max(longest, rank.computing);
  Advice advice;
  advise_on_barriers(profile, advice);
  for (const Row& row : profile.rows) {
    advise_on_messages(profile, row, advice);
    advise_on_balance(profile, row, longest, advice);
  }
  if (!profile.run.has_jit && longest > std::max(10 * kWorthSaving, profile.elapsed / 4)) {
    advice.emplace_back("All local code was interpreted. Try `--jit=on`.");
  }
  return advice;
}

}  // namespace lqc::observe
