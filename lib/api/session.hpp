#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "api/definitions.hpp"
#include "api/peers.hpp"
#include "driver/compile.hpp"
#include "driver/options.hpp"
#include "runtime/endpoint.hpp"

namespace lqc::api {

struct SessionOptions : driver::RunOptions {
  /// Whether the ranks agree on each call before they make it.
  bool check_calls = true;
  /// Gives the transport that programs use in place of MPI's own.
  std::function<runtime::Transport&(runtime::Transport&)> intercept;
  bool is_alone = false;  ///< See mpi::make_transport.
};

/// Where a program comes from.
struct Source {
  std::string path;
  std::optional<std::string> text;  ///< If present, the file at `path` is not read.
};

/// One rank's part of an lqc::Runtime: all that its programs share.
///
/// A collective member takes its input as a function, which may throw a Rejection. Then a mistake
/// on one rank is thrown on all, and none is left waiting.
class Session {
 public:
  /// Collective.
  Session(MPI_Comm communicator, const std::function<SessionOptions()>& options);

  /// Collective. Rank 0 reads the files, and every rank checks and projects them.
  std::unique_ptr<driver::Compilation> compile(const std::function<Source()>& source);

  /// Runs the failure handler, prints `message` and ends the job.
  [[noreturn]] void fail(std::string message) const;
  /// Ends the job as the program has asked, with no message.
  [[noreturn]] void exit(int status) const;

  Peers& peers() { return peers_; }
  runtime::Endpoint& endpoint() { return *endpoint_; }
  const SessionOptions& options() const { return options_; }
  /// Counts the programs that have loaded, so that ranks can tell whether they mean the same one.
  std::uint64_t next_program_number() { return ++programs_; }

  Definitions definitions;
  std::function<void(const std::string& message)> failure_handler;
  /// Runs before this rank ends the job, for either reason.
  std::function<void()> before_ending;

  /// The right to communicate. A second one, from a host function or another thread, would put this
  /// rank's messages out of step with the others', and is refused with a Rejection.
  class Turn {
   public:
    explicit Turn(Session& session);
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn() { busy_.store(false, std::memory_order_release); }

   private:
    std::atomic<bool>& busy_;
  };

 private:
  syntax::ReadResult read_on_first_rank(const std::string& path);

  Peers peers_;
  SessionOptions options_;
  std::unique_ptr<runtime::Transport> transport_;
  std::optional<runtime::Endpoint> endpoint_;
  std::uint64_t programs_ = 0;
  std::atomic<bool> busy_ = false;
};

/// The topic of the first fact of every agreement.
inline constexpr const char* kNextStep = "the next step";

/// Three lines, for `--version`. It needs no MPI_Init.
const std::string& version();

/// What is wrong, if this is one of several processes that MPI has left as jobs of one rank.
std::optional<std::string> wrong_launcher();

}  // namespace lqc::api
