"""The `lqc` command, and with it the handling of params that `lqc-run` shares."""
import os
import pty
import shlex
import subprocess
import unittest

from harness import launch
from jobs import FAILURE, PLUGIN, JobTest

LQC = launch.BIN / "lqc"

HELP = """\
Shows its params.

Usage: lqc sim [options] job.chor [params]
Ranks: 2 or more

Params:
  --max-steps=INT (default: 1_000)
      How many steps to take.
      At least one.
  --rate=FLOAT (default: 0.5)
  --verbose[=BOOL] (default: false)
  --seed=STRING (default: "none")
"""


class LqcTest(JobTest):
    def lqc(self, line, env=None):
        return self.command(LQC, *shlex.split(line), env=env)


class Params(LqcTest):
    def test_spellings(self):
        for line, printed in [
                ("", "1000 0.5 false none"),
                ("--max_steps=-3 --rate=2 --verbose", "-3 2.0 true none"),
                ("--max-steps -3 --verbose false --rate 1e-3", "-3 0.001 false none"),
                ("--max-steps=+1_000_000 --verbose=true --rate=inf", "1000000 inf true none"),
                ("--max-steps=010 '--seed=a=b c'", "10 0.5 false a=b c"),
                ("--seed [x,y]", "1000 0.5 false [x,y]"),
                ("--seed=", "1000 0.5 false ")]:
            with self.subTest(line=line):
                self.assert_prints(self.lqc(f"sim -n 3 --seed 4 job.chor {line}"), f"{printed} 2\n")

    def test_mistakes(self):
        numbers = [(f"--max-steps={text}", f"takes a whole number that fits 64 bits, not `{text}`")
                   for text in ("", "12x", "1.0", "1e3", "0x10", "_1", "1_", "1__0", "+-1", "9223372036854775808")]
        for line, message in [
                *numbers,
                ("--rate=1,5", "`--rate` takes a number"), ("--rate=nan", "takes a number"),
                ("--rate=1e999", "takes a number"), ("'--rate= 1'", "takes a number"),
                ("--verbose=yes", "takes true or false"),
                ("--rate=1 --rate=1", "`--rate` is given more than once"),
                ("--max_steps=1 --max-steps=1", "more than once"),
                ("--max-step=1", "there is no param `--max-step`; did you mean `--max-steps`?"),
                ("--colour", "the program's params are --max-steps, --rate, --verbose, --seed"),
                ("--rate", "`--rate` needs a value"), ("--rate --verbose", "`--rate` needs a value"),
                ("extra", "`extra` is not a param"), ("-rate=1", "a param is written `--rate=value`"),
                ("--sync=relaxed", "`--sync` is an option of the tool, and must come before the job file"),
                ("-n 4", "`-n` is an option of the tool")]:
            with self.subTest(line=line):
                self.assert_rejected(self.lqc(f"sim job.chor {line}"), "error[bad-param]", message)

    def test_a_required_param(self):
        self.assert_rejected(self.lqc("eval required.chor"),
                             "required.chor:2:7: error[bad-param]: `--input` is required")
        self.assert_rejected(self.lqc("eval required.chor --inptu=x"), "did you mean `--input`?")
        self.assert_rejected(self.command(LQC, "eval", "required.chor", os.fsdecode(b"--input=\xff")), "takes UTF-8")
        self.assert_prints(self.lqc("eval required.chor --input=λ"), "λ\n")

    def test_help_needs_neither_ranks_nor_params(self):
        self.assert_prints(self.lqc("sim -n 1 job.chor --rate=x --help"), HELP)
        self.assertIn("--input=STRING (required)", self.lqc("eval required.chor --help").stdout)


class Commands(LqcTest):
    def test_check(self):
        self.assert_prints(self.lqc("check job.chor library.chor required.chor plugin.chor"), "")
        self.assert_rejected(self.lqc("check wrong.chor job.chor"), "wrong.chor:2:36: error[not-held]")
        self.assert_rejected(self.lqc("check job.chor --rate=x"), "error[bad-param]")
        self.assert_rejected(self.lqc("check absent.chor"), "error[unreadable-file]", "No such file")
        self.assert_rejected(self.lqc("check ."), "error[unreadable-file]", "Is a directory")
        self.assert_rejected(self.lqc("check /dev/zero"), "error[limit]")

    def test_project(self):
        root, pool = (self.lqc(f"project job.chor --at {who}").stdout for who in ("Root", "Pool"))
        self.assertIn("print", root)
        self.assertNotIn("print", pool)
        self.assert_prints(self.lqc("project --at=7 job.chor"), pool)
        self.assert_prints(self.lqc("project job.chor"), f"{root}\n{pool}")
        self.assert_rejected(self.lqc("project job.chor --at Rot"), "did you mean `Root`?")
        self.assert_rejected(self.lqc("project library.chor --at 1"), "rank 1 stays idle")

    def test_what_cannot_run(self):
        for engine in ("sim", "eval"):
            self.assert_rejected(self.lqc(f"{engine} library.chor"), "library.chor: error[no-main]")
            self.assert_rejected(self.lqc(f"{engine} -n 1 job.chor"),
                                 "job.chor:3:11: error[too-few-ranks]: `Pool` needs at least 2 ranks")
            self.assert_rejected(self.lqc(f"{engine} plugin.chor"), "error[missing-extern]", "`triple`")

    def test_a_failure(self):
        for engine in ("sim", "eval"):
            self.assertEqual(launch.Outcome(1, "before\n", FAILURE), self.lqc(f"{engine} -n 3 fails.chor"))

    def test_plugins(self):
        self.assert_prints(self.lqc(f"sim --plugin libm.so.6 --plugin={PLUGIN} plugin.chor"), "42\n")
        self.assert_rejected(self.lqc("sim --plugin=absent.so plugin.chor"), "absent.so")

    def test_steps_stay_off_standard_output(self):
        outcome = self.lqc("eval --steps job.chor")
        self.assertEqual((0, "1000 0.5 false none 1\n"), (outcome.status, outcome.stdout))
        self.assertGreater(len(outcome.stderr.splitlines()), 2)

    def test_the_seed_settles_the_schedule(self):
        self.write("race.chor", "locations All = 0..; chor main() { each All.print(rank(self)); }")
        first, again, other = (self.lqc(f"sim -n 12 --seed={seed} race.chor").stdout for seed in (1, 1, 2))
        self.assertEqual(first, again)
        self.assertNotEqual(first, other)

    def test_wrong_usage(self):
        for line, message in [
                ("", "see `lqc --help`"), ("sim", "see `lqc sim --help`"), ("chek job.chor", "did you mean `check`?"),
                ("job.chor", "`lqc-run` runs a job"), ("sim --snyc=relaxed job.chor", "did you mean `--sync`?"),
                ("sim --rate=1 job.chor", "params come after the job file"), ("sim -n 0 job.chor", "from 1 to"),
                ("sim -n 2x job.chor", "not `2x`"), ("sim --seed=-1 job.chor", "not `-1`"),
                ("sim --sync=loose job.chor", "barrier or relaxed"), ("sim --jit=maybe job.chor", "on or off"),
                ("project job.chor --at", "--at")]:
            with self.subTest(line=line):
                self.assert_rejected(self.lqc(line), "error[usage]", message)
        self.assert_rejected(self.lqc("sim job.chor", {"LQC_JIT_THRESHOLD": "soon"}), "LQC_JIT_THRESHOLD")

    def test_help_and_version(self):
        self.assertIn("project", self.lqc("--help").stdout)
        self.assertIn("--sync", self.lqc("sim --help").stdout)
        self.assertRegex(self.lqc("--version").stdout, r"\Alqc \d+\.\d+\.\d+\nMPI: .*\d.*\nLLVM: .+\n\Z")


class Surroundings(LqcTest):
    def test_it_loads_neither_mpi_nor_llvm(self):
        self.assertNotRegex(subprocess.check_output(["ldd", LQC], text=True), "libmpi|LLVM")

    def test_deep_programs_need_no_large_stack_limit(self):
        self.write("deep.chor", f"location A; chor main() {{ A.print({'-(' * 480}1{')' * 480}); }}")
        for engine in ("sim", "eval"):
            self.assert_prints(self.command("sh", "-c", f'ulimit -s 128; exec "$0" {engine} deep.chor', LQC), "1\n")

    def test_lost_output_is_a_failure(self):
        for line in ("sim job.chor", "project job.chor"):
            outcome = self.command("sh", "-c", f'exec "$0" {line} >/dev/full', LQC)
            self.assertEqual(1, outcome.status)
            self.assertIn("cannot write to standard output: No space left on device", outcome.stderr)

    def test_colour_is_for_terminals(self):
        for no_color, coloured in (("", True), ("1", False)):
            master, terminal = pty.openpty()
            subprocess.run([LQC, "check", "wrong.chor"], cwd=self.folder, stderr=terminal, check=False,
                           env=os.environ | {"NO_COLOR": no_color, "TERM": "xterm"})
            self.assertEqual(coloured, b"\x1b[" in os.read(master, 4096))
            os.close(master)
            os.close(terminal)
        self.assertNotIn("\x1b[", self.lqc("check wrong.chor").stderr)


class Dump(JobTest):
    def dump(self, line):
        return self.command(LQC, "dump", *line.split())

    def test_project_is_the_first_pass(self):
        projected = self.command(LQC, "project", "job.chor", "--at", "Pool")
        self.assertIn("reduce(", projected.stdout)
        self.assertEqual(projected, self.dump("network job.chor --at Pool --after project"))
        self.assertEqual(projected, self.dump("--before calls --at Pool network job.chor"))

    def test_each_pass_has_a_golden_test(self):
        lines = self.dump("network library.chor --after each").stdout.splitlines()
        passes = [line.split()[-1] for line in lines if line.startswith("// After ")]
        self.assertEqual("project", passes[0])
        goldens = "".join(file.read_text() for file in (launch.ROOT / "tests/cases/optimise").glob("*.chor"))
        self.assertEqual([], [name for name in passes[1:] if f"--after {name}\n" not in goldens])

    def test_wrong_words_are_named(self):
        for line, fragment in (("cor job.chor", "core, network"), ("network job.chor --after x", "inline"),
                               ("network job.chor --before project", "nothing comes before"),
                               ("network job.chor --at Nobody", "Nobody"), ("core job.chor --at Root", "--at"),
                               ("bytecode job.chor --function nobody", "nobody"),
                               ("bytecode job.chor --warm-up f", "--warm-up"),
                               ("core job.chor --function f", "--function"),
                               ("core wrong.chor", "wrong.chor:2")):
            with self.subTest(line=line):
                self.assert_rejected(self.dump(line), fragment)

    def test_generic_functions_are_shown_for_the_types_that_they_get(self):
        self.write("deep.chor", """fn deeper<T>(x: T, n: int) -> int { if n == 0 { 0 } else { deeper([x], n - 1) } }
                                   fn start() -> int { deeper(1.0, 2) }""")
        names = [line for line in self.dump("bytecode deep.chor").stdout.splitlines() if line.endswith(":")]
        self.assertEqual(["start:", "deeper<float>:", "deeper<[float]>:"], names[:3])

    def test_comparisons_are_there_only_when_asked_for(self):
        self.write("both.chor", "location A, B;\nchor main() { if {A, B}.(1 < 2) { A.1 ~> B; } }\n")
        self.assertNotIn("compare", self.dump("network both.chor").stdout)
        self.assertIn("compare", self.dump("network both.chor --check-replicas").stdout)


if __name__ == "__main__":
    unittest.main()
