"""What holds for both kinds of file that keep arrays by name."""
import numpy as np

from harness import launch
from job_test import JobTest

OURS = {"float": "f8", "f32": "f4", "int": "i8", "i32": "i4", "u8": "u1", "u32": "u4", "u64": "u8", "bool": "?",
        "complex": "c16"}
THEIRS = ("?", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", "g")
SHAPES = [(0,), (7,), (5, 3), (3, 0), (0, 3), (5, 2, 3), (2, 3, 4, 2), (9001, 2)]


def array_type(array, element):
    return f"Array{array.ndim}<{element}>"


class ArchiveTests(JobTest):
    """A subclass has the file's name, and `store` and `fetch`, which use the other implementation."""
    FILE = ""

    def copy(self, arrays):
        """Stores (array, element) pairs, loads and saves each with lqc, and compares what comes back."""
        self.store({f"a{i}": array for i, (array, _) in enumerate(arrays)})
        self.printed("Root.{" + "".join(
            f'save("out{self.FILE}", "a{i}", load::<{array_type(array, element)}>("{self.FILE}", "a{i}"));'
            for i, (array, element) in enumerate(arrays)) + "};")
        copies = self.fetch("out" + self.FILE)
        self.assertEqual(len(arrays), len(copies))
        for i, (array, element) in enumerate(arrays):
            with self.subTest(dtype=array.dtype.str, shape=array.shape, element=element):
                copy = copies[f"a{i}"]
                self.assertEqual((np.dtype(OURS[element]), array.shape), (copy.dtype, copy.shape))
                self.assertEqual(array.astype(copy.dtype).tobytes(), copy.tobytes())

    def test_each_type_and_byte_order(self):
        arrays = [(np.array([0, 1, 1], order + name), element) for name in THEIRS for order in "<>"
                  for element in ("float", "int") if order + name != ">g"]
        arrays += [(np.array([[1, 0], [0, 1]], "i2"), element) for element in OURS]
        arrays += [(np.array([1 - 2.5j, complex(0, np.inf)], name), "complex")
                   for name in ("<c8", ">c8", "<c16", ">c16")]
        arrays += [(np.array([np.finfo("f8").max, -0.0, np.nan, 5e-324]), "float"),
                   (np.array([2**64 - 1], "u8"), "u64"), (np.array([True, False]), "bool")]
        self.copy(arrays)

    def test_each_shape_and_order(self):
        self.copy([(np.arange(np.prod(shape)).reshape(shape).astype(dtype, order=order), "float")
                   for shape in SHAPES for order, dtype in (("C", "<f8"), ("F", ">i4"))])

    def test_saving_keeps_the_other_names(self):
        self.store({"old": np.eye(2), "u": np.zeros(100)})
        (self.folder / self.FILE).chmod(0o640)
        (self.folder / f"link{self.FILE}").symlink_to(self.FILE)
        self.printed(f'Root.{{ save("link{self.FILE}", "u", [1, 2]); save("{self.FILE}", "run/é", [true]); }};')
        self.assertEqual({"old": [[1, 0], [0, 1]], "u": [1, 2], "run/é": [True]},
                         {name: array.tolist() for name, array in self.fetch(self.FILE).items()})
        self.assertEqual(0o640, (self.folder / self.FILE).stat().st_mode & 0o777)

    def test_saving_again_gives_the_same_bytes_and_does_not_grow(self):
        self.printed(f'''Root.{{ for name in ["a", "b"] {{ save(name + "{self.FILE}", "u", array(5000, 1.5)); }}
            for i in 0..5 {{ save("{self.FILE}", "u", array(5000, 1.5)); }} }};''')
        once = (self.folder / f"a{self.FILE}").read_bytes()
        self.assertEqual(once, (self.folder / f"b{self.FILE}").read_bytes())
        self.assertLess((self.folder / self.FILE).stat().st_size, 1.2 * len(once))

    def test_ranks_that_save_at_once_lose_no_name(self):
        (self.folder / "job.chor").write_text(f'''locations World = 0..;
            chor main() {{ each World.{{ for i in 0..4 {{ save("{self.FILE}", "{{rank(self)}}{{i}}", [i]); }} }}; }}''')
        outcome = launch.run([*launch.mpirun(3), launch.BIN / "lqc-run", "job.chor"], self.folder)
        self.assertEqual(launch.Outcome(0, "", ""), outcome)
        self.assertEqual(12, len(self.fetch(self.FILE)))

    def test_messages_say_what_the_file_has(self):
        self.store({"u": np.full((2, 3), 0.5), "z": np.array([1j]), "one": np.float64(2.5)})
        file = self.FILE
        for call, message in {
            f'load::<[float]>("{file}", "v")': f'{file} has no array "v"; it has ',
            f'load::<[float]>("{file}")': '"z"',
            f'load::<Array1<float>>("{file}", "u")':
                f'"u" in {file} holds float64 with the shape (2, 3), which is no `Array1<float>`; '
                'load it as `Array2<float>`',
            f'load::<Array2<int>>("{file}", "u")': "holds the float64 0.5, which `int` cannot hold exactly",
            f'load::<[float]>("{file}", "z")': "holds complex128 numbers, which `float` cannot hold",
            f'load::<[float]>("no{file}", "u")': f"cannot read no{file}: No such file",
            f'save("{file}", [1])': "holds arrays by name",
            f'save("no/{file}", "u", [1])': f"cannot write no/{file}: No such file",
        }.items():
            with self.subTest(call):
                self.assertEqual(1, self.assert_stops(1, message, f"Root.{call};").stderr.count("\n"))
        self.assertEqual(["[2.5]"], self.printed(f'Root.print(load::<[float]>("{file}", "one"));'))

    def assert_unchanged(self, data):
        self.assertEqual(data, (self.folder / self.FILE).read_bytes())
        self.assertEqual({self.FILE, "job.chor"}, {path.name for path in self.folder.iterdir()})

    def test_a_damaged_file_is_refused_and_left_alone(self):
        self.store({"u": np.arange(5000.0)})
        whole = (self.folder / self.FILE).read_bytes()
        for data in (whole[:len(whole) // 2], b"notes\n"):
            (self.folder / self.FILE).write_bytes(data)
            for call in (f'load::<[float]>("{self.FILE}", "u")', f'save("{self.FILE}", "v", [1])'):
                outcome = self.assert_stops(1, self.FILE, f"Root.{call};")
                self.assertRegex(outcome.stderr, "cut short|truncated|is not an")
                self.assert_unchanged(data)

    def save_with_little_room(self, on_signal):
        self.store({"u": np.arange(10.0)})
        old = (self.folder / self.FILE).read_bytes()
        (self.folder / "job.chor").write_text(
            f'location A; chor main() {{ A.save("{self.FILE}", "u", array(100000, 1)); }}')
        script = f"trap {on_signal} XFSZ; ulimit -c 0; ulimit -f 200; exec {launch.BIN}/lqc sim job.chor"
        return old, launch.run(["sh", "-c", script], self.folder)

    def test_a_failed_write_leaves_the_old_file(self):
        old, outcome = self.save_with_little_room("''")
        self.assertEqual(1, outcome.status)
        self.assertIn(f"cannot write {self.FILE}: File too large", outcome.stderr)
        self.assert_unchanged(old)

    def test_a_killed_job_leaves_the_old_file(self):
        old, outcome = self.save_with_little_room("-")
        self.assertNotEqual(0, outcome.status)
        self.assertEqual(old, (self.folder / self.FILE).read_bytes())
