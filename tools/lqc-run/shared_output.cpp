#include "shared_output.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

namespace lqc::cli {
namespace {

struct Terminal {
  std::array<char, 64> path{};  ///< Empty if there is none.
  struct stat status{};
};

/// With these options of mpirun, it matters which rank's terminal a line comes from.
bool launcher_labels_output() {
  for (const char* name :
       {"OMPI_MCA_orte_tag_output", "OMPI_MCA_orte_timestamp_output",
        "OMPI_MCA_orte_output_filename", "OMPI_MCA_orte_xml_output", "OMPI_MCA_orte_xterm"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  return false;
}

Terminal own_terminal() {
  Terminal terminal;
  if (std::getenv("OMPI_COMM_WORLD_RANK") == nullptr || launcher_labels_output() ||
      ttyname_r(STDOUT_FILENO, terminal.path.data(), terminal.path.size()) != 0 ||
      fstat(STDOUT_FILENO, &terminal.status) != 0) {
    return {};
  }
  return terminal;
}

void write_to(const Terminal& terminal) {
  const int descriptor = open(terminal.path.data(), O_WRONLY | O_NOCTTY | O_CLOEXEC);
  if (descriptor < 0) return;
  // In a container of its own, the path names some other terminal.
  struct stat status{};
  if (fstat(descriptor, &status) == 0 && status.st_dev == terminal.status.st_dev &&
      status.st_ino == terminal.status.st_ino) {
    // The old one stays open, or mpirun would take this rank's output to have ended.
    fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    dup2(descriptor, STDOUT_FILENO);
  }
  close(descriptor);
}

}  // namespace

void share_output(MPI_Comm communicator) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const Terminal mine = own_terminal();
  Terminal first = mine;
  MPI_Bcast(&first, sizeof first, MPI_BYTE, 0, node);
  MPI_Comm_free(&node);
  if (mine.path[0] != '\0' && first.path[0] != '\0' && mine.path != first.path) write_to(first);
}

}  // namespace lqc::cli
