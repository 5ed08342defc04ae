#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lsp/analysis.hpp"
#include "lsp/problems.hpp"

namespace lqc::lsp {

/// The open documents, over the files on disk. A document that another imports is checked as a part
/// of that program, because it may use what its importer declares. Nothing is analysed until it is
/// asked for, and then only the programs that have changed.
class Workspace {
 public:
  explicit Workspace(FileView disk) : disk_(std::move(disk)) {}

  void open(const std::string& uri, std::string text);
  /// Gives false if the document is not open.
  bool change(const std::string& uri, std::string text);
  void close(const std::string& uri);
  /// Null if the document is not open.
  const std::string* text_of(const std::string& uri) const;
  /// Any file may have changed on disk.
  void forget_analyses();

  struct Found {
    const Analysis* analysis;  ///< Good until the workspace changes.
    FileId file;
  };
  /// An open document within its program.
  std::optional<Found> find(const std::string& uri);
  /// By URI. Every open document has an entry.
  std::map<std::string, std::vector<Problem>> problems();

 private:
  struct Document {
    std::string identity;
    std::string text;
    std::unique_ptr<Analysis> analysis;  ///< With this document as the entry. Null if stale.
  };
  using Documents = std::map<std::string, Document>;

  Documents::const_iterator with_identity(const std::string& identity) const;
  syntax::ReadResult read(const std::string& path, const Document& entry) const;
  void refresh(const std::string& uri, Document& document);
  /// The programs that are part of no other.
  std::vector<const Analysis*> programs();

  FileView disk_;
  Documents documents_;  ///< By URI.
};

}  // namespace lqc::lsp
