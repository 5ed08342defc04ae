#include "syntax/load.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "support/limits.hpp"
#include "support/text_encoding.hpp"
#include "syntax/parse.hpp"

namespace lqc::syntax {
namespace {

class Loader {
 public:
  Loader(const Reader& read, Sources& sources, Diagnostics& diagnostics)
      : read_(&read), sources_(&sources), diagnostics_(&diagnostics) {}

  std::vector<File> run(const std::string& entry) {
    paths_.insert(entry);
    load(entry, read(entry), std::nullopt);
    // Breadth first, so that a long chain of imports needs no stack. `files_` grows meanwhile.
    for (std::size_t done = 0; done < files_.size();) {
      for (const auto& [path, span] : imports_of(files_[done++])) {
        if (!is_over_limit_) load_import(path, span);
      }
    }
    return std::move(files_);
  }

 private:
  static std::vector<std::pair<std::string, Span>> imports_of(const File& file) {
    std::vector<std::pair<std::string, Span>> imports;
    for (const Declaration& declaration : file.declarations) {
      if (const auto* found = std::get_if<ImportDecl>(&declaration.node)) {
        imports.emplace_back(found->path, declaration.span);
      }
    }
    return imports;
  }

  ReadResult read(const std::string& path) const {
    // The operating system would read a path only as far as a zero byte.
    if (path.find('\0') != std::string::npos) return ReadFailure{"a path cannot hold a zero byte"};
    return (*read_)(path);
  }

  void load_import(const std::string& written, Span import) {
    const std::string importer = (*sources_)[import.file].name;
    const std::string path = imported_path(importer, written);
    if (paths_.contains(path)) return;
    ReadResult result = read(path);
    const auto real = real_paths_.find(importer);
    if (std::holds_alternative<ReadFailure>(result) && real != real_paths_.end()) {
      const std::string beside_real = imported_path(real->second, written);
      if (ReadResult other = read(beside_real); std::holds_alternative<FileContents>(other)) {
        return load(beside_real, std::move(other), import);
      }
    }
    paths_.insert(path);
    load(path, std::move(result), import);
  }

  /// `import` is none for the entry.
  void load(const std::string& path, ReadResult result, std::optional<Span> import) {
    if (const auto* failure = std::get_if<ReadFailure>(&result)) {
      const std::string what = import ? fmt::format("`{}`", path) : "this file";
      refuse(Code::UnreadableFile, path, import,
             fmt::format("cannot read {}: {}", what, failure->reason));
      return;
    }
    auto& [bytes, identity, real_path] = std::get<FileContents>(result);
    if (!identities_.insert(identity.empty() ? normal_path(path) : identity).second) return;
    if (!real_path.empty()) real_paths_[path] = real_path;
    total_bytes_ += bytes.size();
    is_over_limit_ = total_bytes_ > kMaxSourceBytes || identities_.size() > kMaxSourceFiles;
    if (is_over_limit_) {
      refuse(Code::Limit, path, import,
             total_bytes_ > kMaxSourceBytes
                 ? fmt::format("the program has more than {} MiB of source", kMaxSourceBytes >> 20U)
                 : fmt::format("the program has more than {} files", kMaxSourceFiles));
      return;
    }
    add(path, decode_text(std::move(bytes)));
  }

  void add(const std::string& path, DecodedText decoded) {
    const FileId file = sources_->add(path, std::move(decoded.text));
    if (decoded.error) {
      const auto offset = static_cast<std::uint32_t>(decoded.error->offset);
      diagnostics_->error(Code::Syntax, {file, offset, offset}, decoded.error->message)
          .note("save the file as UTF-8");
    } else {
      files_.push_back(parse(*sources_, file, *diagnostics_));
    }
  }

  void refuse(Code code, const std::string& path, std::optional<Span> import, std::string message) {
    if (import) {
      diagnostics_->error(code, *import, std::move(message));
    } else {
      diagnostics_->file_error(code, sources_->add(path, ""), std::move(message));
    }
  }

  const Reader* read_;
  Sources* sources_;
  Diagnostics* diagnostics_;
  std::vector<File> files_;
  std::unordered_set<std::string> paths_;
  std::unordered_set<std::string> identities_;
  std::unordered_map<std::string, std::string> real_paths_;
  std::size_t total_bytes_ = 0;
  bool is_over_limit_ = false;
};

}  // namespace

std::string imported_path(std::string_view importer, std::string_view path) {
  if (path.starts_with('/')) return std::string(path);
  const std::size_t slash = importer.rfind('/');
  const std::string_view folder =
      slash == std::string_view::npos ? "" : importer.substr(0, slash + 1);
  while (path.starts_with("./") && !path.starts_with(".//")) path.remove_prefix(2);
  return std::string(folder).append(path);
}

std::string normal_path(std::string_view path) {
  const bool is_absolute = path.starts_with('/');
  std::vector<std::string_view> steps;
  while (!path.empty()) {
    const std::string_view step = path.substr(0, path.find('/'));
    path.remove_prefix(std::min(step.size() + 1, path.size()));
    if (step == ".." && !steps.empty() && steps.back() != "..") {
      steps.pop_back();
    } else if (!step.empty() && step != "." && (step != ".." || !is_absolute)) {
      steps.push_back(step);
    }
  }
  std::string result = is_absolute ? "/" : "";
  for (const std::string_view step : steps) result.append(step).append("/");
  if (!steps.empty()) result.pop_back();
  return result;
}

std::vector<File> load(const std::string& entry, const Reader& read, Sources& sources,
                       Diagnostics& diagnostics) {
  return Loader(read, sources, diagnostics).run(entry);
}

}  // namespace lqc::syntax
