"""A job ends with the status that its program chose, and never with one that an extern chose."""
import unittest

from fault_test import NATIVE, UNRULY, FaultTest
from harness.launch import Outcome

PROGRAM = """\
location Root = 0; location Last = 2; locations Pool = 1..; locations World = 0..;
extern fn leave(way: int) -> int; extern fn say(n: int) -> int; extern fn status_of_forked_child() -> int;
fn go(way: int) -> int { leave(way) + 1 }
chor main() {
  let zero = Root.{ print("before"); 0 } ~> Pool;
  let result = %s;
  Root.print(result);
}
"""
ENGINES = ("mpi", "sim", "eval")
ENDED = r"job.chor:3:26: error: rank 2 \(Last\): extern `leave` ended the process before the job had finished, by "


class ExitTest(FaultTest):
    def outcome_of(self, expression, **how):
        return self.start(PROGRAM % expression, UNRULY, **how).finish()


class ByAnExtern(ExitTest):
    def test_on_every_engine_and_tier(self):
        for engine, env in (("mpi", {}), ("mpi", NATIVE), ("sim", NATIVE), ("eval", {})):
            with self.subTest(engine=engine, env=env):
                self.assert_said_only(self.outcome_of("Last.go(zero) ~> Root", engine=engine, env=env),
                                      1, "before\nleaving", ENDED + "exit or STOP with status 0")

    def test_in_every_way(self):
        for way, message in {
            1: ENDED + "exit or STOP with status 3", 2: ENDED + "quick_exit", 3: ENDED + "exit or STOP with status 0",
            4: ENDED + "exit or STOP with status 256", 6: ENDED + "exit or STOP with status 0",
        }.items():
            with self.subTest(way):
                self.assert_said_only(self.outcome_of(f"Last.go(zero + {way}) ~> Root", engine="sim"),
                                      1, "before\nleaving", message)

    def test_without_a_launcher(self):
        program = 'location A; extern "libc.so.6" fn _exit(status: i32); chor main() { A._exit(0); }'
        outcome = self.start(program, ranks=None).finish()
        self.assert_said_only(outcome, 1, "", r"job.chor:1:\d+: error: rank 0 .*`_exit`")

    def test_while_it_is_loaded(self):
        self.assert_said_only(self.outcome_of("Root.1", env={"EXIT_ON_LOAD": "1"}),
                              1, "", "lqc: error: a library or the host ended the process")

    def test_an_exception_is_a_failure_in_native_code_too(self):
        outcome = self.outcome_of("Last.go(zero + 5) ~> Root", engine="sim", env=NATIVE)
        self.assert_said_only(outcome, 1, "before\nleaving", r"job.chor:3:26: error: rank 2 \(Last\): thrown by the")

    def test_a_forked_child_may_exit(self):
        self.assertEqual(Outcome(0, "before\n0\n", ""), self.outcome_of("Root.status_of_forked_child()", engine="sim"))

    def test_its_output_keeps_its_place_and_outlives_a_failure_elsewhere(self):
        outcome = self.outcome_of('{ let n = Root.{ say(1); print("lqc"); say(2) } ~> Pool; Last.(n / zero) ~> Root }')
        self.assert_said_only(outcome, 1, "before\nsaid 1\nlqc\nsaid 2\n", "job.chor:6:.*division by zero")


class ByTheProgram(ExitTest):
    def test_while_others_wait(self):
        for engine in ENGINES:
            for status in (0, 42):
                with self.subTest(engine=engine, status=status):
                    expression = f'Last.{{ print("last"); exit::<int>(zero + {status}) }} ~> Root'
                    self.assertEqual(Outcome(status, "before\nlast\n", ""),
                                     self.outcome_of(expression, engine=engine, env=NATIVE))

    def test_in_a_task(self):
        for engine in ENGINES:
            with self.subTest(engine):
                expression = "farm(Root.range(40), Pool, Pool.(|task: int| { if task == 17 { exit(9); } task }))"
                self.assertEqual(Outcome(9, "before\n", ""), self.outcome_of(expression, engine=engine))

    def test_while_others_work_for_ever(self):
        expression = "reduce(each Pool.{ if self == Last { exit(zero); } while zero == 0 { } 1 }, sum, Root)"
        self.assertEqual(Outcome(0, "before\n", ""), self.outcome_of(expression))

    def test_on_every_rank_after_much_output(self):
        program = "location A; locations All = 0..; chor main() { A.{ for i in 0..20000 { print(i); } }; " \
                  "let status = A.3 ~> All; each All.exit(status); }"
        self.assertEqual(Outcome(3, "".join(f"{i}\n" for i in range(20000)), ""), self.start(program).finish())

    def test_on_the_only_rank(self):
        for ranks in (1, None):
            for status in (0, 42):
                with self.subTest(ranks=ranks, status=status):
                    job = self.start(f"location A; chor main() {{ A.{{ print(1); exit({status}); }}; }}", ranks=ranks)
                    self.assertEqual(Outcome(status, "1\n", ""), job.finish())

    def test_a_diagram_shows_it(self):
        outcome = self.outcome_of("Last.exit::<int>(zero + 4) ~> Root", engine="diagram")
        self.assertEqual(4, outcome.status)
        self.assertRegex(outcome.stdout, "(?s)sequenceDiagram.*the job exits with status 4")


class StandardInput(FaultTest):
    PROGRAM = """location A, B; chor main() {
      let lines = A.read_lines("/dev/stdin") ~> B; B.print(lines); B.print(read_text("/dev/stdin")); }"""

    def test_a_rank_that_has_none_says_so(self):
        for engine in ENGINES:
            with self.subTest(engine):
                self.assert_said_only(self.start(self.PROGRAM, ranks=2, engine=engine).finish(), 1, "[]\n",
                                      r"job.chor:2:\d+: error: rank 1 \(B\): .*this rank has no standard input")

    def test_simulated_ranks_do_not_share_a_pipe(self):
        job = self.start(self.PROGRAM, ranks=2, engine="sim", wrapper=["sh", "-c", 'echo one | "$@"', "-"])
        self.assert_said_only(job.finish(), 1, '["one"]\n', ".*rank 0 has taken the standard input")


if __name__ == "__main__":
    unittest.main()
