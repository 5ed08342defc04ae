#include "observe/profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "observe/units.hpp"

namespace lqc::observe {
namespace {

std::vector<Row> rows_of(const std::vector<Record>& records) {
  std::map<Line, Row> by_line;
  for (std::size_t rank = 0; rank < records.size(); ++rank) {
    for (const auto& [line, figures] : records[rank].lines) {
      Row& row = by_line.try_emplace(line, Row{line}).first->second;
      row.sum += figures;
      ++row.ranks;
      if (figures.computing <= row.most_computing) continue;
      row.most_computing = figures.computing;
      row.slowest = static_cast<Rank>(rank);
    }
  }
  std::vector<Row> rows;
  rows.reserve(by_line.size());
  for (const auto& [line, row] : by_line) rows.push_back(row);
  std::sort(rows.begin(), rows.end(),
            [](const Row& a, const Row& b) { return a.sum.time() > b.sum.time(); });
  return rows;
}

std::vector<LineCopies> copies_of(const std::vector<Record>& records) {
  std::map<Line, LineCopies> by_line;
  for (const Record& record : records) {
    for (const LineCopies& part : record.copies) {
      LineCopies& sum = by_line.try_emplace(part.line, LineCopies{part.line}).first->second;
      sum.count += part.count;
      sum.bytes += part.bytes;
    }
  }
  std::vector<LineCopies> lines;
  lines.reserve(by_line.size());
  for (const auto& [line, sum] : by_line) lines.push_back(sum);
  std::ranges::stable_sort(lines, std::greater(), &LineCopies::bytes);
  return lines;
}

}  // namespace

Figures& Figures::operator+=(const Figures& other) {
  messages += other.messages;
  bytes += other.bytes;
  barriers += other.barriers;
  computing += other.computing;
  waiting += other.waiting;
  in_barriers += other.in_barriers;
  is_farm = is_farm || other.is_farm;
  return *this;
}

double Row::imbalance() const {
  return sum.computing == 0 ? 1 : seconds(most_computing) * ranks / seconds(sum.computing);
}

Profile::Profile(const Run& run)
    : run(run), rows(rows_of(run.records)), copies(copies_of(run.records)) {
  Nanoseconds end = 0;
  for (const Record& record : run.records) {
    Figures& sum = by_rank.emplace_back();
    for (const LineFigures& line : record.lines) sum += line.figures;
    total += sum;
    compile_seconds = std::max(compile_seconds, record.header.compile_seconds);
    dropped_events += record.header.dropped_events;
    std::istringstream notes(record.interpreted);
    for (std::string note; std::getline(notes, note);) interpreted.insert(note);
    if (record.lines.empty()) continue;
    const bool is_first = active_ranks++ == 0;
    begin = is_first ? record.header.begin : std::min(begin, record.header.begin);
    end = is_first ? record.header.end : std::max(end, record.header.end);
  }
  elapsed = end - begin;
}

std::string Profile::place(Line line) const {
  return fmt::format("{}:{}", run.sources[line.file].name, line.number);
}

std::string Profile::source(Line line) const {
  constexpr std::size_t kLongest = 100;
  return one_line(run.sources.line(line.file, line.number), kLongest);
}

}  // namespace lqc::observe
