#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "driver/rejection.hpp"

namespace lqc::api {

/// A 64-bit summary of what ranks must agree on. It guards against mistakes, not against attacks.
class Digest {
 public:
  Digest& add(std::uint64_t word);
  Digest& add(std::string_view bytes);
  std::uint64_t value() const { return state_; }

 private:
  std::uint64_t state_ = 0;
};

/// Something that all of its holders must have alike.
struct Fact {
  Digest digest;
  bool is_held = true;
  int first_holder = 0;
  std::optional<int> holders;  ///< How many. None if every rank is one.
};

/// A fact for people: "the ranks disagree on <topic>: rank 0 has <value>, ...".
struct Wording {
  std::string topic;
  std::string value;  ///< Empty if it cannot be shown.
};

/// The ranks of a host's communicator, on a duplicate that carries no program's messages. All that
/// is not `const` is collective.
class Peers {
 public:
  /// Throws a Rejection, with no communication, if `parent` cannot be used.
  explicit Peers(MPI_Comm parent);
  Peers(const Peers&) = delete;
  Peers& operator=(const Peers&) = delete;
  ~Peers();

  MPI_Comm communicator() const { return communicator_; }
  int rank() const { return rank_; }
  int size() const { return size_; }

  void broadcast(std::string& bytes, int root);

  bool all_have(Digest digest);

  /// Throws on every rank if any has a fault, or if the holders of a fact differ. Otherwise it
  /// costs one MPI_Allreduce of 16 bytes. The first fact says which step is being taken: ranks that
  /// agree on that have the same list, and ranks that do not are still in matching MPI calls.
  void agree(std::span<const Fact> facts, const std::function<Wording(std::size_t)>& word,
             const std::optional<driver::Rejection>& fault);

  /// The same for facts that every rank holds, which `step` returns unless it throws a Rejection.
  void agree_on(const std::function<std::vector<Wording>()>& step);

  /// Ends the job with status 1. Of ranks that fail at about the same time, one prints its message.
  /// It is not collective.
  [[noreturn]] void abort(const std::string& message) const;
  /// The same with another status and no message. It gives way to a failure at about the same time,
  /// and status 0 gives way to any other.
  [[noreturn]] void exit(int status) const;

 private:
  /// The lowest rank that says yes, or `size()`.
  int first_with(bool yes);
  [[noreturn]] void throw_fault(const std::optional<driver::Rejection>& fault, std::uint64_t count);
  void throw_if_disputed(const Fact& fact, Wording wording);

  MPI_Comm communicator_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 0;
};

bool mpi_is_finalized();
/// Throws a Rejection unless MPI is initialised and not yet finalized.
void require_running_mpi();

/// Aborts the whole job, without the launcher's banner where that can be had.
[[noreturn]] void abort_quietly(int status);

}  // namespace lqc::api
