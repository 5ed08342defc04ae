#include "shared_output.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>

namespace lqc::cli {
namespace {

/// With these options of mpirun, it matters which rank's stream a line comes from.
bool launcher_labels_output() {
  for (const char* name :
       {"OMPI_MCA_orte_tag_output", "OMPI_MCA_orte_timestamp_output",
        "OMPI_MCA_orte_output_filename", "OMPI_MCA_orte_xml_output", "OMPI_MCA_orte_xterm"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  return false;
}

/// A wrapper script may have sent a rank's stream elsewhere. A pipe is mpirun's only if it is
/// beside mpirun's terminal.
bool leads_to_launcher(int stream) {
  struct stat status{};
  return std::getenv("OMPI_COMM_WORLD_RANK") != nullptr && !launcher_labels_output() &&
         isatty(STDOUT_FILENO) != 0 && fstat(stream, &status) == 0 &&
         (stream == STDOUT_FILENO || S_ISFIFO(status.st_mode));
}

}  // namespace

void share_output(const Node& node) {
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    const bool may_share = leads_to_launcher(stream);
    const int shared = node.open_that_of_first(may_share ? stream : -1, O_WRONLY);
    if (shared < 0) continue;
    if (may_share) {
      // The old one stays open, or mpirun would take this rank's output to have ended.
      fcntl(stream, F_DUPFD_CLOEXEC, 0);
      dup2(shared, stream);
    }
    close(shared);
  }
}

}  // namespace lqc::cli
