"""`lqc eval`: which steps it may and may not reorder, and that it scales."""
import re
import tempfile
import unittest
from pathlib import Path

from harness import launch

SEEDS = range(24)
PREAMBLE = "location A, B, C;\n"


class EvalTest(unittest.TestCase):
    def run_program(self, text, *options, command="eval", status=0):
        with tempfile.TemporaryDirectory(prefix="lqc-test-") as folder:
            (Path(folder) / "job.chor").write_text(PREAMBLE + text)
            outcome = launch.run([launch.BIN / "lqc", command, "-n", 3, *options, "job.chor"], folder)
        self.assertEqual(status, outcome.status, outcome.stderr[-2000:])
        return outcome

    def schedules(self, body, declarations=""):
        """The orders in which lines are printed, and the out-of-order rules that were used."""
        orders, rules = set(), set()
        for seed in SEEDS:
            outcome = self.run_program(f"{declarations} chor main() {{ {body} }}", "--steps", f"--seed={seed}")
            orders.add(" ".join(outcome.stdout.split()))
            rules.update(re.findall(r"C-\w+I\b", outcome.stderr))
        return orders, rules

    def assert_reorders(self, rule, orders, body, declarations=""):
        seen, rules = self.schedules(body, declarations)
        self.assertEqual(orders, seen)
        self.assertIn(rule, rules)

    def test_steps_go_to_standard_error_in_program_order(self):
        outcome = self.run_program("chor main() {\n  let x = A.(2 + 3) ~> B;\n  B.print(4 * x);\n}\n", "--steps")
        self.assertEqual("20\n", outcome.stdout)
        self.assertEqual(["job.chor:3:11: C-Done at A: A.(2 + 3)",
                          "job.chor:3:11: C-SendV at {A, B}: A sends 5 to B",
                          "job.chor:3:3: C-LetV at {A, B}: x := 5",
                          "job.chor:4:3: C-Done at B: B.print(4 * x)"], outcome.stderr.splitlines())

    def test_looking_into_both_branches_computes_no_const(self):
        orders, rules = self.schedules(
            "let no = A.(n != 0); if no { let k = A.SHARE; C.print(1); A.print(k); } else { C.print(1); }",
            "param n: int = 0; const SHARE: int = 100 / n;")
        self.assertEqual({"1"}, orders)
        self.assertIn("C-IfI", rules)

    def test_a_call_whose_value_is_dropped_is_a_tail_call(self):
        text = """chor down(n: int@A) -> ()@A on A { if A.(n > 0) { down(A.(n - 1)); } }
                  chor main() { let unit = down(A.260_000); A.print(unit); }"""
        self.assertEqual("()\n", self.run_program(text).stdout)

    def test_a_seed_settles_the_schedule(self):
        text = "chor main() { for i in A.(0..9) { A.print(i); } for i in B.(0..9) { B.print(-i); } }"
        first, again, other = (self.run_program(text, "--steps", f"--seed={seed}") for seed in (1, 1, 2))
        self.assertEqual(first, again)
        self.assertNotEqual(first, other)

    def test_let_i(self):
        self.assert_reorders("C-LetI", {"1 2", "2 1"}, "A.print(1); B.print(2);")

    def test_ty_let_i(self):
        self.assert_reorders("C-TyLetI", {"1 2", "2 1"}, "let loc W = A.{ print(1); A }; B.print(2);")

    def test_sync_i(self):
        self.assert_reorders("C-SyncI", {"1 2", "2 1"}, "A.print(1); select A[left] ~> B; C.print(2);")

    def test_pair_i(self):
        self.assert_reorders("C-PairI", {"1 2", "2 1"}, "let pair = (A.{ print(1); 1 }, B.{ print(2); 2 });")

    def test_teams_go_by_their_keys_or_in_any_order(self):
        body = "on Team, key in teams(each {A, B}.(-rank(self))) { each Team.print(key); }"
        self.assertEqual("-1\n0\n", self.run_program(f"chor main() {{ {body} }}").stdout)
        self.assert_reorders("C-PairI", {"-1 0", "0 -1"}, body)

    def test_app_i(self):
        self.assert_reorders("C-AppI", {"1 2 3", "2 1 3"}, "f(A.{ print(1); 1 }, B.{ print(2); 2 });",
                             "chor f(x: int@A, y: int@B) { C.print(3); }")

    def test_if_i_takes_its_effects_once(self):
        branch = "{ var {0} = B.1; B.{ {0} += 1; }; B.print({0}); }"
        body = f"if A.{{ print(1); true }} {branch.replace('{0}', 'x')} else {branch.replace('{0}', 'y')}"
        self.assert_reorders("C-IfI", {"1 2", "2 1"}, body)

    def test_if_i_needs_one_redex_in_both_branches(self):
        orders, _ = self.schedules("""if A.{ print(1); false } { select A[left] ~> B; B.print(2); }
                                      else { select A[right] ~> B; B.print(3); }""")
        self.assertEqual({"1 3"}, orders)

    def test_if_i_waits_for_the_locations_of_the_condition(self):
        orders, _ = self.schedules("""if (do { let A.x = B.{ print(1); 5 } ~> A; A.(x < 4) }) { B.print(2); }
                                      else { B.print(2); }""")
        self.assertEqual({"1 2"}, orders)

    def test_a_free_location_variable_may_be_anyone(self):
        orders, _ = self.schedules("let loc W = A.{ print(1); A }; W.print(2); B.print(3);")
        self.assertEqual({"1 2 3", "1 3 2"}, orders)

    def test_a_call_involves_its_conclave(self):
        body = "C.print(1); f(); C.print(3);"
        self.assertEqual({"1 2 3"}, self.schedules(body, "chor f() { A.print(2); C.(0) ~> A ~> C; }")[0])
        self.assertEqual({"1 2 3", "2 1 3", "1 3 2"}, self.schedules(body, "chor f() on {A, B} { A.print(2); }")[0])

    def test_long_runs_need_no_stack_and_no_quadratic_time(self):
        block = "".join("let x = A.(x + 1);\n" for _ in range(20_000))
        text = f"""
            chor enum List {{ Nil, Cons(int@A, List) }}
            chor build(n: int@{{A, B, C}}) -> List {{
              if {{A, B, C}}.(n == 0) {{ Nil }} else {{ Cons(n, build({{A, B, C}}.(n - 1))) }}
            }}
            chor count_down(n: int@A) on A {{
              if A.(n > 0) {{ count_down(A.(n - 1)); }}
            }}
            chor main() {{
              count_down(260_000);
              let list = build(100_000);
              var xs: [int]@A = A.[];
              for i in A.(0..200_000) {{ A.push(&xs, i); }}
              let x = A.len(xs);
              {block}
              A.print(x);
            }}"""
        for options in ([], ["--seed=1"]):
            self.assertEqual("220000\n", self.run_program(text, *options).stdout)

    def test_failures_read_as_the_runtime_s_do(self):
        programs = [
            """fn at(i: int) -> int { [1, 2][i] + 1 }
               chor inner(i: int@B) -> int@B { B.at(i) }
               chor outer() { let x = inner(B.9); B.print(x); }
               chor main() { outer(); B.print(0); }""",
            "chor down() on A { down(); A.print(0); } chor main() { down(); }",
            "chor main() { alltoall(each {A, B}.array(2 + rank(self), 0)); }",
        ]
        for text in programs:
            with self.subTest(text):
                expected = self.run_program(text, command="sim", status=1).stderr
                self.assertEqual(expected, self.run_program(text, status=1).stderr)


if __name__ == "__main__":
    unittest.main()
