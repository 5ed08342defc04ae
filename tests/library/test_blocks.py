"""One file from all members: `save_lines`, and blocks of arrays against NumPy."""
import gzip
import unittest

import numpy as np

import block_test
from harness import launch
from job_test import JobTest


class Npy(block_test.BlockTests):
    EXTENSION = ".npy"
    NAME = ""

    def put(self, stem, array):
        np.save(self.folder / stem, array)

    def get(self, stem):
        return np.load(self.folder / f"{stem}.npy")

    def test_many_runs_and_names_that_mpi_cannot_take(self):
        """Three members write in two rounds, and three in one."""
        folders = ["plain", "12:30", "x" * 240]
        for folder in folders:
            (self.folder / folder).mkdir()
        self.run_on("mpi", '''let grid = World.cartesian(World, (2, 3), (false, false));
            let a = each World.full((if coords(grid).0 == 0 { 50000 } else { 2 }, 1), index(World) as u8);
            save_blocks("plain/a.npy", a, grid);''' + "".join(
            f'save_blocks("{folder}/a.npy", each World.a[..2, ..], grid);' for folder in folders[1:]))
        for folder, rows in zip(folders, (50000, 2, 2)):
            self.assertEqual([[0, 1, 2]] * rows + [[3, 4, 5]] * 2, self.get(f"{folder}/a").tolist())

    def test_refusals(self):
        self.put("a", np.zeros((2, 3)))
        grid = "cartesian(World, (0, 0), (false, false))"
        for main, message in {
            f'save_blocks("a.npy", each World.zeros((1, 1 + index(World))), {grid});':
                "the blocks of this `save_blocks` do not tile an array",
            f'save_blocks("a.npy", "u", each World.zeros((1, 1)), {grid});': "holds one array with no name",
            f'save_blocks("no/a.npy", each World.zeros((1, 1)), {grid});': "cannot write no/a.npy: No such file",
            'each World.load_block::<[float]>("a.npy", cartesian(World, 0, false));': "with the shape (2, 3)",
            'let loc Other = World.(World[1]); Other.load_block::<[float]>("a.npy", cartesian(Root, 0, false));':
                "this rank is not a member of the grid",
            'fn get<G>(grid: G) -> [float] { load_block("a.npy", grid) } Root.get(1);': "need a `Grid1`",
        }.items():
            with self.subTest(main):
                self.assert_stops(1, message, main, ranks=2)
        self.assertEqual({"a.npy", "job.chor"}, {path.name for path in self.folder.iterdir()})
        self.assertEqual((2, 3), self.get("a").shape)

    def fail_on_last_rank(self, action, dims):
        self.put("a", np.arange(3))
        (self.folder / "job.chor").write_text(f'''locations World = 0..; location Last = 2;
            extern "libc.so.6" fn chdir(path: string) -> i32;
            extern "libc.so.6" fn signal(number: i32, handler: int) -> int;
            extern "libc.so.6" fn setrlimit(resource: i32, limits: [int]) -> i32;
            chor main() {{
              Last.{{ {action}; }};
              save_blocks("a.npy", each World.zeros((300, 300)), cartesian(World, {dims}, (false, false)));
              each World.print("saved");
            }}''')
        outcome = launch.run([*launch.mpirun(3), launch.BIN / "lqc-run", "job.chor"], self.folder)
        self.assertEqual((1, ""), (outcome.status, outcome.stdout), outcome.stderr)
        self.assertEqual(([0, 1, 2], []), (self.get("a").tolist(), list(self.folder.glob(".*"))))
        return outcome.stderr

    def test_a_rank_that_sees_another_folder(self):
        (self.folder / "other").mkdir()
        self.assertIn("rank 2 (Last): cannot write a.npy: this rank does not see the same folder",
                      self.fail_on_last_rank('chdir("other")', "(1, 3)"))

    def test_a_rank_whose_write_fails(self):
        """It ignores SIGXFSZ, and lowers its RLIMIT_FSIZE to the middle of its part."""
        self.assertIn("rank 2 (Last): cannot write a.npy: ",
                      self.fail_on_last_rank("signal(25, 1); setrlimit(1, [1800000, 1800000])", "(3, 1)"))


class Npz(block_test.NamedBlockTests):
    EXTENSION = ".npz"

    def put(self, stem, array):
        (np.savez_compressed if array.ndim == 2 else np.savez)(self.folder / stem, u=array)

    def get(self, stem, name="u"):
        with np.load(self.folder / f"{stem}.npz") as file:
            return file[name]


class Lines(JobTest):
    def test_each_engine_keeps_the_order(self):
        (self.folder / "job.chor").write_text('''locations World = 0..; locations Pool = 1..; chor main() {
            let lines = each World.map(range(index(World) % 3), |i| "é {index(World)} {i}");
            for path in World.["a.txt", "a.txt.gz", "/dev/stdout"] { save_lines(path, lines); }
            save_lines("pool.txt", each Pool.[""]);
            save_lines("empty.txt", each World.[]);
        }''', encoding="utf-8")
        expected = "".join(f"é {rank} {i}\n" for rank in range(6) for i in range(rank % 3))
        for engine, command in block_test.ENGINES.items():
            with self.subTest(engine):
                for name in ("a.txt", "a.txt.gz", "pool.txt", "empty.txt"):
                    (self.folder / name).write_text("old " * 100)
                self.assertEqual(launch.Outcome(0, expected, ""), launch.run([*command, "job.chor"], self.folder))
                self.assertEqual(expected, gzip.decompress((self.folder / "a.txt.gz").read_bytes()).decode())
                self.assertEqual([expected, "\n" * 5, ""], [(self.folder / name).read_text(encoding="utf-8")
                                                            for name in ("a.txt", "pool.txt", "empty.txt")])

    def test_a_link_and_the_permissions_stay(self):
        (self.folder / "real.txt").touch(0o600)
        (self.folder / "link.txt").symlink_to("real.txt")
        self.printed('save_lines("link.txt", each World.["{index(World)}"]);', ranks=2)
        real = self.folder / "real.txt"
        self.assertEqual(("0\n1\n", 0o600), (real.read_text(), real.stat().st_mode & 0o777))


if __name__ == "__main__":
    unittest.main()
