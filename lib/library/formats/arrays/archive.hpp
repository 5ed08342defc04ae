#pragma once

// Files that hold arrays under names. Their libraries bring dozens more with them, which would slow
// the start of every job, so each kind is a module that is loaded on first use.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "library/formats/arrays/array_file.hpp"
#include "os/files.hpp"

namespace lqc::library {

/// Every failure is an Error.
class Archive {
 public:
  virtual ~Archive() = default;

  /// Of the arrays in a file.
  virtual std::vector<std::string> names(const std::string& path) const = 0;
  /// Null if the file has no array of that name.
  virtual std::unique_ptr<StoredArray> open(const std::string& path,
                                            const std::string& name) const = 0;
  /// Whether `write` needs a draft with a name. Only such a draft outlives a job that is killed.
  virtual bool needs_named_draft() const = 0;
  /// Fills `draft` with what the file at `path` holds, if there is one, and with an array as
  /// `name`.
  virtual void write(const std::string& path, const os::Draft& draft, const std::string& name,
                     const ArrayForm& form, std::string_view bytes) const = 0;

  /// The same, but it only leaves room for the elements, and gives their offset. None, with nothing
  /// written, if the format must see them first.
  virtual std::optional<std::uint64_t> lay_out(const std::string& path, const os::Draft& draft,
                                               const std::string& name,
                                               const ArrayForm& form) const = 0;
  /// As `write`, with the elements at `offset` in the file `source`. That is a draft from
  /// `lay_out`, or a .npy file if `lay_out` gives none.
  virtual void write_from(const std::string& path, const os::Draft& draft, const std::string& name,
                          const ArrayForm& form, const std::string& source,
                          std::uint64_t offset) const = 0;
};

/// Changes whenever the classes that a module shares with lqc do.
inline constexpr std::uint32_t kArchiveVersion = 2;

}  // namespace lqc::library

/// The entry of a module. Null if `version` is not its own.
extern "C" [[gnu::visibility("default")]] const lqc::library::Archive* lqc_archive(
    std::uint32_t version);
