"""The dumps on the manual's page on the architecture are real. With --update, it rewrites them.

A `text` block that starts with `$ lqc ...` holds what that prints for the `chor` block before it.
"""
import itertools
import re
import shlex
import sys
import tempfile
import unittest
from pathlib import Path

from harness import launch

PAGE = launch.ROOT / "docs/internals/architecture.md"
BLOCK = re.compile(r"^```chor\n(?P<program>.*?)^```|^```text\n\$ lqc (?P<words>[^\n]*)\n.*?^```", re.M | re.S)


def side_by_side(dump):
    columns = [function.splitlines() for function in re.findall(r"^chor .*?^}", dump, re.M | re.S)]
    widths = [max(map(len, column)) + 4 for column in columns]
    return "".join("".join(map(str.ljust, row, widths)).rstrip() + "\n"
                   for row in itertools.zip_longest(*columns, fillvalue=""))


def main_only(dump):
    return re.search(r"^chor main\(.*?^}\n", dump, re.M | re.S)[0]


LAYOUTS = {"": str, "side by side": side_by_side, "main only": main_only}


def current(page):
    with tempfile.TemporaryDirectory() as folder:
        def refresh(block):
            if block["program"]:
                Path(folder, "job.chor").write_text(block["program"], encoding="utf-8")
                return block[0]
            command, _, layout = block["words"].partition("#")
            outcome = launch.run([launch.BIN / "lqc", *shlex.split(command)], cwd=folder)
            if outcome.status != 0:
                raise AssertionError(f"lqc {command}: {outcome}")
            return f"```text\n$ lqc {block['words']}\n{LAYOUTS[layout.strip()](outcome.stdout)}```"

        return BLOCK.sub(refresh, page)


class Architecture(unittest.TestCase):
    maxDiff = None

    def test_the_dumps_are_current(self):
        page = PAGE.read_text(encoding="utf-8")
        self.assertGreaterEqual(page.count("```text\n$ lqc "), 5)
        self.assertEqual(page, current(page), "run tests/tools/test_architecture.py --update")


if __name__ == "__main__":
    if sys.argv[1:] == ["--update"]:
        PAGE.write_text(current(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
    else:
        unittest.main()
