#include "check/check.hpp"

#include "check/chor/chor_checker.hpp"
#include "check/declarations/declarations.hpp"
#include "check/declarations/finish.hpp"
#include "check/declarations/revise.hpp"

namespace lqc::check {
namespace {

void check_chor(Context& context, core::ChorId id, const syntax::Function& written) {
  check_with_revisions(context, written.body->span, [&] {
    Finisher finisher(context);
    core::TermPtr& lambda = context.program.chors[id].lambda;
    lambda = ChorChecker(context).check_declared(written, context.chor_types[id]);
    finisher.finish(*lambda);
  });
}

void run_passes(Context& context, std::span<const syntax::File> files) {
  const std::size_t earlier_errors = context.diagnostics->size();
  for (const syntax::File& file : files) {
    if (context.sources[file.id].is_library) continue;
    context.program.doc = file.doc;
    break;
  }

  declare_locations(context, files);
  // Wrong locations would make every set wrong.
  if (context.diagnostics->size() != earlier_errors) return;
  declare_data_types(context, files);
  const Bodies bodies = declare_values(context, files);

  check_functions(context, bodies);
  check_operators_are_pure(context);
  check_globals(context, bodies);
  for (const auto& [id, written] : bodies.chors) {
    check_chor(context, id, *written);
  }
}

}  // namespace

std::optional<core::Program> check_program(std::span<const syntax::File> files,
                                           const Sources& sources, Diagnostics& diagnostics) {
  const std::size_t earlier_errors = diagnostics.size();
  Context context(sources, diagnostics);
  run_passes(context, files);
  if (diagnostics.size() != earlier_errors) return std::nullopt;
  return std::move(context.program);
}

core::Program check_and_index(std::span<const syntax::File> files, const Sources& sources,
                              Diagnostics& diagnostics, NameIndex& index) {
  Context context(sources, diagnostics);
  context.index = &index;
  run_passes(context, files);
  context.complete_index();
  return std::move(context.program);
}

}  // namespace lqc::check
