#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

#include "os/descriptor.hpp"

namespace lqc::journal {

/// An open journal, as bytes. Every failure is an os::Error that names it.
///
/// There are two locks, which the system drops when their owner dies. One rank has the first for as
/// long as the job runs. Any rank that appends has the second meanwhile, since NFS does not keep
/// the appends of two nodes apart.
class File {
 public:
  enum class Use : std::uint8_t { Read, Append, CreateAndAppend };
  enum class Claim : std::uint8_t { Granted, Refused, Unsupported };

  File(std::string path, Use use);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  /// What the file held at the first call. It is mapped, so a large one takes no memory of its own.
  std::string_view text();

  Claim claim_for_job();
  bool is_claimed() const;

  void truncate(std::size_t size);
  /// The lines are with the system when it returns, so no signal can lose them. They are on the
  /// disk after the first append that comes a few seconds later, or once the file is closed.
  void append(std::string_view lines);

 private:
  std::size_t size() const;
  bool ends_mid_line(std::size_t size) const;

  std::string path_;
  os::Descriptor descriptor_;
  std::string_view mapped_;
  bool is_written_ = false;
  std::size_t end_of_last_append_ = 0;
  std::chrono::steady_clock::time_point last_sync_ = std::chrono::steady_clock::now();
};

}  // namespace lqc::journal
