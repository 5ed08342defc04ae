"""Whenever a job is killed and wherever its journal is cut, it goes on from the records that are whole."""
import json
import os
import random
import signal
import time
import unittest

from harness.running import Running, wait_until
from journal_test import JournalTest, tasks_run

# Fewer, for a build that starts slowly.
ROUNDS = int(os.environ.get("LQC_KILL_ROUNDS", 100))
JOB = """\
param count: int;
fn work(n: int) -> (int, string) {
  eprint("ran {n}");
  if is_file("slow") { sleep(0.001); }
  (n * n, repeat("x", n %% 50))
}
fn add(inout total: int, n: int, result: (int, string)) -> [int] {
  total += result.0 + len(result.1);
  if n + 8 < count { [n + 8] } else { [] }
}
chor main() {
  let total = %s;
  Root.print(total);
}
"""
POOLS = {"farm": "{ let all = farm(Root.range(count), World, work); Root.sum(map(all, |r| r.0 + len(r.1))) }",
         "steer": "steer(Root.range(8), World, work, 0, add)"}


def total(count):
    return sum(n * n + n % 50 for n in range(count))


class Kills(JournalTest):
    def whole_lines(self):
        text = self.journal.read_bytes() if self.journal.exists() else b""
        return text[:text.rfind(b"\n") + 1]

    def recorded(self):
        return [line.split("\t")[5] for line in self.whole_lines().decode().splitlines() if "\tdone\t" in line]

    def kill_and_resume(self, pool, rounds, mpi):
        self.write(JOB % POOLS[pool])
        self.journal.unlink(missing_ok=True)
        (self.folder / "slow").touch()
        choice, count = random.Random(pool), 10_000
        for _ in range(rounds):
            before, done = self.whole_lines(), set(self.recorded())
            job = Running(self, self.command(f"--count={count}", ranks=choice.randint(1, 4), mpi=mpi), self.folder)
            if mpi or choice.random() < 0.8:
                wait_until(lambda: len(self.recorded()) > len(done), job.outcome)
            time.sleep(choice.random() / 100)
            for process in job.processes():
                os.kill(process, signal.SIGKILL)
            self.assertFalse(done & set(tasks_run(job.finish())))
            self.assertTrue(self.whole_lines().startswith(before) or not done)
        (self.folder / "slow").unlink()
        done = self.recorded()
        outcome = self.run_job(f"--count={count}", ranks=5, mpi=mpi)
        self.assertEqual(total(count), int(outcome.stdout))
        self.assertEqual(list(range(count)), sorted(map(int, done + tasks_run(outcome))))

    def test_kills(self):
        for pool in POOLS:
            with self.subTest(pool):
                self.kill_and_resume(pool, ROUNDS // 2, mpi=False)

    def test_kills_under_mpi(self):
        for pool in POOLS:
            with self.subTest(pool):
                self.kill_and_resume(pool, 2, mpi=True)

    def test_cuts(self):
        for pool, text in POOLS.items():
            self.write(JOB % text)
            self.journal.unlink(missing_ok=True)
            self.run_job("--count=20")
            whole, choice = self.journal.read_bytes(), random.Random(pool)
            for size in [0, 5, 14, 20, len(whole) - 1, *choice.sample(range(len(whole)), ROUNDS)]:
                with self.subTest(pool=pool, size=size):
                    self.journal.write_bytes(whole[:size])
                    done = self.recorded()
                    outcome = self.run_job("--count=20", ranks=choice.randint(1, 4))
                    self.assertEqual(total(20), json.loads(outcome.stdout))
                    self.assertEqual(list(range(20)), sorted(map(int, done + tasks_run(outcome))))
                    self.assertEqual(list(range(20)), sorted(map(int, self.recorded())))


if __name__ == "__main__":
    unittest.main()
