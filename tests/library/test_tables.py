"""The tables in tables/, which were once misread, and `lqc table`."""
import json
import unittest

from harness import launch
from job_test import JobTest

TABLES = launch.ROOT / "tests/library/tables"
SHOW = '''Root.{{
    let t = read_csv("{}");
    print(column_names(t));
    for name in column_names(t) {{
      if contains(numeric_columns(t), name) {{ print(float_column(t, name, NAN)); }}
      else {{ print(text_column(t, name)); }}
    }} }};'''


class Tables(JobTest):
    def test_each_reads_as_expected(self):
        """In expected.json, null is a name that the file does not give, or a missing value."""
        for name, expected in json.loads((TABLES / "expected.json").read_text()).items():
            with self.subTest(name):
                job = SHOW.format(TABLES / name)
                if "error" in expected:
                    self.assert_stops(1, expected["error"], job)
                    continue
                names, *columns = (json.loads(line.replace("nan", "null")) for line in self.printed(job))
                self.assertEqual([name or str(i + 1) for i, name in enumerate(expected["names"])], names)
                self.assertEqual(expected["rows"], [list(row) for row in zip(*columns)])

    def test_long_columns_are_whole_and_outlive_the_reading(self):
        rows = 30_000
        (self.folder / "t.csv").write_text("n,,name\n" + "".join(f"{n * n},,row {n}\n" for n in range(rows)))
        self.assertEqual([f"{sum(n * n for n in range(rows))} row {rows - 1} true"], self.printed(f'''Root.{{
            let (t, again) = (read_csv("t.csv"), read_csv("t.csv"));
            print("{{sum(int_column(t, "n"))}} {{text_column(t, "name")[{rows - 1}]}} {{t == again}}"); }};'''))

    def show(self, text, *settings):
        (self.folder / "t.csv").write_text(text)
        return launch.run([launch.BIN / "lqc", "table", "t.csv", *settings], self.folder)

    def test_the_command_shows_a_reading(self):
        shown = self.show("# x y\n1 a\n#2 b\n3 c\n")
        self.assertEqual((0, ""), (shown.status, shown.stderr))
        self.assertEqual(["delimiter  space", "header     line 1", "rows       2, in lines 2-4",
                          'skipped    line 3 (comment): "#2 b"', 'column     "x" (numbers): 1, 3',
                          'column     "y" (text): "a", "c"'], shown.stdout.splitlines())

    def test_the_command_takes_settings(self):
        doubt = self.show("0,1\n1.5,2\n")
        self.assertEqual(1, doubt.status)
        self.assertIn("can be read in two ways", doubt.stderr)
        for settings in (["header=none", "delimiter=comma"], ["--format=header=none delimiter=comma"]):
            self.assertIn("rows       2", self.show("0,1\n1.5,2\n", *settings).stdout)

    def test_the_command_reports_a_bad_number(self):
        shown = self.show("a,b\n1,2\n3,4x\n5,6\n")
        self.assertEqual(1, shown.status)
        self.assertIn('t.csv, line 3, column 2 (b): "4x" is not a number', shown.stderr)


if __name__ == "__main__":
    unittest.main()
