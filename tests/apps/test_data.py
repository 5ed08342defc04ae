"""The apps that read and write files, against NumPy and the Unix tools."""
import csv
import itertools
import json
import unittest

import numpy as np
from matplotlib.image import imread

from app_test import RANKS, AppTest
from harness import launch


def lloyd(points, k):
    centres, clusters = points[[i * len(points) // k for i in range(k)]], None
    while True:
        distances = ((points[:, None] - centres[None]) ** 2).sum(axis=2)
        if np.array_equal(clusters, distances.argmin(axis=1)):
            return distances.min(axis=1).sum(), np.bincount(clusters, minlength=k).tolist()
        clusters = distances.argmin(axis=1)
        centres = np.array([points[clusters == c].mean(axis=0) if c in clusters else centres[c] for c in range(k)])


class Data(AppTest):
    def setUp(self):
        super().setUp()
        self.random = np.random.default_rng(1)

    def check_kmeans(self, run, ranks, points, k):
        rows = "".join(f"{x},row {i},{y},{z}\n" for i, (x, y, z) in enumerate(points.tolist()))
        (self.folder / "points.csv").write_text(f"x,label,y,z\n{rows}")
        inertia, sizes = lloyd(points, k)
        found = run(ranks, "kmeans", input="points.csv", k=k)
        self.assertAlmostEqual(inertia, float(found["inertia"]), places=7)
        self.assertEqual(sizes, json.loads(found["sizes"]))

    def test_kmeans(self):
        points = self.random.normal(size=(203, 3))
        for ranks in RANKS:
            self.check_kmeans(self.mpi, ranks, points, 5)
        self.check_kmeans(self.sim, 8, points[:5], 2)
        self.check_kmeans(self.sim, 3, np.ones((4, 3)), 3)
        self.assert_refused("kmeans", "--k must be", input="points.csv", k=5)

    def test_kmeans_says_which_columns_it_uses(self):
        points = self.random.normal(size=(12, 2))
        rows = "".join(f"{i},{x},{y}\n" for i, (x, y) in enumerate(points.tolist()))
        everything = np.column_stack([range(12), points])
        for header, params, names, used in [
                (",x,y\n", {}, ["x", "y"], points), ("Id,x,y\n", {}, ["x", "y"], points), ("", {}, ["2", "3"], points),
                ("t,x,y\n", {}, ["t", "x", "y"], everything), ("t,x,y\n", {"columns": "y, x"}, ["y", "x"], points)]:
            with self.subTest(header=header, **params):
                (self.folder / "points.csv").write_text(header + rows)
                found = self.sim(2, "kmeans", input="points.csv", **params)
                self.assertEqual(names, json.loads(found["columns"]))
                self.assertAlmostEqual(lloyd(used, 3)[0], float(found["inertia"]), places=7)
        self.assert_refused("kmeans", 'no column "z"; it has "t", "x", "y"', input="points.csv", columns="x,z")

    def check_sort(self, run, ranks, keys):
        np.save(self.folder / "in.npy", keys)
        self.assertEqual({"count": str(len(keys))}, run(ranks, "samplesort", input="in.npy", output="out.npy"))
        np.testing.assert_array_equal(np.sort(keys), np.load(self.folder / "out.npy"))
        (self.folder / "out.npy").unlink()

    def test_samplesort(self):
        for ranks in RANKS:
            self.check_sort(self.mpi, ranks, self.random.normal(size=10007))
        for keys in (np.array([]), np.array([2.5, -1]), np.full(100, 7), np.arange(999, 0, -1, dtype=">i4"),
                     2 ** 62 + self.random.integers(0, 50, 300), self.random.random(300, dtype=np.float32),
                     self.random.choice([np.nan, np.nan, np.inf, -np.inf, 0, 1], 300)):
            self.check_sort(self.sim, 8, keys)
        np.save(self.folder / "in.npy", np.zeros((2, 2)))
        self.assert_refused("samplesort", "one dimension", input="in.npy")

    def test_wordcount(self):
        (self.folder / "texts/more").mkdir(parents=True)
        words, gaps = ["the", "The", "end.", "naïve", "a", "ab", "7", "日本"], [" ", "\n", "\t", "  ", "\r\n"]
        for name, length in (("a", 500), ("b", 0), ("c", 31), ("more/d", 7), ("more/e", 90)):
            text = "".join(self.random.choice(words) + self.random.choice(gaps) for _ in range(length))
            (self.folder / f"texts/{name}.txt").write_bytes(text.encode())

        def expected(files):
            script = f"cat {files} | tr -s '[:space:]' '\\n' | sort | uniq -c"
            lines = launch.run(["sh", "-c", script], self.folder, {"LC_ALL": "C"}).stdout.splitlines()
            return [(word, count) for count, word in map(str.split, lines)]

        self.assertEqual(len(words), len(expected("texts/*.txt")))
        for ranks in RANKS:
            self.assertEqual(expected("texts/*.txt texts/more/*"),
                             list(self.mpi(ranks, "wordcount", input="texts").items()))
        self.assertEqual(expected("texts/*.txt"), list(self.sim(2, "wordcount", input="texts/*.txt").items()))
        self.assert_refused("wordcount", "no file matches", input="*.md")

    def results(self):
        path = self.folder / "results.csv"
        rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
        path.unlink()
        return rows

    def test_sweep_records_a_failed_row_and_runs_the_rest(self):
        (self.folder / "divide").write_text('#!/bin/sh\n[ "$2" = 0 ] && echo zero >&2 && exit 3\necho $(($1 / $2))\n')
        (self.folder / "divide").chmod(0o755)
        (self.folder / "runs.csv").write_text("a,b\n12,4\n1,0\n9,2\n8,8\n70,7\n")
        for ranks in RANKS:
            self.assertEqual({"rows": "5", "failed": "1"},
                             self.mpi(ranks, "sweep", status=1, input="runs.csv", program="./divide"))
            self.assertEqual(["a,b,status,stdout,stderr", "12,4,0,3,", "1,0,3,,zero", "9,2,0,4,", "8,8,0,1,",
                              "70,7,0,10,"], [",".join(row) for row in self.results()])

    def test_sweep_fills_in_arguments_without_a_shell(self):
        (self.folder / "runs.csv").write_text("name,size\ntwo  words {size} $HOME,3\n")
        self.sim(2, "sweep", input="runs.csv", program="echo", arguments="n={size}x {name}")
        self.assertEqual("n=3x two  words {size} $HOME", self.results()[1][3])
        self.assert_refused("sweep", "none of the columns", input="runs.csv", program="echo", arguments="{sise}")
        self.sim(2, "sweep", status=1, input="runs.csv", program="./absent")
        self.assertEqual("127", self.results()[1][2])

    def test_sweep_runs_nothing_if_it_could_not_keep_the_results(self):
        (self.folder / "runs.csv").write_text("name,size\nran,3\n")
        self.assert_refused("sweep", "absent/results.csv", input="runs.csv", program="touch", arguments="{name}",
                            output="absent/results.csv")
        self.assertFalse((self.folder / "ran").exists())

    def test_mandelbrot(self):
        for (width, height), ranks in itertools.chain(itertools.product([(61, 43)], RANKS), [((9, 5), 8)]):
            pixel = max(3 / width, 2.4 / height)
            re, im = np.meshgrid(-0.7 + pixel * (np.arange(width) - width // 2),
                                 pixel * (height // 2 - np.arange(height)))
            x, y, inside = np.zeros_like(re), np.zeros_like(re), np.ones(re.shape, bool)
            for _ in range(50):
                x, y = np.where(inside, [x * x - y * y + re, 2 * x * y + im], 0)
                inside &= x * x + y * y <= 256
            found = self.mpi(ranks, "mandelbrot", width=width, height=height, steps=50, output=f"{ranks}.png")
            self.assertEqual({"inside": str(inside.sum())}, found)
            np.testing.assert_array_equal(inside, imread(self.folder / f"{ranks}.png").sum(axis=2) == 0)


if __name__ == "__main__":
    unittest.main()
