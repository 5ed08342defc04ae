"""list_skips.py reads what the real ctest, unittest and GoogleTest write."""
import sys
import tempfile
import unittest
from pathlib import Path

from harness import launch

CTEST, GOOGLE_TEST = sys.argv[1:3]
SCRIPT = """\
import unittest
class Some(unittest.TestCase):
    def test_runs(self): print("word " * 5000)
    def test_skips(self): self.skipTest("no")
unittest.main()
"""


class ListSkips(unittest.TestCase):
    def listed(self, *command, properties=""):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "some.py").write_text(SCRIPT)
            words = " ".join(f'"{word}"' for word in command)
            Path(folder, "CTestTestfile.cmake").write_text(
                f"add_test(one {words})\nset_tests_properties(one PROPERTIES SKIP_RETURN_CODE 77 {properties})\n")
            ran = launch.run([CTEST, "--output-junit", "tests.xml", "--test-output-size-passed", "100000"], folder)
            self.assertEqual(0, ran.status, ran.stdout)
            outcome = launch.run([sys.executable, launch.ROOT / "tests/list_skips.py", "tests.xml"], folder)
        lines = [line.strip() for line in outcome.stderr.splitlines()[1:]]
        self.assertEqual(1 if lines else 0, outcome.status, outcome.stderr)
        return lines

    def test_ctest(self):
        self.assertEqual(["one: why"], self.listed("sh", "-c", "echo why && exit 77"))
        self.assertEqual(["one: Disabled"], self.listed("true", properties="DISABLED TRUE"))

    def test_unittest(self):
        self.assertEqual([], self.listed(sys.executable, "some.py", "-k", "runs"))
        self.assertEqual(["one: OK (skipped=1)"], self.listed(sys.executable, "some.py"))

    def test_google_test(self):
        self.assertEqual([], self.listed(GOOGLE_TEST, "--gtest_filter=*.Runs"))
        self.assertEqual(["one: YOU HAVE 1 DISABLED TEST", "one: [  SKIPPED ] Some.Skips"],
                         self.listed(GOOGLE_TEST, "--gtest_color=yes"))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
