#include "reference/evaluator.hpp"

#include <algorithm>
#include <utility>

#include "reference/describe.hpp"

namespace lqc::reference {
namespace {

/// How far out from the next redex in program order, and through how many subterms, a random
/// schedule looks for others.
constexpr std::size_t kReach = 16;
constexpr int kHorizon = 96;
/// After this many searches in a row that find no choice, it searches only once in so many steps.
constexpr std::uint64_t kPatience = 64;

/// Adds the place of `node`, and the calls of `chor`s that led there.
void locate(local::RunError& error, const Node& node) {
  if (!error.span) error.span = node.span();
  for (const Activation* it = node.scope->activation.get(); it != nullptr; it = it->caller.get()) {
    if (!it->task.empty()) error = error.with_remark("in " + it->task);
    if (error.has_more_calls) continue;
    if (it->tail_call) error.calls.push_back(*it->tail_call);
    if (it->call) error.calls.push_back(*it->call);
  }
}

}  // namespace

Evaluator::Evaluator(core::ChorId entry, std::span<local::Machine> machines,
                     std::optional<std::uint64_t> seed)
    : world_(machines), locations_(world_.program()) {
  if (seed) random_.emplace(*seed);
  const auto& lambda = std::get<core::term::Lambda>(world_.program().chors[entry].lambda->node);
  root_ = {lambda.body.get(), std::make_shared<Scope>(), 0, true};
  root_.scope->activation = std::make_shared<Activation>();
  context_.push_back(&root_);
}

Evaluator::~Evaluator() {
  // From the inside out, since a failure may leave many calls open.
  for (; !context_.empty(); context_.pop_back()) *context_.back() = Node{};
}

void Evaluator::refocus() {
  while (!context_.empty()) {
    Node& node = *context_.back();
    if (settle(node, world_)) continue;
    if (node.value) {
      context_.pop_back();
      continue;
    }
    if (node.only_converts() && context_.size() > 1 && (*(context_.end() - 2))->only_converts()) {
      // The outer one does the work of both. So a narrowed tail call takes constant space.
      node.become(std::move(node.operands.front()));
      continue;
    }
    Node* hole = node.hole();
    if (hole == nullptr) return;
    context_.push_back(hole);
  }
}

std::optional<Step> Evaluator::choose() {
  refocus();
  if (context_.empty()) return std::nullopt;
  Node& next = *context_.back();
  std::optional<Redex> redex = redex_of(next, world_);
  if (!redex) throw Stuck("no rule applies");
  if (random_ && (fruitless_searches_ < kPatience || (*random_)() % kPatience == 0)) {
    Node& outer = *context_[context_.size() - std::min(context_.size(), kReach)];
    std::vector<Step> steps = enabled_steps(outer, kHorizon, world_, locations_);
    fruitless_searches_ = steps.size() > 1 ? 0 : fruitless_searches_ + 1;
    if (!steps.empty()) return std::move(steps[(*random_)() % steps.size()]);
  }
  return Step{std::move(*redex), {&next}};
}

void Evaluator::take(const Step& step) {
  try {
    contract(step.redex.rule, step.sites, world_);
  } catch (Failure& failure) {
    locate(failure.error, *step.sites.front());
    throw;
  }
}

std::optional<Failure> evaluate(core::ChorId entry, std::span<local::Machine> machines,
                                const Sources& sources, const Options& options) {
  Evaluator evaluator(entry, machines, options.seed);
  try {
    while (const std::optional<Step> step = evaluator.choose()) {
      if (options.trace) options.trace(describe(*step, evaluator.world(), sources));
      evaluator.take(*step);
    }
  } catch (Failure& failure) {
    if (!failure.error.span) failure.error.span = evaluator.world().program().chors[entry].span;
    return std::move(failure);
  }
  return std::nullopt;
}

}  // namespace lqc::reference
