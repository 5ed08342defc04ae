#include "journal/places.hpp"

#include <fmt/format.h>

#include <ranges>

#include "support/overloaded.hpp"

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

void find_lambdas(const core::Term& term, std::set<Span>& lambdas) {
  for_each_child(term, [&](const core::Term& child) {
    if (std::holds_alternative<core::term::Lambda>(child.node)) lambdas.insert(child.span);
    find_lambdas(child, lambdas);
  });
}

void count_mentions(const core::Term& term, std::map<core::ChorId, int>& mentions) {
  if (const auto* name = std::get_if<core::term::ChorRef>(&term.node)) ++mentions[name->chor];
  for_each_child(term, [&](const core::Term& child) { count_mentions(child, mentions); });
}

const core::term::ChorRef* callee_of(const core::Term& term) {
  const auto* call = std::get_if<core::term::Call>(&term.node);
  if (call == nullptr) return nullptr;
  const auto* instance = std::get_if<core::term::Instantiate>(&call->function->node);
  return std::get_if<core::term::ChorRef>(
      &(instance != nullptr ? instance->function : call->function)->node);
}

std::set<Span> find_pools_that_run_once(const core::Program& program) {
  namespace term = core::term;
  std::map<core::ChorId, int> mentions;
  for (const core::Chor& chor : program.chors) count_mentions(*chor.lambda, mentions);
  std::vector<const core::Term*> pending;
  const auto add_parts = [&](const core::Term& whole) {
    for_each_child(whole, [&](const core::Term& part) { pending.push_back(&part); });
  };
  if (const auto main = program.find_chor("main"); main && mentions[*main] == 0) {
    add_parts(*program.chors[*main].lambda);
  }
  const auto repeats = []<class Node>(const Node&) {
    return kIsOneOf<Node, term::Lambda, term::While, term::For, term::ForLoc, term::OnTeams>;
  };
  std::set<Span> calls;
  while (!pending.empty()) {
    const core::Term& once = *pending.back();
    pending.pop_back();
    if (std::visit(repeats, once.node)) continue;
    if (std::holds_alternative<term::Collective>(once.node)) calls.insert(once.span);
    if (const auto* callee = callee_of(once); callee != nullptr && mentions[callee->chor] == 1) {
      add_parts(*program.chors[callee->chor].lambda);
    }
    add_parts(once);
  }
  return calls;
}

}  // namespace

Places::Places(const core::Program& program, const Sources& sources)
    : program_(program),
      sources_(sources),
      pools_in_teams_(find_pools_in_teams(program)),
      pools_that_run_once_(find_pools_that_run_once(program)) {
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
  chors_[chor.lambda->span] = chor.name;
  std::set<Span> lambdas;
  find_lambdas(*chor.lambda, lambdas);
  number = 0;
  for (const Span lambda : lambdas) chors_[lambda] = fmt::format("{}#{}", chor.name, ++number);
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
