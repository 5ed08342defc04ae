/* It takes no arguments, but the descriptors of protocol.h.
 *
 * Stands between a rank and a program that it runs, because the rank cannot do these itself: end
 * the program's descendants after the rank was killed, adopt those that detach themselves, and get
 * a status when a host ignores SIGCHLD. It is started with every signal blocked.
 *
 * To start it costs as much as a short program does. So it is in C, and takes one order after
 * another for as long as the programs leave nothing behind. */

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "protocol.h"

enum { TICK_MILLISECONDS = 10, TICKS_TO_TIDY_UP = 50, TICKS_TO_DIE = 500, LONGEST_LINEAGE = 4096 };

static pid_t program; /* 0 once it has ended. */
static int program_status;
static int child_signals;
static pid_t group_of_rank;
static bool is_in_another_folder;

/* Those of the present order. */
static int enclosed[LQC_KEEPER_ENCLOSURES];

/* Gives whether another order may follow. */
static bool report(int outcome, int detail, bool stays) {
  const bool is_free = !stays && outcome != LQC_KEEPER_STOPPED && !is_in_another_folder;
  const struct lqc_keeper_report message = {outcome, detail, stays, is_free};
  send(LQC_KEEPER_CHANNEL, &message, sizeof message, MSG_NOSIGNAL);
  return is_free;
}

/* Gives whether any child is left. */
static bool reap(void) {
  struct signalfd_siginfo details;
  while (read(child_signals, &details, sizeof details) > 0) {
  }
  for (;;) {
    int status = 0;
    const pid_t ended = waitpid(-1, &status, WNOHANG);
    if (ended <= 0) return ended == 0;
    if (ended == program) {
      program = 0;
      program_status = status;
    }
  }
}

/* 0 if it is not known. */
static pid_t parent_of(pid_t process) {
  char text[512];
  snprintf(text, sizeof text, "/proc/%d/stat", process);
  const int file = open(text, O_RDONLY);
  if (file < 0) return 0;
  const ssize_t size = read(file, text, sizeof text - 1);
  close(file);
  text[size < 0 ? 0 : size] = '\0';
  /* It reads "id (name) S parent", and the name may have any character. */
  const char* name_end = strrchr(text, ')');
  return name_end != NULL && strlen(name_end) > 4 ? (pid_t)strtol(name_end + 4, NULL, 10) : 0;
}

static bool is_descendant(pid_t process) {
  const pid_t self = getpid();
  for (int depth = 0; depth < LONGEST_LINEAGE && process > 1; ++depth) {
    process = parent_of(process);
    if (process == self) return true;
  }
  return false;
}

/* In a namespace, /proc may number processes otherwise than `kill` does. */
static bool proc_is_ours(void) {
  char name[32] = {0};
  return readlink("/proc/self", name, sizeof name - 1) > 0 && strtol(name, NULL, 10) == getpid();
}

static void signal_descendants(int number) {
  DIR* processes = proc_is_ours() ? opendir("/proc") : NULL;
  if (processes == NULL) {
    if (program != 0 && kill(-program, number) != 0) kill(program, number);
    return;
  }
  for (const struct dirent* entry; (entry = readdir(processes)) != NULL;) {
    const pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
    if (is_descendant(process)) kill(process, number);
  }
  closedir(processes);
}

/* Asks first, so that a launcher among them can end its processes on other machines. */
static void stop_descendants(void) {
  signal_descendants(SIGTERM);
  for (int tick = 0; tick < TICKS_TO_TIDY_UP + TICKS_TO_DIE && reap(); ++tick) {
    if (tick >= TICKS_TO_TIDY_UP) signal_descendants(SIGKILL);
    poll(NULL, 0, TICK_MILLISECONDS);
  }
}

/* A launcher signals a rank's whole group, so the program gets a new one, which 0 stands for. But
 * only the group in the foreground may ask for a password, and gets Ctrl-Z. */
static pid_t group_for_program(void) {
  const int terminal = open("/dev/tty", O_RDONLY | O_NONBLOCK);
  if (terminal < 0) return 0;
  const bool is_foreground = tcgetpgrp(terminal) == group_of_rank;
  close(terminal);
  return is_foreground ? group_of_rank : 0;
}

/* These three give an errno. */
static int spawn_program(char** arguments) {
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setpgroup(&attributes, group_for_program());
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int failure = 0;
  for (int stream = 0; stream < LQC_KEEPER_OUTPUT && failure == 0; ++stream) {
    failure = posix_spawn_file_actions_adddup2(&actions, enclosed[stream], stream);
  }
  /* Slurm sends the signal that asks a rank where it is to every process of the step. */
  signal(SIGUSR1, getenv("SLURM_JOB_ID") != NULL ? SIG_IGN : SIG_DFL);
  if (failure == 0) {
    failure = posix_spawnp(&program, arguments[0], &actions, &attributes, arguments, environ);
  }
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  return failure;
}

static int spawn_in(const char* folder, char** arguments) {
  if (*folder == '\0') return spawn_program(arguments);
  const int home = open(".", O_PATH | O_CLOEXEC);
  const int failure = chdir(folder) != 0 ? errno : spawn_program(arguments);
  is_in_another_folder = fchdir(home) != 0;
  if (home >= 0) close(home);
  return failure;
}

static int start_program(const struct lqc_keeper_order* order) {
  char* text = mmap(NULL, order->bytes, PROT_READ, MAP_PRIVATE, enclosed[LQC_KEEPER_WORDS], 0);
  if (text == MAP_FAILED) return errno;
  /* The arguments and the variables each end in a null pointer. */
  const size_t count = order->arguments + 1 + order->variables;
  char** words = (char**)calloc(count + 1, sizeof *words);
  int failure = ENOMEM;
  if (words != NULL) {
    char* word = text;
    for (size_t index = 0; index < count; ++index) {
      if (index != order->arguments) words[index] = word += strlen(word) + 1;
    }
    char** const own_variables = environ;
    environ = words + order->arguments + 1; /* The program is looked for on its own PATH. */
    failure = words[0] == NULL ? EINVAL : spawn_in(text, words);
    environ = own_variables;
  }
  free((void*)words);
  munmap(text, order->bytes);
  return failure;
}

/* False if none will come. */
static bool take_order(struct lqc_keeper_order* order) {
  struct pollfd events[] = {{LQC_KEEPER_CHANNEL, POLLIN, 0}, {LQC_KEEPER_LIFELINE, POLLIN, 0}};
  while (poll(events, 2, -1) < 0 && errno == EINTR) {
  }
  if (events[1].revents != 0) return false;
  _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof enclosed)];
  struct iovec content = {order, sizeof *order};
  struct msghdr message = {.msg_iov = &content,
                           .msg_iovlen = 1,
                           .msg_control = control,
                           .msg_controllen = sizeof control};
  if (recvmsg(LQC_KEEPER_CHANNEL, &message, MSG_CMSG_CLOEXEC) != sizeof *order) return false;
  const struct cmsghdr* header = CMSG_FIRSTHDR(&message);
  if (header == NULL || header->cmsg_len != CMSG_LEN(sizeof enclosed)) return false;
  memcpy(enclosed, CMSG_DATA(header), sizeof enclosed);
  return true;
}

/* False if the rank has gone, or has asked for a stop. */
static bool wait_for_program(void) {
  struct pollfd events[] = {{child_signals, POLLIN, 0},
                            {LQC_KEEPER_CHANNEL, POLLIN, 0},
                            {LQC_KEEPER_LIFELINE, POLLIN, 0}};
  while (reap(), program != 0) {
    if (events[1].revents != 0 || events[2].revents != 0) return false;
    poll(events, 3, -1);
  }
  return true;
}

/* Returns when they or the rank have ended. What they print once the rank has stopped reading is
 * thrown away, since a closed pipe would kill them. */
static void stay_with_helpers(void) {
  enum { CHILDREN, LIFELINE, CHANNEL, OUTPUT, ERROR, EVENTS };
  struct pollfd events[EVENTS] = {{child_signals, POLLIN, 0},
                                  {LQC_KEEPER_LIFELINE, POLLIN, 0},
                                  {LQC_KEEPER_CHANNEL, POLLIN, 0},
                                  {enclosed[LQC_KEEPER_OUTPUT], POLLIN, 0},
                                  {enclosed[LQC_KEEPER_ERROR], POLLIN, 0}};
  static char discarded[1 << 16];
  while (reap() && events[LIFELINE].revents == 0) {
    poll(events, events[CHANNEL].fd < 0 ? EVENTS : OUTPUT, -1);
    for (int index = CHANNEL; index < EVENTS; ++index) {
      if (events[index].revents != 0 && read(events[index].fd, discarded, sizeof discarded) <= 0) {
        events[index].fd = -1;
      }
    }
  }
}

/* Gives whether another order may follow. */
static bool carry_out(const struct lqc_keeper_order* order) {
  const int failure = start_program(order);
  for (int stream = 0; stream < LQC_KEEPER_OUTPUT; ++stream) close(enclosed[stream]);
  close(enclosed[LQC_KEEPER_WORDS]);
  if (failure != 0) return report(LQC_KEEPER_NOT_STARTED, failure, false);
  if (!wait_for_program()) {
    stop_descendants();
    return report(LQC_KEEPER_STOPPED, 0, false);
  }
  const bool stays = reap();
  if (report(LQC_KEEPER_ENDED, program_status, stays)) return true;
  if (stays) stay_with_helpers();
  if (reap()) stop_descendants();
  return false;
}

int main(void) {
  int type = 0;
  socklen_t size = sizeof type;
  if (getsockopt(LQC_KEEPER_CHANNEL, SOL_SOCKET, SO_TYPE, &type, &size) != 0) {
    fputs("This program is for lqc's own use.\n", stderr);
    return 2;
  }
  for (int own = LQC_KEEPER_CHANNEL; own < LQC_KEEPER_DESCRIPTORS; ++own) {
    fcntl(own, F_SETFD, FD_CLOEXEC);
  }
  sigset_t child_signal;
  sigemptyset(&child_signal);
  sigaddset(&child_signal, SIGCHLD);
  child_signals = signalfd(-1, &child_signal, SFD_CLOEXEC | SFD_NONBLOCK);
  const int failure = child_signals < 0 ? errno : 0;
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  group_of_rank = getpgrp();
  setpgid(0, 0);

  for (struct lqc_keeper_order order; take_order(&order);) {
    if (!(failure != 0 ? report(LQC_KEEPER_NOT_STARTED, failure, false) : carry_out(&order))) break;
    close(enclosed[LQC_KEEPER_OUTPUT]);
    close(enclosed[LQC_KEEPER_ERROR]);
  }
  return 0;
}
