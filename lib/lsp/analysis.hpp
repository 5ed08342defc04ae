#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "check/name_index.hpp"
#include "lsp/places.hpp"
#include "syntax/load.hpp"

namespace lqc::lsp {

/// One program as the front end sees it, with or without errors.
struct Analysis {
  /// An `import` whose file could be read.
  struct Import {
    Span span;
    FileId file;
  };

  Sources sources;  ///< The entry is first, and the library is last.
  std::vector<syntax::File> files;
  core::Program program;
  check::NameIndex index;
  std::vector<Diagnostic> errors;  ///< Exactly those of `lqc check`.
  std::vector<Import> imports;
  /// By the span of the declared name.
  std::map<Span, const syntax::Declaration*> declarations;
  std::map<std::string, FileId> file_of_identity;
  std::map<FileId, std::string> uris;  ///< The library's files have none.

  std::optional<Place> place_of(Span span) const;
};

/// How an analysis sees files.
struct FileView {
  syntax::Reader read;
  /// The same for all paths to one file.
  std::function<std::string(const std::string& path)> identify;
};

/// Loads, checks and projects. It leaves `uris` to the caller.
std::unique_ptr<Analysis> analyse(const std::string& entry, const FileView& view);

}  // namespace lqc::lsp
