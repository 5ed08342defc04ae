#include "check/types/exhaustive.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <map>

#include "core/print.hpp"

namespace lqc::check {
namespace {

using Shape = Coverage::Form;
/// The patterns still to be matched, the next one last.
using Row = std::vector<const Coverage*>;
/// A value for each pattern of a row, in the same order.
using Witness = std::vector<std::string>;

/// The search of Maranget's "Warnings for pattern matching": specialise the rows to each
/// constructor of the next column in turn.
class GapSearch {
 public:
  std::optional<Witness> find(const std::vector<Row>& given, std::size_t width, int depth) {
    if (given.empty()) return Witness(width, "_");
    if (std::any_of(given.begin(), given.end(), covers_all)) return std::nullopt;
    if (!spend(given.size() * width, depth)) return std::nullopt;
    std::vector<Row> rows;
    for (const Row& row : given) expand(row, *row.back(), rows);

    const auto is_constructor = [](const Row& row) { return row.back()->form > Shape::Literal; };
    const auto sample = std::find_if(rows.begin(), rows.end(), is_constructor);
    if (sample == rows.end()) return find_outside(rows, width, depth, "_");
    const Coverage& head = *sample->back();

    std::vector<const Row*> wild;
    std::map<std::uint32_t, std::vector<const Row*>> by_variant;
    for (const Row& row : rows) {
      (is_constructor(row) ? by_variant[row.back()->variant] : wild).push_back(&row);
    }
    if (by_variant.size() < variant_count(head)) {
      std::uint32_t unseen = 0;
      while (by_variant.contains(unseen)) ++unseen;
      return find_outside(rows, width, depth,
                          describe(head, unseen, Witness(arity(head, unseen), "_")));
    }
    for (const auto& [variant, own] : by_variant) {
      std::vector<const Row*> fitting;
      std::merge(own.begin(), own.end(), wild.begin(), wild.end(), std::back_inserter(fitting));
      if (auto gap = find_inside(fitting, width, depth, head, variant)) return gap;
    }
    return std::nullopt;
  }

  bool gave_up() const { return gave_up_; }

 private:
  static bool covers_all(const Row& row) {
    return std::all_of(row.begin(), row.end(),
                       [](const Coverage* p) { return p->form == Shape::Anything; });
  }

  /// The problem is NP-hard, so the work is bounded.
  bool spend(std::size_t work, int depth) {
    constexpr std::size_t kMostWork = 20'000'000;
    constexpr int kDeepest = 2000;
    work_ += work;
    gave_up_ = gave_up_ || work_ > kMostWork || depth > kDeepest;
    return !gave_up_;
  }

  /// Adds `row` with `head` as its next pattern. Literals never cover a type, so they are left out.
  static void expand(const Row& row, const Coverage& head, std::vector<Row>& rows) {
    if (head.form == Shape::Alternatives) {
      for (const Coverage& alternative : head.parts) expand(row, alternative, rows);
    } else if (head.form != Shape::Literal) {
      rows.emplace_back(row).back() = &head;
    }
  }

  static std::size_t variant_count(const Coverage& head) {
    if (head.form == Shape::Data) return head.data->variants.size();
    return head.form == Shape::Bool ? 2 : 1;
  }
  static std::size_t arity(const Coverage& head, std::uint32_t variant) {
    return head.form == Shape::Data ? head.data->variants[variant].fields.size()
                                    : head.parts.size();
  }
  static std::string describe(const Coverage& head, std::uint32_t variant, const Witness& fields) {
    if (head.form == Shape::Bool) return variant == 1 ? "true" : "false";
    std::string list = "(" + core::comma_separated(fields) + ")";
    if (head.form == Shape::Tuple) return list;
    return head.data->variants[variant].name + (fields.empty() ? "" : list);
  }

  /// Looks for a gap that starts with `value`, which no constructor in the column covers.
  std::optional<Witness> find_outside(const std::vector<Row>& rows, std::size_t width, int depth,
                                      std::string value) {
    std::vector<Row> rest;
    for (const Row& row : rows) {
      if (row.back()->form == Shape::Anything) rest.emplace_back(row.begin(), row.end() - 1);
    }
    auto gap = find(rest, width - 1, depth + 1);
    if (gap) gap->push_back(std::move(value));
    return gap;
  }

  std::optional<Witness> find_inside(const std::vector<const Row*>& rows, std::size_t width,
                                     int depth, const Coverage& head, std::uint32_t variant) {
    const std::size_t fields = arity(head, variant);
    std::vector<Row> inside;
    for (const Row* row : rows) {
      const Coverage& pattern = *row->back();
      const bool is_wild = pattern.form == Shape::Anything;
      Row& opened = inside.emplace_back(row->begin(), row->end() - 1);
      for (std::size_t i = fields; i-- > 0;)
        opened.push_back(is_wild ? &pattern : &pattern.parts[i]);
    }
    auto gap = find(inside, width - 1 + fields, depth + 1);
    if (!gap) return gap;
    const Witness values(gap->rbegin(), gap->rbegin() + static_cast<std::ptrdiff_t>(fields));
    gap->resize(width - 1);
    gap->push_back(describe(head, variant, values));
    return gap;
  }

  std::size_t work_ = 0;
  bool gave_up_ = false;
};

}  // namespace

void check_exhaustive(const Context& context, const std::vector<Coverage>& patterns, Span span,
                      std::string_view subject) {
  std::vector<Row> rows;
  rows.reserve(patterns.size());
  for (const Coverage& pattern : patterns) rows.push_back({&pattern});
  GapSearch search;
  if (const auto gap = search.find(rows, 1, 0)) {
    context.error(Code::NonExhaustive, span,
                  fmt::format("{} does not cover `{}`", subject, gap->front()));
  } else if (search.gave_up()) {
    context.error(Code::Limit, span, fmt::format("{} is too intricate to check", subject))
        .note("split it into nested matches");
  }
}

}  // namespace lqc::check
