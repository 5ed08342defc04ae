"""Pure code gives the same bits at every holder, whichever processor and tier each one has."""
import tempfile
import unittest
from pathlib import Path

import numpy

from harness import launch

# The C library then picks the functions of a processor that has no fused multiply-add.
OLD_PROCESSOR = "GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4"
PLAIN_NAN = 0x7ff8000000000000
R_MISSING_VALUE = 0x7ff00000000007a2

CHAOS = """
location A, B;
locations World = 0..;

fn swings() -> int {
  var x = 0.1;
  var p = 0.2;
  var n = 0;
  for i in 0..20_000 { p += 1.5 * sin(x); x = fmod(x + p, 2.0 * PI); if x > 3.0 { n += 1; } }
  n
}
fn digest() -> int {
  hash(tabulate(20_000, |i| { let x = i as float / 999.0; (exp(x), log(x), pow(x, 0.3), tan(x), cos(x as f32)) }))
}

chor main() {
  let n = World.swings();
  for i in World.(0..n) { let y = A.i ~> B; B.y ~> A; }
  let both = gather(each World.[(n, digest())], A);
  A.print("agreed = {min(both) == max(both)}");
  A.print(both[0]);
}
"""

SIGNALLING = """
location A, B;
param scale: float = 1.0;

fn total(xs: [float]) -> float { var s = 0.0; for x in xs { s += fmin(x * scale, 100.0); } s }

chor main() {
  let xs = A.read_npy::<float>("na.npy") ~> B;
  // After this, `total` is native at B and interpreted at A.
  B.total(array(3_000_000, 1.0));
  if {A, B}.isnan(total(xs)) { A.1 ~> B; } else { B.1 ~> A; B.2 ~> A; }
  A.print("done");
}
"""

NANS = """
location A;
param one: float = 1.0;
extern "libm.so.6" pure fn copysignf(x: f32, y: f32) -> f32;
extern "libc.so.6" pure fn memcmp(a: [float], b: [float], bytes: int) -> i32;

chor main() {
  A.{
    let missing = read_npy::<float>("na.npy")[1];
    let nans = [missing, missing * one, 0.0 / (one - one), -NAN, sqrt(-one), -missing + NAN];
    write_npy("out.npy", nans);
    write_npy("narrow.npy", map(nans, |x| x as f32));
    for x in nans {
      print((pow(x, 0.0), pow(one, x), hypot(INFINITY, x), fmin(x, 2.0), fmax(2.0, x), signbit(x), ilogb(x),
             hash(x) == hash(NAN), x, copysignf(1.0, x as f32)));
    }
    print(memcmp(nans, array(6, NAN), 48));
    print([fmin(0.0, -0.0), fmin(-0.0, 0.0), fmax(0.0, -0.0), fmax(-0.0, 0.0)]);
  };
}
"""


class SameBits(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        numpy.save(self.folder / "na.npy", numpy.array([0x3ff0000000000000, R_MISSING_VALUE], "u8").view("f8"))

    def printed(self, text, command, env=None):
        (self.folder / "job.chor").write_text(text)
        outcome = launch.run(command, self.folder, env, seconds=30)
        self.assertEqual((0, ""), (outcome.status, outcome.stderr))
        return outcome.stdout.splitlines()

    def on_two_ranks(self, text, *settings_of_second):
        job = [launch.BIN / "lqc-run", "job.chor"]
        return self.printed(text, [*launch.mpirun(1), *job, ":", "-n", 1, "env", *settings_of_second, *job])

    def simulated(self, text, env=None):
        return self.printed(text, [launch.BIN / "lqc", "sim", "-n", 2, "job.chor"], env)

    def test_ranks_on_different_processors_agree(self):
        self.assertEqual("agreed = true", self.on_two_ranks(CHAOS, OLD_PROCESSOR)[0])

    def test_ranks_that_are_alike_keep_the_c_library(self):
        self.assertEqual(self.simulated(CHAOS), self.on_two_ranks(CHAOS))

    def test_portable_math_is_the_same_in_every_tier_and_on_every_processor(self):
        portable = self.on_two_ranks(CHAOS, "LQC_PORTABLE_MATH=1")
        self.assertNotEqual(self.simulated(CHAOS), portable)
        for setting in ("LQC_JIT_THRESHOLD=0", OLD_PROCESSOR):
            name, _, value = setting.partition("=")
            self.assertEqual(portable, self.simulated(CHAOS, {"LQC_PORTABLE_MATH": "1", name: value}))

    def test_tiers_agree_on_a_signalling_nan(self):
        self.assertEqual(["done"], self.on_two_ranks(SIGNALLING))

    def test_any_byte_but_zero_from_c_is_true(self):
        text = """location A;
        extern "libc.so.6" pure fn labs(x: int) -> bool;
        chor main() { A.print([labs(2) == true, !labs(2), labs(0)]); }"""
        for env in ({}, {"LQC_JIT_THRESHOLD": "0"}):
            self.assertEqual(["[true, false, false]"], self.simulated(text, env))

    def test_nothing_tells_one_nan_from_another(self):
        for env in ({}, {"LQC_JIT_THRESHOLD": "0"}, {"LQC_PORTABLE_MATH": "1"}):
            with self.subTest(env):
                self.assertEqual(["(1.0, 1.0, inf, 2.0, 2.0, false, -2147483648, true, nan, 1.0)"] * 6
                                 + ["0", "[-0.0, -0.0, 0.0, 0.0]"], self.simulated(NANS, env))
                self.assertEqual([PLAIN_NAN] * 6, numpy.load(self.folder / "out.npy").view("u8").tolist())
                self.assertEqual([0x7fc00000] * 6, numpy.load(self.folder / "narrow.npy").view("u4").tolist())


if __name__ == "__main__":
    unittest.main()
