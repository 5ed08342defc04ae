#include "reference/teams.hpp"

#include <map>
#include <utility>

namespace lqc::reference {
namespace {

/// One value of `type` from each team's, in which every member has the share that it had there.
ValuePtr joined_results(const core::TypeRef& type, const std::vector<ValuePtr>& results,
                        const World& world) {
  if (type->is_located()) {
    std::map<core::Rank, local::Value> by_rank;
    for (const ValuePtr& result : results) {
      for (const core::Rank rank : world.members(result->locations)) {
        by_rank[rank] = result->share(rank);
      }
    }
    std::vector<local::Value> shares;
    shares.reserve(by_rank.size());
    for (auto& [rank, share] : by_rank) shares.push_back(std::move(share));
    return located(type, std::move(shares));
  }
  std::vector<ValuePtr> parts;
  for (std::size_t i = 0; i < type->parts.size(); ++i) {
    std::vector<ValuePtr> of_teams;
    of_teams.reserve(results.size());
    for (const ValuePtr& result : results) of_teams.push_back(result->parts[i]);
    parts.push_back(joined_results(type->parts[i], of_teams, world));
  }
  return compound(type, 0, std::move(parts));
}

}  // namespace

std::vector<Team> teams_of(const Value& teams) {
  std::map<std::int64_t, std::vector<core::RankSet::Interval>> by_key;
  auto key = teams.shares.begin();
  for (const auto [begin, end] : teams.locations.intervals()) {
    for (core::Rank rank = begin; rank < end && key != teams.shares.end(); ++rank, ++key) {
      by_key[key->as_int()].push_back({rank, rank + 1});
    }
  }
  std::vector<Team> all;
  all.reserve(by_key.size());
  for (auto& [value, ranks] : by_key) {
    all.push_back({value, core::RankSet::covering(std::move(ranks))});
  }
  return all;
}

void begin_teams(Node& node, const World& world) {
  const core::term::OnTeams& form = *node.as<core::term::OnTeams>();
  for (const Team& team : teams_of(*node.operands.front().value)) {
    std::shared_ptr<Scope> scope = Scope::under(node.scope);
    scope->types[form.team] = core::set_type(core::TypeTag::Set, {team.members});
    scope->values[form.key] = located(scope->close(world.program().variables[form.key].type),
                                      {local::Value::of_int(world.shapes(), team.key)});
    node.operands.push_back({form.body.get(), std::move(scope)});
  }
  node.position = 1;
}

ValuePtr join_teams(const Node& node, const World& world) {
  const core::TypeRef type = node.scope->close(node.term->type);
  if (!type) return nullptr;
  std::vector<ValuePtr> results;
  for (std::size_t i = 1; i < node.operands.size(); ++i) results.push_back(node.operands[i].value);
  return joined_results(type, results, world);
}

}  // namespace lqc::reference
