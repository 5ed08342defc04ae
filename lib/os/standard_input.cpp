#include "os/standard_input.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <optional>

#include "os/error.hpp"
#include "os/files.hpp"
#include "os/launcher/launcher.hpp"

namespace lqc::os {
namespace {

thread_local int reading_rank = 0;
thread_local std::optional<int> rank_that_read_input;

bool is_null_device(const struct stat& status) {
  struct stat null{};
  return S_ISCHR(status.st_mode) && stat("/dev/null", &null) == 0 && null.st_rdev == status.st_rdev;
}

}  // namespace

void read_as_rank(int rank) {
  reading_rank = rank;
}

void require_input(std::string_view path, int descriptor) {
  struct stat status{};
  if (fstat(descriptor, &status) != 0 || S_ISREG(status.st_mode)) return;
  if (descriptor_named(path) != STDIN_FILENO) return;
  const auto refuse = [&](std::string_view reason) {
    throw Error(fmt::format("cannot read {}: {}; read it on one rank and send it", path, reason));
  };
  if (is_withheld_input(descriptor) || (is_null_device(status) && reading_rank != 0)) {
    refuse("this rank has no standard input, which normally goes to rank 0 alone");
  }
  if (launcher().is_known() || !S_ISFIFO(status.st_mode)) return;
  if (rank_that_read_input.value_or(reading_rank) != reading_rank) {
    refuse(fmt::format("rank {} has taken the standard input", *rank_that_read_input));
  }
  rank_that_read_input = reading_rank;
}

}  // namespace lqc::os
