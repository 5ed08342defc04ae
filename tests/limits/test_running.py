"""Each limit of docs/limits.md on a job: inside it runs, and past it stops."""
import unittest

from capped import SANITIZED, CappedTest, in_chor, in_fn, numbered

ENGINES = ("sim -n 3 --jit=off", "eval -n 3")
NATIVE = {"LQC_JIT_THRESHOLD": "0"}


class Depth(CappedTest):
    def test_chor_calls(self):
        def calls(depth):
            return in_chor(f"let x = down({{A, B, Pool}}.{depth}); A.print(x);", """
                chor down(n: int@{A, B, Pool}) -> int@A {
                  if {A, B, Pool}.(n == 1) { A.1 } else { let x = down({A, B, Pool}.(n - 1)); A.(x + 1) }
                }""")

        for engine in ENGINES:
            with self.subTest(engine):
                self.assert_prints("249990", calls(249_990), engine, mebibytes=1024)
                self.assert_stops(1, "the recursion is too deep", self.lqc(engine, calls(250_010), mebibytes=1024))

    def test_local_calls(self):
        def calls(depth):
            return in_fn(f"print(down({depth}));",
                         "fn down(n: int) -> int { if n == 0 { 0 } else { down(n - 1) % 1000003 + 1 } }")

        for engine, env in [(engine, {}) for engine in ENGINES] + [("sim -n 3", NATIVE)]:
            with self.subTest(engine):
                self.assert_prints("100000", calls(100_000), engine, env=env, mebibytes=1024)
                outcome = self.lqc(engine, calls(10 ** 15), env=env, mebibytes=1024)
                self.assert_stops(1, "the recursion is too deep", outcome)

    def test_calls_listed_under_an_error(self):
        def listed(depth):
            outcome = self.lqc(ENGINES[0], in_fn("print(g0());", numbered("fn g#() -> int { g$() + 1 }\n", depth) +
                                                 f'fn g{depth}() -> int {{ fail("here") }}'))
            self.assert_stops(1, "here", outcome)
            return outcome.stderr.count("called from"), "and more calls" in outcome.stderr

        self.assertEqual((30, False), listed(28))
        self.assertEqual((32, True), listed(1000))


class Size(CappedTest):
    def test_ranks(self):
        program = in_chor("let n = reduce(each Pool.1, sum, A); A.print(n);")
        if not SANITIZED:
            self.assert_prints("29998", program, "sim -n 30000 --jit=off", mebibytes=4096)
        for engine in ("sim", "eval"):
            self.assert_stops(2, "30000", self.lqc(f"{engine} -n 30001", program))

    def test_fields_in_one_value(self):
        def doubled(times):
            return in_fn(f"let s0 = S0(1); {numbered('let s$ = S$(s#, s#);', times)} print(s{times}{'.a' * times}.a);",
                         "struct S0 { a: int }" + numbered("struct S$ { a: S#, b: S# }", times))

        self.assert_prints("1", doubled(14))
        for times in (15, 200):
            self.assert_stops(1, "16384", self.lqc(ENGINES[0], doubled(times)))

    def test_polymorphic_recursion(self):
        def nested(depth):
            return in_fn(f"print(wrap(1, {depth}));",
                         "fn wrap<T>(x: T, n: int) -> int { if n == 0 { 1 } else { wrap([x], n - 1) } }")

        self.assert_prints("1", nested(1990))
        self.assert_stops(1, "a type is nested more than 2000 deep", self.lqc(ENGINES[0], nested(10 ** 9)))

    def test_a_long_function_stays_interpreted(self):
        def statistics(lines):
            program = in_fn("var x = 0;" + "x += 1;" * lines + "print(x);")
            return self.assert_prints(str(lines), program, "sim -n 3 --stats", env=NATIVE, mebibytes=1024).stderr

        if "LLVM: 1" not in self.lqc("--version", "").stdout:
            self.skipTest("this build has no LLVM")
        self.assertNotIn("more than 20000 instructions", statistics(5_000))
        self.assertIn("more than 20000 instructions", statistics(25_000))

    def test_fields_in_a_native_call(self):
        def statistics(fields):
            program = in_fn(f"let first = |t: ({'int, ' * fields}int)| t.0; print(first(({'7, ' * fields}7)));")
            return self.assert_prints("7", program, "sim -n 3 --stats", env=NATIVE, mebibytes=1024).stderr

        if "LLVM: 1" not in self.lqc("--version", "").stdout:
            self.skipTest("this build has no LLVM")
        self.assertNotIn("more than 1000 fields", statistics(900))
        self.assertIn("more than 1000 fields", statistics(1100))


if __name__ == "__main__":
    unittest.main()
