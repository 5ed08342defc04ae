// A call with declared ranks or concrete types, such as `pass_on<A, B>(x)`, gets a copy of its
// function with those built in. In the copy a test of membership is decided, a route has declared
// ranks, and the calls that it makes may get copies in their turn.

#include <algorithm>
#include <map>
#include <utility>

#include "core/print.hpp"
#include "network/registers.hpp"
#include "optimise/assumptions.hpp"
#include "optimise/pass.hpp"
#include "optimise/usage.hpp"

namespace lqc::optimise {
namespace {

using network::Condition;

/// A function that calls itself at ever larger types would have no end of copies.
constexpr std::size_t kMostCopies = 32;
constexpr std::uint32_t kLargestBuiltInType = 256;
/// Of all copies together. Every rank makes them as it starts, also of what it will never call.
constexpr std::size_t kMostCopiedStatements = 100'000;

/// A MakeSet or a MakeType without variables.
struct Constant {
  network::Statement maker;
  core::RankSet ranks;
  const local::Shape* shape = nullptr;
};

/// Puts the registers that always hold the same set or type in place of their uses.
class ConstantFolder {
 public:
  ConstantFolder(network::Function& function, Context& context)
      : context_(context), usage_(function) {
    fold(function.body, true);
  }

  const Constant* constant_in(network::Register reg) const {
    const auto found = constants_.find(reg);
    return found == constants_.end() ? nullptr : &found->second;
  }

 private:
  /// What an outermost block makes is there on every path. Elsewhere a test may find nothing.
  void fold(network::Block& block, bool is_outermost) {
    for (network::Statement& statement : std::exchange(block, {})) {
      network::for_each_set_and_type(
          statement, [&](network::Set& set) { fold(set); },
          [&](network::Type& type) { fold(type); });
      if (auto* branch = std::get_if<network::Branch>(&statement.node)) {
        if (const std::optional<bool> verdict = fold(branch->condition)) {
          network::Block& taken = *verdict ? branch->then_block : branch->else_block;
          fold(taken, is_outermost);
          std::ranges::move(taken, std::back_inserter(block));
          continue;
        }
        fold_side(*branch, true);
        fold_side(*branch, false);
      } else {
        // Before a loop's body, since a round sees what the one before it has changed.
        assumptions_.forget(statement);
        if (auto* loop = std::get_if<network::Loop>(&statement.node)) fold(loop->body, false);
      }
      note_constant(statement, is_outermost);
      block.push_back(std::move(statement));
    }
  }

  void fold_side(network::Branch& branch, bool outcome) {
    assumptions_.enter(branch.condition, outcome);
    fold(outcome ? branch.then_block : branch.else_block, false);
    assumptions_.leave();
  }

  void note_constant(const network::Statement& statement, bool is_outermost) {
    if (!statement.result || usage_[*statement.result].writes != 1) return;
    if (const auto* made = std::get_if<network::MakeSet>(&statement.node)) {
      if (!made->set.variables.empty()) return;
      constants_[*statement.result] = {statement, made->set.ranks};
      if (is_outermost) testable_[*statement.result] = made->set.ranks;
    } else if (const auto* type = std::get_if<network::MakeType>(&statement.node)) {
      if (type->type.type->size > kLargestBuiltInType) return;
      const local::Shape* shape = fixed_shape(type->type, context_);
      if (shape != nullptr) constants_[*statement.result] = {statement, {}, shape};
    }
  }

  void fold(network::Set& set) const {
    std::erase_if(set.variables, [&](network::Register reg) {
      const Constant* constant = constant_in(reg);
      if (constant != nullptr) set.ranks = set.ranks | constant->ranks;
      return constant != nullptr;
    });
  }

  void fold(network::Type& type) const {
    core::Substitution known;
    std::erase_if(type.variables, [&](const network::Type::Variable& variable) {
      const Constant* constant = constant_in(variable.reg);
      if (constant == nullptr) return false;
      known[variable.variable] = std::get<network::MakeType>(constant->maker.node).type.type;
      return true;
    });
    if (!known.empty()) type.type = core::substitute(type.type, known);
  }

  /// Leaves out the tests that are decided. Gives the verdict, if no test is left, or if those that
  /// are left have been made by the enclosing branches.
  std::optional<bool> fold(Condition& condition) const {
    const std::vector<Condition::Node> tests = std::exchange(condition.nodes, {});
    std::map<std::int32_t, std::int32_t> places;
    const std::int32_t first = keep_test(tests, 0, condition, places);
    return first < 0 ? std::optional(first == Condition::kTrue) : assumptions_.decide(condition);
  }

  std::int32_t keep_test(const std::vector<Condition::Node>& tests, std::int32_t at,
                         Condition& kept, std::map<std::int32_t, std::int32_t>& places) const {
    if (at < 0) return at;
    if (const auto done = places.find(at); done != places.end()) return done->second;
    Condition::Node test = tests[static_cast<std::size_t>(at)];
    if (const std::optional<bool> verdict = is_member(test.reg)) {
      return places[at] = keep_test(tests, *verdict ? test.if_true : test.if_false, kept, places);
    }
    const std::size_t index = kept.nodes.size();
    kept.nodes.emplace_back();
    test.if_true = keep_test(tests, test.if_true, kept, places);
    test.if_false = keep_test(tests, test.if_false, kept, places);
    if (test.if_true == test.if_false && test.if_true < 0) {
      kept.nodes.resize(index);
      return places[at] = test.if_true;
    }
    kept.nodes[index] = test;
    return places[at] = static_cast<std::int32_t>(index);
  }

  /// None unless it is the same for the whole class.
  std::optional<bool> is_member(network::Register set) const {
    const auto found = testable_.find(set);
    if (found == testable_.end()) return std::nullopt;
    const core::RankSet& ranks = context_.program.ranks;
    if (found->second.includes(ranks)) return true;
    return (found->second & ranks).empty() ? std::optional(false) : std::nullopt;
  }

  Context& context_;
  Usage usage_;
  Assumptions assumptions_;
  std::map<network::Register, Constant> constants_;
  std::map<network::Register, core::RankSet> testable_;
};

class Copier {
 public:
  explicit Copier(Context& context) : context_(context) {
    for (const network::Function& function : context.program.functions) {
      originals_.add(function.type_parameters.empty() ? network::Function() : function);
    }
  }

  void run() {
    auto& functions = context_.program.functions;
    // The table grows as copies are made, and those are visited too.
    for (network::FunctionId id; id.index < functions.size(); ++id.index) {
      const ConstantFolder folder(functions[id], context_);
      network::rewrite_statements(functions[id].body, [&](network::Statement& statement) {
        if (auto* call = std::get_if<network::DirectCall>(&statement.node)) redirect(*call, folder);
      });
    }
  }

 private:
  /// One for each type parameter, and null where the argument varies.
  using Arguments = std::vector<const Constant*>;
  using Key = std::vector<std::optional<std::pair<core::RankSet, const local::Shape*>>>;

  void redirect(network::DirectCall& call, const ConstantFolder& folder) {
    Arguments arguments;
    Key key;
    std::vector<network::Operand> varying;
    for (const network::Operand type : call.types) {
      const Constant* constant = arguments.emplace_back(folder.constant_in(type.reg));
      key.emplace_back();
      if (constant == nullptr) {
        varying.push_back(type);
      } else {
        key.back().emplace(constant->ranks, constant->shape);
      }
    }
    if (varying.size() == call.types.size()) return;
    auto& copies = copies_[call.function];
    if (!copies.contains(key)) {
      if (copies.size() == kMostCopies || copied_statements_ > kMostCopiedStatements) return;
      copies[key] = context_.program.functions.add(copy_of(call.function, arguments));
    }
    call.function = copies[key];
    call.types = std::move(varying);
  }

  /// It starts by making what it is no longer passed.
  network::Function copy_of(network::FunctionId id, const Arguments& arguments) {
    network::Function copy = originals_[id];
    network::Block start;
    std::vector<std::string> names;
    const std::vector<network::Register> parameters = std::exchange(copy.type_parameters, {});
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      names.push_back(arguments[i] == nullptr ? "_" : name_of(*arguments[i]));
      if (arguments[i] == nullptr) {
        copy.type_parameters.push_back(parameters[i]);
      } else {
        start.push_back({copy.span, parameters[i], arguments[i]->maker.node});
      }
    }
    if (copy.self) start.push_back({copy.span, std::exchange(copy.self, {}), network::Closure{id}});
    copy.body.insert(copy.body.begin(), start.begin(), start.end());
    copy.name += "<" + core::comma_separated(names) + ">";
    network::for_each_statement(copy.body, [&](const auto& /*each*/) { ++copied_statements_; });
    return copy;
  }

  std::string name_of(const Constant& constant) const {
    const auto* made = std::get_if<network::MakeType>(&constant.maker.node);
    return made != nullptr ? to_string(*made->type.type, context_.checked)
                           : to_string(core::LocationSet{constant.ranks}, context_.checked);
  }

  Context& context_;
  /// Those with type parameters, before their own calls were sent to copies with less built in.
  Table<network::FunctionId, network::Function> originals_;
  std::map<network::FunctionId, std::map<Key, network::FunctionId>> copies_;
  std::size_t copied_statements_ = 0;
};

}  // namespace

void specialise_functions(Context& context) {
  Copier(context).run();
}

}  // namespace lqc::optimise
