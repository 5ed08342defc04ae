#include "journal/places.hpp"

#include <fmt/core.h>

namespace lqc::journal {
namespace {

using Origin = core::Function::Origin;

void find_pool_calls(const core::Term& term, std::set<Span>& calls) {
  const auto* collective = std::get_if<core::term::Collective>(&term.node);
  if (collective != nullptr && core::has_manager(collective->op)) calls.insert(term.span);
  for_each_child(term, [&](const core::Term& child) { find_pool_calls(child, calls); });
}

}  // namespace

Places::Places(const core::Program& program, const Sources& sources)
    : program_(program), sources_(sources) {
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
  for (auto pool = pools_.rbegin(); pool != pools_.rend(); ++pool) {
    const Span call = pool->first;
    if (call.file == closure.file && call.begin <= closure.begin && closure.end <= call.end) {
      return pool->second;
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
