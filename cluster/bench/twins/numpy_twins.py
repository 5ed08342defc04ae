"""usage: mpirun python3 numpy_twins.py NAME [--param=value ...]. The twins that suit mpi4py with NumPy."""
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from mpi4py import MPI

WORLD = MPI.COMM_WORLD
RANK, SIZE = WORLD.Get_rank(), WORLD.Get_size()
PARAMS = dict(word.removeprefix("--").split("=", 1) for word in sys.argv[2:])


def block(n: int, part: int) -> range:
    start = part * (n // SIZE) + min(part, n % SIZE)
    return range(start, start + n // SIZE + (part < n % SIZE))


def report(**values: object) -> None:
    if RANK == 0:
        print("\n".join(f"{name} = {value}" for name, value in values.items()))


def pingpong(rounds: int, xs: Any) -> int:
    for _ in range(rounds):
        if RANK == 0:
            WORLD.Send(xs, 1)
            WORLD.Recv(xs, 1)
        else:
            WORLD.Recv(xs, 0)
            xs[-1] += 1
            WORLD.Send(xs, 0)
    return int(xs[-1])


def allreduce(rounds: int, xs: Any) -> int:
    mine = xs.copy()
    for _ in range(rounds):
        mine[0] = xs.item() // 2 + 1
        WORLD.Allreduce(mine, xs)
    return int(xs[0]) // 2


def multicast(rounds: int, xs: Any) -> int:
    xs[:] = RANK == 0
    total = 0
    for _ in range(rounds):
        WORLD.Bcast(xs)
        total += xs.item(-1)
    return int(WORLD.bcast(total, root=1))


def scatter_gather(rounds: int, xs: Any) -> int:
    part = xs[:len(xs) // SIZE].copy()
    for _ in range(rounds):
        WORLD.Scatter(xs, part)
        part[-1] += 1
        WORLD.Gather(part, xs)
    return int(xs[-1])


def messages() -> None:
    loops = {loop.__name__: loop for loop in (pingpong, allreduce, multicast, scatter_gather)}
    loop = loops[PARAMS["kind"].removeprefix("array_")]
    WORLD.Barrier()
    start = MPI.Wtime()
    result = loop(int(PARAMS["rounds"]), np.zeros(int(PARAMS["length"]), np.int64))
    report(seconds=MPI.Wtime() - start, result=result)


def prk_stencil() -> None:
    n = int(PARAMS["n"])
    rows = block(n, RANK)
    grid = np.add.outer(np.arange(rows.start - 2.0, rows.stop + 2.0), np.arange(n))
    first, last = max(rows.start, 2) - rows.start + 2, min(rows.stop, n - 2) - rows.start + 2
    out = np.zeros((last - first, n - 4))
    before, after = (rank if 0 <= rank < SIZE else MPI.PROC_NULL for rank in (RANK - 1, RANK + 1))

    def moved(down: int, right: int) -> Any:
        return grid[first + down:last + down, 2 + right:n - 2 + right]

    for _ in range(int(PARAMS["passes"])):
        WORLD.Sendrecv(grid[-4:-2], after, recvbuf=grid[:2], source=before)
        WORLD.Sendrecv(grid[2:4], before, recvbuf=grid[-2:], source=after)
        for k in (1, 2):
            out += (moved(0, k) - moved(0, -k) + moved(k, 0) - moved(-k, 0)) / (4 * k)
        grid[2:-2] += 1
    report(norm=WORLD.allreduce(np.abs(out).sum()) / (n - 4) ** 2)


def prk_transpose() -> None:
    n, passes = int(PARAMS["n"]), int(PARAMS["passes"])
    blocks = [block(n, rank) for rank in range(SIZE)]
    rows = blocks[RANK]
    a = np.add.outer(np.array(rows, float), n * np.arange(n))
    b, outgoing, incoming = np.zeros_like(a), np.empty((n, len(rows))), np.empty(a.size)
    counts = [len(rows) * len(columns) for columns in blocks]
    for _ in range(passes):
        outgoing[:] = a.T
        WORLD.Alltoallv([outgoing, counts], [incoming, counts])
        for columns in blocks:
            tile = incoming[len(rows) * columns.start:len(rows) * columns.stop]
            b[:, columns.start:columns.stop] += tile.reshape(len(rows), -1)
        a += 1
    expected = np.add.outer(n * np.array(rows), np.arange(n)) * passes + passes * (passes - 1) // 2
    report(corner=WORLD.bcast(b[-1, 0], root=SIZE - 1), wrong=WORLD.allreduce(np.count_nonzero(b != expected)))


TWINS: list[Callable[[], None]] = [messages, prk_stencil, prk_transpose]

if __name__ == "__main__":
    {twin.__name__: twin for twin in TWINS}[sys.argv[1]]()
