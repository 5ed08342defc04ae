"""The scaling sweep and the module file, which need no cluster."""
import csv
import shlex
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

from harness import launch
from harness.running import Running

CLUSTER = launch.ROOT / "cluster"
# Its times follow Amdahl's law, so that the right figures are known.
MODEL = """\
location Root = 0;
locations All = 0..;
param n: int = 10;
param label: string = "seconds";
param pause: float = 0.0;
chor main() {
  Root.{
    assert(size(All) != 3, "not on three");
    print("{label} = {25 + n * n / size(All)}");
    sleep(pause * (size(All) - 1) as float);
  };
}
"""


class ScriptTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="lqc test ")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name).resolve()


class Sweep(ScriptTest):
    def start(self, line):
        (self.folder / "model.chor").write_text(MODEL)
        return Running(self, [sys.executable, CLUSTER / "scaling.py", "--repeats=1",
                              f"--lqc-run={shlex.quote(str(launch.BIN / 'lqc-run'))}", *line.split()], self.folder)

    def columns(self, *names):
        rows = list(csv.DictReader((self.folder / "scaling/scaling.csv").read_text().splitlines()))
        return [[row[name] for row in rows] for name in names]

    def test_strong_with_a_count_that_fails(self):
        outcome = self.start("--ranks 4,3,2 model.chor").finish()
        self.assertEqual(1, outcome.status)
        self.assertRegex(outcome.stderr, r"No result for 3 ranks: .*\n.*not on three")
        self.assertEqual([["2", "4"], ["75", "50"], ["1", "1.5"], ["1", "0.75"]],
                         self.columns("ranks", "seconds", "speedup", "efficiency"))
        self.assertEqual(b"\x89PNG", (self.folder / "scaling/scaling.png").read_bytes()[:4])

    def test_weak_allows_for_rounded_sizes(self):
        outcome = self.start("--ranks 1,2,4 --weak n=10 --dimensions 2 model.chor").finish()
        self.assertEqual(0, outcome.status, outcome.stderr)
        self.assertEqual([["10", "14", "20"], ["1", f"{1.96 * 125 / 123:.6g}", "4"]], self.columns("size", "speedup"))

    def test_an_interrupted_sweep_keeps_what_it_has(self):
        sweep = self.start("--ranks 1,2 model.chor --label=other --pause=60")
        second = self.folder / "scaling/logs/2-ranks-1.out"
        sweep.wait_for(lambda _: second.exists() and second.read_text())
        sweep.process.terminate()
        self.assertEqual(1, sweep.finish().status)
        self.assertEqual([["1"], ["launch to exit"]], self.columns("ranks", "timed"))

    def test_wrong_usage(self):
        for line, words in {"--ranks 0 model.chor": "above 0", "--ranks 1 none.chor": "no file",
                            "--ranks 1 --weak n model.chor": "PARAM=SIZE",
                            "--ranks 1 --dimensions 2 model.chor": "needs --weak",
                            "--ranks 1 --launcher no-launcher model.chor": "cannot find"}.items():
            with self.subTest(line):
                outcome = self.start(line).finish()
                self.assertEqual(2, outcome.status)
                self.assertIn(words, outcome.stderr)


@unittest.skipUnless(shutil.which("modulecmd"), "Environment Modules is not installed")
class ModuleFile(ScriptTest):
    def test_it_finds_its_prefix(self):
        for name in ("share/modulefiles/lqc", "lib64"):
            (self.folder / name).mkdir(parents=True)
        shutil.copy(CLUSTER / "modulefile", self.folder / "share/modulefiles/lqc/1.0")
        (self.folder / "bin").symlink_to(launch.BIN)
        (self.folder / "lib64/liblqc.so").touch()
        outcome = launch.run(
            ["bash", "-c", 'eval "$(modulecmd bash load lqc)"; command -v lqc-run; echo "${PKG_CONFIG_PATH%%:*}"'],
            env={"MODULEPATH": str(self.folder / "share/modulefiles")})
        self.assertEqual(launch.Outcome(0, f"{self.folder}/bin/lqc-run\n{self.folder}/lib64/pkgconfig\n", ""), outcome)


if __name__ == "__main__":
    unittest.main()
