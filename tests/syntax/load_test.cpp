#include "syntax/load.hpp"

#include <gtest/gtest.h>

#include <map>

#include "support/limits.hpp"
#include "support/render.hpp"
#include "syntax/print.hpp"

namespace lqc::syntax {
namespace {

using Names = std::vector<std::string>;

struct Loaded {
  Loaded(const std::string& entry, const Reader& read)
      : files(load(entry, read, sources, diagnostics)) {}

  Names names() const {
    Names result;
    for (const File& file : files) result.push_back(sources[file.id].name);
    return result;
  }
  std::string first_line() const {
    const std::string report = render(diagnostics, sources);
    return report.substr(0, report.find('\n'));
  }

  Sources sources;
  Diagnostics diagnostics;
  std::vector<File> files;
};

Reader in_memory(std::map<std::string, std::string> files) {
  return [files = std::move(files)](const std::string& path) -> ReadResult {
    const auto found = files.find(normal_path(path));
    if (found == files.end()) return ReadFailure{"No such file"};
    return FileContents{found->second, ""};
  };
}

TEST(Load, FollowsImportsRelativeToTheImporterAndReadsEachOnce) {
  const Loaded loaded(
      "jobs/a.chor",
      in_memory(
          {{"jobs/a.chor", R"(import "./sub/b.chor"; import "sub//b.chor"; import "a.chor";)"},
           {"jobs/sub/b.chor", R"(import "../a.chor"; import "c.chor"; import "/d.chor";)"},
           {"jobs/sub/c.chor", ""},
           {"/d.chor", R"(import "../d.chor";)"}}));
  EXPECT_EQ(loaded.first_line(), "");
  EXPECT_EQ(loaded.names(),
            (Names{"jobs/a.chor", "jobs/sub/b.chor", "jobs/sub/c.chor", "/d.chor"}));
}

TEST(Load, LetsTheReaderSayWhichPathsAreOneFile) {
  Names asked;
  const Loaded loaded("link/a.chor", [&](const std::string& path) {
    asked.push_back(path);
    return FileContents{R"(import "../b.chor";)", "the same file"};
  });
  EXPECT_EQ(asked, (Names{"link/a.chor", "link/../b.chor"}));
  EXPECT_EQ(loaded.names(), Names{"link/a.chor"});
}

TEST(Load, ReportsWhatItCannotRead) {
  EXPECT_EQ(Loaded("a.chor", in_memory({})).first_line(),
            "a.chor: error[unreadable-file]: cannot read this file: No such file");
  EXPECT_EQ(Loaded("x/a", in_memory({{"x/a", "\nimport \"b\";"}})).first_line(),
            "x/a:2:1: error[unreadable-file]: cannot read `x/b`: No such file");
  EXPECT_TRUE(
      Loaded("a", in_memory({{"a", R"(import "a\0";)"}})).first_line().ends_with("zero byte"));
}

TEST(Load, DecodesSources) {
  std::string utf16 = "\xFF\xFE";
  for (const char c : std::string("location A;\r\n")) utf16 += {c, '\0'};
  EXPECT_EQ(print(Loaded("a", in_memory({{"a", utf16}})).files.at(0)), "(location A)\n");
  EXPECT_EQ(Loaded("a", in_memory({{"a", "\n// é\xE9"}})).first_line(),
            "a:2:5: error[syntax]: byte 0xE9 is not valid UTF-8");
}

TEST(Load, StopsAtItsLimits) {
  const auto endless = [](std::size_t padding) {
    return [padding](const std::string& path) {
      const std::string next = std::to_string(std::stoi(path) + 1);
      return FileContents{"import \"" + next + "\";" + std::string(padding, ' '), ""};
    };
  };
  const Loaded many("1", endless(0));
  EXPECT_EQ(many.files.size(), kMaxSourceFiles);
  EXPECT_EQ(many.first_line(), "4096:1:1: error[limit]: the program has more than 4096 files");
  EXPECT_EQ(Loaded("1", endless(kMaxSourceBytes / 2)).first_line(),
            "1:1:1: error[limit]: the program has more than 16 MiB of source");
}

}  // namespace
}  // namespace lqc::syntax
