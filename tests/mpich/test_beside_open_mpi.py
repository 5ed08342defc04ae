"""On a machine with both MPIs, each build and each host gets the right one, and the wrong launcher is noticed."""
import os
import shutil
import unittest
from pathlib import Path

from harness import launch
from package.consumer import BUILD, CMAKE, ConsumerTest

CHOOSER = f"""\
cmake_minimum_required(VERSION 3.22)
project(chooser C CXX)
include({launch.ROOT}/lib/cmake/ChooseMpi.cmake)
message(STATUS "chose ${{LQC_MPI_FAMILY}}, ${{LQC_HAS_BOOST_MPI}}, ${{MPIEXEC_EXECUTABLE}}")
"""


class BesideOpenMpi(ConsumerTest):
    def programs(self, name, *suffixes):
        """A folder in which `mpicc` and its like lead to MPICH, beside those with the suffixes."""
        folder = self.folder / name
        folder.mkdir()
        for program in ("mpicc", "mpicxx", "mpiexec", "mpirun"):
            (folder / program).symlink_to(shutil.which(f"{program}.mpich"))
            for suffix in suffixes:
                (folder / f"{program}{suffix}").symlink_to(shutil.which(f"{program}{suffix}"))
        return folder

    def choice_with(self, programs):
        (programs / "CMakeLists.txt").write_text(CHOOSER)
        return self.succeed(CMAKE, "-S", programs, "-B", programs / "build", "-G", "Ninja", "-DLQC_WITH_BOOST_MPI=ON",
                            env={"PATH": f"{programs}:{os.environ['PATH']}"})

    def test_the_default_is_open_mpi_wherever_the_alternatives_point(self):
        programs = self.programs("alternatives", ".openmpi", ".mpich")
        self.assertRegex(self.choice_with(programs), r"chose Open MPI, 1, \S+/mpiexec.openmpi\n")
        self.assertEqual(Path(shutil.which("mpirun.openmpi")).resolve(), (programs / "build/mpi/mpirun").resolve())

    def test_a_module_is_taken_without_the_boost_of_another_mpi(self):
        programs = self.programs("module")
        self.assertIn(f"chose MPICH, , {programs}/mpiexec\n", self.choice_with(programs))

    def test_a_host_finds_the_mpi_of_the_installed_lqc(self):
        prefix = f"-DCMAKE_PREFIX_PATH={self.folder}/prefix"
        self.succeed(CMAKE, "--install", BUILD, "--prefix", self.folder / "prefix")
        # ctest has put this build's programs first.
        path = {"PATH": os.environ["PATH"].replace(f"{BUILD}/mpi:", "")}
        configure = [CMAKE, "-S", self.project, "-G", "Ninja", "-DLANGUAGES=C", prefix]
        self.succeed(*configure, "-B", self.folder / "host", env=path)
        self.succeed(CMAKE, "--build", self.folder / "host")
        self.check_hosts(self.folder / "host", ["C"])

        outcome = launch.run([*configure, "-B", self.folder / "other", "-DMPI_EXECUTABLE_SUFFIX=.openmpi"])
        self.assertEqual(1, outcome.status)
        self.assertIn("built with MPICH, but the project has found Open MPI", outcome.stderr)

    def test_the_launcher_of_open_mpi_is_refused(self):
        outcome = launch.run(["mpirun.openmpi", "-n", 2, launch.BIN / "lqc-run", "job.chor"], self.project)
        self.assertEqual((2, ""), (outcome.status, outcome.stdout))
        self.assertRegex(outcome.stderr, r"Open MPI's mpirun started this as process \d of 2.*\n.*built with MPICH \d")


if __name__ == "__main__":
    unittest.main()
