#include "core/print_terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/print.hpp"

namespace lqc::core {
namespace {

class TermPrinter {
 public:
  TermPrinter(const Program& program, const Sources& sources)
      : program_(program), sources_(sources) {}

  std::string function(const std::string& name, const Term& lambda) {
    const auto& node = std::get<term::Lambda>(lambda.node);
    std::vector<std::string> parameters;
    parameters.reserve(node.parameters.size());
    for (const VariableId parameter : node.parameters) parameters.push_back(name_of(parameter));
    const std::string head = fmt::format("chor{}({}): {} ", name.empty() ? "" : " " + name,
                                         comma_separated(parameters), show(lambda.type));
    return head + braced(*node.body);
  }

 private:
  /// A name that is bound again gets a number, and a temporary has only that.
  std::string name_of(VariableId variable) {
    const auto [entry, is_new] = names_.try_emplace(variable);
    if (!is_new) return entry->second;
    const std::string& name = program_.variables[variable].name;
    const int count = ++uses_[name];
    if (name.empty()) return entry->second = fmt::format("%{}", count);
    return entry->second = count == 1 ? name : fmt::format("{}.{}", name, count);
  }
  std::string declared(VariableId variable) {
    return name_of(variable) + ": " + show(program_.variables[variable].type);
  }

  std::string show(const TypeRef& type) const { return to_string(*type, program_); }
  std::string show(const LocationSet& set) const { return to_string(set, program_); }
  std::string show(const TermPtr& term) { return show(*term); }
  std::string show(const Term& term) {
    return std::visit([&](const auto& node) { return form(node, term); }, term.node);
  }
  std::string show(const term::Pattern& pattern) {
    switch (pattern.form) {
      case term::Pattern::Form::Wildcard:
        return "_";
      case term::Pattern::Form::Bind:
        return declared(pattern.variable);
      case term::Pattern::Form::Tuple:
        return "(" + list(pattern.parts) + ")";
      case term::Pattern::Form::Constructor:
        break;
    }
    return constructor(pattern.data, pattern.variant, list(pattern.parts));
  }

  template <class Item>
  std::string list(const std::vector<Item>& items) {
    std::vector<std::string> texts;
    texts.reserve(items.size());
    for (const Item& item : items) texts.push_back(show(item));
    return comma_separated(texts);
  }

  std::string constructor(DataId data, std::uint32_t variant, const std::string& fields) const {
    const std::string& name = program_.data_types[data].variants[variant].name;
    return fields.empty() ? name : name + "(" + fields + ")";
  }

  std::string new_line() const {
    constexpr int kDeepest = 40;
    return '\n' + std::string(2 * static_cast<std::size_t>(std::min(depth_, kDeepest)), ' ');
  }

  std::string braced(const Term& body) {
    ++depth_;
    std::string text;
    const Term* result = &body;
    if (const auto* block = std::get_if<term::Block>(&body.node)) {
      for (const term::Statement& each : block->statements) {
        text += new_line();
        text += std::visit([&](const auto& node) { return statement(node); }, each.node) + ";";
      }
      result = block->result.get();
    }
    if (!std::holds_alternative<term::Nothing>(result->node)) text += new_line() + show(*result);
    --depth_;
    return text.empty() ? "{}" : "{" + text + new_line() + "}";
  }

  // Parts are shown one statement at a time, because showing one may number a name.

  std::string statement(const term::Let& node) {
    const std::string value = show(node.value);
    return (program_.variables[node.variable].is_mutable ? "var " : "let ") +
           declared(node.variable) + " = " + value;
  }
  std::string statement(const term::Destructure& node) {
    const std::string value = show(node.value);
    return fmt::format("let {} = {} on {}", show(node.pattern), value, show(node.participants));
  }
  std::string statement(const term::Pick& node) {
    return fmt::format("pick {} at {} = {}", program_.type_variables[node.variable].name,
                       show(node.binders), show(node.value));
  }
  std::string statement(const term::Select& node) const {
    return fmt::format("select {}[{}] ~> {}", show(node.sender), node.left ? "left" : "right",
                       show(node.receivers));
  }
  std::string statement(const term::Discard& node) { return show(node.value); }

  static std::string form(const term::Nothing& /*node*/, const Term& /*term*/) { return "nothing"; }
  std::string form(const term::Variable& node, const Term& /*term*/) {
    return (node.in_place ? "&" : "") + name_of(node.variable);
  }
  std::string form(const term::Local& node, const Term& term) const {
    const std::string code = one_line(sources_.text(program_.functions[node.code].span));
    return fmt::format("{}{}{}.{}", node.is_value ? "value " : "",
                       term.type->is(TypeTag::Each) ? "each " : "", show(term.type->set), code);
  }
  std::string form(const term::ChorRef& node, const Term& /*term*/) const {
    return program_.chors[node.chor].name;
  }
  std::string form(const term::Lambda& node, const Term& term) {
    return function(node.self ? name_of(*node.self) : "", term);
  }
  std::string form(const term::Instantiate& node, const Term& /*term*/) {
    return show(node.function) + "<" + list(node.types) + ">";
  }
  std::string form(const term::Call& node, const Term& /*term*/) {
    const std::string callee = show(node.function);
    return fmt::format("call {}({}) on {}", callee, list(node.arguments),
                       show(node.function->type->set));
  }
  std::string form(const term::Tuple& node, const Term& /*term*/) {
    return "(" + list(node.elements) + ")";
  }
  std::string form(const term::Construct& node, const Term& term) {
    return constructor(term.type->data(), node.variant, list(node.fields));
  }
  std::string form(const term::Match& node, const Term& /*term*/) {
    std::string text = "match " + show(node.scrutinee) + " on " + show(node.participants) + " {";
    ++depth_;
    for (const term::Match::Arm& arm : node.arms) {
      text += new_line() + show(arm.pattern) + " => ";
      text += braced(*arm.body);
    }
    --depth_;
    return text + new_line() + "}";
  }
  std::string form(const term::Send& node, const Term& /*term*/) {
    return fmt::format("send({}) from {} to {}", show(node.value), show(node.sender),
                       show(node.receivers));
  }
  std::string form(const term::Narrow& node, const Term& term) {
    if (term.type->is(TypeTag::Nothing)) return "drop(" + show(node.value) + ")";
    return fmt::format("narrow<{}>({})", show(term.type), show(node.value));
  }
  std::string form(const term::If& node, const Term& /*term*/) {
    std::string text = "if " + show(node.condition) + " ";
    text += braced(*node.then_branch);
    return text + " else " + braced(*node.else_branch);
  }
  std::string form(const term::While& node, const Term& /*term*/) {
    const std::string head = "while " + show(node.condition) + " ";
    return head + braced(*node.body);
  }
  std::string form(const term::For& node, const Term& /*term*/) {
    const std::string sequence = show(node.sequence);
    const std::string head = "for " + declared(node.element) + " in " + sequence + " ";
    return head + braced(*node.body);
  }
  std::string form(const term::ForLoc& node, const Term& /*term*/) {
    return fmt::format("for loc {} in {} {}", program_.type_variables[node.member].name,
                       show(node.members), braced(*node.body));
  }
  std::string form(const term::Assign& node, const Term& /*term*/) {
    const std::string variable = name_of(node.variable);
    return variable + " := " + show(node.value);
  }
  std::string form(const term::Conclave& node, const Term& /*term*/) {
    return "on " + show(node.members) + " " + braced(*node.body);
  }
  std::string form(const term::OnTeams& node, const Term& /*term*/) {
    const std::string teams = show(node.teams);
    const std::string head = fmt::format(
        "on {}, {} in {} ", program_.type_variables[node.team].name, declared(node.key), teams);
    return head + braced(*node.body);
  }
  std::string form(const term::Collective& node, const Term& /*term*/) {
    std::string text = fmt::format("{}({})", spelling(node.op), list(node.operands));
    if (node.reduction != Reduction::Function) {
      text += fmt::format(" with {}", spelling(node.reduction));
    }
    return text + " on " + show(node.members) +
           (node.other.empty() ? "" : " and " + show(node.other));
  }
  std::string form(const term::Block& /*node*/, const Term& term) { return braced(term); }

  const Program& program_;
  const Sources& sources_;
  int depth_ = 0;
  std::map<VariableId, std::string> names_;
  std::map<std::string, int> uses_;
};

}  // namespace

std::string print_terms(const Program& program, const Sources& sources) {
  std::string text;
  for (const Chor& chor : program.chors) {
    text += TermPrinter(program, sources).function(chor.name, *chor.lambda) + '\n';
  }
  return text;
}

}  // namespace lqc::core
