#include "os/child_environment.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "os/descriptor.hpp"
#include "os/foreign_output.hpp"
#include "os/launcher/launcher.hpp"

namespace lqc::os {

std::vector<std::string> child_environment(const Variables& changes) {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (is_launcher_variable(*entry) || is_unbuffering_variable(*entry)) continue;
    entries.emplace_back(*entry);
  }
  for (const auto& [name, value] : changes) {
    if (name.empty() || name.find('=') != std::string::npos) {
      throw Error(fmt::format("{} cannot be the name of an environment variable", excerpt(name)));
    }
    const std::string start = c_string(name) + '=';
    std::erase_if(entries, [&](const std::string& entry) { return entry.starts_with(start); });
    entries.push_back(start + c_string(value));
  }
  return entries;
}

}  // namespace lqc::os
