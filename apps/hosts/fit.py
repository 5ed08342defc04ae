#!/usr/bin/env python3
"""Fits a damped oscillation to noisy samples. The error has many local minima, so a pool descends from many starts.

    mpirun -n 4 python3 fit.py --starts=200 --journal=fit.journal

Kill it and run it again, on any number of ranks or with more starts, and it does only the fits that are missing.
"""
import argparse
from pathlib import Path
from typing import NamedTuple

import lqc
import numpy as np
from mpi4py import MPI
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class Wave(NamedTuple):
    amplitude: float
    decay: float
    frequency: float
    phase: float

    def at(self, times: Floats) -> Floats:
        return np.asarray(self.amplitude * np.exp(-self.decay * times) * np.cos(self.frequency * times + self.phase))


class Fit(NamedTuple):
    error: float
    wave: Wave


def descend(start: Wave, times: Floats, heights: Floats) -> Fit:
    """By the method of Levenberg and Marquardt."""
    def residuals(point: Floats) -> Floats:
        return Wave(*point).at(times) - heights

    point, damping, nudge = np.array(start), 1.0, 1e-7
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(40):
            here = residuals(point)
            slopes = np.array([residuals(point + nudge * axis) - here for axis in np.eye(4)]) / nudge
            trial = point - np.linalg.solve(slopes @ slopes.T + damping * np.eye(4), slopes @ here)
            if np.linalg.norm(residuals(trial)) < np.linalg.norm(here):
                point, damping = trial, max(damping / 3, 1e-6)
            else:
                damping *= 4
    return Fit(float(np.sqrt(np.mean(residuals(point) ** 2))), Wave(*point.tolist()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--starts", type=int, default=200)
    parser.add_argument("--journal", type=Path)
    options = parser.parse_args()
    if options.starts < 1:
        parser.error("--starts must be at least 1")

    # A journal reuses a result only for an equal task, so all that is random has a seed.
    random = np.random.default_rng(1)
    times = np.linspace(0, 10, 500)
    heights = Wave(2.0, 0.3, 7.0, 0.5).at(times) + random.normal(0, 0.05, times.size)
    starts = [Wave(1.0, 0.5, random.uniform(0, 20), 0.0) for _ in range(options.starts)]
    computed = []

    def count_and_descend(start: Wave, times: Floats, heights: Floats) -> Fit:
        computed.append(start)
        return descend(start, times, heights)

    runtime = lqc.Runtime(MPI.COMM_WORLD)
    runtime.define("descend", count_and_descend)
    program = runtime.load(Path(__file__).with_name("fit.chor"))
    if options.journal:
        program.open_journal(options.journal)
    fits = program.call("fit_from", starts, times, heights)

    total = MPI.COMM_WORLD.reduce(len(computed))
    if fits is not None:
        best = min(fits)
        print(f"computed = {total} of {len(fits)}")
        print(f"error = {best.error:.2f}\ndecay = {best.wave.decay:.1f}\nfrequency = {abs(best.wave.frequency):.1f}")


if __name__ == "__main__":
    main()
