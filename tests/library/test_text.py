"""Gzipped text, against Python's gzip, and appending."""
import gzip
import unittest

from harness import launch
from job_test import JobTest


class Gzip(JobTest):
    def test_reading(self):
        text = "x;café\r\n" + "".join(f"{i};a\r\n" for i in range(3000))
        half = len(text) // 2
        for name, packed in {"a.csv.gz": gzip.compress(text.encode()),
                             "no_extension": gzip.compress(text.encode("utf-16")),
                             "joined.gz": gzip.compress(text[:half].encode()) + gzip.compress(text[half:].encode())
                             + bytes(9)}.items():
            (self.folder / name).write_bytes(packed)
            with self.subTest(name):
                printed = self.printed(f'''
                    let shares = gather(each World.read_lines_block("{name}", World), Root);
                    Root.{{ let total = sum(int_column(read_csv("{name}"), "x"));
                        let same = shares == read_lines("{name}") && len(shares) == 3001;
                        print("{{len(read_text("{name}"))}} {{total}} {{len(read_bytes("{name}"))}} {{same}}"); }};
                    ''', ranks=3)
                self.assertEqual([f"{len(text.encode())} {sum(range(3000))} {len(packed)} true"], printed)

    def test_writing(self):
        self.printed('''Root.{ write_text("a.gz", "é"); append_text("a.gz", "b"); write_lines("b.gz", ["a", "b"]);
            write_csv("c.csv.gz", ["x"], [1.5]); append_text("d.gz", "new"); write_bytes("e.gz", bytes("raw")); };''')
        self.assertEqual(["éb", "a\nb\n", "x\n1.5\n", "new"],
                         [gzip.decompress((self.folder / name).read_bytes()).decode()
                          for name in ("a.gz", "b.gz", "c.csv.gz", "d.gz")])
        self.assertEqual(b"raw", (self.folder / "e.gz").read_bytes())

    def test_damage(self):
        packed = gzip.compress(b"1,2\n" * 100)
        for data, message in [(packed[:-9], "a.gz is cut short"), (packed[:-1], "a.gz is cut short"),
                              (packed[:-8] + bytes(8), "a.gz has damaged gzip data"),
                              (packed + b"more", "a.gz has damaged gzip data")]:
            (self.folder / "a.gz").write_bytes(data)
            for call in ("read_csv", "read_lines"):
                self.assert_stops(1, message, f'Root.{call}("a.gz");')

    def test_the_limit_is_met_without_the_memory(self):
        (self.folder / "a.gz").write_bytes(gzip.compress(bytes(1 << 24)) * 400)
        (self.folder / "job.chor").write_text('location A; chor main() { A.read_text("a.gz"); }')
        outcome = launch.run(["/usr/bin/time", "--format=%M", launch.BIN / "lqc", "sim", "job.chor"], self.folder)
        self.assertIn("a.gz expands to more than 2 GiB", outcome.stderr)
        self.assertLess(int(outcome.stderr.split()[-1]), 600_000)


class Append(JobTest):
    def test_every_rank_adds_whole_lines(self):
        self.printed('each World.{ for i in 0..3 { append_text("log", "{rank(self)} {i}\\n"); } };', ranks=3)
        self.assertEqual([f"{rank} {i}" for rank in range(3) for i in range(3)],
                         sorted((self.folder / "log").read_text().splitlines()))

    def test_standard_output_keeps_its_order(self):
        self.assertEqual(["1", "2", "3"],
                         self.printed('Root.{ print(1); append_text("/dev/stdout", "2\\n"); print(3); };'))

    def test_refusals(self):
        (self.folder / "wide.txt").write_text("a", encoding="utf-16")
        self.assert_stops(1, "wide.txt, which is UTF-16", 'Root.append_text("wide.txt", "b");')
        self.assert_stops(1, "cannot write no/a: No such file", 'Root.append_text("no/a", "b");')

    def test_a_failure_takes_its_part_back(self):
        (self.folder / "log").write_text("old\n")
        (self.folder / "job.chor").write_text('location A; chor main() { A.append_text("log", repeat("x", 100000)); }')
        script = f"trap '' XFSZ; ulimit -f 8; exec {launch.BIN}/lqc sim job.chor"
        outcome = launch.run(["sh", "-c", script], self.folder)
        self.assertIn("cannot write log: File too large", outcome.stderr)
        self.assertEqual("old\n", (self.folder / "log").read_text())


if __name__ == "__main__":
    unittest.main()
