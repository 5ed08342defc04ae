"""What a script can do and go on running. Every rank runs every test, on three ranks."""
import array
import collections
import dataclasses
import enum
import gc
import pickle
import shutil
import sys
import tempfile
import threading
import time
import unittest
import weakref
from fractions import Fraction
from pathlib import Path

import lqc
import numpy as np
from mpi4py import MPI
from numpy.testing import assert_array_equal

WORLD = MPI.COMM_WORLD
RANK = WORLD.rank
SMALL = """location A; locations World = 0..; param n: int = 0;
           extern fn f(x: int) -> int;
           chor total(x: int@each World) -> int@A { reduce(each World.f(x), sum, A) }
           chor squares(xs: [int]@A) -> [int]@A { farm(xs, World, f) }"""

# Each test puts here the externs that it needs.
externs = {}
runtime = lqc.Runtime(WORLD)
for extern in ("see", "see_grid", "fill", "change", "apply", "follow", "reshape", "act"):
    runtime.define(extern, lambda *arguments, name=extern: externs[name](*arguments))
runtime.define_type("Fraction", Fraction)
program = runtime.load(Path(__file__).with_name("values.chor"), scale=np.float32(2.5), label=Path("a/é"),
                       count=np.int8(7), fast=True)
call = program.call


@dataclasses.dataclass
class Position:
    y: float
    x: float


class Calls(unittest.TestCase):
    def tearDown(self):
        externs.clear()
        self.assertEqual(WORLD.size, call("total", 1))

    def error_of(self, action, *arguments, **keywords):
        """It must be the same on every rank."""
        with self.assertRaises(lqc.Error) as raised:
            action(*arguments, **keywords)
        errors = WORLD.allgather(raised.exception)
        self.assertEqual(1, len({(error.code, str(error)) for error in errors}))
        return raised.exception

    def assert_array(self, expected, dtype, actual):
        self.assertEqual((np.ndarray, np.dtype(dtype), np.shape(expected)), (type(actual), actual.dtype, actual.shape))
        assert_array_equal(expected, actual)

    def shared_folder(self):
        folder = WORLD.bcast(tempfile.mkdtemp() if RANK == 0 else None)
        if RANK == 0:
            self.addCleanup(shutil.rmtree, folder)
        return Path(folder)


class Values(Calls):
    def test_params(self):
        self.assertEqual((2.5, "a/é", 7, True), call("params"))

    def test_scalars_reach_only_their_holder(self):
        expected = (-2**63, 255, 2**64 - 1, 3.0, 0.5, 1 + 2j, True, "é\0😀")
        from_numpy = (np.int64(-2**63), np.int16(255), np.uint64(2**64 - 1), np.array(3), np.float16(0.5),
                      np.complex64(1 + 2j), np.True_, np.str_("é\0😀"))
        for given in (expected, list(from_numpy)):
            result = call("scalars", given if RANK == 0 else object())
            self.assertEqual(repr(expected if RANK == 1 else None), repr(result))

    def test_results_with_several_holders_or_none(self):
        self.assertEqual([(None, 4), ("b", None), None][RANK], call("apart", [(4, None), (None, "b"), None][RANK]))
        self.assertIsNone(call("nothing"))

    def test_whatever_has_an_order_suits_an_array(self):
        misaligned = np.frombuffer(b"\0" + np.arange(3.0).tobytes(), offset=1)
        for given in ([0, 1.0, np.float32(2)], (0, 1, 2), range(3), (x for x in range(3)), np.arange(3),
                      np.arange(3, dtype=">f8"), np.arange(3, dtype="f2"), np.array([2.0, 9, 1, 9, 0])[::-2],
                      array.array("d", [0, 1, 2]), np.arange(3).astype(object), misaligned):
            self.assert_array([0, 1, 2], float, call("floats", given))
        self.assert_array([], float, call("floats", []))
        for given in (b"ab", bytearray(b"ab"), np.array([97, 98]), np.array([97, 98], "u8")):
            self.assert_array([97, 98], "u1", call("bytes", given))

    def test_arrays_of_other_things_are_lists(self):
        names, flags, rows, zs = call("lists", (np.array(["a", "b"]), np.array([True, False]), np.eye(2, dtype=int),
                                                np.arange(2.0)))
        self.assertEqual((["a", "b"], [True, False], list), (names, flags, type(rows)))
        self.assert_array([0, 1], "i4", rows[1])
        self.assert_array([0, 1], complex, zs)

    def test_arrays_keep_their_shape(self):
        given = ([1, 2], np.arange(6.0).reshape(2, 3).T, [[[True], [False]]], np.ones((2, 0, 3, 1)))
        for expected, dtype, actual in zip(given, ("u4", float, bool, "f4"), call("grids", given)):
            self.assert_array(expected, dtype, actual)

    def test_structs(self):
        swapped = collections.namedtuple("Swapped", "y x")(2, 1)
        for given in ((3, (1, 2)), [3, swapped], {"at": Position(2, 1), "lambda": 3},
                      {"lambda_": 3, "at": {"x": 1, "y": 2}}):
            rule = call("rule", given)
            self.assertEqual("Rule(lambda_=3, at=Point(x=1.0, y=2.0))", repr(rule))
        self.assertEqual(repr(rule), repr(call("rule", pickle.loads(pickle.dumps(rule)))))

    def test_enums_and_options(self):
        shapes = ["Empty", ("Circle", 2.0), ("Polygon", "dot", [(1.0, 2.0)])]
        self.assertEqual(shapes, call("shapes", shapes))
        self.assertEqual(["Empty"], call("shapes", [enum.Enum("Shape", "Empty").Empty]))
        for options in ((None, None), (0, ("Some", None)), (1, ("Some", 2))):
            self.assertEqual(options, call("options", options))

    def test_dicts(self):
        found, whole = call("lookup", {(n, (n, 1)): [n / 2] for n in range(20, 0, -1)}, (7, [7, 1]))
        self.assert_array([3.5], float, found)
        self.assertEqual([((n, (n, 1)), n / 2) for n in range(20, 0, -1)], [(key, *xs) for key, xs in whole.items()])
        self.assertEqual((None, {}), call("lookup", {}, (7, [])))

    def test_a_callback_converts_in_the_same_way(self):
        externs["reshape"] = lambda shape, sizes: (sizes | {"c": sizes["a"] + (sizes["b"] is None)},
                                                   (shape[0], 2 * shape[1]))
        self.assertEqual((("Some", 2), ("Circle", 3.0)), call("through_python", ("Circle", 1.5)))

    def test_inout_parameters(self):
        def change(n, names, at, ages, thing):
            n.value += 1
            names.append("b")
            at.value = at.value._replace(y=5)
            ages["b"] = 2
            thing.append("more")

        externs["change"] = change
        self.assertEqual((2, ["a", "b"], (1, 5), {"a": 1, "b": 2}, ["more"], []), call("changed", []))


class Memory(Calls):
    def test_a_contiguous_argument_is_not_copied(self):
        seen = []
        externs["see"] = lambda xs: seen.append(xs) or 0
        externs["see_grid"] = lambda grid: seen.append(grid) or grid.T
        given = np.arange(6.0)
        call("show", given)
        self.assert_array([[0, 3], [1, 4], [2, 5]], float, call("show_grid", given.reshape(2, 3)))
        call("show", given[::2])
        self.assertEqual([True, True, False], [np.shares_memory(given, view) for view in seen])
        for view in seen:
            self.assertRaises(ValueError, view.setflags, write=True)

        lender = weakref.ref(given)
        del given, view
        self.assertIsNotNone(lender())
        seen.clear()
        self.assertIsNone(lender())

    def test_an_argument_is_never_written_or_kept(self):
        externs["fill"] = lambda xs: xs.fill(7)
        given = np.ones(2)
        self.assertEqual([[-1, 1], [7, 7]], [xs.tolist() for xs in call("overwrite", given)])
        result = call("floats", given)
        given += 1
        self.assertEqual(([2, 2], [1, 1]), (given.tolist(), result.tolist()))

    def test_an_array_that_a_callback_keeps_stays_as_it_was(self):
        seen = []
        externs["see"] = lambda xs: seen.append(xs[:1]) or 0
        call("history", 3000)
        self.assert_array(np.arange(3000), float, np.concatenate(seen))

    def test_a_kept_inout_array_cannot_reach_the_program(self):
        kept = []
        externs["fill"] = lambda xs: (xs.fill(1), kept.append(xs[1:]))
        externs["act"] = lambda: kept[0].fill(2) or 0
        self.assert_array([1, 1, 1], float, call("fill_then_act"))

    def test_a_result_is_not_copied_and_outlasts_the_next(self):
        first = call("fresh", 100)
        self.assertFalse(first.flags.owndata)
        first += 1
        self.assertEqual((0, 10_000), (call("fresh", 100).sum(), first.sum()))

    def test_writing_to_a_result_changes_nothing_else(self):
        for _ in range(2):
            table, rows = call("shared")
            self.assertEqual([1, 3, 2.5, 2.5], [row[0] for row in table + rows])
            table[0][0] = rows[0][0] = 9
            self.assertEqual(2.5, rows[1][0])


class Objects(Calls):
    def test_a_callback_cannot_change_one(self):
        externs["apply"] = lambda thing: thing.append(1) or thing
        given = []
        self.assertEqual((([1], [1]) if RANK == 0 else None, []), (call("twice", given), given))

    def test_they_are_compared_by_value(self):
        def ring(*names):
            nodes = [{"name": name} for name in names]
            for index, node in enumerate(nodes):
                node["next"] = nodes[index - 1]
            return nodes[0]

        word = "word"
        words = {f"w{n}" for n in range(20)}
        equal = [([word, word], [word, "".join("word")]), (words, set(sorted(words))), ({0, 8}, {8, 0}),
                 (ring("a", "b"), ring("a", "b")), (Position(1, np.ones(2)), Position(1, np.ones(2)))]
        unequal = [({0, 8}, {0, 9}), ({1}, frozenset({1})), (1, 1.0), (["a", "b"], ["b", "a"]), ([0, "a"], ["a", 0]),
                   (ring("a", "b"), ring("a", "c")), (np.ones(2), np.zeros(2)), (Position, Fraction), (b"a", b"b")]
        self.assertEqual([True] * len(equal) + [False] * len(unequal), [call("same", *ab) for ab in equal + unequal])
        self.assertEqual("disagreement", self.error_of(call, "same", {RANK}, 0).code)

    def test_pools_resume_from_a_journal(self):
        def apply(thing):
            runs.append(thing)
            return Position(thing["n"] + 1, bytes(range(250, 250 + thing["n"] % 6)))

        def follow(seen, task, result):
            seen[task["n"]] = result
            return [{"n": result.y, "tags": {"a", "b"}}] if result.y < 7 else []

        externs.update(apply=apply, follow=follow)
        journal = self.shared_folder() / "journal"
        counts, outcomes = [], []
        for tasks in (6, 6, 8):
            runs = []
            program.open_journal(journal)
            outcomes.append((call("farmed", [{"n": n} for n in range(tasks)]), call("steered", [{"n": 0}], {})))
            counts.append(WORLD.allreduce(len(runs)))
        self.assertEqual([6 + 7, 0, 2], counts)
        results = [apply({"n": n}) for n in range(8)]
        if RANK == 0:
            self.assertEqual([(results[:tasks], dict(enumerate(results[:7]))) for tasks in (6, 6, 8)], outcomes)

        self.assertEqual("disagreement", self.error_of(program.open_journal, f"{journal}{RANK}").code)
        self.assertEqual([journal], list(journal.parent.iterdir()))
        runs = []
        call("farmed", [{"n": 0}])
        self.assertEqual(1, WORLD.allreduce(len(runs)))


class Mistakes(Calls):
    def test_a_wrong_argument_on_one_rank_is_raised_on_all(self):
        point = {"x": 1, "y": 2}
        for name, wrong, message in [
                ("total", 1.0, "argument 1 (`x`) of `total`: expected `int`, found the float 1.0"),
                ("total", True, "expected `int`, found the bool True"),
                ("total", None, "expected `int`, found None"),
                ("total", 2**63, "found the integer 9223372036854775808"),
                ("total", 2**64, "found the int 18446744073709551616"),
                ("floats", [1, "2"], "element 1: expected `float`, found the str '2'"),
                ("floats", [10**400], "element 0: it cannot become a `float`: OverflowError"),
                ("floats", {1.0}, "expected `[float]`, found the set {1.0}"),
                ("floats", np.ones(2, complex), "found a 1-dimensional array of complex128"),
                ("floats", np.ma.array([1.0], mask=True), "found an array with masked elements"),
                ("floats", np.float64(1), "expected `[float]`, found the float64"),
                ("floats", np.array(1.0), "expected an array, found one with no axes"),
                ("bytes", np.array([1, 256]), "element 1: expected `u8`, found the integer 256"),
                ("lists", ("ab", [], [], []), "field 0: expected `[string]`, found the str 'ab'"),
                ("lists", (["\ud800"], [], [], []), "UnicodeEncodeError"),
                ("grids", ([], np.ones(2), [], []), "expected `Array2<float>`, found a 1-dimensional array"),
                ("grids", ([], [[1], []], [], []), "found rows of different lengths"),
                ("rule", (1,), "expected `Rule`, found the tuple (1,)"),
                ("rule", {"at": point}, "found a dict with no `lambda`"),
                ("rule", (1, point | {"z": 3}), "field `at`: expected `Point`, found a dict with the unknown key 'z'"),
                ("shapes", ["Full"], "`Shape` has no variant `Full`, only Empty, Circle, Polygon"),
                ("shapes", ["Circle"], "`Circle` has 1 field, not 0"),
                ("apart", 4, "found the int 4"),
                ("fraction", 0.5, "expected `Fraction`, found the float 0.5"),
                ("farmed", [1, lambda: 2], "element 1: it cannot become a `Thing`"),
                ("totl", 1, "did you mean `total`?"),
                ("total\0", 1, "no `chor total\\0`"),
                ("nothing", 1, "`nothing` takes 0 arguments, not 1"),
                ("tree", [], "a type cannot contain itself")]:
            with self.subTest(message):
                error = self.error_of(call, *((name, wrong) if RANK == 0 else ("total", 1)))
                self.assertEqual("bad-call", error.code)
                self.assertIn(message, str(error))
                self.assertIn("(on rank 0)", str(error))

    def test_replicated_arguments_must_agree(self):
        self.assertIn("rank 0 has [Empty], but rank 2 has [Circle(1.0)]",
                      str(self.error_of(call, "shapes", [("Circle", 1) if RANK == 2 else "Empty"])))
        self.assertEqual("disagreement", self.error_of(call, "lookup", {(0, ()): [RANK]}, (0, [])).code)

    def test_programs_that_cannot_load(self):
        with lqc.Runtime() as other:
            self.assertIn("<text>:1:10: error", str(self.error_of(other.compile, "location ;")))
            self.assertEqual("unreadable-file", self.error_of(other.load, "absent.chor").code)
            other.define("f", abs)
            self.assertEqual("bad-param", self.error_of(other.compile, SMALL, n=[1] if RANK == 2 else 1).code)
            other.define("f", (lambda: 0) if RANK == 1 else abs)
            self.assertIn("is declared as `fn(int) -> int`, but the host's function takes 0 arguments",
                          str(self.error_of(other.compile, SMALL)))
        self.assertIn("the runtime is closed", str(self.error_of(other.compile, SMALL)))

    def test_runtimes_that_cannot_be_made(self):
        self.assertEqual("usage", self.error_of(lqc.Runtime, sync="loose" if RANK == 1 else "barrier").code)
        self.assertEqual("disagreement", self.error_of(lqc.Runtime, jit=RANK == 1).code)
        self.assertEqual("usage", self.error_of(lqc.Runtime, MPI.COMM_NULL).code)
        self.assertRaisesRegex(TypeError, "Intracomm, not the int 0", lqc.Runtime, 0)
        self.assertRaisesRegex(TypeError, "as a function, not as the int 0", runtime.define, "f", 0)


class Living(Calls):
    def test_a_runtime_refuses_a_second_call_during_the_first(self):
        def act():
            for action in (lambda: call("nothing"), program.close, lambda: runtime.define("f", abs)):
                self.assertRaisesRegex(lqc.Error, "in the middle of a call", action)
            return 1

        externs["act"] = act
        self.assertEqual(1, call("acting"))

    def test_other_threads_run_and_free_arrays_while_a_rank_waits(self):
        def helper():
            # It is refused once the main thread is in its call.
            while True:
                try:
                    runtime.define("unused", abs)
                except lqc.Error:
                    break
                time.sleep(0.001)
            results.clear()
            WORLD.send(None, 1)

        results = [call("fresh", 100)]
        thread = threading.Timer(0.02, helper)
        if RANK == 0:
            thread.start()
        elif RANK == 1:
            WORLD.recv(source=0)
        self.assertEqual(WORLD.size, call("total", 1))
        if RANK == 0:
            thread.join()

    def test_a_call_from_another_thread(self):
        externs["act"] = threading.get_native_id
        results = []
        thread = threading.Thread(target=lambda: results.append(call("acting")))
        thread.start()
        thread.join()
        self.assertEqual([thread.native_id], results)

    def test_a_part_of_the_ranks_and_what_outlives_it(self):
        class Solver:
            def __init__(self, comm):
                self.runtime = lqc.Runtime(comm, sync="relaxed")
                self.runtime.define("f", self.square)
                self.program = self.runtime.compile(SMALL)

            def square(self, x):
                return x * x

        part = WORLD.Split(RANK % 2, -RANK)
        solver = Solver(part)
        part.Free()
        solver.runtime.close()
        self.assertEqual([None, 4, 1 + 9][RANK], solver.program.call("total", RANK + 1))
        squares = solver.program.call("squares", range(1000))
        alive = weakref.ref(solver.program)
        del solver
        gc.collect()
        self.assertIsNone(alive())
        if RANK > 0:
            self.assert_array(np.arange(1000)**2, int, squares)


class Result(unittest.TextTestResult):
    """A test that stops on one rank would leave the others waiting."""

    def stopTest(self, test):
        super().stopTest(test)
        if not self.wasSuccessful():
            self.printErrors()
            sys.stderr.flush()
            WORLD.Abort(1)


if __name__ == "__main__":
    unittest.main(testRunner=unittest.TextTestRunner(resultclass=Result))
