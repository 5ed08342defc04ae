"""Holds the library's files and math to other implementations: NumPy, Matplotlib and Python's own."""
import csv
import itertools
import math
import unittest

import numpy as np

from job_test import JobTest

OURS = {"float": "f8", "f32": "f4", "int": "i8", "i32": "i4", "u8": "u1", "u32": "u4", "u64": "u8"}
DTYPES = ("b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", "g")


def extremes(dtype):
    """Values that use the whole of the type, as far as `int` or `float` holds them."""
    if dtype.kind == "b":
        return [False, True]
    if dtype.kind == "f":
        limits = np.finfo(dtype if dtype.itemsize <= 8 else "f8")
        return [limits.min, limits.max, limits.smallest_subnormal, limits.eps, -0.0, np.inf, np.nan]
    return [np.iinfo(dtype).min, min(np.iinfo(dtype).max, 2**63 - 1), 1]


class NumPy(JobTest):
    def copy_all(self, arrays, element, ranks=1):
        """Reads each saved array in blocks and writes it again. Gives what NumPy then loads."""
        self.printed(f'''for i in World.(0..{len(arrays)}) {{
            let all = gather(each World.read_npy_block::<{element}>("{{i}}.npy", World), Root);
            Root.write_npy("{{i}}.out.npy", all, npy_shape("{{i}}.npy")); }}''', ranks=ranks)
        for i, array in enumerate(arrays):
            copy = np.load(self.folder / f"{i}.out.npy")
            with self.subTest(dtype=array.dtype.str, shape=array.shape, element=element, ranks=ranks):
                self.assertEqual((np.dtype(OURS[element]), array.shape), (copy.dtype, copy.shape))
                self.assertEqual(array.astype(copy.dtype).tobytes(), copy.tobytes())

    def save(self, arrays):
        for i, (array, version) in enumerate(zip(arrays, itertools.cycle([(1, 0), (2, 0), (3, 0)]))):
            with open(self.folder / f"{i}.npy", "wb") as file:
                np.lib.format.write_array(file, array, version)
        return arrays

    def test_each_type_and_byte_order(self):
        dtypes = [np.dtype(order + name) for name in DTYPES for order in "<>"]
        for element, kinds in (("float", "f"), ("int", "biu")):
            arrays = [np.array(extremes(dtype), dtype) for dtype in dtypes if dtype.kind in kinds]
            self.copy_all(self.save(arrays), element)
            names = self.printed(f'Root.{{ for i in 0..{len(arrays)} {{ print(npy_dtype("{{i}}.npy")); }} }};')
            self.assertEqual([array.dtype.name for array in arrays], names)
        self.copy_all(self.save([np.array([2**64 - 1, 2**63], "u8"), np.array([2.0**63], "f4")]), "u64")
        for element in OURS:
            self.copy_all(self.save([np.array([0, 1, 127], dtype) for dtype in dtypes]), element)

    def test_each_shape_and_order_in_blocks(self):
        shapes = [(), (0,), (1,), (7,), (5, 3), (1, 4), (4, 1), (3, 0), (0, 3), (5, 2, 3), (2, 3, 4, 2), (9001, 2)]
        arrays = self.save([np.arange(math.prod(shape)).reshape(shape).astype(dtype, order=order)
                            for shape in shapes for order in "CF" for dtype in ("<f8", ">i4")])
        for ranks in (1, 3, 8):
            self.copy_all(arrays, "float", ranks)

    def test_blocks_follow_scatter(self):
        np.save(self.folder / "a.npy", np.zeros((8, 2)))
        self.assertEqual(["[6, 6, 4]"], self.printed(
            'let n = gather(each World.[len(read_npy_block::<float>("a.npy", World))], Root); Root.print(n);', ranks=3))

    def test_nothing_is_rounded(self):
        for value, dtype, element in [(0.1, "f8", "f32"), (1e300, "f8", "f32"), (2**53 + 1, "i8", "float"),
                                      (2**63, "u8", "int"), (2.0**63, "f8", "int"), (np.nan, "f4", "i32"),
                                      (-1, "i1", "u8"), (256, "i2", "u8"), (2**31, "u4", "i32"),
                                      (2**32, "i8", "u32"), (-1, "i8", "u64"), (2.0**64, "f8", "u64")]:
            with self.subTest(value=value, element=element):
                np.save(self.folder / "a.npy", np.array([0, value], dtype))
                self.assert_stops(1, f"which `{element}` cannot hold", f'Root.read_npy::<{element}>("a.npy");')


class Others(JobTest):
    def test_png(self):
        from matplotlib.image import imread
        self.printed('''Root.{ for n in [1, 3, 4] {
            write_png("{n}.png", 5, 2, tabulate(10 * n, |i| (6 * i) as u8)); } };''')
        for channels in (1, 3, 4):
            image = imread(self.folder / f"{channels}.png")
            self.assertEqual((2, 5), image.shape[:2])
            self.assertEqual(list(range(0, 60 * channels, 6)), np.rint(image * 255).ravel().tolist())

    def test_csv(self):
        self.printed(r'Root.write_csv("a.csv", ["a b", "c"], [("é, \"x\"\n y ", 0.1), ("=1+1", -1.0e-300)]);')
        with open(self.folder / "a.csv", encoding="utf-8-sig", newline="") as file:
            self.assertEqual([["a b", "c"], ['é, "x"\n y ', "0.1"], ["'=1+1", "-1e-300"]], list(csv.reader(file)))

    def test_math(self):
        others = {"cbrt": np.cbrt, "exp2": np.exp2, "rint": np.rint, "nearbyint": np.rint, "ln": math.log,
                  "tgamma": math.gamma, "logb": lambda x: math.frexp(x)[1] - 1, "fmin": min, "fmax": max,
                  "fdim": lambda x, y: x - y}
        unary = """sqrt cbrt rint nearbyint exp exp2 expm1 log ln log2 log10 log1p logb sin cos tan asin acos atan
                   sinh cosh tanh asinh atanh erf erfc tgamma lgamma fabs"""
        calls = [(name, [0.375]) for name in unary.split()] + [("acosh", [1.5])]
        calls += [(name, [2.75, 1.5]) for name in "pow atan2 hypot fmod remainder fdim fmin fmax".split()]
        for element, tolerance in (("float", 1e-14), ("f32", 1e-6)):
            code = ", ".join(f"{name}({', '.join(f'{x} as {element}' for x in xs)})" for name, xs in calls)
            lines = self.printed(f"Root.{{ for y in [{code}] {{ print(y); }} }};")
            for (name, xs), line in zip(calls, lines, strict=True):
                expected = (others.get(name) or getattr(math, name))(*xs)
                self.assertAlmostEqual(expected, float(line), delta=abs(expected) * tolerance, msg=name)


if __name__ == "__main__":
    unittest.main()
