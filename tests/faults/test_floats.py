"""What a plugin does to the floating-point state does not reach the program."""
import unittest

from fault_test import NATIVE, UNRULY, FaultTest
from harness.launch import Outcome

PROGRAM = """\
location A, B; locations World = 0..; param tiny: float = 1e-310; param three: float = 3.0;
extern fn rounds_up() -> bool; extern pure fn purely_rounds_up() -> bool;
extern fn upset(x: float) -> float; extern pure fn purely_upset(x: float) -> float;
fn sums(x: float) -> string { "{1.0 / x} {-1.0 / x} {tiny * x / x} {x / 0.0} {(1.0 / x) as f32}" }
fn in_a_loop() -> bool {
  var total = 0.0;
  var plain = 0.0;
  for i in 1..100 { total += upset(1.0 / (i as float)) / three + purely_upset(tiny) * three; }
  for i in 1..100 { plain += 1.0 / (i as float) / three + tiny * three; }
  total == plain
}
chor main() {
  A.print("{sums(three)} {rounds_up()} {purely_rounds_up()}");
  A.print("{sums(upset(three))} {rounds_up()} {sums(purely_upset(three)) == sums(3.0)} {in_a_loop()}");
  let small = A.tiny ~> World;
  let total = reduce(each World.upset(small), sum, A);
  A.print(total);
}
"""
SUMS = "0.3333333333333333 -0.3333333333333333 1e-310 inf 0.33333334"


class Floats(FaultTest):
    def test_on_every_engine_and_tier(self):
        for engine, env in (("mpi", NATIVE), ("sim", NATIVE), ("sim", {}), ("eval", {})):
            with self.subTest(engine=engine, env=env):
                self.assertEqual(Outcome(0, f"{SUMS} true false\n{SUMS} false true true\n2e-310\n", ""),
                                 self.start(PROGRAM, UNRULY, ranks=2, engine=engine, env=env).finish())

    def test_a_library_that_is_loaded_before_main(self):
        program = "location A; param x: float = 3.0; chor main() { A.print((1.0 / x, 1e-310 * x)); }"
        wrapper = ["env", f"LD_PRELOAD={UNRULY.partition('=')[2]}"]
        for engine, ranks in (("mpi", None), ("sim", 1)):
            with self.subTest(engine):
                outcome = self.start(program, ranks=ranks, engine=engine, wrapper=wrapper).finish()
                self.assertEqual(Outcome(0, "(0.3333333333333333, 3e-310)\n", ""), outcome)


if __name__ == "__main__":
    unittest.main()
