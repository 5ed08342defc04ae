#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

#include "os/descriptor.hpp"
#include "os/files.hpp"

namespace lqc::os {
namespace {

using Paths = std::vector<std::string>;

class Files : public testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(folder_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::string in(const std::string& name) const { return folder_ + "/" + name; }

 private:
  std::string folder_ = testing::TempDir() + "lqc-files-XXXXXX";
};

TEST_F(Files, AreReplacedWithTheirPermissionsAndLinks) {
  write_file(in("a"), {"old"});
  ASSERT_EQ(chmod(in("a").c_str(), 0640), 0);
  ASSERT_EQ(symlink("a", in("link").c_str()), 0);
  ASSERT_EQ(symlink("b", in("new").c_str()), 0);
  write_file(in("link"), {"one", "two"});
  write_file(in("new"), {"three"});
  EXPECT_EQ(read_file(in("a")), "onetwo");
  EXPECT_EQ(read_file(in("b")), "three");
  struct stat status{};
  ASSERT_EQ(stat(in("a").c_str(), &status), 0);
  EXPECT_EQ(status.st_mode & 0777U, 0640U);
  EXPECT_EQ(list_directory(in("")), (Paths{in("a"), in("b"), in("link"), in("new")}));
}

/// A limit on file size stands in for a full disk.
void write_past_limit(const std::string& path, void (*on_signal)(int)) {
  const rlimit no_core{0, 0};
  const rlimit size{1000, 1000};
  setrlimit(RLIMIT_CORE, &no_core);
  setrlimit(RLIMIT_FSIZE, &size);
  std::signal(SIGXFSZ, on_signal);
  try {
    write_file(path, {std::string(5000, 'x')});
  } catch (const Error& error) {
    write_fully(STDERR_FILENO, error.what());
    _exit(1);
  }
}

TEST_F(Files, SurviveAWriteThatFailsOrIsKilled) {
  write_file(in("a"), {"old"});
  EXPECT_EXIT(write_past_limit(in("a"), SIG_IGN), testing::ExitedWithCode(1),
              "cannot write .*/a: File too large");
  EXPECT_EQ(list_directory(in("")), Paths{in("a")});
  EXPECT_EXIT(write_past_limit(in("a"), SIG_DFL), testing::KilledBySignal(SIGXFSZ), "");
  EXPECT_EQ(read_file(in("a")), "old");
}

TEST_F(Files, BehindADescriptorAreAddedTo) {
  const Descriptor log(open(in("log").c_str(), O_CREAT | O_WRONLY, 0600));
  ASSERT_TRUE(write_fully(log.get(), "first "));
  write_file("/dev/fd/" + std::to_string(log.get()), {"second"});
  EXPECT_EQ(read_file(in("log")), "first second");
  ASSERT_EQ(symlink("/dev/stdout", in("out").c_str()), 0);
  EXPECT_EQ(descriptor_named(in("out")), 1);
}

TEST_F(Files, ThatArePipesAreWrittenInPlace) {
  ASSERT_EQ(mkfifo(in("pipe").c_str(), 0600), 0);
  const Descriptor reader(open(in("pipe").c_str(), O_RDWR));
  write_file(in("pipe"), {"abc"});
  std::string got(3, '\0');
  EXPECT_EQ(read(reader.get(), got.data(), got.size()), 3);
  EXPECT_EQ(got, "abc");
  EXPECT_THROW(open_file(in("pipe"), {0, 2}), Error);
}

TEST_F(Files, FailWithAnError) {
  ASSERT_EQ(symlink("loop", in("loop").c_str()), 0);
  for (const std::string& path : {in("no/such"), in(""), in("loop"), in(std::string("a\0b", 3))}) {
    EXPECT_THROW(read_file(path), Error) << path;
    EXPECT_THROW(write_file(path, {"x"}), Error) << path;
  }
  EXPECT_EQ(list_directory(in("")), Paths{in("loop")});
}

TEST_F(Files, AreListedInOrder) {
  create_directories(in("d/e/"));
  create_directories(in("d/e"));
  for (const char* name : {"d/b.txt", "d/B.txt", "d/a.csv"}) write_file(in(name), {});
  EXPECT_EQ(match_paths(in("*/*.txt")), (Paths{in("d/B.txt"), in("d/b.txt")}));
  EXPECT_EQ(match_paths(in("none/*")), Paths{});
  EXPECT_THROW(create_directories(in("d/a.csv/f")), Error);
  EXPECT_THROW(remove_file(in("d")), Error);
}

}  // namespace
}  // namespace lqc::os
