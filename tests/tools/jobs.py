"""What the tests of both tools share."""
import tempfile
import unittest
from pathlib import Path

from harness import launch

PLUGIN = launch.BIN.parent / "tests/bin/tools_plugin.so"

JOBS = {
    "job.chor": """\
/// Shows its params.
location Root = 0;
locations Pool = 1..;

/// How many steps to take.
/// At least one.
param max_steps: int = 1_000;
param rate: float = 0.5;
param verbose: bool = false;
param seed: string = "none";

chor main() {
  let workers = reduce(each Pool.1, sum, Root);
  Root.print("{max_steps} {rate} {verbose} {seed} {workers}");
}
""",
    "required.chor": "location A;\nparam input: string;\nchor main() { A.print(input); }\n",
    "library.chor": "location A;\nchor one() -> int@A { A.1 }\n",
    "wrong.chor": "location A, B;\nchor main() { let x = A.1; B.print(x); }\n",
    "fails.chor": """\
location A, B;
fn at(i: int) -> int { [1][i] }
chor main() {
  A.print("before");
  let i = A.9 ~> B;
  B.(at(i) + 1) ~> A;
}
""",
    "plugin.chor": "location A;\nextern fn triple(x: int) -> int;\nchor main() { A.print(triple(14)); }\n",
}

FAILURE = "fails.chor:2:24: error: rank 1 (B): index 9 is out of range for length 1\n  called from fails.chor:6:6\n"


class JobTest(unittest.TestCase):
    """Runs commands in a folder that has the JOBS."""
    maxDiff = None

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        for name, text in JOBS.items():
            self.write(name, text)

    def write(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text, encoding="utf-8")

    def command(self, *words, env=None):
        return launch.run(words, cwd=self.folder, env=env)

    def assert_prints(self, outcome, text):
        self.assertEqual(launch.Outcome(0, text, ""), outcome)

    def assert_rejected(self, outcome, *fragments):
        self.assertEqual((2, "", 1), (outcome.status, outcome.stdout, outcome.stderr.count("error[")), outcome.stderr)
        for fragment in fragments:
            self.assertIn(fragment, outcome.stderr)
