"""The package is installed, then moved, and works from there."""
import re
import shlex
import shutil
import unittest
from pathlib import Path

from consumer import BUILD, CMAKE, LANGUAGES, ConsumerTest
from harness import launch


def check_licences(test, prefix):
    words = {"CLI11": "Redistributions in binary form", "nlohmann_json": "Lohmann", "xxHash": "Collet"}
    if any(prefix.rglob("lqc-llvm.so")):
        words |= {"LLVM": "LLVM Exceptions"}
    if any(prefix.rglob("_native.pyi")):
        words |= {"pybind11": "Jakob"}
    texts = {file.stem: file.read_text(errors="replace") for file in prefix.glob("share/doc/lqc/licences/*")}
    for name, word in words.items():
        test.assertIn(word, texts.get(name, ""), name)
    test.assertEqual("LLVM" in words, "Grant of Patent License" in "".join(texts.values()))


class Installed(ConsumerTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.succeed(CMAKE, "--install", BUILD, "--prefix", cls.folder / "first")
        cls.prefix = (cls.folder / "first").rename(cls.folder / "moved")
        cls.library = next(cls.prefix.rglob("liblqc.so"))

    def test_the_tools(self):
        self.check_job(self.prefix / "bin")
        self.assertEqual(*(self.succeed(self.prefix / "bin" / tool, "--version") for tool in ("lqc", "lqc-run")))

    def test_the_python_package(self):
        self.check_python(self.prefix, "lib/python3.*/site-packages")

    def test_licences(self):
        check_licences(self, self.prefix)

    def test_man_pages_and_editor_support(self):
        for file in ("man/man1/lqc.1", "man/man1/lqc-run.1", "vim/vimfiles/syntax/chor.vim",
                     "nvim/site/ftdetect/chor.vim", "lqc/vscode/package.json", "lqc/sweep.chor"):
            self.assertTrue((self.prefix / "share" / file).is_file(), file)

    def test_find_package(self):
        for languages in (LANGUAGES, ["C"]):
            build = self.configure(languages, f"-DCMAKE_PREFIX_PATH={self.prefix}")
            self.succeed(CMAKE, "--build", build)
            self.check_hosts(build, languages)

    def test_pkg_config(self):
        flags = self.succeed("pkg-config", "--cflags", "--libs", "lqc",
                             env={"PKG_CONFIG_PATH": str(self.library.parent / "pkgconfig")})
        self.succeed("cc", "-std=c99", "-pedantic-errors", "mean.c", "-o", "mean_c", *shlex.split(flags))
        self.check_hosts(self.project, ["C"])

    def test_llvm_is_found_in_the_moved_prefix(self):
        if "LLVM: none" in self.succeed(self.prefix / "bin/lqc", "--version"):
            self.skipTest("this build has no LLVM")
        outcome = launch.run([self.prefix / "bin/lqc", "sim", "job.chor"], cwd=self.project,
                             env={"LQC_JIT_THRESHOLD": "0", "LD_DEBUG": "files"})
        self.assertRegex(outcome.stderr, rf"calling init: {re.escape(str(self.prefix))}/.*lqc-llvm\.so")

    def test_the_library_exports_its_header_and_nothing_else(self):
        declared = re.findall(r"^LQC_API .*?(lqc_\w+)\(", (self.prefix / "include/lqc/lqc.h").read_text(), re.M)
        symbols = self.succeed("nm", "--dynamic", "--defined-only", self.library)
        self.assertCountEqual(declared, re.findall(r" [^A] (\w+)", symbols))

    def test_no_text_names_the_build_or_an_internal_header(self):
        files = [*(self.prefix / "include").rglob("*.*"), *self.library.parent.glob("[cp]*/**/*.*")]
        for file in (file for file in files if file.is_file() and file.suffix not in (".so", ".pyc")):
            self.assertNotRegex(file.read_text(),
                                rf'{re.escape(str(launch.ROOT))}|/first/|#include ("|<llvm|<fmt)', file)


@unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "dpkg-dev is not installed")
class Debian(ConsumerTest):
    def test_the_package_declares_what_it_needs_and_runs(self):
        self.succeed(Path(shutil.which(CMAKE)).with_name("cpack"), "--config", BUILD / "CPackConfig.cmake",
                     "-B", self.folder)
        package = next(self.folder.glob("lqc_*.deb"))
        depends = self.succeed("dpkg-deb", "--field", package, "Depends")
        self.succeed("dpkg-deb", "--extract", package, self.folder / "root")
        modules = (self.folder / "root").rglob("lqc-llvm.so")
        shares_llvm = any("libLLVM" in self.succeed("ldd", module) for module in modules)
        for name in ("openmpi-bin", "libopenmpi", "libffi", "libboost-context", *(["libllvm"] if shares_llvm else [])):
            self.assertIn(name, depends)
        check_licences(self, self.folder / "root/usr")
        self.check_job(self.folder / "root/usr/bin")
        self.check_python(self.folder / "root/usr", "lib/python3*/*-packages")


if __name__ == "__main__":
    unittest.main()
