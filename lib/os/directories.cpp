#include <dirent.h>
#include <fmt/format.h>
#include <glob.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>

#include "os/descriptor.hpp"
#include "os/files.hpp"
#include "support/utf8.hpp"

namespace lqc::os {
namespace {

std::optional<struct stat> status_of(std::string_view path) {
  struct stat status{};
  if (stat(system_path(path).c_str(), &status) != 0) return std::nullopt;
  return status;
}

/// Sorted without the locale, so that every machine gives one order.
std::vector<std::string> checked_and_sorted(std::vector<std::string> paths) {
  for (const std::string& path : paths) {
    if (valid_utf8_length(path) < path.size()) {
      throw Error(fmt::format("the file name {} is not UTF-8; rename the file", excerpt(path)));
    }
  }
  std::ranges::sort(paths);
  return paths;
}

/// The characters of the home directory stand for themselves.
std::string system_pattern(std::string_view pattern) {
  if (pattern != "~" && !pattern.starts_with("~/")) return c_string(pattern);
  std::string escaped;
  for (const char c : system_path("~")) {
    if (std::string_view("\\*?[]{},").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped + c_string(pattern.substr(1));
}

}  // namespace

bool is_file(std::string_view path) {
  const auto status = status_of(path);
  return status && S_ISREG(status->st_mode);
}

bool is_directory(std::string_view path) {
  const auto status = status_of(path);
  return status && S_ISDIR(status->st_mode);
}

std::uint64_t file_size(std::string_view path) {
  const auto status = status_of(path);
  if (!status) throw system_failure("find the size of", path);
  return static_cast<std::uint64_t>(status->st_size);
}

std::vector<std::string> list_directory(std::string_view path) {
  const std::string folder = system_path(path);
  const std::unique_ptr<DIR, int (*)(DIR*)> directory(opendir(folder.c_str()), closedir);
  if (!directory) throw system_failure("list", folder);
  std::vector<std::string> paths;
  while (true) {
    errno = 0;
    const dirent* entry = readdir(directory.get());
    if (entry == nullptr) break;
    const std::string_view name = &entry->d_name[0];
    if (name == "." || name == "..") continue;
    paths.push_back(fmt::format("{}{}{}", folder, folder.ends_with('/') ? "" : "/", name));
  }
  if (errno != 0) throw system_failure("list", folder);
  return checked_and_sorted(std::move(paths));
}

std::vector<std::string> match_paths(std::string_view pattern) {
  // A directory that cannot be read would otherwise lose its files in silence.
  const auto is_fatal = [](const char*, int error) {
    return error == ENOENT || error == ENOTDIR ? 0 : 1;
  };
  glob_t matches{};
  const int result =
      glob(system_pattern(pattern).c_str(), GLOB_NOSORT | GLOB_BRACE, is_fatal, &matches);
  const std::unique_ptr<glob_t, void (*)(glob_t*)> cleanup(&matches, globfree);
  if (result != 0 && result != GLOB_NOMATCH) throw system_failure("list", pattern);
  return checked_and_sorted({matches.gl_pathv, matches.gl_pathv + matches.gl_pathc});
}

void create_directories(std::string_view path) {
  const std::string folder = system_path(path);
  std::size_t end = 0;
  while (end != std::string::npos) {
    end = folder.find('/', end + 1);
    const std::string prefix = folder.substr(0, end);
    // Several ranks may race to make it, so trying comes before looking.
    if (mkdir(prefix.c_str(), ACCESSPERMS) == 0) continue;
    const int reason = errno;
    if (is_directory(prefix)) continue;
    errno = reason;
    throw system_failure("create the directory", prefix);
  }
}

void remove_file(std::string_view path) {
  if (std::remove(system_path(path).c_str()) != 0) throw system_failure("remove", path);
}

}  // namespace lqc::os
