#include "signals.hpp"

#include <fcntl.h>
#include <mpi.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <thread>
#include <utility>

#include "cli/command_line.hpp"
#include "os/exit.hpp"
#include "os/foreign_output.hpp"
#include "os/launcher/launcher.hpp"
#include "whereabouts.hpp"

namespace lqc::cli {
namespace {

using namespace std::chrono_literals;

/// For the reports of the other ranks to reach the launcher before it is told to end the job.
constexpr auto kReportTime = 500ms;
/// How long a rank waits for the launcher to end it, before it ends itself.
constexpr unsigned kPatienceSeconds = 2;

/// Memory that the ranks of a node share, so that one of them explains the end of the job.
struct Board {
  enum class Word : std::uint8_t { Unsaid, BeingSaid, Said };
  std::atomic<Word> last_word = Word::Unsaid;
  /// Enough to tell that one of them was killed.
  std::array<std::atomic<pid_t>, 1000> processes{};
};

enum class Stage : std::uint8_t { BeforeMpi, InMpi, AfterMpi };

/// A signal handler has no arguments, so this is all that it knows.
struct Watched {
  pthread_t main_thread{};
  std::optional<double> timeout;
  timer_t timer{};
  bool minds_mpirun = false;
  std::atomic<Stage> stage = Stage::BeforeMpi;
  std::atomic<int> rank = 0;
  std::atomic<const api::Job*> job = nullptr;
  std::atomic<bool> has_run = false;
  std::atomic<bool> is_on_one_node = false;
  Board own_board;
  std::atomic<Board*> board = &own_board;
  std::atomic<int> crashes = 0;
  /// A stack overflow in an extern leaves none for the handler.
  alignas(std::max_align_t) std::array<std::byte, std::size_t{256} << 10U> stack{};
} watched;

void handle(int signal, void (*handler)(int, siginfo_t*, void*), int flags = 0) {
  struct sigaction action{};
  action.sa_sigaction = handler;
  action.sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK | flags;
  sigaction(signal, &action, nullptr);
}

bool is_main_thread() {
  return pthread_equal(pthread_self(), watched.main_thread) != 0;
}

/// A signal for the process may go to one of MPI's threads, and only the main one knows its place.
bool passed_to_main_thread(int signal) {
  return !is_main_thread() && pthread_kill(watched.main_thread, signal) == 0;
}

runtime::Activity own_activity() {
  const api::Job* job = watched.job;
  return job == nullptr ? runtime::Activity() : job->activity();
}

void add_state(Report& report, const runtime::Activity& activity) {
  if (const api::Job* job = watched.job) return report.add_activity(*job, activity);
  if (watched.has_run) return report.add("finished, and closing MPI");
  report.add("{}", watched.stage == Stage::BeforeMpi ? "starting MPI" : "loading the program");
}

void report_whereabouts() {
  const runtime::Activity activity = own_activity();
  Report report;
  report.add_heading("note", watched.rank, watched.job, activity);
  add_state(report, activity);
  report.print();
}

/// Prints `report`, unless a rank of this node has explained the end already. Gives whether it did.
bool say_last_word(Report& report) {
  std::atomic<Board::Word>& word = watched.board.load()->last_word;
  if (auto unsaid = Board::Word::Unsaid;
      word.compare_exchange_strong(unsaid, Board::Word::BeingSaid)) {
    report.print();
    word = Board::Word::Said;
    return true;
  }
  // Once one rank has gone, the launcher kills the rest at once.
  for (auto left = kReportTime; left > 0ms && word == Board::Word::BeingSaid; left -= 1ms) {
    std::this_thread::sleep_for(1ms);
  }
  return false;
}

/// The launcher is silent about one MPI_Abort, and noisy about anything else. But that call is not
/// safe in a signal handler, and needs the network, so an alarm stands behind it.
[[noreturn]] void end_job(bool is_the_one_to_abort) {
  if (watched.stage != Stage::InMpi) os::end_process(kFailure);
  sigset_t none;
  sigemptyset(&none);
  for (const int signal : {SIGALRM, SIGTERM, SIGSEGV, SIGBUS, SIGABRT}) {
    std::signal(signal, [](int) { os::end_process(kFailure); });
  }
  pthread_sigmask(SIG_SETMASK, &none, nullptr);
  alarm(is_the_one_to_abort ? kPatienceSeconds : 2 * kPatienceSeconds);
  if (is_the_one_to_abort) api::abort_quietly(kFailure);
  for (;;) pause();
}

void on_question(int signal, siginfo_t* /*details*/, void* /*context*/) {
  const int saved = errno;
  if (!passed_to_main_thread(signal)) report_whereabouts();
  errno = saved;
}

void on_timeout(int signal, siginfo_t* /*details*/, void* /*context*/) {
  if (passed_to_main_thread(signal)) return;
  const bool is_first = watched.rank == 0;
  watched.board.load()->last_word = Board::Word::Said;
  report_whereabouts();
  if (watched.minds_mpirun) os::see_that_mpirun_ends();
  std::this_thread::sleep_for(kReportTime);
  if (is_first) {
    Report report;
    report.add("lqc: error: the job did not finish within its time-out of {} s",
               watched.timeout.value_or(0));
    report.print();
  }
  end_job(is_first);
}

const char* crash_name(int signal) {
  switch (signal) {
    case SIGSEGV:
      return "SIGSEGV (a bad address, or a stack overflow)";
    case SIGBUS:
      return "SIGBUS (a bad address)";
    case SIGFPE:
      return "SIGFPE (an arithmetic fault)";
    case SIGILL:
      return "SIGILL (an illegal instruction)";
    default:
      return "SIGABRT (a call of abort, or a failed assertion)";
  }
}

void on_crash(int signal, siginfo_t* /*details*/, void* /*context*/) {
  // Walking a damaged stack can crash again. Then the report does without.
  const int earlier = watched.crashes++;
  static std::atomic<int> first_signal = 0;
  if (earlier == 0) first_signal = signal;
  const api::Job* job = earlier < 2 ? watched.job.load() : nullptr;
  runtime::Activity activity;
  if (job != nullptr)
    activity = earlier == 0 ? job->activity() : job->activity(api::Job::Depth::Statement);

  if (earlier == 0) os::flush_cpp_streams();

  Report report;
  report.add_heading("error", watched.rank, job, activity);
  report.add("crashed with {}", crash_name(first_signal));
  if (activity.task != nullptr) report.add_task(*activity.task, earlier == 0);
  if (earlier == 0) report.add_foreign_frames();
  end_job(say_last_word(report));
}

bool has_lost_a_neighbour() {
  const auto& processes = watched.board.load()->processes;
  return std::any_of(processes.begin(), processes.end(),
                     [](pid_t process) { return process != 0 && kill(process, 0) != 0; });
}

/// The launcher sends the same SIGTERM after Ctrl-C as after a failure that has been reported. Only
/// ranks that share a board with all the others can tell which it is.
void on_stop(int signal, siginfo_t* details, void* /*context*/) {
  if (passed_to_main_thread(signal)) return;
  const bool is_from_launcher = details->si_pid == getppid();
  if (!is_from_launcher || (watched.is_on_one_node && !has_lost_a_neighbour())) {
    const runtime::Activity activity = own_activity();
    // A rank that is working is more likely to be the reason.
    if (is_waiting(activity) && watched.board.load()->last_word == Board::Word::Unsaid) {
      std::this_thread::sleep_for(50ms);
    }
    Report report;
    report.add_heading("error", watched.rank, watched.job, activity);
    report.add("stopped by {} while ", signal == SIGINT ? "SIGINT" : "SIGTERM");
    add_state(report, activity);
    say_last_word(report);
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void start_timer() {
  if (!watched.timeout) return;
  const auto time =
      std::chrono::ceil<std::chrono::nanoseconds>(std::chrono::duration<double>(*watched.timeout));
  const itimerspec setting{.it_value = {.tv_sec = time / 1s, .tv_nsec = (time % 1s).count()}};
  timer_settime(watched.timer, 0, &setting, nullptr);
}

/// Null if the memory cannot be shared. It lasts as long as the process.
Board* share_board(const Node& node) {
  int file = node.position() == 0 ? memfd_create("lqc", MFD_CLOEXEC) : -1;
  if (file >= 0 && ftruncate(file, sizeof(Board)) != 0) close(std::exchange(file, -1));
  if (const int shared = node.open_that_of_first(file, O_RDWR); shared >= 0) file = shared;
  void* memory = mmap(nullptr, sizeof(Board), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  return memory == MAP_FAILED ? nullptr : static_cast<Board*>(memory);
}

}  // namespace

void watch_start_up(std::optional<double> timeout) {
  watched.main_thread = pthread_self();
  watched.rank = os::launcher().rank;
  const stack_t stack{.ss_sp = watched.stack.data(), .ss_size = watched.stack.size()};
  sigaltstack(&stack, nullptr);
  handle(SIGUSR1, on_question);
  if (!timeout) return;

  // An extern may use SIGALRM.
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = SIGRTMIN + 1;
  handle(event.sigev_signo, on_timeout);
  if (timer_create(CLOCK_MONOTONIC, &event, &watched.timer) != 0) {
    fmt::print(stderr, "lqc: error: cannot start the timer of `--timeout`\n");
    os::end_process(kFailure);
  }
  watched.timeout = timeout;
  watched.minds_mpirun = os::minds_mpirun();
  start_timer();
}

void watch_after_mpi_init() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  watched.rank = rank;
  watched.stage = Stage::InMpi;
  // MPICH has taken it, as news that a rank has died.
  handle(SIGUSR1, on_question);
  start_timer();
  for (const int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT}) {
    handle(signal, on_crash, SA_NODEFER);
  }
}

void watch_before_mpi_finalize() {
  watched.stage = Stage::AfterMpi;
}

Watch::Watch(const api::Job& job, const Node& node) {
  if (Board* board = share_board(node)) {
    board->processes[static_cast<std::size_t>(node.position()) % board->processes.size()] =
        getpid();
    watched.board = board;
    watched.is_on_one_node = node.size() == job.session().peers().size();
  }
  job.session().before_ending = [] { watched.board.load()->last_word = Board::Word::Said; };
  watched.job = &job;
  for (const int signal : {SIGTERM, SIGINT}) {
    // A shell starts a background job with SIGINT ignored.
    struct sigaction present{};
    sigaction(signal, nullptr, &present);
    if (present.sa_handler != SIG_IGN) handle(signal, on_stop);
  }
}

Watch::~Watch() {
  watched.has_run = true;
  watched.job = nullptr;
}

}  // namespace lqc::cli
