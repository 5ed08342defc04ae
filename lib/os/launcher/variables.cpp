#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "os/launcher/launcher.hpp"

namespace lqc::os {
namespace {

/// The variables by which a launcher is known. It sets both `mark` and `rank`.
struct LauncherSigns {
  Launcher::Kind kind;
  const char* mark;
  const char* rank;
  const char* size;
};

/// The first that fits is taken. The last ones also show through the others, which may start their
/// daemons with srun.
constexpr std::array<LauncherSigns, 8> kLauncherSigns{{
    {Launcher::Kind::Prrte, "PRTE_LAUNCHED", "PMIX_RANK", "OMPI_COMM_WORLD_SIZE"},
    {Launcher::Kind::Orte, "OMPI_MCA_orte_hnp_uri", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    {Launcher::Kind::Hydra, "MPI_LOCALRANKID", "PMI_RANK", "PMI_SIZE"},
    {Launcher::Kind::Hydra, "MPI_LOCALRANKID", "PMI_ID", "MPI_LOCALNRANKS"},  // With -pmi-port.
    {Launcher::Kind::Other, "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    {Launcher::Kind::Other, "PMI_RANK", "PMI_RANK", "PMI_SIZE"},
    {Launcher::Kind::Other, "SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},
    {Launcher::Kind::Other, "PMIX_RANK", "PMIX_RANK", "SLURM_STEP_NUM_TASKS"},
}};

std::optional<int> number_in_variable(const char* name) {
  const char* text = std::getenv(name);
  if (text == nullptr) return std::nullopt;
  return static_cast<int>(std::strtol(text, nullptr, 10));
}

Launcher read_launcher() {
  for (const LauncherSigns& signs : kLauncherSigns) {
    const std::optional<int> rank = number_in_variable(signs.rank);
    if (std::getenv(signs.mark) == nullptr || !rank) continue;
    const std::optional<int> size = number_in_variable(signs.size);
    return {signs.kind, *rank, size.value_or(1), size ? signs.size : nullptr};
  }
  return {};
}

std::string_view launcher_name(Launcher::Kind kind) {
  if (kind == Launcher::Kind::Hydra) return "MPICH's mpiexec";
  if (kind == Launcher::Kind::Orte || kind == Launcher::Kind::Prrte) return "Open MPI's mpirun";
  return "the launcher";
}

}  // namespace

const Launcher& launcher() {
  static const Launcher kLauncher = read_launcher();
  return kLauncher;
}

std::optional<std::string> launcher_mismatch(int world_size, std::string_view library) {
  const Launcher& found = launcher();
  // The shell of `srun --pty` is a task of a step, and what is typed there is meant to run alone.
  const bool is_typed = found.kind == Launcher::Kind::Other && std::getenv("SLURM_PTY_PORT");
  if (world_size > 1 || found.size <= 1 || is_typed) return std::nullopt;
  return fmt::format(
      "{} started this as process {} of {}, but MPI takes it for a job of one rank\n"
      "  lqc was built with {}: use its launcher, or the `--mpi` option of srun that suits it\n"
      "  if each process is meant to run alone, unset {}",
      launcher_name(found.kind), found.rank, found.size, library, found.size_variable);
}

// What a user sets to configure MPI is kept, and so is what describes a Slurm job, not its step.
bool is_launcher_variable(std::string_view entry) {
  const auto starts_with_any = [&](std::initializer_list<std::string_view> prefixes) {
    return std::ranges::any_of(prefixes, [&](auto prefix) { return entry.starts_with(prefix); });
  };
  return starts_with_any({"OMPI_", "ORTE_", "PRTE_", "PMIX_", "PMI_", "HYDRA_", "HYDI_",
                          "MPI_LOCAL", "SLURM_STEP", "SLURM_SRUN_COMM_", "SLURM_PMI"}) &&
         !starts_with_any({"OMPI_ALLOW_RUN_AS_ROOT", "OMPI_MCA_btl", "OMPI_MCA_oob", "OMPI_MCA_pml",
                           "OMPI_MCA_mtl", "OMPI_CC=", "OMPI_CXX=", "OMPI_FC=", "PRTE_MCA_oob",
                           "HYDRA_IFACE="});
}

}  // namespace lqc::os
