#include "lsp/analysis.hpp"

#include "check/check.hpp"
#include "library/sources.hpp"
#include "project/project.hpp"
#include "support/overloaded.hpp"
#include "syntax/parse.hpp"

namespace lqc::lsp {
namespace {

void index_declaration(const syntax::Declaration& declaration, const FileView& view,
                       Analysis& analysis) {
  const auto named = [&](const auto& node) {
    analysis.declarations[node.name.span] = &declaration;
  };
  const auto import = [&](const syntax::ImportDecl& node) {
    const std::string& importer = analysis.sources[declaration.span.file].name;
    // Beside the importer, or else beside the file that it links to.
    for (const std::string& beside : {importer, view.identify(importer)}) {
      const auto found =
          analysis.file_of_identity.find(view.identify(syntax::imported_path(beside, node.path)));
      if (found == analysis.file_of_identity.end()) continue;
      analysis.imports.push_back({declaration.span, found->second});
      return;
    }
  };
  std::visit(
      Overloaded{named, import, [&](const syntax::ExternDecl& node) { named(node.function); }},
      declaration.node);
}

}  // namespace

std::optional<Place> Analysis::place_of(Span span) const {
  const auto uri = uris.find(span.file);
  if (uri == uris.end()) return std::nullopt;
  return Place{uri->second, range_of(span, sources)};
}

std::unique_ptr<Analysis> analyse(const std::string& entry, const FileView& view) {
  auto analysis = std::make_unique<Analysis>();
  Sources& sources = analysis->sources;
  Diagnostics diagnostics;
  analysis->files = syntax::load(entry, view.read, sources, diagnostics);
  for (FileId file; file.index < sources.size(); ++file.index) {
    analysis->file_of_identity.emplace(view.identify(sources[file].name), file);
  }
  for (const FileId file : library::add_sources(sources)) {
    analysis->files.push_back(syntax::parse(sources, file, diagnostics));
  }
  for (const syntax::File& file : analysis->files) {
    for (const auto& declaration : file.declarations)
      index_declaration(declaration, view, *analysis);
  }

  // What is left after a syntax error is still worth an index, but its errors would mislead.
  Diagnostics misleading;
  analysis->program = check::check_and_index(
      analysis->files, sources, diagnostics.empty() ? diagnostics : misleading, analysis->index);
  if (diagnostics.empty()) project::project(analysis->program, sources, diagnostics);
  analysis->errors = diagnostics.sorted();
  return analysis;
}

}  // namespace lqc::lsp
