// `lqc lsp`: the language server on standard input and output.

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <vector>

#include "commands.hpp"
#include "driver/files.hpp"
#include "lsp/server.hpp"

namespace lqc::cli {
namespace {

/// Reading a pipe or a terminal would hang the editor's server, or take its input.
syntax::ReadResult read_regular_file(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored)) return syntax::ReadFailure{"Not a regular file"};
  return driver::read_file(path);
}

std::string canonical_path(const std::string& path) {
  std::error_code error;
  const auto canonical =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  return error ? syntax::normal_path(path) : canonical.string();
}

bool input_is_waiting() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return poll(&input, 1, 0) > 0;
}

}  // namespace

int lsp_command() {
  lsp::Server server(read_regular_file, canonical_path);
  std::vector<char> block(std::size_t{1} << 16U);
  while (true) {
    if (!input_is_waiting() && print_output(server.idle()) != kSuccess) return kFailure;
    const ssize_t count = read(STDIN_FILENO, block.data(), block.size());
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return kFailure;  // The editor is gone, and did not say `exit`.
    const std::string answers = server.receive({block.data(), static_cast<std::size_t>(count)});
    if (print_output(answers) != kSuccess) return kFailure;
    if (const std::optional<int> status = server.exit_status()) return *status;
  }
}

}  // namespace lqc::cli
