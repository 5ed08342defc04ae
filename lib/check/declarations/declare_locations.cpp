#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "check/declarations/declarations.hpp"
#include "check/declarations/graph.hpp"

namespace lqc::check {
namespace {

using core::Rank;
using core::RankSet;

RankSet union_of(const std::vector<core::NamedRanks>& declared, std::vector<std::size_t> parts) {
  std::sort(parts.begin(), parts.end());
  parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
  std::vector<RankSet::Interval> intervals;
  for (const std::size_t part : parts) {
    const core::RankRuns some = declared[part].ranks.intervals();
    intervals.insert(intervals.end(), some.begin(), some.end());
  }
  return RankSet::covering(std::move(intervals));
}

class LocationDeclarer {
 public:
  explicit LocationDeclarer(Context& context) : context_(context) {}

  void add(const syntax::LocationDecl& location) {
    const syntax::Name& name = location.name;
    if (!location.rank) number_implicitly(name);
    std::uint64_t& next = next_in_file_[name.span.file];
    const std::uint64_t number = location.rank.value_or(next);
    next = number + 1;
    const Rank rank = checked(number, name);
    const auto [first, is_new] = owners_.emplace(rank, &name);
    if (!is_new && first->second->text != name.text) {
      context_
          .error(Code::BadLocation, name.span,
                 fmt::format("{} and {} are both rank {}", first->second->text, name.text, rank))
          .label(first->second->span, "the first name")
          .label(name.span, "the second name");
    }
    declare(name, RankSet::of(rank), nullptr).is_location = true;
  }

  void add(const syntax::LocationsDecl& set) {
    const auto* range = std::get_if<syntax::LocationsDecl::Ranks>(&set.members);
    if (range == nullptr) {
      declare(set.name, {}, &std::get<syntax::Set>(set.members));
      return;
    }
    const Rank begin = checked(range->begin, set.name);
    const Rank end = range->end ? checked(*range->end, set.name) : RankSet::kOpenEnd;
    if (range->end && range->begin >= *range->end) {
      context_
          .error(Code::BadLocation, set.name.span,
                 fmt::format("the set {} is empty", set.name.text))
          .note("a range leaves out its end: `2..4` is ranks 2 and 3");
    }
    declare(set.name, RankSet::range(begin, std::max(end, begin + 1)), nullptr);
  }

  /// Fills in the sets that are unions, parts first.
  void join_unions() {
    auto& declared = context_.program.declared;
    std::vector<std::vector<std::size_t>> parts(declared.size());
    Graph graph(declared.size());
    for (std::size_t i = 0; i < declared.size(); ++i) {
      if (unions_[i] != nullptr) parts[i] = find_parts(*unions_[i]);
      for (const std::size_t part : parts[i]) graph.add_edge(part, i);
    }
    const std::vector<bool> cyclic = graph.on_cycles();
    const std::vector<std::size_t> component = graph.components();
    std::vector<std::size_t> order(declared.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](std::size_t a, std::size_t b) { return component[a] < component[b]; });
    for (const std::size_t i : order) {
      if (cyclic[i]) {
        context_.error(Code::CyclicDefinition, declared[i].span,
                       fmt::format("the set {} is defined by itself", declared[i].name));
      }
      if (!parts[i].empty()) declared[i].ranks = union_of(declared, parts[i]);
    }
  }

 private:
  core::NamedRanks& declare(const syntax::Name& name, RankSet ranks, const syntax::Set* parts) {
    auto& declared = context_.program.declared;
    declare_value(context_, name, RanksId{static_cast<std::uint32_t>(declared.size())});
    unions_.push_back(parts);
    return declared.emplace_back(core::NamedRanks{name.text, name.span, std::move(ranks)});
  }

  std::vector<std::size_t> find_parts(const syntax::Set& set) const {
    std::vector<std::size_t> parts;
    for (const syntax::Name& name : set.names) {
      if (const auto* part = std::get_if<RanksId>(context_.symbols.value(name))) {
        context_.record(name.span, {*part});
        parts.push_back(part->index);
      } else {
        context_.unknown_name(name, "location or set",
                              [&] { return context_.symbols.value_names(); });
      }
    }
    return parts;
  }

  Rank checked(std::uint64_t number, const syntax::Name& name) const {
    constexpr Rank kLargest = RankSet::kOpenEnd - 2;
    if (number <= kLargest) return static_cast<Rank>(number);
    context_.error(
        Code::BadLocation, name.span,
        fmt::format("{} has rank {}, past the largest, {}", name.text, number, kLargest));
    return kLargest;
  }

  void number_implicitly(const syntax::Name& name) {
    if (first_implicit_ == nullptr) first_implicit_ = &name;
    if (first_implicit_->span.file == name.span.file) return;
    context_
        .error(Code::BadLocation, name.span,
               fmt::format("{} needs a rank, because another file numbers its locations in order",
                           name.text))
        .label(first_implicit_->span, "numbered in order here")
        .note(fmt::format("write `location {} = N;`", name.text));
  }

  Context& context_;
  std::map<FileId, std::uint64_t> next_in_file_;
  std::map<Rank, const syntax::Name*> owners_;
  const syntax::Name* first_implicit_ = nullptr;
  std::vector<const syntax::Set*> unions_;  ///< Beside Program::declared.
};

}  // namespace

void declare_locations(Context& context, std::span<const syntax::File> files) {
  LocationDeclarer declarer(context);
  const auto add = [&](const auto& node, const syntax::Declaration&) { declarer.add(node); };
  for_each_declaration<syntax::LocationDecl>(files, add);
  for_each_declaration<syntax::LocationsDecl>(files, add);
  declarer.join_unions();

  core::Program& program = context.program;
  std::vector<std::size_t> all(program.declared.size());
  std::iota(all.begin(), all.end(), 0);
  program.everyone = union_of(program.declared, std::move(all));
  // A file of generic choreographies can be checked by itself.
  if (program.declared.empty()) program.everyone = RankSet::range(0);
}

}  // namespace lqc::check
