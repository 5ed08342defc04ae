"""What a journal reuses and what it refuses, and the format that every release must read."""
import csv
import json
import resource
import shutil
import subprocess
import unittest
from pathlib import Path

from harness import launch
from harness.running import Running
from journal_test import JournalTest, record, tasks_run

SAMPLES = Path(__file__).parent / "samples"
SQUARES = """\
param count: int = 4;
fn square(n: int) -> int { eprint("ran {n}"); n * n }
chor main() {
  let squares = farm(Root.range(count), World, square);
  Root.print(squares);
}
"""
FROM_FILES = """\
chor main() {
  let factor = Root.unwrap(parse_int(read_text("factor"))) ~> %s;
  let tasks = Root.words(read_text("tasks"));
  let results = farm(tasks, Pool, %s.(|word: string| { eprint("ran {word}"); repeat(word, factor) }));
  Root.print(join(results, " "));
}
locations Pool = 1..;
"""
TREE = """\
fn visit(n: int) -> int { eprint("ran {n}"); 10 * n }
fn next(inout order: [int], n: int, result: int) -> [int] {
  print("next {n} {result}");
  push(&order, n);
  if n < 8 { [2 * n, 2 * n + 1] } else { [] }
}
chor main() {
  let order = steer(Root.[1], World, visit, Root.[], next);
  Root.print(order);
}
"""


class Reuse(JournalTest):
    def test_the_sample_of_version_1(self):
        shutil.copy(SAMPLES / "version1.chor", self.folder / "job.chor")
        fresh = self.run_job(ranks=1)
        self.assertEqual((SAMPLES / "version1.journal").read_bytes(), self.journal.read_bytes())
        resumed = self.run_job()
        self.assertEqual((fresh.stdout, ""), (resumed.stdout, resumed.stderr))
        self.assertIn('Some([1]) ["z", "a"] true\n', resumed.stdout)
        self.assertEqual(self.lines()[1:], [record(*line.decode()[9:-1].split("\t")) for line in self.lines()[1:]])

    def test_tasks_match_by_content_and_captures_by_value(self):
        for holders in ("Root", "Pool"):
            with self.subTest(holders):
                self.journal.unlink(missing_ok=True)
                self.write(FROM_FILES % (holders, holders))
                for factor, tasks, ran in [(2, "a b a", "a a b"), (2, "c a a a b", "a c"), (3, "a", "a"),
                                           (2, "b c", "")]:
                    (self.folder / "factor").write_text(str(factor))
                    (self.folder / "tasks").write_text(tasks)
                    outcome = self.run_job()
                    self.assertEqual(ran.split(), tasks_run(outcome))
                    self.assertEqual([word * factor for word in tasks.split()], outcome.stdout.split())

    def test_each_place_run_and_manager_has_its_own_records(self):
        self.write("""
            fn draw(n: int) -> float { eprint("ran {n}"); now() }
            chor draws<L: loc>() { let x = farm(L.[0], World, draw); L.print(x); }
            chor main() {
              for _ in World.range(2) { for loc Manager in World { draws<Manager>(); } }
              let y = farm(Root.[0], World, draw);
              Root.print(y);
            }""")
        first, second = self.run_job(), self.run_job()
        self.assertEqual((7, []), (len(set(first.stdout.split())), tasks_run(second)))
        self.assertEqual(sorted(first.stdout.split()), sorted(second.stdout.split()))

    def test_the_manager_may_be_another_rank_in_another_job(self):
        for rounds in ("%s", "for _ in 0..2 { %s }"):
            with self.subTest(rounds):
                self.journal.unlink(missing_ok=True)
                self.write('fn draw(n: int) -> float { eprint("ran {n}"); now() }\n'
                           "chor main() { let loc Last = World.(World[size(World) - 1]); %s }"
                           % rounds % "let x = farm(Last.[1, 2], World, draw); Last.print(x);")
                first = self.run_job(ranks=4)
                self.assertEqual(len(first.stdout.split()), len(set(first.stdout.split())))
                self.assertIn("run 1 at rank 3: 2 of 2", self.show().stdout)
                for ranks in (2, 1, 5):
                    self.assertEqual(launch.Outcome(0, first.stdout, ""), self.run_job(ranks=ranks))

    def test_a_pool_that_runs_once_may_have_other_members(self):
        self.write("""
            fn draw(n: int) -> float { eprint("ran {n}"); now() }
            chor alone<L: loc>() on L { let x = farm(L.[1], L, draw); L.print(x); }
            chor main() { let loc Last = World.(World[size(World) - 1]); alone<Last>(); }""")
        first = self.run_job(ranks=4)
        self.assertEqual(launch.Outcome(0, first.stdout, ""), self.run_job(ranks=2))

    def test_the_sample_whose_managers_counted_the_runs(self):
        shutil.copy(SAMPLES / "by_managers.chor", self.folder / "job.chor")
        *kept, lost = (SAMPLES / "by_managers.journal").read_bytes().splitlines(keepends=True)
        self.journal.write_bytes(b"".join(kept))
        self.assertEqual(["last 7"], tasks_run(self.run_job()))
        self.assertEqual([*kept, lost], self.lines())

    def test_steer_replays_in_the_recorded_order(self):
        self.write(TREE)
        orders = set()
        for seed in range(4):
            self.journal.unlink(missing_ok=True)
            first, second = self.run_job(options=[f"--seed={seed}"], ranks=5), self.run_job(ranks=2)
            self.assertEqual((first.stdout, ""), (second.stdout, second.stderr))
            orders.add(first.stdout)
        self.assertGreater(len(orders), 1)

    def test_a_damaged_record_runs_again_and_its_descendants_do_not(self):
        self.write(TREE)
        self.run_job(ranks=1)
        self.journal.write_bytes(self.journal.read_bytes().replace(b"\t2\t20\n", b"\t2\t21\n"))
        outcome = self.run_job()
        self.assertIn("job.journal:5: warning: this record is damaged", outcome.stderr)
        self.assertEqual(["2"], tasks_run(outcome))
        self.assertEqual(list(range(1, 16)), sorted(json.loads(outcome.stdout.splitlines()[-1])))
        self.assertEqual(outcome.stdout, self.run_job().stdout)

    def test_numeric_arrays_are_stored_by_shape_and_elements(self):
        self.write("""
            fn grow(line: Array1<int>) -> Array2<int> { eprint("ran"); reshape(range(6), (2, 3)) }
            chor main() { let grids = farm(Root.[reshape([7], 1)], World, grow); Root.print(grids[0][1, 0]); }""")
        self.run_job()
        self.assertIn(b'{"shape":[1],"elements":[7]}\t{"shape":[2,3],"elements":[0,1,2,3,4,5]}\n', self.lines()[-1])
        self.assertEqual(launch.Outcome(0, "3\n", ""), self.run_job())

    def test_tables_keep_how_they_spell_numbers(self):
        (self.folder / "data.csv").write_text("name;width\na;1,5\n\nb;2,25\n")
        self.write("""
            fn same(table: Table) -> Table { eprint("ran"); table }
            chor main() {
              let tables = farm(Root.[read_csv("data.csv")], World, same);
              Root.{ print("{tables} {float_column(tables[0], "width")}"); float_column(tables[0], "name"); };
            }""")
        first, second = self.run_job(status=1), self.run_job(status=1)
        self.assertIn("[1.5, 2.25]", first.stdout)
        self.assertIn("data.csv", second.stderr)
        self.assertEqual((first.stdout, first.stderr), (second.stdout, "ran\n" + second.stderr))

    def test_types_are_stored_by_names_that_tell_them_apart(self):
        self.write("""
            struct Output { x: int }
            fn type_of<T>(x: T) -> tyrep { tyrep<T> }
            fn same(t: tyrep) -> (int, tyrep) { eprint("ran {t}"); (1, t) }
            chor main() {
              let types = Root.[tyrep<[(u8, loc, ())]>, tyrep<Map<string, Option<tyrep>>>, tyrep<fn(int)>,
                                tyrep<fn(inout int)>, tyrep<fn<A, B>(A, fn(B) -> A) -> [B]>, tyrep<Output>,
                                type_of(run(["true"]))];
              let results = farm(types, World, same);
              Root.print(map(results, |result| result.1) == types);
            }""")
        self.assertEqual(7, len(tasks_run(self.run_job())))
        self.assertEqual(launch.Outcome(0, "true\n", ""), self.run_job())
        self.assertIn(b'"library::Output"', self.journal.read_bytes())

    def test_a_farm_over_teams(self):
        self.write("""
            chor deal<S: locs>(tasks: [int]@Root, factor: int@S) -> [int]@Root {
              farm(tasks, teams(each S.(index(S) / 2)), chor<Team: locs in S>(n: int@Team) -> int@Team on Team {
                let loc First = Team.(Team[0]);
                let parts = farm(First.[n], Team, Team.(|n: int| { eprint("ran {n}"); n * factor }));
                First.(parts[0]) ~> Team
              })
            }
            chor main() {
              let given = Root.map(words(read_text("given")), |word| unwrap(parse_int(word))) ~> World;
              let results = deal<World>(Root.(given[1..]), World.(given[0]));
              Root.print(results);
            }""")
        for ranks, given, ran in [(5, [10, 1, 2, 3], "1 2 3"), (2, [10, 3, 4, 1], "4"), (3, [20, 1], "1")]:
            (self.folder / "given").write_text(" ".join(map(str, given)))
            outcome = self.run_job(ranks=ranks)
            self.assertEqual(ran.split(), tasks_run(outcome))
            self.assertEqual([n * given[0] for n in given[1:]], json.loads(outcome.stdout))
            self.assertRegex(outcome.stderr, r"job.chor:7:\d+: warning: .* a team can run it")

    def test_a_long_list_needs_no_stack(self):
        self.write("""
            enum List { End, Link(int, List) }
            fn make(n: int) -> List { eprint("ran"); var l = End; for i in 0..n { l = Link(i, l); } l }
            chor main() { let lists = farm(Root.[100_000], World, make); Root.print(hash(lists)); }""")
        first, second = self.run_job(), self.run_job()
        self.assertEqual((first.stdout, ""), (second.stdout, second.stderr))

    def test_locations_and_functions_are_not_journalled(self):
        self.write("""
            chor main() {
              for _ in World.range(2) { farm(Root.[1], World, |n: int| [self]); }
              farm(Root.[|| 1], World, |f: fn() -> int| f());
            }""")
        self.assertRegex(self.run_job().stderr, r"\Ajob.chor:5:\d+: warning: .* its results contain a location\n"
                                                r"job.chor:6:\d+: warning: .* its tasks contain a function\n\Z")
        self.assertEqual(2, len(self.lines()))

    def test_a_pool_in_a_team_is_not_journalled(self):
        self.write("""
            chor within<S: locs>() on S { let loc L = S.(S[0]); farm(L.[1], S, |n: int| n); }
            chor main() {
              on Team in teams(each World.(index(World) % 2)) { within<Team>(); }
            }""")
        self.assertRegex(self.run_job().stderr, r"\A(job.chor:4:\d+: warning: .* a team can run it\n)+\Z")
        self.assertEqual(2, len(self.lines()))

    def test_what_a_later_release_may_add_is_passed_over(self):
        self.write(SQUARES)
        self.run_job()
        *earlier, last = self.lines()
        longer = record(*last.decode()[9:-1].split("\t"), "1")
        self.journal.write_bytes(b"".join(earlier) + record("remark", "{}") + longer)
        self.assertEqual("", self.run_job().stderr)


class Refusals(JournalTest):
    def setUp(self):
        super().setUp()
        self.write(SQUARES)
        self.run_job()

    def assert_refused(self, message, *params, **how):
        before = self.journal.read_bytes()
        outcome = self.run_job(*params, status=2, **how)
        self.assertRegex(outcome.stderr, message)
        self.assertEqual(("", [], before), (outcome.stdout, tasks_run(outcome), self.journal.read_bytes()))

    def test_a_file_that_is_no_journal_or_a_later_one(self):
        for text, message in [(b"a,b\n1,2\n", "job.journal is not a journal"), (b"\0", "is not a journal"),
                              (self.journal.read_bytes().replace(b"\n", b"\r\n"), "CRLF line ends"),
                              (b"lqc journal 2\n", "job.journal is a journal of version 2, from a later lqc")]:
            self.journal.write_bytes(text)
            self.assert_refused(message)
            self.assertRegex(self.show(status=2).stderr, message)
        self.assert_refused("version 2", mpi=True)

    def test_params_count_by_value(self):
        self.assertEqual("", self.run_job("--count=4").stderr)
        self.assert_refused("job.journal .* `count` was 4, and is now 5", "--count=5")
        self.assert_refused("`count` was 4", "--count=5", options=["--journal-accept-edits"])

    def test_comments_and_layout_are_no_edit(self):
        self.write("// Why.\r\n" + SQUARES.replace("n * n", "n*/* twice */\r\n\tn").replace("chor", "/// Doc.\nchor"))
        self.assertEqual("", self.run_job().stderr)

    def test_an_edit_needs_the_flag_once(self):
        self.write(SQUARES.replace("ran {n}", "ran  {n}"))
        self.assert_refused("job.journal is the journal of other source")
        self.write("chor other() { farm(Root.[1], World, |n: int| n); }\n" + SQUARES.replace("(count)", "(count + 1)"))
        self.assertEqual(["4"], tasks_run(self.run_job(options=["--journal-accept-edits"])))
        self.assertEqual([], tasks_run(self.run_job()))

    def test_results_of_an_edited_type_run_again(self):
        for fields, flags in [("a: int", []), ("b: int", ["--journal-accept-edits"])]:
            if not flags:
                self.journal.unlink()
            self.write(f"struct R {{ {fields} }}" + SQUARES.replace("-> int", "-> R").replace("n * n", "R(n)"))
            outcome = self.run_job(options=flags)
        self.assertIn("some results do not fit `R`", outcome.stderr)
        self.assertEqual(4, len(tasks_run(outcome)))

    def test_a_damaged_job_record(self):
        self.journal.write_bytes(self.journal.read_bytes().replace(b'"source"', b'"sauce"'))
        self.assert_refused("whose journal job.journal is, is damaged")
        self.assertEqual([], tasks_run(self.run_job(options=["--journal-accept-edits"])))

    def test_a_journal_that_another_job_has_open(self):
        self.journal.unlink()
        self.write('chor main() { Root.{ print("started"); sleep(60.0); }; }')
        Running(self, self.command(), self.folder).wait_for(lambda outcome: outcome.stdout)
        self.assertIn("which is running", self.show().stdout)
        self.assert_refused("job.journal is in use by another job")

    def test_a_full_disk_stops_the_job_and_loses_nothing(self):
        self.journal.unlink()
        outcome = subprocess.run([str(word) for word in self.command("--count=100")], cwd=self.folder, text=True,
                                 capture_output=True, restore_signals=False, timeout=60,
                                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)))
        self.assertEqual(1, outcome.returncode, outcome.stderr)
        self.assertIn("cannot write the journal job.journal", outcome.stderr)
        kept = len(json.loads(self.show("--format=json").stdout))
        self.assertGreater(kept, 30)
        resumed = self.run_job("--count=100")
        self.assertEqual(100 - kept, len(tasks_run(resumed)))
        self.assertEqual([n * n for n in range(100)], json.loads(resumed.stdout))


class Showing(JournalTest):
    def setUp(self):
        super().setUp()
        shutil.copy(SAMPLES / "version1.journal", self.journal)

    def test_the_summary(self):
        self.assertEqual(["job: job.chor", "param scale = 0.1", r'param label = "a \"b\"\tç"',
                          "farm main/1, run 1 at rank 0: 3 of 3 tasks done",
                          "steer main/2, run 1 at rank 0: 7 tasks done",
                          "steer main/2, run 2 at rank 0: 2 tasks done"], self.show().stdout.splitlines())

    def test_json(self):
        rows = json.loads(self.show("--format=json").stdout)
        self.assertEqual({"pool": "main/2", "run": 2, "manager": 0, "index": 1, "task": [2, "x"], "result": 1},
                         rows[-1])
        self.assertEqual('a "b"\tç\n\\\1', rows[0]["result"]["text"])
        self.assertEqual([0.2, -0.0, 1e300, 5e-324, "inf", "-inf", "nan"], rows[0]["result"]["reals"])

    def test_csv(self):
        rows = list(csv.DictReader(self.show("--format=csv").stdout.splitlines(keepends=True)))
        self.assertEqual(12, len(rows))
        self.assertEqual(["1", "0.1", '["None",{"Some":1}]'],
                         [rows[1][name] for name in ("task", "result.point.y", "result.maybe")])
        self.assertEqual(["", "2", "x", "1"], [rows[-1][name] for name in ("task", "task.0", "task.1", "result")])

    def test_a_cut_record(self):
        self.journal.write_bytes(self.journal.read_bytes()[:-1])
        self.assertIn("job.journal:17: warning: this last record was cut short", self.show().stderr)

    def test_a_missing_file_is_not_made(self):
        self.journal.unlink()
        self.assertIn("No such file", self.show(status=2).stderr)
        self.assertFalse(self.journal.exists())


if __name__ == "__main__":
    unittest.main()
