#include "os/launcher/processes.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <string>

#include "os/launcher/launcher.hpp"

namespace lqc::os {
namespace {

pid_t parent_of(pid_t process) {
  std::ifstream status(fmt::format("/proc/{}/status", process));
  for (std::string word; status >> word;) {
    if (pid_t parent = 0; word == "PPid:" && status >> parent) return parent;
  }
  return 0;
}

}  // namespace

bool runs_program(pid_t process, std::string_view name) {
  std::array<char, 32> link{};
  fmt::format_to_n(link.data(), link.size() - 1, "/proc/{}/exe", process);
  std::array<char, 4096> target{};
  if (readlink(link.data(), target.data(), target.size() - 1) <= 0) return false;
  const std::string_view path = target.data();
  return path.substr(path.rfind('/') + 1) == name;
}

pid_t find_ancestor(std::initializer_list<std::string_view> names) {
  for (pid_t process = getppid(); process > 1; process = parent_of(process)) {
    const auto runs = [&](std::string_view name) { return runs_program(process, name); };
    if (std::ranges::any_of(names, runs)) return process;
  }
  return 0;
}

pid_t find_mpirun() {
  return find_ancestor({"orterun", "prterun", "prte", "mpiexec.hydra"});
}

}  // namespace lqc::os
