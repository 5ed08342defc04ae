"""`complex` against C's, which the program calls as externs."""
import cmath
import itertools
import math
import os
import random
import sys
import unittest
from fractions import Fraction
from pathlib import Path

import numpy as np
from harness import launch
from job_test import JobTest

PLUGIN = Path(os.environ.get("LQC_BUILD", launch.BIN.parent)) / "tests/library/libplugin.so"
DECLARATIONS = """
extern fn c_multiply(a: complex, b: complex) -> complex;
extern fn c_divide(a: complex, b: complex) -> complex;
extern fn scale_all(inout zs: [complex], n: int, inout factor: complex);
extern "libm.so.6" fn cexp(z: complex) -> complex;
extern "libm.so.6" fn clog(z: complex) -> complex;
extern "libm.so.6" fn csqrt(z: complex) -> complex;
extern "libm.so.6" fn cabs(z: complex) -> float;
extern "libm.so.6" fn carg(z: complex) -> float;
"""
SPECIAL = [0.0, -0.0, 1.0, -1.0, math.inf, -math.inf, math.nan]
EXTREME = [5e-324, -3e-310, 1e-300, 1e-160, 0.6, -0.8, 709.9, -745.0, 1e160, -1e300, sys.float_info.max]


def grid(parts):
    return [complex(*pair) for pair in itertools.product(parts, repeat=2)]


def ordinary(count):
    draw = random.Random(1)
    return [cmath.rect(draw.choice([1.0, math.exp(draw.uniform(-6, 6))]), draw.uniform(-4, 4)) for _ in range(count)]


def is_near(a, b, scale=0.0):
    if not (math.isfinite(a) and math.isfinite(b)):
        return repr(a) == repr(b)
    return abs(a - b) <= 8 * math.ulp(max(abs(b), scale))


class Complex(JobTest):
    def compute(self, expressions, pairs):
        """The value of each expression, for each pair a and b."""
        np.save(self.folder / "in.npy", np.array(pairs, complex).view(float))
        self.printed(f'''Root.{{
            let results = map(chunks(read_npy::<float>("in.npy"), 4), |x| {{
              let (a, b) = (complex(x[0], x[1]), complex(x[2], x[3]));
              flatten(map([{expressions}], |z| [z.re, z.im])) }});
            write_npy("out.npy", flatten(results)); }};''', DECLARATIONS, options=[f"--plugin={PLUGIN}"])
        return zip(pairs, np.load(self.folder / "out.npy").view(complex).reshape(len(pairs), -1).tolist())

    def test_functions(self):
        pairs = [(z, 0) for z in grid(SPECIAL + EXTREME) + ordinary(300)]
        for ours, theirs in [("exp(a)", "cexp(a)"), ("log(a)", "clog(a)"), ("sqrt(a)", "csqrt(a)"),
                             ("complex(abs(a), arg(a))", "complex(cabs(a), carg(a))")]:
            wrong = []
            for (z, _), (got, wanted) in self.compute(f"{ours}, {theirs}", pairs):
                if math.isnan(wanted.real) and math.isnan(z.imag):  # C leaves the other part's sign open.
                    got, wanted = (complex(w.real, abs(w.imag)) for w in (got, wanted))
                if not (is_near(got.real, wanted.real) and is_near(got.imag, wanted.imag)):
                    wrong.append((z, got, wanted))
            self.assertEqual([], wrong, ours)

    def test_products_and_quotients(self):
        numbers = ordinary(400)
        for (a, b), results in self.compute("a * b, c_multiply(a, b), a / b, c_divide(a, b), a / a",
                                            list(zip(numbers, numbers[1:]))):
            self.assertEqual(results[1], results[0])
            self.assertLessEqual(abs(results[2] - results[3]), 4 * math.ulp(abs(a / b)))
            self.assertAlmostEqual(1, results[4], delta=1e-15)

    def test_quotients_of_zeros_and_infinities(self):
        def kind(z):
            return "infinite" if cmath.isinf(z) else "nan" if cmath.isnan(z) else z
        pairs = list(itertools.product(grid(SPECIAL), repeat=2))
        self.assertEqual([], [(pair, ours, theirs) for pair, (ours, theirs) in
                              self.compute("a / b, c_divide(a, b)", pairs) if kind(ours) != kind(theirs)])

    def test_quotients_at_the_ends_of_the_range(self):
        draw = random.Random(2)
        parts = [draw.choice([-1, 1.3]) * 2.0 ** draw.choice([draw.randint(-1074, 1023), 1023, -1070])
                 for _ in range(8000)]
        wrong = []
        for (a, b), (got,) in self.compute("a / b", np.array(parts).view(complex).reshape(-1, 2).tolist()):
            p, q, r, s = map(Fraction, (a.real, a.imag, b.real, b.imag))
            exact = [(p * r + q * s) / (r * r + s * s), (q * r - p * s) / (r * r + s * s)]
            if max(map(abs, exact)) < sys.float_info.max:
                size = float(max(map(abs, exact)))
                if not (is_near(got.real, float(exact[0]), size) and is_near(got.imag, float(exact[1]), size)):
                    wrong.append((a, b, got))
        self.assertEqual([], wrong)

    def test_arrays_and_inout_reach_c(self):
        self.assertEqual(["[-2.0+1.0i, 0.0+3.0i] 0.0-1.0i"], self.printed('''Root.{
            var (zs, factor) = ([complex(1.0, 2.0), complex(3.0, 0.0)], complex(0.0, 1.0));
            scale_all(&zs, 2, &factor);
            print("{zs} {factor}"); };''', DECLARATIONS, options=[f"--plugin={PLUGIN}"]))


if __name__ == "__main__":
    unittest.main()
