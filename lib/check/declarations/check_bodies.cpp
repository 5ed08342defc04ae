// Top-level functions, consts and params.

#include <fmt/format.h>

#include <set>

#include "check/declarations/declarations.hpp"
#include "check/declarations/finish.hpp"
#include "check/declarations/graph.hpp"
#include "check/declarations/revise.hpp"
#include "check/local/local_checker.hpp"

namespace lqc::check {
namespace {

/// Gives whether callers now see the function differently.
bool record_effect(Signature& signature, const Effect& effect) {
  const bool was_io = signature.effect.io.has_value();
  const std::size_t through = signature.effect.through.size();
  signature.effect.add(effect);
  core::Type type = *signature.type;
  type.io = !signature.effect.is_pure();
  signature.type = core::make_type(std::move(type));
  return was_io != signature.effect.io.has_value() || through != signature.effect.through.size();
}

Effect check_function(Context& context, core::FunctionId id, const syntax::Function& written) {
  Effect effect;
  check_with_revisions(context, written.body->span, [&] {
    Finisher finisher(context);
    effect = LocalChecker(context, id, nullptr, nullptr)
                 .check_declared(written, context.signatures.at(id).type);
    finisher.finish(context.program.functions[id]);
  });
  return effect;
}

Effect check_global(Context& context, core::Global& global, const syntax::Expr& value) {
  Effect effect;
  check_with_revisions(context, value.span, [&] {
    Finisher finisher(context);
    global.value =
        context.program.functions.add({core::Function::Origin::Fragment, global.name, value.span});
    effect = LocalChecker(context, *global.value, nullptr, nullptr)
                 .check_fragment(value, global.type, true);
    finisher.finish();
  });
  return effect;
}

/// The nodes are the functions, and then the globals.
void add_uses(const core::Expr& expr, std::size_t user, std::size_t first_global, Graph& graph) {
  if (const auto* global = std::get_if<core::expr::Global>(&expr.node)) {
    graph.add_edge(user, first_global + global->global.index);
  } else if (const auto* call = std::get_if<core::expr::Call>(&expr.node)) {
    graph.add_edge(user, call->function.index);
  } else if (const auto* closure = std::get_if<core::expr::Closure>(&expr.node)) {
    graph.add_edge(user, closure->function.index);
  }
  for_each_child(expr,
                 [&](const core::Expr& child) { add_uses(child, user, first_global, graph); });
}

void check_globals_acyclic(const Context& context) {
  const core::Program& program = context.program;
  const std::size_t first_global = program.functions.size();
  Graph graph(first_global + program.globals.size());
  std::size_t node = 0;
  for (const core::Function& function : program.functions) {
    if (function.body) add_uses(*function.body, node, first_global, graph);
    ++node;
  }
  for (const core::Global& global : program.globals) {
    if (global.value) graph.add_edge(node, global.value->index);
    ++node;
  }
  const std::vector<bool> cyclic = graph.on_cycles();
  node = first_global;
  for (const core::Global& global : program.globals) {
    if (!cyclic[node++]) continue;
    context.error(Code::CyclicDefinition, global.span,
                  fmt::format("the value of `{}` depends on itself", global.name));
  }
}

}  // namespace

// Every function starts out pure. When one turns out not to be, those that relied on it are checked
// again, and only the errors of a function's last check count.
void check_functions(Context& context, const Bodies& bodies) {
  const std::size_t count = bodies.functions.size();
  std::vector<Diagnostics> errors(count);
  std::unordered_map<core::FunctionId, std::set<std::size_t>> users;
  // All are checked in order. Of those to be checked again the shortest goes first, so that a long
  // function waits until the many that it calls have settled.
  std::set<std::pair<std::size_t, std::size_t>> again;

  Diagnostics* const sink = context.diagnostics;
  for (std::size_t checked = 0; checked < count || !again.empty();) {
    const std::size_t next =
        checked < count ? checked++ : again.extract(again.begin()).value().second;
    const auto [id, written] = bodies.functions[next];
    context.diagnostics = &(errors[next] = Diagnostics());
    Signature& signature = context.signatures.at(id);
    const Effect effect = check_function(context, id, *written);

    for (const auto used : std::exchange(context.used_functions, {})) users[used].insert(next);
    if (!record_effect(signature, effect)) continue;
    for (const std::size_t user : users[id]) {
      const Span body = bodies.functions[user].second->body->span;
      again.emplace(body.end - body.begin, user);
    }
  }
  context.diagnostics = sink;
  for (Diagnostics& some : errors) sink->append(std::move(some));
}

void check_globals(Context& context, const Bodies& bodies) {
  for (const auto& [id, value] : bodies.globals) {
    core::Global& global = context.program.globals[id];
    const Effect effect = check_global(context, global, *value);
    if (!effect.io) continue;
    context
        .error(Code::ImpureReplica, *effect.io,
               fmt::format("{} is `io`, so ranks could get different values for `{}`",
                           context.quote(*effect.io, "this"), global.name))
        .note("compute it at one location in a `chor`, and send it to the others");
  }
  check_globals_acyclic(context);
}

}  // namespace lqc::check
