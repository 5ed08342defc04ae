"""Loops of messages against the same MPI calls, and what a job costs before it does anything."""
from typing import Any

from workload import Group, Metric, Side, Workload, chor, twin, with_numpy

MIB = 1 << 17  # in 8-byte numbers
NUMPY = with_numpy("messages")
BOOST = twin("messages", "boost_twins")


def loop(name: str, target: float, rounds: int, length: int = 1, kind: str = "", options: tuple[str, ...] = (),
         against: Side = twin("messages"), metric: Metric = "loop", **rest: Any) -> Workload:
    return Workload(name, chor("cluster/bench/programs/messages.chor", *options), against, target,
                    {"kind": kind or name, "rounds": rounds, "length": length},
                    {"rounds": 20, "length": min(length, MIB)}, lambda p: {"result": p["rounds"]},
                    metric=metric, **rest)


GROUPS = [
    Group("small", [
        loop("pingpong", 1.10, 1_500_000, numpy=NUMPY),
        loop("allreduce", 1.10, 4_000_000, numpy=NUMPY),
        loop("multicast", 1.10, 4_000_000, numpy=NUMPY),
    ]),
    Group("large", [
        loop("array_pingpong", 1.05, 1500, MIB, numpy=NUMPY),
        loop("array_multicast", 1.05, 4000, MIB, numpy=NUMPY),
        loop("scatter_gather", 1.05, 1500, MIB, numpy=NUMPY),
    ]),
    Group("structured", [
        loop("structs", 0.8, 4000, 10_000, against=BOOST),
        loop("structs_untuned", 0.8, 400, 10_000, kind="structs",
             against=twin("messages", "boost_twins", kind="structs_untuned")),
        loop("records", 0.8, 400, 10_000, against=BOOST),
        loop("strings", 0.8, 500, 10_000, against=BOOST),
    ]),
    Group("control", [
        loop("calls_relaxed", 1.15, 3_000_000, kind="calls", options=("--sync=relaxed",),
             against=twin("messages", kind="pingpong")),
        loop("calls_barrier", 1.15, 500_000, kind="calls"),
        loop("pick", 1.15, 800_000),
    ]),
    Group("overheads", [
        Workload("startup", chor("cluster/bench/programs/empty.chor"), twin("empty"), 1.25, {}, {},
                 expect=lambda _: {"ranks": 8}, ranks=8),
        loop("memory", 1.1, 1, 1024 * MIB, kind="array_multicast", metric="memory", allowance=80),
    ]),
]
