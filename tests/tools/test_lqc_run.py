"""What `lqc-run` adds to `lqc sim`: many processes, which must speak with one voice and end together."""
import re
import shlex
import unittest

from harness import launch
from jobs import FAILURE, PLUGIN, JobTest

RUN = launch.BIN / "lqc-run"


class LqcRun(JobTest):
    def job(self, ranks, line):
        return self.command(*launch.mpirun(ranks), RUN, *shlex.split(line))

    def two_ranks(self, first, second):
        """Each rank has its own working directory and command line."""
        (here, words), (there, others) = first, second
        return self.command(*launch.mpirun(1), "--wdir", self.folder / here, RUN, *words.split(), ":",
                            "-n", "1", "--wdir", self.folder / there, RUN, *others.split())

    def test_options_and_params(self):
        self.assert_prints(self.job(3, "--sync relaxed --jit=off job.chor --rate 2"), "1000 2.0 false none 2\n")

    def test_idle_ranks_exit_cleanly(self):
        self.assert_prints(self.job(3, f"--plugin={PLUGIN} plugin.chor"), "42\n")

    def test_replicas_that_differ_stop_the_job(self):
        self.write("differ.chor", """\
location A;
locations World = 0..;
extern pure fn launch_rank() -> int;
chor main() {
  if World.(launch_rank() % 3 == 0) { A.1 ~> World; } else { reduce(each World.1, sum, World); }
}
""")
        outcome = self.job(5, f"--check-replicas --plugin={PLUGIN} differ.chor")
        self.assertEqual(1, outcome.status)
        self.assertIn("differ.chor:5:6: error: rank 0 (A): replicas differ: this condition is true here, and false on "
                      "rank 1 (World). The ranks that differ from this one are 1 to 2, 4. Is an `extern`",
                      outcome.stderr)

    def test_all_ranks_check_replicas_or_none(self):
        self.assert_rejected(self.two_ranks((".", "--check-replicas job.chor"), (".", "job.chor")),
                             "error[disagreement]", "check-replicas")

    def test_without_a_launcher_it_is_one_rank(self):
        self.assert_prints(self.command(RUN, "required.chor", "--input=alone"), "alone\n")
        self.assert_rejected(self.command(RUN, "job.chor"), "error[too-few-ranks]", "there is only 1")

    def test_a_rejection_is_all_that_is_said(self):
        for line in ("wrong.chor", "absent.chor", "job.chor --rate=x", "plugin.chor", "--sync=loose job.chor"):
            with self.subTest(line=line):
                expected = self.command(launch.BIN / "lqc", "sim", "-n", "4", *line.split())
                self.assert_rejected(expected)
                self.assertEqual(expected, self.job(4, line))

    def test_help_and_version_are_printed_once(self):
        for ranks, line, word in ((1, "job.chor --help", "--max-steps"), (3, "job.chor --help", "--max-steps"),
                                  (3, "--help", "--plugin"), (3, "--version", "LLVM")):
            outcome = self.job(ranks, line)
            self.assertEqual((0, 1, ""), (outcome.status, outcome.stdout.count(word), outcome.stderr))

    def test_only_rank_0_needs_the_files(self):
        self.write("first/main.chor", 'import "part.chor"; location A, B; chor main() { B.print(N); }')
        self.write("first/part.chor", "const N: int = 7;")
        self.write("second/main.chor", "not a program")
        self.assert_prints(self.two_ranks(("first", "main.chor"), ("second", "main.chor")), "7\n")

    def test_ranks_that_differ_are_refused(self):
        self.assert_rejected(self.two_ranks((".", "job.chor"), (".", "job.chor --rate=1")), "the param `rate`")
        self.assert_rejected(self.two_ranks((".", f"--plugin={PLUGIN} plugin.chor"), (".", "plugin.chor")),
                             "error[missing-extern]", "(on rank 1)")

    def test_a_failure_ends_the_job(self):
        self.assertEqual(launch.Outcome(1, "before\n", FAILURE), self.job(3, "fails.chor"))

    def test_the_same_failure_on_many_ranks_is_printed_once(self):
        self.write("all.chor", "location A; locations Pool = 1..; chor main() { each Pool.(1 / (0 * rank(self))); }")
        outcome = self.job(8, "all.chor")
        self.assertEqual((1, 1), (outcome.status, len(outcome.stderr.splitlines())), outcome.stderr)

    def test_lines_are_never_mixed(self):
        self.write("chatter.chor", """locations All = 0..;
            chor main() { each All.{ for i in 0..300 { print("<{array(1 + i * 7 % 1500, rank(self))}>"); } }; }""")
        outcome = self.job(4, "chatter.chor")
        lines = outcome.stdout.splitlines()
        self.assertEqual((0, 1200), (outcome.status, len(lines)))
        self.assertEqual(0, sum(not re.fullmatch(r"<\[(\d)(, \1)*\]>", line) for line in lines))


if __name__ == "__main__":
    unittest.main()
