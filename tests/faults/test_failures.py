"""A failure on one rank ends the job with one message, while the other ranks wait for it."""
import os
import re
import unittest

from fault_test import NATIVE, PLUGIN, FaultTest
from harness.launch import RANK_VARIABLE

PROGRAM = """\
location Root = 0; location Last = 2; locations Pool = 1..; param n: int = 0;
extern fn write_through(address: int) -> int; extern fn say_and_abort(n: int) -> int; extern fn recurse(n: int) -> int;
fn endless(depth: int) -> int { endless(depth + 1) / 2 + endless(depth + 2) }
fn crash(address: int) -> int { write_through(address) + 1 }
chor main() {
  let zero = Root.{ print("before"); n } ~> Pool;
  let result = %s;
  Root.print(result);
}
"""
ON_LAST = r"job.chor:%d:\d+: error: rank 2 \(Last\): "
ON_ANY = r"job.chor:%d:\d+: error: rank \d \(\w+\): "
# Root reads any file until it gives up these two rights.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all"] if os.geteuid() == 0 else []


class Failures(FaultTest):
    def outcome_of(self, expression, *options, env=None):
        return self.start(PROGRAM % expression, PLUGIN, *options, env=env).finish()

    def test_errors(self):
        for expression, message in {
            "reduce(each Pool.(1 / (rank(self) - 2)), sum, Root)": ON_LAST % 7 + "division by zero",
            "reduce(each Pool.zero, Pool.(|a: int, b: int| a / b), Root)": ON_ANY % 7 + "division by zero",
            "reduce(each Pool.range(rank(self)), sum, Root)": ON_ANY % 7 + "`reduce` needs arrays of equal length",
            "farm(Root.range(40), Pool, Pool.(|task: int| 1 / (task - 17)))": ON_ANY % 7 + ".*task 17",
            'Last.read_text("none.txt") ~> Root': ON_LAST % 7 + "cannot read none.txt: No such file",
            'Last.read_text(".") ~> Root': ON_LAST % 7 + r"cannot read \.: Is a directory",
            'Last.{ write_text("/dev/full", "x"); 1 } ~> Root': ON_LAST % 7 + ".*/dev/full: No space left",
            "Last.array(zero + 1_000_000_000_000_000, 1) ~> Root": ON_LAST % 7 + ".*memory",
        }.items():
            with self.subTest(expression):
                self.assert_said_only(self.outcome_of(expression), 1, "before\n", message)

    def test_the_same_error_on_every_rank_is_reported_once(self):
        outcome = self.start("locations All = 0..; chor main() { each All.(1 / (0 * rank(self))); }", ranks=8).finish()
        self.assert_said_only(outcome, 1, "", ON_ANY % 1 + "division by zero")

    def test_a_file_that_may_not_be_read(self):
        wrapper = [*AS_A_USER, "sh", "-c", f'umask 777; : >"secret${RANK_VARIABLE}"; umask 22; exec "$@"', "-"]
        outcome = self.start(PROGRAM % 'Last.read_text("secret2") ~> Root', PLUGIN, wrapper=wrapper).finish()
        self.assert_said_only(outcome, 1, "before\n", ON_LAST % 7 + "cannot read secret2: Permission denied")

    def test_a_job_file_that_is_missing(self):
        outcome = self.start("", wrapper=["sh", "-c", 'rm -f job.chor; exec "$@"', "-"]).finish()
        self.assert_said_only(outcome, 2, "", r"job.chor: error\[unreadable-file\]: .*No such file")

    def test_standard_output_on_a_full_disk(self):
        wrapper = ["sh", "-c", 'exec "$@" >/dev/full', "-"]
        outcome = self.start(PROGRAM % "Root.1", PLUGIN, wrapper=wrapper).finish()
        self.assert_said_only(outcome, 1, "", ".*error: rank 0.*No space left")

    def test_all_of_a_long_output_is_kept(self):
        outcome = self.outcome_of("Last.{ for i in 0..50_000 { print(i); } 1 / zero } ~> Root")
        self.assertEqual(1, outcome.status)
        self.assertEqual([*map(str, range(50_000))], [line for line in outcome.stdout.split() if line != "before"])

    def test_a_job_for_several_ranks_without_a_launcher(self):
        outcome = self.start(PROGRAM % "Root.1", PLUGIN, ranks=None).finish()
        self.assertEqual((2, "", 1), (outcome.status, outcome.stdout, outcome.stderr.count("[too-few-ranks]")))
        self.assertIn("start the job with `-n 3`", outcome.stderr)

    def test_endless_recursion_of_a_chor(self):
        outcome = self.start("location A, B; chor down() -> int@A { let x = down(); A.(x + 1) }"
                             "chor main() { down(); }", "--sync=relaxed").finish()
        self.assert_said_only(outcome, 1, "", ON_ANY % 1 + "the recursion is too deep")

    def test_endless_recursion(self):
        for option, env in (("--jit=off", {}), ("--jit=on", NATIVE)):
            with self.subTest(option):
                outcome = self.outcome_of("Last.endless(zero) ~> Root", option, env=env)
                self.assert_said_only(outcome, 1, "before\n", ON_LAST % 3 + "stack overflow")

    def test_a_crash_in_an_extern_names_the_call_and_the_c_function(self):
        for option, env in (("--jit=off", {}), ("--jit=on", NATIVE)):
            with self.subTest(option):
                outcome = self.outcome_of("Last.crash(8) ~> Root", option, env=env)
                self.assert_said_only(outcome, 1, "before\n", ON_LAST % 4 + "crashed with SIGSEGV")
                self.assertRegex(outcome.stderr, r"\n  in \S+/faults_plugin.so\+0x\w+ \(write_through\)\n")

    def test_the_same_crash_on_every_rank_is_reported_once(self):
        outcome = self.outcome_of("reduce(each Pool.crash(8), sum, Root)")
        self.assert_said_only(outcome, 1, "before\n", ON_ANY % 4 + "crashed with SIGSEGV")

    def test_what_an_extern_printed_before_it_aborted_is_kept(self):
        outcome = self.outcome_of("Last.say_and_abort(5) ~> Root")
        self.assert_said_only(outcome, 1, "before\nsaid 5\n", ON_LAST % 7 + "crashed with SIGABRT")

    def test_a_stack_overflow_in_an_extern(self):
        outcome = self.outcome_of("Last.recurse(0) ~> Root")
        self.assert_said_only(outcome, 1, "before\n", ON_LAST % 7 + "crashed with SIGSEGV")

    def test_a_wrong_missing_or_misspelt_param(self):
        for params, words in ((["--steps=many"], "`many`"), ([], "steps"), (["--stesp=1"], "did you mean `--steps`")):
            with self.subTest(params):
                outcome = self.start("location A; param steps: int; chor main() { A.print(steps); }",
                                     params=params).finish()
                self.assertEqual((2, "", 1), (outcome.status, outcome.stdout, outcome.stderr.count("[bad-param]")))
                self.assertIn(words, outcome.stderr)

    def test_lines_on_standard_error_are_not_mixed(self):
        outcome = self.start("""locations All = 0..; chor main() {
            each All.{ for i in 0..500 { eprint("<{array(1 + i * 7 % 1000, rank(self))}>"); } }; }""").finish()
        lines = outcome.stderr.splitlines()
        self.assertEqual((0, 1500), (outcome.status, len(lines)))
        self.assertEqual(0, sum(not re.fullmatch(r"<\[(\d)(, \1)*\]>", line) for line in lines))


if __name__ == "__main__":
    unittest.main()
