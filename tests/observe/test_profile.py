"""`--stats` and `--trace`."""
import bisect
import collections
import json
import os
import unittest
from decimal import Decimal

from harness import launch
from observed import ObservedTest, mpi, sim

TRAFFIC = """\
location A, B, C;
locations All = {A, B, C};
chor step() { }
chor main() {
  for i in All.(0..10) {
    let x = A.array(100, 1.0) ~> B;
    step();
  }
  let y = B.now() ~> {A, C};
  let ring = rotate(each All.index(All), 1);
  let total = reduce(ring, sum, A);
  C.sleep(0.05);
  let late = C.now() ~> A;
  A.print("total {total}");
}
"""
# By line: messages, bytes and barriers. The second table has the two ends of the arrows.
COUNTS = {6: (10, 8000, 0), 7: (0, 0, 10), 9: (2, 16, 0), 10: (3, 24, 0), 11: (2, 16, 0), 13: (1, 8, 0)}
ARROWS = {(6, 0, 1): 10, (9, 1, 0): 1, (9, 1, 2): 1, (10, 0, 1): 1, (10, 1, 2): 1, (10, 2, 0): 1,
          (11, 1, 0): 1, (11, 2, 0): 1, (13, 2, 0): 1}

FARM = """\
location Root = 0;
locations World = 0..;
chor main() { let squares = farm(Root.range(0, 500), World, World.(|x: int| x * x)); }
"""

CALLS = """\
location A, B;
param count: int = 2000;
chor step() { }
chor main() { for i in {A, B}.(0..count) { step(); } }
"""

TEAMS = """\
locations World = 0..;
chor step<S: locs>() on S { }
chor main() {
  on Team, key in teams(each World.(index(World) % 2)) {
    exchange(each Team.[(Team[0], 1)]);
    if Team.(key == 1) { step<Team>(); }
  }
}
"""

UNEVEN = """\
locations World = 0..;
chor main() {
  each World.sleep(if index(World) == 1 { 0.3 } else { 0.01 });
}
"""

COPIES = """\
locations World = 0..;
fn smoothed(u: [float]) -> [float] {
  var next = u;
  for i in 1..len(u) { next[i] = u[i - 1]; }
  next
}
chor main() {
  each World.{ var u = array(1000, 0.0); for step in 0..500 { u = smoothed(u); u[0] = 1.0; } };
}
"""


class ProfileTest(ObservedTest):
    def load(self, name):
        return json.loads((self.folder / name).read_text(encoding="utf-8"), parse_float=Decimal)

    def test_copies_are_charged_to_their_line_in_both_tiers(self):
        for command in (sim(2), mpi(2)):
            outcome = self.run_job(COPIES, *command, "--stats", "--stats=stats.json")
            self.assertIn("job.chor:4: copied 8 MB in 1000 copies: for i in 1..len(u)", outcome.stderr)
            copies = [(line["line"], line["copies"], line["bytes"]) for line in self.load("stats.json")["copies"]]
            self.assertEqual([(4, 1000, 8_000_000)], copies)

    def tracks(self):
        """The slices of each rank, which must follow each other without a gap."""
        tracks = collections.defaultdict(list)
        for event in self.load("trace.json")["traceEvents"]:
            if event["ph"] == "X":
                tracks[event["tid"]].append(event)
        for track in tracks.values():
            self.assertEqual([event["ts"] + event["dur"] for event in track[:-1]], [event["ts"] for event in track[1:]])
        return tracks

    def arrows(self, slack=0):
        """Counts them by line, sender and receiver. Each goes forward in time, between slices of one line."""
        tracks = self.tracks()
        ends = {(event["id"], event["ph"]): event for event in self.load("trace.json")["traceEvents"] if "id" in event}

        def line_at(end):
            track = tracks[end["tid"]]
            enclosing = track[bisect.bisect(track, end["ts"], key=lambda event: event["ts"]) - 1]
            self.assertNotIn(enclosing["cat"], ("compute", "not recorded"))
            return enclosing["args"]["line"]

        found = collections.Counter()
        for number in {number for number, _ in ends}:
            start, finish = ends[number, "s"], ends[number, "f"]
            self.assertLess(start["ts"], finish["ts"] + slack)
            self.assertEqual(line_at(start), line_at(finish))
            found[line_at(start), start["tid"], finish["tid"]] += 1
        return found


class Stats(ProfileTest):
    def test_figures_and_arrows_belong_to_their_lines(self):
        for runner in (sim, mpi):
            with self.subTest(runner.__name__):
                outcome = self.run_job(TRAFFIC, *runner(3), "--stats=stats.json", "--trace", "trace.json")
                self.assertEqual(("total 3\n", ""), (outcome.stdout, outcome.stderr))
                lines = {line["line"]: line for line in self.load("stats.json")["lines"]}
                counts = {number: (line["messages"], line["bytes"], line["barriers"]) for number, line in lines.items()}
                self.assertEqual(COUNTS, {number: count for number, count in counts.items() if any(count)})
                self.assertGreaterEqual(lines[12]["compute_seconds"], Decimal("0.05"))
                self.assertGreater(lines[13]["wait_seconds"], 0)
                self.assertEqual([7], [number for number, line in lines.items() if line["barrier_seconds"]])
                self.assertEqual(ARROWS, self.arrows())

    def test_an_exchange_has_its_arrows_and_a_team_its_own_barrier(self):
        for runner in (sim, mpi):
            with self.subTest(runner.__name__):
                self.run_job(TEAMS, *runner(4), "--stats=stats.json", "--trace", "trace.json")
                lines = {line["line"]: line for line in self.load("stats.json")["lines"]}
                self.assertEqual((0, 1), (lines[5]["barriers"], lines[6]["barriers"]))
                self.assertEqual({(5, 2, 0): 1, (5, 3, 1): 1},
                                 {arrow: count for arrow, count in self.arrows().items() if arrow[0] == 5})

    def test_the_table_takes_no_file_and_leaves_out_idle_ranks(self):
        for runner in (sim, mpi):
            with self.subTest(runner.__name__):
                outcome = self.run_job(CALLS, *runner(3), "--stats")
                self.assertEqual(("", ["job.chor"]), (outcome.stdout, os.listdir(self.folder)))
                self.assertRegex(outcome.stderr, r"\Alqc: 2 ranks ran for ")
                self.assertRegex(outcome.stderr, r"\njob.chor:4 .* 2000 .* chor main")

    def test_advice_follows_from_the_figures(self):
        self.assertRegex(self.run_job(CALLS, *sim(2), "--stats").stderr, "job.chor:4: barriers take .*--sync=relaxed")
        self.assertNotIn("barriers take", self.run_job(CALLS, *sim(2), "--stats", "--sync=relaxed").stderr)
        self.assertRegex(self.run_job(UNEVEN, *sim(4), "--stats").stderr,
                         r"job.chor:3: rank 1 \(World\) computes .*`farm`")
        self.assertNotIn("Try", self.run_job(UNEVEN, *sim(1), "--stats").stderr)

    def test_compiling_is_not_computing(self):
        self.run_job(UNEVEN.replace("0.3", "0.01"), *sim(2), "--stats=stats.json", env={"LQC_JIT_THRESHOLD": "0"})
        stats = self.load("stats.json")
        if stats["compile_seconds"] == 0:
            self.skipTest("this build interprets")
        # Simulated ranks take turns, so time that was counted twice would not fit.
        self.assertLess(stats["total"]["compute_seconds"], stats["elapsed_seconds"] - stats["compile_seconds"] / 2)

    def test_a_file_that_cannot_be_written_is_refused_before_the_run(self):
        for runner, options, reason in [(mpi, "--trace=absent/t.json", "No such file"), (sim, "--stats=.", "directory"),
                                        (sim, "--trace=job.chor", "like a program"),
                                        (sim, "--stats=a --trace=a", "same file")]:
            with self.subTest(options):
                outcome = self.run_job(TRAFFIC, *runner(3), *options.split(), status=2)
                self.assertEqual(("", 1), (outcome.stdout, outcome.stderr.count(reason)), outcome.stderr)

    def test_a_lost_file_is_a_failure(self):
        self.assertIn("No space left", self.run_job(TRAFFIC, *sim(3), "--stats=/dev/full", status=1).stderr)


class Trace(ProfileTest):
    def test_each_message_of_a_farm_has_an_arrow_even_in_pieces(self):
        for runner in (sim, mpi):
            with self.subTest(runner.__name__):
                self.run_job(FARM, *runner(3), "--stats=stats.json", "--trace=trace.json",
                             env={"LQC_MAX_MESSAGE_BYTES": "64"})
                messages = self.load("stats.json")["total"]["messages"]
                self.assertGreater(messages, 4)
                self.assertEqual(messages, sum(self.arrows().values()))

    def test_a_full_trace_shows_where_it_ends(self):
        # Idle ranks have their share of the room too, which keeps this file short.
        outcome = self.run_job(CALLS, *sim(1000), "--trace=trace.json")
        self.assertIn("the trace is full", outcome.stderr)
        self.assertEqual([(251, "not recorded")] * 2,
                         [(len(track), track[-1]["name"]) for track in self.tracks().values()])

    def test_a_failed_simulation_has_a_trace(self):
        self.run_job(TRAFFIC.replace("sleep(0.05)", 'assert(false, "no")'), *sim(3), "--trace=trace.json", status=1)
        self.assertEqual(12, self.tracks()[2][-1]["args"]["line"])

    def test_clocks_that_differ_are_aligned(self):
        shifted = ["unshare", "--time", "--monotonic", "1000", "--fork"]
        if launch.run([*shifted, "true"]).status != 0:
            self.skipTest("a time namespace cannot be made here")
        rank = [launch.BIN / "lqc-run", "--trace=trace.json"]
        self.run_job(TRAFFIC, *launch.mpirun(2), *rank, "job.chor", ":", "-n", "1", *shifted, *rank)
        # In microseconds: a tenth of the shift, and far more than any round trip.
        slack = 100_000_000
        self.assertEqual(ARROWS, self.arrows(slack))
        self.assertLess(max(track[0]["ts"] for track in self.tracks().values()), slack)


if __name__ == "__main__":
    unittest.main()
