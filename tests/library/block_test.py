"""What holds for `load_block` and `save_blocks` in every format."""
import numpy as np

from harness import launch
from harness.blocks import blocks_of
from job_test import JobTest

# The shape, the dims of the grid, the language's element type, and how the other side stores it.
DEALS = [((7,), (6,), "int", "<i8"), ((4,), (6,), "u8", "u1"), ((0,), (6,), "float", "<f8"),
         ((5, 7), (3, 2), "float", ">f4"), ((2, 700), (3, 2), "float", "<f8"), ((9, 4), (1, 6), "bool", "?"),
         ((13, 3), (6, 1), "complex", "<c16"), ((3, 0), (2, 3), "f32", "<f4"), ((3, 5, 4), (2, 1, 3), "i32", "<i4"),
         ((2, 3, 4, 5), (1, 3, 2, 1), "float", "<i2")]
ENGINES = {"sim": [launch.BIN / "lqc", "sim", "-n", 6], "eval": [launch.BIN / "lqc", "eval", "-n", 6],
           "mpi": [*launch.mpirun(6), launch.BIN / "lqc-run"]}


def spelled(values):
    return f"({', '.join(map(str, values))})"


class BlockTests(JobTest):
    """A subclass has the extension, and `put` and `get`, which use the other implementation."""
    EXTENSION = ""
    NAME = ', "u"'

    def place(self, stem):
        return f'"{stem}{self.EXTENSION}"{self.NAME}'

    def run_on(self, engine, main):
        (self.folder / "job.chor").write_text(f"location Root = 0; locations World = 0..; chor main() {{\n{main}\n}}\n")
        outcome = launch.run([*ENGINES[engine], "job.chor"], self.folder)
        self.assertEqual((0, ""), (outcome.status, outcome.stderr))
        return outcome.stdout.splitlines()

    def test_blocks_go_both_ways_on_each_engine(self):
        random = np.random.default_rng(1)
        arrays = [random.integers(0, 2 if dtype == "?" else 200, shape).astype(dtype, order="CF"[i % 2])
                  for i, (shape, _, _, dtype) in enumerate(DEALS)]
        for i, array in enumerate(arrays):
            self.put(f"in{i}", array)
        for engine in ENGINES:
            # Each member reads the file as soon as the collective returns.
            printed = self.run_on(engine, "".join(f'''do {{
                let grid = World.cartesian(World, {spelled(dims)}, {spelled(["false"] * len(dims))});
                let a = each World.load_block::<Array{len(dims)}<{element}>>({self.place(f"in{i}")}, grid);
                save_blocks({self.place(f"{engine}{i}")}, a, grid);
                let same = each World.(load_block({self.place(f"{engine}{i}")}, grid) == a);
                let seen = gather(each World.[(shape(a), same)], Root);
                Root.print(seen); }};''' for i, (_, dims, element, _) in enumerate(DEALS)))
            for i, (array, (_, dims, _, _)) in enumerate(zip(arrays, DEALS)):
                with self.subTest(engine=engine, deal=DEALS[i]):
                    shapes = [spelled(b.shape) if b.ndim > 1 else len(b) for b in blocks_of(array, dims)]
                    self.assertEqual("[" + ", ".join(f"({shape}, true)" for shape in shapes) + "]", printed[i])
                    np.testing.assert_array_equal(array, self.get(f"{engine}{i}"))
        self.assertEqual([], list(self.folder.glob(".*")))

    def test_blocks_of_any_sizes(self):
        self.printed(f'''let grid = World.cartesian(World, (3, 2), (false, false));
            let a = each World.{{ let (y, x) = coords(grid); full(([2, 0, 1][y], [1, 3][x]), index(World)) }};
            save_blocks({self.place("a")}, a, grid);''', ranks=6)
        self.assertEqual([[0, 1, 1, 1], [0, 1, 1, 1], [4, 5, 5, 5]], self.get("a").tolist())

    def test_a_full_disk_leaves_the_old_file(self):
        self.put("a", np.arange(3))
        (self.folder / "job.chor").write_text(f'''locations World = 0..; chor main() {{
            save_blocks({self.place("a")}, each World.zeros(50000), cartesian(World, 0, false)); }}''')
        script = f"trap '' XFSZ; ulimit -f 200; exec {launch.BIN}/lqc sim -n 3 job.chor"
        outcome = launch.run(["sh", "-c", script], self.folder)
        self.assertEqual(1, outcome.status)
        self.assertIn(f"cannot write a{self.EXTENSION}: File too large", outcome.stderr)
        self.assertEqual(([0, 1, 2], []), (self.get("a").tolist(), list(self.folder.glob(".*"))))


class NamedBlockTests(BlockTests):
    def test_teams_that_save_at_once_lose_no_name(self):
        self.put("a", np.arange(3))
        for seed in range(3):
            self.printed(f'''on Row, r in teams(each World.(index(World) / 2)) {{
                save_blocks("a{self.EXTENSION}", Row."team{{r}}", each Row.[{seed}, index(World)],
                            cartesian(Row, 0, false));
                }};''', ranks=6, options=[f"--seed={seed}"])
            self.assertEqual([[0, 1, 2]] + [[seed, 2 * r, seed, 2 * r + 1] for r in range(3)],
                             [self.get("a", name).tolist() for name in ("u", "team0", "team1", "team2")])
