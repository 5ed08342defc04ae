#include "runtime/steps/planner.hpp"

#include "local/values/error.hpp"
#include "network/registers.hpp"

namespace lqc::runtime {
namespace {

template <class... Nodes>
bool is_one_of(const network::Statement& statement) {
  return (std::holds_alternative<Nodes>(statement.node) || ...);
}

bool uses_up(network::Operand operand, std::optional<network::Register> result) {
  return operand.last && operand.reg == result;
}

}  // namespace

class Planner::BlockPlan {
 public:
  explicit BlockPlan(const Planner& planner) : planner_(planner) {}

  void add(const network::Block& block) {
    for (const network::Statement& statement : block) add(statement);
  }

  std::vector<Planned> finish() && {
    std::erase_if(planned_, [](const Planned& each) { return each.statement == nullptr; });
    return std::move(planned_);
  }

 private:
  void add(const network::Statement& statement) {
    if (const auto* branch = std::get_if<network::Branch>(&statement.node)) {
      const std::int32_t first = planner_.settle(branch->condition, 0);
      if (first == network::Condition::kTrue) return add(branch->then_block);
      if (first == network::Condition::kFalse) return add(branch->else_block);
    }
    if (redirects_previous(statement)) return;
    Planned next{&statement, statement.result};
    if (const auto* send = std::get_if<network::Send>(&statement.node)) {
      next.sent_variable = take_load_of(send->value);
    } else if (const auto* call = std::get_if<network::Call>(&statement.node)) {
      next.call = take_callee(call->function.reg);
    }
    if (statement.result) makers_[*statement.result] = planned_.size();
    planned_.push_back(std::move(next));
  }

  /// `t = ...; x := t` and `t = ...; x = t`. This also lets an array be received into the one that
  /// it replaces.
  bool redirects_previous(const network::Statement& statement) {
    const auto* store = std::get_if<network::Store>(&statement.node);
    const auto* copy = std::get_if<network::Copy>(&statement.node);
    if (planned_.empty() || (store == nullptr && copy == nullptr)) return false;
    Planned& previous = planned_.back();
    if (!uses_up(store != nullptr ? store->value : copy->value, previous.result) ||
        !is_one_of<network::Run, network::Receive, network::Collective, network::Copy,
                   network::Call>(*previous.statement)) {
      return false;
    }
    if (store != nullptr && (statement.result || planner_.usage(store->variable).is_alias)) {
      return false;
    }
    previous.result = store != nullptr ? store->variable : statement.result;
    return true;
  }

  /// `t = x; send t`
  std::optional<network::Register> take_load_of(network::Operand sent) {
    if (planned_.empty() || !uses_up(sent, planned_.back().result)) return std::nullopt;
    const auto* load = std::get_if<network::Load>(&planned_.back().statement->node);
    if (load == nullptr || planner_.usage(load->variable).is_alias) return std::nullopt;
    planned_.back() = {};
    return load->variable;
  }

  /// The statement of this block that writes `reg`, if no other does and only one reads it.
  Planned* only_maker_of(network::Register reg) {
    const Usage& usage = planner_.usage(reg);
    const auto found = makers_.find(reg);
    if (usage.reads != 1 || usage.writes != 1 || found == makers_.end()) return nullptr;
    return &planned_[found->second];
  }

  /// `t = f; u = A; v = W; w = t<u, v>; call w(...)`, with anything between them.
  std::optional<DirectCall> take_callee(network::Register function) {
    std::vector<Planned*> unneeded{only_maker_of(function)};
    if (unneeded.back() == nullptr) return std::nullopt;
    std::span<const network::Operand> types;
    if (const auto* made = std::get_if<network::Instantiate>(&unneeded.back()->statement->node)) {
      types = made->types;
      if (unneeded.emplace_back(only_maker_of(made->function.reg)) == nullptr) return std::nullopt;
    }
    const auto* closure = std::get_if<network::Closure>(&unneeded.back()->statement->node);
    if (closure == nullptr || !closure->captures.empty()) return std::nullopt;

    DirectCall call{closure->function};
    for (const network::Operand type : types) {
      Planned* const maker = only_maker_of(type.reg);
      if (maker == nullptr) return std::nullopt;
      if (call.known.emplace_back(planner_.constant_made_by(*maker->statement)).empty()) {
        call.types.push_back(type);
      } else {
        unneeded.push_back(maker);
      }
    }
    for (Planned* maker : unneeded) *maker = {};
    return call;
  }

  const Planner& planner_;
  std::vector<Planned> planned_;  ///< Those that were left out have no statement.
  std::map<network::Register, std::size_t> makers_;
};

Planner::Planner(const network::Function& function, std::span<const local::Value> known,
                 local::Shapes& shapes, const Endpoint& endpoint)
    : shapes_(shapes), endpoint_(endpoint), usages_(function.register_names.size()) {
  count_uses(function.body);
  if (function.result) {
    ++usages_[function.result->index].reads;
    usages_[function.result->index].is_needed = true;
  }
  for (std::size_t i = 0; i < known.size(); ++i) {
    const network::Register reg = function.type_parameters[i];
    if (usage(reg).writes > 0) {
      usages_[reg.index].is_needed = true;
    } else if (!known[i].empty()) {
      known_[reg] = known[i];
    }
  }
}

void Planner::count_uses(const network::Block& block) {
  for (const network::Statement& statement : block) {
    ++statements_;
    has_calls_ = has_calls_ || is_one_of<network::Call>(statement);
    network::for_each_read(statement, [&](network::Register reg, network::Reading reading) {
      ++usages_[reg.index].reads;
      if (reading == network::Reading::Content) usages_[reg.index].is_needed = true;
    });
    if (statement.result) {
      Usage& result = usages_[statement.result->index];
      ++result.writes;
      result.is_alias = result.is_alias || is_one_of<network::Alias>(statement);
    }
    if (const auto* branch = std::get_if<network::Branch>(&statement.node)) {
      count_uses(branch->then_block);
      count_uses(branch->else_block);
    } else if (const auto* loop = std::get_if<network::Loop>(&statement.node)) {
      if (loop->sequence) ++usages_[loop->element.index].writes;
      count_uses(loop->body);
    }
  }
}

std::vector<Planned> Planner::plan(const network::Block& block) const {
  BlockPlan plan(*this);
  plan.add(block);
  return std::move(plan).finish();
}

network::Set Planner::settle(const network::Set& set) const {
  network::Set settled{set.ranks};
  for (const network::Register reg : set.variables) {
    if (const auto found = known_.find(reg); found != known_.end()) {
      settled.ranks = settled.ranks | found->second.as_ranks();
    } else {
      settled.variables.push_back(reg);
    }
  }
  return settled;
}

network::Route Planner::settle(const network::Route& route) const {
  return {settle(route.sender), settle(route.receivers), route.broadcast};
}

const local::Shape* Planner::settle(const network::Type& type) const {
  std::vector<local::TypeBinding> bindings;
  for (const network::Type::Variable& variable : type.variables) {
    const auto found = known_.find(variable.reg);
    if (found == known_.end()) return nullptr;
    bindings.push_back({variable.variable, found->second.as_type()});
  }
  try {
    return shapes_.of(type.type, bindings);
  } catch (const local::RunError&) {
    // It is too large. The error comes again if the statement ever runs.
    return nullptr;
  }
}

std::int32_t Planner::settle(const network::Condition& condition, std::int32_t node) const {
  if (condition.nodes.empty()) return network::Condition::kTrue;
  while (node >= 0) {
    const network::Condition::Node& test = condition.nodes[static_cast<std::size_t>(node)];
    const auto found = known_.find(test.reg);
    if (found == known_.end()) break;
    node = found->second.has_rank(endpoint_.rank()) ? test.if_true : test.if_false;
  }
  return node;
}

local::Value Planner::constant_made_by(const network::Statement& statement) const {
  if (const auto* made = std::get_if<network::MakeType>(&statement.node)) {
    const local::Shape* shape = settle(made->type);
    return shape == nullptr ? local::Value() : local::Value::of_type(shape);
  }
  const auto* made = std::get_if<network::MakeSet>(&statement.node);
  if (made == nullptr) return {};
  const network::Set set = settle(made->set);
  if (!set.variables.empty()) return {};
  const core::RankSet ranks = set.ranks.below(endpoint_.ranks());
  return made->is_location ? local::Value::of_loc(shapes_, *ranks.single())
                           : local::Value::of_locs(shapes_, ranks);
}

}  // namespace lqc::runtime
