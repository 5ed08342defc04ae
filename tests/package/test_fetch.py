"""A project fetches lqc from a git URL. It builds without LLVM, which tests that too."""
import os
import shutil
import sys
import unittest
from pathlib import Path

from consumer import BUILD, CMAKE, HOSTS, LANGUAGES, ConsumerTest
from harness import launch


def settings_of_build():
    """With these, most units are compiled as they were for the other tests, and reuse_object.py can copy them."""
    kind = launch.build_setting("CMAKE_BUILD_TYPE") or ""
    names = ["CMAKE_BUILD_TYPE", "CMAKE_CXX_COMPILER", "CMAKE_CXX_FLAGS", f"CMAKE_CXX_FLAGS_{kind.upper()}",
             "CMAKE_UNITY_BUILD", "CMAKE_UNITY_BUILD_BATCH_SIZE", "LQC_WERROR", "MPI_EXECUTABLE_SUFFIX"]
    return [f"-D{name}={value}" for name in names if (value := launch.build_setting(name)) is not None]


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
        fetched = self.folder / "fetched"
        launcher = [sys.executable, Path(__file__).with_name("reuse_object.py"), fetched, BUILD]
        build = self.configure(LANGUAGES, f"-DLQC_URL={self.make_repository().as_uri()}", "-DLQC_WITH_LLVM=OFF",
                               f"-DFETCHCONTENT_BASE_DIR={fetched}", *settings_of_build(),
                               f"-DCMAKE_CXX_COMPILER_LAUNCHER={';'.join(map(str, launcher))}")
        self.succeed(CMAKE, "--build", build, "--target", "lqc-run", *(HOSTS[name][0] for name in LANGUAGES))
        self.check_hosts(build, LANGUAGES)
        tools = fetched / "lqc-build/bin"
        self.check_job(tools)
        self.assertIn("this build interprets", self.succeed(tools / "lqc-run", "--version"))


if __name__ == "__main__":
    unittest.main()
