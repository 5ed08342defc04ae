#include "syntax/load.hpp"

#include <fmt/core.h>

#include <cstdint>
#include <optional>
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
    load(entry, std::nullopt);
    // Breadth first, so that a long chain of imports needs no stack. `files_` grows meanwhile.
    for (std::size_t done = 0; done < files_.size();) {
      for (const auto& [path, span] : imports_of(files_[done++])) {
        if (!is_over_limit_) load(imported_path((*sources_)[span.file].name, path), span);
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

  /// `import` is none for the entry.
  void load(const std::string& path, std::optional<Span> import) {
    if (!paths_.insert(path).second) return;
    // The operating system would read a path only as far as a zero byte.
    ReadResult result = path.find('\0') == std::string::npos
                            ? (*read_)(path)
                            : ReadFailure{"a path cannot hold a zero byte"};
    if (const auto* failure = std::get_if<ReadFailure>(&result)) {
      const std::string what = import ? fmt::format("`{}`", path) : "this file";
      refuse(Code::UnreadableFile, path, import,
             fmt::format("cannot read {}: {}", what, failure->reason));
      return;
    }
    auto& [bytes, identity] = std::get<FileContents>(result);
    if (!identities_.insert(identity.empty() ? normal_path(path) : identity).second) return;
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
