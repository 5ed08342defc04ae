#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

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

/// PRRTE does not tell a rank of such options, so they are sought in mpirun's command line, up to
/// this program's name. A rank on another host, or under a `prte` that outlives jobs, cannot know.
bool prrte_may_label_output() {
  if (std::getenv("PRTE_MCA_prte_output") != nullptr) return true;
  std::ifstream words(fmt::format("/proc/{}/cmdline", find_ancestor({"prterun", "prte"})));
  std::string word;
  if (!std::getline(words, word, '\0') || !word.ends_with("prterun")) return true;
  while (std::getline(words, word, '\0') && !word.ends_with(program_invocation_short_name)) {
    for (const char* part : {"output", "stdout", "xml", "xterm"}) {
      if (word.find(part) != std::string::npos) return true;
    }
  }
  return false;
}

/// Hydra reads all that a rank has written at once, so it needs no help to keep lines whole.
bool has_plain_open_mpi_output() {
  if (launcher().kind == Launcher::Kind::Orte) return !orte_labels_output();
  return launcher().kind == Launcher::Kind::Prrte && !prrte_may_label_output();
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

// A wrapper script may have sent a stream elsewhere. A pipe is mpirun's only if it is beside
// mpirun's terminal.
bool may_share_stream(int stream) {
  struct stat status{};
  return has_plain_open_mpi_output() && isatty(STDOUT_FILENO) != 0 && fstat(stream, &status) == 0 &&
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
