#include "check/check.hpp"

#include "check/name_index.hpp"
#include "fuzz/diagnostics.hpp"
#include "fuzz/library_subset.hpp"
#include "fuzz/targets.hpp"
#include "network/print.hpp"
#include "project/project.hpp"
#include "syntax/parse.hpp"

namespace lqc::fuzz {
namespace {

void expect_settled(const core::Type& type) {
  expect(!type.is(core::TypeTag::Unknown) && !type.is(core::TypeTag::Error),
         "every type of an accepted program is known");
  for (const core::TypeRef& part : type.parts) expect_settled(*part);
}

template <class Node>
void expect_typed(const Node& node, const Sources& sources) {
  expect_inside(node.span, sources);
  expect_settled(*node.type);
  for_each_child(node, [&](const Node& child) { expect_typed(child, sources); });
}

void expect_projected(core::Program& program, const Sources& sources, Diagnostics& diagnostics) {
  const auto projection = project::project(program, sources, diagnostics);
  expect(projection.has_value() == diagnostics.empty(), "a program is projected or refused");
  if (!projection) return;
  core::RankSet covered;
  for (const network::Program& each : *projection) {
    const core::RankSet& ranks = each.ranks;
    expect((covered & ranks).empty(), "no rank has two programs");
    covered = covered | ranks;
    const std::string text = network::print(each, program, sources);
    expect(!text.empty() || program.chors.size() == 0, "a network program can be printed");
  }
  expect(covered == program.everyone, "every location has a program");
}

}  // namespace

/// It also checks what the parser recovered after an error, since that must be well formed too.
void checker(std::string_view input) {
  static LibrarySubset library;
  Sources sources = library.sources();
  Diagnostics syntax_errors;
  std::vector<syntax::File> files;
  files.push_back(
      syntax::parse(sources, sources.add("job.chor", std::string(input)), syntax_errors));
  if (files.front().declarations.empty()) return;

  library.lend(input, files);
  Diagnostics diagnostics;
  check::NameIndex index;
  core::Program program = check::check_and_index(files, sources, diagnostics, index);
  library.take_back(files);
  if (diagnostics.empty()) {
    for (const core::Function& function : program.functions) {
      if (function.body) expect_typed(*function.body, sources);
    }
    for (const core::Chor& chor : program.chors) expect_typed(*chor.lambda, sources);
    expect_projected(program, sources, diagnostics);
  }
  expect_presentable(diagnostics, sources);
}

}  // namespace lqc::fuzz
