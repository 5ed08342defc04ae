#pragma once

#include <string>
#include <string_view>

namespace lqc::os {

/// The path of a file in lqc's private folder, `lib/lqc`, which is found from the place of the
/// running program or library, so that an installation can be moved. Throws Error.
std::string installed_file(std::string_view name);

}  // namespace lqc::os
