"""The kernels of kernels.chor that NumPy can say without a loop over elements. Usage: with_numpy.py KERNEL N ROUNDS"""
import itertools
import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
KERNEL, N, ROUNDS = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
LOW, MID, HIGH = slice(0, N - 2), slice(1, N - 1), slice(2, N)


def noise(axes: int, seed: int = 0) -> Array:
    return (np.arange(seed, seed + N**axes) * 7919 % 1009 / 1009).reshape([N] * axes)


def timed(one_round: Callable[[], None]) -> None:
    for _ in range(2):
        start = time.perf_counter()
        for _ in range(ROUNDS):
            one_round()
    print("seconds =", time.perf_counter() - start)


def relax(first: Array, write: Callable[[Array, Array], Array]) -> Array:
    pair = [first, first.copy()]

    def one_round() -> None:
        pair[:] = write(pair[1], pair[0]), pair[0]
    timed(one_round)
    return pair[0]


def dot() -> float:
    a, b, totals = noise(1), noise(1, 1), []

    def one_round() -> None:
        a[0] += 1
        totals.append(float(a @ b))
    timed(one_round)
    return sum(totals)


def triad() -> float:
    c = noise(1, 1)
    return float(relax(noise(1), lambda _, b: b + 0.5 * c)[N // 2])


def five(v: Array, u: Array) -> Array:
    v[MID, MID] = 0.2 * (u[MID, MID] + u[LOW, MID] + u[HIGH, MID] + u[MID, LOW] + u[MID, HIGH])
    return v


def box(v: Array, u: Array) -> Array:
    first, second, *others = (u[part] for part in itertools.product((LOW, MID, HIGH), repeat=3))
    total = first + second
    for other in others:
        total += other
    v[MID, MID, MID] = (1 / 27) * total
    return v


def turn(v: Array, u: Array) -> Array:
    v[...] = u.T
    return v


CHECKS: dict[str, Callable[[], float]] = {
    "triad": triad, "dot": dot,
    "five_slices": lambda: float(relax(noise(2), five)[1, 2]),
    "box_slices": lambda: float(relax(noise(3), box)[1, 2, 3]),
    "transpose": lambda: float(relax(noise(2), turn)[1, 2])}

print("check =", CHECKS[KERNEL]())
