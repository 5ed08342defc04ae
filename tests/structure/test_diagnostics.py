"""Every diagnostic code has a test, and an entry in the manual."""
import re
import unittest

from harness.case import cases_in
from harness.launch import ROOT

CODES = set(re.findall(r'^LQC_CODE\(\w+, "([\w-]+)"\)', (ROOT / "lib/support/codes.def").read_text(), re.M))
# A code that no lone file can produce, and the test under tests/ that expects `error[code]`.
TOOL_TESTS = dict.fromkeys(["bad-param", "missing-extern", "no-main"], "tools/test_lqc.py")


class Diagnostics(unittest.TestCase):
    def test_every_code_has_a_test(self):
        tested = {line.split()[0] for case in cases_in(ROOT / "tests/cases") for line in case.lines("error")}
        tested |= {code for code, test in TOOL_TESTS.items() if f"error[{code}]" in (ROOT / "tests" / test).read_text()}
        self.assertEqual(CODES, tested)

    def test_every_code_has_a_heading_or_a_row_in_the_manual(self):
        manual = (ROOT / "docs/diagnostics.md").read_text(encoding="utf-8")
        self.assertEqual(set(), CODES - set(re.findall(r"^(?:#+|\|) `?([\w-]+)`? *(?:$|\|)", manual, re.M)))


if __name__ == "__main__":
    unittest.main()
