#include "reference/describe.hpp"

#include <fmt/format.h>

#include "core/print.hpp"

namespace lqc::reference {
namespace {

namespace term = core::term;

/// The first line of `text`, cut short if it is long.
std::string abridged(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::size_t end = std::min({text.size(), text.find_first_of("\r\n"), kLongest});
  if (end == text.size()) return std::string(text);
  // Not inside a UTF-8 sequence.
  while (end > 0 && (static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80U) --end;
  return fmt::format("{} ...", text.substr(0, end));
}

std::string shown(const Value& value) {
  if (!value.type->is_located()) return "a choreographic value";
  std::string text;
  for (const local::Value& share : value.shares) {
    text += (text.empty() ? "" : " | ") + local::to_quoted_string(share);
  }
  return abridged(text);
}

std::string names(const core::RankSet& ranks, const World& world) {
  return core::to_string(core::LocationSet{ranks}, world.program());
}

template <class Form>
std::string message(const Form& form, const std::string& content, const Node& node,
                    const World& world) {
  return fmt::format("{} sends {} to {}", names(*node.scope->resolve(form.sender), world), content,
                     names(*node.scope->resolve(form.receivers), world));
}

std::string content_of(Rule rule, const Node& node, const World& world, const Sources& sources) {
  const core::Program& program = world.program();
  const auto binding = [&](const std::string& name) {
    return fmt::format("{} := {}", name, shown(*node.operands.front().value));
  };
  switch (rule) {
    case Rule::SendV:
      return message(*node.as<term::Send>(), shown(*node.operands.front().value), node, world);
    case Rule::Sync: {
      const auto& select = std::get<term::Select>(node.statement()->node);
      return message(select, select.left ? "[left]" : "[right]", node, world);
    }
    case Rule::LetV:
    case Rule::Var:
      return binding(program.variables[std::get<term::Let>(node.statement()->node).variable].name);
    case Rule::Assign:
      return binding(program.variables[node.as<term::Assign>()->variable].name);
    case Rule::TyLetV:
      return binding(
          program.type_variables[std::get<term::Pick>(node.statement()->node).variable].name);
    case Rule::Done:
    case Rule::App:
    case Rule::TApp:
    case Rule::Case:
    case Rule::Split:
    case Rule::IfT:
    case Rule::IfF:
    case Rule::Read:
    case Rule::LoopNext:
    case Rule::LoopEnd:
    case Rule::Collective:
    case Rule::Teams:
    case Rule::Deal:
    case Rule::LetI:
    case Rule::TyLetI:
    case Rule::SyncI:
    case Rule::IfI:
    case Rule::AppI:
    case Rule::PairI:
      break;
  }
  return abridged(sources.text(node.span()));
}

}  // namespace

std::string describe(const Step& step, const World& world, const Sources& sources) {
  const Node& node = *step.sites.front();
  std::string line =
      fmt::format("{}: {}", sources.describe(node.span()), spelling(step.redex.rule));
  if (!step.redex.locations.empty()) line += " at " + names(step.redex.locations, world);
  const char* separator = ", by ";
  for (std::size_t rule = 0; rule < kRuleNames.size(); ++rule) {
    if (!step.reordered_by[rule]) continue;
    line += fmt::format("{}{}", separator, kRuleNames[rule]);
    separator = " and ";
  }
  return line + ": " + content_of(step.redex.rule, node, world, sources);
}

}  // namespace lqc::reference
