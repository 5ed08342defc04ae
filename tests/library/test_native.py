"""Calls into the C functions of plugin.c."""
import os
import shutil
import unittest
from pathlib import Path

from harness import launch
from job_test import JobTest

PLUGIN = Path(os.environ.get("LQC_BUILD", launch.BIN.parent)) / "tests/library/libplugin.so"
DECLARATIONS = """
extern fn mixed(a: int, b: i32, c: u8, d: float, e: f32, f: bool) -> float;
extern fn negate(x: i32) -> i32;
extern fn next_byte(x: u8) -> u8;
extern fn widen(high: u32, low: u32) -> u64;
extern fn halve(x: f32) -> f32;
extern pure fn is_even(x: int) -> bool;
extern fn address_of(xs: [float]) -> int;
extern fn count_up(inout xs: [i32], n: int);
extern fn step(inout count: i32, inout size: f32, inout flag: bool);
extern fn after(text: string, byte: u8) -> string;
"""


class Native(JobTest):
    def setUp(self):
        super().setUp()
        shutil.copy(PLUGIN, self.folder)

    def test_each_kind_of_argument(self):
        main = """Root.{
          print([mixed(1, -20, 200, 0.5, 0.25, true), negate(7) as float,
                 next_byte(255) as float, halve(3.0) as float]);
          var total = 0;
          for i in 0..200000 { if is_even(i) { total += (negate(i as i32) as int) + (next_byte(i as u8) as int); } }
          print(total);
          print(widen(0xffffffff, 0xfffffffe));
          var xs = array(4, 9 as i32);
          let before = xs;
          count_up(&xs[1..4], 3);
          print("{xs} {before} {filter([1, 2], is_even)}");
          var state = (3 as i32, 1.5 as f32, false);
          step(&state.0, &state.1, &state.2);
          let ys = array(1000, 0.0);
          let same = ys;
          print("{state} {after("a=é", 61)} {address_of(ys) == address_of(same)}");
        };"""
        total = sum(-i + (i + 1) % 256 for i in range(0, 200000, 2))
        expected = ["[182.75, -7.0, 0.0, 1.5]", str(total), str(2**64 - 2),
                    "[9, 0, 1, 2] [9, 9, 9, 9] [2]", "(-7, 3.0, true) é true"]
        for jit in ("on", "off"):
            self.assertEqual(expected, self.printed(main, DECLARATIONS, options=[f"--jit={jit}", f"--plugin={PLUGIN}"]))

    def test_libraries_are_found_beside_the_program(self):
        call = "Root.print(negate(1));"
        for name in ("libplugin.so", "./libplugin.so"):
            self.assertEqual(["-1"], self.printed(call, f'extern "{name}" fn negate(x: i32) -> i32;'))
            self.assertEqual(["-1"], self.printed(call, DECLARATIONS, options=[f"--plugin={name}"]))

    def test_what_is_missing_stops_the_job_before_it_starts(self):
        for declaration, message in {
            "extern fn negate(x: i32) -> i32;": "no host or --plugin",
            'extern "libnone.so" fn f();': "cannot load libnone.so",
            'extern "libplugin.so" fn absent();': "has no function of that name",
            'extern "libplugin.so" fn not_a_function();': "has no function of that name",
            'extern "libplugin.so" fn negate(x: [[int]]);': "the parameter `x` has no C type",
            'extern "libplugin.so" fn negate(inout x: string);': "the parameter `x` has no C type",
            'extern "libplugin.so" fn negate() -> [int];': "its result has no C type",
        }.items():
            with self.subTest(declaration):
                outcome = self.assert_stops(2, message, 'Root.print("started");', declaration, ranks=3)
                self.assertEqual(("", 1), (outcome.stdout, outcome.stderr.count("error[missing-extern]")))
        self.assert_stops(2, "cannot load libnone.so", "", options=["--plugin=libnone.so"])

    def test_strings_that_cannot_cross(self):
        for text, message in (('"a"', "returned a null pointer"), ("chr(0)", "has a zero byte")):
            self.assert_stops(1, message, f"Root.after({text}, 61);", DECLARATIONS, options=[f"--plugin={PLUGIN}"])


if __name__ == "__main__":
    unittest.main()
