"""A pool goes on while its manager is in a task. Each task here ends only if that holds, so nothing is timed."""
import unittest

from harness import launch
from harness.running import Running
from journal_test import JournalTest

# The manager's first task waits, in the given way, for what only the other ranks can bring about.
BLOCKED = """\
fn work(n: int) -> int {
  if self == Root && !is_file("go") { write_text("blocked", ""); while !is_file("go") { %s } }
  while !is_file("blocked") { sleep(0.001); }
  sleep(0.03);
  n
}
fn next(inout done: int, n: int, result: int) -> [int] {
  done += 1;
  if done == 10 { write_text("go", ""); }
  if done < 10 { [n] } else { [] }
}
chor main() { let result = %s; Root.print(result); }
"""


class Scheduling(JournalTest):
    def test_tasks_are_dealt_and_recorded_while_the_manager_computes(self):
        self.write(BLOCKED % ("", "farm(Root.range(20), World, work)"))
        job = Running(self, self.command(mpi=True), self.folder)
        job.wait_for(lambda _: self.journal.exists() and self.journal.read_text().count("\tdone\t") == 19)
        (self.folder / "go").touch()
        self.assertEqual(launch.Outcome(0, f"{list(range(20))}\n", ""), job.finish())

    def test_teams_get_tasks_while_the_manager_waits_for_its_own(self):
        self.write("""
            chor solve<Team: locs>(n: int@Team) -> int@Team on Team {
              reduce(each Team.{
                if rank(self) == 1 { write_text("blocked", ""); while !is_file("go") { sleep(0.001); } }
                while !is_file("blocked") { sleep(0.001); }
                sleep(0.03);
                n
              }, max, Team)
            }
            chor main() {
              let results = farm(Root.range(20), teams(each World.(index(World) / 2)), solve);
              Root.print(results);
            }""")
        job = Running(self, self.command(mpi=True), self.folder)
        job.wait_for(lambda _: self.journal.exists() and self.journal.read_text().count("\tdone\t") == 19)
        (self.folder / "go").touch()
        self.assertEqual(launch.Outcome(0, f"{list(range(20))}\n", ""), job.finish())

    def test_next_is_called_while_the_manager_waits(self):
        for wait in ("sleep(0.2);", 'run(["sleep", "0.2"]);'):
            with self.subTest(wait):
                for name in ("go", "blocked", "job.journal"):
                    (self.folder / name).unlink(missing_ok=True)
                self.write(BLOCKED % (wait, "steer(Root.range(3), World, work, 0, next)"))
                self.assertEqual("12\n", self.run_job(mpi=True).stdout)

    def test_explore_spreads_one_task_over_every_member(self):
        self.write("""
            fn grow(depth: int) -> ([int], [int]) {
              let here = tabulate(size(World), |r| (r == rank(self)) as int);
              (here, if depth < 11 { [depth + 1, depth + 1] } else { [] })
            }
            chor main() {
              let counts = explore(Root.[0], World, grow, array(size(World), 0), sum);
              Root.print("{sum(counts)} {min(counts) > 0}");
            }""")
        for seed in range(8):
            self.assertEqual("4095 true\n", self.run_job(ranks=13, options=[f"--seed={seed}"]).stdout)

    def test_a_crash_names_the_task(self):
        crash = 'extern "libc.so.6" fn abort();\nfn work(t: (int, float)) -> (int, [(int, float)]) ' \
                "{ if t.0 == 7 { abort(); } (0, []) }\n"
        for pool, name in [("farm(%s)", "task 7 of the farm"), ("explore(%s, 0, sum)", "a task of the explore")]:
            self.write(crash + "chor main() { %s; }" % (pool % "Root.tabulate(9, |i| (i, 0.5)), World, work"))
            self.journal.unlink(missing_ok=True)
            self.assertRegex(self.run_job(status=1, mpi=True).stderr,
                             rf"crashed with SIGABRT .* \(in {name}, which is \(7, 0.5\)\)\n")


if __name__ == "__main__":
    unittest.main()
