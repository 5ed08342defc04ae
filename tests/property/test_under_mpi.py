"""Generated programs print, on each rank under mpirun, what the paper's semantics says.

usage: test_under_mpi.py PROPERTY_TEST [--seed=N] [--count=N]
"""
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

from harness import launch

GENERATOR, *OPTIONS = sys.argv[1:]
MODES = (
    ([], {}),
    (["--sync=relaxed"], {"LQC_SYNCHRONOUS_SENDS": "1"}),
    (["--sync=relaxed", "--jit=off"], {"LQC_MAX_MESSAGE_BYTES": "16"}),
)


def printed_lines(folder):
    """`rank line` for all that mpirun's --output-filename kept, in rank order."""
    files = {int(path.parent.suffix[1:]): path for path in folder.rglob("stdout")}
    return [f"{rank} {line}" for rank in sorted(files) for line in files[rank].read_text().splitlines()]


class UnderMpiTest(unittest.TestCase):
    def test_each_rank_prints_what_the_semantics_says(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="lqc-test-")))
        shutil.copy(Path(__file__).with_name("helpers.chor"), folder)
        written = launch.run([GENERATOR, "--count=18", *OPTIONS, f"--write={folder}"], seconds=3600)
        self.assertEqual(0, written.status, written.stdout + written.stderr)
        cases = sorted(folder.glob("*.out"))
        self.assertTrue(cases)
        for index, expected in enumerate(cases):
            program = expected.with_suffix(".chor")
            seed, ranks = expected.stem.split("-on-")
            options, env = MODES[index % len(MODES)]
            with self.subTest(seed=seed, ranks=ranks, options=options, env=env):
                output = folder / expected.stem
                outcome = launch.run([*launch.mpirun(ranks), "--output-filename", output, launch.BIN / "lqc-run",
                                      *options, program], env=env)
                self.assertEqual(0, outcome.status, outcome.stderr + program.read_text())
                self.assertEqual(expected.read_text().splitlines(), printed_lines(output), program.read_text())


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
