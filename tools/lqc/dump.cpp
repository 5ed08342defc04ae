// `lqc dump`, and `lqc project`, which is one of its cases.

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <functional>

#include "commands.hpp"
#include "core/print.hpp"
#include "core/print_terms.hpp"
#include "driver/back_end.hpp"
#include "driver/compile.hpp"
#include "dump_local.hpp"
#include "network/print.hpp"
#include "optimise/optimise.hpp"
#include "support/suggest.hpp"

namespace lqc::cli {
namespace {

core::RankSet ranks_called(const std::string& who, const core::Program& program) {
  std::vector<std::string> names;
  std::string list;
  for (const core::NamedRanks& declared : program.declared) {
    if (declared.name == who) return declared.ranks;
    names.push_back(declared.name);
    list += declared.name + ", ";
  }
  core::Rank rank = 0;
  const auto [end, error] = std::from_chars(who.data(), who.data() + who.size(), rank);
  if (error == std::errc() && *end == '\0' && rank >= 0 && rank < core::RankSet::kOpenEnd) {
    if (program.everyone.contains(rank)) return core::RankSet::of(rank);
    throw driver::Rejection(driver::kUsage,
                            fmt::format("rank {} stays idle: no declaration covers it", rank));
  }
  const std::optional<std::string> close = closest_name(who, names);
  throw driver::Rejection(
      driver::kUsage,
      fmt::format("`{}` is not a location, a set or a rank; {}", who,
                  close ? fmt::format("did you mean `{}`?", *close)
                        : fmt::format("`--at` takes {}{}a rank", list, list.empty() ? "" : "or ")));
}

using Names = std::vector<std::string>;
/// The passes whose results are wanted.
using Wanted = std::function<bool(std::string_view pass)>;

/// What a pass made.
struct Sheet {
  std::string pass;
  std::string text;
};

struct Form {
  std::string name;
  Names passes;  ///< In order. The first one makes the form.
  std::vector<Sheet> (*print)(const CommandLine&, const Wanted&);
};

void refuse_local_options(const CommandLine& line) {
  if (!line.function && !line.warm_up) return;
  throw driver::Rejection(driver::kUsage, "`--function` and `--warm-up` are for local code");
}

std::vector<Sheet> core_sheets(const CommandLine& line, const Wanted& /*wanted*/) {
  refuse_local_options(line);
  if (line.at) throw driver::Rejection(driver::kUsage, "`--at` is for network programs");
  const auto compiled = driver::compile_file(line.job, {.projection = {.ranks = {}}});
  return {{"check", core::print_terms(compiled->program, compiled->sources)}};
}

std::vector<Sheet> network_sheets(const CommandLine& line, const Wanted& wanted) {
  refuse_local_options(line);
  std::vector<Sheet> sheets;
  driver::CompileOptions options{.projection = {.compares_replicas = line.options.check_replicas}};
  options.observe = [&](std::string_view pass, const network::Program& program,
                        const core::Program& checked, const Sources& sources) {
    if (!wanted(pass) || (line.at && (ranks_called(*line.at, checked) & program.ranks).empty())) {
      return;
    }
    sheets.push_back({std::string(pass), network::print(program, checked, sources)});
  };
  driver::compile_file(line.job, options);
  return sheets;
}

template <local::Inspection::Form form>
std::vector<Sheet> local_sheets(const CommandLine& line, const Wanted& wanted) {
  std::vector<Sheet> sheets;
  const auto show = [&](std::string_view pass, const std::string& text) {
    if (wanted(pass)) sheets.push_back({std::string(pass), text});
  };
  inspect_local_code(line, {.verifies = driver::verifies_by_default(), .form = form, .show = show});
  return sheets;
}

std::vector<Form> forms() {
  using local::Inspection;
  const Names bytecode_passes(Inspection::kBytecodePasses.begin(),
                              Inspection::kBytecodePasses.end());
  const Names llvm_passes(Inspection::kLlvmPasses.begin(), Inspection::kLlvmPasses.end());
  Names network_passes{std::string(driver::kProjection)};
  for (const std::string_view pass : optimise::pass_names()) network_passes.emplace_back(pass);
  return {{"core", {"check"}, core_sheets},
          {"network", network_passes, network_sheets},
          {"bytecode", bytecode_passes, local_sheets<Inspection::Form::Bytecode>},
          {"llvm", llvm_passes, local_sheets<Inspection::Form::Llvm>},
          {"loops", llvm_passes, local_sheets<Inspection::Form::Outline>}};
}

std::size_t position_of(const std::string& name, const Names& names, std::string_view noun) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return static_cast<std::size_t>(found - names.begin());
  throw driver::Rejection(driver::kUsage, fmt::format("there is no {} `{}`; the choices are {}",
                                                      noun, name, core::comma_separated(names)));
}

Names wanted_passes(const CommandLine& line, const Names& passes) {
  Names wanted;
  if (line.before) {
    const std::size_t position = position_of(*line.before, passes, "pass");
    if (position == 0) {
      throw driver::Rejection(
          driver::kUsage,
          fmt::format("nothing comes before `{}`, which makes this form", *line.before));
    }
    wanted.push_back(passes[position - 1]);
  }
  if (line.after == "each") return passes;
  if (line.after) wanted.push_back(passes[position_of(*line.after, passes, "pass")]);
  return wanted.empty() ? Names{passes.back()} : wanted;
}

int print_form(const CommandLine& line, const Form& form, const Names& passes) {
  const auto wanted = [&](std::string_view pass) { return std::ranges::count(passes, pass) > 0; };
  std::string text;
  for (const Sheet& sheet : form.print(line, wanted)) {
    if (!text.empty()) text += '\n';
    if (passes.size() > 1) text += fmt::format("// After {}\n", sheet.pass);
    text += sheet.text;
  }
  return print_output(text);
}

}  // namespace

int dump_command(const CommandLine& line) {
  const std::vector<Form> all = forms();
  Names names;
  for (const Form& form : all) names.push_back(form.name);
  const Form& form = all[position_of(line.form, names, "form")];
  return print_form(line, form, wanted_passes(line, form.passes));
}

int project_command(const CommandLine& line) {
  return print_form(line, {.print = network_sheets}, {std::string(driver::kProjection)});
}

}  // namespace lqc::cli
