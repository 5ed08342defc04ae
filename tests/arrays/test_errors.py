"""What does not fit is reported with its line and its shapes."""
import unittest

from harness import launch
from library.job_test import JobTest

ARRAYS = "var a = full((2, 3), 1.0); var v = full(4, 1.0); var xs = [1, 2, 3]; let big = 1 << 40;"
HELPERS = """
fn shorten(inout v: Array1<float>) { v = v[1..]; }
fn third(xs: [int]) -> int { xs[2] }
"""

FAILURES = {
    "a[2, 0]": "index [2, 0] is out of range for shape (2, 3)",
    "a[0, -1] = 0.0": "index [0, -1] is out of range for shape (2, 3)",
    "v[4]": "index 4 is out of range for length 4",
    "v[1..3][2]": "index 2 is out of range for length 2",
    "a[.., 1..4]": "slice [0..2, 1..4] is out of range for shape (2, 3)",
    "a[2, ..]": "slice [2, 0..3] is out of range for shape (2, 3)",
    "v[3..1]": "slice 3..1 is out of range for length 4",
    "v[-1..2 by 2]": "slice -1..2 by 2 is out of range for length 4",
    "v[3..0 by -1]": "the slice 3..0 ends before it starts: `a..b by -1` goes down from b - 1",
    "v[0..4 by 0]": "the step of a range cannot be 0",
    "for i in 0..4 by len(xs) - 3 { }": "the step of a range cannot be 0",
    "a + transpose(a)": "an array of shape (2, 3) cannot be combined with one of shape (3, 2)",
    "dot(v, a[0, ..])": "an array of length 4 cannot be combined with one of length 3",
    "a[.., 0] = v": "an array of length 4 does not fit a target of length 2",
    "a += full((2, 2), 1.0)": "an array of shape (2, 2) does not fit a target of shape (2, 3)",
    "xs[0..3 by 2] = [1]": "an array of length 1 does not fit a target of length 2",
    "shorten(&a[0, ..])": "an array of length 2 does not fit a target of length 3",
    "reshape(a, (4, 2))": "6 elements do not make an array of shape (4, 2)",
    "reshape(a, (-2, -3))": "an array cannot have shape (-2, -3)",
    "zeros((2, -1))": "an array cannot have shape (2, -1)",
    "zeros((big, big))": "cannot allocate an array of shape (1099511627776, 1099511627776)",
    "generate((big, 1000), |y, x| 0)": "cannot allocate an array of shape (1099511627776, 1000)",
    "transpose(a, (1, 1))": "`transpose` needs each axis from 0 to 1 once, not (1, 1)",
    "max(a[0..0, ..])": "an empty array, of shape (0, 3), has no max",
    "full(100, 1) / generate(100, |i| 70 - i)": "division by zero",
}

REFUSALS = {
    "a[0]": "`Array2<float>` takes 2 indices, not 1",
    "xs[0, 1]": "`[int]` takes 1 index, not 2",
    "a[0.0, 1]": "expected `int`, found `float`",
    "a + v": "there is no broadcasting",
    "a * 2": "write it with a fraction",
    "v + [1.0]": "expected `Array1<float>`, found `[float]`",
    "v = [1.0]": "`reshape(xs, shape)` makes a numeric array",
    "sort(v)": "`flatten(a)` gives the elements",
    "v = 0.0": "to set every element, assign a slice",
    "let square = |x| x * x; square(v)": "it must be known here to be an array",
    "a < a": "`<` does not compare arrays element by element",
    "v == 1.0": "`==` does not compare arrays element by element",
    "a[.., 0] = a": "expected `Array1<float>`, found `Array2<float>`",
    "a[0, ..][1] = 2.0": "cannot assign",
    "sqrt(full(2, 1))": "`sqrt` needs a `float` or an `f32`, not `int`",
    'sum(full(2, "x"))': "`sum` needs numbers, not `string`",
    "let s: Array1<string> = zeros(2)": "`zeros` needs numbers, not `string`",
    "reshape(xs, (1, 1, 1, 1, 3))": "an array has 1 to 4 axes, not 5",
    "for row in a { }": "`for` needs an array with one axis",
    '"text"[0..4 by 2]': "a slice of a `string` cannot have a step",
    "Array1([1.0], 5)": "is made only by the library",
    "a._shape": "there is no `Array2` field `_shape`",
}


class Errors(JobTest):
    def stops(self, status, statement, message, **keywords):
        with self.subTest(statement=statement, **keywords):
            outcome = self.assert_stops(status, message, f"Root.{{ {ARRAYS}\n{statement}; }};", HELPERS, **keywords)
            self.assertIn("job.chor:3", outcome.stderr)

    def test_failures(self):
        for statement, message in FAILURES.items():
            self.stops(1, statement, message, options=["--jit=off"])
            self.stops(1, statement, message, env={"LQC_JIT_THRESHOLD": "0"})

    def test_a_slice_that_is_not_copied_is_still_checked_against_its_own_length(self):
        self.stops(1, "third(xs[0..2])", "index 2 is out of range for length 2")

    def test_a_choreographic_loop_cannot_have_a_step_of_0(self):
        self.assert_stops(1, "the step of a range cannot be 0", "for i in Root.(0..4 by 0) { Root.print(i); }")
        self.assertIn("cannot be 0", launch.run([launch.BIN / "lqc", "eval", "job.chor"], self.folder).stderr)

    def test_refusals(self):
        for statement, message in REFUSALS.items():
            self.stops(2, statement, message)


if __name__ == "__main__":
    unittest.main()
