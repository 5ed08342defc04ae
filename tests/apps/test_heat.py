"""The heat solver's checkpoints, against an unbroken run and NumPy."""
import math
import unittest

import h5py
import numpy as np

from app_test import AppTest


def plate_after(n, steps):
    u = np.zeros((n + 2, n + 2))
    u[1:-1, 1:-1][n // 4:n // 2, n // 8:3 * n // 4] = 100
    for _ in range(steps):
        u[1:-1, 1:-1] = 0.2 * (u[1:-1, 1:-1] + u[:-2, 1:-1] + u[2:, 1:-1] + u[1:-1, :-2] + u[1:-1, 2:])
    return u[1:-1, 1:-1]


class Heat(AppTest):
    def saved(self, name):
        with h5py.File(self.folder / name) as file:
            step = file["step"][0]
            return step, file[f"u/{step}"][()].tobytes()

    def test_a_restart_on_other_ranks_ends_with_the_same_bits(self):
        self.mpi(6, "heat", n=23, steps=17, output="broken.h5")
        self.assertEqual((17, plate_after(23, 17).tobytes()), self.saved("broken.h5"))
        resumed = self.mpi(4, "heat", restart="broken.h5", steps=40, output="broken.h5")
        self.assertEqual(self.sim(1, "heat", n=23, steps=40, output="unbroken.h5"), resumed)
        self.assertEqual(self.saved("unbroken.h5"), self.saved("broken.h5"))
        self.assertEqual((40, plate_after(23, 40).tobytes()), self.saved("broken.h5"))
        self.assertEqual(math.fsum(plate_after(23, 40).flat), float(resumed["heat"]))
        self.assert_refused("heat", "--steps must be at least 40", restart="broken.h5", steps=39)


if __name__ == "__main__":
    unittest.main()
