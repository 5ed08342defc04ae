"""The collectives on a grid give what NumPy gives, for seeded grids, blocks and element types.

LQC_GRID_ROUNDS=N tries N times as many.
"""
import json
import math
import os
import random
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path

import numpy

from harness import launch
from harness.blocks import blocks_of

ROUNDS = int(os.environ.get("LQC_GRID_ROUNDS", "1"))
# How an element is made of a number below 251, and how that is read back.
ELEMENTS = {
    "int": ("n", "x"),
    "u8": ("n as u8", "x as int"),
    "f32": ("n as f32", "x as int"),
    "(int, int, bool)": ("(0, n, true)", "x.1"),
    "string": ('"{n}"', "unwrap(parse_int(x))"),
    "[int]": ("[n, n]", "x[1]"),
}
HEAD = """location Root = 0;
locations World = 0..;
fn digest(xs: [int]) -> int { sum(tabulate(len(xs), |i| xs[i] * (i * i % 1009 + 1))) }
"""
# For the arrays of N axes. It prints each member's block after each collective.
TRIAL = """
chor show{N}<T>(a: Array{N}<T>@each World, read: (fn(T) -> int)@World) {{
  let lines = gather(each World.["[[{{shape(a)}}], {{digest(map(flatten(a), read))}}]"], Root);
  Root.print(replace(replace(join(lines, ", "), "(", ""), ")", ""));
}}
chor trial{N}<T>(grid: Grid{N}<World>@World, other: Grid{N}<World>@World, shapes: [{SHAPE}]@World, width: int@World,
                 make: (fn(int) -> T)@World, read: (fn(T) -> int)@World) {{
  let loc Last = World.(World[size(World) - 1]);
  let shape = each World.shapes[index(World)];
  var a = each World.reshape(tabulate({COUNT}, |i| make((7 * i + 41 * index(World)) % 251)), shape);
  let whole = gather(a, grid, Last);
  show{N}(scatter(whole, other), read);
  show{N}(redistribute(a, grid, other), read);
  let shared = a;
  for round in 0..2 {{
    halo(&a, grid, width);
    show{N}(a, read);
    a = each World.map(shared, |x| x);
  }}
}}
"""


def spelt(values):
    words = [json.dumps(value) for value in values]
    return words[0] if len(words) == 1 else f"({', '.join(words)})"


def some_dims(rng, ranks, axes):
    dims = [1] * axes
    for factor in range(2, ranks + 1):
        while ranks % factor == 0:
            dims[rng.randrange(axes)] *= factor
            ranks //= factor
    return dims


def joined(blocks, dims):
    nested = numpy.empty(dims, object)
    for place, block in zip(numpy.ndindex(*dims), blocks):
        nested[place] = block
    return numpy.block(nested.tolist())


def shown(blocks):
    return [[list(block.shape), int(block.ravel() @ (numpy.arange(block.size) ** 2 % 1009 + 1))] for block in blocks]


@dataclass
class Trial:
    dims: list
    other: list
    periodic: list
    width: int
    lengths: list  # for each axis, those of the blocks along it, without ghosts
    element: str

    @staticmethod
    def some(rng, ranks, axes):
        dims, width = some_dims(rng, ranks, axes), rng.choice([0, 1, 1, 1, 2] if axes < 4 else [0, 1, 1])
        lengths = [[width + rng.randrange(3 if axes < 4 else 2) for _ in range(parts)] for parts in dims]
        if axes in (2, 3) and rng.random() < 0.3:
            lengths[1:] = [[length + 20 // (axes - 1) for length in each] for each in lengths[1:]]
        return Trial(dims, some_dims(rng, ranks, axes), [rng.random() < 0.5 for _ in dims], width, lengths,
                     rng.choice(list(ELEMENTS)))

    def shapes(self):
        return [[each[at] + 2 * self.width for each, at in zip(self.lengths, place)]
                for place in numpy.ndindex(*self.dims)]

    def call(self):
        grids = [f"World.cartesian(World, {spelt(dims)}, {spelt(self.periodic)})" for dims in (self.dims, self.other)]
        make, read = ELEMENTS[self.element]
        return (f"trial{len(self.dims)}({', '.join(grids)}, World.[{', '.join(map(spelt, self.shapes()))}], "
                f"World.{self.width}, World.(|n: int| {make}), World.(|x: {self.element}| {read}));")

    def with_ghosts_filled(self, blocks):
        inner = [block[tuple(slice(self.width, extent - self.width) for extent in block.shape)] for block in blocks]
        padded = joined(inner, self.dims)
        for axis, wraps in enumerate(self.periodic if self.width > 0 else []):
            widths = [(self.width * (other == axis),) * 2 for other in range(padded.ndim)]
            padded = numpy.pad(padded, widths, "wrap") if wraps else numpy.pad(padded, widths, constant_values=-1)
        for place, block in zip(numpy.ndindex(*self.dims), blocks):
            starts = [sum(each[:at]) for each, at in zip(self.lengths, place)]
            seen = padded[tuple(slice(start, start + extent) for start, extent in zip(starts, block.shape))]
            yield numpy.where(seen < 0, block, seen)

    def expected(self):
        blocks = [((7 * numpy.arange(math.prod(shape)) + 41 * rank) % 251).reshape(shape)
                  for rank, shape in enumerate(self.shapes())]
        dealt_again = blocks_of(joined(blocks, self.dims), self.other)
        return 2 * [shown(dealt_again)] + 2 * [shown(self.with_ghosts_filled(blocks))]


def program(trials):
    text = HEAD
    for axes in sorted({len(trial.dims) for trial in trials}):
        count = "shape" if axes == 1 else " * ".join(f"shape.{axis}" for axis in range(axes))
        text += TRIAL.format(N=axes, SHAPE="int" if axes == 1 else f"({', '.join(['int'] * axes)})", COUNT=count)
    return text + "chor main() {\n" + "".join(f"  {trial.call()}\n" for trial in trials) + "}\n"


# Faces too long for one short message: packed ones, and those that travel from and into the array itself.
LONG_FACES = [
    Trial([2, 2], [1, 4], [True, False], 1, [[2, 1], [600, 501]], "int"),
    Trial([2, 2], [4, 1], [False, True], 2, [[300, 270], [2, 3]], "int"),
    Trial([4, 1, 1], [1, 2, 2], [True, False, True], 1, [[1, 2, 1, 1], [24], [23]], "int"),
]


class Grids(unittest.TestCase):
    def check(self, tool, trials, env=None):
        with tempfile.TemporaryDirectory(prefix="lqc-test-") as folder:
            (Path(folder) / "job.chor").write_text(program(trials))
            outcome = launch.run([*tool, "job.chor"], folder, env, seconds=240)
        self.assertEqual(0, outcome.status, outcome.stderr)
        lines = [json.loads(f"[{line}]") for line in outcome.stdout.splitlines()]
        self.assertEqual(4 * len(trials), len(lines))
        for at, trial in enumerate(trials):
            self.assertEqual(trial.expected(), lines[4 * at:4 * at + 4], f"{tool} {env} {trial}")

    def trials(self, seed, ranks, each):
        rng = random.Random(seed * 100 + ranks)
        return [Trial.some(rng, ranks, axes) for axes in (1, 2, 3, 4) for _ in range(each if axes in (2, 3) else 2)]

    def test_simulator(self):
        # With short messages, every face of some length travels as a long one does.
        short = {"LQC_MAX_MESSAGE_BYTES": "24", "LQC_SYNCHRONOUS_SENDS": "1"}
        for seed in range(ROUNDS):
            for ranks, env in ((1, {}), (2, short), (3, {}), (4, short), (6, short), (8, {}), (18, {})):
                self.check([launch.BIN / "lqc", "sim", "--jit=off", "-n", ranks], self.trials(seed, ranks, 5), env)
        self.check([launch.BIN / "lqc", "sim", "--jit=off", "-n", 4], LONG_FACES)

    def test_reference(self):
        for seed in range(ROUNDS):
            for ranks in (1, 6):
                self.check([launch.BIN / "lqc", "eval", "-n", ranks], self.trials(seed + 1000, ranks, 3))

    def test_mpi(self):
        self.check([*launch.mpirun(4), launch.BIN / "lqc-run", "--jit=off"], LONG_FACES + self.trials(2000, 4, 2))


if __name__ == "__main__":
    unittest.main()
