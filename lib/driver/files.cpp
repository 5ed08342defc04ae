#include "driver/files.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <utility>

#include "support/limits.hpp"

namespace lqc::driver {
namespace {

/// Empty if `path` is no symbolic link.
std::string target_of_link(const std::string& path) {
  std::error_code error;
  if (!std::filesystem::is_symlink(path, error)) return {};
  return std::filesystem::canonical(path, error).string();
}

}  // namespace

syntax::ReadResult read_file(const std::string& path) {
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"), close);
  struct stat status{};
  if (file == nullptr || fstat(fileno(file.get()), &status) != 0) {
    return syntax::ReadFailure{std::strerror(errno)};
  }

  syntax::FileContents contents{.identity = fmt::format("{}:{}", status.st_dev, status.st_ino)};
  contents.real_path = target_of_link(path);
  std::array<char, 1U << 14U> block{};
  // The size is not asked for, because a pipe or a device has none.
  while (contents.bytes.size() <= kMaxSourceBytes && std::feof(file.get()) == 0) {
    const std::size_t count = std::fread(block.data(), 1, block.size(), file.get());
    if (std::ferror(file.get()) != 0) return syntax::ReadFailure{std::strerror(errno)};
    contents.bytes.append(block.data(), count);
  }
  return contents;
}

syntax::Reader reader_of_text(std::string name, std::string text) {
  return [name = std::move(name), text = std::move(text)](const std::string& path) {
    return path == name ? syntax::FileContents{.bytes = text} : read_file(path);
  };
}

}  // namespace lqc::driver
