#include <iterator>
#include <span>
#include <tuple>

#include "common.hpp"

namespace everyday {
namespace {

Ints merge_sorted(std::span<const Int> xs) {
  if (xs.size() <= 1) return {xs.begin(), xs.end()};
  const Ints left = merge_sorted(xs.first(xs.size() / 2));
  const Ints right = merge_sorted(xs.subspan(xs.size() / 2));
  Ints merged;
  std::ranges::merge(left, right, std::back_inserter(merged));
  return merged;
}

template <class Keep>
Ints filtered(const Ints& xs, Keep keep) {
  Ints kept;
  std::ranges::copy_if(xs, std::back_inserter(kept), keep);
  return kept;
}

Ints quicksorted(Ints xs) {
  if (xs.size() <= 1) return xs;
  const Int pivot = xs[xs.size() / 2];
  Ints sorted = quicksorted(filtered(xs, [&](Int x) { return x < pivot; }));
  std::ranges::copy_if(xs, std::back_inserter(sorted), [&](Int x) { return x == pivot; });
  const Ints greater = quicksorted(filtered(xs, [&](Int x) { return x > pivot; }));
  sorted.insert(sorted.end(), greater.begin(), greater.end());
  return sorted;
}

struct Employee {
  std::string name;
  Int department;
  Int salary;
};

Int sort_records(Int n) {
  Rng rng;
  std::vector<Employee> staff;
  for (const std::string& name : rng.words(n))
    staff.push_back({name, rng.below(20), rng.below(5000)});
  std::vector<Employee> by_pay = staff, by_name = staff;
  std::stable_sort(by_pay.begin(), by_pay.end(), [](const Employee& a, const Employee& b) {
    return std::tie(a.department, b.salary, a.name) < std::tie(b.department, a.salary, b.name);
  });
  std::stable_sort(by_name.begin(), by_name.end(),
                   [](const Employee& a, const Employee& b) { return a.name < b.name; });
  return mix(checksum(by_pay, [](const Employee& e) { return std::ssize(e.name); }),
             checksum(by_name, &Employee::salary));
}

Int merge_intervals(Int n) {
  Rng rng;
  std::vector<Pair> intervals, spans;
  for (const Int start : rng.ints(n, 10 * n)) intervals.emplace_back(start, start + rng.below(20));
  std::sort(intervals.begin(), intervals.end());
  for (const auto& [start, end] : intervals) {
    if (!spans.empty() && start <= spans.back().second) {
      spans.back().second = std::max(spans.back().second, end);
    } else {
      spans.emplace_back(start, end);
    }
  }
  Int covered = 0;
  for (const Int point : rng.ints(n, 10 * n)) {
    const auto span = std::ranges::lower_bound(spans, point, {}, &Pair::second);
    if (span != spans.end() && span->first <= point) ++covered;
  }
  return mix(std::ssize(spans), covered);
}

}  // namespace

Twins sorting_twins() {
  return {
      {"merge_sort", [](Int n) { return checksum(merge_sorted(Rng().ints(n, 1'000'000'000))); }},
      {"quicksort", [](Int n) { return checksum(quicksorted(Rng().ints(n, 1'000'000'000))); }},
      {"sort_records", sort_records},
      {"intervals", merge_intervals}};
}

}  // namespace everyday
