"""Statements that need no temporary array run with no room for one."""
import unittest

from limits.capped import SANITIZED, CappedTest, in_fn

# One array of 256 MiB fits, and a second does not.
MEBIBYTES = 448
HELPERS = """
const N: int = 4096;
fn corner(a: Array2<float>) -> float { let inner = a[1.., 1..]; inner[0, 0] }
fn scale(inout a: Array2<float>, by: float) { a *= by; }
fn ends(xs: [float]) -> float { xs[0] + xs[len(xs) - 1] }
fn set_first(inout xs: [float]) { xs[0] = 5.0; }
"""
GRID = "var a = full((N, 2 * N), 1.0);"
LIST = "var xs = array(2 * N * N, 1.0);"

IN_PLACE = {
    f"{GRID} a = 2.0 * a + sqrt(a); print(a[0, 0]);": "3.0",
    f"{GRID} a[1.., ..] += a[1.., ..] * a[1.., ..]; print(a[1, 0]);": "2.0",
    f"{GRID} a[1, ..] = a[0, ..] + a[2, ..]; a[0, 1..] = 3.0 * a[0, ..2 * N - 1]; print(a[..2, 1]);": "[3.0, 2.0]",
    f"{GRID} print(sum(map(a[1.., 1..] - transpose(transpose(a))[1.., 1..], |x| x + 1.0)));": "33542145.0",
    f"{GRID} scale(&a[1.., 1..], 2.0); print(corner(a[.., 1..]));": "2.0",
    f"{GRID} var b = reshape(a, (2 * N, N)); b[0, 0] = 4.0; print(flatten(b)[0]);": "4.0",
    "var g = [full((N, 2 * N), 1.0)]; g[0][0, ..] = g[0][1, ..] * 2.0; g[0] += 1.0; print(g[0][0, 0]);": "3.0",
    f"{LIST} set_first(&xs[1..]); print(ends(xs[1..]));": "6.0",
    f"{LIST} let few = xs[..2]; xs[0] = 2.0; print((few, xs[0]));": "([1.0, 1.0], 2.0)",
    f"{LIST} let few = xs[..2]; let ys = array(2 * N * N, 2.0); print(few[0] + ys[0]);": "3.0",
}


class Copies(CappedTest):
    def run_capped(self, code):
        return self.lqc("sim -n 3 --jit=off", in_fn(code, HELPERS), mebibytes=MEBIBYTES)

    def test_no_second_array_is_made(self):
        for code, printed in IN_PLACE.items():
            with self.subTest(code):
                outcome = self.run_capped(code)
                self.assertEqual((0, printed + "\n"), (outcome.status, outcome.stdout), outcome.stderr)

    def test_halo_fills_its_array_in_place(self):
        program = """locations World = 0..;
        chor refresh(inout u: Array2<float>@each World) { halo(&u, World.cartesian(World, (0, 0), (true, true)), 1); }
        chor main() {
          var u = each World.full((4096, 8192), 1.0);
          each World.{ u[1, 1] = 2.0; };
          halo(&u, World.cartesian(World, (0, 0), (false, true)), 1);
          for _ in 0..2 { refresh(&u); }
          each World.print(u[4095, 8191]);
        }"""
        outcome = self.lqc("sim -n 1 --jit=off", program, mebibytes=MEBIBYTES)
        self.assertEqual((0, "2.0\n"), (outcome.status, outcome.stdout), outcome.stderr)

    def test_a_second_array_would_show(self):
        outcome = self.run_capped(f"{GRID} let b = a[1.., 1..]; a[1, 1] = 0.0; print(a[1, 1] + b[0, 0]);")
        self.assertEqual(not SANITIZED, "out of memory" in outcome.stderr, outcome.stderr)


if __name__ == "__main__":
    unittest.main()
