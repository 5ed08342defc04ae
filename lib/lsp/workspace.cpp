#include "lsp/workspace.hpp"

#include <algorithm>

namespace lqc::lsp {
namespace {

/// Decoding drops one byte order mark, and the lexer skips one more. A client that sends a mark
/// counts it as a column of the first line, so it is doubled here to stay in the analysed text.
syntax::FileContents contents_of_buffer(const std::string& text, const std::string& identity) {
  const std::string mark = "\xEF\xBB\xBF";
  return {text.starts_with(mark) ? mark + text : text, identity, identity};
}

}  // namespace

void Workspace::open(const std::string& uri, std::string text) {
  documents_[uri] = {disk_.identify(path_of_uri(uri)), std::move(text)};
  // It may be a file that some program could not import.
  forget_analyses();
}

bool Workspace::change(const std::string& uri, std::string text) {
  const auto changed = documents_.find(uri);
  if (changed == documents_.end()) return false;
  changed->second.text = std::move(text);
  for (auto& [other, document] : documents_) {
    if (document.analysis &&
        document.analysis->file_of_identity.contains(changed->second.identity)) {
      document.analysis.reset();
    }
  }
  return true;
}

void Workspace::close(const std::string& uri) {
  documents_.erase(uri);
  forget_analyses();
}

const std::string* Workspace::text_of(const std::string& uri) const {
  const auto document = documents_.find(uri);
  return document == documents_.end() ? nullptr : &document->second.text;
}

void Workspace::forget_analyses() {
  for (auto& [uri, document] : documents_) document.analysis.reset();
}

Workspace::Documents::const_iterator Workspace::with_identity(const std::string& identity) const {
  return std::find_if(documents_.begin(), documents_.end(),
                      [&](const auto& entry) { return entry.second.identity == identity; });
}

syntax::ReadResult Workspace::read(const std::string& path, const Document& entry) const {
  const std::string identity = disk_.identify(path);
  // One file can be open twice, through a link.
  if (identity == entry.identity) return contents_of_buffer(entry.text, identity);
  if (const auto open = with_identity(identity); open != documents_.end()) {
    return contents_of_buffer(open->second.text, identity);
  }
  syntax::ReadResult result = disk_.read(path);
  if (auto* contents = std::get_if<syntax::FileContents>(&result)) contents->identity = identity;
  return result;
}

void Workspace::refresh(const std::string& uri, Document& document) {
  const auto read_through = [&](const std::string& path) { return read(path, document); };
  document.identity = disk_.identify(path_of_uri(uri));
  document.analysis = analyse(path_of_uri(uri), {read_through, disk_.identify});
  for (const auto& [identity, file] : document.analysis->file_of_identity) {
    const auto open = with_identity(identity);
    document.analysis->uris[file] = open != documents_.end() ? open->first : uri_of_path(identity);
  }
  document.analysis->uris[FileId{}] = uri;
}

std::vector<const Analysis*> Workspace::programs() {
  for (auto& [uri, document] : documents_) {
    if (!document.analysis) refresh(uri, document);
  }
  const auto includes = [](const Document& whole, const Document& part) {
    return whole.identity != part.identity &&
           whole.analysis->file_of_identity.contains(part.identity);
  };
  std::vector<const Analysis*> roots;
  for (const auto& entry : documents_) {
    // Of files that import each other, the first stands for all.
    const auto covers = [&](const auto& other) {
      return includes(other.second, entry.second) &&
             (other.first < entry.first || !includes(entry.second, other.second));
    };
    if (std::none_of(documents_.begin(), documents_.end(), covers)) {
      roots.push_back(entry.second.analysis.get());
    }
  }
  return roots;
}

std::optional<Workspace::Found> Workspace::find(const std::string& uri) {
  const auto document = documents_.find(uri);
  if (document == documents_.end()) return std::nullopt;
  for (const Analysis* analysis : programs()) {
    for (const auto& [file, its_uri] : analysis->uris) {
      if (its_uri == uri) return Found{analysis, file};
    }
  }
  return Found{document->second.analysis.get(), FileId{}};
}

std::map<std::string, std::vector<Problem>> Workspace::problems() {
  std::map<std::string, std::vector<Problem>> by_uri;
  for (const auto& [uri, document] : documents_) by_uri[uri];
  for (const Analysis* analysis : programs()) {
    // Programs that share a file mostly find the same errors in it.
    const auto earlier = by_uri;
    for (Problem& problem : problems_of(*analysis)) {
      const auto known = earlier.find(problem.place.uri);
      if (known != earlier.end() &&
          std::find(known->second.begin(), known->second.end(), problem) != known->second.end()) {
        continue;
      }
      std::vector<Problem>& in_file = by_uri[problem.place.uri];
      in_file.push_back(std::move(problem));
    }
  }
  return by_uri;
}

}  // namespace lqc::lsp
