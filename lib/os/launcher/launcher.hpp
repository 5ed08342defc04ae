#pragma once

// All that lqc knows of particular launchers, such as mpirun, is in this folder. Under one that is
// not named here, nothing is done. docs/mpi.md says what each needs.

#include <sys/types.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace lqc::os {

/// What started this process, by its environment. So it is known before MPI_Init.
struct Launcher {
  enum class Kind : std::uint8_t {
    None,
    Orte,   ///< Open MPI 4's mpirun.
    Prrte,  ///< Open MPI 5's.
    Hydra,  ///< MPICH's mpiexec.
    Other,  ///< Such as srun. Only its rank and size are used.
  };

  Kind kind = Kind::None;
  int rank = 0;
  /// How many processes it started, and the variable that says so. Null if none does.
  int size = 1;
  const char* size_variable = nullptr;

  bool is_known() const { return kind != Kind::None && kind != Kind::Other; }
};

/// After the first call, a signal handler may use this.
const Launcher& launcher();

/// What is wrong if the launcher started several processes, but MPI_COMM_WORLD has only one.
/// `library` names the MPI of this build.
std::optional<std::string> launcher_mismatch(int world_size, std::string_view library);

/// Whether a child that called MPI_Init would take itself for this rank by this `NAME=value`.
bool is_launcher_variable(std::string_view entry);

// Its processes.

/// The mpirun that this rank descends from, perhaps through wrapper scripts. 0 on another host.
pid_t find_mpirun();

// The streams that it gives to a rank.

/// Whether this output stream leads to the launcher, which does not care whose it is.
bool may_share_stream(int stream);

/// Whether this is what the launcher gives in place of a standard input to the ranks that get none.
bool is_withheld_input(int descriptor);

// The end of a job. A signal handler may call all but the first two.

/// Whether the launcher says less about one MPI_Abort than about ranks that exit with an error.
bool prefers_abort_to_exit();

/// Whether this rank is the one that should call `see_that_mpirun_ends`.
bool minds_mpirun();

/// To end a job, ORTE's mpirun waits for word from every host, and for one that is cut off it waits
/// until TCP gives up. This leaves a process that outlives the rank, and ends with mpirun. If
/// mpirun takes more than a few seconds, it tells mpirun to stop waiting.
void see_that_mpirun_ends();

/// Sees that what has been printed outlives an MPI_Abort, and is not followed by a banner.
void prepare_for_abort();

}  // namespace lqc::os
