#include "journal/places.hpp"

#include <fmt/format.h>

#include <ranges>

namespace lqc::journal {
namespace {

using Origin = core::Function::Origin;

void find_pool_calls(const core::Term& term, std::set<Span>& calls) {
  const auto* collective = std::get_if<core::term::Collective>(&term.node);
  if (collective != nullptr && core::has_manager(collective->op)) calls.insert(term.span);
  for_each_child(term, [&](const core::Term& child) { find_pool_calls(child, calls); });
}

void find_team_blocks(const core::Term& term, std::vector<const core::Term*>& blocks) {
  if (const auto* teams = std::get_if<core::term::OnTeams>(&term.node)) {
    blocks.push_back(teams->body.get());
  }
  for_each_child(term, [&](const core::Term& child) { find_team_blocks(child, blocks); });
}

void find_named_chors(const core::Term& term, std::set<core::ChorId>& chors) {
  if (const auto* name = std::get_if<core::term::ChorRef>(&term.node)) chors.insert(name->chor);
  for_each_child(term, [&](const core::Term& child) { find_named_chors(child, chors); });
}

/// No function value enters a team, so it can call only what it makes and the `chor`s that it
/// names.
std::set<Span> find_pools_in_teams(const core::Program& program) {
  std::vector<const core::Term*> pending;
  for (const core::Chor& chor : program.chors) find_team_blocks(*chor.lambda, pending);
  std::set<Span> calls;
  std::set<core::ChorId> reached;
  while (!pending.empty()) {
    std::set<core::ChorId> named;
    find_pool_calls(*pending.back(), calls);
    find_named_chors(*pending.back(), named);
    pending.pop_back();
    for (const core::ChorId chor : named) {
      if (reached.insert(chor).second) pending.push_back(program.chors[chor].lambda.get());
    }
  }
  return calls;
}

}  // namespace

Places::Places(const core::Program& program, const Sources& sources)
    : program_(program), sources_(sources), pools_in_teams_(find_pools_in_teams(program)) {
  for (const core::Chor& chor : program.chors) add_pools(chor);
  for (const core::Global& global : program.globals) declarations_[global.span] = global.name;
  for (const core::Function& function : program.functions) {
    if (function.origin == Origin::Declared) declarations_[function.span] = function.name;
  }
  for (const core::Function& function : program.functions) {
    if (function.origin != Origin::Closure || sources[function.span.file].is_library) continue;
    closures_[owner_of(function.span)].insert(function.span);
  }
}

void Places::add_pools(const core::Chor& chor) {
  declarations_[chor.span] = chor.name;
  std::set<Span> calls;
  find_pool_calls(*chor.lambda, calls);
  int number = 0;
  for (const Span call : calls) pools_[call] = fmt::format("{}/{}", chor.name, ++number);
}

const std::string& Places::owner_of(Span closure) const {
  for (const auto& [call, owner] : std::views::reverse(pools_)) {
    if (call.file == closure.file && call.begin <= closure.begin && closure.end <= call.end) {
      return owner;
    }
  }
  const auto later = declarations_.upper_bound(closure);
  return (later == declarations_.begin() ? later : std::prev(later))->second;
}

std::string Places::of_function(core::FunctionId id) const {
  const core::Function& function = program_.functions[id];
  if (function.origin != Origin::Closure) return function.name;
  if (sources_[function.span.file].is_library) return "#";
  const std::string& owner = owner_of(function.span);
  const std::set<Span>& closures = closures_.at(owner);
  return fmt::format("{}#{}", owner,
                     std::distance(closures.begin(), closures.upper_bound(function.span)));
}

}  // namespace lqc::journal
