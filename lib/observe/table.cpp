#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "observe/profile.hpp"
#include "observe/units.hpp"

namespace lqc::observe {
namespace {

using Cells = std::array<std::string, 9>;

constexpr std::size_t kMostRows = 12;
constexpr std::size_t kLongestSource = 36;

/// It has a hundredth of the time, or of the messages, bytes or barriers.
bool matters(const Figures& line, const Figures& total) {
  const auto has_share = [](auto part, auto whole) { return part > 0 && part >= whole / 100; };
  return has_share(line.time(), total.time()) || has_share(line.messages, total.messages) ||
         has_share(line.bytes, total.bytes) || has_share(line.barriers, total.barriers);
}

Cells cells_of(std::string name, const Figures& sum) {
  const auto count = [](std::uint64_t number) {
    return number == 0 ? "-" : std::to_string(number);
  };
  const auto time = [](Nanoseconds all) { return all == 0 ? "-" : duration_text(seconds(all)); };
  return {std::move(name),
          count(sum.messages),
          sum.bytes == 0 ? "-" : bytes_text(sum.bytes),
          count(sum.barriers),
          time(sum.computing),
          time(sum.waiting),
          time(sum.in_barriers),
          "-"};
}

Cells cells_of(const Profile& profile, const Row& row) {
  Cells cells = cells_of(profile.place(row.line), row.sum);
  // The imbalance of a few microseconds is noise.
  if (row.ranks > 1 && row.sum.computing >= profile.total.computing / 100) {
    cells[cells.size() - 2] = fmt::format("{:.2f}", row.imbalance());
  }
  cells.back() = one_line(profile.source(row.line), kLongestSource);
  return cells;
}

std::string aligned(const std::vector<Cells>& table) {
  std::array<std::size_t, std::tuple_size_v<Cells>> widths{};
  for (const Cells& cells : table) {
    for (std::size_t i = 0; i < cells.size(); ++i) widths[i] = std::max(widths[i], cells[i].size());
  }
  std::string text;
  for (const Cells& cells : table) {
    text += fmt::format("{:<{}}", cells.front(), widths.front());
    for (std::size_t i = 1; i + 1 < cells.size(); ++i) {
      text += fmt::format("  {:>{}}", cells[i], widths[i]);
    }
    text += cells.back().empty() ? "\n" : "  " + cells.back() + '\n';
  }
  return text;
}

std::string heading_of(const Profile& profile) {
  std::string text = fmt::format("lqc: {} ran for {}. Times are summed over ranks.\n",
                                 counted(static_cast<std::uint64_t>(profile.active_ranks), "rank"),
                                 duration_text(seconds(profile.elapsed)));
  if (profile.run.is_simulated && profile.active_ranks > 1) {
    text += "Simulated ranks take turns, so each one's waiting includes the others' computing.\n";
  }
  return text;
}

std::string notes_on_copies(const Profile& profile) {
  constexpr std::size_t kMostNotes = 5;
  constexpr std::uint64_t kLeastBytes = 10'000;
  std::string text;
  for (std::size_t i = 0; i < std::min(profile.copies.size(), kMostNotes); ++i) {
    const auto& [line, count, bytes] = profile.copies[i];
    if (bytes < std::max(kLeastBytes, profile.copies.front().bytes / 100)) break;
    text +=
        fmt::format("{}: copied {} in {} {}: {}\n", profile.place(line), bytes_text(bytes), count,
                    count == 1 ? "copy" : "copies", one_line(profile.source(line), kLongestSource));
  }
  return text;
}

}  // namespace

std::string stats_table(const Profile& profile) {
  std::vector<const Row*> shown;
  Figures rest;
  for (const Row& row : profile.rows) {
    if (shown.size() < kMostRows && matters(row.sum, profile.total)) {
      shown.push_back(&row);
    } else {
      rest += row.sum;
    }
  }
  std::vector<Cells> table = {{"line", "messages", "bytes", "barriers", "computing", "waiting",
                               "in barriers", "imbalance", "source"}};
  for (const Row* row : shown) table.push_back(cells_of(profile, *row));
  if (const std::size_t others = profile.rows.size() - shown.size(); others > 0) {
    table.push_back(cells_of(counted(others, "other line"), rest));
  }
  table.push_back(cells_of("total", profile.total));

  std::string text = heading_of(profile) + aligned(table);
  if (profile.compile_seconds > 0) {
    text += fmt::format("Compiling hot code took up to {} a process, besides the computing.\n",
                        duration_text(profile.compile_seconds));
  }
  text += notes_on_copies(profile);
  for (const std::string& note : profile.interpreted) text += note + '\n';
  for (const std::string& advice : advise(profile)) text += advice + '\n';
  return text;
}

}  // namespace lqc::observe
