#pragma once

// Files and directories. Every failure is an Error that names the path and the reason.

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "os/byte_source.hpp"

namespace lqc::os {

/// Also reads pipes and devices, to their end.
std::string read_file(std::string_view path);

/// For reading one `share`. A pipe is read whole, which only a single reader can do.
std::unique_ptr<ByteSource> open_file(std::string_view path, Share share = {});

/// Writes `pieces` in order. The file appears whole or not at all, keeps its permissions, and stays
/// behind its symbolic links. A device or a pipe cannot be replaced, so it is written directly.
void write_file(std::string_view path, std::initializer_list<std::string_view> pieces);
/// Adds to a file, or makes it. After a failure, a regular file is as long as it was.
void append_file(std::string_view path, std::string_view bytes);
/// Fails as `write_file` would on opening `path`, and changes nothing.
void require_writable(std::string_view path);

/// The open descriptor that `path` stands for, as `/dev/stdout` stands for 1.
std::optional<int> descriptor_named(std::string_view path);

bool is_file(std::string_view path);
bool is_directory(std::string_view path);
std::uint64_t file_size(std::string_view path);
/// Both give whole paths, sorted by their bytes.
std::vector<std::string> list_directory(std::string_view path);
std::vector<std::string> match_paths(std::string_view pattern);
void create_directories(std::string_view path);
void remove_file(std::string_view path);

}  // namespace lqc::os
