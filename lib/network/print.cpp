#include "network/print.hpp"

#include <fmt/format.h>

#include <map>

#include "core/print.hpp"
#include "network/flight.hpp"
#include "support/overloaded.hpp"

namespace lqc::network {
namespace {

using core::comma_separated;

std::string function_name(const Program& program, const core::Program& checked, FunctionId id) {
  const std::string& name = program.functions[id].name;
  if (id.index < checked.chors.size()) return name;
  return fmt::format("{}#{}", name.empty() ? "chor" : name, id.index - checked.chors.size() + 1);
}

std::string word_mark(bool by_word) {
  return by_word ? " [word]" : "";
}

std::string timing_word(Timing timing) {
  if (timing == Timing::Blocking) return "";
  return timing == Timing::Started ? "start " : "hold ";
}

std::string fusion_mark(const std::optional<Fusible>& fusible) {
  if (!fusible) return "";
  return fusible->later_numbers > 0 ? " [joins the next]" : " [by messages]";
}

std::string call_text(Tail tail, const std::string& call) {
  if (tail == Tail::None) return "call " + call;
  return "tail call " + call + (tail == Tail::Unit ? ", giving ()" : "");
}

class FunctionPrinter {
 public:
  FunctionPrinter(const Program& program, const core::Program& checked, const Sources& sources,
                  FunctionId id)
      : program_(program), checked_(checked), sources_(sources), id_(id) {
    std::map<std::string, int> uses;
    for (const std::string& name : program.functions[id].register_names) {
      const int count = ++uses[name];
      if (name.empty()) {
        names_.push_back(fmt::format("%{}", count));
      } else {
        names_.push_back(count == 1 ? name : fmt::format("{}.{}", name, count));
      }
    }
  }

  std::string print() {
    const Function& function = program_.functions[id_];
    text_ = "chor " + function_name(program_, checked_, id_);
    if (!function.captures.empty()) text_ += "[" + list(function.captures) + "]";
    if (!function.type_parameters.empty()) text_ += "<" + list(function.type_parameters) + ">";
    text_ += "(" + list(function.parameters, function.in_place) + ") {\n";
    block(function.body, 1);
    if (function.result) line(1, "return " + show(*function.result));
    return text_ + "}\n";
  }

 private:
  std::string show(Register reg) const { return names_[reg.index]; }
  std::string show(const Operand& operand) const { return show(operand.reg); }
  std::string show(const Type& type) const { return to_string(*type.type, checked_); }
  std::string show(const Set& set) const {
    std::vector<std::string> names = names_of(set.ranks, checked_);
    for (const Register reg : set.variables) names.push_back(show(reg));
    return core::set_of(names);
  }

  template <class Item>
  std::string list(const std::vector<Item>& items, const Positions& in_place = {}) const {
    std::vector<std::string> names;
    names.reserve(items.size());
    for (const Item& item : items) names.push_back(show(item));
    for (const std::size_t position : in_place) names[position].insert(0, 1, '&');
    return comma_separated(names);
  }

  /// Spells the decision graph out, as far as `budget` goes: shared nodes could make it huge.
  std::string show(const Condition& condition, std::int32_t at, int& budget) const {
    if (--budget < 0) return "...";
    const Condition::Node& node = condition.nodes[static_cast<std::size_t>(at)];
    const std::string yes = (node.is_membership ? "self in " : "") + show(node.reg);
    const std::string no = (node.is_membership ? "self not in " : "not ") + show(node.reg);
    const auto rest = [&](std::int32_t next, std::string_view joiner) {
      const std::string text = show(condition, next, budget);
      const bool mixes = text.find(joiner == " and " ? " or " : " and ") != std::string::npos;
      return std::string(joiner) + (mixes ? "(" + text + ")" : text);
    };
    if (node.if_true < 0 && node.if_false < 0) return node.if_true == Condition::kTrue ? yes : no;
    if (node.if_true == Condition::kTrue) return yes + rest(node.if_false, " or ");
    if (node.if_true == Condition::kFalse) return no + rest(node.if_false, " and ");
    if (node.if_false == Condition::kTrue) return no + rest(node.if_true, " or ");
    if (node.if_false == Condition::kFalse) return yes + rest(node.if_true, " and ");
    const std::string first = yes + rest(node.if_true, " and ");
    return fmt::format("({}) or ({})", first, no + rest(node.if_false, " and "));
  }

  std::string to(const Route& route) const {
    const bool several = route.receivers.ranks.size() + std::ssize(route.receivers.variables) > 1;
    return show(route.receivers) +
           (route.broadcast ? " by broadcast" : (several ? " point to point" : ""));
  }
  std::string from(const Route& route) const {
    return show(route.sender) +
           (route.broadcast ? " by broadcast to " + show(route.receivers) : "");
  }

  std::string collective(const Collective& node) const {
    std::string text = fmt::format("{}({})", spelling(node.op), list(node.operands));
    if (node.reduction != core::Reduction::Function) {
      text += fmt::format(" with {}", spelling(node.reduction));
    }
    text += " on " + show(node.members);
    if (node.other.ranks.empty() && node.other.variables.empty()) return text;
    const bool collects = node.op == core::CollectiveOp::Gather ||
                          node.op == core::CollectiveOp::GridGather ||
                          node.op == core::CollectiveOp::Reduce;
    return text + (collects ? " to " : " from ") + show(node.other);
  }

  std::string run(const Run& node) const {
    const core::Function& code = checked_.functions[node.code];
    std::string_view source = sources_.text(code.span);
    std::vector<std::string> renamed;
    for (std::size_t i = 0; i < node.inputs.size(); ++i) {
      const std::string& name = code[code.parameters[i]].name;
      const Run::Input& input = node.inputs[i];
      const bool is_moved = input.access == Run::Input::Access::Read && input.value.last;
      const std::string given = (is_moved ? "move " : "") + show(input.value);
      if (name != given) renamed.push_back(name.empty() ? given : name + " = " + given);
    }
    for (std::size_t i = 0; i < node.types.size(); ++i) {
      if (!node.types[i].variables.empty()) continue;
      renamed.push_back(checked_.type_variables[code.outer_types[i]].name + " = " +
                        show(node.types[i]));
    }
    return "ret " + core::one_line(source) +
           (renamed.empty() ? "" : " with " + comma_separated(renamed));
  }

  template <class Node>
  std::string expression(const Node& node) const {
    return Overloaded{
        [&](const Copy& n) { return show(n.value); },
        [&](const Unit&) { return std::string("()"); },
        [&](const MakeSet& n) { return show(n.set); },
        [&](const MakeType& n) { return "tyrep<" + show(n.type) + ">"; },
        [&](const Alias& n) { return "alias " + show(n.variable); },
        [&](const Load& n) { return (n.last ? "move " : "") + show(n.variable); },
        [&](const Store& n) { return show(n.variable) + " := " + show(n.value); },
        [&](const Run& n) { return run(n); },
        [&](const Send& n) {
          return "send " + show(n.value) + " to " + to(n.route) + word_mark(n.by_word);
        },
        [&](const Receive& n) {
          return "recv " + (n.type ? show(*n.type) + " " : "") + "from " + from(n.route) +
                 word_mark(n.by_word) + (n.is_posted ? " [posted]" : "");
        },
        [&](const Post& n) { return "post recv from " + from(n.route); },
        [&](const Wait& n) { return n.results.empty() ? "wait" : "wait for " + list(n.results); },
        [&](const Attend&) { return std::string("attend"); },
        [&](const Choose& n) {
          return fmt::format("choose {} for {}{}", n.left ? "left" : "right", to(n.route),
                             word_mark(n.by_word));
        },
        [&](const Allow& n) { return "allow choice of " + from(n.route) + word_mark(n.by_word); },
        [&](const Synchronize& n) { return "barrier " + show(n.participants); },
        [&](const Collective& n) {
          return collective(n) + word_mark(n.by_word) + fusion_mark(n.fusible);
        },
        [&](const Compare& n) {
          return (n.value ? "compare " + show(*n.value) : "witness a comparison") + " among " +
                 show(n.parties);
        },
        [&](const Construct& n) {
          return n.name + (n.fields.empty() ? "" : "(" + list(n.fields) + ")");
        },
        [&](const Extract& n) { return fmt::format("field {} of {}", n.index, show(n.value)); },
        [&](const IsVariant& n) { return show(n.value) + " is " + n.name; },
        [&](const Closure& n) {
          return function_name(program_, checked_, n.function) +
                 (n.captures.empty() ? "" : "[" + list(n.captures) + "]");
        },
        [&](const Instantiate& n) { return show(n.function) + "<" + list(n.types) + ">"; },
        [&](const Call& n) {
          return call_text(n.tail, show(n.function) + "(" + list(n.arguments, n.in_place) + ")");
        },
        [&](const DirectCall& n) {
          return call_text(n.tail, function_name(program_, checked_, n.function) +
                                       (n.types.empty() ? "" : "<" + list(n.types) + ">") + "(" +
                                       list(n.arguments, n.in_place) + ")");
        },
        [&](const Clear& n) { return "clear " + list(n.registers); },
        [&](const Exit& n) { return "break unless " + show(n.unless); },
    }(node);
  }

  void line(int depth, const std::string& text) {
    constexpr int kDeepest = 40;
    text_.append(2 * static_cast<std::size_t>(std::min(depth, kDeepest)), ' ');
    text_ += text + '\n';
  }

  void branch(const Branch& node, int depth) {
    constexpr int kMostTests = 64;
    int budget = kMostTests;
    line(depth, "if " + show(node.condition, 0, budget) + " {");
    block(node.then_block, depth + 1);
    if (!node.else_block.empty()) line(depth, "} else {");
    block(node.else_block, depth + 1);
    line(depth, "}");
  }

  void loop(const Loop& node, int depth) {
    const std::string element = node.element ? show(*node.element) : "_";
    line(depth,
         node.sequence ? fmt::format("for {} in {} {{", element, show(*node.sequence)) : "loop {");
    block(node.body, depth + 1);
    line(depth, "}");
  }

  void block(const Block& statements, int depth) {
    for (const Statement& statement : statements) {
      const std::string result = (statement.result ? show(*statement.result) + " = " : "") +
                                 timing_word(timing_of(statement));
      std::visit(Overloaded{[&](const Branch& node) { branch(node, depth); },
                            [&](const Loop& node) { loop(node, depth); },
                            [&](const auto& node) { line(depth, result + expression(node)); }},
                 statement.node);
    }
  }

  const Program& program_;
  const core::Program& checked_;
  const Sources& sources_;
  FunctionId id_;
  std::vector<std::string> names_;
  std::string text_;
};

}  // namespace

std::string print(const Program& program, const core::Program& checked, const Sources& sources) {
  std::string text = "// At " + in_words({program.ranks}, checked) + "\n";
  for (FunctionId id; id.index < program.functions.size(); ++id.index) {
    text += FunctionPrinter(program, checked, sources, id).print();
  }
  return text;
}

}  // namespace lqc::network
