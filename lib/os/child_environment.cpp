#include "os/child_environment.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <string_view>

#include "os/descriptor.hpp"
#include "os/foreign_output.hpp"

namespace lqc::os {
namespace {

/// What a user sets to configure MPI is kept, and so is what describes a Slurm job, not its step.
bool is_launcher_variable(std::string_view entry) {
  const auto starts_with_any = [&](std::initializer_list<std::string_view> prefixes) {
    return std::ranges::any_of(prefixes, [&](auto prefix) { return entry.starts_with(prefix); });
  };
  return starts_with_any({"OMPI_", "ORTE_", "PRTE_", "PMIX_", "PMI_", "HYDRA_", "MPI_LOCAL",
                          "SLURM_STEP", "SLURM_SRUN_COMM_", "SLURM_PMI"}) &&
         !starts_with_any({"OMPI_ALLOW_RUN_AS_ROOT", "OMPI_MCA_btl", "OMPI_MCA_oob", "OMPI_MCA_pml",
                           "OMPI_MCA_mtl", "OMPI_CC=", "OMPI_CXX=", "OMPI_FC="});
}

}  // namespace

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
