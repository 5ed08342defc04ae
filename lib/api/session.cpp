#include "api/session.hpp"

#include <fmt/format.h>

#include <array>
#include <cstdio>
#include <mutex>
#include <utility>

#include "driver/files.hpp"
#include "library/math/functions.hpp"
#include "mpi/transport.hpp"
#include "os/exit.hpp"
#include "os/launcher/launcher.hpp"

namespace lqc::api {
namespace {

std::vector<Wording> facts_of(const SessionOptions& options) {
  const auto word = [](bool on) { return on ? "on" : "off"; };
  return {{kNextStep, "the making of a runtime"},
          {"the build of lqc", version()},
          {"the option `sync`", options.runtime.barriers ? "barrier" : "relaxed"},
          {"the option `jit`", word(options.jit)},
          {"the option `overlap`", word(options.overlap)},
          {"the option `check-replicas`", word(options.check_replicas)},
          {"the option `check-calls`", word(options.check_calls)},
          {"LQC_SYNCHRONOUS_SENDS", word(options.runtime.synchronous_sends)},
          {"LQC_MAX_MESSAGE_BYTES", std::to_string(options.runtime.max_message_bytes)}};
}

/// Such as `Open MPI v4.1.4` or `MPICH 4.0.2`.
std::string mpi_library_name() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  std::string name = text.data();
  name.resize(std::min(name.size(), name.find_first_of(",\n")));
  constexpr std::string_view kLabel = "Version:";
  if (const std::size_t at = name.find(kLabel); at != std::string::npos) {
    name.erase(at, name.find_first_not_of(" \t", at + kLabel.size()) - at);
  }
  return name;
}

/// It is no error in a host, which may have its reasons.
void warn_of_wrong_launcher() {
  if (const auto fault = wrong_launcher()) fmt::print(stderr, "lqc: warning: {}\n", *fault);
}

}  // namespace

Session::Session(MPI_Comm communicator, const std::function<SessionOptions()>& options)
    : peers_(communicator) {
  static std::once_flag warned;
  std::call_once(warned, warn_of_wrong_launcher);
  peers_.agree_on([&] {
    options_ = options();
    options_.read_environment();
    return facts_of(options_);
  });
  // The C library's math is the faster, but replicas may use it only if it is the same everywhere.
  const Digest math = Digest().add(library::system_math_identity()).add(options_.portable_math);
  if (!peers_.all_have(math)) options_.portable_math = true;
  try {
    transport_ = mpi::make_transport(peers_.communicator(), options_.is_alone);
    endpoint_.emplace(options_.intercept ? options_.intercept(*transport_) : *transport_,
                      options_.runtime);
  } catch (const std::exception& error) {
    fail(fmt::format("lqc: error: rank {}: {}", peers_.rank(), error.what()));
  }
}

std::unique_ptr<driver::Compilation> Session::compile(const std::function<Source()>& source) {
  Source mine;
  peers_.agree_on([&]() -> std::vector<Wording> {
    mine = source();
    if (!mine.text) return {{kNextStep, fmt::format("a load of `{}`", mine.path)}};
    // The line break keeps it out of the message.
    return {{kNextStep, "a compilation of text"}, {"the text of the program", *mine.text + '\n'}};
  });
  // Every rank gets the same answers, so it asks for the same files.
  const auto read = [&](const std::string& path) {
    if (!mine.text || path != mine.path) return read_on_first_rank(path);
    return syntax::ReadResult(syntax::FileContents{.bytes = *mine.text});
  };
  const project::Options own{core::RankSet::of(peers_.rank()), options_.check_replicas};
  std::unique_ptr<driver::Compilation> compilation;
  // It makes only its own network program, so it may be alone in meeting a limit.
  peers_.agree_on([&]() -> std::vector<Wording> {
    compilation =
        driver::compile(mine.path, read, {.projection = own, .overlaps = options_.overlap});
    return {{kNextStep, "the end of a compilation"}};
  });
  return compilation;
}

syntax::ReadResult Session::read_on_first_rank(const std::string& path) {
  // A file that was read has an identity. For one that was not, the bytes are the reason.
  syntax::FileContents file;
  if (peers_.rank() == 0) {
    syntax::ReadResult result = driver::read_file(path);
    auto* failure = std::get_if<syntax::ReadFailure>(&result);
    file = failure == nullptr ? std::get<syntax::FileContents>(std::move(result))
                              : syntax::FileContents{.bytes = failure->reason};
  }
  peers_.broadcast(file.identity, 0);
  peers_.broadcast(file.real_path, 0);
  peers_.broadcast(file.bytes, 0);
  if (file.identity.empty()) return syntax::ReadFailure{file.bytes};
  return file;
}

void Session::fail(std::string message) const {
  // The host's handler may choose to exit.
  os::claim_exit();
  if (message.ends_with('\n')) message.pop_back();
  int world_rank = peers_.rank();
  if (!mpi_is_finalized()) MPI_Comm_rank(MPI_COMM_WORLD, &world_rank);
  if (world_rank != peers_.rank()) {
    message += fmt::format("\n  on rank {} of MPI_COMM_WORLD", world_rank);
  }
  if (before_ending) before_ending();
  if (failure_handler) failure_handler(message);
  peers_.abort(message);
}

void Session::exit(int status) const {
  if (before_ending) before_ending();
  peers_.exit(status);
}

Session::Turn::Turn(Session& session) : busy_(session.busy_) {
  require_running_mpi();
  if (busy_.exchange(true, std::memory_order_acquire)) {
    throw driver::Rejection(
        driver::kUsage,
        "the runtime is in the middle of a call, and cannot be used from a host "
        "function or from another thread");
  }
}

std::optional<std::string> wrong_launcher() {
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return os::launcher_mismatch(size, mpi_library_name());
}

const std::string& version() {
  static const std::string kVersion = driver::version_text(mpi_library_name());
  return kVersion;
}

}  // namespace lqc::api
