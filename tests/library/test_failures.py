"""Each misuse of the library stops the job at the user's line, with a message that names the cause."""
import unittest

from job_test import JobTest

FAILURES = {
    'assert(false, "because")': "because",
    "assert(1 > 2)": "assertion failed",
    'unwrap(parse_int("x"))': "cannot unwrap None",
    "min(range(0))": "an empty array has no min",
    "tabulate(-1, |i| i)": "cannot have length -1",
    "chunks([1], 0)": "positive length",
    "var xs = [1]; insert(&xs, 2, 0)": "index 2 is out of range for length 1",
    "var xs = [1]; remove(&xs, 1)": "index 1 is out of range for length 1",
    "len(-5..INT_MAX)": "the range -5..9223372036854775807 has more than INT_MAX elements",
    "range(INT_MIN, 1)": "has more than INT_MAX elements",
    "let r = 1..=INT_MAX": "a range can include INT_MAX only",
    "[1][0..=INT_MAX]": "a range can include INT_MAX only",
    "block(5, 2, 2)": "no block 2 of 2",
    "subset(World, range(0))": "at least one position",
    "subset(World, [0, 1])": "position 1 is out of range",
    "subset(World, [0, -1])": "position -1 is out of range",
    "at_rank(World, 4294967296)": "rank 4294967296 is not a member",
    "pow(2, -1)": "power -1",
    "random_int(0)": "positive bound",
    "sleep(NAN)": "cannot sleep",
    'split("a", "")': "empty separator",
    'replace("a", "", "b")': "empty string",
    'repeat("ab", INT_MAX)': "cannot repeat",
    "from_utf8([255 as u8])": "byte 0xFF at index 0",
    "chr(55296)": "not the code point",
    'ord("ab")': "one character",
    'read_text("none.txt")': "cannot read none.txt: No such file",
    'read_lines(".")': "cannot read .: Is a directory",
    'write_text("no/such.txt", "")': "cannot write no/such.txt: No such file",
    'write_text("/dev/full", "x")': "No space left",
    'write_npy("a.npy", [1, 2, 3], [2, 2])': "the shape [2, 2] does not fit 3 elements",
    'write_npy("a.npy", [0.5]); read_npy::<int>("a.npy")': "0.5, which `int` cannot hold exactly; read it as `float`",
    'write_png("a.png", 2, 2, bytes("abc"))': "takes 4 bytes (grey), 12 (RGB) or 16 (RGBA), not 3",
    'write_csv("a.csv", ["a"], [(1, 2)])': "rows[0] has 2 cells, but the header has 1",
    'float_column(read_csv("t.csv"), "b")': 't.csv, line 3, column 2 (b): "" is a missing value',
    'numeric_rows(read_csv("t.csv"), 0.0)': 't.csv, line 2, column 3 (c): "4x" is not a number',
    'text_column(read_csv("t.csv"), "d")': 'no column "d"; it has "a", "b", "c"',
    'numeric_rows(read_csv("t.csv", "delimiter=tab"))': "t.csv has no column of numbers",
    'run(array(0, ""))': "name of a program",
}


class Failures(JobTest):
    def test_each_names_its_cause(self):
        (self.folder / "t.csv").write_text("a,b,c\n1,2,4x\n3,,5\n6,7,8\n")
        for code, message in FAILURES.items():
            with self.subTest(code):
                outcome = self.assert_stops(1, message, f"Root.{{ {code}; }};")
                self.assertRegex(outcome.stderr, r"^job\.chor:2:")
        self.assertFalse((self.folder / "a.csv").exists())


if __name__ == "__main__":
    unittest.main()
