#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>

#include "os/launcher/launcher.hpp"
#include "os/launcher/processes.hpp"

namespace lqc::os {
namespace {

/// With these options of mpirun, it matters which rank's stream a line comes from.
bool orte_labels_output() {
  for (const char* name :
       {"OMPI_MCA_orte_tag_output", "OMPI_MCA_orte_timestamp_output",
        "OMPI_MCA_orte_output_filename", "OMPI_MCA_orte_xml_output", "OMPI_MCA_orte_xterm"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  return false;
}

bool has_open(pid_t process, const struct stat& file) {
  std::error_code error;
  std::filesystem::directory_iterator entry(fmt::format("/proc/{}/fd", process), error);
  for (; !error && entry != std::filesystem::directory_iterator(); entry.increment(error)) {
    struct stat status{};
    if (stat(entry->path().c_str(), &status) != 0) continue;
    if (status.st_dev == file.st_dev && status.st_ino == file.st_ino) return true;
  }
  return false;
}

}  // namespace

// PRRTE and Hydra do not tell a rank whether they label its output. A wrapper script may have sent
// a stream elsewhere, so a pipe is taken for mpirun's only if it is beside mpirun's terminal.
bool may_share_stream(int stream) {
  struct stat status{};
  return launcher().kind == Launcher::Kind::Orte && !orte_labels_output() &&
         isatty(STDOUT_FILENO) != 0 && fstat(stream, &status) == 0 &&
         (stream == STDOUT_FILENO || S_ISFIFO(status.st_mode));
}

bool is_withheld_input(int descriptor) {
  struct stat status{};
  if (fstat(descriptor, &status) != 0) return false;
  switch (launcher().kind) {
    case Launcher::Kind::Orte:
    case Launcher::Kind::Prrte: {
      // mpirun gives the chosen rank a pipe, even if its own input is /dev/null.
      struct stat null{};
      return S_ISCHR(status.st_mode) && stat("/dev/null", &null) == 0 &&
             null.st_rdev == status.st_rdev;
    }
    case Launcher::Kind::Hydra:
      // The other ranks get a pipe that the proxy neither writes to nor closes.
      return launcher().rank != 0 && S_ISFIFO(status.st_mode) &&
             has_open(find_ancestor({"hydra_pmi_proxy"}), status);
    case Launcher::Kind::None:
    case Launcher::Kind::Other:
      break;
  }
  return false;
}

}  // namespace lqc::os
