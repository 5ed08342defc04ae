"""The numerical apps, against published values and closed forms."""
import itertools
import unittest

import numpy as np

from app_test import RANKS, AppTest
from harness import launch


class Kernels(AppTest):
    def test_queens(self):
        for ranks in RANKS:
            self.assertEqual({"solutions": "14200"}, self.mpi(ranks, "queens", n=12))
        for n, count in enumerate([1, 0, 0, 2, 10, 4, 40, 92], start=1):
            self.assertEqual({"solutions": str(count)}, self.sim(3, "queens", n=n))
        self.assert_refused("queens", "--n must be", n=0)

    def test_ep(self):
        for ranks in RANKS:
            found = self.mpi(ranks, "npb_ep", **{"class": "S"})
            self.assertEqual("13176389", found["pairs"])
            self.assert_close(-3247.834652034740, found["sx"], 1e-8)
            self.assert_close(-6958.407078382297, found["sy"], 1e-8)
        found = self.mpi(2, "npb_ep", **{"class": "W"})
        self.assert_close(-2863.319731645753, found["sx"], 1e-8)
        self.assert_close(-6320.053679109499, found["sy"], 1e-8)
        self.assert_refused("npb_ep", "--class must be", **{"class": "X"})

    def test_cg(self):
        for ranks in RANKS:
            self.assert_close(8.5971775078648, self.mpi(ranks, "npb_cg", **{"class": "S"})["zeta"], 1e-10)
        self.assert_close(10.362595087124, self.mpi(2, "npb_cg", **{"class": "W"})["zeta"], 1e-10)

    def test_mg(self):
        for run, ranks in ((self.sim, 1), (self.mpi, 2), (self.sim, 3), (self.mpi, 6), (self.sim, 8)):
            self.assert_close(0.5307707005734e-4, run(ranks, "npb_mg", **{"class": "S"})["norm"], 1e-8)
        self.assert_refused("npb_mg", "cannot be split", ranks=37)

    def test_ft(self):
        for run, ranks in ((self.sim, 1), (self.mpi, 3), (self.sim, 8)):
            found = run(ranks, "npb_ft", **{"class": "S"})
            self.assert_close(554.2683411902, found["re_6"], 1e-12)
            self.assert_close(493.2597244941, found["im_6"], 1e-12)
        self.assert_refused("npb_ft", "--class must be", **{"class": "X"})

    def test_stencil(self):
        for ranks in RANKS:
            self.assertEqual({"norm": "14.0"}, self.mpi(ranks, "prk_stencil", n=101, passes=7))
        for ranks, n in itertools.product((2, 3, 8), (5, 6, 7, 15, 16)):
            self.assertEqual({"norm": "6.0"}, self.sim(ranks, "prk_stencil", n=n, passes=3))
        self.assert_refused("prk_stencil", "--n must be", n=4)

    def test_transpose(self):
        for run, ranks, n in [(self.mpi, ranks, 101) for ranks in RANKS] + [(self.sim, 8, n) for n in (1, 2, 7, 9)]:
            self.assertEqual({"corner": str(n * (n - 1) * 5 + 10), "wrong": "0"},
                             run(ranks, "prk_transpose", n=n, passes=5))

    def test_pipeline(self):
        small = [(self.sim, 8, m, n) for m, n in ((2, 2), (2, 9), (16, 3), (17, 8), (32, 10), (33, 20))]
        for run, ranks, m, n in [(self.mpi, ranks, 70, 101) for ranks in RANKS] + small:
            self.assertEqual({"corner": str(4 * (m + n - 2))}, run(ranks, "prk_pipeline", m=m, n=n, passes=4))

    def test_summa(self):
        for run, ranks, n in [(self.mpi, ranks, 53) for ranks in RANKS] + [(self.sim, 12, n) for n in (1, 2, 7)]:
            i, j = np.indices((n, n))
            product = ((3 * i + 5 * j + i * j) % 11 - 5) @ ((7 * i + 2 * j + i * j) % 13 - 6)
            expected = {"checksum": (product * ((i * n + j) % 1009 + 1)).sum(), "squares": (product ** 2).sum()}
            self.assertEqual(expected, {name: int(text) for name, text in run(ranks, "summa", n=n).items()})
        self.assert_refused("summa", "--n must be", n=0)

    def test_particles(self):
        alone = self.sim(1, "particles", n=2000, cells=7, steps=6)
        self.assertEqual(("2000", str(2000 * 1999 // 2)), (alone["particles"], alone["ids"]))
        self.assertNotEqual(alone, self.sim(1, "particles", n=2000, cells=7, steps=5))
        for ranks in RANKS:
            self.assertEqual(alone, self.mpi(ranks, "particles", n=2000, cells=7, steps=6))
        self.assert_refused("particles", "--cells must be", cells=0)

    def test_every_app_documents_itself_and_its_params(self):
        for app in (launch.ROOT / "apps").glob("*.chor"):
            lines = app.read_text().splitlines()
            documentation = [lines[0], *(above for above, line in zip(lines, lines[1:]) if line.startswith("param "))]
            outcome = launch.run([launch.BIN / "lqc", "sim", "-n", 4, app, "--help"])
            self.assertEqual(0, outcome.status, outcome.stderr)
            for line in documentation:
                self.assertRegex(line, "^/// ")
                self.assertIn(line.removeprefix("/// "), " ".join(outcome.stdout.split()))


if __name__ == "__main__":
    unittest.main()
