#include "driver/compile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "check/check.hpp"
#include "driver/files.hpp"
#include "driver/large_stack.hpp"
#include "library/sources.hpp"
#include "syntax/parse.hpp"

namespace lqc::driver {
namespace {

void run_phases(const std::string& entry, const syntax::Reader& read, const CompileOptions& options,
                Compilation& result) {
  Sources& sources = result.sources;
  Diagnostics diagnostics;
  const auto stop_at_errors = [&] {
    if (!diagnostics.empty()) throw Rejection(diagnostics, sources);
  };

  result.entry = FileId{static_cast<std::uint32_t>(sources.size())};
  std::vector<syntax::File> files = syntax::load(entry, read, sources, diagnostics);
  for (const FileId file : library::add_sources(sources)) {
    files.push_back(syntax::parse(sources, file, diagnostics));
  }
  stop_at_errors();

  std::optional<core::Program> program = check::check_program(files, sources, diagnostics);
  stop_at_errors();
  result.program = std::move(*program);

  auto programs = run_back_end(result.program, sources, diagnostics, options);
  stop_at_errors();
  result.programs = std::move(*programs);
}

}  // namespace

const network::Program* Compilation::program_of(core::Rank rank) const {
  for (const network::Program& each : programs) {
    if (each.ranks.contains(rank)) return &each;
  }
  return nullptr;
}

core::ChorId Compilation::require_main() const {
  if (const std::optional<core::ChorId> main = program.find_chor("main")) return *main;
  Diagnostics diagnostics;
  diagnostics.file_error(Code::NoMain, entry, "there is no `chor main()` to run")
      .note("a job starts at `chor main()`; a file without one is for `import` or for a host");
  throw Rejection(diagnostics, sources);
}

core::Rank Compilation::fewest_ranks() const {
  const core::NamedRanks* most = program.most_demanding();
  return most == nullptr ? 1 : std::max(1, core::ranks_needed(most->ranks));
}

void Compilation::require_ranks(core::Rank count) const {
  const core::Rank needed = fewest_ranks();
  if (count >= needed) return;
  const core::NamedRanks& most = *program.most_demanding();
  Diagnostics diagnostics;
  diagnostics
      .error(Code::TooFewRanks, most.span,
             fmt::format("`{}` needs at least {} ranks, but there {}", most.name, needed,
                         count == 1 ? "is only 1" : fmt::format("are only {}", count)))
      .label(most.span, fmt::format("there is no rank {}", needed - 1))
      .note(fmt::format("start the job with `-n {}` or more", needed));
  throw Rejection(diagnostics, sources);
}

std::unique_ptr<Compilation> compile(const std::string& entry, const syntax::Reader& read,
                                     const CompileOptions& options) {
  std::unique_ptr<Compilation> result;
  on_large_stack([&] {
    auto compilation = std::make_unique<Compilation>();
    run_phases(entry, read, options, *compilation);
    result = std::move(compilation);
  });
  return result;
}

std::unique_ptr<Compilation> compile_file(const std::string& path, const CompileOptions& options) {
  return compile(path, read_file, options);
}

std::unique_ptr<Compilation> compile_text(std::string text, const std::string& name) {
  return compile(name, reader_of_text(name, std::move(text)));
}

}  // namespace lqc::driver
