#include "shared_output.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "os/launcher/launcher.hpp"

namespace lqc::cli {

void share_output(const Node& node) {
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    const bool may_share = os::may_share_stream(stream);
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
