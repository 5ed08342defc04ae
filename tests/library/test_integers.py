"""Every integer type against Python's unbounded integers."""
import itertools
import unittest

import numpy as np
from job_test import JobTest

TYPES = {"int": (64, True), "i32": (32, True), "u8": (8, False), "u32": (32, False), "u64": (64, False)}


class Model:
    def __init__(self, name):
        self.bits, signed = TYPES[name]
        self.least = -(1 << (self.bits - 1)) if signed else 0
        self.most = self.least + (1 << self.bits) - 1
        self.samples = sorted({self.least, self.least + 1, 1, 7, self.most // 2, self.most // 2 + 1, self.most - 2,
                               self.most, self.wrap(-1), self.wrap(0x9E3779B97F4A7C15)})

    def wrap(self, x):
        return (x - self.least) % (1 << self.bits) + self.least

    def digits(self, x):
        return format(x % (1 << self.bits), f"0{self.bits}b")

    def rotate(self, x, k):
        digits = self.digits(x)
        return int(digits[k % self.bits:] + digits[:k % self.bits], 2)

    def operations(self):
        def quotient(a, b):
            return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
        return {"a + b": lambda a, b: a + b, "a - b": lambda a, b: a - b, "a * b": lambda a, b: a * b,
                "a / (b | 1)": lambda a, b: quotient(a, b | 1),
                "a % (b | 1)": lambda a, b: a - quotient(a, b | 1) * (b | 1),
                "a << b": lambda a, b: a << b % self.bits, "a >> b": lambda a, b: a >> b % self.bits,
                "-a": lambda a, b: -a, "!a": lambda a, b: ~a, "abs(a)": lambda a, b: abs(a),
                "min(a, b)": min, "max(a, b)": max, "pow(a, max(b, 0))": lambda a, b: pow(a, max(b, 0), 1 << 64),
                "rotate_left(a, b)": self.rotate, "rotate_right(a, b)": lambda a, b: self.rotate(a, -b),
                "count_ones(a) as T": lambda a, b: self.digits(a).count("1"),
                "leading_zeros(a & b) as T": lambda a, b: (self.digits(a & b) + "1").index("1"),
                "trailing_zeros(a & b) as T": lambda a, b: (self.digits(a & b)[::-1] + "1").index("1"),
                "(a < b) as T": lambda a, b: a < b, "(a >= b) as T": lambda a, b: a >= b,
                "((1, Some(a)) < (1, Some(b))) as T": lambda a, b: a < b, "([a] <= [b]) as T": lambda a, b: a <= b}


class Integers(JobTest):
    def assert_prints(self, expected, main, ranks=1):
        for options, env in ((["--jit=off"], {}), ([], {"LQC_JIT_THRESHOLD": "0"})):
            lines = self.printed(main, options=options, env=env, ranks=ranks)
            self.assertEqual([str(line) for line in expected], lines)

    def test_operators(self):
        for name in TYPES:
            model = Model(name)
            operations = model.operations()
            code = ", ".join(operations).replace("as T", f"as {name}")
            expected = [[model.wrap(f(a, b)) for f in operations.values()]
                        for a, b in itertools.product(model.samples, repeat=2)]
            self.assert_prints(expected, f"""Root.{{ let xs: [{name}] = {model.samples};
                for a in xs {{ for b in xs {{ print([{code}]); }} }} }};""")

    def test_conversions(self):
        reals = [-1e30, -2.0**63, -1.5, 0.99, 255.5, 2.0**31, 2.0**32, 2.0**63, 2.0**64 - 2048, 2.0**64]
        main, expected = "", []
        for name in TYPES:
            model = Model(name)
            casts = ", ".join(f"x as {to}" for to in TYPES)
            main += f"""Root.{{ let xs: [{name}] = {model.samples};
                for x in xs {{ print(({casts})); print("{{x as float:.0f}} {{x as f32:.0f}} {{x:x}}"); }}
                print(map({reals} + [NAN], |x| x as {name})); }};"""
            for x in model.samples:
                single = np.array(x, "u8" if x > 0 else "i8").astype("f4")
                expected += [tuple(Model(to).wrap(x) for to in TYPES), f"{float(x):.0f} {single:.0f} {x:x}"]
            expected.append([min(max(int(x), model.least), model.most) for x in reals] + [0])
        self.assert_prints(expected, main)

    def test_sorting_and_reductions(self):
        main, expected = "", []
        for name in TYPES:
            model = Model(name)
            xs = [model.most - 2, 7, model.wrap(0x9E3779B97F4A7C15)]
            main += f"""let xs = World.{{ let xs: [{name}] = {xs}; xs }};
                let x = each World.(xs[index(World)]);
                let (a, b) = (reduce(x, sum, Root), reduce(x, product, Root));
                let (c, d) = (reduce(x, min, Root), reduce(each World.[x], max, Root));
                Root.print((a, b, c, d, sort(xs), argsort(xs)));"""
            expected.append((model.wrap(sum(xs)), model.wrap(xs[0] * xs[1] * xs[2]), min(xs), [max(xs)], sorted(xs),
                             sorted(range(3), key=xs.__getitem__)))
        self.assert_prints(expected, main, ranks=3)


if __name__ == "__main__":
    unittest.main()
