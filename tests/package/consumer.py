"""Builds and runs a user's project, in a folder outside the checkout."""
import os
import shutil
import tempfile
import unittest
from pathlib import Path

from harness import launch

BUILD = Path(os.environ.get("LQC_BUILD", launch.BIN.parent))
CMAKE = os.environ.get("LQC_CMAKE", "cmake")
# The interpreter that the Python package is for, if the build has one.
PYTHON = os.environ.get("LQC_PACKAGE_PYTHON")
HAS_FORTRAN = (BUILD / "tests/bin/mean_fortran").exists()
LANGUAGES = ["C", "CXX", *(["Fortran"] if HAS_FORTRAN else [])]
HOSTS = {"C": ("mean_c", "mean = 67.000000\n"), "CXX": ("host", "mean = 99.02\n"),
         "Fortran": ("mean_fortran", "mean = 67.000000\n")}


class ConsumerTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name).resolve()
        cls.project = shutil.copytree(Path(__file__).with_name("consumer"), cls.folder / "consumer")
        for example in (launch.ROOT / "apps/hosts").glob("mean.*"):
            shutil.copy(example, cls.project)

    @classmethod
    def succeed(cls, *command, env=None):
        outcome = launch.run(command, cwd=cls.project, env=env, seconds=500)
        if outcome.status != 0:
            raise AssertionError(f"{command}: status {outcome.status}\n{outcome.stdout}{outcome.stderr}")
        return outcome.stdout

    def configure(self, languages, *options):
        build = self.folder / "-".join(["build", *languages])
        self.succeed(CMAKE, "-S", self.project, "-B", build, "-G", "Ninja", f"-DLANGUAGES={';'.join(languages)}",
                     *options)
        return build

    def check_hosts(self, build, languages):
        for name, output in (HOSTS[language] for language in languages):
            self.assertEqual(output, self.succeed(*launch.mpirun(2), build / name))

    def check_python(self, prefix, folder):
        """The package is in a folder that matches this pattern, and must load the library beside it."""
        packages = list(prefix.glob(f"{folder}/lqc"))
        self.assertEqual(1 if PYTHON else 0, len(packages))
        for package in packages:
            self.assertLessEqual({"py.typed", "_native.pyi"}, {file.name for file in package.iterdir()})
            outcome = launch.run([*launch.mpirun(2), PYTHON, "-B", "host.py"], cwd=self.project / "python",
                                 env={"PYTHONPATH": str(package.parent)})
            self.assertEqual(launch.Outcome(0, f"160.0 {next(prefix.rglob('liblqc.so')).resolve()}\n", ""), outcome)

    def check_job(self, tools):
        self.assertEqual("total = 6\n", self.succeed(*launch.mpirun(3), tools / "lqc-run", "job.chor"))
