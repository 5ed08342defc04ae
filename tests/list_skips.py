#!/usr/bin/env python3
"""usage: list_skips.py REPORT

Lists what a run of ctest left out, from its JUnit report, and fails if there is anything. ctest itself counts a program
as passed when unittest or GoogleTest has skipped some of its tests, or all of them.
"""
import re
import sys
from xml.etree import ElementTree

SIGNS = re.compile(r"^OK \(.*(?:skipped|expected failures)=\d+.*|^Ran 0 tests.*"
                   r"|\[  SKIPPED \] \w\S*\.\S+$|YOU HAVE \d+ DISABLED TESTS?|\[  PASSED  \] 0 tests", re.M)
COLOUR = re.compile(r"(?:\x1b|\[NON-XML-CHAR-0x1B\])\[[\d;]*m")


def skips(report):
    for test in ElementTree.parse(report).iter("testcase"):
        output = COLOUR.sub("", test.findtext("system-out", ""))
        if test.get("status") not in ("run", "fail"):
            yield f"{test.get('name')}: {output.strip() or test.get('status')}"
        else:
            yield from (f"{test.get('name')}: {sign}" for sign in sorted(set(SIGNS.findall(output))))


if __name__ == "__main__":
    found = list(skips(sys.argv[1]))
    sys.exit("\n  ".join(["These tests were skipped, in whole or in part:", *found]) if found else 0)
