#include "os/process.hpp"

#include <fcntl.h>
#include <gtest/gtest.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <string>

#include "os/descriptor.hpp"
#include "os/files.hpp"
#include "os/system.hpp"

namespace lqc::os {
namespace {

struct Ended {
  int status = 0;
  std::string output;
  std::string error;
};

Ended run(const Command& command) {
  Ended ended;
  ended.status = run_process(
      command, [&](std::string_view piece) { ended.output += piece; },
      [&](std::string_view piece) { ended.error += piece; });
  return ended;
}

Command shell(std::string_view script) {
  return {.arguments = {"sh", "-c", script}};
}

class Process : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder); }

  std::string folder = testing::TempDir() + "lqc-process-XXXXXX";
};

TEST_F(Process, GivesStatusAndBothStreams) {
  const Ended result =
      run({.arguments = {"sh", "-c", "cat; echo bad >&2; echo worse >/dev/stderr; exit 3"},
           .input = "in"});
  EXPECT_EQ(result.status, 3);
  EXPECT_EQ(result.output, "in");
  EXPECT_EQ(result.error, "bad\nworse\n");
  EXPECT_EQ(run(shell("kill -TERM $$")).status, 128 + SIGTERM);
  EXPECT_EQ(run({{"echo", "$HOME; *", ""}}).output, "$HOME; * \n");
  EXPECT_THROW(run({}), Error);
}

TEST_F(Process, ThatCannotStartGivesAStatus) {
  write_file(folder + "/text", {"echo hello\n"});
  EXPECT_EQ(run({{folder + "/text"}}).status, 126);
  EXPECT_EQ(run({{"true", std::string(1 << 20, 'x')}}).status, 126);
  const Ended missing = run({{folder + "/none"}});
  EXPECT_EQ(missing.status, 127);
  EXPECT_EQ(missing.error, "cannot run " + folder + "/none: No such file or directory");
}

TEST_F(Process, MovesMoreThanAPipeHolds) {
  const std::string input(1 << 20, 'x');
  EXPECT_EQ(run({{"true"}, input}).status, 0);
  const Ended result = run({{"tee", "/dev/stderr"}, input});
  EXPECT_TRUE(result.output == input && result.error == input);
}

TEST_F(Process, InheritsNothingFromTheLauncher) {
  const Descriptor leaked(fcntl(STDERR_FILENO, F_DUPFD, 77));
  EXPECT_EQ(run(shell("ls /proc/$$/fd")).output, "0\n1\n2\n");
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "SLURM_STEP_ID", "LQC_KEPT"}) {
    setenv(name, "1", 1);
  }
  EXPECT_EQ(run(shell("echo a$OMPI_COMM_WORLD_RANK$PMIX_RANK$SLURM_STEP_ID b$LQC_KEPT")).output,
            "a b1\n");
}

TEST_F(Process, GivesItsStatusWhenSigchldIsIgnored) {
  const auto old = std::signal(SIGCHLD, SIG_IGN);
  EXPECT_EQ(run(shell("exit 4")).status, 4);
  std::signal(SIGCHLD, old);
}

TEST_F(Process, GetsAFolderAndVariables) {
  Command command = shell("echo $A $HOME >here");
  command.folder = folder;
  command.variables = {{"A", "1"}, {"HOME", "h=h"}, {"A", "2"}};
  EXPECT_EQ(run(command).status, 0);
  EXPECT_EQ(read_file(folder + "/here"), "2 h=h\n");
  EXPECT_THROW(run({.arguments = {"true"}, .folder = folder + "/here"}), Error);
  EXPECT_THROW(run({.arguments = {"true"}, .variables = {{"A=B", ""}}}), Error);
}

TEST_F(Process, WritesToFiles) {
  const std::string log = folder + "/log";
  const std::string same_log = folder + "/./log";
  Command command = shell("echo one; echo two >&2; echo three");
  command.output_file = log;
  EXPECT_EQ(run(command).error, "two\n");
  EXPECT_EQ(read_file(log), "one\nthree\n");
  command.error_file = same_log;
  const Ended both = run(command);
  EXPECT_EQ(both.output + both.error, "");
  EXPECT_EQ(read_file(log), "one\ntwo\nthree\n");
  EXPECT_THROW(run({.arguments = {"true"}, .output_file = folder}), Error);
}

TEST_F(Process, IsStoppedWithAllItsDescendantsAtItsTimeOut) {
  Command command = shell(
      "trap '' TERM; sleep 600 & echo $!; (setsid sleep 600 & echo $!); echo $$; printf so >&2; "
      "sleep 600");
  command.timeout = 1;
  const Ended result = run(command);
  EXPECT_EQ(result.status, 124);
  EXPECT_EQ(result.error, "so\nsh was stopped after its time-out of 1 s");
  std::istringstream ids(result.output);
  int count = 0;
  for (pid_t id = 0; ids >> id; ++count) EXPECT_NE(kill(id, 0), 0);
  EXPECT_EQ(count, 3);
  EXPECT_THROW(run({.arguments = {"true"}, .timeout = 0}), Error);
}

TEST_F(Process, LeavesItsHelperRunningAndFreeToPrint) {
  Command command = shell(
      "(until [ -e go ]; do sleep 0.02; done; head -c 500000 /dev/zero && touch done) & echo up");
  command.folder = folder;
  EXPECT_EQ(run(command).output, "up\n");
  write_file(folder + "/go", {});
  for (int tries = 0; tries < 1000 && !is_file(folder + "/done"); ++tries) sleep_seconds(0.02);
  EXPECT_TRUE(is_file(folder + "/done"));
}

}  // namespace
}  // namespace lqc::os
