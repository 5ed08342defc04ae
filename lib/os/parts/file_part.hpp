#pragma once

// Writing into a draft that another process made, perhaps on another node. Every failure is an
// Error.

#include <string>
#include <string_view>

#include "os/parts/region.hpp"

namespace lqc::os {

/// What one of several writers puts into a draft. The draft already has its full length.
struct FilePart {
  std::string_view path;  ///< Of the file that the draft will replace, for messages.
  std::string draft;
  Region region;
  std::string_view bytes;
};

/// Fails if this process cannot write the draft, as when it is on another node's own disk.
void require_draft(const FilePart& part);
/// The bytes are on the disk when it returns.
void write_part(const FilePart& part);
/// Makes this node forget what it knew of the draft's directory, once the draft has been renamed.
void notice_commit(const FilePart& part);

}  // namespace lqc::os
