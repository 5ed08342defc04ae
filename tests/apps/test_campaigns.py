"""The apps that are built on `steer` and `explore`: sweep, evolve and uts."""
import csv
import hashlib
import math
import signal
import struct
import unittest

from app_test import AppTest
from harness import launch
from harness.running import Running


class Sweep(AppTest):
    def script(self, body, rows="n\n1\n2\n3\n", start="#!/bin/sh\n"):
        """Each run of it adds its first argument to `ran`."""
        (self.folder / "model").write_bytes(f'{start}echo "$1" >>{self.folder}/ran\n{body}\n'.encode())
        (self.folder / "model").chmod(0o755)
        (self.folder / "runs.csv").write_text(rows)

    def sweep(self, status=0, **params):
        """The rows that ran, sorted."""
        (self.folder / "ran").write_text("")
        self.sim(3, "sweep", status, input="runs.csv", program="./model", **params)
        return sorted((self.folder / "ran").read_text().split())

    def column(self, name):
        with (self.folder / "results.csv").open(newline="") as file:
            return [row[name] for row in csv.DictReader(file)]

    def test_a_killed_sweep_resumes_on_another_rank_count(self):
        self.script('[ "$1" -le 6 ] || [ -e go ] || sleep 60; echo $(($1 * $1))',
                    "n\n" + "".join(f"{n}\n" for n in range(1, 13)))
        job = Running(self, [*launch.mpirun(3), launch.BIN / "lqc-run", launch.ROOT / "apps/sweep.chor",
                             "--input=runs.csv", "--program=./model"], self.folder)
        log = self.folder / "results.csv.log"
        job.wait_for(lambda _: log.exists() and log.read_text().count("\n") > 3)
        job.signal_rank(0, signal.SIGKILL)
        job.finish()
        done = {line.split("\t")[0] for line in log.read_text().splitlines()[1:]}
        log.write_text(log.read_text() + "7\t1\t0\t4")
        (self.folder / "go").touch()
        self.assertEqual(sorted({str(n) for n in range(1, 13)} - done), self.sweep(resume="true"))
        self.assertEqual([str(n * n) for n in range(1, 13)], self.column("stdout"))

    def test_rows_match_by_content_with_or_without_the_log(self):
        self.script(r'printf "%s\t%%09,\r\n." "$1"')
        self.assertEqual(["1", "2", "3"], self.sweep(resume="true"))
        (self.folder / "runs.csv").write_text("n\n4\n3\n3\n1\n")
        self.assertEqual(["3", "4"], self.sweep(resume="true"))
        self.assertEqual([f"{n}\t%09,\r\n." for n in "4331"], self.column("stdout"))
        (self.folder / "results.csv.log").unlink()
        self.assertEqual([], self.sweep(resume="true"))
        self.assertEqual(["1", "3", "3", "4"], self.sweep())

    def test_failed_rows_run_again_only_when_asked(self):
        self.script('[ "$1" != 2 ] || [ -e fixed ]')
        self.assertEqual(["1", "2", "2", "2", "3"], self.sweep(1, retries=2))
        self.assertEqual([], self.sweep(1, resume="true"))
        (self.folder / "fixed").touch()
        self.assertEqual(["2"], self.sweep(retry_failed="true"))
        self.assertEqual(["0", "0", "0"], self.column("status"))

    def test_a_time_out_fails_the_row(self):
        self.script("sleep 60", "n\n1\n")
        self.sweep(1, task_timeout=0.1)
        self.assertEqual(["124"], self.column("status"))

    def test_folders_files_and_variables(self):
        self.script('echo "$LQC_ROW $LQC_LOCAL_RANK"; echo "$1" >here', "n\n7\n8\n")
        self.sweep(folder="runs/{row}", stdout="logs/{n}.out")
        self.assertEqual(["", ""], self.column("stdout"))
        self.assertEqual("8\n", (self.folder / "runs/2/here").read_text())
        self.assertRegex((self.folder / "runs/2/logs/8.out").read_text(), r"\A2 [012]\n\Z")

    def test_quotes_and_braces(self):
        self.script('printf "[%s]" "$@"', "n,the name\n5,x y\n")
        self.sweep(arguments="""a"b  c" '{{"n": {n}}}' "" "{the name}" it's""")
        self.assertEqual(["""[ab  c][{"n": 5}][][x y][it's]"""], self.column("stdout"))

    def test_quotes_and_braces_that_quote_nothing_are_passed_on(self):
        self.script('printf "[%s]" "$@"', "n\n5\n")
        words = """print("{n}") f' g' don't won't x="{n}",y="{n}" }} a{n}}}"""
        self.sweep(arguments=words + """ --title="n {n}" --n="{n}" """ + "'\"{n}\"'")
        expected = [*words.replace("{n}", "5").split(), "--title=n 5", "--n=5", '"5"']
        self.assertEqual(["".join(f"[{word}]" for word in expected)], self.column("stdout"))

    def test_the_manual_s_ways_to_keep_quotes(self):
        self.script('printf "[%s]" "$@"', "name\nx\n")
        self.sweep(arguments=""" "file='{name}'" '"a' 'b"' """)
        self.assertEqual(["""[file='x']["a][b"]"""], self.column("stdout"))

    def test_rows_that_share_a_file_get_a_warning(self):
        self.script("")
        for name, warns in [("out", True), ("{n}.out", False)]:
            outcome = launch.run([launch.BIN / "lqc", "sim", "-n", 1, launch.ROOT / "apps/sweep.chor",
                                  "--input=runs.csv", "--program=./model", f"--stdout={name}", f"--stderr={name}"],
                                 self.folder)
            self.assertEqual((0, warns), (outcome.status, "rows 1 and 2 both write out" in outcome.stderr))

    def test_scripts_that_cannot_start(self):
        for start, message in [("", "no #! line"), ("#!/bin/sh\r\n", "CRLF"), ("#!/usr/bin/env sh\r\n", "CRLF")]:
            self.script("", start=start)
            self.assert_refused("sweep", message, input="runs.csv", program="./model")
            self.assertIn(message, self.column("stderr")[0])

    def test_another_file_with_the_name_of_the_log_is_left_alone(self):
        self.script("")
        (self.folder / "results.csv.log").write_text("notes")
        self.assertEqual([], self.sweep(1))
        self.assertEqual("notes", (self.folder / "results.csv.log").read_text())


def wide_tree(digest, depth):
    chance = (int.from_bytes(digest[-4:], "big") & 0x7fffffff) / 2**31
    children = min(int(math.log(1 - chance) / math.log(0.8)), 100) if depth else 0
    return 1 + sum(wide_tree(hashlib.sha1(digest + struct.pack(">I", i)).digest(), depth - 1) for i in range(children))


class Searches(AppTest):
    def test_uts(self):
        nodes = wide_tree(hashlib.sha1(struct.pack(">16xI", 19)).digest(), 5)
        for ranks in (1, 3):
            self.assertEqual({"nodes": str(nodes)}, self.mpi(ranks, "uts", depth=5, chunk=3))

    def test_evolve(self):
        for engine, ranks in [(self.mpi, 3), (self.sim, 8)]:
            found = engine(ranks, "evolve", dimensions=2, evaluations=6000)
            self.assertEqual("6000", found["evaluations"])
            self.assertLess(float(found["least"]), 1e-6)


if __name__ == "__main__":
    unittest.main()
