"""A project fetches lqc from a git URL. To be quick it builds unoptimised and without LLVM, which tests that too."""
import os
import shutil
import unittest

from consumer import CMAKE, HOSTS, LANGUAGES, ConsumerTest
from harness import launch


class Fetched(ConsumerTest):
    def make_repository(self):
        """Of the working tree, so that what is tested need not be committed."""
        repository = self.folder / "lqc"
        for name in ("lib", "tools", "docs"):
            shutil.copytree(launch.ROOT / name, repository / name)
        shutil.copy(launch.ROOT / "CMakeLists.txt", repository)
        for words in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Copy the sources"]):
            self.succeed("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@localhost", *words,
                         env={"GIT_CONFIG_GLOBAL": os.devnull})
        return repository

    def test_hosts_and_a_job(self):
        options = [f"-DLQC_URL={self.make_repository().as_uri()}", "-DLQC_WITH_LLVM=OFF", "-DCMAKE_UNITY_BUILD=ON",
                   "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0"]
        if shutil.which("ccache"):
            options.append("-DCMAKE_CXX_COMPILER_LAUNCHER=ccache")
        build = self.configure(LANGUAGES, *options)
        self.succeed(CMAKE, "--build", build, "--target", "lqc-run", *(HOSTS[name][0] for name in LANGUAGES),
                     env={"CCACHE_BASEDIR": str(self.folder), "CCACHE_NOHASHDIR": "1"})
        self.check_hosts(build, LANGUAGES)
        tools = build / "_deps/lqc-build/bin"
        self.check_job(tools)
        self.assertIn("this build interprets", self.succeed(tools / "lqc-run", "--version"))


if __name__ == "__main__":
    unittest.main()
